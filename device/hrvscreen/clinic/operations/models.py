"""Listing, describing, running and judging the installed models."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hrvscreen.config import paths
from hrvscreen.config.settings import load_settings
from hrvscreen.errors import InputError
from hrvscreen.inference.shipped import RISK_MODEL
from hrvscreen.json_types import Json
from hrvscreen.store.database import Store

if TYPE_CHECKING:
    from hrvscreen.inference.library import ModelLibrary


def models(folder: Path) -> Json:
    return {"models": library(folder).list(), "current": load_settings(folder)[0].model}


def model(folder: Path, *, name: str | None = None) -> Json:
    found = library(folder).load(model_name(folder, name))
    return {"model": found.describe(), "inputs": [asdict(each) for each in found.inputs]}


def predict(folder: Path, *, values: dict[str, Any], model: str | None = None) -> Json:
    from hrvscreen.config.norms import clinic_norms

    if not all(isinstance(value, str | int | float | None) for value in values.values()):
        raise InputError("a value is not usable; give each as a number")
    found = library(folder).load(model_name(folder, model))
    return {"prediction": found.predict(values, clinic_norms(folder)).to_json()}


def validate(folder: Path) -> Json:
    from hrvscreen.clinic.model_validation import validate_models

    in_use = []
    # One that is damaged, or a hierarchy, gives no scores. What it once gave is still judged.
    with suppress(InputError):
        in_use.append(library(folder).load(model_name(folder, None)))
    with Store(folder) as store:
        found, left_out = validate_models(store, [*in_use, library(folder).load(RISK_MODEL)])
    return {"models": [each.to_json() for each in found], "left_out": left_out}


def library(folder: Path) -> "ModelLibrary":
    from hrvscreen.inference.library import ModelLibrary

    return ModelLibrary(paths.models_dir(folder))


def model_name(folder: Path, name: str | None) -> str:
    if name and "/" in name:
        raise InputError("a model is chosen here by its name; install it first")
    return name or load_settings(folder)[0].model
