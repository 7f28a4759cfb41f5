"""The quality gate against the cardiologists' labels, on 24-hour series, and on simulations."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.support import rhythms
from benchmarks.support.labelled_windows import RecordLabels, Truth, svdb_labels
from benchmarks.support.public_data import public_path
from benchmarks.support.rhythm_records import first_lead, through_board
from hrvscreen.ecg.track import Beats, Track
from hrvscreen.formats.reading import read_recording
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.time_domain import time_features
from hrvscreen.screening.measurement import WINDOW_S, Measurement, measure

_SEEDS = 200


@dataclass(frozen=True)
class Window:
    name: str
    measured: Measurement
    labelled: Truth
    """From the labelled beats and their times, as they stand."""
    mended: Truth
    """Without intervals that are marked as broken, and at the detector's times."""

    def agrees(self, sdnn: float, rmssd: float) -> bool:
        ours = time_features(self.measured.series)
        pairs = ((ours["sdnn"], sdnn), (ours["rmssd"], rmssd))
        return all(abs(value - truth) <= max(0.05 * truth, 2) for value, truth in pairs)


def windows(
    name: str,
    track: Track,
    labels: RecordLabels,
    offsets_s: Iterable[int] = (0,),
    method: str = "lipponen",
) -> Iterator[Window]:
    retimed, options = labels.retimed(track.beats.time_s), Options(correction=method)
    for offset_s in offsets_s:
        for start_s in range(offset_s, int(track.end_s) - WINDOW_S + 1, WINDOW_S):
            span_s = start_s, start_s + WINDOW_S
            measured = measure(track.cut(*span_s), options, features=False)
            if labels.between(*span_s).any():
                mended = retimed.truth(*span_s, unbroken=True)
                yield Window(f"{name}:{start_s}", measured, labels.truth(*span_s), mended)


def _lead(record: Path, channel: int) -> Track:
    return read_recording(record, channel=str(channel)).track()


def intervals_alone(labels: RecordLabels) -> Track:
    end_s = float(labels.time_s[-1])
    return Track(Beats.at(labels.time_s), np.zeros(int(end_s) + 1, np.uint8), 0, end_s)


def _labelled_sets() -> dict[str, list[Window]]:
    sets: dict[str, list[Window]] = {}

    def add(title: str, found: Iterator[Window]) -> None:
        sets.setdefault(title, []).extend(found)

    for path in sorted([*public_path("mitdb").glob("*.atr"), *public_path("nstdb").glob("*.atr")]):
        record, name, labels = path.with_suffix(".hea"), path.stem, RecordLabels.read(path)
        track = _lead(record, 0)
        add("First lead", windows(name, track, labels))
        add("Shifted by 100 and 200 s", windows(name, track, labels, (100, 200)))
        add("With `sd-rom`", windows(name, track, labels, method="sd-rom"))
        if path.parent.name == "mitdb":
            played = through_board(first_lead("mitdb", name)).track()
            add("First lead, through the board", windows(name, played, labels))
            add("Second lead", windows(name, _lead(record, 1), labels))
            add("Intervals alone", windows(name, intervals_alone(labels), labels))
    for title, tuned in (("svdb, even", True), ("svdb, odd (untuned)", False)):
        for path in svdb_labels(tuned=tuned):
            add(
                title,
                windows(path.stem, _lead(path.with_suffix(".hea"), 0), RecordLabels.read(path)),
            )
    for path in sorted(public_path("hrv_reference").glob("*.ecg")):
        labels = RecordLabels.read(path)
        add(
            "Three other Holters, intervals alone",
            windows(path.stem, intervals_alone(labels), labels),
        )
    return sets


def share(marks: Iterable[bool]) -> str:
    found = list(marks)
    return f"{sum(found)}/{len(found)} ({100 * sum(found) / len(found):.1f}%)" if found else "-"


def _scored(found: list[Window]) -> list[Window]:
    """The accepted windows. A paced one has no normal-to-normal values to compare with."""
    return [w for w in found if w.measured.ok and w.labelled.paced <= 0.5]


