"""The link's status, in words for the health worker and figures for the technician."""

import enum
from dataclasses import asdict, dataclass
from typing import Any

from hrvscreen.i18n import N_
from hrvscreen.screening.plan import SignalSource


class Condition(enum.Enum):
    """The link's conditions, each with a state for programs and a sentence for people."""

    SEARCHING = "searching", N_("The ECG board is not connected. Plug in its USB cable.")
    WAITING = "waiting", N_("Waiting for the ECG board to answer.")
    STREAMING = "streaming", N_("The ECG board is working.")
    WRONG_SKETCH = (
        "wrong_sketch",
        "The board does not run the hrvscreen sketch. "
        "Ask a technician to flash it with hrvscreen-flash or make flash.",
    )
    WRONG_VERSION = (
        "wrong_sketch",
        "The board runs another version of the sketch. "
        "Ask a technician to flash it with hrvscreen-flash or make flash.",
    )
    NO_ACCESS = (
        "no_access",
        "The board's port may not be opened. Ask a technician to add this user to dialout.",
    )
    BUSY = "busy", N_("Another program is using the ECG board. Close it, or restart the device.")


_NOT_PROGRAMMED = N_("The ECG board is not set up. Use a spare one, or call a technician.")
_FOR_STAFF = {
    Condition.WRONG_SKETCH.value[1]: _NOT_PROGRAMMED,
    Condition.WRONG_VERSION.value[1]: _NOT_PROGRAMMED,
    Condition.NO_ACCESS.value[1]: N_("The device cannot use the ECG board. Call a technician."),
}


def staff_message(message: str) -> str:
    """What the touchscreen says in place of a message that only a technician could act on."""
    return _FOR_STAFF.get(message, message)


@dataclass(frozen=True)
class LinkStatus:
    state: str
    message: str
    port: str | None = None
    source: SignalSource | None = None
    lost_samples: int = 0
    bad_frames: int = 0
    overflows: int = 0
    """Samples that the board itself had to drop since it started; they count as lost, too."""
    restarts: int = 0
    """Resets and replugs."""
    measured_fs_hz: float | None = None
    """Samples a second by the host's clock, over the last minute."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
