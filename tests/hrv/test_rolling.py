import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.ndimage import convolve1d, rank_filter

from hrvscreen.hrv.rolling import quartile_deviation, running_count, running_quantile
from hrvscreen.hrv.spline import spline

LENGTHS = (1, 2, 3, 4, 5, 10, 11, 12, 33, 90, 91, 400, 2500)
WIDTHS = (1, 2, 3, 11, 50, 91)


@pytest.mark.parametrize("length", LENGTHS)
def test_the_quantiles_are_scipys(length):
    values = np.random.default_rng(length).normal(800, 50, 2 * length).round()[::2]

    def theirs(share, width):
        size = min(width, length)
        return rank_filter(values.copy(), round(share * (size - 1)), size=size, mode="mirror")

    for width in WIDTHS:
        for share in (0, 0.3, 0.5, 1):
            assert np.array_equal(running_quantile(values, share, width), theirs(share, width))
        deviation = (theirs(0.75, width) - theirs(0.25, width)) / 2
        assert np.array_equal(quartile_deviation(values, width), deviation)


@pytest.mark.parametrize("length", LENGTHS)
def test_the_counts_are_scipys(length):
    for share in (0, 0.3, 1):
        marks = np.random.default_rng(length).random(length) < share
        for width in WIDTHS:
            theirs = convolve1d(marks.astype(float), np.ones(width), mode="constant")
            assert np.array_equal(running_count(marks, width), theirs)


def test_nothing_gives_nothing():
    assert len(running_quantile(np.empty(0), 0.5, 11)) == 0
    assert len(running_count(np.empty(0, bool), 11)) == 0


@pytest.mark.parametrize("length", LENGTHS[3:])
def test_the_spline_is_scipys_however_uneven_its_knots(length):
    dice = np.random.default_rng(length)
    x, y = np.cumsum(10 ** dice.uniform(-1, 2, length)), dice.normal(800, 50, length)
    at = np.linspace(x[0], x[-1], 4 * length)
    assert spline(x, y, at) == pytest.approx(CubicSpline(x, y, bc_type="natural")(at), abs=1e-7)


def test_the_daemon_does_not_load_scipy():
    check = "import sys, hrvscreen.daemon.service; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
