"""The result of a long recording: its windows, hours, whole day, rhythm and hierarchy."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from hrvscreen.care.facts import ADULT_AGE
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Track
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.cosinor import Cosinor
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.inference.hierarchy import DayWindows, Hierarchy
from hrvscreen.inference.hierarchy_stages import WINDOWS_AN_HOUR
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.findings.episodes import stands_when_active
from hrvscreen.screening.findings.live_alarm import alarms_of
from hrvscreen.screening.findings.search import WindowFindings, day_findings
from hrvscreen.screening.header import BETA_BLOCKER, result_header
from hrvscreen.screening.long.circadian import StartTime, find_clock, fit_rhythm, rhythm_json
from hrvscreen.screening.long.hours import WINDOWS_A_DAY, Hour, hours_of, slot_of, whole_day
from hrvscreen.screening.long.windows import WindowSummary, findings_at, windows_of
from hrvscreen.screening.measurement import WINDOW_S
from hrvscreen.screening.plan import Person
from hrvscreen.screening.results import AlarmJson, HourJson, LongResult, Origin

# Half of the shortest recording.
_MIN_ACCEPTED = WINDOWS_AN_HOUR // 2
# Of the windows that hold a heartbeat. The few that pass in a spoilt day are not a fair sample of
# it, whereas hours with the power or the leads off cast no doubt on the others.
_MIN_SHARE = 0.2
# Whole-day values shrink with the length, and are usually quoted for 18 hours or more.
_WHOLE_DAY_WINDOWS = 18 * WINDOWS_AN_HOUR
# One irregular window may be noise. A quarter of an hour is worth a 12-lead ECG.
_IRREGULAR_WINDOWS = 3
# Past this share of refusals, what remains may not stand for the whole.
_MANY_REFUSED = 0.25

_TOO_SHORT = N_("The recording is shorter than one hour. Record again, or use a resting test.")
_IRREGULAR_SPELLS = N_("The heartbeat was irregular at times. Refer the person for a 12-lead ECG.")
_PARTLY_REFUSED = N_("Much of the recording could not be used. The figures are for the rest.")
_PART_OF_DAY = CodedMessage(
    "part_of_day", N_("Under 18 hours could be used. Do not compare with 24-hour values.")
)
_NO_RHYTHM = CodedMessage(
    "no_cosinor", N_("Too little of the day is covered to fit its daily rhythm.")
)
_CLOCK_ESTIMATED = N_("The time of day was estimated from the heart rate. It may be hours out.")
_NO_CLOCK = CodedMessage(
    "no_clock", N_("The time of day is not known, and could not be estimated.")
)
_PACED = CodedMessage("pacemaker", N_("A pacemaker sets the rhythm, so these values say little."))
_NO_HIERARCHY = CodedMessage(
    "no_hierarchy", N_("The four tests are not run under 18 years, or with a pacemaker.")
)
_FIXED_RATE = CodedMessage("no_hierarchy", N_("The four tests are not run over a fixed rate."))


def assess_long(
    track: Track,
    person: Person,
    *,
    clock_s: float | None = None,
    model: Hierarchy | None = None,
    options: Options | None = None,
    origin: Origin = "file",
    notes: Sequence[CodedMessage] = (),
    progress: Callable[[float], None] | None = None,
) -> LongResult:
    """The result for a whole recording. A model's options take the place of `options`."""
    options = model.options if model else options or Options()
    windows = windows_of(track, options, progress)
    tail = findings_at(track, windows[-1].start_s + WINDOW_S if windows else track.start_s)
    alarms = alarms_of(track, at_rest=False)
    return assess_windows(
        windows, track.duration_s, person, clock_s, model, options, origin, notes, tail, alarms
    )


