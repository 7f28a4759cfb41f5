"""AUCs and their paired gains, against scikit-learn and against simulated studies."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from hrvscreen.inference.auc import auc_of, gain_over, roc_curve


@pytest.mark.parametrize("seed", range(10))
def test_the_area_is_scikit_learns_also_with_ties(seed):
    random = np.random.default_rng(seed)
    is_case = np.arange(60) < random.integers(2, 58)
    scores, others = random.normal(is_case, 1, (2, 60)).round(seed % 2)
    found, true = auc_of(scores, is_case), roc_auc_score(is_case, scores)
    assert 0 <= found.low < found.value == pytest.approx(true)
    gain = gain_over(scores, others, is_case).value
    assert gain == pytest.approx(true - roc_auc_score(is_case, others))
    across, up = np.array(roc_curve(scores, is_case, 200)).T
    assert np.trapezoid(up, across) == pytest.approx(true, abs=0.002)


def test_a_small_perfect_study_is_not_certain():
    assert auc_of(np.arange(20.0), np.arange(20) >= 10).low < 0.85


@pytest.mark.parametrize("cases", [10, 40])
def test_the_interval_of_a_gain_holds_the_truth(cases):
    random, is_case = np.random.default_rng(cases), np.arange(150) < cases
    gains = [gain_over(*random.normal(0.7 * is_case, 1, (2, 150)), is_case) for _ in range(500)]
    assert 0.93 <= np.mean([gain.low <= 0 <= gain.high for gain in gains]) <= 0.99
