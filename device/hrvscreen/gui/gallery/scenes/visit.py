"""The scenes of a visit, from asking who it is to the slip."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from hrvscreen.care import released
from hrvscreen.care.action import Action, next_check_action
from hrvscreen.care.questions import AT_ALARM, Outcome
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import FollowUp
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.gallery import examples, simulated
from hrvscreen.gui.gallery.examples import NOW, VISIT
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens.home import Home
from hrvscreen.gui.screens.recording import placement
from hrvscreen.gui.screens.visit.identity import IdentityForm
from hrvscreen.gui.screens.visit.overview import VisitScreen
from hrvscreen.gui.screens.visit.questions import DangerSigns
from hrvscreen.gui.screens.visit.slip import SlipScreen
from hrvscreen.json_types import Json
from hrvscreen.screening.advice import advise

_WHO = {key: VISIT[key] for key in ("patient", "age", "sex")}
_KNOWN = {
    **_WHO,
    "died": False,
    "last_visit": NOW,
    "answered": ["known_diabetes", "pacemaker"],
    "visit": None,
}
_SLIPS: dict[str, Json] = {
    "urgent": {"symptoms": ["chest-pain"], "bp": [190, 115]},
    "crowded": {
        "symptoms": ["stroke", "faint"], "pulse": 142, "bp": [200, 120], "glucose": 45,
        "glucose_kind": "fasting", "hba1c": 10.5,
    },
    "doctor": {"pulse": 72, "bp": [124, 78], "glucose": 240},
    "test": {"pulse": 72, "bp": [146, 92], "glucose": 165},
    "routine": {"glucose": 92, "glucose_kind": "fasting"},
    "child": {"age": 15, "pulse": 72},
    "today": {"age": 15, "bp": [190, 115], "glucose": 300},
    "many-steps": {"pulse": 112, "bp": [146, 92], "glucose": 60, "symptoms": ["weight-loss"]},
}  # fmt: skip
# One of each kind of case that needs no recording.
_WELL = {"pulse": 72, "bp": [124, 78], "glucose": 96}
_KINDS: dict[str, Json] = {
    "nothing-measured": {"age": 25},
    "young-child": {"age": 6},
    "noted": _WELL | {"bp": [86, 56], "symptoms": ["thirst"]},
    "no-pulse": {"bp": [86, 56]},
    "low-pressure": {"bp": [70, 40]},
    "food-and-referral": {"glucose": 56, "bp": [164, 96]},
    "child-sugar": {"age": 12, "glucose": 300, "symptoms": ["thirst"], "pulse": 112},
    "pregnant-pressure": {"age": 24, "pregnant": True, "bp": [148, 96]},
    "pregnant-sugar": _WELL | {"age": 24, "pregnant": True, "glucose_kind": "fasting"},
    "insulin": _WELL | {"insulin": True, "glucose": 74},
    "faint-with-diabetes": {"known_diabetes": True, "symptoms": ["faint"]},
    "sugar-and-stroke": {"glucose": 40, "symptoms": ["stroke"]},
    "many-steps": {
        "pulse": 112, "bp": [190, 115], "glucose": 60, "symptoms": ["weight-loss", "dizzy"],
    },
}  # fmt: skip


def visit(*results: Any, at: str = NOW, **answers: Any) -> VisitChart:
    """A visit with its action from the real rules, and that action's entry under Due."""
    answers, when = {"age": 52, "sex": "f"} | answers, Timestamp(at, clock_ok=True)
    chart = VisitChart("DEMO-1042", when, when, 1, simulated=True, results=results, is_today=True)
    chart = chart.add(answers, when)
    advice = advise(answers, chart.readings, results)
    action = advice["action"]
    records = [examples.record(r, id=i, action=action) for i, r in enumerate(results, 1)]
    return awaiting(replace(chart.with_advice(advice), records=records), action)


def awaiting(chart: VisitChart, why: Action, outcome: Outcome | None = None) -> VisitChart:
    """The visit, closed with any `outcome`, and listed under Due for this reason from today."""
    due = str(date.today() + timedelta(why["due_days"]))
    entry = FollowUp("", chart.patient, chart.uid, why, chart.when, due, listed=True)
    closed = [replace(entry, why=chart.action or why, outcome=outcome, listed=False)]
    return replace(chart, follow_ups=(*(closed if outcome else ()), entry))


def shown(*results: Any, **answers: Any) -> VisitScreen:
    return VisitScreen(new_flow(), visit(*results, **answers))


