"""The resting result of a file or an array: `hrvscreen.analyze`, and the command behind it."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hrvscreen.care.person import Person
from hrvscreen.care.typed_glucose import glucose_mg_dl
from hrvscreen.config import paths
from hrvscreen.config.limits import clinic_context
from hrvscreen.config.norms import clinic_norms
from hrvscreen.config.settings import load_settings
from hrvscreen.ecg.stream import check_rate
from hrvscreen.ecg.track import Track
from hrvscreen.errors import InputError
from hrvscreen.formats.files import OnProgress
from hrvscreen.formats.read.intervals import ms_per_unit, rr_recording
from hrvscreen.formats.read.samples_or_intervals import may_be_samples
from hrvscreen.formats.read.signal_kind import checked_ecg
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording, Recording
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.sentences import default_model_notes
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.file_advice import reworded_for_file
from hrvscreen.screening.findings.episodes import CONTEXT_S
from hrvscreen.screening.findings.finding import PulseAndFindings
from hrvscreen.screening.findings.search import resting_findings
from hrvscreen.screening.measurement import WINDOW_S
from hrvscreen.screening.protocols import RHYTHM_S
from hrvscreen.screening.rest import assess, assess_rhythm
from hrvscreen.screening.results import Origin, RestResult


def analyze(
    path_or_array: str | os.PathLike[str] | ArrayLike,
    *,
    fs_hz: float | None = None,
    channel: str | int | None = None,
    start_s: float | None = None,
    whole: bool = False,
    detrend: float | None = None,
    correction: str | None = None,
    model: str | os.PathLike[str] | None = None,
    **answers: Any,
) -> RestResult:
    """Screen five minutes of an ECG or of RR intervals, as `hrvscreen analyze --json` does.

    Args:
        path_or_array: A file in any format that the command reads, or one row of numbers. An
            array is an ECG if `fs_hz` is given, and otherwise intervals in ms or seconds.
        fs_hz: The ECG's sample rate, where the file does not give it.
        channel: The ECG's name in the file, or its index from 0.
        start_s: Where the five minutes begin. By default they are the last five.
        whole: Analyse all of the recording as one window, in place of `start_s`.
        detrend: The lambda of smoothness-priors detrending. By default it is the model's.
        correction: "lipponen", "sd-rom" or "none". By default it is the model's.
        model: An installed model's name, or the path of a bundle.
        **answers: What is known of the person, named as the command's flags are: `age=55`,
            `sex="f"`, `bp="150/95"`, `known_diabetes=True`. `glucose` is in mg/dL, or text
            such as "9.0mmol/L". A number that looks like mmol/L gives a UserWarning.

    Returns:
        The command's JSON as a dict, with `status`, `features`, `findings` and `action`. A
        recording that cannot be trusted has the status "refused" and its `reasons`.

    Raises:
        InputError: The recording, the model or an answer cannot be used.

    >>> import numpy as np
    >>> rr_ms = 850 + 40 * np.sin(1.3 * np.arange(400))
    >>> result = analyze(rr_ms, age=55, sex="f")
    >>> result["status"], round(result["features"]["sdnn"])
    ('ok', 28)
    """
    if answers.get("glucose") is not None:
        answers["glucose"] = glucose_mg_dl(str(answers["glucose"]), warnings.warn)
    person = Person.of(
        **{k: v.item() if isinstance(v, np.generic) else v for k, v in answers.items()}
    )
    if isinstance(path_or_array, str | os.PathLike):
        recording = read_recording(Path(path_or_array), fs_hz=fs_hz, channel=channel)
    else:
        recording = _of_array(path_or_array, fs_hz, channel)
    result = analyze_recording(recording, person, start_s, whole, detrend, correction, model)
    del result["series"]
    return result


def analyze_recording(
    recording: Recording,
    person: Person,
    start_s: float | None,
    whole: bool,
    detrend: float | None,
    correction: str | None,
    model_name: str | os.PathLike[str] | None,
    data_dir: Path | None = None,
    progress: OnProgress | None = None,
    *,
    rhythm_only: bool = False,
) -> RestResult:
    """Analyse five minutes of a recording, or with `rhythm_only` one minute for its findings."""
    folder = paths.data_dir(data_dir)
    model = ModelLibrary(paths.models_dir(folder)).load_any(model_name or DEFAULT_MODEL)
    context = clinic_context(folder)
    chosen: dict[str, Any] = {"detrend": detrend, "correction": correction}
    end_s = recording.duration_s
    asked, length_s = start_s is not None, RHYTHM_S if rhythm_only else WINDOW_S
    if start_s is None:
        start_s = 0.0 if whole else max(end_s - length_s, 0.0)
    elif whole or not 0 <= start_s < end_s:
        cure = "give a start or the whole, not both" if whole else f"it lasts {end_s:.0f} s"
        raise InputError(f"the start is before the recording or past the end; {cure}")
    else:
        end_s = min(start_s + length_s, end_s)
    window = recording.window(start_s, end_s, progress)
    seen = _seen(recording, window, asked, progress)
    origin: Origin = "simulated" if recording.simulated else "file"
    if rhythm_only:
        result = assess_rhythm(window, person, origin=origin, notes=recording.notes, seen=seen)
        return reworded_for_file(with_action(result, context))
    result = assess(
        window,
        person,
        model=model,
        norms=clinic_norms(folder),
        options=replace(model.options, **{k: v for k, v in chosen.items() if v is not None}),
        origin=origin,
        notes=[*recording.notes, *default_model_notes(model_name, load_settings(folder)[0].model)],
        clock_s=recording.clock_s,
        seen=seen,
    )
    return reworded_for_file(with_action(result, context))


def _seen(
    recording: Recording, window: Track, asked: bool, progress: OnProgress | None
) -> PulseAndFindings:
    """Find the findings. A window that nobody asked for must not hide the rest of the file."""
    if window.duration_s > recording.duration_s - 1:
        return resting_findings(window)
    if asked:
        around = recording.window(window.start_s - CONTEXT_S, window.end_s + CONTEXT_S)
        return resting_findings(window, around=around)
    return resting_findings(window, whole=recording.track(progress))


def _of_array(array: ArrayLike, fs_hz: float | None, channel: str | int | None) -> Recording:
    try:
        values = np.squeeze(np.asarray(array, np.float64))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values) or channel is not None:
        raise InputError("the array is not one row of numbers; give a single lead, with no channel")
    if fs_hz is None:
        if (scale := ms_per_unit(values)) is None or may_be_samples(np.nan_to_num(values * scale)):
            raise InputError("the values are not intervals in ms or seconds; for an ECG give fs_hz")
        return rr_recording(values * scale)
    check_rate(fs_hz)
    ecg = EcgRecording.of(np.where(np.isfinite(values), values, np.nan), fs_hz, channel="the array")
    return checked_ecg(ecg)
