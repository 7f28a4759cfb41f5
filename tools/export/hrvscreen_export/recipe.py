"""Everything that decides a study. Each field is both a flag and a key of a TOML recipe."""

import json
import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen.formats.files import errors_named_after
from hrvscreen.formats.read.text.decoding import read_text
from hrvscreen.hrv.catalogue import CORRECTIONS
from hrvscreen.inference.sentences import WORDINGS
from hrvscreen_export.training import method
from hrvscreen_export.training.method import LEARNER_NAMES, Method

_VERSION = 1
CLINIC = "clinic"
"""The column that says which of several tables a row came from."""
_Read = Callable[[Any], Any]
"""From a flag's text or a TOML value to the field's value; ValueError says what is wanted."""


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("a text")
    return str(value)


def _path(value: Any) -> Path:
    return Path(_text(value))


def _paths(value: Any) -> tuple[Path, ...]:
    return tuple(map(_path, value if isinstance(value, list) else [value]))


def _names(value: Any) -> tuple[str, ...]:
    items = value if isinstance(value, list) else _text(value).split(",")
    return tuple(name for item in items if (name := _text(item).strip()))


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("true or false")
    return value


def _one_of(options: Collection[str]) -> _Read:
    def read(value: Any) -> str:
        if _text(value) not in options:
            raise ValueError(f"one of {', '.join(options)}")
        return str(value)

    return read


def _learners(value: Any) -> tuple[str, ...]:
    names = LEARNER_NAMES if value in ("all", ["all"]) else _names(value) or ("",)
    return tuple(dict.fromkeys(map(_one_of(LEARNER_NAMES), names)))


def _between(kind: type, low: float, high: float) -> _Read:
    def read(value: Any) -> Any:
        try:
            if low <= (number := kind(str(value))) <= high:
                return number
        except ValueError:
            pass
        raise ValueError(f"a {'whole ' * (kind is int)}number from {low:.10g} to {high:.10g}")

    return read


def _pairs(read: _Read) -> _Read:
    """From KEY=VALUE flags, or a TOML table. `svm.C` and `[grid.svm]` apply to one learner."""

    def pairs(value: Any) -> dict[str, Any]:
        if isinstance(value, list) and all(isinstance(v, str) and "=" in v for v in value):
            return {key.strip(): read(text) for key, text in (v.rsplit("=", 1) for v in value)}
        if not isinstance(value, dict):
            raise ValueError("NAME=VALUE")
        flat: dict[str, Any] = {}
        for key, item in value.items():
            inner = item.items() if isinstance(item, dict) else [("", item)]
            flat |= {f"{key}.{sub}" if sub else key: read(each) for sub, each in inner}
        return flat

    return pairs


def sex_codes(value: Any) -> dict[str, str]:
    pairs = _pairs(_text)(list(_names(value)) if isinstance(value, str) else value)
    codes = {key.lower()[:1]: code for key, code in pairs.items()}
    if codes.keys() != {"f", "m"} or codes["f"] == codes["m"]:
        raise ValueError("a value for each, such as f=0,m=1")
    return codes


def _setting(value: Any) -> Any:
    try:
        return (
            json.loads(value.lower().replace("none", "null")) if isinstance(value, str) else value
        )
    except ValueError:
        return value


def _settings(value: Any) -> list[Any]:
    return [
        _setting(each) for each in (value if isinstance(value, list) and value else _names(value))
    ]


def _option(default: Any, read: _Read, metavar: str, summary: str) -> Any:
    metadata = {"read": read, "metavar": metavar, "help": summary}
    if default == {}:
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


def _choice(options: Collection[str], summary: str) -> Any:
    return _option(next(iter(options)), _one_of(options), "|".join(options), summary)


def _switch(summary: str) -> Any:
    return _option(False, _flag, "", summary)


