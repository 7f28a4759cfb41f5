"""The inputs that a model takes as categories. Its spec takes each one's place in these lists."""

import json
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

from hrvscreen_export.sources.scikit_steps import (
    branches_of,
    flattened,
    leading_encoder,
    leading_parts,
)
from hrvscreen_export.sources.spec import Spec, unsupported

OTHER = ""
"""Stands for any category that no tree asks about."""
# CatBoost keeps only a hash of each category, so the usual ones are tried.
_WORDS = ("f", "m", "w", "female", "male", "woman", "man", "y", "n", "yes", "no", "true", "false")
_USUAL = [
    *dict.fromkeys(form for word in _WORDS for form in (word, word.upper(), word.title())),
    *("0", "1", "2", "0.0", "1.0", "2.0"),
]
_TWO_ONLY = "keep only categories of two values, written as f and m, yes and no, or 0 and 1"

Categories = dict[int, list[Any]]


def categories_of(model: Any) -> Categories:
    first, *_ = parts = leading_parts(model)
    if (name := type(first).__name__) == "CatBoostClassifier":
        return {i: list(known.values()) for i, known in catboost_dump(first)[1].items()}
    if name == "XGBClassifier":
        return _xgboost(json.loads(first.get_booster().save_raw("json"))["learner"])
    branches = [(parts, [*range(first.n_features_in_)])] if leading_encoder(parts) else []
    if name == "ColumnTransformer":
        branches = [([*flattened([part])], columns) for part, columns in branches_of(first)]
    return {
        column: known.tolist()
        for own, columns in branches
        if (encoder := leading_encoder(own))
        for column, known in zip(columns, encoder.categories_, strict=True)
    }


def catboost_dump(model: Any) -> tuple[Spec, dict[int, dict[int | None, str]]]:
    """CatBoost's JSON dump, and the two categories of each categorical input by their hashes."""
    from catboost import Pool

    if model.get_text_feature_indices():
        unsupported("CatBoost with text features")
    columns, width = model.get_cat_feature_indices(), len(model.feature_names_)
    rows = [[word if i in columns else 0.0 for i in range(width)] for word in _USUAL]
    pool = Pool(rows, cat_features=columns, feature_names=model.feature_names_) if columns else None
    with tempfile.TemporaryDirectory() as folder:
        model.save_model(str(path := Path(folder, "model.json")), format="json", pool=pool)
        dump = json.loads(path.read_bytes())
    info, found = dump["features_info"], {}
    if info.get("ctrs"):
        unsupported("CatBoost with target statistics of a category", _TWO_ONLY)
    words = {each["hash"] % 2**32: each["value"] for each in info.get("cat_features_hash", ())}
    for feature in info.get("categorical_features", ()):
        hashes = feature.get("values") or []
        if len(hashes) > 2 or any(each % 2**32 not in words for each in hashes):
            unsupported(f"the CatBoost category {feature['feature_id']!r}", _TWO_ONLY)
        known: dict[int | None, str] = {each: words[each % 2**32] for each in hashes}
        found[feature["flat_feature_index"]] = known | ({None: OTHER} if len(known) < 2 else {})
    return dump, found


def _xgboost(learner: Spec) -> Categories:
    """XGBoost's categories. Before 3.1 it kept only pandas' codes, which count from 0."""
    stored = learner["gradient_booster"]["model"].get("cats", {}).get("enc")
    found: Categories = {}
    for column, kind in enumerate(learner["feature_types"]):
        if kind == "c":
            own = stored[column] if stored else {"values": [0, 1]}
            found[column] = own["values"]
            if ends := own.get("offsets"):
                text = bytes(byte % 256 for byte in own["values"])
                found[column] = [text[a:b].decode(errors="replace") for a, b in pairwise(ends)]
            if len(found[column]) > 2:
                unsupported("XGBoost with a category of over two values", _TWO_ONLY)
    return found
