"""The framing of the socket API: one strict JSON object a line."""

import json
from collections.abc import Mapping
from typing import Any

VERSION = 1

Json = dict[str, Any]
_ENCODER = json.JSONEncoder(allow_nan=False, check_circular=False, separators=(",", ":"))


def encode(message: Mapping[str, object]) -> bytes:
    text = _ENCODER.encode({"v": VERSION, **message})
    return text.encode() + b"\n"
