"""One descriptor for each way of recording. Light: a session is imported when it is opened."""

from dataclasses import dataclass
from typing import Literal

from hrvscreen.errors import InputError
from hrvscreen.i18n import N_


@dataclass(frozen=True)
class Protocol:
    label: str
    kind: Literal["rest", "reflex", "long"]
    """The kind of result. A `reflex` protocol is guided; a `long` one survives a restart."""
    session: str
    """The `Session` that runs it, as module:class within `hrvscreen.screening`."""
    model_setting: Literal["model", "long_model"] | None
    planned_s: int | None = None
    longest_s: int | None = None
    """With every extension and repeat; None where staff choose the hours."""


RHYTHM_S = 60
_REST = "rest_session:RestSession"
PROTOCOLS = {
    "quick": Protocol(N_("Resting, 5 minutes"), "rest", _REST, "model", 300, 900),
    "standard": Protocol(N_("Resting, 15 minutes"), "rest", _REST, "model", 900, 1500),
    "rhythm": Protocol(
        N_("Pulse and rhythm, 1 minute"),
        "rest",
        "rest_session:RhythmSession",
        None,
        RHYTHM_S,
        RHYTHM_S,
    ),
    "reflex": Protocol(
        N_("Reflex tests"), "reflex", "reflex.battery:ReflexSession", None, longest_s=3600
    ),
    "long": Protocol(N_("Long recording"), "long", "long.session:LongSession", "long_model"),
}


def protocol_named(name: str) -> Protocol:
    if name not in PROTOCOLS:
        raise InputError(f"there is no such protocol; choose from {', '.join(PROTOCOLS)}")
    return PROTOCOLS[name]