# ruff: noqa: RUF009  (`_option` returns a `field`)
# fmt: off
@dataclass(frozen=True)
class Recipe:
    table: Path | None = _option(None, _path, "TABLE", "CSV or xlsx, a row for each recording")
    more_tables: tuple[Path, ...] = _option(
        (), _paths, "TABLE", "other clinics' tables; each clinic is then held out in turn")
    label: str = _option("", _text, "COLUMN", "the column of classes")
    features: tuple[str, ...] = _option(
        (), _names, "A,B", "the input columns; `all` is every HRV feature in the table")
    covariates: tuple[str, ...] = _option(
        (), _names, "A,B", "inputs to add where the table has them, such as age,sex,bmi")
    positive: tuple[str, ...] = _option((), _names, "A,B", "cases' labels; the rest are controls")
    control: str | None = _option(None, _text, "LABEL", "the control class, if it is not plain")
    id: str | None = _option(None, _text, "COLUMN", "the column of people (default: by its name)")
    join: Path | None = _option(None, _path, "TABLE", "add another table's columns, by ID")
    where: Mapping[str, str] = _option(
        {}, _pairs(_text), "COLUMN=VALUE", "take only the rows that have this value")
    sex: Mapping[str, str] = _option({}, sex_codes, "CODES", "how sex is written: f=0,m=1")
    map: Mapping[str, str] = _option(
        {}, _pairs(_text), "COLUMN=NAME", "take a column for one of the device's features")
    five_minute_rest: bool = _switch("declare that mapped columns are five minutes at rest")
    detrend: float | None = _option(
        None, _between(float, 1, 1e5), "LAMBDA", "the detrending, if the table omits it")
    correction: str = _choice(CORRECTIONS, "how beats were corrected, if the table omits it")

    learner: tuple[str, ...] = _option(
        ("gpc-linear",), _learners, "NAME",
        f"one, several with commas, or `all`: {', '.join(LEARNER_NAMES)}")
    param: Mapping[str, Any] = _option({}, _pairs(_setting), "NAME=VALUE", "a learner's setting")
    tune: bool = _switch("search the learner's own grid, inside each fold")
    grid: Mapping[str, list[Any]] = _option({}, _pairs(_settings), "NAME=A,B", "a grid of your own")
    control_reference: bool = _switch("take SDNN and RMSSD as z-scores against the controls")
    outliers: str = _choice(method.OUTLIER_RULES, "reject outlying training rows")
    missing: str = _choice(method.MISSING_RULES, "fill blanks, pass them on, or drop their rows")
    scale: str = _choice(method.SCALINGS, "scale the features")
    select: str = _choice(method.SELECTIONS, "select features; `rank` is by each one's own AUC")
    keep: int | None = _option(None, _between(int, 1, 512), "N", "how many features to select")
    jitter: int = _option(0, _between(int, 0, 5000), "N", "noisy copies to add to each class")
    smote: bool = _switch("oversample the smaller classes")
    priors: bool = _switch("weigh each class by 1 - its share")
    calibrate: bool = _switch("make the score the share of such people who are cases")

    folds: int = _option(5, _between(int, 2, 100), "K", "folds, by person or by --group")
    group: str | None = _option(None, _text, "COLUMN", "hold out whole districts or clinics")
    repeats: int = _option(3, _between(int, 1, 100), "N", "times to repeat them")
    leave_one_out: bool = _switch("test one person, or one group, at a time instead")
    test_table: Path | None = _option(None, _path, "TABLE", "test on other people instead")
    outside: Path | None = _option(None, _path, "TABLE", "also test the finished bundle on this")
    outside_label: str = _option("", _text, "COLUMN", "its column of classes, if that differs")
    outside_where: Mapping[str, str] = _option(
        {}, _pairs(_text), "COLUMN=VALUE", "take only those of its rows that have this value")
    prevalence: float = _option(0.1, _between(float, 1e-4, 0.99), "SHARE", "for PPV and NPV")
    seed: int = _option(0, _between(int, 0, 10**9), "N", "for splits and learners")

    name: str | None = _option(None, _text, "NAME", "the model's name (default: from --out)")
    title: str = _option("", _text, "TEXT", "what it screens for, as the result shows it")
    wording: str = _choice(WORDINGS, "the advice that results carry")
    demonstration: bool = _switch("mark every result as a demonstration")
    credit: str = _option("", _text, "TEXT", "the data's origin, for the card")
    outside_results: str = _option("", _text, "TEXT", "tests that others ran, for the card")
    limits: str = _option("", _text, "TEXT", "known limits, for the card")
    # fmt: on

    @property
    def other_tables(self) -> dict[str, Path]:
        paths = {"join": self.join, "test_table": self.test_table, "outside": self.outside}
        return {key: path for key, path in paths.items() if path is not None}

    @property
    def input_paths(self) -> list[Path | None]:
        return [self.table, *self.more_tables, *self.other_tables.values()]

    def method_for(self, learner: str, referenced: tuple[int, ...]) -> Method:
        def own(settings: Mapping[str, Any]) -> dict[str, Any]:
            parts = {tuple(key.rpartition(".")[::2]): value for key, value in settings.items()}
            if stray := {owner for owner, _ in parts} - {"", *LEARNER_NAMES}:
                raise InputError(f"there is no learner {min(stray)!r}; write LEARNER.SETTING")
            return {name: value for (owner, name), value in parts.items() if owner in ("", learner)}

        if self.keep and self.select == "none":
            raise InputError("--keep needs a way to choose; add --select")
        return Method(
            learner, own(self.param), self.outliers, self.missing, self.scale, self.select,
            self.keep, self.jitter, self.smote, self.priors, self.tune, own(self.grid), referenced,
            self.seed,
        )  # fmt: skip


def make_recipe(path: Path | None, flags: Mapping[str, Any]) -> Recipe:
    """The recipe file, if any, with the flags that were given on top."""
    values = {}
    if path is not None:
        with errors_named_after(path):
            values = _read(_toml(path), str)
        values |= {k: path.parent / v for k, v in values.items() if isinstance(v, Path)}
        values["more_tables"] = tuple(path.parent / each for each in values.get("more_tables", ()))
    recipe = Recipe(**(values | _read(flags, lambda key: f"--{key.replace('_', '-')}")))
    if recipe.more_tables and not recipe.group:
        return replace(recipe, group=CLINIC, leave_one_out=True)
    return recipe


def _toml(path: Path) -> dict[str, Any]:
    try:
        data = {k.replace("-", "_"): v for k, v in tomllib.loads(read_text(path)).items()}
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML ({error}); mend that line") from None
    if data.pop("version", _VERSION) != _VERSION:
        raise InputError(f"the recipe's version is not {_VERSION}; update hrvscreen")
    return data


def _read(given: Mapping[str, Any], shown: Callable[[str], str]) -> dict[str, Any]:
    readers = {each.name: each.metadata["read"] for each in fields(Recipe)}
    values = {}
    for key, value in given.items():
        if key not in readers:
            hint = next(iter(get_close_matches(key, readers, 1)), None)
            cure = f"did you mean {hint}?" if hint else "see `hrvscreen-export train --help`"
            raise InputError(f"there is no setting {key!r}; {cure}")
        try:
            values[key] = readers[key](value)
        except ValueError as wanted:
            raise InputError(f"{shown(key)} cannot be {value!r}; give {wanted}") from None
    return values
