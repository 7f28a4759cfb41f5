"""The bundle file: one JSON document with a format version and a checksum over its content."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen.inference.bundle_section import Section

FORMAT = "hrvscreen-model"
VERSION = 1
FILE_IN_FOLDER = "bundle.json"
# Parsing takes a few times the file's size, and the smallest Pi has 512 MB.
MAX_BYTES = 16 * 2**20
# Each JSON value costs about 100 bytes once parsed. Arrays are packed, so a model has few.
MAX_VALUES = 100_000
_SNIFF_BYTES = 200


def encode_bundle(content: Mapping[str, Any]) -> bytes:
    """Wrap the content in the format, version and checksum, as the bytes of a bundle file."""
    bundle = {"format": FORMAT, "version": VERSION, "checksum": _checksum(content)}
    return (json.dumps({**bundle, "content": content}, indent=1, allow_nan=False) + "\n").encode()


def decode_bundle(data: bytes) -> tuple[Section, str]:
    """Check a bundle's size, version and checksum, and return its content and checksum."""
    if len(data) > MAX_BYTES or sum(map(data.count, (b",", b"[", b"{"))) > MAX_VALUES:
        raise InputError(
            f"the bundle is too large (the limits are {MAX_BYTES >> 20} MB and {MAX_VALUES} JSON "
            "values); train a smaller model"
        )
    damaged = InputError("the bundle is damaged or was edited; copy or export it again")
    foreign = InputError("this is not a model bundle; make one with `hrvscreen-export`")
    try:
        bundle = json.loads(data)
        checksum = _checksum(bundle["content"])
    except (ValueError, RecursionError, KeyError, TypeError):
        raise (damaged if FORMAT.encode() in data[:_SNIFF_BYTES] else foreign) from None
    if bundle.get("format") != FORMAT:
        raise foreign
    if Section(bundle, "header").integer("version", 1, 2**31) > VERSION:
        raise InputError("the bundle's format is newer than this software; update hrvscreen")
    if bundle.get("checksum") != checksum:
        raise InputError("the bundle's checksum is wrong; copy or export it again")
    return Section(bundle["content"]), checksum


def bundle_file(path: Path) -> Path:
    """The bundle's own path, where `path` may be the folder that holds it."""
    return path / FILE_IN_FOLDER if path.is_dir() else path


def read_bundle(path: Path) -> bytes:
    try:
        # Opening a pipe or a device could wait for ever.
        if not (path := bundle_file(path)).is_file():
            raise InputError("there is no bundle here; check the path")
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path and its rights") from None


def looks_like_bundle(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return f'"{FORMAT}"'.encode() in file.read(_SNIFF_BYTES)
    except OSError:
        return False


def _checksum(content: object) -> str:
    # Over a canonical form, so that a change of line endings on the way does no harm.
    text = json.dumps(content, sort_keys=True, separators=(",", ":"), allow_nan=False)
    return hashlib.sha256(text.encode()).hexdigest()
