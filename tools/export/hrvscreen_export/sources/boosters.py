"""XGBoost and CatBoost, read from their own JSON dumps."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hrvscreen_export.sources.categories import catboost_dump
from hrvscreen_export.sources.forests import Tree, for_output, joined
from hrvscreen_export.sources.spec import Spec, floats, unsupported

_BINARY_OBJECTIVES = ("binary:logistic", "reg:logistic")
_MULTICLASS_OBJECTIVES = ("multi:softprob", "multi:softmax")
_CATBOOST_LOSSES = ("Logloss", "CrossEntropy", "MultiClass")
# A category has two values, 0 and 1, so a question about it is a border between them.
_BETWEEN = 0.5


def xgboost(model: Any) -> Spec:
    marks = [] if np.isnan(model.missing) else [{"step": "mark-missing", "value": model.missing}]
    booster = model.get_booster()
    if (best := booster.attr("best_iteration")) is not None:
        booster = booster[: int(best) + 1]
    learner = json.loads(booster.save_raw("json"))["learner"]
    objective, ensemble = learner["objective"]["name"], learner["gradient_booster"]
    if objective not in _BINARY_OBJECTIVES + _MULTICLASS_OBJECTIVES:
        unsupported(f"the XGBoost objective {objective}", "use binary:logistic or multi:softprob")
    if ensemble["name"] != "gbtree":
        unsupported(f"the XGBoost booster {ensemble['name']}", "use gbtree")
    settings = learner["learner_model_param"]
    start = floats(settings["base_score"].strip("[]").split(","))
    if objective in _BINARY_OBJECTIVES:
        start = np.log(start / (1 - start))
    n_outputs, dump = max(1, int(settings["num_class"])), ensemble["model"]
    pairs = zip(dump["trees"], dump["tree_info"], strict=True)
    trees = [_xgboost_tree(tree, k, n_outputs) for tree, k in pairs]
    return {"steps": marks, **joined(trees, start, "softmax")}


def _xgboost_tree(tree: Spec, output: int, n_outputs: int) -> Tree:
    if int(tree["tree_param"]["size_leaf_vector"]) > 1:
        unsupported("XGBoost with multi-output trees")
    left, numbers = np.array(tree["left_children"]), np.array(tree["split_conditions"], np.float32)
    # XGBoost goes left strictly under its border, which is at or under the float before it.
    borders = np.nextafter(numbers, np.float32(-np.inf))
    right = np.array(tree["right_children"])
    sets = (tree[f"categories_{key}"] for key in ("nodes", "segments", "sizes"))
    for node, start, size in zip(*sets, strict=True):
        goes_right = set(tree["categories"][start : start + size])
        if not goes_right <= {0, 1}:
            unsupported("XGBoost with a category of over two values")
        # Both may go one way, where the split only sets missing values apart.
        borders[node] = _BETWEEN if len(goes_right) == 1 else np.inf
        if 0 in goes_right:
            left[node], right[node] = right[node], left[node]
    return Tree(
        left < 0, tree["split_indices"], borders, tree["default_left"], left, right,
        for_output(numbers, output, n_outputs),
    )  # fmt: skip


def catboost(model: Any) -> Spec:
    dump, categories = catboost_dump(model)
    if (loss := dump["model_info"]["params"]["loss_function"]["type"]) not in _CATBOOST_LOSSES:
        unsupported(f"the CatBoost loss {loss}", f"use {' or '.join(_CATBOOST_LOSSES)}")
    question = partial(_question, dump["features_info"], categories)
    scale, bias = dump["scale_and_bias"]
    n_outputs = len(model.classes_) if loss == "MultiClass" else 1
    bias = np.zeros(n_outputs) + (bias or 0)
    if "oblivious_trees" not in dump:
        trees = [_uneven_tree(tree, question, scale, n_outputs) for tree in dump["trees"]]
        return joined(trees, bias, "softmax")
    splits, depths, values = [], [], []
    for tree in dump["oblivious_trees"]:
        # A tree with no question is a constant: ask any, and give both answers its value.
        own = [question(split) for split in tree["splits"] or ()]
        splits += [each[:3] for each in own] or [(0, 0.0, True)]
        depths.append(len(own) or 1)
        leaves = floats(tree["leaf_values"] * (1 if own else 2)).reshape(-1, n_outputs)
        swapped = sum(each.is_reversed << level for level, each in enumerate(own))
        values.append(leaves[np.arange(len(leaves)) ^ swapped])
    columns, borders, missing_left = map(np.array, zip(*splits, strict=True))
    return {
        "family": "symmetric-trees",
        "link": "softmax",
        "depths": np.array(depths),
        "columns": columns,
        "borders": borders,
        "missing_left": missing_left.astype(int),
        "values": scale * np.vstack(values),
        "bias": bias,
    }


class _Question(NamedTuple):
    column: int
    border: float
    missing_left: bool
    is_reversed: bool = False
    """Whether CatBoost goes right where the value is under the border."""


def _question(info: Spec, categories: Mapping[int, Iterable[object]], split: Spec) -> _Question:
    if split["split_type"] == "OneHotFeature":
        column = info["categorical_features"][split["cat_feature_index"]]["flat_feature_index"]
        return _Question(column, _BETWEEN, True, split["value"] == next(iter(categories[column])))
    feature = info["float_features"][split["float_feature_index"]]
    missing_left = feature["nan_value_treatment"] != "AsTrue"
    border = float(np.float32(split["border"]))
    return _Question(feature["flat_feature_index"], border, missing_left)


def _uneven_tree(
    root: Spec, question: Callable[[Spec], _Question], scale: float, n_outputs: int
) -> Tree:
    nodes, rows = [root], []
    for node in nodes:
        if "split" in node:
            children = (len(nodes), len(nodes) + 1)
            asked = question(node["split"])
            rows.append((False, *asked[:3], *children, np.zeros(n_outputs)))
            nodes += [node["left"], node["right"]][:: -1 if asked.is_reversed else 1]
        else:
            rows.append((True, 0, 0.0, False, 0, 0, scale * floats(node["value"]).ravel()))
    return Tree(*map(np.array, zip(*rows, strict=True)))
