"""From the bundle's inputs to a source model's, which may drop some and code others its own way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.inference.inputs import SEXES, YES_NO
from hrvscreen_export.cohort.cells import SEX_CURE, is_sex_header, one_means
from hrvscreen_export.cohort.columns import InputColumn, check_distinct, named
from hrvscreen_export.sources.categories import OTHER, Categories, categories_of
from hrvscreen_export.sources.input_names import own_names
from hrvscreen_export.sources.scikit_steps import leading_parts
from hrvscreen_export.sources.spec import Spec, unsupported

_SEX_WORDS = {**SEXES, "w": 0.0, "woman": 0.0, "man": 1.0}
_ANSWERS = {**YES_NO, "0": 0.0, "1": 1.0}


@dataclass(frozen=True)
class InputMapping:
    model: Any
    columns: list[InputColumn]
    """The bundle's inputs."""
    sources: list[int | None]
    """For each of the model's inputs, the bundle's that supplies it; None if it is dropped."""
    codes: Mapping[int, tuple[float, float]]
    """For the model's inputs of two values, the numbers that stand for the device's 0 and 1."""
    categories: Categories

    @property
    def two_valued(self) -> list[int]:
        """The places of the bundle's inputs that are always 0 or 1."""
        return sorted({source for i in self.codes if (source := self.sources[i]) is not None})

    def steps(self) -> list[Spec]:
        """The steps that select and recode the inputs, to go in front of the model's own."""
        picked, factor, offset = self._arithmetic()
        select = [{"step": "select", "columns": picked}]
        rescale = [{"step": "rescale", "factor": factor, "offset": offset}]
        is_plain = self.sources == list(range(len(self.sources)))
        return ([] if is_plain else select) + (rescale if self.codes else [])

    def span(self, own: Floats) -> Floats:
        """A range of the model's inputs, as one of the bundle's."""
        span = own[:, [self.sources.index(i) for i in range(len(self.columns))]]
        span[:, self.two_valued] = [[0], [1]]
        return span

    def rows(self, x: Floats) -> Any:
        """The bundle's rows as the model's library takes them."""
        picked, factor, offset = self._arithmetic()
        is_dropped = [source is None for source in self.sources]
        return self.frame(np.where(is_dropped, 1.0, x[:, picked] * factor + offset))

    def frame(self, x: Floats) -> Any:
        """Rows of the model's own inputs, with their names, and categories in place of numbers."""
        import pandas as pd

        if not ((names := own_names(self.model)) or self.categories):
            return x
        frame = pd.DataFrame(x, columns=names or None)
        is_xgboost = type(leading_parts(self.model)[0]).__name__ == "XGBClassifier"
        for i, known in self.categories.items():
            places = np.ceil(x[:, i].astype(np.float32) - 0.5).clip(0, len(known) - 1).astype(int)
            values = [known[place] for place in places]
            frame[frame.columns[i]] = pd.Categorical(values, known) if is_xgboost else values
        return frame

    def _arithmetic(self) -> tuple[np.ndarray, Floats, Floats]:
        zero, one = np.array([self.codes.get(i, (0, 1)) for i in range(len(self.sources))], float).T
        return np.array([source or 0 for source in self.sources]), one - zero, zero


def map_inputs(
    model: Any, names: Sequence[str | None], sex: Mapping[str, str], notes: list[str]
) -> InputMapping:
    """Map the named inputs to the model's. `sex` says how `f` and `m` were written in training."""
    categories, own = categories_of(model), own_names(model) or [""] * len(names)
    columns: list[InputColumn] = []
    sources: list[int | None] = []
    codes = {}
    for i, name in enumerate(names):
        if name is None:
            sources.append(None)
            continue
        is_sex = is_sex_header(name) and (i in categories or bool(sex))
        column = InputColumn("sex", "sex") if is_sex else named(name, {})
        if column.name == "sex":
            if found := _sex_codes(own[i] or name, categories.get(i), sex, notes):
                codes[i] = found
        elif i in categories:
            codes[i] = _answer_codes(name, categories[i])
        if not (column in columns and column.name == "sex" and i in codes):
            columns.append(column)
        sources.append(columns.index(column))
    check_distinct(columns)
    if sex and not any(column.name == "sex" for column in columns):
        raise InputError("--sex is given, and no input is named sex; name it in --features")
    return InputMapping(model, columns, sources, codes, categories)


def _sex_codes(
    header: str, known: Sequence[Any] | None, told: Mapping[str, str], notes: list[str]
) -> tuple[float, float] | None:
    """The model's codes for female and male; None where nothing says they are not the device's."""
    if known is not None and (places := _places(known, _SEX_WORDS)):
        return places
    if one := one_means(header):
        told = {"f": str(int(one == "f")), "m": str(int(one == "m"))}
    if known is None and not told:
        notes.append(
            "The device gives sex as 0 for female and 1 for male. If the model was trained on "
            "other codes, give them: --sex f=2,m=1."
        )
        return None
    if known is None:
        try:
            return float(told["f"]), float(told["m"])
        except ValueError:
            raise InputError(f"the model takes sex as a number; {SEX_CURE}") from None
    words = {_text(code): float(which == "m") for which, code in told.items()}
    if places := _places(known, words):
        return places
    raise InputError(f"the model has sex as {_listed(known)}; {SEX_CURE}")


def _answer_codes(name: str, known: Sequence[Any]) -> tuple[float, float]:
    places = _places(known, _ANSWERS)
    if places is None or sum(_text(each) not in ("nan", "none") for each in known) > 2:
        cure = "keep only sex and yes-or-no answers as categories"
        unsupported(f"the category {name} ({_listed(known)})", cure)
    return places


def _places(known: Sequence[Any], words: Mapping[str, float]) -> tuple[float, float] | None:
    """Where the device's 0 and 1 stand among the categories, if each is there exactly once."""
    found = [[i for i, each in enumerate(known) if words.get(_text(each)) == k] for k in (0, 1)]
    if OTHER in known and (any(found) or len(known) == 1):
        found = [places or [known.index(OTHER)] for places in found]
    return (found[0][0], found[1][0]) if all(len(places) == 1 for places in found) else None


def _text(category: Any) -> str:
    text = str(category).strip().casefold().removesuffix(".0")
    return {"true": "1", "false": "0"}.get(text, text)


def _listed(known: Sequence[Any]) -> str:
    return printable(", ".join(str(each) or "another value" for each in known), 80)
