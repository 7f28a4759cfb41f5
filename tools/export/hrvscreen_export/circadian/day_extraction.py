"""A folder of long recordings as a cube, by the very pipeline that the device runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.exports.tables import write_csv
from hrvscreen.formats.read.text.table import is_missing
from hrvscreen.formats.reading import read_recording
from hrvscreen.hrv.catalogue import Options
from hrvscreen.screening.long.assessment import assess_long
from hrvscreen.screening.long.circadian import start_for_peak
from hrvscreen.screening.long.hours import HOUR_S, WINDOWS_A_DAY, slot_of
from hrvscreen.screening.plan import Person, start_time_s
from hrvscreen_export.circadian.cohort_tables import write_tables
from hrvscreen_export.circadian.cube import Cube
from hrvscreen_export.cohort.extraction import ExtractionSettings
from hrvscreen_export.cohort.label_sheet import Pairing, SheetRow
from hrvscreen_export.cohort.sheets import plain_name

SUMMARY = (
    "accepted_windows", "start_hour", "clock", "sdnn_day", "sdann", "sdnn_index",
    "mesor", "amplitude", "acrophase_h",
)  # fmt: skip
_START_HEADERS = ("start", "starttime", "holteronset")


@dataclass(frozen=True)
class MeasuredDay:
    entry: SheetRow
    values: Floats | None = None
    """The day's 288 windows x features; None when the recording is left out."""
    summary: Mapping[str, object] = field(default_factory=dict)
    simulated: bool = False
    reason: str = ""


def measure_cohort(
    pairing: Pairing,
    features: Sequence[str],
    settings: ExtractionSettings,
    jobs: int,
    progress: Callable[[float], None],
) -> list[MeasuredDay]:
    ids = [entry.person.upper() for entry in pairing.entries]
    if twice := next((who for who in ids if ids.count(who) > 1), None):
        raise InputError(
            f"the ID {twice} is repeated in the label sheet; keep one recording of each"
        )
    starts = [_start_s(pairing, entry) for entry in pairing.entries]
    work = zip(pairing.entries, starts, strict=True)
    found = []
    for each in Parallel(jobs, return_as="generator")(
        delayed(_measure)(entry, start_s, features, settings) for entry, start_s in work
    ):
        found.append(each)
        progress(len(found) / len(ids))
    return found


def write_cohort(
    folder: Path,
    usable: Sequence[MeasuredDay],
    columns: Sequence[str],
    features: Sequence[str],
    options: Options,
) -> None:
    """Write the tables of windows, hours and people. `columns` are the label sheet's own."""
    values = np.array([each.values for each in usable])
    cube = Cube(
        people=tuple(each.entry.person for each in usable),
        hours=tuple(range(24)),
        features=tuple(features),
        values=values.reshape(len(usable), 24, -1, len(features)),
        simulated=any(each.simulated for each in usable),
        options=options,
    )
    facts = {name: [each.entry.cells[i] for each in usable] for i, name in enumerate(columns)}
    write_tables(folder, cube, facts)
    origin = "simulated" if cube.simulated else "file"
    rows = [[m.entry.person, *m.entry.cells, *map(m.summary.get, SUMMARY), origin] for m in usable]
    write_csv(folder / "people.csv", ("id", *columns, *SUMMARY, "origin"), rows)


def _start_s(pairing: Pairing, entry: SheetRow) -> float | None:
    for header, cell in zip(pairing.columns, entry.cells, strict=True):
        if plain_name(header) in _START_HEADERS and not is_missing(str(cell)):
            try:
                return start_time_s(str(cell))
            except InputError as error:
                raise InputError(f"{entry.person}: {error}") from None
    return None


def _measure(
    entry: SheetRow, start_s: float | None, features: Sequence[str], settings: ExtractionSettings
) -> MeasuredDay:
    if len(entry.matches) != 1:
        return MeasuredDay(entry, reason=f"{len(entry.matches) or 'No'} recordings have this name.")
    try:
        fs_hz = entry.fs_hz or settings.fs_hz
        recording = read_recording(entry.matches[0], fs_hz=fs_hz, channel=settings.channel)
        clock_s = recording.clock_s if start_s is None else start_s
        result = assess_long(recording.track(), Person(), clock_s=clock_s, options=settings.options)
    except InputError as error:
        return MeasuredDay(entry, reason=str(error))
    if result["reasons"]:
        return MeasuredDay(
            entry, reason="; ".join("{code}: {detail}".format(**r) for r in result["reasons"])
        )
    if (clock := _clock(result)) is None:
        return MeasuredDay(entry, reason="No start time, and too few usable hours to estimate one.")
    values = np.full((WINDOWS_A_DAY, len(features)), np.nan)
    # Backwards, so that of two days the first is kept, as on the device.
    for window in reversed(result["windows"]):
        if window["features"]:
            slot = slot_of(window["start_s"], clock[0]) % WINDOWS_A_DAY
            values[slot] = np.array([window["features"][name] for name in features], float)
    summary = {
        "accepted_windows": result["quality"]["accepted"],
        "start_hour": clock[0] / HOUR_S,
        "clock": clock[1],
        # Under its own name, so that no model takes it for the SDNN of five minutes.
        "sdnn_day": result["day"]["sdnn"],
        **result["day"],
        **(result["cosinor"] or {}),
    }
    return MeasuredDay(entry, values, summary, recording.simulated)


def _clock(result: Mapping[str, Any]) -> tuple[float, str] | None:
    """The start time and its source. Unlike the device, a study trusts even a weak daily rhythm."""
    if (start_s := result["clock"]["start_s"]) is not None:
        return start_s, "estimated" if result["clock"]["estimated"] else "known"
    if result["cosinor"]:
        return start_for_peak(result["cosinor"]["peak_s"] / HOUR_S), "guessed"
    return None
