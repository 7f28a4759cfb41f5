"""A label column's classes, and which of them the score speaks for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hrvscreen.arrays import Ints
from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.text.table import Table, is_missing
from hrvscreen.inference.inputs import YES_NO

UNLABELLED = -1
# More distinct labels than this is a measurement, or an ID.
_MOST_CLASSES = 10
_CONTROL_WORDS = (
    "control", "controls", "ctrl", "healthy", "normal", "none", "negative", "neg", "no", "n",
    "false", "absent", "0", "-1", "hc", "ngt",
)  # fmt: skip
_DENIAL = re.compile(
    r"(no[nt]?[\W_]*(dm|t[12]d|diab|can|neuro)|no[nt]?[\W_]|norm[ao]|healthy|control(?!led)).*"
    r"|.*\b(without|no|non)\b.*|.*(-|-ve|negative)"
)
# Illnesses and their stages. Beside another illness, such a name does not make a healthy class.
_ILL = re.compile(r".*(diab|dm|pathy|can\b|glyc|obes|type|mild|early|severe).*|[a-z]{1,4}\d?")
_HEALTHY_HEADER = re.compile(r"(is_?)?(healthy|control|normal|no[nt]?[\W_]*(dm|diab)).*", re.I)
_CASE = re.compile(
    r"(pre-?)?diabet.*|t?[12]?dm?[12]?|can|neuropath.*|cases?|patients?|disease.*|sick|abnormal"
    r"|yes|y|true|present|pos(itive)?|.*\+(ve)?"
)
_DIABETES = re.compile(r"diabet|glucose|sugar|a1c|(?<![a-z])(t[12]dm?|g?dm)(?![a-z])", re.I)
_TYPE_2 = r"((type[ _]?(2|ii)[ _])?diabet(es|ic)( mellitus)?|t2dm?|dm2?)"
_CODES = r"([\d\W]|yes|no|y/n|type (2|ii)\b)*"
_TYPE_2_HEADER = re.compile(rf"{_TYPE_2}( \((?!.*type 1){_CODES}\))?", re.I)
_TYPE_2_CLASS = re.compile(
    rf"{_TYPE_2}|type[ _]?(2|ii)|1|y|yes|true|present|pos(itive)?|case", re.I
)
_COMPLICATION = re.compile(r"pathy|ulcer|complication", re.I)
# Spellings of one answer, as they mix in a sheet that several people have filled in.
_ANSWERS = {**YES_NO, "0": 0.0, "1": 1.0}


@dataclass(frozen=True)
class ClassLabels:
    classes: tuple[str, ...]
    """The control class comes first."""
    codes: Mapping[str, int]
    """From a label in lower case to its class."""
    guessed: bool = False
    """Whether nothing but the order of the names chose the control class."""

    def encode(self, table: Table, column: int) -> Ints:
        texts = label_texts(table, column)
        for line, text in zip(table.lines, texts, strict=True):
            if text is not None and text.casefold() not in self.codes:
                raise InputError(
                    f"line {line} has the label {printable(text)!r}, which the model does not "
                    f"know; use {', '.join(self.codes)}"
                )
        return np.array([UNLABELLED if t is None else self.codes[t.casefold()] for t in texts])


def label_texts(table: Table, column: int) -> list[str | None]:
    """Each row's label, or None. `1.0` and `1` are one label; `none` is a stage, not a blank."""

    def text(cell: str) -> str | None:
        if (is_missing(cell) and cell.lower() != "none") or cell.lower() == "unknown":
            return None
        return cell if (number := table.number(cell)) is None else f"{number:.12g}"

    return [text(row[column]) for row in table.rows]


def names_diabetes(header: str) -> bool:
    """Whether a label column is about having diabetes or high blood sugar, of whatever type."""
    return bool(_DIABETES.search(header) and not _COMPLICATION.search(header))


def means_type_2(header: str, cases: Iterable[str]) -> bool:
    """Whether a label says diabetes, and neither it nor its classes say anything further."""
    parts = [part for name in cases for part in name.split("+")]
    return bool(_TYPE_2_HEADER.fullmatch(header)) and all(map(_TYPE_2_CLASS.fullmatch, parts))


