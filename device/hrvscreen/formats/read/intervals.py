"""Checks a list of RR intervals: its unit, its corrupt values, and what is missing from it."""

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.read.size_limits import MAX_INTERVALS, check_duration
from hrvscreen.formats.recording import RrRecording
from hrvscreen.i18n import CodedMessage

# Wider than any living heart's, so that the quality gate is left to refuse an implausible rate.
_TYPICAL_MS = (200, 3500)
_JUNK_FIRST_MS = 3000  # many exports start with the time until the first beat
_CUT_SHORT = 0.2  # of the median: 85 for 850, where a file starts or ends in mid-line
SHORTEST_MS = 1e-3
_MAX_MISSING_SHARE = 0.2
_NO_PAUSE_MS = 60_000  # a longer value is lost signal, or no interval at all
_SHORT_LIST_MS = 3_600_000  # in a longer one, real losses of signal can stand beside corrupt values
_FULL_SCALES = (2**16 - 1, 99_999)
_FEW_REPEATS = 8


def ms_per_unit(values: Floats, stated_s: float | None = None) -> float | None:
    """Find the scale that makes the values plausible intervals in ms: 1, 1000 or `stated_s`'s."""
    known = values[np.isfinite(values)]
    if not len(known) or np.mean(known <= 0) > _MAX_MISSING_SHARE:
        return None
    typical, (low, high) = float(np.median(known)), _TYPICAL_MS
    scales = (1.0, 1000.0, *([1000 * stated_s] if stated_s else []))
    return next((scale for scale in scales if low <= typical * scale <= high), None)


def check_count(count: float) -> None:
    if count > MAX_INTERVALS:
        raise InputError(f"it is over the limit of {MAX_INTERVALS:,} intervals; split it")


def repeats_values(values: Floats) -> bool:
    """Whether each value is held over several rows, as by a logger that prints the last interval.

    A coarse clock repeats values too, but then changes by a step or two. A pacemaker repeats one.
    """
    values = values[values > 0]
    steps = np.abs(np.diff(values))
    changes = steps[steps > 0]
    if len(changes) < _FEW_REPEATS or len(changes) > 0.8 * len(steps):
        return False
    if np.mean(np.diff(np.flatnonzero(steps)) == 1) < 0.1:
        return True
    _, counts = np.unique(np.round(np.log(values[1:][steps == 0]) * 100), return_counts=True)
    finest, usual = np.percentile(changes, [5, 50])
    is_coarse = usual < 3.5 * finest or 2 * np.sum(changes < 1.5 * finest) > counts.sum()
    return bool(
        counts.sum() >= _FEW_REPEATS and counts.max() < 0.3 * counts.sum() and not is_coarse
    )


def corrupt_values(rr_ms: Floats) -> Bools:
    """Mark the values of over a minute that cannot be lost signal, and the junk beside them."""
    huge = rr_ms > _NO_PAUSE_MS
    sound = (rr_ms >= _TYPICAL_MS[0]) & (rr_ms <= _TYPICAL_MS[1])
    if not huge.any() or not sound.any():
        return np.zeros(len(rr_ms), bool)
    usual_ms = np.median(rr_ms[sound])
    long_ms = np.where(huge, rr_ms, 0)
    shift = np.where(long_ms % 10_000 < 2 * usual_ms, 10_000, 1000)
    halves = np.stack(np.divmod(long_ms, shift))
    run_together = (np.abs(halves / usual_ms - 1) < 0.25).all(axis=0)
    corrupt = run_together | (long_ms > rr_ms[sound].sum()) | np.isin(rr_ms, _FULL_SCALES)
    if corrupt.any() and rr_ms[sound].sum() < _SHORT_LIST_MS:
        corrupt = huge
    junk = huge | (rr_ms < _CUT_SHORT * usual_ms)
    run = np.cumsum(~junk)
    return junk & np.isin(run, run[corrupt])


def rr_recording(
    rr_ms: Floats, clock_s: float | None = None, dropouts_ms: Floats | None = None
) -> RrRecording:
    """Build a recording whose gaps are the NaN, zero and negative values, and any `dropouts_ms`."""
    check_count(len(rr_ms))
    known = np.isfinite(rr_ms) & (rr_ms > SHORTEST_MS)
    notes = []
    for end, at in _junk_ends(rr_ms, known).items():
        message = f"The {end} value cannot be an interval, and was left out."
        notes.append(CodedMessage(f"{end}_value_dropped", message, f"{rr_ms[at] / 1000:.4g} s"))
        known[at] = False
    kept = np.flatnonzero(known)
    if not len(kept):
        raise InputError("it holds no intervals between beats; export the recording again")
    check_duration(float(rr_ms[kept].max()) / 1000)
    lost_ms = (np.diff(kept, prepend=kept[0] - 1) - 1) * np.median(rr_ms[kept])
    if dropouts_ms is not None:
        so_far_ms = np.cumsum(dropouts_ms)[kept]
        lost_ms = lost_ms + np.diff(so_far_ms, prepend=so_far_ms[0])
    if breaks := np.count_nonzero(lost_ms):
        message = "Intervals are missing from the file; each break is treated as a gap."
        notes.append(CodedMessage("intervals_missing", message, f"{breaks} in all."))
    recording = RrRecording(rr_ms[kept], clock_s, tuple(notes), False, lost_ms if breaks else None)
    check_duration(recording.duration_s)
    return recording


def _junk_ends(rr_ms: Floats, known: Bools) -> dict[str, int]:
    if known.sum() < 3:
        return {}
    median_ms = np.median(rr_ms[known])
    junk = known & (rr_ms < _CUT_SHORT * median_ms)
    junk[0] |= rr_ms[0] > max(_JUNK_FIRST_MS, 2 * median_ms)
    junk[-1] |= rr_ms[-1] > max(_NO_PAUSE_MS, rr_ms[known].sum() / 3)  # a total
    return {end: at for end, at in (("first", 0), ("last", -1)) if junk[at]}
