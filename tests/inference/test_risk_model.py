import csv
import gzip
from itertools import product

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from hrvscreen.errors import InputError
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.sentences import SHARE, one_in
from hrvscreen.inference.shipped import RISK_MODEL

PERSON = {"age": 55, "sex": "m", "bmi": 24, "mean_hr": 75}


@pytest.fixture(scope="module")
def risk():
    return ModelLibrary(None).load(RISK_MODEL)


@pytest.mark.parametrize(("score", "n"), [(0.11, 9), (0.5, 2), (0.013, 77), (1, 1), (0, 1000)])
def test_one_in(score, n):
    assert one_in(score) == n


def test_the_score_is_worded_as_a_share(risk):
    prediction = risk.predict(PERSON)
    assert risk.share_text(prediction.score) == SHARE.format(n=round(1 / prediction.score))
    assert "orders the queue" in prediction.evidence
    assert ModelLibrary().load("t2dm-gpc").share_text(0.1) is None


@pytest.mark.parametrize("name", PERSON)
def test_every_input_is_required(risk, name):
    with pytest.raises(InputError, match=f"needs {name}"):
        risk.predict(PERSON | {name: None})


def test_every_adult_gets_a_modest_score_that_never_falls_with_age_size_or_pulse(risk):
    axes = ([*range(20, 90, 4), 120], "fm", [10, *range(15, 36), 80], [30, 60, 75, 90, 105, 220])
    people = [dict(zip(PERSON, each, strict=True)) for each in product(*axes)]
    scores = risk.outputs(people)[:, 1].reshape([len(axis) for axis in axes])
    assert 0.003 < scores.min() < 0.02 and 0.15 < scores.max() < 0.4
    assert all(np.diff(scores, axis=axis).min() > -1e-12 for axis in (0, 2, 3))
    assert risk.predict(PERSON | {"age": 22, "bmi": 19}).band == "lower"
    assert risk.predict(PERSON | {"age": 60, "bmi": 30}).band == "higher"


@pytest.mark.parametrize(
    ("name", "label", "least"),
    [
        ("india_ahs2014", "high_fasting_glucose", 0.70),
        ("bangladesh_diahealth", "undiagnosed", 0.57),
    ],
)
def test_it_ranks_and_counts_real_people(risk, public_data, name, label, least):
    with gzip.open(public_data / f"cohorts/{name}.csv.gz", "rt") as file:
        rows = [r for r in csv.DictReader(file) if r["plausible"] == "1" != r.get("diagnosed")]
    headers = dict(zip(PERSON, ("age", "male", "bmi", "pulse_bpm"), strict=True))
    scores = risk.outputs([{k: row[h] for k, h in headers.items()} for row in rows])[:, 1]
    is_case = np.array([float(row[label]) == 1 for row in rows])
    wins = mannwhitneyu(scores[is_case], scores[~is_case]).statistic
    assert wins / is_case.sum() / (~is_case).sum() > least
    assert scores.mean() == pytest.approx(is_case.mean(), rel=0.15)
