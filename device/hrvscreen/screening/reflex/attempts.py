"""Keeps every attempt at one reflex test, and decides which of them counts."""

from dataclasses import replace

from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.reflex.definitions import HEART_RATE_TESTS
from hrvscreen.screening.reflex.scoring import UNCONFIRMED, Pressure, ReflexScore

# The names of a test's first and second cuff reading.
_READINGS = {"standing": ("lying", "standing"), "handgrip": ("resting", "gripping")}
_REPEAT_DIFFERED = CodedMessage(
    "repeat_differed", N_("An earlier attempt was abnormal. The repeat is the one that counts.")
)


class Attempts:
    def __init__(self, test: str, age: float, *, confirms: bool) -> None:
        """With `confirms`, a heart-rate test must be abnormal twice before it counts."""
        self.latest = self._kept = ReflexScore(test, age)
        self.pressures: dict[str, Pressure] = {}
        self._confirms = confirms and test in HEART_RATE_TESTS
        self._abnormal = 0

    @property
    def is_unconfirmed(self) -> bool:
        return self._confirms and self._kept.grade == "abnormal" and self._abnormal == 1

    def add(self, outcome: ReflexScore) -> None:
        """Record an attempt. The latest counts, but a failed one does not wipe out a valid one."""
        self.latest = outcome
        self._abnormal += outcome.grade == "abnormal"
        if outcome.grade or not self._kept.grade:
            self._kept = outcome

    def leave_out(self, why: CodedMessage) -> None:
        if not self.counted().measures:
            self._kept = replace(self._kept, notes=(why,))

    def add_pressures(self, *readings: Pressure) -> None:
        """Record the pressure before the manoeuvre, or both. One alone breaks up no pair."""
        if len(readings) >= len(self.pressures):
            names = _READINGS.get(self._kept.test, ("resting",))
            self.pressures = dict(zip(names, readings, strict=False))

    def reviewed(self) -> ReflexScore:
        return self._with_cuff(self.latest)

    def counted(self) -> ReflexScore:
        kept = self._with_cuff(self._kept)
        if self.is_unconfirmed:
            return replace(kept, notes=(UNCONFIRMED, *kept.notes))
        if self._abnormal and self._kept.grade != "abnormal":
            return replace(kept, notes=(_REPEAT_DIFFERED, *kept.notes))
        return kept

    def _with_cuff(self, outcome: ReflexScore) -> ReflexScore:
        measures = dict(outcome.measures)
        match outcome.test, *self.pressures.values():
            case "standing", Pressure() as lying, Pressure() as standing:
                measures["systolic_fall"] = lying.systolic - standing.systolic
                measures["diastolic_fall"] = lying.diastolic - standing.diastolic
            case "handgrip", Pressure() as resting, Pressure() as gripping:
                measures["diastolic_rise"] = gripping.diastolic - resting.diastolic
        return replace(outcome, measures=measures, pressures=self.pressures)
