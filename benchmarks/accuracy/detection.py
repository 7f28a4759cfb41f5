"""Beat detection against the cardiologists' labels, beside each peer that is installed."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.support import ecg_shapes
from benchmarks.support.detectors import Detector, installed_peers, ours, read_lead
from benchmarks.support.labelled_windows import RecordLabels, svdb_labels
from benchmarks.support.public_data import public_path
from hrvscreen.arrays import Floats
from hrvscreen.ecg.stream import EcgStream

_TOLERANCE_S = 0.15
_PROMPT_S = 0.5
_PUSH_S = 0.025
_UNTUNED_SEEDS = range(1000, 1100)


class Score(NamedTuple):
    found: int
    false: int
    missed: int

    @classmethod
    def of(cls, detected_s: Floats, true_s: Floats) -> "Score":
        """Pairs the two lists one to one, in order, within 150 ms."""
        detected, true = np.sort(detected_s).tolist(), true_s.tolist()
        i = j = found = 0
        while i < len(detected) and j < len(true):
            if abs(detected[i] - true[j]) <= _TOLERANCE_S:
                i, j, found = i + 1, j + 1, found + 1
            elif detected[i] < true[j]:
                i += 1
            else:
                j += 1
        return cls(found, len(detected) - found, len(true) - found)

    @classmethod
    def total(cls, scores: Iterable["Score"]) -> "Score":
        return cls(*map(sum, zip(*scores, strict=True)))

    @property
    def f1(self) -> float:
        return 200 * self.found / (2 * self.found + self.false + self.missed)


def score_records(detect: Detector, labels: Iterable[Path], channel: int = 0) -> Score:
    return Score.total(
        Score.of(detect(*read_lead(path, channel)), RecordLabels.read(path).time_s)
        for path in labels
    )


def delays_s(ecg: Floats, fs_hz: float) -> Floats:
    """How long after its R peak each beat is reported, in sample time."""
    stream, size = EcgStream(fs_hz), round(_PUSH_S * fs_hz)
    return np.concatenate(
        [
            (start + size) / fs_hz - stream.push(ecg[start : start + size]).beats.time_s
            for start in range(0, len(ecg), size)
        ]
    )


def _print_accuracy(detectors: dict[str, Detector]) -> None:
    arrhythmia = sorted(public_path("mitdb").glob("*.atr"))
    noisy = [sorted(public_path("nstdb").glob(f"*e{db}.atr")) for db in ("12", "06", "00")]
    print(
        "| F1 | MIT-BIH | false | missed | Noise 12 dB | 6 dB | 0 dB | MIT-BIH second lead "
        "| svdb, even | svdb, odd (untuned) |\n" + "|---" * 10 + "|"
    )
    for name, detect in detectors.items():
        first = score_records(detect, arrhythmia)
        others = [score_records(detect, paths) for paths in noisy]
        others.append(score_records(detect, arrhythmia, channel=1))
        others += [score_records(detect, svdb_labels(tuned=tuned)) for tuned in (True, False)]
        cells = [name, f"{first.f1:.2f}", first.false, first.missed]
        cells += [f"{score.f1:.2f}" for score in others]
        print("|", *(f"{cell} |" for cell in cells), flush=True)


def _print_shapes(detectors: dict[str, Detector]) -> None:
    titles = (kind.__name__.replace("_", " ") for kind in ecg_shapes.KINDS)
    print("| F1, simulated |", *(f"{title} |" for title in titles))
    print("|---" * (1 + len(ecg_shapes.KINDS)) + "|")
    kinds = [[kind(seed) for seed in _UNTUNED_SEEDS] for kind in ecg_shapes.KINDS]
    for name, detect in detectors.items():
        scores = (
            Score.total(Score.of(detect(case.ecg, ecg_shapes.FS_HZ), case.true_s) for case in cases)
            for cases in kinds
        )
        print(f"| {name} |", *(f"{score.f1:.1f} |" for score in scores), flush=True)


def _print_agreement(peers: dict[str, Detector]) -> None:
    leads = [read_lead(path) for path in sorted(public_path("bidmc").glob("*.hea"))]
    for name, detect in peers.items():
        score = Score.total(Score.of(ours(*lead), detect(*lead)) for lead in leads)
        print(f"BIDMC (125 Hz, no beat labels), F1 taking {name} as right: {score.f1:.2f}")


def _print_delays() -> None:
    leads = (read_lead(path) for path in sorted(public_path("mitdb").glob("*.hea")))
    late_s = np.concatenate([delays_s(ecg[: round(120 * fs_hz)], fs_hz) for ecg, fs_hz in leads])
    print(
        f"Delay in the first two minutes of each MIT-BIH record, {1000 * _PUSH_S:.0f} ms a push: "
        f"median {np.median(late_s):.2f} s; {np.mean(late_s <= _PROMPT_S):.1%} within "
        f"{_PROMPT_S} s, counting the beats that learning and search-back find"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peers", action="store_true", help="the peers take several minutes")
    peers = {} if parser.parse_args().no_peers else installed_peers()
    _print_accuracy({"hrvscreen": ours, **peers})
    print()
    _print_shapes({"hrvscreen": ours, **peers})
    print()
    _print_agreement(peers)
    _print_delays()


if __name__ == "__main__":
    main()
