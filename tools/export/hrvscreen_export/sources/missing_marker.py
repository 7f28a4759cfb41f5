"""The number that stood for a blank in training. XGBoost's own files do not keep it."""

from typing import Any

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.formats.read.text.table import Table
from hrvscreen_export.sources.boosters import xgboost
from hrvscreen_export.sources.input_names import own_names, width_of

_USUAL_MARKERS = (0, -1, -9, -99, -999, -9999, 999, 9999)


def declare_missing(
    model: Any, value: float | None, features: list[str], table: Table | None, notes: list[str]
) -> None:
    """Give an XGBoost model the user's `missing`. Without one, look for a sign that it had one."""
    if type(model).__name__ != "XGBClassifier" or not np.isnan(model.missing):
        if value is not None:
            raise InputError("--missing is only for XGBoost's .json and .ubj files; leave it out")
    elif value is not None:
        model.set_params(missing=value)
    else:
        if table is not None:
            _check_splits(model, own_names(model) or features, table)
        notes.append(
            "XGBoost's file does not keep `missing`, so only blanks count as missing. "
            "If it was trained with missing=0 or the like, give --missing 0."
        )


def _check_splits(model: Any, names: list[str], table: Table) -> None:
    """Refuse a split that parts nobody in a column with no blanks: it parted off the missing."""
    spec = xgboost(model)
    for i, name in enumerate(names[: width_of(model)]):
        if name not in table.columns:
            continue
        values = np.array([table.number(row[table.index(name)]) for row in table.rows], float)
        borders = spec["borders"][spec["columns"] == i]
        for marker in _USUAL_MARKERS:
            rest = values[values != marker].astype(np.float32)
            if np.isnan(values).any() or len(rest) in (0, len(values)):
                continue
            if np.any((borders >= max(rest.max(), marker)) | (borders < min(rest.min(), marker))):
                raise InputError(
                    f"the trees set missing values of {name} apart, but the table has none, so it "
                    f"was probably trained with missing={marker}, which its file does not keep; "
                    f"give --missing {marker}, or --missing nan if it was not"
                )
