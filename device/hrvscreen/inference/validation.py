"""Judges a model by a clinic's own blood tests: does its score beat age alone?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hrvscreen.inference.auc import auc_of, gain_over, roc_curve
from hrvscreen.inference.model import BANDS
from hrvscreen.inference.validation_report import BandCount, Comparison, Validation

# Ours. With fewer people in either class, even a widened interval of the gain is too narrow.
FEWEST_IN_A_CLASS = 10
_ALPHA = 0.05
# To guess how many more people it takes, a new clinic starts from one case in ten.
_PRIOR_CASES, _PRIOR_PEOPLE = 0.5, 5


@dataclass(frozen=True)
class ScoredPerson:
    score: float
    band: str
    age: float
    is_high: bool | None
    """Whether the blood test of the same visit was high; None if none settled that."""


def validate(
    model: str, title: str, screened: Sequence[ScoredPerson], n_models: int = 1
) -> Validation:
    """Judge one model. The `n_models` that are judged together share the risk of a false claim."""
    tested = [person for person in screened if person.is_high is not None]
    cases = sum(bool(person.is_high) for person in tested)
    by_band = {band: [bool(p.is_high) for p in tested if p.band == band] for band in BANDS}
    bands = [BandCount(band, len(highs), sum(highs)) for band, highs in by_band.items()]
    share = (cases + _PRIOR_CASES) / (len(tested) + _PRIOR_PEOPLE)
    lacking = FEWEST_IN_A_CLASS - cases, FEWEST_IN_A_CLASS - (len(tested) - cases)
    more_people = math.ceil(max(lacking[0] / share, lacking[1] / (1 - share), 0))
    comparison = None if more_people else _compare(tested, _ALPHA / n_models)
    return Validation(model, title, len(screened), bands, more_people, comparison)


def _compare(tested: Sequence[ScoredPerson], alpha: float) -> Comparison:
    scores, ages = np.array([(person.score, person.age) for person in tested]).T
    is_high = np.array([person.is_high for person in tested], bool)
    return Comparison(
        auc_of(scores, is_high),
        auc_of(ages, is_high),
        gain_over(scores, ages, is_high, alpha=alpha),
        roc_curve(scores, is_high),
        roc_curve(ages, is_high),
    )
