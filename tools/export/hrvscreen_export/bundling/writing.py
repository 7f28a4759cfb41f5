"""Writing a bundle, once the device's own loader has accepted its bytes."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvscreen import durable
from hrvscreen.errors import InputError
from hrvscreen.inference import bundle
from hrvscreen.inference.bundle_section import NAME
from hrvscreen.inference.library import model_from_bytes
from hrvscreen.inference.model import Model


def as_model(content: Mapping[str, Any]) -> Model:
    """A classifier's content as the device would load it."""
    return Model(*bundle.decode_bundle(bundle.encode_bundle(content)))


def write_bundle(path: Path, content: Mapping[str, Any]) -> Path:
    data = bundle.encode_bundle(content)
    model_from_bytes(data)
    path = bundle.bundle_file(path)
    durable.make_folder(path.parent, 0o777)
    with durable.writing(path) as file:
        file.write(data)
    return path


def model_name(given: str | None, out: Path) -> str:
    """The name asked for, else one made from the bundle's path."""
    if given is None:
        path = out.absolute()
        stem = (path.parent if path.name == bundle.FILE_IN_FOLDER else path).stem
        return re.sub(r"[^a-z0-9._-]+", "-", stem.lower()).strip("._-")[:64] or "model"
    if not NAME.fullmatch(given):
        raise InputError(f"{given!r} cannot name a model; use up to 64 of a-z, 0-9, ., - and _")
    return given
