"""Watches the power: remembers dips in the voltage, and judges when the battery is running out.

The limits are ours, and have not been tried on a real battery.
"""

import math
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from hrvscreen.daemon.api.messages import PowerJson, Status
from hrvscreen.daemon.hardware.supplies import SYS_DIR, Supplies, SupplyReading
from hrvscreen.i18n import N_, CodedMessage

# The driver keeps its alarm up for 2 s.
_LOOK_EVERY_S = 1.0
# A supply that dips once will dip again, but one dip at starting must not nag all day.
_DIP_SHOWN_S = 10 * 60
_LOW_PERCENT, _EMPTY_PERCENT = 20, 5
# A gauge wavers, so a battery stays low until it has gained this much.
_RECOVERY_PERCENT = 3
# A real battery runs down in small steps. A gauge that has failed sticks, leaps or flickers.
_LEAST_FALL_PERCENT, _LONGEST_STEP_PERCENT = 2, 10
_EMPTY_READINGS = 15
# Time to read the warning, take the electrodes off and plug in the charger.
_NOTICE_S = 60

UNPLUG_FIRST = N_("Unplug the charger before the electrodes go on.")
BATTERY_EMPTY = CodedMessage(
    "battery_empty", N_("The battery is empty. The device will switch off.")
)
BATTERY_LOW = CodedMessage("battery_low", N_("The battery is low. Charge it between patients."))
LOW_VOLTAGE = CodedMessage(
    "low_voltage", N_("The supply voltage is low. Charge or change the battery.")
)


def on_charger(status: Status) -> bool:
    """Whether a charger endangers someone. A laptop with a virtual board has nobody attached."""
    attachable = status["appliance"] or status["link"]["origin"] == "board"
    return attachable and bool(status["power"]["charger"])


@dataclass(frozen=True)
class PowerState:
    percent: int | None = None
    charger: bool | None = None
    dips: int | None = None
    """Of the voltage, since watching began; None if it cannot be measured."""
    is_zero: bool = False
    off_in_s: int | None = None
    """The time left to a battery that is running out."""
    warnings: tuple[CodedMessage, ...] = ()
    """The gravest first. A charger is not among them: it matters only with electrodes on."""

    @property
    def alerts(self) -> set[str]:
        """The codes of all that is amiss for a person who is attached."""
        codes = {warning.code for warning in self.warnings}
        return codes | {"charger"} if self.charger else codes

    def to_json(self) -> PowerJson:
        return {
            "percent": self.percent,
            "charger": self.charger,
            "off_in_s": self.off_in_s,
            "warnings": [warning.to_json() for warning in self.warnings],
        }


class _Battery:
    """Follows the charge, and believes that it is empty only once it has been seen to run down."""

    def __init__(self) -> None:
        self.is_low = False
        self._percent = self._fell_from = -1
        self._had_charger = False
        self._empty_readings = 0

    @property
    def is_empty(self) -> bool:
        return self._empty_readings >= _EMPTY_READINGS

    def take(self, reading: SupplyReading) -> None:
        percent, plugged_in = reading.percent, reading.charger and not self._had_charger
        self._had_charger = bool(reading.charger)
        if plugged_in or not reading.draining:
            self._fell_from, self._empty_readings = self._percent, 0
        if percent is None:
            self.is_low &= reading.draining
            return
        if not 0 <= self._percent - percent <= _LONGEST_STEP_PERCENT:
            self._fell_from = percent
        self._percent = percent
        limit = _LOW_PERCENT + (_RECOVERY_PERCENT if self.is_low else 0)
        self.is_low = reading.draining and percent <= limit
        fell = self._fell_from - percent >= _LEAST_FALL_PERCENT
        empty = fell and reading.draining and percent <= _EMPTY_PERCENT
        self._empty_readings = self._empty_readings + 1 if empty else 0


class PowerMonitor:
    def __init__(self, sys_dir: Path = SYS_DIR, *, may_switch_off: bool = False) -> None:
        self._supplies = Supplies(sys_dir)
        self._may_switch_off = may_switch_off
        self._battery = _Battery()
        self._dips, self._was_low, self._dipped_s = 0, False, -math.inf
        self._off_at_s: float | None = None
        self._closed = threading.Event()
        self.state = PowerState()
        """Replaced whole, so any thread may read it."""

    def watch(self) -> None:
        """Keep looking, in a thread: a gauge can be slow, and the loop busy past an alarm."""

        def run() -> None:
            while not self._closed.wait(_LOOK_EVERY_S):
                self.look(time.monotonic())

        self.look(time.monotonic())
        threading.Thread(target=run, name="power", daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def look(self, now_s: float) -> PowerState:
        reading = self._supplies.read()
        if reading.low_voltage:
            self._dips += not self._was_low
            self._dipped_s = now_s
        self._was_low = bool(reading.low_voltage)
        self._battery.take(reading)
        off_in_s = self._count_down(now_s)
        found = {
            BATTERY_EMPTY: off_in_s is not None,
            BATTERY_LOW: off_in_s is None and self._battery.is_low,
            LOW_VOLTAGE: now_s - self._dipped_s < _DIP_SHOWN_S,
        }
        self.state = PowerState(
            reading.percent,
            reading.charger,
            self._dips if self._dips or reading.low_voltage is not None else None,
            self._supplies.is_zero,
            off_in_s,
            tuple(warning for warning, holds in found.items() if holds),
        )
        return self.state

    def _count_down(self, now_s: float) -> int | None:
        if not (self._may_switch_off and self._battery.is_empty):
            self._off_at_s = None
            return None
        if self._off_at_s is None:
            self._off_at_s = now_s + _NOTICE_S
        return max(0, math.ceil(self._off_at_s - now_s))