def _of_version_0_2() -> VisitChart:
    """An urgent visit as that version stored it, with no `emergency` or `steps`."""
    chart = visit(bp=[190, 115], glucose=96)
    now: Any = chart.action
    old: Any = {key: now[key] for key in now.keys() - {"emergency", "steps"}}
    old["title"], old["step"] = released.URGENT_TITLE, released.REST_AND_MEASURE
    return awaiting(replace(chart, action=old, is_today=False), old)


def check_in() -> Scenes:
    offered: Json = {"patient": "1042", "person": None, "mistyped": False, "similar": []}
    yield "home-more", after(Home(new_flow()), "more")
    yield "home-more-who", after(Home(new_flow()), "more", "reflex")
    yield "who-new", after(Home(new_flow()), "new", "sex:f", "key:5", "key:2", answer=offered)
    waits = [
        {
            "visit": i,
            "patient": f"10{i}42",
            "reading": name,
            "minutes_left": 4 * i,
            "emergency": False,
        }
        for i, name in enumerate(("bp", "glucose", "pulse", "bp"))
    ]
    yield "home-waiting", Home(new_flow(waiting=waits[:2]))
    cut = [{"record": 1, "patient": "10421"}]
    yield "home-interrupted", Home(new_flow(waiting=waits, interrupted=cut))
    yield "home-waiting-all", after(Home(new_flow(waiting=waits)), "waiting")
    yield "who-returning", after(Home(new_flow()), "returning")
    listed = _WHO | {"name": "Simulated", "village": "Demo village", "phone": "0000000000"}
    people = offered | {"person": _KNOWN, "total": 1, "patients": [listed]}
    search = "returning", "find", "key:S", "next"
    yield "who-found", after(Home(new_flow()), *search, answer=people)
    yield "who-found-same", after(Home(new_flow()), *search, "patient:DEMO-1042", answer=people)
    yield "who-letters", after(Home(new_flow()), "returning", "letters")
    yield "who-contact", after(Home(new_flow()), "new", "contact", answer=offered)
    typed = "key:1", "key:0", "key:4", "key:2", "next"
    wrong = {**offered, "mistyped": True}
    yield "who-mistyped", after(IdentityForm(new_flow(), print), *typed, answer=wrong)
    known = {**offered, "person": _KNOWN}
    yield "who-same", after(IdentityForm(new_flow(), print), *typed, answer=known)
    similar = {**offered, "similar": ["001042", "01042"]}
    yield "who-similar", after(IdentityForm(new_flow(), print), *typed, answer=similar)
    dead = {**offered, "person": _KNOWN | {"died": True}}
    yield "who-dead", after(IdentityForm(new_flow(), print), *typed, answer=dead)
    yield "who-dead-asked", after(IdentityForm(new_flow(), print), *typed, "yes", answer=dead)
    imported = {**offered, "person": _KNOWN | {"last_visit": None, "age": None}}
    yield "who-imported", after(IdentityForm(new_flow(), print), *typed, answer=imported)
    yield "who-imported-age", after(IdentityForm(new_flow(), print), *typed, "yes", answer=imported)
    again = IdentityForm(new_flow(), print, {**_WHO, "name": "Simulated"}, "new")
    yield "who-duplicate", after(again, "next", answer=known | {"likely_duplicates": ["1042"]})
    yield "danger-signs", DangerSigns(new_flow(), dict(_WHO), print)
    first = DangerSigns(new_flow(), dict(_WHO), print, then_pressure=print)
    yield "about-them", after(first, "none", "symptom:thirst")
    back = DangerSigns(new_flow(), dict(_WHO), print, ["known_diabetes", "pacemaker"])
    yield "about-them-returning", after(back, "none")
    placement.order_recording(flow := new_flow(), visit(), "long")
    yield "hours", flow.screens[-1]


