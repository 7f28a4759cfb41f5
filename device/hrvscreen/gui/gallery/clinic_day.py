"""The screens of a visit, of follow-up and of a person's history, for simulated people."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from hrvscreen.care.questions import QUESTIONS
from hrvscreen.care.readings import readings_in
from hrvscreen.gui.gallery import examples, simulated
from hrvscreen.gui.gallery.examples import NOW, VISIT
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens.home import Home
from hrvscreen.gui.screens.recording import placement
from hrvscreen.gui.screens.recording.alarm import AlarmScreen
from hrvscreen.gui.screens.records.follow_up import FollowUpList
from hrvscreen.gui.screens.records.history import HistoryScreen
from hrvscreen.gui.screens.records.search import RecordSearch
from hrvscreen.gui.screens.visit.identity import IdentityForm
from hrvscreen.gui.screens.visit.overview import VisitScreen
from hrvscreen.gui.screens.visit.questions import DangerSigns
from hrvscreen.screening.advice import advise

_WHO = {key: VISIT[key] for key in ("patient", "age", "sex")}
_KNOWN = {**_WHO, "last_visit": NOW, "answered": ["known_diabetes", "pacemaker"], "visit": None}
_CONTACT = {"name": "Simulated", "village": "Demo village", "phone": ""}


def scenes() -> Scenes:
    for group in (_intake, _visits, _readings, _lists):
        yield from group()


def visit(*results: Any, **answers: Any) -> Any:
    """A visit of today, with its action from the real rules."""
    answers = {"age": 52, "sex": "f"} | answers
    readings = readings_in(answers)
    advice = advise(answers, readings, results)
    action, stamp = advice["action"], {"at": NOW, "clock_ok": True}
    return {
        **_WHO, **advice, "id": 1, "opened_at": NOW, "clock_ok": True, "simulated": True,
        "is_today": True, "outcome": None, "results": list(results),
        "due": (date.today() + timedelta(action["due_days"])).isoformat(),
        "answers": {n: v for n, v in answers.items() if QUESTIONS[n].kept != "reading"},
        "records": [examples.record(r, id=i, action=action) for i, r in enumerate(results, 1)],
        "readings": [{"id": i, **r._asdict(), **stamp} for i, r in enumerate(readings)],
    }  # fmt: skip


def shown(*results: Any, **answers: Any) -> VisitScreen:
    return VisitScreen(new_flow(), visit(*results, **answers))


def _intake() -> Scenes:
    offered = {"patient": "1042", "person": None, "mistyped": False}
    yield "home-more", after(Home(new_flow()), "more")
    yield "home-more-who", after(Home(new_flow()), "more", "reflex")
    yield "who-new", after(Home(new_flow()), "new", "key:5", "key:2", "sex:f", answer=offered)
    yield "who-letters", after(Home(new_flow()), "returning", "letters")
    yield "who-contact", after(Home(new_flow()), "new", "contact", answer=offered)
    typed = "key:1", "key:0", "key:4", "key:2", "next"
    wrong = {**offered, "mistyped": True}
    yield "who-mistyped", after(IdentityForm(new_flow(), print), *typed, answer=wrong)
    yield (
        "who-same",
        after(IdentityForm(new_flow(), print), *typed, answer={**offered, "person": _KNOWN}),
    )
    yield "danger-signs", DangerSigns(new_flow(), dict(_WHO), print)
    yield "about-them", after(DangerSigns(new_flow(), dict(_WHO), print), "none", "symptom:thirst")
    back = DangerSigns(new_flow(), dict(_WHO), print, ["known_diabetes", "pacemaker"])
    yield "about-them-returning", after(back, "none")
    placement.order_recording(flow := new_flow(), visit(), "long")
    yield "hours", flow.screens[-1]


def _visits() -> Scenes:
    healthy, low = simulated.rest("healthy"), simulated.rest("neuropathy")
    yield "visit-test", shown(healthy, bp=[128, 82], bmi=29)
    yield "visit-routine", shown(healthy, glucose=96)
    yield "visit-tomorrow", shown(healthy, glucose=162, bp=[146, 88])
    yield "visit-doctor", shown(low, glucose=232, bp=[164, 96])
    diabetic = {**low, "person": {**low["person"], "answers": {"known_diabetes": True}}}
    yield (
        "visit-diabetes",
        shown(diabetic, known_diabetes=True, glucose=118, glucose_kind="fasting"),
    )
    yield "visit-urgent-sugar", shown(healthy, glucose=35)
    yield "visit-urgent-pressure", shown(healthy, bp=[240, 145])
    yield "visit-danger-sign", shown(symptoms=["chest-pain"])
    yield "visit-refused", shown(simulated.rest("healthy", 100))
    yield "visit-reflex", shown(healthy, simulated.battery("neuropathy")[1], known_diabetes=True)
    yield "visit-child", VisitScreen(new_flow(), visit(age=15, glucose=90) | {"age": 15})
    yield "visit-child-in-doubt", VisitScreen(new_flow(), visit(age=15, glucose=300) | {"age": 15})
    yield "visit-unnamed", VisitScreen(new_flow(), visit(healthy) | {"patient": None})
    old = visit(healthy) | {"action": None, "is_today": False}
    yield "visit-of-an-earlier-version", VisitScreen(new_flow(), old, stored=True)
    for kind in ("pause", "fibrillation"):
        result, samples = simulated.heart(kind)
        found = result["findings"][0]
        first = round(max(found["start_s"] - 2, 0) * 250)
        strip = {"fs_hz": 250, "values": samples[first : first + 30 * 250].tolist()}
        yield f"visit-{kind}", shown(result)
        yield f"strip-{kind}", after(shown(result), "strip", answer=strip)
    pause = simulated.heart("pause")[0]["findings"][0]
    yield "alarm", AlarmScreen(new_flow(), pause)
    yield "alarm-early", AlarmScreen(new_flow(), pause, {**_WHO, "visit": 1})
    yield "visit-details", after(shown(healthy, bmi=29), "details")
    yield "visit-why", after(shown(healthy, bmi=29, bp=[150, 95]), "details", "why")
    yield "visit-more", after(shown(healthy), "more")
    yield "visit-outcome", after(replace(shown(healthy, glucose=232), stored=True), "close")


def _readings() -> Scenes:
    yield "reading-sugar", after(shown(), "step", "key:1", "key:6", "key:2")
    yield "reading-pressure", after(shown(), "tile:bp", "key:1", "key:2", "key:8")
    taken = {"glucose": 162, "bp": [146, 88], "weight_kg": 71.5}
    yield "readings", after(shown(**taken), "more", "readings")
    yield "readings-others", after(shown(), "more", "readings", "others")
    yield "reading-mistyped", after(shown(**taken), "more", "readings", "remove:0")


def _lists() -> Scenes:
    healthy = simulated.rest("healthy")
    cases: list[dict[str, Any]] = [
        {"glucose": 35}, {"bp": [164, 96], "glucose": 121, "glucose_kind": "fasting"},
        {"glucose": 162, "bp": [146, 88]}, {"bp": [132, 84]}, {"glucose": 96, "bp": [128, 80]},
    ]  # fmt: skip
    visits = [
        visit(healthy, **answers)
        | {"id": i, "opened_at": f"2026-{9 - i:02}-02T10:15:00+05:30", "overdue": i == 1}
        for i, answers in enumerate(cases)
    ]
    listed = [each | _CONTACT | {"patient": f"{1042 + 17 * each['id']}"} for each in visits]
    yield "due", FollowUpList(new_flow(), "due", {"total": 12, "visits": listed})
    yield "due-none", FollowUpList(new_flow(), "due", {"total": 0, "visits": []})
    patients = [each | {"records": 2, "diagnosed": each["id"] % 2} for each in listed]
    yield "patients", RecordSearch(new_flow(), found={"total": 20_000, "patients": patients})
    yield "patients-none", RecordSearch(new_flow(), search="X1", found={"total": 0, "patients": []})
    records = [each["records"][0] | {"id": each["id"]} for each in visits]
    records[2]["status"] = "interrupted"
    yield "recordings", RecordSearch(new_flow(), "records", found={"total": 5, "records": records})
    readings = [r | {"at": each["opened_at"]} for each in visits[::-1] for r in each["readings"]]
    person: Any = {**_WHO, **_CONTACT, "visits": visits, "readings": readings, "records": records}
    yield "history", HistoryScreen(new_flow(), person)
    yield "history-pressure", after(HistoryScreen(new_flow(), person), "trend")
    mixed: Any = person | {"visits": [visits[0] | {"age": 70, "sex": "m"}, *visits[1:]]}
    yield "history-two-people", HistoryScreen(new_flow(), mixed)
    yield "history-more", after(HistoryScreen(new_flow(), person), "more")
    yield "history-delete", after(HistoryScreen(new_flow(), person), "more", "delete")
    merging = "more", "merge", "key:7", "next"
    yield (
        "history-merge",
        after(HistoryScreen(new_flow(), person), *merging, answer={"person": person}),
    )
