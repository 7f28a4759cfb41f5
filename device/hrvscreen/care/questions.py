"""Every question and reading, declared once.

An entry gives the command's flag, the socket's argument, the form on the screen, the stored
answer, the column in the exports and, with `for_models`, a model's input.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from hrvscreen.care.findings import FINDINGS
from hrvscreen.errors import InputError
from hrvscreen.i18n import N_

# No cuff shows anything outside these, or two numbers this close.
SYSTOLIC_MMHG, DIASTOLIC_MMHG, _LEAST_GAP_MMHG = (30, 350), (10, 250), 5
# 18.016 by weight. With this, each published pair of limits agrees once rounded, 18 with 325 too.
MG_DL_PER_MMOL_L = 18.03
# A meter in mmol/L reads to 33.3, and a laboratory seldom past this. More is a value in mg/dL.
MOST_MMOL_L = 60
GLUCOSE_UNITS = ("mg/dL", "mmol/L")


def is_within(value: object, low: float, high: float) -> bool:
    """Whether a value from outside (JSON, say) is a number in the range; NaN is not."""
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


@dataclass(frozen=True)
class Question:
    name: str
    kind: Literal["yes_no", "number", "choice", "choices", "pressure"]
    label: str
    unit: str = ""
    low: float = 0
    high: float = 1
    """`low` to `high` is what is possible, not what is healthy."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Each word with its label. A number may have words too, as a meter has LO and HI."""
    for_models: bool = False
    kept: Literal["visit", "person", "reading"] = "visit"
    """A person's answer is not asked again. Every reading is kept, with its date."""
    icon: str = "info"
    asked: Literal["everyone", "women", "never"] = "everyone"
    """Who gets a yes or no question on the first form."""

    def checked(self, value: Any) -> Any:
        words, wanted = list(self.choices), " or ".join(self.choices)
        if self.kind == "yes_no":
            fits, wanted = isinstance(value, bool), "true or false"
        elif self.kind == "choice":
            fits = value in words
        elif self.kind == "choices":
            fits = isinstance(value, list | tuple) and all(word in words for word in value)
            value = [word for word in words if fits and word in value]
        elif self.kind == "pressure":
            value = _pressure(value)
            fits, wanted = bool(value), "the upper number, then the lower, as 150/95"
        else:
            fits = value in words or is_within(value, self.low, self.high)
            wanted = " or ".join([f"{self.low:g} to {self.high:g} {self.unit}".strip(), *words])
        if not fits:
            raise InputError(f"{self.name} is not plausible; give {wanted}")
        return value

    def text(self, value: Any) -> Any:
        """The answer as one cell of a table."""
        if value is not None and self.kind in ("choices", "pressure"):
            return " ".join(value) if self.kind == "choices" else "{:g}/{:g}".format(*value)
        return value

    def with_unit(self, value: Any, say_unit: Callable[[str], str] = str) -> str:
        cell = self.text(value)
        return f"{cell if isinstance(cell, str) else format(cell, 'g')} {say_unit(self.unit)}"


def _pressure(value: Any) -> list[float] | None:
    if isinstance(value, str):
        value = [int(p) if p.strip().isdecimal() else None for p in value[:20].split("/")]
    match value:
        case [upper, lower] if is_within(upper, *SYSTOLIC_MMHG) and is_within(
            lower, *DIASTOLIC_MMHG
        ):
            return [upper, lower] if upper - lower >= _LEAST_GAP_MMHG else None
    return None


def _by_name(*questions: Question) -> dict[str, Question]:
    return {question.name: question for question in questions}


SEXES = {"f": N_("Female"), "m": N_("Male")}
DANGER_SYMPTOMS = {
    "chest-pain": N_("Chest pain"),
    "breathless": N_("Hard to breathe"),
    "stroke": N_("Weak face or arm, slurred speech"),
    "faint": N_("Faint, fit or confusion"),
    "sight": N_("Sudden loss of sight"),
    "vomiting": N_("Keeps vomiting, or bad belly pain"),
    "foot-ulcer": N_("Foot wound or sore"),
}
DIABETES_SYMPTOMS = {
    "thirst": N_("Very thirsty"),
    "urine": N_("Passes much urine"),
    "weight-loss": N_("Losing weight"),
}
SYMPTOMS = {
    **DANGER_SYMPTOMS,
    "headache": N_("Severe headache"),
    **DIABETES_SYMPTOMS,
    "dizzy": N_("Dizzy"),
}
GLUCOSE_KINDS = {"random": N_("Random"), "fasting": N_("Fasting"), "2h": N_("2-hour")}
ALARM_CODES = {code.value: kind.message for code, kind in FINDINGS.items() if kind.alarm}
AT_ALARM = {
    "no-response": N_("They did not respond at the alarm"),
    "unwell": N_("They felt unwell at the alarm"),
    "unanswered": N_("Nobody answered the alarm"),
    "well": N_("They answered and felt well at the alarm"),
}
# What staff can say. `ended` follows `no-response`, and stops its beat.
ALARM_ANSWERS = ("well", "unwell", "no-response", "ended")

