"""A cohort's tables: one row for each window, for each hour, or for each person."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hrvscreen.arrays import Floats, Ints
from hrvscreen.errors import InputError
from hrvscreen.exports.tables import write_csv
from hrvscreen.formats.read.text.table import Table
from hrvscreen.hrv.catalogue import DEFINITIONS_VERSION, FEATURES
from hrvscreen.inference.hierarchy_stages import WINDOWS_AN_HOUR
from hrvscreen_export.circadian.cube import PAPER_FEATURES, Cube
from hrvscreen_export.cohort import cells, columns, sheets
from hrvscreen_export.cohort.dataset import table_options
from hrvscreen_export.recipe import Recipe

OWN_COLUMNS = ("id", "hour", "window", "origin", "definitions_version", "detrend", "correction")
_WHOLE_DAY_FEATURES = ("sdnn_day", "sdann", "sdnn_index")
_DIGITS = 6


def write_tables(folder: Path, cube: Cube, facts: Mapping[str, Sequence[object]]) -> None:
    """Write windows.csv and hours.csv. What was refused or not recorded has no row."""
    origin = "simulated" if cube.simulated else "file"
    tail = [origin, DEFINITIONS_VERSION, cube.options.detrend, cube.options.correction]
    for name, values in (("windows", cube.values), ("hours", cube.hourly())):
        rows = [
            [
                cube.people[place[0]],
                cube.hours[place[1]],
                *(place[2:] + 1),
                *(column[place[0]] for column in facts.values()),
                *(float(f"{value:.{_DIGITS}g}") for value in values[tuple(place)]),
                *tail,
            ]
            for place in np.argwhere(np.isfinite(values).any(axis=-1))
        ]
        keys = OWN_COLUMNS[: values.ndim - 1]
        write_csv(folder / f"{name}.csv", [*keys, *facts, *cube.features, *OWN_COLUMNS[3:]], rows)


@dataclass(frozen=True)
class CohortTable:
    table: Table
    person: Ints
    """For each row, its person's place in the cube."""
    cube: Cube
    notes: Sequence[str]

    def fact(self, names: Collection[str]) -> Floats | None:
        """Each person's number in the column that has one of these plain names, if there is one."""
        if (column := sheets.find_column(self.table, names)) is None:
            return None
        return self.per_person(cells.numbers(self.table, column), self.table.columns[column])

    def per_person(self, values: Floats, header: str) -> Floats:
        known = np.isfinite(values)
        found = np.full(len(self.cube.people), np.nan)
        found[self.person[known]] = values[known]
        for row in np.flatnonzero(known & (values != found[self.person]))[:1]:
            raise InputError(
                f"{self.cube.people[self.person[row]]} has two values of {header!r} (see line "
                f"{self.table.lines[row]}); give each person one ID and one value"
            )
        return found


def read_cohort_table(
    path: Path, features: Sequence[str] = (), *, for_device: bool = False
) -> CohortTable:
    """Read a table into a cube. `for_device` takes only the device's own names and scales."""
    table = sheets.read_sheet(path)
    chosen = _feature_columns(table, features, for_device)
    ids = sheets.person_ids(table, None)
    hour, window = _place(table, "hour", 0, 23), _place(table, "window", 1, WINDOWS_AN_HOUR)
    if (ids is None and hour is not None) or (hour is None and window is not None):
        raise InputError(f"{path} lacks an `id` or `hour` column; make it with `hourly`")
    if for_device and hour is not None and window is None:
        raise InputError(f"{path} holds hourly means; give the table of windows, windows.csv")
    people, person = np.unique(ids or [f"line {n}" for n in table.lines], return_inverse=True)
    zeros = np.zeros(len(person), np.int64)
    hours, hour_index = np.unique(zeros if hour is None else hour, return_inverse=True)
    shape = len(people), len(hours), 1 if window is None else WINDOWS_AN_HOUR
    place = np.ravel_multi_index(
        (person, hour_index, zeros if window is None else window - 1), shape
    )
    notes = _repeats(table, place, timed=hour is not None)
    last = len(place) - 1 - np.unique(place[::-1], return_index=True)[1]
    values = np.full((np.prod(shape), len(chosen)), np.nan)
    values[place[last]] = np.column_stack([_values(table, *c, for_device) for c in chosen.items()])[
        last
    ]
    origin = sheets.find_column(table, ["origin"])
    cube = Cube(
        people=tuple(people.tolist()),
        hours=(None,) if hour is None else tuple(hours.tolist()),
        features=tuple(chosen),
        values=values.reshape(*shape, -1),
        simulated=origin is not None and any(row[origin] == "simulated" for row in table.rows),
        options=table_options(table, Recipe()),
    )
    return CohortTable(table, person, cube, notes)


def _feature_columns(table: Table, wanted: Sequence[str], for_device: bool) -> dict[str, int]:
    """Find the features' columns. `SDNN (ms)` will do for a study, but a model needs `sdnn`."""
    found = {}
    for name in columns.rejoined(wanted, table.columns) or PAPER_FEATURES + _WHOLE_DAY_FEATURES:
        exact = [i for i, header in enumerate(table.columns) if header.lower() == name.lower()]
        column = exact[0] if exact else None
        if column is None and not for_device:
            column = sheets.find_column(table, [sheets.plain_name(name)])
        if column is None and wanted:
            column = table.index(columns.header_of(table, name))
        if column is not None and (not for_device or name.lower() in FEATURES):
            found[name.lower() if name.lower() in FEATURES else name] = column
        elif wanted:
            raise InputError(
                f"the device does not measure {name!r}; docs/features.md has the names"
            )
    if not found:
        raise InputError("the table has none of the papers' features; name columns with --features")
    return found


def _values(table: Table, name: str, column: int, for_device: bool) -> Floats:
    values = cells.numbers(table, column)
    if for_device:
        if problem := columns.scale_problem(name, values):
            raise InputError(f"{name} is not the device's: {problem}; convert the column")
        values[columns.impossible(name, values)] = np.nan
    return values


def _place(table: Table, name: str, low: int, high: int) -> Ints | None:
    if (column := sheets.find_column(table, [name, f"clock{name}"])) is None:
        return None
    values = cells.numbers(table, column)
    for row in np.flatnonzero(~np.isin(values, range(low, high + 1)))[:1]:
        raise InputError(f"line {table.lines[row]} has no usable {name}; give {low} to {high}")
    return values.astype(np.int64)


def _repeats(table: Table, place: Ints, *, timed: bool) -> list[str]:
    again = np.setdiff1d(np.arange(len(place)), np.unique(place, return_index=True)[1])
    if again.size and timed:
        raise InputError(
            f"line {table.lines[again[0]]} repeats a person's time; keep one row for it"
        )
    return (
        [f"{again.size} rows repeat a person. Each one's last row is used."] if again.size else []
    )