def actions() -> Scenes:
    healthy, low = simulated.rest("healthy"), simulated.rest("neuropathy")
    yield "visit-test", shown(healthy, bp=[128, 82], bmi=29)
    yield "visit-routine", shown(healthy, glucose=96)
    yield "visit-tomorrow", shown(healthy, glucose=162, bp=[146, 88])
    yield "visit-doctor", shown(low, glucose=232, bp=[164, 96])
    diabetic = {**low, "person": {**low["person"], "answers": {"known_diabetes": True}}}
    fasting = shown(diabetic, known_diabetes=True, glucose=118, glucose_kind="fasting")
    yield "visit-diabetes", fasting
    yield "visit-urgent-sugar", shown(healthy, glucose=35)
    yield "visit-urgent-pressure", shown(healthy, bp=[240, 145])
    yield "visit-danger-sign", shown(symptoms=["chest-pain"])
    yield "visit-refused", shown(simulated.rest("healthy", 100))
    yield "visit-reflex", shown(healthy, simulated.battery("neuropathy")[1], known_diabetes=True)
    yield "visit-child", shown(age=15, glucose=90)
    for name, answers in _KINDS.items():
        yield f"visit-{name}", shown(**answers)
    yield "visit-of-version-0-2", VisitScreen(new_flow(), _of_version_0_2(), stored=True)
    yield "visit-unnamed", VisitScreen(new_flow(), replace(visit(healthy), patient=None))
    old = replace(visit(healthy), action=None, is_today=False, follow_ups=())
    yield "visit-of-an-earlier-version", VisitScreen(new_flow(), old, stored=True)
    for kind in ("pause", "fibrillation"):
        result, samples = simulated.heart(kind)
        found = result["findings"][0]
        first = round(max(found["start_s"] - 2, 0) * 250)
        strip = {"fs_hz": 250, "values": samples[first : first + 30 * 250].tolist()}
        yield f"visit-{kind}", shown(result)
        yield f"strip-{kind}", after(shown(result), "strip", answer=strip)
    for answer in AT_ALARM:
        said: Json = {"alarm_for": ["pause"], "at_alarm": [answer]}
        yield f"visit-alarm-{answer}", shown(simulated.heart("pause")[0], **said)
    yield "visit-rhythm", shown(simulated.rhythm("healthy"))
    yield "visit-details", after(shown(healthy, bmi=29), "details")
    yield "visit-pressure-only", replace(shown(bp=[118, 76]), begin_next=print)
    yield "visit-many-reasons", shown(healthy, glucose=232, bp=[164, 96], bmi=34, pulse=47)
    referred = replace(visit(glucose=232), contact_missing=("name", "village", "phone"))
    yield "visit-contact", after(VisitScreen(new_flow(), referred), "done")
    yield "visit-why", after(shown(healthy, bmi=29, bp=[150, 95]), "details", "why")
    yield "visit-more", after(shown(healthy), "more")
    yield "visit-outcome", after(replace(shown(healthy, glucose=232), stored=True), "close")


def typed_readings() -> Scenes:
    yield "reading-sugar", after(shown(), "step", "key:1", "key:6", "key:2")
    yield "reading-unit", after(shown(), "step", "key:2", "key:2", "save:random")
    yield "reading-pulse", after(shown(age=6), "step", "key:9")
    rare = "key:6", "key:0", "next", "key:3", "key:0", "next"
    yield "reading-doubtful", after(shown(), "tile:bp", *rare)
    yield "reading-pressure", after(shown(), "tile:bp", "key:1", "key:2", "key:8")
    taken = {"glucose": 162, "bp": [146, 88], "weight_kg": 71.5}
    just_now = shown(at=datetime.now().isoformat(), bp=[181, 76])
    again = "tile:bp", *(f"key:{digit}" for digit in "11876"), "next"
    yield "reading-again", after(just_now, *again)
    yield "readings", after(shown(**taken), "more", "readings")
    yield "readings-others", after(shown(), "more", "readings", "others")
    yield "reading-mistyped", after(shown(**taken), "more", "readings", "remove:1")


def slips() -> Scenes:
    for name, answers in _SLIPS.items():
        today = visit(at=f"{date.today()}T10:00:00", **answers)
        yield f"slip-{name}", SlipScreen(new_flow(), replace(today, patient="10421"))
    undated = replace(visit(), when=Timestamp(NOW, clock_ok=False), action=None)
    yield (
        "slip-no-action",
        SlipScreen(new_flow(), replace(undated, patient="DEMO/WARD-7/2026/001042")),
    )


def followed_up() -> Scenes:
    healthy, check = simulated.rest("healthy"), next_check_action(365)
    calm, referred = visit(healthy, glucose=96, bp=[124, 78]), visit(healthy, glucose=232)
    graver = visit(glucose=65, known_diabetes=True).action or check
    for name, chart in {
        "graver": awaiting(visit(healthy, glucose=65), graver),
        "routine": calm,
        "next-check": awaiting(referred, check, "seen"),
        "voided": awaiting(referred, check, "mistake"),
    }.items():
        yield f"visit-stored-{name}", VisitScreen(new_flow(), replace(chart, is_today=False), True)
