"""The feature columns that a recipe asks for, read from a table and checked for scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.read.text.table import Table
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.hrv.norms import default_norms
from hrvscreen.inference.inputs import CATALOGUE
from hrvscreen.inference.preprocessing import MAX_COLUMNS
from hrvscreen_export.cohort import cells, columns
from hrvscreen_export.cohort.columns import InputColumn
from hrvscreen_export.recipe import Recipe


def choose_columns(table: Table, recipe: Recipe, notes: list[str]) -> list[InputColumn]:
    mapping = {columns.header_of(table, header): name for header, name in recipe.map.items()}
    columns.check_mapping(mapping)
    names = _usual_covariates(table, recipe, mapping) | mapping
    found = [columns.named(header, names) for header in _headers(table, recipe, names, notes)]
    columns.check_distinct(found)
    # A clinic may have no scales or glucose meter at hand; the result then says so.
    found = [replace(c, optional=True) if c.name in recipe.covariates else c for c in found]
    if recipe.control_reference:
        found = _referenced(found, notes)
    for column in found:
        declared = recipe.five_minute_rest or column.header not in mapping
        if columns.needs_resting_values(column) and not declared:
            raise InputError(
                f"{column.header!r} may not be what the device measures as {column.name}: 24-hour "
                "values differ; add --five-minute-rest if they are five minutes at rest, or use "
                "--control-reference"
            )
    checked = [_checked(table, column, column.header in mapping, notes) for column in found]
    if not (usable := [column for column in checked if column is not None]):
        raise InputError("every feature column is blank; choose others with --features")
    if len(usable) > MAX_COLUMNS:
        raise InputError(f"there are over {MAX_COLUMNS} features; choose fewer")
    return usable


def read_values(table: Table, column: InputColumn, notes: list[str]) -> Floats:
    """Parse a column's numbers. One that the device would refuse counts as missing."""
    index = table.index(header_in(table, column))
    if column.name == "sex":
        if (sexes := cells.sexes(table, index)) is None:
            raise InputError(f"{column.header!r} does not say which sex is 1; {cells.SEX_CURE}")
        return sexes
    values = cells.numbers(table, index)
    if column.name in CATALOGUE:
        wrong = values <= 0 if column.referenced else columns.impossible(column.name, values)
        if wrong.any():
            line = table.lines[int(wrong.argmax())]
            notes.append(
                f"{wrong.sum()} impossible values of {column.name} count as missing "
                f"(the first is on line {line})."
            )
        values[wrong] = np.nan
    return values


def header_in(table: Table, column: InputColumn) -> str:
    """Find a column in a table, by the training table's name for it or by the device's."""
    if column.header in table.columns:
        return column.header
    if column.name in map(str.lower, table.columns):
        return columns.header_of(table, column.name)
    usual = cells.covariate_headers(table)
    return usual.get(column.name) or columns.header_of(table, column.header or column.name)


def check_units(table: Table, wanted: Sequence[InputColumn]) -> None:
    """Refuse a test table that is not in the units that the model takes."""
    for column in wanted:
        if column.name in CATALOGUE and column.name != "sex":
            index = table.index(header := header_in(table, column))
            is_exempt = column.referenced or _is_ours(table, column)
            values = cells.numbers(table, index)
            if not is_exempt and (problem := columns.scale_problem(column.name, values)):
                raise InputError(
                    f"{header!r} cannot be the model's {column.name}: {problem}; convert the column"
                )


def _is_ours(table: Table, column: InputColumn) -> bool:
    """Whether the column came from this pipeline, as a table that states its definitions did."""
    return column.name in FEATURES and "definitions_version" in table.columns


def _usual_covariates(table: Table, recipe: Recipe, mapping: dict[str, str]) -> dict[str, str]:
    """Map headers like `Age (years)` to covariates. A `female` asked for keeps its coding."""
    asked = {name.casefold() for name in recipe.features}
    return {
        header: name
        for name, header in cells.covariate_headers(table).items()
        if name not in mapping.values()
        and (name == header.lower() or name not in map(str.lower, table.columns))
        and not ("female" in header.casefold() and header.casefold() in asked)
    }


def _headers(table: Table, recipe: Recipe, mapping: dict[str, str], notes: list[str]) -> list[str]:
    by_name = {columns.named(header, mapping).name: header for header in table.columns}
    by_name |= {name: header for header, name in mapping.items()}
    headers = []
    for name in columns.rejoined(recipe.features, table.columns):
        if name == "all" and name not in by_name:
            headers += [by_name[feature] for feature in FEATURES if feature in by_name]
        else:
            headers.append(by_name.get(name) or columns.header_of(table, name))
    if lacking := [name for name in recipe.covariates if name not in by_name]:
        notes.append(f"The table lacks {', '.join(lacking)}, so the model does without.")
    wanted = (by_name[name] for name in recipe.covariates if name in by_name)
    return headers + [header for header in wanted if header not in headers]


def _referenced(found: list[InputColumn], notes: list[str]) -> list[InputColumn]:
    normed = default_norms().features
    if not any(column.name in normed for column in found):
        raise InputError(
            f"control-referencing needs {' or '.join(normed)}, for which the device has norms; "
            "add one, or --map a column to it"
        )
    if raw := [c.name for c in found if c.name in FEATURES and c.name not in normed]:
        notes.append(f"The device has no norms for {', '.join(raw)}: these are not referenced.")
    return [replace(column, referenced=column.name in normed) for column in found]


def _checked(
    table: Table, column: InputColumn, is_mapped: bool, notes: list[str]
) -> InputColumn | None:
    index = table.index(column.header)
    sexes = cells.sexes(table, index) if column.name == "sex" else None
    values = cells.numbers(table, index) if sexes is None else sexes
    if np.isnan(values).all():
        notes.append(f"The column {column.header!r} is blank throughout, and is left out.")
        return None
    is_ours = _is_ours(table, column) and not is_mapped
    if column.name not in CATALOGUE or column.referenced or is_ours:
        return column
    if column.name == "sex":
        problem = "it does not say which sex is 1 (see --sex)" if sexes is None else None
    else:
        problem = columns.scale_problem(column.name, values)
    if problem is None:
        return column
    said = f"{column.header!r} cannot be the device's {column.name}: {problem}"
    if is_mapped:
        raise InputError(f"{said}; convert the column, or do not map it")
    notes.append(f"{said}.")
    return columns.unmeasured(column)
