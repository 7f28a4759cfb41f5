"""A .skops file: a zip of arrays and one JSON tree, loaded only if no type in it can run code."""

import io
import json
import re
import zipfile
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen_export.sources import other_frameworks, scikit_versions
from hrvscreen_export.sources.scikit_steps import THRESHOLDED

_SCHEMA = "schema.json"
_MAX_UNPACKED_BYTES = 2**30
_VERSION = re.compile(rb'"_sklearn_version": ?\{[^{}]*?"content": ?"\\"([^\\]+)')
# Classes that supported models hold, beyond those that skops itself trusts. No functions.
_TRUSTED = re.compile(
    r"(sklearn\.(gaussian_process\.(kernels|_gpc)|neighbors\._(kd|ball)_tree|metrics\._dist_metrics"
    r"|metrics\._scorer|model_selection\._split|calibration|tree\._tree|_loss\.(loss|_loss|link)"
    r"|ensemble\._hist_gradient_boosting\.(binning|predictor)|utils\._bunch"
    r"|compose\._column_transformer|neural_network\._(multilayer_perceptron|stochastic_optimizers))"
    r"|imblearn\.(pipeline|(ensemble|over_sampling|under_sampling|combine)[\w.]*)"
    r"|xgboost\.(core|sklearn)|catboost\.core)\._?[A-Z]\w+"
    r"|sklearn\.feature_selection\._\w+\.(f_classif|chi2|mutual_info_classif)"
    r"|sklearn\.metrics\._(ranking|classification)\.\w+_(score|loss)"
    r"|sklearn\.compose\._column_transformer\.make_column_selector"
    r"|numpy\.dtype|collections\.OrderedDict"
)
_TUNING = ("_curve_scorer", "scoring", "cv")
_NONE = {
    "__class__": "str", "__module__": "builtins", "__loader__": "JsonNode", "content": "null",
    "is_json": True,
}  # fmt: skip


def load(data: bytes) -> Any:
    from skops import io as skops_io

    data = _without_searches(data)
    unknown = skops_io.get_untrusted_types(data=data)
    if refused := [name for name in unknown if not _TRUSTED.fullmatch(name)]:
        for name in refused:
            other_frameworks.refuse_module(name)
        raise InputError(
            f"{printable(', '.join(refused), 200)} is not supported, and is not loaded since it "
            "could run code; train again without it"
        )
    return skops_io.loads(data, trusted=unknown)


def _without_searches(data: bytes) -> bytes:
    """A search stands for its best model. Its scorer, splits and distributions may be any code,
    and play no part in a prediction, so they are never loaded."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        if sum(part.file_size for part in source.infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError("the model unpacks to over 1 GB; train a smaller one")
        text = source.read(_SCHEMA)
        for saved_by in set(_VERSION.findall(text)):
            scikit_versions.check(saved_by.decode())
        header = {k: v for k, v in json.loads(text).items() if k in ("protocol", "_skops_version")}
        target.writestr(_SCHEMA, json.dumps(json.loads(text, object_hook=_best_of) | header))
        for name in set(source.namelist()) - {_SCHEMA}:
            target.writestr(name, source.read(name))
    return copy.getvalue()


def _best_of(node: dict[str, Any]) -> Any:
    """Replace a search's JSON node by its best model's. Drop what only fitting needs."""
    if node.get("__loader__") != "ObjectNode" or not isinstance(node.get("content"), dict):
        return node
    fields = node["content"].get("content")
    if not isinstance(fields, dict):
        return node
    is_thresholded = node.get("__class__") in THRESHOLDED
    for name in fields.keys() & {"_metadata_request", *(_TUNING if is_thresholded else ())}:
        fields[name] = _NONE
    return fields.get("best_estimator_", node)
