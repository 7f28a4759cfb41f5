"""Finds where a live signal holds no heartbeat for over three seconds.

A long interval is only a suspect. The signal must show a quiet baseline, where the beats
left it, in an input that still moves.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hrvscreen.arrays import Bools, Floats, true_runs
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.track import Beats, Track
from hrvscreen.screening.findings.finding import Finding
from hrvscreen.screening.findings.pause_baseline import FAINT, TALLEST_P, Cells, ReferenceLevels

PAUSE_S = 3.0

# The beats beside a suspect say what a heartbeat looks like, if enough of them are sure.
_WITNESSES, _FEWEST_WITNESSES, _LEAST_SURE = 16, 3, 0.6
_LOOK_BACK = 4 * _WITNESSES
_FAMILIAR = 0.85
# With no beat to find, the detector settles for P waves or noise. They are faint and of another
# shape; a heartbeat that is merely small keeps its shape. The first few tell, since the template
# soon becomes theirs.
_SAME_SHAPE, _FIRST_FAINT = 0.9, 6
# Small waves that repeat and are this sharp are complexes too, of a new shape.
_SHARPER_THAN_P_HZ = 16
# A lead that fades shrinks the beats on its way, to under this share.
_FADED = 0.7
# A beat's own waves reach this far.
_AFTER_S, _BEFORE_S = 0.6, 0.25
_MOST_DEAD = 0.25


def find_pauses(track: Track) -> tuple[list[Finding], Bools]:
    """Find the pauses, and which of the track's beats are P waves or noise in and around them."""
    beats = track.beats
    false = np.zeros(len(beats), np.bool_)
    if track.decimated is None or len(beats) < _FEWEST_WITNESSES:
        return [], false
    pauses = _leading(track, false)
    for last in _suspects(beats, track.end_s):
        if not false[last]:
            pauses += _after(track, last, false)
    return pauses, false


def in_marked_second(track: Track, time_s: Floats, faults: int = 0xFF) -> Bools:
    seconds = np.floor(time_s).astype(np.int64) - math.floor(track.start_s)
    marked: Bools = track.faults.take(seconds, mode="clip") & faults != 0
    return marked


def _suspects(beats: Beats, end_s: float) -> list[int]:
    """The beats that no other of a like height follows in time."""
    recent = sliding_window_view(np.pad(beats.amplitude, (4, 0), "edge"), 5)
    least = TALLEST_P * np.minimum(np.sort(recent, axis=1)[:, 2], beats.amplitude)
    due_s = beats.time_s + PAUSE_S
    stops = beats.time_s.searchsorted(due_s, "right")
    waiting = np.flatnonzero(due_s < end_s)
    for step in range(1, int((stops - np.arange(len(stops))).max())):
        tall = beats.amplitude.take(waiting + step, mode="clip") >= least[waiting]
        waiting = waiting[~(tall & (waiting + step < stops[waiting]))]
    suspects: list[int] = waiting.tolist()
    return suspects


def _after(track: Track, last: int, false: Bools) -> list[Finding]:
    """The pauses that follow one beat. The beats that they show to be false are marked."""
    beats, before = track.beats, slice(max(last - _LOOK_BACK, 0), last + 1)
    witnesses = beats[before][~false[before]]
    # They end with the last beat of the usual shape: whatever came after may be artefact.
    familiar = np.flatnonzero(witnesses.template_correlation > _FAMILIAR)
    witnesses = witnesses[: familiar[-1] + 1 if len(familiar) else None][-_WITNESSES:]
    if not (usual := _reference_levels(track, witnesses)):
        return []
    faint, start_s = max(usual.p_waves, FAINT), float(beats.time_s[last])
    if beats.amplitude[last] < FAINT * usual.height:
        return []
    if usual.lost(Cells.of(track, witnesses.time_s[-1], start_s + _AFTER_S)).any():
        return []
    if usual.is_jolted(Cells.of(track, witnesses.time_s[-1] + _BEFORE_S, start_s + PAUSE_S)):
        return []
    following = last + 1 + _count_false(beats[last + 1 :], faint * usual.height)
    after = beats[following : following + _WITNESSES]
    faded = _has_faded(usual, Beats.join([witnesses[-1:], after[:1]]))
    pauses = _still_spells(track, usual, start_s, after[:1], faded=faded)
    if pauses:
        false[last + 1 : following] = True
        # The detector lets P waves through until the returning beats have raised its level.
        small = (after.amplitude < faint * usual.height) & (
            after.template_correlation < _SAME_SHAPE
        )
        false[following : following + len(after)] = small
    return pauses


def _leading(track: Track, false: Bools) -> list[Finding]:
    """Find a pause that was under way when the track began. It must last until the first beat."""
    beats = track.beats
    first = _count_false(beats, FAINT * float(np.median(beats.amplitude[:_LOOK_BACK])))
    witnesses = beats[first : first + _WITNESSES]
    if witnesses.time_s[0] - track.start_s <= PAUSE_S or not (
        usual := _reference_levels(track, witnesses)
    ):
        return []
    faded = _has_faded(usual, witnesses[:1])
    spells = _still_spells(track, usual, track.start_s, witnesses[:1], faded=faded)
    if not spells or spells[-1].end_s < witnesses.time_s[0]:
        return []
    false[:first] = True
    return spells[-1:]


def _reference_levels(track: Track, witnesses: Beats) -> ReferenceLevels | None:
    """Measure the reference levels; None if the witnesses may be noise themselves."""
    sure = (witnesses.template_correlation > _FAMILIAR) | ~in_marked_second(track, witnesses.time_s)
    if len(witnesses) < _FEWEST_WITNESSES or sure.mean() < _LEAST_SURE:
        return None
    return ReferenceLevels.among(track, witnesses)


def _has_faded(usual: ReferenceLevels, ends: Beats) -> bool:
    return bool(
        ((ends.amplitude < _FADED * usual.height) & (ends.template_correlation > _FAMILIAR)).any()
    )


def _count_false(later: Beats, least_height: float) -> int:
    """How many of the next beats are no heartbeats."""
    tall = later.amplitude >= least_height
    count = int(tall.argmax()) if tall.any() else len(later)
    first = later[: min(count, _FIRST_FAINT)]
    complexes = (first.sharpness_hz > _SHARPER_THAN_P_HZ) & (
        first.neighbour_correlation > _SAME_SHAPE
    )
    if not count or 2 * np.count_nonzero(complexes) > len(first):
        return 0
    return count if np.median(first.template_correlation) < _SAME_SHAPE else 0


def _still_spells(
    track: Track, usual: ReferenceLevels, start_s: float, closing: Beats, *, faded: bool
) -> list[Finding]:
    """The pauses from a time until the `closing` beat, or until the end if there is none."""
    stop_s = float(closing.time_s[0]) if len(closing) else track.end_s
    cells = Cells.of(track, start_s + _AFTER_S, stop_s - _BEFORE_S * len(closing))
    if not len(cells.time_s):
        return []
    still, dead = usual.still(cells, faded=faded), usual.dead(cells)
    spells = []
    for first, stop in zip(*true_runs(still), strict=True):
        from_s = float(cells.time_s[first]) if first else start_s
        to_s = float(cells.time_s[stop - 1]) if stop < len(still) else stop_s
        if to_s - from_s > PAUSE_S and dead[first:stop].mean() < _MOST_DEAD:
            spells.append(Finding(FindingCode.PAUSE, from_s, to_s))
    return spells
