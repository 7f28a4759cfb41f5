"""Fits the network of `screening/findings/ventricular.py`, on records that are not held out.

python -m tools.train_ventricular
"""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from sklearn.neural_network import MLPClassifier

from benchmarks.support.labelled_windows import RecordLabels
from benchmarks.support.public_data import public_path
from benchmarks.support.rhythm_records import (
    first_lead,
    in_mv,
    label_rows,
    record_names,
    through_board,
)
from hrvscreen.arrays import Floats, sliding
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.screening.findings import ventricular

_DATABASES = ("cudb", "vfdb", "mitdb", "svdb", "nstdb", "cinc2015", "cinc2017", "bidmc")
_VENTRICULAR = ("VF", "VFL", "VT", "(VFL")
_UNSURE = ("HGEA", "VER", "ASYS", "(VT", "(IVR")
# A false alarm speaks only of its own moment. These hold fibrillation or chest compressions at
# other times (model-labelled).
_NOT_QUIET = ("v540s", "a539l", "a145l")
# So that no patient rules, a recording gives at most this many windows of each class.
_MOST = {0: 120, 1: 150}
_HIDDEN_UNITS, _PENALTY = 16, 0.3
_SIMULATED, _SIMULATED_S, _SIMULATED_HZ = 120, 20, 125

Example = tuple[EcgRecording, Floats]
"""A recording, and for each second 1 if it is ventricular, 0 if it is not, and NaN if unknown."""


def labelled_seconds(database: str, name: str, count: int) -> Floats:
    truth, middles_s = np.zeros(count), np.arange(count) + 0.5
    if database in ("cudb", "vfdb"):
        # Outside its episodes, cudb has unlabelled tachycardia; vfdb's noise may hide anything.
        truth[:] = np.nan
        for row in (row for row in label_rows(database) if row["record"] == name):
            if row["rhythm"] not in (*_UNSURE, "NOISE"):
                inside = (middles_s >= float(row["start_s"])) & (middles_s < float(row["end_s"]))
                truth[inside] = row["rhythm"] in _VENTRICULAR
    elif database == "mitdb":
        rhythms = RecordLabels.read(public_path(f"mitdb/{name}.atr")).rhythm_each_second(0, count)
        truth = np.where(np.isin(rhythms, _UNSURE), np.nan, np.isin(rhythms, _VENTRICULAR))
    elif database == "cinc2015":
        [row] = (row for row in label_rows(database) if row["record"] == name)
        if name in _NOT_QUIET or (row["truth"] == "true" and row["alarm"] in ("VT", "VF")):
            truth[:] = np.nan
    return truth


