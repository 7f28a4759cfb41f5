"""Findings against the cardiologists' labels, and how often they are raised without cause.

python -m benchmarks.accuracy.findings [labelled] [spliced] [healthy] [days]
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.support.labelled_windows import RecordLabels
from benchmarks.support.public_data import public_path
from benchmarks.support.rhythm_records import is_held_out, through_board
from benchmarks.support.spliced_pauses import FAULTS, PAUSES, SHORTEST_RR_S, Site
from hrvscreen.arrays import Floats
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Track
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.screening.findings.finding import PulseAndFindings
from hrvscreen.screening.findings.search import manoeuvre_findings, resting_findings
from hrvscreen.screening.findings.trusted_beats import TrustedBeats
from hrvscreen.screening.long.assessment import assess_long
from hrvscreen.screening.plan import Person

WINDOW_S, STEP_S = 300, 100
SPLICED_S = (3, 8, 25)


class Tally:
    """For each question, how often it was asked and where the answer was yes."""

    def __init__(self) -> None:
        self._answers: dict[str, list[tuple[str, bool]]] = {}

    def add(self, question: str, name: str, answer: object) -> None:
        self._answers.setdefault(question, []).append((name, bool(answer)))

    def show(self) -> None:
        for question, answers in sorted(self._answers.items()):
            yes = sum(answer for _, answer in answers)
            fewer = Counter(name for name, answer in answers if answer == (2 * yes < len(answers)))
            print(f"  {question}: {yes} of {len(answers)}", dict(fewer.most_common(14)) or "")


def leads(header: Path) -> list[EcgRecording]:
    lines = [line for line in header.read_text().splitlines()[1:] if line and line[0] != "#"]
    names = [line.split()[-1] for line in lines] if len(lines) > 1 else [None]
    recordings = [read_recording(header, channel=name) for name in names]
    return [recording for recording in recordings if isinstance(recording, EcgRecording)]


def records(*databases: str) -> Iterator[tuple[str, RecordLabels, list[EcgRecording]]]:
    for database in databases:
        for path in sorted(public_path(database).glob("*.atr")):
            yield path.stem, RecordLabels.read(path), leads(path.with_suffix(".hea"))


def labelled_episodes(labels: RecordLabels) -> dict[str, Floats]:
    """Rows of start and end. Flutter has no labelled beats, and an unreadable stretch ends in Q."""
    time_s = labels.time_s
    ends_s = np.append(labels.rhythm_start_s[1:], time_s[-1])
    flutter = np.column_stack((labels.rhythm_start_s, ends_s))[labels.rhythms == "(VFL"]
    long = np.column_stack((time_s[:-1], time_s[1:]))
    long = long[(np.diff(time_s) > 3) & (labels.symbols[1:] != "Q") & (labels.symbols[:-1] != "Q")]
    pauses = [row for row in long if not touching(flutter, *row)]
    last = time_s.searchsorted(time_s + 30)
    first = np.flatnonzero(last < len(last))
    spans = np.column_stack((time_s[first], time_s[last[first]]))
    fast = 60 * (last[first] - first) / np.diff(spans)[:, 0] > 130
    return {"pause": np.reshape(pauses, (-1, 2)), "run": spans[fast], "flutter": flutter}


def touching(rows: Floats, start_s: float, end_s: float) -> bool:
    return bool(((rows[:, 0] < end_s) & (rows[:, 1] > start_s)).any())


def score_window(
    tally: Tally, name: str, labels: RecordLabels, track: Track, seen: PulseAndFindings
) -> None:
    start_s, end_s = track.start_s, track.end_s
    episodes, truth = labelled_episodes(labels), labels.truth(start_s, end_s)
    inside = {k: v[(v[:, 0] >= start_s) & (v[:, 1] <= end_s)] for k, v in episodes.items()}
    if len(inside["pause"]):
        tally.add("windows with a pause: found", name, seen.has(FindingCode.PAUSE))
    if len(inside["run"]):
        tally.add("windows with a run: found", name, seen.has(FindingCode.FAST_RUN))
    if len(inside["flutter"]):
        tally.add("windows with flutter: found", name, seen.has(FindingCode.CHAOTIC_RHYTHM))
    if not any(touching(rows, start_s, end_s) for rows in episodes.values()):
        grave = {finding.code for finding in seen.findings if finding.is_extreme}
        tally.add("other windows: urgent", name, grave)
        tally.add("other windows: urgent, but for a slow pulse", name, grave - {"slow_pulse"})
        tally.add("other windows: a pulse", name, seen.mean_bpm)
        if seen.mean_bpm:
            true_bpm = 60 / np.diff(labels.time_s[labels.between(start_s, end_s)]).mean()
            tally.add("pulses within 5%", name, abs(seen.mean_bpm / true_bpm - 1) < 0.05)
    if "(VT" not in labels.rhythm_each_second(start_s, end_s) and not len(inside["flutter"]):
        tally.add("windows with no labelled VT: a wide run", name, seen.has(FindingCode.WIDE_RUN))
    uneven = seen.has(FindingCode.IRREGULAR_RHYTHM, FindingCode.FREQUENT_ECTOPICS)
    if truth.fibrillation > 0.5:
        tally.add("fibrillation: irregular", name, seen.has(FindingCode.IRREGULAR_RHYTHM))
    elif truth.ectopic > 0.1 and not truth.paced:
        tally.add("over 10% ectopic: ectopics or irregular", name, uneven)
    elif truth.is_plain_sinus:
        tally.add("plain sinus: ectopics or irregular", name, uneven)
    tally.add("windows with a fixed rate", name, seen.has(FindingCode.FIXED_RATE))


def _ways(database: str) -> Iterator[tuple[str, RecordLabels, str, EcgRecording]]:
    """Give each record's leads, and its first through the board's model, each under a title."""
    for name, labels, (first, *others) in records(database):
        title = f"{database}, {'held out' if is_held_out(database, name) else 'tuned'}"
        yield name, labels, title, first
        if database != "nstdb":
            yield name, labels, f"{title}, through the board", through_board(first)
        for second in others if database == "mitdb" else ():
            yield name, labels, f"{title}, second lead", second


def labelled() -> None:
    tallies: dict[str, Tally] = defaultdict(Tally)
    for database in ("mitdb", "svdb", "nstdb"):
        for name, labels, title, recording in _ways(database):
            tally, whole = tallies[title], recording.track()
            pauses = [f for f in resting_findings(whole).findings if f.code == "pause"]
            found = np.reshape([(f.start_s, f.end_s) for f in pauses], (-1, 2))
            for start_s, end_s in labelled_episodes(labels)["pause"]:
                tally.add("pauses: found", name, touching(found, start_s + 1, end_s - 1))
            for start_s in range(0, int(whole.end_s) - WINDOW_S + 1, STEP_S):
                window = whole.cut(start_s, start_s + WINDOW_S)
                score_window(tally, name, labels, window, resting_findings(window))
    for title, tally in tallies.items():
        print(title)
        tally.show()


def sites() -> Iterator[tuple[str, Site]]:
    """The first minute and a half of each record that is then in a slow enough sinus rhythm."""
    noises = [leads(public_path(f"nstdb/{name}.hea"))[0] for name in ("ma", "bw")]
    for i, (name, labels, (recording, *_)) in enumerate(records("mitdb", "svdb")):
        fs_hz, beats_s = recording.fs_hz, labels.time_s[labels.between(0, 90)]
        at = int(beats_s.searchsorted(45))
        if set(labels.symbols[at - 1 : at + 2]) - set("NLR") or labels.truth(0, 90).sinus < 1:
            continue
        if beats_s[at + 1] - beats_s[at] < SHORTEST_RR_S:
            continue
        places = (np.arange(max(SPLICED_S) * fs_hz) / fs_hz + 15 * i) * noises[0].fs_hz
        muscle, wander = (noise.read(0, noise.n_samples).samples for noise in noises)
        muscle, wander = (x[places.astype(int)].astype(float) for x in (np.diff(muscle), wander))
        ecg = recording.read(0, int(90 * fs_hz)).samples.astype(float)
        beats = np.rint(beats_s * fs_hz).astype(np.int64)
        yield name, Site(ecg, fs_hz, beats, at, muscle / muscle.std(), wander)


def spliced() -> None:
    tally = Tally()
    for name, site in sites():
        for title, splices in (("pause", PAUSES), ("fault", FAULTS)):
            for kind, splice in splices.items():
                for length_s in SPLICED_S:
                    ecg = EcgRecording.of(splice(site, site.span(length_s)), site.fs_hz)
                    for way, played in (("", ecg), ("through the board, ", through_board(ecg))):
                        pauses = TrustedBeats.of(played.track()).pauses
                        tally.add(f"{way}{title}, {kind}", f"{name} {length_s} s", pauses)
    print("Spliced into real records: called a pause")
    tally.show()


def healthy() -> None:
    for folder, survey in (("healthy_rr", resting_findings), ("manoeuvres", manoeuvre_findings)):
        paths = [p for p in sorted(public_path(folder).iterdir()) if p.suffix in (".txt", ".hea")]
        seen = [survey(read_recording(path).track()) for path in paths]
        urgent = sum(any(f.is_extreme for f in one.findings) for one in seen)
        codes = Counter(code for one in seen for code in {f.code for f in one.findings})
        print(f"{folder}: {urgent} of {len(seen)} urgent", dict(codes))
    for path in sorted(public_path("fixed_rate").glob("*.hea")):
        whole = read_recording(path).track()
        last = whole.cut(whole.end_s - WINDOW_S, whole.end_s)
        print(
            f"fixed_rate/{path.stem}:",
            resting_findings(last, whole=whole).has(FindingCode.FIXED_RATE),
        )


def days() -> None:
    tally = Tally()
    for path in sorted(public_path("rr24h").rglob("*.gz")):
        name = path.name.split(".")[0]
        findings = assess_long(read_recording(path).track(), Person())["findings"]
        for code in (
            "fast_run",
            "fast_pulse",
            "slow_pulse",
            "irregular_rhythm",
            "frequent_ectopics",
        ):
            tally.add(f"{name[:3]}, {code}", name, any(f["code"] == code for f in findings))
    print("Whole days")
    tally.show()


if __name__ == "__main__":
    parts = {part.__name__: part for part in (labelled, spliced, healthy, days)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
