"""Loads a study's files: the table as the recipe wants it, and the list of what was refused."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hrvscreen.errors import InputError
from hrvscreen.formats.files import errors_named_after
from hrvscreen.formats.read.text.dialect import to_number
from hrvscreen.formats.read.text.table import Table
from hrvscreen_export.cohort import cells, sheets
from hrvscreen_export.cohort.columns import header_of
from hrvscreen_export.cohort.dataset import Cohort, LostRecording, training_cohort
from hrvscreen_export.cohort.labels import label_texts
from hrvscreen_export.recipe import CLINIC, Recipe


def refusals_beside(table: Path) -> Path:
    return table.with_name(f"{table.stem}.refused.csv")


def load_table(path: Path, recipe: Recipe) -> Table:
    table = (
        _pooled([path, *recipe.more_tables], recipe)
        if recipe.more_tables
        else sheets.read_sheet(path)
    )
    table = cells.with_sexes(_narrowed(table, recipe), recipe.sex)
    if not table.rows:
        wanted = " and ".join(f"{name} = {value}" for name, value in recipe.where.items())
        raise InputError(f"no row of {path.name} has {wanted}; check --where")
    return table


def load_cohort(path: Path, recipe: Recipe) -> Cohort:
    """Load a table to train on, with the recordings that were lost on the way to it."""
    cohort = training_cohort(load_table(path, recipe), source_name(path, recipe), recipe)
    return with_losses(cohort, path, recipe)


def source_name(path: Path, recipe: Recipe) -> str:
    return f"{1 + len(recipe.more_tables)} clinics" if recipe.more_tables else path.name


def with_losses(cohort: Cohort, path: Path, recipe: Recipe) -> Cohort:
    """Add the recordings that `features` refused, which it lists beside each table."""
    for each in (path, *recipe.more_tables):
        cohort = _with_losses_of(cohort, each, recipe)
    return cohort


def _with_losses_of(cohort: Cohort, path: Path, recipe: Recipe) -> Cohort:
    if not (listing := refusals_beside(path)).is_file():
        return cohort
    if len(listing.read_bytes().strip().splitlines()) < 2:
        return cohort
    refused = sheets.read_sheet(listing)
    with errors_named_after(listing):
        codes = [row[refused.index("code")] for row in refused.rows]
    refused = sheets.rows_of(refused, [code != "no_label" for code in codes])
    try:
        refused = _narrowed(refused, recipe)
        texts = label_texts(refused, refused.index(cohort.label))
    except InputError:
        # The first release listed them without their labels.
        texts = [None] * len(refused.rows)
    losses = [
        LostRecording(cohort.labels.codes.get((text or "").casefold()), row[refused.index("code")])
        for text, row in zip(texts, refused.rows, strict=True)
    ]
    return replace(cohort, losses=[*losses, *cohort.losses])


def _pooled(paths: Sequence[Path], recipe: Recipe) -> Table:
    """Stack the clinics' tables by column name, with each file's name in the column `clinic`."""
    stems = [path.stem for path in paths]
    clinics = stems if len(set(stems)) == len(stems) else [str(p.with_suffix("")) for p in paths]
    rows: list[dict[str, str]] = []
    lines: list[int] = []
    homes: dict[str, Path] = {}
    headers = {CLINIC: CLINIC}
    for path, clinic in zip(paths, clinics, strict=True):
        table = sheets.read_sheet(path)
        try:
            if not recipe.join:
                header_of(table, recipe.label)
            ids = set(sheets.person_ids(table, recipe.id) or ())
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if shared := sorted(ids & homes.keys()):
            raise InputError(
                f"{path} and {homes[shared[0]]} share the ID {shared[0]} ({len(shared)} in all); "
                "give only the latest export of each device, or give each clinic its own IDs"
            )
        homes |= dict.fromkeys(ids, path)
        names = [headers.setdefault(name.casefold(), name) for name in table.columns]
        for row in table.rows:
            texts = (sheets.respelt(cell, table, ".") for cell in row)
            rows.append(dict(zip(names, texts, strict=True)) | {CLINIC: clinic})
        lines += table.lines
    columns = tuple(headers.values())
    cells_by_row = tuple(tuple(row.get(name, "") for name in columns) for row in rows)
    return Table(columns, cells_by_row, ".", tuple(lines))


def _narrowed(table: Table, recipe: Recipe) -> Table:
    if recipe.join:
        table = sheets.joined(table, sheets.read_sheet(recipe.join), recipe.id)
    for name, value in recipe.where.items():
        wanted = value if (number := to_number(value, ".")) is None else f"{number:.12g}"
        texts = label_texts(table, table.index(header_of(table, name)))
        table = sheets.rows_of(table, [(t or "").casefold() == wanted.casefold() for t in texts])
    return table