def examples(random: np.random.Generator) -> Iterator[Example]:
    """Give each record as it is, and varied: faster, slower, noisier and through the board."""
    noise = _samples(first_lead("nstdb", "ma")) + _samples(first_lead("nstdb", "bw"))
    for database, name in record_names(*_DATABASES, held_out=False):
        ecg = first_lead(database, name)
        mv, truth = _samples(ecg), labelled_seconds(database, name, int(ecg.duration_s))
        yield ecg, truth
        variants = [(0.8, 0.0), (1.0, 0.0), (1.25, 0.0), (0.9, 0.3), (1.1, 0.6)]
        if not (truth == 1).any():
            mv, variants = mv[: round(200 * ecg.fs_hz)], [(random.uniform(1, 1.5), 0.0)]
            # A tremor or a tapping finger makes even waves, through which the beats go on.
            if database in ("mitdb", "svdb", "bidmc"):
                waves = _waves(random, len(mv), ecg.fs_hz) * random.uniform(0.5, 1.5) * np.std(mv)
                yield EcgRecording.of(mv + waves, ecg.fs_hz), truth
        for speed, noisiness in variants:
            added = np.resize(noise, len(mv)) * noisiness * np.nanstd(mv) / noise.std()
            varied = EcgRecording.of(mv + added, ecg.fs_hz * speed, mv_per_unit=1.0)
            moved = truth.take(
                ((np.arange(len(truth) / speed) + 0.5) * speed).astype(int), mode="clip"
            )
            yield through_board(varied) if random.random() < 0.5 else varied, moved
    n = _SIMULATED_S * _SIMULATED_HZ
    for _ in range(_SIMULATED):
        hiss = random.standard_normal(n)
        flutter = _waves(random, n, _SIMULATED_HZ) + random.uniform(0, 0.1) * hiss
        pulse = _pulse_wave(random, n) + random.uniform(0, 0.01) * hiss
        drift = np.convolve(hiss, random.uniform(0, 1) ** np.arange(50), "same")
        rumble = np.convolve(random.standard_normal(3 * n), np.ones(random.integers(3, 30)), "same")
        for samples, label in ((flutter, 1.0), (pulse, 0.0), (drift, 0.0), (rumble, 0.0)):
            yield (
                EcgRecording.of(samples, _SIMULATED_HZ),
                np.full(len(samples) // _SIMULATED_HZ, label),
            )


def _samples(ecg: EcgRecording) -> Floats:
    return np.asarray(in_mv(ecg).read(0, ecg.n_samples).samples, float)


def _waves(random: np.random.Generator, n: int, fs_hz: float) -> Floats:
    """Simulate even waves at 150 to 420 a minute."""
    wobble = random.uniform(0, 0.1) * np.sin(np.arange(n) / fs_hz * random.uniform(0.5, 2))
    waves: Floats = np.sin(2 * np.pi * np.cumsum(random.uniform(2.5, 7) * (1 + wobble)) / fs_hz)
    return waves


def _pulse_wave(random: np.random.Generator, n: int) -> Floats:
    """Simulate a finger's pulse at 50 to 130 a minute: a quick rise, and a fall with a notch."""
    phase = np.arange(n) / _SIMULATED_HZ * random.uniform(50, 130) / 60 % 1
    rise, second = random.uniform(0.06, 0.12), random.uniform(0.1, 0.5)
    wave: Floats = (phase / rise) ** 2 * np.exp(-phase / rise)
    return wave + second / 2 * np.exp(-(((phase - 0.5) / 0.12) ** 2))


def windows(example: Example, random: np.random.Generator) -> Iterator[Floats]:
    """Give a table for each class: the class, and then the features of some windows."""
    track, width = example[0].track(), ventricular.WINDOW_S
    truth = example[1][: int(track.end_s)]
    if len(truth) >= width:
        seconds = ventricular.worth_scoring(track, np.arange(width - 1, len(truth)))
        shares = sliding(truth, width).mean(axis=1)[seconds - width + 1]
        for label, most in _MOST.items():
            if len(own := np.sort(random.permutation(seconds[shares == label])[:most])):
                yield np.insert(ventricular.wave_features(track, own), 0, label, axis=1)


def fit(table: Floats) -> dict[str, Floats]:
    """Fit the network, and fold the scaling of its inputs into the first layer."""
    labels, features = table[:, 0], table[:, 1:]
    mean, sd = features.mean(axis=0), features.std(axis=0)
    network = MLPClassifier(
        (_HIDDEN_UNITS,), alpha=_PENALTY, batch_size=256, max_iter=80, random_state=0
    )
    with warnings.catch_warnings(action="ignore"):
        network.fit((features - mean) / sd, labels)
    hidden = network.coefs_[0] / sd[:, None]
    return {
        "hidden": np.vstack((network.intercepts_[0] - mean @ hidden, hidden)),
        "output": np.append(network.intercepts_[1], network.coefs_[1]),
    }


def main() -> None:
    random = np.random.default_rng(0)
    table = np.vstack([rows for example in examples(random) for rows in windows(example, random)])
    weights = {name: layer.round(4).tolist() for name, layer in fit(table).items()}
    Path(ventricular.__file__).with_suffix(".json").write_text(json.dumps(weights) + "\n")
    print(f"Fitted to {len(table)} windows, of which {table[:, 0].sum():.0f} are ventricular")


if __name__ == "__main__":
    main()
