"""A classifier from a bundle: checks itself as it loads, and checks the values that it is given.

The keys of a bundle's content:

- `kind` is `classifier`; `hierarchy.py` reads the other kind.
- `name`, `title`, `evidence`, `advice`, `cautions`, `bands` and `demonstration` are what results
  say. `learner` and `figures` describe the model.
- `base_rate` and `share` are optional: a calibrated model's share of cases, and its sentence for
  "1 in N".
- `definitions` has the features' version, and the options to compute them with.
- `inputs` are in the estimator's order. A `referenced` one is replaced by its z-score in the norms.
- `classes` are the outputs, and `positive` those that make up the score.
- `estimator` has `steps`, a `family` and a `link`. An array has `type`, `shape` and `base64`.
- `test_vectors` are rows with the training library's answers, which every load must reproduce.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.care.facts import ADULT_AGE
from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import DEFINITIONS_VERSION, FEATURES, Options
from hrvscreen.hrv.norms import Norms, default_norms
from hrvscreen.i18n import CodedMessage
from hrvscreen.inference import sentences
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.consistency import check_consistent
from hrvscreen.inference.estimator import Estimator
from hrvscreen.inference.families import MAX_CLASSES
from hrvscreen.inference.inputs import Input, Value
from hrvscreen.inference.preprocessing import MAX_COLUMNS
from hrvscreen.inference.result_types import PredictionJson

BANDS = ("lower", "uncertain", "higher")
MAX_VECTORS = 12
MAX_TOLERANCE = 1e-5
# With more than this share of its inputs missing, a model would mostly be repeating its prior.
MOST_MISSING = 0.5
_MIN_VECTORS = 4
_MAX_FIGURES = 32

Values = Mapping[str, Value]


@dataclass(frozen=True)
class Prediction:
    """One person's result. What is the same for everyone stays on the model that gave it."""

    source: "Model"
    score: float
    band: str
    flags: tuple[CodedMessage, ...]
    scores: dict[str, float]
    """Each class's output. `score` is the sum of the positive classes'."""

    @property
    def model(self) -> str:
        return self.source.name

    @property
    def evidence(self) -> str:
        return self.source.evidence

    def to_json(self) -> PredictionJson:
        return {
            "model": self.model,
            "score": self.score,
            "band": self.band,
            "evidence": self.evidence,
            "advice": self.source.advice[self.band],
            "checksum": self.source.checksum,
            "title": self.source.title,
            "demonstration": self.source.demonstration,
            "flags": [flag.to_json() for flag in self.flags],
            "scores": self.scores,
        }


