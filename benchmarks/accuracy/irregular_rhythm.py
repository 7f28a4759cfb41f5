"""Sinus arrhythmia against atrial fibrillation, on real intervals with no ECG."""

from collections.abc import Iterable, Iterator

import numpy as np

from benchmarks.accuracy.gate import intervals_alone, share
from benchmarks.support.healthy_cohort import healthy_people
from benchmarks.support.labelled_windows import RecordLabels
from benchmarks.support.public_data import public_path
from hrvscreen.ecg.track import Track
from hrvscreen.screening.gate import apply_gate
from hrvscreen.screening.measurement import WINDOW_S

# Windows in which an episode starts or ends are few, so they are taken this often.
_PARTLY_EVERY_S = 100
_SLOWED_MS = 1000


def afdb_windows(*, tuned: bool) -> Iterator[tuple[str, Track]]:
    """Each window's kind, and its beats. Thresholds may be set on every second record."""
    for path in sorted(public_path("afdb").glob("*.qrs"))[0 if tuned else 1 :: 2]:
        track, labels = (
            intervals_alone(RecordLabels.read(path)),
            RecordLabels.read(path.with_suffix(".atr")),
        )
        for start_s in range(0, int(track.end_s) - WINDOW_S, _PARTLY_EVERY_S):
            window = track.cut(start_s, start_s + WINDOW_S)
            fibrillation = np.mean(labels.rhythm_each_second(start_s, window.end_s) == "(AFIB")
            if 0 < fibrillation <= 0.5:
                yield "partly", window
            elif fibrillation and start_s % WINDOW_S == 0:
                yield "fibrillation", window


def slowed(track: Track) -> Track:
    """The same rhythm at 60 a minute, since afdb has next to no slow fibrillation."""
    rr_s = np.diff(track.beats.time_s)
    return Track.from_rr(np.tile(rr_s, 2) * _SLOWED_MS / rr_s.mean()).cut(0, WINDOW_S)


def reasons(tracks: Iterable[Track]) -> list[list[str]]:
    return [[reason.code for reason in apply_gate(track, "lipponen").reasons] for track in tracks]


def _figures(*, tuned: bool) -> dict[str, str]:
    healthy = reasons(person.track for person in healthy_people(tuned=tuned))
    windows = list(afdb_windows(tuned=tuned))
    whole = [track for kind, track in windows if kind == "fibrillation"]
    fibrillation = reasons(whole)
    partly = reasons(track for kind, track in windows if kind == "partly")
    irregular = "irregular_rhythm"
    return {
        "Healthy, refused as irregular": share(codes[:1] == [irregular] for codes in healthy),
        "Healthy, irregular as any reason": share(irregular in codes for codes in healthy),
        "Healthy, accepted": share(not codes for codes in healthy),
        "Fibrillation, accepted": share(not codes for codes in fibrillation),
        "Fibrillation, named irregular": share(irregular in codes for codes in fibrillation),
        "Fibrillation slowed to 60 a minute (simulated), accepted": share(
            not codes for codes in reasons(map(slowed, whole))
        ),
        "Partly fibrillation, accepted": share(not codes for codes in partly),
    }


def main() -> None:
    tuned, untuned = _figures(tuned=True), _figures(tuned=False)
    print("| Five-minute windows | Tuned | Untuned |\n|---|---|---|")
    for title, figure in tuned.items():
        print(f"| {title} | {figure} | {untuned[title]} |")


if __name__ == "__main__":
    main()
