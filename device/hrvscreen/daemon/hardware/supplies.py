"""What the kernel says of the supply voltage, the battery and the charger, at one moment."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

SYS_DIR = Path("/sys")
# A fuel gauge on a full cell can read a little over 100. Far over, the reading has failed.
_HIGHEST_PERCENT = 110


@dataclass(frozen=True)
class SupplyReading:
    """The power at one moment. A field is None where the kernel does not say."""

    low_voltage: bool | None = None
    percent: int | None = None
    charger: bool | None = None
    draining: bool = False
    """Whether the battery may be running down, which it can on a weak charger too."""


class Supplies:
    def __init__(self, sys_dir: Path = SYS_DIR) -> None:
        self._sensors, self._supplies = sys_dir / "class/hwmon", sys_dir / "class/power_supply"
        model = _read(sys_dir / "firmware/devicetree/base/model")
        self.is_zero = model.startswith("Raspberry Pi Zero")
        """A Zero has the driver but not the circuit, so its alarm would always say all is well."""
        self._alarm: Path | None = None

    def read(self) -> SupplyReading:
        low_voltage = self._low_voltage()
        batteries, inlets = [], []
        # A mouse, a pen or a phone on the USB has the scope "Device".
        for supply in _entries(self._supplies):
            if _read(supply / "scope") == "Device":
                continue
            if _read(supply / "type") not in ("Battery", "UPS"):
                inlets.append(_number(supply / "online"))
            elif _read(supply / "present") != "0":
                batteries.append(supply)
        states = {_read(battery / "status") for battery in batteries}
        charger = _is_plugged_in([online for online in inlets if online is not None], states)
        draining = "Discharging" in states or not charger
        return SupplyReading(low_voltage, _percent(batteries), charger, draining)

    def _low_voltage(self) -> bool | None:
        if self.is_zero:
            return None
        if self._alarm is None:
            ours = (each for each in _entries(self._sensors) if _read(each / "name") == "rpi_volt")
            self._alarm = next((sensor / "in0_lcrit_alarm" for sensor in ours), None)
        if (alarm := _number(self._alarm) if self._alarm else None) is None:
            self._alarm = None
            return None
        return alarm > 0


def _is_plugged_in(inlets: list[int], states: set[str]) -> bool | None:
    if any(inlets) or "Charging" in states:
        return True
    if inlets or "Discharging" in states:
        return False
    return True if states & {"Full", "Not charging"} else None


def _percent(batteries: list[Path]) -> int | None:
    """The charge of the fullest battery, since the device runs for as long as that does."""
    read = [_number(battery / "capacity") for battery in batteries]
    sound = [min(each, 100) for each in read if each is not None and each <= _HIGHEST_PERCENT]
    return max(sound) if sound and len(sound) == len(read) else None


def _entries(folder: Path) -> list[Path]:
    with suppress(OSError):
        return [folder / name for name in os.listdir(folder)]
    return []


def _read(path: Path) -> str:
    with suppress(OSError), path.open("rb", buffering=0) as file:
        return file.read(100).decode("ascii", "replace").strip()
    return ""


def _number(path: Path) -> int | None:
    return int(text) if (text := _read(path)).isdecimal() else None
