"""The verdict on a model, in simulated clinics with and without a planted effect."""

import json
from dataclasses import replace

import pytest

from benchmarks.accuracy.validation import share_better
from benchmarks.support.simulated_clinic import simulated_clinic
from hrvscreen.inference.validation import ScoredPerson, validate
from hrvscreen.inference.validation_report import Validation


@pytest.mark.parametrize("kind", ["noise", "age and noise", "as good as age"])
@pytest.mark.parametrize(("people", "share"), [(40, 0.4), (150, 0.1)])
def test_with_no_effect_at_most_one_clinic_in_twenty_claims_one(kind, people, share):
    assert share_better(kind, people, share, 300) <= 0.05


def test_a_planted_effect_is_found():
    assert share_better("planted", 300, 0.1, 50) >= 0.9


def test_noise_does_not_win_where_the_cases_are_the_younger():
    clinics = (simulated_clinic("noise", 600, 0.3, seed) for seed in range(20))
    found = [validate("", "", [replace(p, age=120 - p.age) for p in each]) for each in clinics]
    assert sum(each.comparison.gain.low > 0 for each in found) >= 18
    assert sum(each.verdict == "better" for each in found) <= 1


@pytest.mark.parametrize(
    ("cases", "others", "more"), [(0, 0, 100), (5, 45, 50), (30, 9, 4), (10, 10, 0)]
)
def test_how_many_more(cases, others, more):
    people = [ScoredPerson(i / 99, "uncertain", 50, i < cases) for i in range(cases + others)]
    found = validate("", "", people)
    assert (found.more_people, found.verdict == "too_few") == (more, more > 0)


def test_few_blood_tests_are_warned_of():
    people = simulated_clinic("planted", 300, 0.2, 0)
    assert not validate("", "", people).warnings
    chosen = [p if p.score > 0.6 else replace(p, is_high=None) for p in people]
    found = validate("", "", chosen)
    assert f"Only {found.people} of the 300" in found.warnings[0]
    sent = json.loads(json.dumps(found.to_json(), allow_nan=False))
    assert json.loads(json.dumps(Validation.from_json(sent).to_json())) == sent