# fmt: off
QUESTIONS = _by_name(
    Question("age", "number", N_("Age"), "years", 0, 120, for_models=True, kept="person"),
    Question("sex", "choice", N_("Sex"), choices=SEXES, for_models=True, kept="person"),
    Question("symptoms", "choices", N_("Symptoms"), choices=SYMPTOMS),
    Question("known_diabetes", "yes_no", N_("Has diabetes"), kept="person", icon="drop"),
    Question("insulin", "yes_no", N_("Takes insulin or a sulfonylurea (glimepiride)"),
             kept="person", icon="syringe"),
    Question("known_hypertension", "yes_no", N_("Has high blood pressure"), kept="person",
             icon="cuff"),
    Question("pregnant", "yes_no", N_("Pregnant"), icon="pregnant", asked="women"),
    Question("beta_blocker", "yes_no", N_("Takes a beta-blocker (atenolol, metoprolol)"),
             kept="person", icon="pill"),
    Question("pacemaker", "yes_no", N_("Has a pacemaker"), kept="person", icon="pacemaker"),
    Question("eye_disease", "yes_no", N_("Has diabetic eye disease or glaucoma"),
             kept="person", icon="eye", asked="never"),
    Question("no_strain", "yes_no", N_("Must not strain today"), asked="never"),
    Question("early_alarm", "yes_no", N_("The alarm sounded before the ECG was recorded"),
             asked="never"),
    Question("alarm_for", "choices", N_("The alarm sounded"), choices=ALARM_CODES),
    Question("at_alarm", "choices", N_("Found at the alarm"), choices=AT_ALARM),
    Question("diabetes_years", "number", N_("Years with diabetes"), "years", 0, 100,
             for_models=True),
    Question("bp", "pressure", N_("Blood pressure"), "mmHg", kept="reading"),
    # Meters read from 10 mg/dL. Below that, the number is in mmol/L.
    Question("glucose", "number", N_("Blood sugar"), "mg/dL", 10, 3000, {"LO": "LO", "HI": "HI"},
             for_models=True, kept="reading"),
    Question("glucose_kind", "choice", N_("Kind of blood sugar test"), choices=GLUCOSE_KINDS),
    # An HbA1c in mmol/mol lies above this range, so the wrong unit is caught.
    Question("hba1c", "number", "HbA1c", "%", 3, 20, kept="reading"),
    Question("height_cm", "number", N_("Height"), "cm", 40, 250, kept="reading"),
    Question("weight_kg", "number", N_("Weight"), "kg", 2, 350, kept="reading"),
    Question("bmi", "number", N_("Body mass index"), "kg/m²", 10, 80,
             for_models=True, kept="reading"),
    Question("pulse", "number", N_("Pulse by hand or cuff"), "/min", 10, 300, kept="reading"),
)
# fmt: on

# What a doctor has confirmed, which staff add later.
DIAGNOSIS = _by_name(
    *(QUESTIONS[name] for name in ("bmi", "diabetes_years")),
    Question("glucose", "number", N_("Blood sugar"), "mg/dL", 10, 3000),
    QUESTIONS["hba1c"],
    Question("diabetes", "yes_no", N_("Diabetes")),
    Question("can", "yes_no", N_("Autonomic neuropathy")),
    Question("neuropathy", "yes_no", N_("Nerve damage in the limbs")),
    Question("nephropathy", "yes_no", N_("Kidney disease")),
    Question("retinopathy", "yes_no", N_("Eye disease")),
)

# How staff close a follow-up.
Outcome = Literal["seen", "done", "declined", "unreachable", "died", "mistake"]
OUTCOMES: dict[Outcome, str] = {
    "seen": N_("Seen by a doctor"),
    "done": N_("The test was done"),
    "declined": N_("Does not want it"),
    "unreachable": N_("Could not be reached"),
    "died": N_("Has died"),
    "mistake": N_("Entered by mistake"),
}

COVARIATES = _by_name(*(question for question in QUESTIONS.values() if question.for_models))


def checked(given: Mapping[str, Any], asked: Mapping[str, Question] = QUESTIONS) -> dict[str, Any]:
    """The answers that were given. None stands for no answer."""
    for name in given.keys() - asked.keys():
        raise InputError(f"{name[:40]!r} is not known; choose from {', '.join(asked)}")
    return {name: asked[name].checked(value) for name, value in given.items() if value is not None}


def given_in(covariates: Mapping[str, Any] | None = None, **answers: Any) -> dict[str, Any]:
    """The checked answers of a request. One given by name prevails over its covariate."""
    return checked(covariates or {}) | checked(answers)


def reading_text(
    name: str, value: Any, glucose_unit: str, say_unit: Callable[[str], str] = str
) -> str:
    """A blood sugar is given in the clinic's unit, and a meter's LO or HI with none."""
    if name != "glucose":
        return QUESTIONS[name].with_unit(value, say_unit)
    if isinstance(value, str):
        return value
    number = f"{value / MG_DL_PER_MMOL_L:.1f}" if glucose_unit == "mmol/L" else f"{value:g}"
    return f"{number} {glucose_unit}"
