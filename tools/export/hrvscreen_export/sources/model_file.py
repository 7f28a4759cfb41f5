"""Opens a model file. Its first bytes decide what it is, so a renamed pickle is still one."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen.formats.files import errors_named_after, printable, size_of
from hrvscreen.inference.bundle import looks_like_bundle
from hrvscreen_export.sources import other_frameworks, scikit_versions, skops_file
from hrvscreen_export.sources.spec import SourceModelError
from hrvscreen_export.sources.tflite import IDENTIFIER, Network

_MAX_BYTES = 256 * 2**20
# A pickle, bare or under one of joblib's compressors.
_PICKLES = (b"\x80", b"\x78", b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x5d\x00", b"\x04\x22\x4d\x18")


@dataclass(frozen=True)
class OpenedModel:
    model: Any
    saved_by: str | None
    """The version of scikit-learn that saved it, if that is not the one installed."""


def open_model(path: Path, n_features: int, *, may_run_code: bool) -> OpenedModel:
    with errors_named_after(path):
        other_frameworks.refuse_folder(path)
        if size_of(path) > _MAX_BYTES:
            raise InputError(f"the file is over {_MAX_BYTES >> 20} MB; train a smaller model")
        if looks_like_bundle(path):
            raise InputError("this is a bundle already; use `hrvscreen models install`")
        other_frameworks.refuse_file(path, data := path.read_bytes())
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert caught is not None
            try:
                model = _loaded(path, data, n_features, may_run_code)
            except SourceModelError:
                if saved_by := _other_version(caught):
                    raise scikit_versions.refusal(saved_by) from None
                raise
        return OpenedModel(model, _other_version(caught))


def _other_version(caught: list[warnings.WarningMessage]) -> str | None:
    """The version of scikit-learn that saved the model, if another: each part warns of it."""
    saved_by = None
    for warning in caught:
        said = vars(warning.message)
        if scikit_versions.differs(str(own := said.get("original_sklearn_version"))) and own:
            scikit_versions.check(saved_by := str(own), [said["estimator_name"]])
    return saved_by


def _loaded(path: Path, data: bytes, n_features: int, may_run_code: bool) -> Any:
    try:
        return _opened(path, data, n_features, may_run_code)
    except InputError:
        raise
    except ModuleNotFoundError as error:
        other_frameworks.refuse_module(error.name or "")
        raise SourceModelError(
            f"it needs {printable(str(error.name))}, which is not installed; install the `export` "
            "extra, or train again without it"
        ) from None
    except Exception as error:  # Each library has failures of its own kind.
        reason = printable(str(error).partition("\n")[0] or type(error).__name__, 160)
        raise SourceModelError(f"it cannot be read ({reason}); save the model again") from None


def _opened(path: Path, data: bytes, n_features: int, may_run_code: bool) -> Any:
    if data[4:8] == IDENTIFIER:
        if not n_features:
            raise InputError("a .tflite file does not name its inputs; give --features A,B")
        return Network(data, n_features)
    if data.startswith(b"PK"):
        return skops_file.load(data)
    if data.startswith(b"CBM1") or (data.startswith(b"{") and b'"features_info"' in data):
        from catboost import CatBoostClassifier

        return CatBoostClassifier().load_model(str(path), "cbm" if data[:1] == b"C" else "json")
    if data.lstrip().startswith(b"{") and b"learner" in data:
        return _xgboost(data)
    if not data.startswith(_PICKLES):
        raise InputError(
            "this is no known model; give .skops, .cbm, XGBoost .json or .ubj, or .tflite"
        )
    if not may_run_code:
        raise InputError(
            "this is a pickle, and opening one runs any code inside it; save the model with skops, "
            "or add --run-pickled-code if you trust whoever made it"
        )
    import joblib

    model = joblib.load(path)
    other_frameworks.refuse_module(type(model).__module__)
    return _xgboost(model.save_raw("json")) if type(model).__name__ == "Booster" else model


def _xgboost(data: bytes) -> Any:
    from xgboost import XGBClassifier

    model = XGBClassifier(n_jobs=1)
    model.load_model(bytearray(data))
    return model
