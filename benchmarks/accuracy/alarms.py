"""The alarm and the dangerous rhythms against the publishers' labels, tuned and held-out apart.

python -m benchmarks.accuracy.alarms [episodes] [files] [quiet] [icu] [handheld] [tuned]

With `tuned`, the held-out records are not read. Use that while changing a threshold.
"""

import sys
from collections.abc import Iterator

import numpy as np

import hrvscreen
from benchmarks.accuracy.findings import Tally, labelled_episodes, touching
from benchmarks.support.labelled_windows import RecordLabels
from benchmarks.support.public_data import public_path
from benchmarks.support.rhythm_records import first_lead, label_rows, record_names, through_board
from hrvscreen.arrays import Floats
from hrvscreen.care.findings import SUSTAINED_RUN_S, FindingCode
from hrvscreen.errors import InputError
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.screening.findings.live_alarm import alarms_of
from hrvscreen.screening.measurement import WINDOW_S
from hrvscreen.screening.results import RestResult

_SHORTEST_S, _SUSTAINED_S = 10, 30
_LEVELS = ["routine", "test", "doctor", "urgent"]
_CAPTURES = {"ad8232_rest_500hz.csv": 500, "ad8232_saturating_500hz.csv": 500,
             "ad8232_hum_only.csv": None, "microsecond_stamps.csv": None}  # fmt: skip


def analysed(ecg: EcgRecording, start_s: float = 0, end_s: float = np.inf) -> RestResult | None:
    """Analyse a stretch as a file of its own, from a man of 60. None if it is rejected."""
    start, stop = (round(min(at_s, ecg.duration_s) * ecg.fs_hz) for at_s in (start_s, end_s))
    try:
        return hrvscreen.analyze(ecg.read(start, stop).samples, fs_hz=ecg.fs_hz, age=60, sex="m")
    except InputError:
        return None


def level_of(result: RestResult | None) -> str:
    if result is None:
        return "rejected"
    levels: list[str] = [result["action"]["level"]]
    for found in result["findings"]:
        sustained = found["code"] == "wide_run" and (found["duration_s"] or 0) >= SUSTAINED_RUN_S
        if found["code"] == "chaotic_rhythm" or sustained:
            levels.append("urgent")
        elif found["code"] in ("wide_run", "sudden_slowing"):
            levels.append("doctor")
    return max(levels, key=_LEVELS.index)


def _spans(ecg: EcgRecording, code: str | None = None) -> Floats:
    alarms = alarms_of(ecg.track(), at_rest=True)
    shown = [(a["from_s"], a["until_s"]) for a in alarms if code in (None, a["code"])]
    return np.reshape(shown, (-1, 2))


def _labelled(database: str, name: str) -> Iterator[tuple[str, float, float]]:
    for row in label_rows(database):
        start_s, end_s = float(row["start_s"]), float(row["end_s"])
        if row["record"] == name and end_s - start_s >= _SHORTEST_S:
            yield {"VFL": "VF"}.get(row["rhythm"], row["rhythm"]), start_s, end_s


def _both_ways(ecg: EcgRecording) -> dict[str, EcgRecording]:
    return {"as published": ecg, "through the board": through_board(ecg)}


def episodes(tally: Tally, *, held_out: bool) -> None:
    """How soon the alarm shows. One that already stands counts."""
    for database, name in record_names("cudb", "vfdb", held_out=held_out):
        for way, ecg in _both_ways(first_lead(database, name)).items():
            shown = _spans(ecg)
            for rhythm, start_s, end_s in _labelled(database, name):
                where = f"{name}:{start_s:.0f}"
                if rhythm in ("VF", "ASYS"):
                    soon = touching(shown, start_s, start_s + 15)
                    tally.add(f"{way}, {rhythm}: an alarm within 15 s", where, soon)
                elif rhythm == "VT" and end_s - start_s >= _SUSTAINED_S:
                    soon = touching(shown, start_s, start_s + 35)
                    tally.add(f"{way}, sustained VT: an alarm within 35 s", where, soon)