def assess_windows(
    windows: Sequence[WindowSummary],
    duration_s: float,
    person: Person,
    clock_s: float | None,
    model: Hierarchy | None,
    options: Options,
    origin: Origin,
    notes: Sequence[CodedMessage],
    tail: WindowFindings | None = None,
    alarms: Sequence[AlarmJson] = (),
) -> LongResult:
    """Build the result. `tail` follows the last window: too short to measure, not to search."""
    seen = day_findings(list(filter(None, [*(window.findings for window in windows), tail])))
    refusals = Counter(window.reasons[0].code for window in windows if window.reasons)
    reasons = _reasons(windows, refusals, duration_s)
    trusted = () if reasons else windows
    rhythm = fit_rhythm(trusted)
    clock = find_clock(clock_s, rhythm)
    remarks = [*notes]
    hierarchy = None
    if not reasons:
        remarks += _notes(len(windows), refusals, rhythm, clock, person)
        if model and (person.pacemaker or (person.age is not None and person.age < ADULT_AGE)):
            remarks.append(_NO_HIERARCHY)
        elif model and seen.has(FindingCode.FIXED_RATE):
            remarks.append(_FIXED_RATE)
        elif model:
            hierarchy = model.run(_day(windows, clock), person.model_inputs)
    result: LongResult = {
        "kind": "long",
        **result_header(person, origin, reasons, remarks),
        **replace(seen, alarms=alarms).to_json(),
        "duration_s": duration_s,
        "options": {"detrend": options.detrend, "correction": options.correction},
        "clock": {"start_s": clock.start_s, "estimated": clock.estimated},
        "quality": {
            "windows": len(windows),
            "accepted": len(windows) - refusals.total(),
            "refused": dict(refusals.most_common()),
        },
        "windows": [window.to_json() for window in windows],
        "hours": [_hour_json(hour, bool(reasons)) for hour in hours_of(windows, clock.start_s)],
        "day": whole_day(trusted),
        "cosinor": rhythm_json(rhythm, clock) if rhythm else None,
        "hierarchy": hierarchy,
    }
    return with_action(result)


def _reasons(
    windows: Sequence[WindowSummary], refusals: Counter[str], duration_s: float
) -> list[CodedMessage]:
    accepted = len(windows) - refusals.total()
    short = len(windows) < WINDOWS_AN_HOUR
    spoilt = Counter({code: n for code, n in refusals.items() if code != "no_signal"})
    code = None
    # Windows that pass in the midst of fibrillation are more likely misses than sinus rhythm.
    if refusals["irregular_rhythm"] > accepted:
        code = "irregular_rhythm"
    elif accepted < _MIN_SHARE * (accepted + spoilt.total()):
        code = spoilt.most_common(1)[0][0]
    elif refusals and accepted < (1 if short else _MIN_ACCEPTED):
        code = refusals.most_common(1)[0][0]
    reasons = []
    if code:
        message = next(r.message for window in windows for r in window.reasons if r.code == code)
        reasons.append(CodedMessage(code, message, f"{refusals[code]} of {len(windows)} windows"))
    if short:
        reasons.append(CodedMessage("too_short", _TOO_SHORT, f"{duration_s // 60:.0f} min"))
    return reasons


def _notes(
    count: int, refusals: Counter[str], rhythm: Cosinor | None, clock: StartTime, person: Person
) -> Iterator[CodedMessage]:
    if (irregular := refusals["irregular_rhythm"]) >= _IRREGULAR_WINDOWS:
        yield CodedMessage("irregular_spells", _IRREGULAR_SPELLS, f"{irregular} of {count} windows")
    if (refused := refusals.total()) > _MANY_REFUSED * count:
        yield CodedMessage("many_refused", _PARTLY_REFUSED, f"{refused} of {count} windows")
    if count - refused < _WHOLE_DAY_WINDOWS:
        yield _PART_OF_DAY
    if rhythm is None:
        yield _NO_RHYTHM
    if clock.start_s is None:
        yield _NO_CLOCK
    elif clock.estimated:
        yield CodedMessage(
            "clock_estimated", _CLOCK_ESTIMATED, f"start {clock.start_s // 3600:02.0f}:00"
        )
    if person.pacemaker:
        yield _PACED
    if person.beta_blocker:
        yield BETA_BLOCKER


def _day(windows: Sequence[WindowSummary], clock: StartTime) -> DayWindows:
    start_s = clock.start_s
    accepted = [
        (None if start_s is None else slot_of(w.start_s, start_s) % WINDOWS_A_DAY, w.features)
        for w in windows
        if w.features is not None
        and not (w.findings and any(map(stands_when_active, w.findings.episodes)))
    ]
    return DayWindows(accepted, clock.estimated)


def _hour_json(hour: Hour, refused: bool) -> HourJson:
    return {
        "start_s": hour.start_s,
        "clock_hour": hour.clock_hour,
        "windows": hour.windows,
        "features": None if refused or hour.features is None else dict(hour.features),
    }