class Model:
    def __init__(self, content: Section, checksum: str) -> None:
        self.checksum = checksum
        self.name = content.name("name")
        self.title = content.text("title")
        self.evidence = content.text("evidence")
        self.demonstration = content.flag("demonstration")
        self.base_rate = content.number("base_rate", 0, 1) if content.has("base_rate") else None
        """Where the score is calibrated, the share of cases among those it learned from."""
        self._share = content.text("share") if content.has("share") else None
        self._learner = content.text("learner")
        self.advice = {band: content.section("advice").text(band) for band in BANDS}
        self._cautions = _read_cautions(content)
        self._figures = _read_figures(content)
        self._lower_below = content.section("bands").number("lower_below")
        self._higher_above = content.section("bands").number("higher_above", self._lower_below)
        self.classes = content.texts("classes", MAX_CLASSES)
        self.positive = content.texts("positive", MAX_CLASSES)
        if not set() < set(self.positive) < set(self.classes):
            content.refuse("positive", "does not name some, but not all, of the classes")
        self.columns = tuple(map(Input.read, content.sections("inputs", MAX_COLUMNS)))
        """The estimator's inputs, in its order. `inputs` adds age and sex where norms need them."""
        if not 0 < len(self.columns) == len({column.name for column in self.columns}):
            content.refuse("inputs", "are missing, or repeat a name")
        self._uses_norms = any(column.referenced for column in self.columns)
        self.inputs = self._all_inputs()
        self.options = _read_options(content.section("definitions"), self.columns)
        self._estimator = Estimator(content.section("estimator"), len(self.columns))
        if not len(self.classes) == len(set(self.classes)) == self._estimator.n_classes:
            content.refuse("classes", "do not match the estimator's outputs")
        self._check_vectors(content.section("test_vectors"))

    def _all_inputs(self) -> tuple[Input, ...]:
        inputs = {column.name: column for column in self.columns}
        for name in ("age", "sex") if self._uses_norms else ():
            if name not in inputs or not inputs[name].required:
                inputs[name] = Input.named(
                    name, column=inputs[name].column if name in inputs else ""
                )
        return tuple(inputs.values())

    def _check_vectors(self, part: Section) -> None:
        rows = part.floats("inputs", None, len(self.columns), finite=False)
        if not _MIN_VECTORS <= len(rows) <= MAX_VECTORS:
            part.refuse("inputs", f"are not {_MIN_VECTORS} to {MAX_VECTORS} rows")
        expected = part.floats("outputs", len(rows), len(self.classes))
        tolerance = part.number("tolerance", 0, MAX_TOLERANCE)
        outputs = self._estimator(rows)
        if not ((outputs >= expected - tolerance) & (outputs <= expected + tolerance)).all():
            raise InputError("the model fails its own test vectors here; export it again")

    def missing(self, values: Values) -> list[str]:
        """The names of the absent inputs that prevent a prediction."""
        absent = [each for each in self.inputs if _is_absent(values.get(each.name))]
        n_absent = sum(_is_absent(values.get(each.name)) for each in self.columns)
        too_many = n_absent > MOST_MISSING * len(self.columns)
        return [each.name for each in absent if each.required or too_many]

    def predict(self, values: Values, norms: Norms | None = None) -> Prediction:
        norms = norms or default_norms()
        row = self._row(values, norms)
        check_consistent(values)
        scores = dict(zip(self.classes, self._evaluate(row[None])[0].tolist(), strict=True))
        score = sum(value for name, value in scores.items() if name in self.positive)
        band = BANDS[(score >= self._lower_below) + (score > self._higher_above)]
        return Prediction(self, score, band, self._flags(values, row, norms), scores)

    def share_text(self, score: float) -> str | None:
        """The score in words, for a model that has a sentence for it."""
        return self._share and self._share.replace("{n}", str(sentences.one_in(score)))

    def outputs(self, people: Sequence[Values], norms: Norms | None = None) -> Floats:
        """Each class's output for many sets of values at once, with no band and no flags."""
        return self._evaluate(np.array([self._row(v, norms or default_norms()) for v in people]))

    def _row(self, values: Values, norms: Norms) -> Floats:
        age = Input.named("age").number(values.get("age"))
        if age < ADULT_AGE:
            raise InputError(f"there is no prediction under {ADULT_AGE} years; screen adults only")
        numbers = {each.name: each.number(values.get(each.name)) for each in self.inputs}
        if missing := self.missing(numbers):
            raise InputError(f"{self.name} needs {', '.join(missing)}; give a value for each")
        row = np.array([numbers[column.name] for column in self.columns])
        for i, column in enumerate(self.columns):
            if column.referenced and not math.isnan(row[i]):
                row[i] = norms.z(column.name, row[i], age, "fm"[int(numbers["sex"])])
        return row

    def _evaluate(self, rows: Floats) -> Floats:
        if not np.isfinite(outputs := self._estimator(rows)).all():
            raise InputError(f"{self.name} has no answer for these values; check them")
        return outputs

    def _flags(self, values: Values, row: Floats, norms: Norms) -> tuple[CodedMessage, ...]:
        flags = [CodedMessage("demonstration", sentences.DEMONSTRATION)] * self.demonstration
        flags += [CodedMessage(code, sentences.CAUTIONS[code]) for code in self._cautions]
        pairs = list(zip(self.columns, row, strict=True))
        if far := [column.name for column, number in pairs if column.is_far(number)]:
            flags.append(CodedMessage("out_of_range", sentences.FAR_FROM_TRAINING, ", ".join(far)))
        if absent := [column.name for column, number in pairs if math.isnan(number)]:
            flags.append(CodedMessage("input_missing", sentences.INPUT_MISSING, ", ".join(absent)))
        if self._uses_norms and not norms.covers(Input.named("age").number(values["age"])):
            flags.append(CodedMessage("age_outside_norms", sentences.OUTSIDE_NORMS))
        return tuple(flags)

    def describe(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": "classifier",
            "title": self.title,
            "demonstration": self.demonstration,
            "evidence": self.evidence,
            "cautions": [sentences.CAUTIONS[code] for code in self._cautions],
            "learner": self._learner,
            "calibrated": self.base_rate is not None,
            "checksum": self.checksum,
            "inputs": [asdict(each) for each in self.inputs],
            "automatic": all(each.measured for each in self.inputs if each.required),
            "options": asdict(self.options),
            "classes": list(self.classes),
            "positive": list(self.positive),
            "bands": {"lower_below": self._lower_below, "higher_above": self._higher_above},
            "advice": self.advice,
            "figures": self._figures,
        }


def _is_absent(value: Value) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _read_cautions(content: Section) -> tuple[str, ...]:
    codes = content.texts("cautions", len(sentences.CAUTIONS))
    if not set(codes) <= sentences.CAUTIONS.keys():
        content.refuse("cautions", "hold one that this version does not know")
    return codes


def _read_figures(content: Section) -> dict[str, dict[str, float]]:
    return {
        part.text("name"): {key: part.number(key) for key in ("value", "low", "high")}
        for part in content.sections("figures", _MAX_FIGURES)
    }


def _read_options(part: Section, columns: Sequence[Input]) -> Options:
    version = part.integer("version", 1, 2**31)
    if version != DEFINITIONS_VERSION and any(column.name in FEATURES for column in columns):
        raise InputError(
            f"the model was trained on feature definitions version {version}, and this software "
            f"has version {DEFINITIONS_VERSION}; compute the features and train it again"
        )
    return Options(part.number("detrend") if part.has("detrend") else None, part.text("correction"))
