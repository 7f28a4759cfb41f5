"""What the patient's slip says. The PDF and the screen only lay it out.

It speaks to a patient who may not read, in the language being spoken. Light: it imports no numpy.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from hrvscreen.care.action import CHECKS, Action, is_emergency
from hrvscreen.care.facts import Facts
from hrvscreen.care.questions import DANGER_SYMPTOMS, GLUCOSE_KINDS, QUESTIONS
from hrvscreen.care.readings import Reading
from hrvscreen.care.rules import RULES, Level
from hrvscreen.care.steps import STEPS
from hrvscreen.care.visit import Visit
from hrvscreen.i18n import N_, _
from hrvscreen.screening import action_text, presentation
from hrvscreen.screening.advice import resting_pulse
from hrvscreen.screening.results import Result


class SlipItem(NamedTuple):
    picture: str
    """A key of `icons.ICONS`."""
    text: str
    value: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Slip:
    patient: str
    seen_on: str
    level: Level | None
    emergency: bool
    picture: str
    title: str
    steps: list[SlipItem]
    due: str
    due_on: str
    why: list[str]
    """The first few reasons, for a screen or a page. A roll of paper has room for `every_why`."""
    every_why: list[str]
    readings: list[SlipItem]
    warning: str
    danger_signs: list[SlipItem]
    marks: list[str]
    """That it is simulated or replayed."""
    hospital: str = ""
    """Where the clinic sends people, if it has said so."""


# The action's own steps are said to the health worker. These say them to the patient.
_GO = "hospital", N_("Go to a doctor or hospital now. Take someone with you.")
_TODAY = "stethoscope", N_("Go to a doctor today, and show this slip.")
_DOCTOR = "stethoscope", N_("Go to a doctor, and show this slip.")
_ASK = "person", N_("Ask the health worker what to do.")
_ALL_TESTS = "list", N_("Have the tests that the health worker asks for.")
_FASTING = "no-food", N_("Come in the morning, before eating, for a blood sugar test.")
_PRESSURE = "cuff", N_("Have your blood pressure measured.")
_FIRST = {
    "sugar": (
        "sugar",
        N_("If fully awake and able to swallow, take 3 to 4 teaspoons of sugar in water now."),
    ),
    "food": ("food", N_("If fully awake and able to swallow, eat, and test the sugar again.")),
    "meal": ("food", N_("If fully awake and able to swallow, eat a meal.")),
}
_TESTS = {
    "glucose": ("finger", N_("Have your blood sugar tested.")),
    "fasting": _FASTING,
    "bp": _PRESSURE,
    "pulse": ("heart", N_("Have your pulse counted.")),
    "reflex": ("breath", N_("Have the breathing and standing tests.")),
    "record": ("pulse", N_("Have your heartbeat recorded again.")),
}
_LATER = {
    "fasting_tomorrow": _FASTING,
    "pressure_tomorrow": ("cuff", N_("Come the next day to have your blood pressure measured.")),
    "watch": ("stethoscope", N_("If your symptoms go on, see a doctor.")),
}
_PICTURES = {"urgent": "bad", "doctor": "doctor", "test": "list", "routine": "info"}
_ROOMY_STEPS, _MOST_REASONS = 3, 3
# A month in words cannot be taken for the day.
MONTHS = (
    N_("January"), N_("February"), N_("March"), N_("April"), N_("May"), N_("June"), N_("July"),
    N_("August"), N_("September"), N_("October"), N_("November"), N_("December"),
)  # fmt: skip


def slip_of(
    visit: Visit, results: Sequence[Result], glucose_unit: str, today: date, hospital: str = ""
) -> Slip:
    action = visit.action
    origins = presentation.marked_origins(
        (result["origin"] for result in results), simulated=visit.simulated
    )
    steps = _steps(action) if action else [_ASK]
    urgent = action and action["level"] == "urgent"
    # "Tomorrow" is wrong on a slip that is made days later.
    stale = action and action["due_days"] <= 1 and visit.due and visit.when.date != today
    return Slip(
        patient=visit.patient or _("No patient ID yet"),
        seen_on=_day(visit.when.date) if visit.when.clock_ok else _("Date unknown"),
        level=action["level"] if action else None,
        emergency=is_emergency(action),
        picture=picture_of(action) if action else "info",
        title=_(action["title"]) if action else _("No advice was recorded"),
        steps=[SlipItem(picture, _(text)) for picture, text in steps],
        due=action_text.due_text(action) if action and (urgent or not stale) else "",
        due_on=_day(date.fromisoformat(visit.due)) if action and visit.due else "",
        why=_why(action, _MOST_REASONS) if action else [],
        every_why=_why(action, len(action["because"])) if action else [],
        readings=list(_readings(visit, results, glucose_unit)),
        # Someone who must go now is not to wait for one of these.
        warning=_("Always get help at once for:") if urgent else _("Come at once if you have:"),
        danger_signs=[SlipItem(name, _(label)) for name, label in DANGER_SYMPTOMS.items()],
        marks=[mark for origin in origins for mark in presentation.marks(origin)],
        hospital=hospital and _("Hospital: {name}").format(name=hospital),
    )


def _day(day: date) -> str:
    return f"{day.day} {_(MONTHS[day.month - 1])} {day.year}"


def picture_of(action: Action) -> str:
    return "bell" if is_emergency(action) else _PICTURES[action["level"]]


def _steps(action: Action) -> list[tuple[str, str]]:
    """The picture and words of all that the patient is to do. Many tests are said as one."""
    level, codes = action["level"], _step_codes(action)
    first = [_FIRST[code] for code in codes if code in _FIRST]
    if is_emergency(action):
        return [*first, _GO]
    if level == "routine":
        in_doubt = any(each["code"] == "under_18" and each["detail"] for each in action["because"])
        first = [("stethoscope" if in_doubt else "home", action["step"])]
    first += {"urgent": [_TODAY], "doctor": [_DOCTOR]}.get(level, [])
    wanted = (STEPS[code].next for code in codes if code in STEPS and code not in _FIRST)
    tests = [_TESTS[name] for name in dict.fromkeys(wanted) if name]
    later = [_LATER[code] for code in codes if code in _LATER]
    if len(first + tests + later) > _ROOMY_STEPS and len(tests) > 1:
        tests = [_ALL_TESTS]
    return first + tests + later or [_ASK]


def _step_codes(action: Action) -> list[str]:
    """The action's steps. One that version 0.2 stored has those of the rules that decided it."""
    if "steps" in action:
        return [step["code"] for step in action["steps"]]
    level = action["level"]
    codes = {ground["code"] for ground in action["because"] if ground["level"] == level}
    rules = [rule for rule in RULES if rule.code in codes and rule.level == level != "routine"]
    return [code for rule in rules if rule.due_days == action["due_days"] for code in rule.steps]


