"""Features of many recordings, by the very pipeline that screens a person on the device."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from joblib import Parallel, delayed

from hrvscreen.errors import InputError
from hrvscreen.formats.reading import read_recording
from hrvscreen.hrv.catalogue import Options
from hrvscreen.screening.file_advice import file_message
from hrvscreen.screening.measurement import WINDOW_S, measure
from hrvscreen_export.cohort.label_sheet import SheetRow


@dataclass(frozen=True)
class ExtractionSettings:
    options: Options
    fs_hz: float | None = None
    channel: str | None = None
    start_s: float | None = None
    """Where the five minutes begin; by default they are the last."""


@dataclass(frozen=True)
class Extracted:
    features: Mapping[str, float | None] | None = None
    simulated: bool = False
    code: str = ""
    """With `reason`, why there are no features."""
    reason: str = ""


def extract(
    entries: Sequence[SheetRow],
    settings: ExtractionSettings,
    jobs: int,
    progress: Callable[[float], None],
) -> list[Extracted]:
    work = (
        delayed(_extract_one)(e, replace(settings, fs_hz=e.fs_hz or settings.fs_hz))
        for e in entries
    )
    outcomes = []
    for outcome in Parallel(jobs, return_as="generator")(work):
        outcomes.append(outcome)
        progress(len(outcomes) / len(entries))
    return outcomes


def _extract_one(entry: SheetRow, settings: ExtractionSettings) -> Extracted:
    if not entry.matches:
        return Extracted(code="no_file", reason="No recording has this name and path.")
    if len(entry.matches) > 1:
        reason = (
            f"{len(entry.matches)} recordings have this name. Give its path in a `file` column."
        )
        return Extracted(code="several_files", reason=reason)
    try:
        recording = read_recording(entry.matches[0], fs_hz=settings.fs_hz, channel=settings.channel)
        last_s = max(recording.duration_s - WINDOW_S, 0.0)
        start_s = (
            last_s if settings.start_s is None else min(settings.start_s, recording.duration_s)
        )
        measured = measure(recording.window(start_s, start_s + WINDOW_S), settings.options)
    except InputError as error:
        return Extracted(code="unreadable", reason=str(error))
    codes = " ".join(reason.code for reason in measured.reasons)
    words = " ".join(
        f"{file_message(r.code, r.message)} {r.detail}".strip() for r in measured.reasons
    )
    return Extracted(measured.features, recording.simulated, codes, words)