def files(tally: Tally, *, held_out: bool) -> None:
    """Whole records, and up to five minutes of each episode as a file with nothing else in it."""
    for database, name in record_names("cudb", "vfdb", held_out=held_out):
        ecg = first_lead(database, name)
        stretches = [("whole records", 0.0, ecg.duration_s)]
        for rhythm, start_s, end_s in _labelled(database, name):
            if rhythm in ("VF", "VT"):
                stretches.append((f"{rhythm} alone", start_s, min(end_s, start_s + WINDOW_S)))
        for kind, start_s, end_s in stretches:
            result, where = analysed(ecg, start_s, end_s), f"{name}:{start_s:.0f}"
            tally.add(f"{kind}: rejected", where, result is None)
            tally.add(f"{kind}: urgent", where, level_of(result) == "urgent")
            if kind == "VF alone":
                tally.add(f"{kind}: given a pulse", where, result and result["pulse"])


def quiet(tally: Tally, *, held_out: bool) -> None:
    """False alarms, in five-minute windows with no labelled event; and the fast runs."""
    for database, name in record_names("mitdb", "svdb", "bidmc", held_out=held_out):
        events = runs = np.empty((0, 2))
        if database != "bidmc":
            labels = RecordLabels.read(public_path(f"{database}/{name}.atr"))
            labelled = labelled_episodes(labels)
            events, runs = np.vstack(list(labelled.values())), labelled["run"]
        for way, ecg in _both_ways(first_lead(database, name)).items():
            lost = _spans(ecg, FindingCode.BEATS_LOST)
            for start_s in runs[runs[:, 0] > np.append(-1, runs[:-1, 1]), 0] if len(runs) else ():
                soon = touching(_spans(ecg), start_s, start_s + 35)
                tally.add(f"{way}, 30 s over 130 a minute: an alarm within 35 s", name, soon)
            for start_s in range(0, round(ecg.duration_s) - WINDOW_S + 1, WINDOW_S):
                if not touching(events, start_s, start_s + WINDOW_S):
                    raised = touching(lost[:, [0, 0]], start_s, start_s + WINDOW_S)
                    tally.add(f"{way}, quiet windows: beats_lost", name, raised)
    for name, fs_hz in {} if held_out else _CAPTURES.items():
        track = read_recording(public_path(f"arduino/{name}"), fs_hz=fs_hz).track()
        tally.add("Arduino captures: any alarm", name, alarms_of(track, at_rest=True))


def icu(tally: Tally, *, held_out: bool) -> None:
    rows = {row["record"]: row for row in label_rows("cinc2015")}
    for database, name in record_names("cinc2015", held_out=held_out):
        level = level_of(analysed(first_lead(database, name)))
        if rows[name]["truth"] == "true":
            tally.add("cinc2015, true alarms: a doctor or more", name, level in _LEVELS[2:])
        else:
            tally.add("cinc2015, false alarms: urgent", name, level == "urgent")


def handheld(tally: Tally, *, held_out: bool) -> None:
    labels = {row["record"]: row["label"] for row in label_rows("cinc2017")}
    kinds = {"N": "normal", "A": "fibrillation", "O": "other", "~": "noisy"}
    for database, name in record_names("cinc2017", held_out=held_out):
        level, kind = level_of(analysed(first_lead(database, name))), kinds[labels[name]]
        tally.add(f"cinc2017, {kind}: urgent", name, level == "urgent")
        tally.add(f"cinc2017, {kind}: a doctor or more", name, level in _LEVELS[2:])


def main(words: list[str]) -> None:
    parts = episodes, files, quiet, icu, handheld
    for held_out in (False,) if "tuned" in words else (False, True):
        tally = Tally()
        for part in [part for part in parts if part.__name__ in words] or parts:
            part(tally, held_out=held_out)
        print("Held out" if held_out else "Tuned")
        tally.show()


if __name__ == "__main__":
    main(sys.argv[1:])
