"""Model formats that are not read here, known by their bytes, each with its way out."""

import re
from pathlib import Path

from hrvscreen.errors import InputError

_TRAIN = "or give its table to `hrvscreen-export train`"
_CURES = {
    "a Keras or TensorFlow model": (
        "write it as .tflite, with tf.lite.TFLiteConverter.from_keras_model(model).convert(), "
        "and keep any scaling inside it as a Normalization layer"
    ),
    "a LightGBM model": (
        "fit the same data with XGBoost, CatBoost or HistGradientBoostingClassifier and save that, "
        + _TRAIN
    ),
    "an ONNX model": (
        "save the model that it came from: scikit-learn with skops.io.dump, XGBoost or CatBoost "
        "with save_model, a network as .tflite"
    ),
    "a PyTorch model": f"export it as .tflite, {_TRAIN}",
    "a PMML model": f"save the scikit-learn model that it came from with skops.io.dump, {_TRAIN}",
    "a MATLAB file": f"fit the same data with scikit-learn, {_TRAIN}",
    "an R file": f"fit the same data with scikit-learn, {_TRAIN}",
}
_KERAS, _LIGHTGBM, _ONNX, _TORCH, _PMML, _MATLAB, _R = _CURES
_BY_MODULE = {
    "keras": _KERAS, "tensorflow": _KERAS, "tf_keras": _KERAS, "scikeras": _KERAS,
    "lightgbm": _LIGHTGBM, "onnx": _ONNX, "torch": _TORCH, "skorch": _TORCH,
}  # fmt: skip
_BY_BYTES = {
    _KERAS: rb"\x89HDF|PK.*(\.weights\.h5|saved_model\.pb)|\x08\x01\x12.*serving_default"
    rb'|\s*\{.*"(keras_version"|module": ?"keras)|\x80.*keras\.(src|saving|engine)',
    _LIGHTGBM: rb'tree\r?\nversion=|\s*\{.*"tree_structure"|\x80.*lightgbm\.(sklearn|basic)',
    # Protocol buffers: the format's version, then the producer, domain, graph or the like.
    _ONNX: rb"\x08[\x03-\x1f][\x12\x1a\x22\x28\x32\x3a\x42]",
    _TORCH: rb"PK.{,100}/data\.pkl|\x80.*torch\.(nn|_utils)",
    _PMML: rb".{,400}<PMML",
    _MATLAB: rb"MATLAB \d",
    _R: rb"RD[XA]\d\n|X\n\0\0\0",
}
# These are compressed as a pickle may be, so only the name tells.
_BY_ENDING = {".rds": _R, ".rda": _R, ".rdata": _R}


def refuse_file(path: Path, data: bytes) -> None:
    for kind, pattern in _BY_BYTES.items():
        if re.match(pattern, data, re.DOTALL) or _BY_ENDING.get(path.suffix.lower()) == kind:
            raise _refusal(kind)


def refuse_folder(path: Path) -> None:
    if (path / "saved_model.pb").exists():
        raise _refusal(_KERAS)


def refuse_module(name: str) -> None:
    if kind := _BY_MODULE.get(name.partition(".")[0]):
        raise _refusal(kind)


def _refusal(kind: str) -> InputError:
    return InputError(f"this is {kind}, which is not read here; {_CURES[kind]}")