def control_of(names: Sequence[str]) -> str:
    """The class that sounds healthy, else the first that does not sound ill."""
    return (_likely_controls(names) or names)[0]


def is_guess(names: Sequence[str]) -> bool:
    """Whether the names leave the healthy class open, as A and B do, or 1 and 2."""
    names = [group[0] for group in _synonyms(names)]
    if healthy := _sound_healthy(names):
        # N is no beside Y. Beside C it may be normal, or neuropathy.
        is_initial = healthy[0].casefold() == "n" and len(_synonyms([*names, "no"])) != 2
        return len(healthy) > 1 or is_initial
    left = _likely_controls(names)
    return len(left) != 1 or bool(_ILL.fullmatch(left[0].casefold()))


def _sound_healthy(names: Sequence[str]) -> list[str]:
    folded = {name.casefold(): name for name in names}
    healthy = [folded[word] for word in _CONTROL_WORDS if word in folded]
    return list(dict.fromkeys(healthy + [n for key, n in folded.items() if _DENIAL.fullmatch(key)]))


def _likely_controls(names: Sequence[str]) -> list[str]:
    return _sound_healthy(names) or [n for n in names if not _CASE.fullmatch(n.casefold())]


def chosen(wanted: Iterable[str], names: Sequence[str], header: str) -> list[str]:
    folded = {name.casefold(): name for name in names}
    for each in wanted:
        if each.casefold() not in folded:
            raise InputError(f"{header} has no class {each!r}; choose from {', '.join(names)}")
    return [name for key, name in folded.items() if key in {each.casefold() for each in wanted}]


def labels_of(
    texts: Iterable[str | None], header: str, positive: Sequence[str], control: str | None
) -> ClassLabels:
    """Work out the classes. With `positive`, those labels are one class and the rest controls."""
    distinct: dict[str, str] = {}
    for text in filter(None, texts):
        distinct.setdefault(text.casefold(), text)
    names = sorted(distinct.values(), key=_natural)
    if len(names) < 2:
        found = f"a single class, {printable(names[0])!r}" if names else "no labels"
        raise InputError(f"{header!r} holds {found}; training needs cases and controls")
    if len(names) > _MOST_CLASSES and not positive:
        raise InputError(
            f"{header!r} holds {len(names)} different values, so it is no class label; "
            "choose another column, or group its values"
        )
    if cases := chosen(positive, names, header):
        if len(cases) == len(names):
            raise InputError("--positive names every class; leave out the controls'")
        groups = [[name for name in names if name not in cases], cases]
    else:
        first = chosen([control], names, header)[0] if control else control_of(names)
        groups = sorted(_synonyms(names), key=lambda group: first not in group)
    codes = {name.casefold(): k for k, group in enumerate(groups) for name in group}
    # Under `healthy`, 0 and `no` are the ill.
    is_open = is_guess(names) or bool(_HEALTHY_HEADER.fullmatch(header))
    guessed = is_open and not (positive or control)
    return ClassLabels(tuple("+".join(group) for group in groups), codes, guessed)


def _synonyms(names: Sequence[str]) -> list[list[str]]:
    """Group the spellings of one answer, such as `Y`, `yes` and `1`, in a column of only those."""
    answers = [_ANSWERS.get(name.casefold()) for name in names]
    if set(answers) != {0, 1}:
        return [[name] for name in names]
    return [[n for n, answer in zip(names, answers, strict=True) if answer == k] for k in (0, 1)]


def labels_of_model(classes: Sequence[str], positive: Sequence[str]) -> ClassLabels:
    """The two classes, cases and controls, into which a bundle's score parts its labels."""
    codes = {
        part.casefold(): int(name in positive)
        for name in classes
        for part in (name, *name.split("+"))
    }
    return ClassLabels(
        ("+".join(n for n in classes if n not in positive), "+".join(positive)), codes
    )


def _natural(name: str) -> tuple[int, str]:
    return len(name) if name.isdecimal() else 0, name.casefold()