def _why(action: Action, most: int) -> list[str]:
    """The action's main reasons, since a photograph of the slip may be all that the doctor gets."""
    why = [text for level, text in action_text.reasons_in_words(action) if level == action["level"]]
    if (more := len(why) - most) > 0:
        why = [*why[: most - 1], f"{why[most - 1]} (+{more})"]
    unchecked = action_text.unchecked_text(action) if action["level"] == "routine" else ""
    return [*why, unchecked] if unchecked else why


def _readings(visit: Visit, results: Sequence[Result], unit: str) -> Iterator[SlipItem]:
    """The last reading of each kind, as the rules take them."""
    facts = Facts({}, visit.counted, glucose_unit=unit)

    def shown(picture: str, label: str, reading: Reading) -> SlipItem:
        value, _space, unit = facts.text(reading).partition(" ")
        return SlipItem(picture, label, value, unit)

    pulse = resting_pulse(facts, results)
    if pulse is not None and not presentation.pulse_misleads(results, visit.answers):
        yield SlipItem("heart", _("Pulse"), f"{pulse:.0f}", _("/min"))
    if pressure := action_text.last_pressure(visit.counted, results):
        yield shown("cuff", _(CHECKS["bp"]), Reading("bp", pressure))
    for reading in facts.today("glucose")[-1:]:
        kind, label = reading.kind or "random", _(CHECKS["glucose"])
        label += "" if kind == "random" else f" ({_(GLUCOSE_KINDS[kind]).lower()})"
        yield shown("drop", label, reading)
    for reading in facts.today("hba1c")[-1:]:
        yield shown("drop", QUESTIONS["hba1c"].label, reading)
