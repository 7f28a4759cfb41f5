"""Parses the JSON header of OpenSignals text files (BITalino and biosignalsplux)."""

import json
from dataclasses import dataclass, replace
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen.formats.read.channels import is_ecg, numbered_names
from hrvscreen.formats.read.text.columns import Column
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.time_of_day import seconds_of_day

_TITLE = "opensignals text file format"
_DAMAGED = "the OpenSignals header is damaged; export the file again"


@dataclass(frozen=True)
class OpenSignalsHeader:
    fs_hz: float
    clock_s: float | None
    columns: tuple[str, ...]
    sensors: dict[int, str]
    """What is plugged into each analogue column."""
    bits: dict[int, int]

    def names_for(self, width: int) -> tuple[str, ...]:
        if width < len(self.columns):
            raise InputError("it has fewer columns than its header names; export the file again")
        return self.columns + ("",) * (width - len(self.columns))

    def column_for(self, wanted: str | None) -> str:
        """The column asked for, by its own name or its sensor's; else the ECG."""
        for index, sensor in self.sensors.items():
            if is_ecg(sensor) if wanted is None else sensor.casefold() == wanted.casefold():
                return str(index)
        if wanted is not None:
            return wanted
        if list(self.sensors.values()) in (["RAW"], ["CUSTOM"]):
            return str(*self.sensors)
        names = [f"{name} {self.sensors.get(i, '')}" for i, name in enumerate(self.columns)]
        raise InputError(f"no sensor is an ECG; give --channel, one of: {numbered_names(names)}")

    def describe(self, recording: EcgRecording, column: Column) -> EcgRecording:
        bits = self.bits.get(column.index, 0)
        counts = 8 <= bits <= 24 and bool((column.head % 1 == 0).all())
        rails = (0.0, 2.0**bits - 1) if counts else None
        return replace(recording, rails=rails, clock_s=self.clock_s)


def parse_header(head: str) -> OpenSignalsHeader | None:
    if _TITLE not in head[:1000].lower():
        return None
    try:
        devices, _ = json.JSONDecoder().raw_decode(head, head.index("{"))
        return _header(sorted(devices.values(), key=lambda device: device.get("position", 0)))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(_DAMAGED) from None


def _header(devices: list[dict[str, Any]]) -> OpenSignalsHeader:
    columns: list[str] = []
    sensors, bits = {}, {}
    for device in devices:
        columns += [str(name) for name in device["column"]]
        # The analogue channels come last; a resolution is given for them, or for every column.
        backwards = range(len(columns) - 1, -1, -1)
        for index, sensor in zip(backwards, reversed(device["sensor"]), strict=False):
            sensors[index] = str(sensor)
        for index, width in zip(backwards, reversed(device.get("resolution", [])), strict=False):
            bits[index] = int(width)
    first = devices[0]
    clock_s = seconds_of_day(str(first.get("time", "")))
    ordered = dict(sorted(sensors.items()))
    return OpenSignalsHeader(float(first["sampling rate"]), clock_s, tuple(columns), ordered, bits)
