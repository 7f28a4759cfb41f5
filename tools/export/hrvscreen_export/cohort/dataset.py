"""A cohort: the rows of a table that can be learned from, and what was found in reading it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hrvscreen.arrays import Floats, Ints
from hrvscreen.errors import InputError
from hrvscreen.formats.read.text.table import Table
from hrvscreen.hrv.catalogue import DEFINITIONS_VERSION, Options
from hrvscreen.inference.model import MOST_MISSING
from hrvscreen_export.cohort import cells, sheets
from hrvscreen_export.cohort.columns import InputColumn, header_of
from hrvscreen_export.cohort.feature_columns import choose_columns, read_values
from hrvscreen_export.cohort.labels import UNLABELLED, ClassLabels, label_texts, labels_of
from hrvscreen_export.recipe import Recipe
from hrvscreen_export.training.sample import Sample

# Five folds need five cases and five controls. A third class may be smaller, but nested tuning
# must still leave one of it to learn from.
_FEWEST = 5
_FEWEST_IN_A_MINOR_CLASS = 3


@dataclass(frozen=True)
class LostRecording:
    """A recording that the study could not use."""

    label: int | None
    """Its class, where that is known."""
    code: str


@dataclass(frozen=True)
class Cohort:
    source: str
    label: str
    sample: Sample
    columns: Sequence[InputColumn]
    labels: ClassLabels
    ids: Sequence[str] | None
    """For each row, where the table has an ID column."""
    background: Mapping[str, Floats]
    """`age`, `bmi`, `sex`, `mean_hr`, `sdnn` and `rmssd` for each row, where it has them."""
    options: Options
    simulated: bool
    notes: Sequence[str]
    group_names: Sequence[str] = ()
    """By the numbers in `sample.groups`."""
    losses: Sequence[LostRecording] = ()

    @property
    def base_rate(self) -> float:
        """The share of the people who are cases."""
        return float(np.average(self.sample.y > 0, weights=self.sample.weights))

    @property
    def people_by_class(self) -> dict[str, int]:
        sample = self.sample
        classes = enumerate(self.labels.classes)
        return {name: len(np.unique(sample.people[sample.y == k])) for k, name in classes}

    @property
    def n_people(self) -> int:
        return sum(self.people_by_class.values())


def training_cohort(table: Table, source: str, recipe: Recipe) -> Cohort:
    notes: list[str] = []
    label = header_of(table, recipe.label)
    columns = choose_columns(table, recipe, notes)
    if label in (column.header for column in columns):
        raise InputError(f"{label!r} is both the label and a feature; take it out of --features")
    texts = label_texts(table, table.index(label))
    labels = labels_of(texts, label, recipe.positive, recipe.control)
    cohort = read_cohort(table, source, recipe, columns, labels, notes)
    _check_size(cohort.people_by_class)
    gaps = [np.isnan(values).any() for values in cohort.sample.x.T]
    columns = [
        replace(c, optional=c.optional or bool(g)) for c, g in zip(columns, gaps, strict=True)
    ]
    return replace(cohort, columns=columns)


def read_cohort(
    table: Table,
    source: str,
    recipe: Recipe,
    columns: Sequence[InputColumn],
    labels: ClassLabels,
    notes: list[str],
) -> Cohort:
    """Read the table's rows into columns and classes that are already chosen."""
    label = header_of(table, recipe.label)
    y = labels.encode(table, table.index(label))
    x = np.column_stack([read_values(table, column, notes) for column in columns])
    lacking = np.isnan(x).mean(axis=1) > (0 if recipe.missing == "drop" else MOST_MISSING)
    unlabelled = y == UNLABELLED
    for rows, reason in ((unlabelled, "no label"), (lacking & ~unlabelled, "too many blanks")):
        if rows.any():
            notes.append(f"{rows.sum()} of {len(y)} rows have {reason}, and are left out.")
    kept = ~unlabelled & ~lacking
    table = sheets.rows_of(table, kept)
    ids = sheets.person_ids(table, recipe.id)
    people = _people(table, ids, y[kept], notes)
    names, groups = _groups(table, recipe.group, people) if recipe.group else ((), None)
    sample = Sample(x[kept], y[kept], people, len(labels.classes), groups)
    simulated = "simulated" in _distinct(table, "origin")
    chosen = dict(zip((column.name for column in columns), sample.x.T, strict=True))
    background, options = cells.background(table, chosen), table_options(table, recipe)
    return Cohort(
        source, label, sample, columns, labels, ids, background, options, simulated, notes, names,
        [LostRecording(k, "blank_inputs") for k in y[lacking & ~unlabelled].tolist()],
    )  # fmt: skip


