"""What the analysis knows of a person. It never sees who they are."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NotRequired, Self, TypedDict, cast

from hrvscreen.care.questions import COVARIATES, checked, given_in, is_within
from hrvscreen.care.readings import body_mass_index, readings_in
from hrvscreen.errors import InputError

# Schema 1 gives these answers places of their own. All others go under `answers`.
_FIELDS = ("age", "sex", "beta_blocker", "pacemaker")
_COVARIATES = ("bmi", "diabetes_years", "glucose")
# Wide, since many people know their age only roughly.
_CHILDBEARING_YEARS = (10, 60)


class PersonJson(TypedDict):
    age: float | None
    sex: str | None
    beta_blocker: bool
    pacemaker: bool
    covariates: dict[str, float]
    answers: NotRequired[dict[str, Any]]


@dataclass(frozen=True)
class Person:
    """Describes whom a recording is of, for the norms, the models and the rules.

    Args:
        age: In years. Without it there are no percentiles and no band.
        sex: `"f"` or `"m"`.
        beta_blocker: Whether they take one, which changes HRV.
        pacemaker: Whether they have one. HRV is then not interpreted.
        covariates: Further inputs of a model by name, such as `bmi`.
        answers: Any other answers of a visit by name, such as `known_diabetes`.

    Raises:
        InputError: If a value is not plausible.

    >>> Person(age=55, sex="f", covariates={"bmi": 27.5}).model_inputs["bmi"]
    27.5
    """

    age: float | None = None
    sex: str | None = None
    beta_blocker: bool = False
    pacemaker: bool = False
    covariates: Mapping[str, float] = field(default_factory=dict)
    answers: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checked({**self.answers, **{name: getattr(self, name) for name in _FIELDS}})
        if not isinstance(self.covariates, Mapping) or not all(
            map(_is_number, self.covariates.values())
        ):
            raise InputError("the covariates are not understood; give each a name and a number")

    @classmethod
    def of(cls, covariates: Mapping[str, Any] | None = None, **given: Any) -> Self:
        """From answers by their names in `QUESTIONS`."""
        answers = given_in(covariates, **given)
        fields = {name: answers.pop(name) for name in _FIELDS if name in answers}
        numbers = {name: answers.pop(name) for name in _COVARIATES if _is_number(answers.get(name))}
        return cls(**fields, covariates=numbers, answers=answers)

    def changed(self, covariates: Mapping[str, Any] | None = None, **given: Any) -> Self:
        """With these answers in place of the earlier. `covariates` replaces all of its kind."""
        kept = self if covariates is None else replace(self, covariates={})
        return self.of(**known(kept.to_json()) | given_in(covariates, **given))

    @property
    def model_inputs(self) -> dict[str, Any]:
        """Yes is 1 to a model, and no is 0. A meter's LO or HI is no number."""
        answers = known(self.to_json())
        inputs = {name: answers.get(name) for name in COVARIATES} | {**self.covariates}
        inputs["bmi"] = body_mass_index(readings_in(answers))
        return {
            name: float(value) if isinstance(value, bool) else value
            for name, value in inputs.items()
            if name == "sex" or not isinstance(value, str)
        }

    def to_json(self) -> PersonJson:
        return cast(PersonJson, {k: v for k, v in asdict(self).items() if v or k != "answers"})


def _is_number(value: object) -> bool:
    return is_within(value, -1e9, 1e9)


def known(person: PersonJson) -> dict[str, Any]:
    """Every answer by its name."""
    fields = {name: value for name, value in person.items() if name in _FIELDS}
    return fields | person["covariates"] | person.get("answers", {})


def may_be_pregnant(answers: Mapping[str, Any]) -> bool:
    low, high = _CHILDBEARING_YEARS
    age = answers.get("age")
    return answers.get("sex") != "m" and (age is None or low <= age <= high)
