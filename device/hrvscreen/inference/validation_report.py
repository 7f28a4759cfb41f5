"""How a model fared in this clinic, and the words for that. Light: it imports no numpy."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Literal, Self

from hrvscreen.i18n import N_, _
from hrvscreen.inference.estimates import Estimate
from hrvscreen.json_types import Json

Verdict = Literal["too_few", "no_better", "better"]
Curve = Sequence[tuple[float, float]]

_VERDICTS: dict[Verdict, str] = {
    "too_few": N_("Too few people yet"),
    "no_better": N_("No better than age here"),
    "better": N_("Better than age here"),
}
# Ours. Staff test those who look ill, so the fewer are tested, the less they stand for the rest.
_ENOUGH_TESTED = 0.7
# Ours. While the gain's interval reaches above this, a useful gain is not ruled out.
_USEFUL_GAIN = 0.05


@dataclass(frozen=True)
class BandCount:
    band: str
    people: int
    cases: int

    @property
    def share(self) -> float | None:
        return self.cases / self.people if self.people else None


@dataclass(frozen=True)
class Comparison:
    auc: Estimate
    age_auc: Estimate
    gain: Estimate
    """The model's AUC less that of age, on the same people."""
    roc: Curve
    age_roc: Curve


@dataclass(frozen=True)
class Validation:
    model: str
    title: str
    screened: int
    """The people whom it scored, with a blood test or without."""
    bands: Sequence[BandCount]
    more_people: int
    """About how many more must be tested before there is a `comparison`."""
    comparison: Comparison | None
    in_use: bool = False

    @property
    def people(self) -> int:
        return sum(band.people for band in self.bands)

    @property
    def cases(self) -> int:
        return sum(band.cases for band in self.bands)

    @property
    def verdict(self) -> Verdict:
        if not (found := self.comparison):
            return "too_few"
        # Where the cases are the younger, even a coin would beat age.
        return "better" if found.gain.low > 0 and found.auc.low > 0.5 else "no_better"

    @property
    def headline(self) -> str:
        return _(_VERDICTS[self.verdict])

    @property
    def advice(self) -> str:
        if not self.comparison:
            text = _("About {count} more people need this score and a blood test at one visit.")
            return text.format(count=self.more_people)
        if self.verdict == "better":
            return _("It helps to choose whom to test first. Only a blood test can tell.")
        if self.comparison.gain.high > _USEFUL_GAIN:
            return _("Do not rely on it. More people may change this answer.")
        return _("Do not rely on it. Age tells you as much.")

    @property
    def counts(self) -> str:
        text = _("People tested: {people}. With high sugar: {cases}.")
        return text.format(people=self.people, cases=self.cases)

    @property
    def warnings(self) -> list[str]:
        if self.people >= _ENOUGH_TESTED * self.screened:
            return []
        text = _(
            "Only {people} of the {screened} screened had a clear blood test, so these figures "
            "may be biased. Test people in every band."
        )
        return [text.format(people=self.people, screened=self.screened)]

    def to_json(self) -> Json:
        figures = dict.fromkeys(Comparison.__annotations__)
        return {
            "model": self.model,
            "title": self.title,
            "in_use": self.in_use,
            "verdict": self.verdict,
            "message": f"{self.headline}. {self.advice}",
            "screened": self.screened,
            "people": self.people,
            "cases": self.cases,
            "more_people": self.more_people,
            "bands": [asdict(band) | {"share": band.share} for band in self.bands],
            "warnings": self.warnings,
            **(asdict(self.comparison) if self.comparison else figures),
        }

    @classmethod
    def from_json(cls, data: Json) -> Self:
        bands = [BandCount(each["band"], each["people"], each["cases"]) for each in data["bands"]]
        found = None
        if data["auc"]:
            auc, age_auc, gain = (Estimate(**data[name]) for name in ("auc", "age_auc", "gain"))
            found = Comparison(auc, age_auc, gain, data["roc"], data["age_roc"])
        about = data["model"], data["title"], data["screened"]
        return cls(*about, bands, data["more_people"], found, data["in_use"])