def _groups(table: Table, name: str, people: Ints) -> tuple[Sequence[str], Ints]:
    header = header_of(table, name)
    texts = label_texts(table, table.index(header))
    if None in texts:
        line = table.lines[texts.index(None)]
        raise InputError(f"line {line} has no {header}; give every row its group")
    folded = [str(text).casefold() for text in texts]
    _, first_row, groups = np.unique(folded, return_index=True, return_inverse=True)
    if len(first_row) < 2:
        raise InputError(f"{header!r} holds a single group; leave out --group")
    for row in np.flatnonzero(groups != groups[people])[:1]:
        raise InputError(
            f"one person is in two groups (lines {table.lines[people[row]]} and "
            f"{table.lines[row]}); give each person one {header}"
        )
    return [str(texts[row]) for row in first_row], groups


def _people(table: Table, ids: Sequence[str] | None, y: Ints, notes: list[str]) -> Ints:
    """Number each row by its person. Without IDs each row is one, unless it copies another."""
    keys = ["\n".join(row) for row in table.rows] if ids is None else ids
    first: dict[str, int] = {}
    people = np.array([first.setdefault(key, row) for row, key in enumerate(keys)], np.int64)
    for row in np.flatnonzero(y != y[people])[:1]:
        raise InputError(
            f"the ID {keys[row]} is repeated with another label (lines {table.lines[people[row]]} "
            f"and {table.lines[row]}); give each person one ID and one label"
        )
    repeated = [key for key, count in Counter(keys).items() if count > 1]
    if ids is None:
        copies = " Identical rows count as one." * bool(repeated)
        notes.append(f"No ID column was found, so each row is a person; --id names one.{copies}")
    elif repeated:
        notes.append(
            f"Repeated IDs: {', '.join(repeated[:5])}{' ...' * (len(repeated) > 5)} "
            f"({len(repeated)} in all). A person's rows stay in one fold and count once."
        )
    return people


def _check_size(people: Mapping[str, int]) -> None:
    counts = sorted(people.values(), reverse=True)
    if counts[1] < _FEWEST or counts[-1] < _FEWEST_IN_A_MINOR_CLASS:
        found = ", ".join(f"{count} in class {name!r}" for name, count in people.items())
        minor = f" (a third class needs {_FEWEST_IN_A_MINOR_CLASS}; --positive merges classes)"
        raise InputError(
            f"too few people have a label and features: {found}; "
            f"give at least {_FEWEST} cases and {_FEWEST} controls{minor * (len(counts) > 2)}"
        )


def _distinct(table: Table, header: str) -> set[str]:
    if header not in table.columns:
        return set()
    return {row[table.index(header)] for row in table.rows}


def table_options(table: Table, recipe: Recipe) -> Options:
    """How the features were computed: as the table records it, else as the recipe says."""
    versions = {table.number(each) for each in _distinct(table, "definitions_version") if each}
    if versions - {DEFINITIONS_VERSION}:
        raise InputError(
            f"some rows are not in feature definitions version {DEFINITIONS_VERSION}; "
            "compute the features again"
        )
    detrend = {table.number(each) for each in _distinct(table, "detrend")} or {recipe.detrend}
    correction = _distinct(table, "correction") - {""} or {recipe.correction}
    if len(detrend) > 1 or len(correction) > 1:
        raise InputError("the rows differ in `detrend` or `correction`; compute them all alike")
    options = Options(detrend.pop(), correction.pop())
    if recipe.control_reference and options.detrend is not None:
        raise InputError("the norms are not detrended; leave out --control-reference or --detrend")
    return options
