"""Loads a study's files: the table as the recipe wants it, and the list of what was refused."""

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
from hrvscreen_export.recipe import Recipe


def refusals_beside(table: Path) -> Path:
    return table.with_name(f"{table.stem}.refused.csv")


def load_table(path: Path, recipe: Recipe) -> Table:
    table = cells.with_sexes(_narrowed(sheets.read_sheet(path), recipe), recipe.sex)
    if not table.rows:
        wanted = " and ".join(f"{name} = {value}" for name, value in recipe.where.items())
        raise InputError(f"no row of {path.name} has {wanted}; check --where")
    return table


def load_cohort(path: Path, recipe: Recipe) -> Cohort:
    """Load a table to train on, with the recordings that were lost on the way to it."""
    return with_losses(training_cohort(load_table(path, recipe), path.name, recipe), path, recipe)


def with_losses(cohort: Cohort, path: Path, recipe: Recipe) -> Cohort:
    """Add the recordings that `features` refused, which it lists beside the table."""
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


def _narrowed(table: Table, recipe: Recipe) -> Table:
    if recipe.join:
        table = sheets.joined(table, sheets.read_sheet(recipe.join), recipe.id)
    for name, value in recipe.where.items():
        wanted = value if (number := to_number(value, ".")) is None else f"{number:.12g}"
        texts = label_texts(table, table.index(header_of(table, name)))
        table = sheets.rows_of(table, [(t or "").casefold() == wanted.casefold() for t in texts])
    return table
