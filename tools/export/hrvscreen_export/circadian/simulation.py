"""A simulated 24-hour cohort, with effects planted at known hours or with none.

The effects are large and arbitrary. They test the method, and say nothing of real disease.
"""

from collections.abc import Mapping

import numpy as np
from scipy.spatial import KDTree

from hrvscreen.arrays import Floats
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.features import compute_features
from hrvscreen.hrv.series import NNSeries
from hrvscreen.inference.hierarchy_stages import WINDOWS_AN_HOUR
from hrvscreen.screening.long.circadian import SLOWEST_HOUR
from hrvscreen.screening.measurement import WINDOW_S
from hrvscreen_export.circadian.cube import PAPER_FEATURES, Cube

PLANTED_HOURS = {
    "diabetes": 18,
    "complications": 12,
    "can-only": 6,
    "further-simple": 21,
    "further-deep": 21,
}
# Hour: the ejection fractions at which the groups part.
PLANTED_CUTOFFS = {3: (40,), 15: (35, 50)}

# Each kind of person: how many, and their conditions.
KINDS: Mapping[str, tuple[int, set[str]]] = {
    "no-diabetes": (18, set()),
    "no-complications": (12, {"diabetes"}),
    "can-only": (18, {"diabetes", "can"}),
    "neuropathy": (12, {"diabetes", "can", "neuropathy"}),
    "nephropathy": (10, {"diabetes", "can", "nephropathy"}),
    "both": (10, {"diabetes", "can", "neuropathy", "nephropathy"}),
}
_CONDITIONS = ("diabetes", "can", "neuropathy", "nephropathy")

# A state is the logarithm of the mean interval, and of the SD in the HF, LF and VLF bands, in ms.
_BANDS_HZ = ((0.2, 0.32), (0.06, 0.13), (0.004, 0.035))
_USUAL = np.log([850, 16, 22, 26])
_NIGHT_RISE = np.array([0.09, 0.25, 0.1, 0.05])
_BETWEEN_PEOPLE = np.array([0.05, 0.15, 0.15, 0.15])
_BETWEEN_WINDOWS = np.array([0.03, 0.12, 0.12, 0.12])
_BEAT_NOISE_MS = 3
_LOST_HOURS = 0.03
_LOST_WINDOWS = 0.03
# Measuring every window would take minutes. So many are measured, and each of the others takes
# the features of the one whose state is nearest.
_MEASURED_WINDOWS = 1600


def simulate_cohort(
    *, planted: bool, seed: int, measured: int = _MEASURED_WINDOWS
) -> tuple[Cube, dict[str, list[int]]]:
    """The features, and each person's conditions and ejection fraction."""
    rng = np.random.default_rng(seed)
    people = [conditions for count, conditions in KINDS.values() for _ in range(count)]
    lvef = rng.permutation(np.resize(np.arange(20, 71), len(people)))
    states = np.array([_day(rng) for _ in people])
    if planted:
        states += np.array([_effects(*person) for person in zip(people, lvef, strict=True)])
    values = _features(states, measured, rng)
    values[rng.random(values.shape[:2]) < _LOST_HOURS] = np.nan
    values[rng.random(values.shape[:3]) < _LOST_WINDOWS] = np.nan
    facts = {name: [int(name in person) for person in people] for name in _CONDITIONS}
    cube = Cube(
        people=tuple(f"sim{number:03d}" for number in range(1, len(people) + 1)),
        hours=tuple(range(24)),
        features=PAPER_FEATURES,
        values=values,
        simulated=True,
    )
    return cube, {**facts, "lvef": lvef.tolist()}


def simulate_recording(kind: str, seed: int) -> Floats:
    """The intervals in ms, from midnight to midnight, of a new person with the planted effects."""
    rng = np.random.default_rng(seed)
    states = _day(rng) + _effects(KINDS[kind][1], lvef=60)
    return np.concatenate([_intervals(state, rng) for state in states.reshape(-1, len(_USUAL))])


def _day(rng: np.random.Generator) -> Floats:
    time_h = (np.arange(24 * WINDOWS_AN_HOUR).reshape(24, -1, 1) + 0.5) / WINDOWS_AN_HOUR
    rhythm = _NIGHT_RISE * np.cos(2 * np.pi * (time_h - SLOWEST_HOUR) / 24)
    own = rng.normal(_USUAL, _BETWEEN_PEOPLE)
    return np.asarray(own + rhythm + rng.normal(0, _BETWEEN_WINDOWS, rhythm.shape))


def _effects(conditions: set[str], lvef: int) -> Floats:
    (night, (low,)), (afternoon, (first, last)) = PLANTED_CUTOFFS.items()
    kidneys, nerves = "nephropathy" in conditions, "neuropathy" in conditions
    planted = [
        ("diabetes" in conditions, PLANTED_HOURS["diabetes"], (0, -0.7, -0.7, 0)),
        ("can" in conditions, PLANTED_HOURS["complications"], (0, 0, -0.7, -0.7)),
        (conditions == {"diabetes", "can"}, PLANTED_HOURS["can-only"], (0, -0.8, -0.8, -0.8)),
        (kidneys, PLANTED_HOURS["further-deep"], (0, -0.8, 0, 0)),
        (kidneys and nerves, PLANTED_HOURS["further-deep"], (0, 0, -0.8, 0)),
        (lvef <= low, night, (-0.3, 0, 0, 0)),
        (first < lvef <= last, afternoon, (0, 1.0, 0, 0)),
    ]
    effects = np.zeros((24, 1, len(_USUAL)))
    for applies, hour, change in planted:
        effects[hour] += np.multiply(applies, change)
    return effects


def _intervals(state: Floats, rng: np.random.Generator) -> Floats:
    """Exactly five minutes of intervals."""
    mean_ms, *spreads_ms = np.exp(state)
    count = round(1000 * WINDOW_S / mean_ms)
    freq_hz = np.fft.rfftfreq(count, WINDOW_S / count)
    rr_ms = rng.normal(0, _BEAT_NOISE_MS, count)
    for (low, high), spread_ms in zip(_BANDS_HZ, spreads_ms, strict=True):
        band = np.fft.rfft(rng.normal(size=count)) * ((freq_hz >= low) & (freq_hz <= high))
        wave = np.fft.irfft(band, count)
        rr_ms += wave * spread_ms / wave.std()
    return np.asarray(rr_ms - rr_ms.mean() + 1000 * WINDOW_S / count)


def _features(states: Floats, measured: int, rng: np.random.Generator) -> Floats:
    # Half come from the hours with effects, whose states would otherwise be too rare.
    special = states[:, sorted({*PLANTED_HOURS.values(), *PLANTED_CUTOFFS})]
    chosen = np.concatenate(
        [rng.choice(part.reshape(-1, len(_USUAL)), measured // 2) for part in (states, special)]
    )
    rows = [
        compute_features(NNSeries.from_rr(_intervals(state, rng)), Options()) for state in chosen
    ]
    table = np.array([[row[name] for name in PAPER_FEATURES] for row in rows], float)
    nearest = KDTree(chosen / _BETWEEN_PEOPLE).query(states / _BETWEEN_PEOPLE)[1]
    return np.asarray(table[nearest])
