"""Finds the runs of ectopic beats, which a running median would follow and so overlook."""

import numpy as np

from hrvscreen.arrays import Bools, Floats

_LONGEST_RUN = 90
_LONGEST_SHORT_RUN = 8
# A run from the atria resets the sinus node, whose next interval is at least this much longer.
_PAUSE = 1.12
# The usual interval is the median of this many before the run.
_BEFORE = 3


def far_from_usual(rr_ms: Floats, level_ms: Floats, entry: Bools, share: float) -> Bools:
    """Mark runs of two or more from an entry that stay beyond a share of the usual interval."""

    def far(own_ms: Floats, usual_ms: Floats | float) -> Bools:
        return own_ms < share * usual_ms if share < 1 else own_ms > share * usual_ms

    marks = np.zeros(len(entry), np.bool_)
    for start in np.flatnonzero(entry[:-1] & far(rr_ms, level_ms)[1:]).tolist():
        if not marks[start]:
            usual_ms = _usual_ms(rr_ms, start) if start >= _BEFORE else level_ms[0]
            inside = far(rr_ms[start + 1 :][:_LONGEST_RUN], usual_ms)
            if length := int(np.argmin(np.append(inside, False))):
                marks[start : start + length + 1] = True
    return marks


def until_pause(rr_ms: Floats, entry: Bools, spike: Bools) -> Bools:
    """Mark couplets and short runs: an entry, then intervals under the usual one, then a pause."""
    marks = np.zeros(len(entry), np.bool_)
    for start in (_BEFORE + np.flatnonzero(entry[_BEFORE:-1] & ~spike[_BEFORE + 1 :])).tolist():
        usual_ms = _usual_ms(rr_ms, start)
        length = int(np.argmax(rr_ms[start + 1 :][:_LONGEST_SHORT_RUN] > usual_ms))
        end = start + length + 1
        if length and spike[end] and rr_ms[end] > _PAUSE * usual_ms:
            marks[start:end] = True
    return marks


def _usual_ms(rr_ms: Floats, start: int) -> float:
    return float(sorted(rr_ms[start - _BEFORE : start].tolist())[_BEFORE // 2])
