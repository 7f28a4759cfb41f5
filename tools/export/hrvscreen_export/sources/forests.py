"""Decision trees from any library, laid end to end; and scikit-learn's ensembles of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.families.trees import LEAF
from hrvscreen_export.sources.scikit_versions import REFIT
from hrvscreen_export.sources.spec import SourceModelError, Spec, floats, unsupported

# A split that parts missing values from all others has an infinite border; JSON has no infinity.
_FARTHEST = 1e300


@dataclass(frozen=True)
class Tree:
    """A decision tree, as arrays by node. A value at or under its border goes left."""

    is_leaf: Any
    columns: Any
    borders: Any
    missing_left: Any
    left: Any
    right: Any
    values: Floats


def joined(trees: Sequence[Tree], bias: Any, link: str, *, single: bool = True) -> Spec:
    def column(name: str, kind: type) -> np.ndarray:
        return np.concatenate([np.asarray(getattr(tree, name), kind) for tree in trees])

    sizes = np.array([len(tree.values) for tree in trees])
    roots, leaf = np.cumsum(sizes) - sizes, column("is_leaf", bool)
    return {
        "family": "trees",
        "link": link,
        "roots": roots,
        "columns": np.where(leaf, LEAF, column("columns", int)),
        "borders": np.where(leaf, 0, column("borders", float).clip(-_FARTHEST, _FARTHEST)),
        "missing_left": column("missing_left", bool).astype(int),
        "left": np.where(leaf, 0, column("left", int) + np.repeat(roots, sizes)),
        "right": np.where(leaf, 0, column("right", int) + np.repeat(roots, sizes)),
        "values": np.where(leaf[:, None], column("values", float), 0),
        "bias": np.zeros(trees[0].values.shape[1]) + bias,
        "single_precision": single,
    }


def for_output(values: Any, output: int, n_outputs: int) -> Floats:
    """Put a tree's values in one class's column: a boosting round grows a tree for each class."""
    return np.outer(floats(values), np.eye(n_outputs)[output])


def _tree(model: Any, values: Floats) -> Tree:
    nodes = model.tree_
    left, right = nodes.children_left, nodes.children_right
    return Tree(
        left < 0, nodes.feature, nodes.threshold, nodes.missing_go_to_left, left, right, values
    )


def forest(model: Any) -> Spec:
    if model.n_outputs_ != 1:
        unsupported("a forest with several labels")
    members = getattr(model, "estimators_", [model])
    return joined([_tree(each, each.tree_.value[:, 0]) for each in members], 0, "shares")


def adaptive_boosting(model: Any) -> Spec:
    """Read a SAMME ensemble: a tree adds its weight to one class, and takes from the others."""
    if vars(model).get("algorithm") == "SAMME.R":
        raise SourceModelError(f"boosting by SAMME.R is from an older scikit-learn; {REFIT}")
    n_classes, trees = model.n_classes_, []
    shares = model.estimator_weights_ / model.estimator_weights_.sum() / (n_classes - 1)
    for member, share in zip(model.estimators_, shares, strict=False):
        if not hasattr(member, "tree_"):
            unsupported(f"boosting of {type(member).__name__}", "boost decision trees")
        picked = member.classes_[member.tree_.value[:, 0].argmax(axis=1)]
        votes = np.where(picked[:, None] == model.classes_, 1, -1 / (n_classes - 1))
        trees.append(_tree(member, share * votes))
    return joined(trees, 0, "softmax")


def gradient_boosting(model: Any) -> Spec:
    if model.init not in (None, "zero"):
        unsupported(f"GradientBoostingClassifier with init={type(model.init).__name__}")
    n_outputs, gain = model.estimators_.shape[1], 2 if model.loss == "exponential" else 1
    rate = gain * model.learning_rate
    trees = [
        _tree(member, for_output(rate * member.tree_.value.ravel(), k, n_outputs))
        for members in model.estimators_
        for k, member in enumerate(members)
    ]
    start = model._raw_predict_init(np.zeros((1, model.n_features_in_)))[0]
    return joined(trees, gain * start, "softmax")


def histogram_boosting(model: Any) -> Spec:
    if model.is_categorical_ is not None and model.is_categorical_.any():
        unsupported("HistGradientBoostingClassifier with categorical features", "give 0 and 1")
    names = ("is_leaf", "feature_idx", "num_threshold", "missing_go_to_left", "left", "right")
    trees = []
    for members in model._predictors:
        for k, member in enumerate(members):
            arrays: dict[str, Any] = {
                ours: member.nodes[theirs]
                for ours, theirs in zip(Tree.__annotations__, names, strict=False)
            }
            trees.append(Tree(**arrays, values=for_output(member.nodes["value"], k, len(members))))
    return joined(trees, model._baseline_prediction.ravel(), "softmax", single=False)
