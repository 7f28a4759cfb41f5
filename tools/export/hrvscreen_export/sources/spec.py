"""What every reader of a source model gives: a part of a bundle, or a refusal."""

from typing import Any, NoReturn

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.inference.bundle_section import pack_array

Spec = dict[str, Any]
"""A part of a bundle, with arrays still unpacked."""


class SourceModelError(InputError):
    """The source model does not work here. If another version saved it, that is the cause."""


def packed_spec(spec: Any) -> Any:
    if isinstance(spec, np.ndarray):
        return pack_array(spec)
    if isinstance(spec, dict):
        return {key: packed_spec(value) for key, value in spec.items()}
    if isinstance(spec, list):
        return [packed_spec(item) for item in spec]
    return spec.item() if isinstance(spec, np.generic) else spec


def unsupported(what: str, cure: str = "train again without it") -> NoReturn:
    raise InputError(f"{what} is not supported on the device; {cure}")


def floats(values: Any) -> np.ndarray:
    return np.asarray(values.toarray() if hasattr(values, "toarray") else values, np.float64)
