"""The four tests of Alkhodari 2021 in sequence: each outcome ends the path or leads to the next.

A stage is a whole classifier. Its inputs are either the twelve windows of one hour of the day
(`sdnn_w01` to `sdnn_w12`) or the features of a single 5-minute window.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import CodedMessage
from hrvscreen.inference import hierarchy_stages
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.hierarchy_stages import TESTS, WINDOWS_AN_HOUR, window_input
from hrvscreen.inference.inputs import Value
from hrvscreen.inference.model import MOST_MISSING, Model, Values
from hrvscreen.inference.result_types import HierarchyJson, StepJson

# Among 300 inputs a few always lie outside the training range; this share of them should not.
_FAR_SHARE = 0.1
_WINDOW_INPUTS = {window_input(name, i) for name in FEATURES for i in range(WINDOWS_AN_HOUR)}


@dataclass(frozen=True)
class DayWindows:
    """The accepted windows of a recording."""

    windows: Sequence[tuple[int | None, Values]]
    """Each with its five minutes of the day, from 0 to 287; None where there is no clock."""
    clock_estimated: bool = False
    resting: bool = False
    """Whether this is one window of a resting screening."""


class _Stage:
    def __init__(self, part: Section, names: Sequence[str], checksum: str) -> None:
        self.name = part.choice("stage", names)
        self.test = TESTS[self.name]
        self.hour = part.integer("hour", 0, 23) if part.has("hour") else None
        self.proven = part.flag("proven")
        self.model = Model(part.section("model"), checksum)
        if self.model.classes != tuple(self.test.outcomes):
            part.refuse("model", "does not have this test's classes")
        if any(column.referenced for column in self.model.columns):
            part.refuse("model", "takes z-scores, which a hierarchy does not give")
        self.hourly = not all(column.measured for column in self.model.columns)
        inputs = {column.name for column in self.model.columns}
        if self.hourly and (self.hour is None or not inputs <= _WINDOW_INPUTS):
            part.refuse("model", "takes neither the windows of an hour nor a single window")

    def rows(self, day: DayWindows, person: Values) -> list[Values]:
        """The sets of inputs that the recording gives this stage; none if it lacks the hour."""
        anytime = self.hour is None or (day.resting and not self.hourly)
        windows = [(slot, row) for slot, row in day.windows if anytime or self.is_at(slot)]
        rows: list[dict[str, Value]] = [dict(row) for _, row in windows]
        if self.hourly:
            # As in training: selection may leave few inputs, but half of the hour must be there.
            if len({slot for slot, _ in windows}) < (1 - MOST_MISSING) * WINDOWS_AN_HOUR:
                return []
            # Backwards, so that of two days the first is kept.
            rows = [
                {
                    window_input(name, (slot or 0) % WINDOWS_AN_HOUR): value
                    for slot, row in reversed(windows)
                    for name, value in row.items()
                }
            ]
        complete = [{**person, **row} for row in rows]
        return [row for row in complete if not self.model.missing(row)]

    def is_at(self, slot: int | None) -> bool:
        return slot is not None and slot // WINDOWS_AN_HOUR == self.hour

    def is_far(self, rows: Sequence[Values]) -> bool:
        columns = self.model.columns
        far = sum(c.is_far(c.number(row.get(c.name))) for row in rows for c in columns)
        return far > _FAR_SHARE * len(rows) * len(columns)


class Hierarchy:
    def __init__(self, content: Section, checksum: str) -> None:
        self.checksum = checksum
        self.name = content.name("name")
        self.title = content.text("title")
        self.evidence = content.text("evidence")
        self.demonstration = content.flag("simulated")
        parts = content.sections("stages", len(hierarchy_stages.SEQUENCE))
        self._stages = [
            _Stage(p, n, checksum) for p, n in zip(parts, hierarchy_stages.SEQUENCE, strict=False)
        ]
        if len({stage.model.options for stage in self._stages}) != 1:
            content.refuse("stages", "are missing, or differ in their feature options")
        self.options = self._stages[0].model.options

    @property
    def needs_hours(self) -> bool:
        """Whether any stage needs a whole hour, so that a resting screening is not enough."""
        return any(stage.hourly for stage in self._stages)

    def run_window(
        self, features: Values, person: Values, clock_s: float | None = None
    ) -> HierarchyJson:
        """Run the tests on one resting window, begun at `clock_s` after midnight if known."""
        slot = None if clock_s is None else int(clock_s % 86_400 * WINDOWS_AN_HOUR // 3600)
        return self.run(DayWindows([(slot, features)], resting=True), person)

    def run(self, day: DayWindows, person: Values) -> HierarchyJson:
        """Run the tests until one ends the path. `person` holds age, sex and covariates."""
        notes = [hierarchy_stages.SIMULATED if self.demonstration else hierarchy_stages.RESEARCH]
        path: list[StepJson] = []
        conclusion = None
        for stage in self._stages:
            if (step := _run_stage(stage, day, person, notes.append)) is None:
                break
            path.append(step)
            if step["class"] != stage.test.goes_on:
                conclusion = step["outcome"]
                break
        else:
            notes.append(hierarchy_stages.NO_FURTHER_TEST)
        if day.clock_estimated and any(step["hour"] is not None for step in path):
            notes.append(hierarchy_stages.CLOCK_ESTIMATED)
        return {
            "model": self.name,
            "checksum": self.checksum,
            "simulated": self.demonstration,
            "complete": conclusion is not None,
            "path": path,
            "conclusion": conclusion
            or (hierarchy_stages.UNFINISHED if path else hierarchy_stages.NOT_RUN),
            "notes": [note.to_json() for note in _merged(notes)],
        }

    def describe(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": "hierarchy",
            "title": self.title,
            "checksum": self.checksum,
            "demonstration": self.demonstration,
            "evidence": self.evidence,
            "options": asdict(self.options),
            "needs_hours": self.needs_hours,
            "stages": [
                {
                    "stage": stage.name,
                    "hour": stage.hour,
                    "windows": WINDOWS_AN_HOUR if stage.hourly else 1,
                    "proven": stage.proven,
                    **{key: stage.model.describe()[key] for key in ("learner", "evidence")},
                }
                for stage in self._stages
            ],
        }


def _run_stage(
    stage: _Stage, day: DayWindows, person: Values, note: Callable[[CodedMessage], None]
) -> StepJson | None:
    """Run one stage; None, with a note, where it cannot run."""
    hour = "" if stage.hour is None else hierarchy_stages.hour_name(stage.hour)
    if not (rows := stage.rows(day, person)):
        note(_why_not_run(stage, day, hour))
        return None
    try:
        scores = stage.model.outputs(rows).mean(axis=0)
    except InputError as error:
        note(CodedMessage("no_prediction", hierarchy_stages.NO_ANSWER, str(error)))
        return None
    cautions = [
        (not stage.proven, CodedMessage("unproven", hierarchy_stages.UNPROVEN, stage.name)),
        (
            stage.is_far(rows),
            CodedMessage("out_of_range", hierarchy_stages.FAR_FROM_TRAINING, stage.name),
        ),
        (stage.hour is None and not day.resting, hierarchy_stages.NOT_AT_REST),
        (
            bool(hour) and day.resting and not stage.is_at(day.windows[0][0]),
            CodedMessage("other_hour", hierarchy_stages.OTHER_HOUR, hour),
        ),
    ]
    for applies, caution in cautions:
        if applies:
            note(caution)
    cut = stage.test.cut
    chosen = int(np.argmax(scores)) if cut is None else int(scores[1] >= cut)
    return {
        "stage": stage.name,
        "label": stage.test.label,
        "class": stage.model.classes[chosen],
        "outcome": stage.test.outcomes[stage.model.classes[chosen]],
        "score": float(scores[1 if len(scores) == 2 else chosen]),
        "hour": stage.hour,
    }


def _why_not_run(stage: _Stage, day: DayWindows, hour: str) -> CodedMessage:
    if not stage.hourly and (day.resting or not hour):
        return CodedMessage("no_prediction", hierarchy_stages.NO_ANSWER, "inputs are missing")
    if not day.resting and all(slot is None for slot, _ in day.windows):
        return CodedMessage("no_clock", hierarchy_stages.NO_CLOCK, hour)
    return CodedMessage("hour_missing", hierarchy_stages.HOUR_MISSING, hour)


def _merged(notes: Sequence[CodedMessage]) -> list[CodedMessage]:
    """Merge the notes of each kind into one, with all their details."""
    details: Mapping[tuple[str, str], list[str]] = {(n.code, n.message): [] for n in notes}
    for note in dict.fromkeys(notes):
        details[note.code, note.message].append(note.detail)
    return [CodedMessage(*key, ", ".join(listed)) for key, listed in details.items()]
