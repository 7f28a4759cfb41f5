"""From a journal's entries to a result. The live recording and its replay both go through here."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from hrvscreen.config import paths
from hrvscreen.config.norms import clinic_norms
from hrvscreen.errors import InputError
from hrvscreen.hrv.norms import Norms, default_norms
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.inference.hierarchy import Hierarchy
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.model import Model
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.link.events import Gap, Samples
from hrvscreen.screening.protocols import protocol_named
from hrvscreen.screening.results import Result
from hrvscreen.screening.session import open_session
from hrvscreen.store.journal.journal_file import Incident, JournalEntry, JournalHeader, StaffAction

# After one of these, nothing more is recorded. Only `stopped` is a finish rather than a mishap.
ENDINGS = ("stopped", "cancelled", "board_lost", "board_changed", "switched_off", "failed")
_INCIDENTS = {
    "cancelled": N_("The recording was cancelled."),
    "board_lost": N_("The ECG board stopped sending, so the recording ended."),
    "board_changed": N_("Another ECG board was plugged in, so the recording ended."),
    "switched_off": N_("The device was switched off during the recording."),
    "failed": N_("A fault in the software ended the recording."),
    "outage": N_("The device restarted during the recording. That time is left out."),
    "outage_unknown": N_(
        "The device was off for an unknown time, so the times of day after that are not known."
    ),
}
_INTERRUPTED = CodedMessage("interrupted", N_("The recording was interrupted before its end."))
_OTHER_MODEL = N_("The chosen model could not be loaded. Check it in the settings.")
_OTHER_NORMS = N_("The clinic's norms could not be read, so the standard ones are used.")
# The detector's cost is mostly per call, so a replay feeds it this many samples at once.
_BLOCK = 16_384


@dataclass(frozen=True)
class Analysis:
    status: str
    duration_s: float
    result: Result


@dataclass(frozen=True)
class AnalysisResources:
    """What a session judges by. A broken model or table never stands in a recording's way."""

    model: Model | Hierarchy | None
    norms: Norms
    notes: tuple[CodedMessage, ...]


def load_resources(folder: Path, protocol: str, model_name: str) -> AnalysisResources:
    notes = []
    library = ModelLibrary(paths.models_dir(folder))
    setting = protocol_named(protocol).model_setting
    load = library.load if setting == "model" else library.load_any
    names = {"model": (model_name, DEFAULT_MODEL), "long_model": (model_name,), None: ()}
    model = None
    for name in names[setting]:
        try:
            model = load(name) if name else None
            break
        except (InputError, OSError) as error:
            notes = [CodedMessage("model_unavailable", _OTHER_MODEL, str(error))]
    try:
        norms = clinic_norms(folder)
    except (InputError, OSError) as error:
        norms = default_norms()
        notes.append(CodedMessage("norms_unavailable", _OTHER_NORMS, str(error)))
    return AnalysisResources(model, norms, tuple(notes))


class Playback:
    def __init__(self, header: JournalHeader, kit: AnalysisResources) -> None:
        self.header = header
        self.session = open_session(header.plan, header.source, kit.model, kit.norms)
        self._notes = kit.notes
        self._incidents: dict[str, None] = {}
        self._astray = False

    def apply(self, entry: JournalEntry) -> None:
        if self._astray:
            return
        match entry:
            case Samples():
                self.session.push(entry.values, entry.lead_off)
            case Gap():
                self.session.gap(entry.n_samples)
            case StaffAction():
                self._act(entry)
            case Incident():
                self._incidents[entry.code] = None
                if entry.code == "outage_unknown":
                    self.session.plan = replace(self.session.plan, clock_s=None)

    def outcome(self) -> Analysis:
        result = self.session.result()
        finished = self.session.done or "stopped" in self._incidents
        notes = [
            CodedMessage(code, _INCIDENTS[code]) for code in self._incidents if code in _INCIDENTS
        ]
        notes += [] if finished else [_INTERRUPTED]
        result["notes"] += [note.to_json() for note in (*self._notes, *notes)]
        status = result["status"] if finished else "interrupted"
        return Analysis(status, self.session.elapsed_s, result)

    def _act(self, action: StaffAction) -> None:
        try:
            self.session.act(action.values)
        except InputError:
            # Only in a replay that has left the path taken live, at a damaged frame. What follows
            # would be scored against the wrong test.
            self._astray = True


def in_blocks(entries: Iterable[JournalEntry]) -> Iterator[JournalEntry]:
    """Join runs of samples into larger blocks, and pass the other entries on."""
    run: list[Samples] = []
    length = 0
    for entry in chain(entries, [None]):
        joins = isinstance(entry, Samples) and (not run or entry.lead_off == run[0].lead_off)
        if run and (not joins or length >= _BLOCK):
            yield Samples(np.concatenate([part.values for part in run]), run[0].lead_off)
            run, length = [], 0
        if isinstance(entry, Samples):
            run.append(entry)
            length += len(entry.values)
        elif entry:
            yield entry