def _print_labelled(sets: dict[str, list[Window]]) -> None:
    print(
        "| Windows | All | Right: labels as they stand | less their grid | mended "
        "| Sinus accepted | Fibrillation accepted | Paced accepted |\n" + "|---" * 8 + "|"
    )
    for title, found in sets.items():
        scored = _scored(found)
        cells = [
            share(w.agrees(w.labelled.sdnn, w.labelled.rmssd) for w in scored),
            share(w.agrees(*w.labelled.off_grid()) for w in scored),
            share(w.agrees(w.mended.sdnn, w.mended.rmssd) for w in scored),
            share(w.measured.ok for w in found if w.labelled.is_plain_sinus),
            share(w.measured.ok for w in found if w.labelled.fibrillation > 0.5),
            share(w.measured.ok for w in found if w.labelled.paced > 0.5),
        ]
        print(f"| {title} | {len(found)} | {' | '.join(cells)} |")

    print("\n| Misses against the mended labels | RMSSD too high | Too low |\n|---|---|---|")
    for title, found in sets.items():
        wrong = [w for w in _scored(found) if not w.agrees(w.mended.sdnn, w.mended.rmssd)]
        low = sum(time_features(w.measured.series)["rmssd"] < w.mended.rmssd for w in wrong)
        print(f"| {title} | {len(wrong) - low} | {low} |")

    first = sets["First lead"]
    named = (
        "irregular_rhythm" in [reason.code for reason in w.measured.reasons]
        for w in first
        if w.labelled.fibrillation > 0.5
    )
    print(f"\nFirst lead: fibrillation named as irregular_rhythm {share(named)}")
    print(
        f"With any flutter, accepted: {share(w.measured.ok for w in first if w.labelled.flutter)}"
    )
    print("Accepted but not right (SDNN, then RMSSD: ours / labelled / mended):")
    for w in _scored(first):
        ours, a, b = time_features(w.measured.series), w.labelled, w.mended
        if not (w.agrees(a.sdnn, a.rmssd) and w.agrees(b.sdnn, b.rmssd)):
            print(
                f"  {w.name:12} {ours['sdnn']:.1f} / {a.sdnn:.1f} / {b.sdnn:.1f}   "
                f"{ours['rmssd']:.1f} / {a.rmssd:.1f} / {b.rmssd:.1f}"
            )


def _print_verdicts(title: str, tracks: Iterable[Track]) -> None:
    verdicts: Counter[str] = Counter()
    for track in tracks:
        measured = measure(track, features=False)
        accepted = "corrected" if measured.quality.corrected_fraction else "unaltered"
        verdicts[accepted if measured.ok else measured.reasons[0].code] += 1
    total = verdicts.total()
    shares = ", ".join(f"{name} {count / total:.1%}" for name, count in verdicts.most_common())
    print(f"| {title} | {total} | {shares} |")


def _day_windows(pattern: str) -> Iterator[Track]:
    for path in sorted(public_path("rr24h").glob(pattern)):
        day = Track.from_rr(np.loadtxt(path) * 1000)
        for start_s in range(0, int(day.end_s) - WINDOW_S + 1, WINDOW_S):
            yield day.cut(start_s, start_s + WINDOW_S)


def main() -> None:
    _print_labelled(_labelled_sets())
    print("\n| Intervals alone | Windows | Verdicts |\n|---|---|---|")
    _print_verdicts("24 hours, healthy", _day_windows("nsr*"))
    _print_verdicts("24 hours, heart failure", _day_windows("chf*"))
    for rhythm in (
        rhythms.flat,
        rhythms.paced_breathing,
        rhythms.young,
        rhythms.sawtooth,
        rhythms.bigeminy,
        rhythms.fibrillation,
    ):
        title = f"Simulated: {rhythm.__name__.replace('_', ' ')}"
        _print_verdicts(title, (Track.from_rr(rhythm(seed)) for seed in range(_SEEDS)))


if __name__ == "__main__":
    main()
