"""Simulated signals, and files and results made from them."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from hrvscreen.care.patient import Patient
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.ecg.simulation.reflexes import SimulatedPerson
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.ecg.track import Track
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.write.document import Document, VisitDocument
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.screening.advice import TriageContext, advise, with_action
from hrvscreen.screening.long.assessment import assess_long
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.screening.reflex.battery import ReflexSession
from hrvscreen.screening.rest import assess

WHEN = datetime(2025, 3, 4, 10, 42, 7)


def intervals(count=400, mean_ms=950):
    beat = np.arange(count)
    wobble = 45 * np.sin(beat * 1.4) + 40 * np.sin(beat * 0.23)
    return np.round(mean_ms + wobble + np.random.default_rng(1).normal(0, 8, count))


@cache
def counts(fs_hz=250, seconds=20):
    beats_s = np.cumsum(intervals(2 * seconds)) / 1000
    mv = ecg_from_beats(beats_s[beats_s < seconds], fs_hz, duration_s=seconds)
    return to_counts(mv).astype(float)


def lines(*columns, header=None, separator=",", formats=None):
    formats = formats or ["{:.10g}"] * len(columns)
    rows = (separator.join(map(str.format, formats, row)) for row in zip(*columns, strict=True))
    return "\n".join([*([header] if header else []), *rows]) + "\n"


def save(folder, content, name="file.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def samples_of(recording):
    return np.concatenate([chunk.samples for chunk in recording.chunks()])


def lead_off_of(recording):
    return np.concatenate(
        [np.broadcast_to(chunk.lead_off, chunk.samples.shape) for chunk in recording.chunks()]
    )


def codes(recording):
    return {note.code for note in recording.notes} - {"read_as"}


@cache
def rest(origin="board", seconds=300, model="t2dm-gpc"):
    ecg = EcgRecording.of(counts(250, seconds), 250, rails=(0, 1023))
    loaded = ModelLibrary(None).load(model)
    result = assess(ecg.track(), Person(55, "m"), model=loaded, origin=origin)
    return Document(result, "P-0042", WHEN, "Hill Clinic", "17", ecg)


@cache
def battery():
    """Deep breathing and standing are done, Valsalva is contraindicated, handgrip is skipped."""
    person = SimulatedPerson("neuropathy", 250)
    plan = Plan("reflex", Person(64, "f", beta_blocker=True))
    session, signal = ReflexSession(plan, SignalSource(250, origin="simulated")), []

    moves = {
        "question": {"action": "answer", "contraindicated": True},
        "ready": {"action": "begin"},
        "cuff-before": {"action": "cuff", "systolic": 130, "diastolic": 80},
        "cuff-after": {"action": "cuff", "systolic": 105, "diastolic": 76},
        "review": {"action": "next"},
    }
    while not session.done:
        step = session.status()["reflex"]
        if step["test"] == "handgrip":
            session.act({"action": "skip"})
        elif left_s := step["remaining_s"]:
            signal.append(person.read(round(left_s * 250)))
            session.push(signal[-1])
        else:
            if cue := session.check(moves[step["step"]]):
                person.cue(cue)
            session.act(moves[step["step"]])
    ecg = EcgRecording.of(np.concatenate(signal), 250, mv_per_unit=1.0)
    return Document(session.result(), "P-0043", WHEN, "Hill Clinic", "18", ecg)


@cache
def day(clock_s=9 * 3600):
    """Twenty hours with a circadian swing, and half an hour missing."""
    rr_ms = intervals(72_000, 1000) + 120 * np.cos(np.linspace(-4.7, 0.5, 72_000))
    rr_ms[30_000] = 1_800_000
    result = assess_long(Track.from_rr(rr_ms), Person(55, "m"), clock_s=clock_s)
    return Document(result, "P-0044", WHEN, "Hill Clinic", "19")


def beating(rr_s, origin="board", **answers):
    """A concluded resting record of a simulated heart with these intervals."""
    ecg = EcgRecording.of(ecg_from_beats(np.cumsum(rr_s), 250), 250, mv_per_unit=1.0)
    result = assess(ecg.track(), Person.of(age=55, sex="m", **answers), origin=origin)
    return Document(with_action(result), "P-0042", WHEN, "Hill Clinic", "20", ecg)


@cache
def paused(pause_s=12.6):
    return beating(np.insert(intervals(120) / 1000, 60, pause_s))


def released(document):
    """The record as version 0.1 stored it."""
    added = ("pulse", "findings", "risk", "action")
    return replace(document, result={k: v for k, v in document.result.items() if k not in added})


def visit(*recordings, readings=(), unit="mg/dL", language="en", **answers):
    """A visit whose action comes from the real rules, of a person who was here a year before."""
    answers = {"age": 55, "sex": "m", **answers}
    results = [recording.result for recording in recordings]
    advice = advise(answers, readings, results, TriageContext(glucose_unit=unit))
    when = Timestamp(WHEN.isoformat(), clock_ok=True)
    simulated = any(recording.origin == "simulated" for recording in recordings)
    made = VisitChart("P-0042", when, when, 7, answers=answers, simulated=simulated)
    made = made.with_readings([replace(each, when=when) for each in readings]).with_advice(advice)
    before = Timestamp((WHEN - timedelta(400)).isoformat(), clock_ok=True)
    earlier = Visit.opened("P-0042", before).add({"bp": [132, 84]}, before).readings
    person = Patient("P-0042", name="Ramesh Das", village="Nadia", phone="+91 00000 00000")
    return VisitDocument(made, person, recordings, "Hill Clinic", language, unit, earlier)


def with_pressures(lying, standing):
    tests = [
        test | {"pressures": {"lying": lying, "standing": standing}}
        if test["test"] == "standing"
        else test
        for test in battery().tests
    ]
    return replace(battery(), result=battery().result | {"tests": tests})
