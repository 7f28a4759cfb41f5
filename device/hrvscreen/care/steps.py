"""The steps that a rule can ask of the health worker, the most pressing first."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from hrvscreen.i18n import N_

Next = Literal["glucose", "fasting", "bp", "pulse", "reflex", "record"]


@dataclass(frozen=True)
class Step:
    code: str
    message: str
    next: Next | None = None
    """What the device can do about it."""
    unless: tuple[str, ...] = ("help",)
    """The steps and the levels to which it gives way. Few may hold up a journey to hospital."""
    wait_min: int = 0
    """The minutes that its sentence asks to leave before `next`."""


_CAN_WAIT = ("urgent",)
_EMERGENCY = ("help", "sugar")
_LEAVING = ("help", "doctor_today")
# Standing and straining are no tests for someone whose sugar is low.
_UNFIT = (*_CAN_WAIT, "food", "meal")

# fmt: off
STEPS = {step.code: step for step in (
    Step("resuscitate",
         N_("Call the ambulance. If they do not respond and are not breathing normally, "
            "press hard and fast in the centre of the chest."), unless=()),
    Step("sugar",
         N_("If they are fully awake and able to swallow, give 3 to 4 teaspoons of sugar in water. "
            "If not, give nothing by mouth and get them to hospital now."), unless=()),
    Step("help", N_("Stay with the person, and get them to a doctor or hospital now."), unless=()),
    Step("sugar_again",
         N_("Call for help and stay with them. Test the blood sugar again after 15 minutes."),
         "glucose", wait_min=15),
    Step("glucose_now", N_("Test the blood sugar now: it may be low."), "glucose", unless=()),
    Step("food",
         N_("If they are fully awake and able to swallow, give food. "
            "Test the blood sugar again after 15 minutes."), "glucose", unless=("sugar",),
         wait_min=15),
    Step("meal", N_("If they are fully awake and able to swallow, give them a meal."),
         unless=("food",)),

    Step("pressure_again_pregnant",
         N_("Let her rest for 15 minutes, then measure the pressure again. If it stays high, "
            "test the urine for protein and get her to a doctor today."), "bp", wait_min=15),
    Step("pressure_again",
         N_("Let them rest for 5 minutes, then measure the pressure again. "
            "If it stays this high, they need a doctor today."), "bp",
         unless=("help", "pressure_again_pregnant"), wait_min=5),
    Step("urine_protein", N_("Test the urine for protein, if you can.")),
    Step("ketones", N_("Test for ketones, if you can.")),
    Step("doctor_today", N_("Arrange the journey to a doctor, and send the referral with them.")),
    Step("pulse_now", N_("Count the pulse now."), "pulse"),
    Step("pressure_now", N_("Measure the blood pressure now."), "bp"),

    Step("refer_ecg", N_("Refer for a 12-lead ECG.")),
    Step("refer_antenatal", N_("Refer to the antenatal doctor for the blood sugar."),
         unless=_LEAVING),
    Step("refer_pressure", N_("Refer for treatment of the blood pressure."),
         unless=_LEAVING),
    Step("refer_symptoms", N_("Refer for the high blood sugar, and tell the doctor the symptoms."),
         unless=_LEAVING),
    Step("refer_glucose",
         N_("Refer for a second blood sugar test on another day. One test is not a diagnosis."),
         unless=(*_LEAVING, "refer_antenatal", "refer_symptoms")),
    Step("refer_review", N_("Refer for a review of their treatment, with all their medicines."),
         unless=_LEAVING),
    Step("refer_headache",
         N_("Refer to find the cause of the headache. If it gets worse, get help at once."),
         unless=_LEAVING),
    Step("refer_weight", N_("Refer to find why they are losing weight."),
         unless=_LEAVING),
    Step("refer_falls", N_("Warn them to stand up slowly, and refer for the fall in pressure.")),
    Step("refer_reflex", N_("Refer with the results of the reflex tests."),
         unless=_LEAVING),
    Step("ask_referral", N_("Ask whether they saw the doctor. If not, refer them again."),
         unless=_CAN_WAIT),

    Step("pulse_again", N_("Let them rest for 5 minutes, then record or count the pulse again."),
         "record", unless=(*_EMERGENCY, "doctor_today"), wait_min=5),
    Step("record_longer", N_("Record again, for the full time."), "record", unless=_EMERGENCY),
    Step("record_again", N_("Check the person and the electrodes, then record again."), "record",
         unless=_EMERGENCY),
    Step("glucose_first", N_("Test this person's blood sugar first."), "glucose",
         unless=("help", "glucose_now")),
    Step("glucose", N_("Test the blood sugar."), "glucose",
         unless=("help", "glucose_now", "glucose_first")),
    Step("fasting", N_("Test the blood sugar after a night without food."), "fasting",
         unless=_CAN_WAIT),
    Step("pressure", N_("Measure the blood pressure."), "bp", unless=(*_EMERGENCY, "pressure_now")),
    Step("reflex_again", N_("Do the reflex tests again."), "reflex", unless=_UNFIT),
    Step("reflex", N_("Do the reflex tests."), "reflex", unless=(*_UNFIT, "reflex_again")),
    Step("fasting_tomorrow",
         N_("Ask them to come tomorrow morning, before eating, for a blood sugar test."),
         unless=_CAN_WAIT),
    Step("pressure_tomorrow",
         N_("Ask them to come tomorrow, to measure the blood pressure again."), unless=_CAN_WAIT),
    Step("watch", N_("If the symptoms go on, they should see a doctor."),
         unless=(*_CAN_WAIT, "doctor")),
)}
# fmt: on

RESUSCITATION = (
    N_("Shout for help, and call the ambulance."),
    N_(
        "Not breathing normally, or only gasping? Press hard in the centre of the chest, "
        "5 to 6 cm deep, with the beat. Do not feel for a pulse."
    ),
    N_("Send for a defibrillator, if there is one. Take our electrodes off before it is used."),
)
"""For someone who does not respond, after the 2021 basic life support guidelines (second-hand)."""


def steps_for(asked: Collection[str], level: str) -> list[Step]:
    """Put the steps that were asked for in order, less those that give way at this level."""
    present = {*asked, level}
    return [s for s in STEPS.values() if s.code in asked and present.isdisjoint(s.unless)]
