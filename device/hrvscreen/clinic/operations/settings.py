"""Changing how the device is set up: its settings, its models and its PIN."""

from pathlib import Path
from typing import Any

from hrvscreen.clinic.operations.models import library, model_name
from hrvscreen.config import first_start, recovery_code
from hrvscreen.config import pin as pins
from hrvscreen.config.settings import update_settings
from hrvscreen.errors import InputError
from hrvscreen.json_types import Json
from hrvscreen.store import audit
from hrvscreen.store.database import Store


def set_settings(folder: Path, *, settings: dict[str, Any]) -> Json:
    """Change settings. A model is loaded first, and a hierarchy serves long recordings."""
    changes = dict(settings)
    for key in ("model", "long_model"):
        if isinstance(name := settings.get(key), str) and name:
            kind = library(folder).load_any(model_name(folder, name)).describe()["kind"]
            if kind == "hierarchy":
                changes["long_model"] = changes.pop(key)
            elif key == "long_model":
                raise InputError(f"{name} is not a hierarchy; choose it as `model`")
    update_settings(folder, changes)
    with Store(folder) as store:
        audit.note(store, "settings", ", ".join(changes))
    return {}


def install_model(folder: Path, *, path: Path, use: bool = False) -> Json:
    described = library(folder).install(path).describe()
    with Store(folder) as store:
        audit.note(store, "install_model", f"{described['name']} {described['checksum']}")
    if use:
        set_settings(folder, settings={"model": described["name"]})
    return {"model": described}


def offered_models(folder: Path, *, path: Path) -> Json:
    """The models on a stick, each described, or with `error` if it could not be installed."""
    from hrvscreen.inference.library import find_bundles

    offered = []
    for file in find_bundles(path):
        try:
            described = library(folder).load_any(file).describe()
        except InputError as error:
            described = {"error": str(error)}
        offered.append({**described, "path": str(file)})
    return {"offered": offered}


def set_pin(folder: Path, *, pin: str | None = None) -> Json:
    with Store(folder) as store:
        pins.change(folder, pin)
        audit.note(store, "remove_pin" if pin is None else "set_pin")
    return {}


def set_recovery_code(folder: Path, *, code: str) -> Json:
    with Store(folder) as store:
        recovery_code.change_code(folder, code)
        audit.note(store, "set_recovery_code")
    return {}


def reset_pin(folder: Path, *, code: str, pin: str) -> Json:
    recovery_code.reset_pin(folder, code, pin)
    with Store(folder) as store:
        audit.note(store, "reset_pin")
    return {}


def pass_step(folder: Path, *, step: str) -> Json:
    first_start.pass_step(folder, step)
    return {}
