"""Places a text file's rows on an even grid of samples, with lost rows as gaps.

Stamps are often worse than the sampling: rounded, jittery, or given to whole bursts of rows by
the computer. So the rows are taken to be evenly spaced wherever the stamps allow it, and the
stamps decide only the rate and the gaps. Where the sampling itself wanders, as in a sketch that
waits with delay(), the stamps are believed and the signal is resampled. Rough stamps cannot show
a few lost rows, so a sample counter, where there is one, gives each row its number.
"""

import math
from collections.abc import Iterator

import numpy as np

from hrvscreen.arrays import Bools, Floats, Ints
from hrvscreen.formats.read.size_limits import check_duration
from hrvscreen.formats.read.text.time_stamps import StampFormat, is_each_row_stamped, typical_step

_BATCH_ROWS = 2**19
_PIECE_SAMPLES = 2**18
_CATCH_UP_S = 3.0  # late stamps come back into line within this; after lost rows they never do
_SMOOTHING_S = (2.0, 30.0)  # half-width, for the best stamps and for the worst
_SMOOTHING_ROWS = 2**16  # and at most so many rows, so that a batch holds its context at any rate
_SMOOTHING_PER_SCATTER = 3000  # keeps what is left of the scatter well under a millisecond
_WANDER = 1.5  # scatter that grows by this with an eightfold window is the sampling's own
_ON_GRID = 0.05  # of a sample
_BRIDGED_S, _BRIDGED_SAMPLES = 0.01, 2.5  # a hole this short is interpolated: it hides no R wave

Piece = tuple[int, Floats, Bools]
"""The index of a first sample, the samples from there (NaN in gaps), and their lead-off marks."""


def longest_bridge(fs_hz: float) -> float:
    """How far apart, in samples, two rows may be for those between to be interpolated."""
    return max(_BRIDGED_SAMPLES, _BRIDGED_S * fs_hz)


class StampedRows:
    def __init__(self, stamps: StampFormat, counter: StampFormat | None) -> None:
        self._stamps, self._counter = stamps, counter
        self._waiting: list[Floats] = []
        self._fresh = 0
        self._last: tuple[float, float, float, float] | None = None
        self._origin: float | None = None
        self._next = 0
        self._margin = int((_widest_s(stamps.rough_hz) + _CATCH_UP_S) * stamps.rough_hz)
        self.fs_hz = stamps.rough_hz
        self.restarts = 0
        self.gaps = 0
        self.bridged = 0

    def push(self, stamps: Floats, counts: Floats, values: Floats, off: Bools) -> Iterator[Piece]:
        sound = np.isfinite(stamps) & np.isfinite(values)
        sound[sound] = ~self._stamps.strays(stamps[sound])
        if self._counter:
            sound &= np.isfinite(counts)
            sound[sound] = ~self._counter.strays(counts[sound])
        if not sound.any():
            return
        stamps, counts = stamps[sound], counts[sound]
        last_stamp, last_s, last_count, last_row = self._last or (stamps[0], 0.0, counts[0], 0.0)
        steps_s, restarts = self._stamps.steps_s(np.diff(stamps, prepend=last_stamp))
        time_s = last_s + np.cumsum(steps_s)
        rows = last_row + np.cumsum(self._row_steps(counts, last_count))
        check_duration(float(np.abs(time_s).max()))
        self._last = stamps[-1], time_s[-1], counts[-1], rows[-1]
        self.restarts += len(restarts)
        self._waiting.append(np.stack([time_s, rows, values[sound], off[sound]]))
        self._fresh += len(stamps)
        if self._fresh >= _BATCH_ROWS:
            yield from self._place(final=False)

    def _row_steps(self, counts: Floats, last_count: float) -> Floats:
        """1 for each row, and more after lost ones. At a restart, only the stamps can tell."""
        if not self._counter:
            return np.ones(len(counts))
        steps_s, restarts = self._counter.steps_s(np.diff(counts, prepend=last_count))
        steps = np.round(steps_s * self._counter.rough_hz)
        steps[restarts] = 1
        return steps

    def finish(self) -> Iterator[Piece]:
        if self._waiting:
            yield from self._place(final=True)

    def _place(self, *, final: bool) -> Iterator[Piece]:
        waiting = np.concatenate(self._waiting, axis=1)
        time_s, rows, values, lead_off = waiting
        rows = rows - rows[0]
        counted = self._stamps.counts_samples
        if self._origin is None and not counted:
            self.fs_hz = _rate(time_s, rows, self.fs_hz)
        at = time_s * self.fs_hz if counted else _positions(time_s * self.fs_hz, rows, self.fs_hz)
        self._origin = at[0] if self._origin is None else self._origin
        at = np.maximum.accumulate(at - self._origin)
        on_grid = np.abs(at - np.round(at)) < _ON_GRID
        if on_grid.mean() > 0.5:  # then the samples pass unchanged
            at = np.where(on_grid, np.round(at), at)
        # The last rows wait for those that follow, and the ones before them give the context.
        margin = 0 if final else self._margin
        self._waiting, self._fresh = [waiting[:, len(at) - 2 * margin :].copy()], 0
        yield from self._resample(at, values, lead_off, math.floor(at[-1 - margin]) + 1)

    def _resample(self, at: Floats, values: Floats, lead_off: Floats, stop: int) -> Iterator[Piece]:
        steps = np.diff(at, append=at[-1])
        is_gap = steps > longest_bridge(self.fs_hz)
        new = (at >= self._next - 1) & (at < stop - 1)
        self.gaps += int(np.sum(new & is_gap))
        self.bridged += int(np.sum(new & ~is_gap & (steps > 1.75)))
        while self._next < stop:
            row = max(int(np.searchsorted(at, self._next, "right")) - 1, 0)
            if is_gap[row] and at[row] < self._next:
                self._next = min(math.ceil(at[row + 1]), stop)
                continue
            grid = np.arange(self._next, min(self._next + _PIECE_SAMPLES, stop), dtype=np.float64)
            samples = np.interp(grid, at, values)
            if is_gap.any():
                before = np.searchsorted(at, grid, "right") - 1
                samples[is_gap[before] & (at[before] < grid)] = np.nan
            off = np.interp(grid, at, lead_off) > 0 if lead_off.any() else np.zeros(len(grid), bool)
            yield self._next, samples, off
            self._next += len(grid)


def _widest_s(fs_hz: float) -> float:
    return min(_SMOOTHING_S[1], max(_SMOOTHING_S[0], _SMOOTHING_ROWS / fs_hz))


def _rate(time_s: Floats, rows: Floats, rough_hz: float) -> float:
    """The sample rate, from the stamps' slope within unbroken runs. Resampling mends any error."""
    if len(time_s) < 16:
        return rough_hz
    spans = np.diff(rows).clip(1)
    steps_s = np.diff(time_s) / spans
    if each_row := is_each_row_stamped(steps_s):
        step_s = typical_step(steps_s)
    else:
        step_s = typical_step(np.diff(time_s)) / spans[spans < rough_hz].mean()
    if not 0.5 < step_s * rough_hz < 2:
        step_s = 1 / rough_hz
    for _ in range(3):
        late, scatter = _lateness(time_s / step_s, rows, 1 / step_s, each_row)
        first, last = _runs(late, 1 / step_s, scatter)
        sums = np.concatenate([[0], np.cumsum(rows)])
        centred = rows - (sums[last] - sums[first]) / (last - first)
        step_s *= 1 + np.clip(float(centred @ late) / max(float(centred @ centred), 1), -0.2, 0.2)
    if each_row and _wanders(late, first, last, 1 / step_s):
        usual = np.abs(steps_s / np.median(steps_s) - 1) < 0.5
        step_s = steps_s[usual].mean() if usual.mean() > 0.9 else step_s
    fs_hz = 1 / step_s
    return float(round(fs_hz) if abs(fs_hz - round(fs_hz)) < 2e-4 * fs_hz else fs_hz)


def _positions(stamped: Floats, rows: Floats, fs_hz: float) -> Floats:
    """Where each row was truly sampled, counted in samples."""
    if len(rows) < 16 or np.ptp(stamped - rows) < _ON_GRID:
        return stamped
    each_row = is_each_row_stamped(np.diff(stamped[: 2**16]) / np.diff(rows[: 2**16]).clip(1))
    late, scatter = _lateness(stamped, rows, fs_hz, each_row)
    first, last = _runs(late, fs_hz, scatter)
    if each_row and _wanders(late, first, last, fs_hz):
        return rows + late
    half_s = np.clip(_SMOOTHING_PER_SCATTER * scatter / fs_hz, _SMOOTHING_S[0], _widest_s(fs_hz))
    return rows + _smoothed(late, first, last, round(half_s * fs_hz))


def _lateness(stamped: Floats, rows: Floats, fs_hz: float, each_row: bool) -> tuple[Floats, float]:
    """How far each stamp is behind an even pace, in samples, and the scatter of that.

    A computer that stalls stamps the waiting rows late and all at once. They were not late.
    """
    late = stamped - rows
    scatter = _scatter(late, fs_hz)
    if not each_row:
        prompt = lowest_ahead(late, int(_CATCH_UP_S * fs_hz))
        return np.minimum(late, prompt + 6 * scatter + _ON_GRID), scatter
    waited = np.diff(stamped, append=np.inf) < 0.3
    if waited.any():
        places = np.where(waited, len(late), np.arange(len(late)))
        late = late[np.minimum.accumulate(places[::-1])[::-1]]
    return late, scatter


def _scatter(late: Floats, fs_hz: float) -> float:
    """The standard deviation of the stamps' own noise, in samples, whatever the gaps."""
    spreads = []
    for lag_s in (0.23, 0.41):  # two lags, since one could match the period of the bursts
        lag = min(max(1, int(lag_s * fs_hz)), len(late) // 2)
        low, high = np.percentile((late[lag:] - late[:-lag])[:: 1 + len(late) // 2**15], [10, 90])
        spreads.append((high - low) / 2.56 / math.sqrt(2))
    return float(max(spreads))


def _runs(late: Floats, fs_hz: float, scatter: float) -> tuple[Ints, Ints]:
    """For each row, the first row of its unbroken run and the row after that run."""
    width = int(_CATCH_UP_S * fs_hz)
    jumps = np.diff(lowest_ahead(late, width))
    broken = jumps > 0.5 + 1.5 * scatter
    # At the end there are too few rows left to tell whether a late stamp would catch up.
    broken[-width:] &= jumps[-width:] > 0.5 + 5 * scatter
    edges = np.concatenate([[0], np.flatnonzero(broken) + 1, [len(late)]])
    lengths = np.diff(edges)
    return np.repeat(edges[:-1], lengths), np.repeat(edges[1:], lengths)


def lowest_ahead(values: Floats, width: int) -> Floats:
    """The minimum of each value and those that follow it, over at least `width` of them."""
    lowest, reach = values.copy(), 1
    while reach < min(width, len(values)):
        np.minimum(lowest[:-reach], lowest[reach:], out=lowest[:-reach])
        reach *= 2
    return lowest


def _smoothed(late: Floats, first: Ints, last: Ints, half: int) -> Floats:
    """A moving mean whose window stays within each row's run."""
    if first[-1] == 0 and len(late) > 2 * half:  # one run, as is usual: no need to look rows up
        sums = np.concatenate([[0], np.cumsum(late - late[0])])
        means = (sums[2 * half :] - sums[: -2 * half]) / (2 * half)
        return np.pad(late[0] + means, (half, half - 1), "edge")
    start = np.maximum(np.minimum(np.arange(len(late)) - half, last - 2 * half), first)
    stop = np.minimum(start + 2 * half, last)
    sums = np.concatenate([[0], np.cumsum(late - late[first])])
    smooth: Floats = late[first] + (sums[stop] - sums[start]) / (stop - start)
    return smooth


def _wanders(late: Floats, first: Ints, last: Ints, fs_hz: float) -> bool:
    half = int(_SMOOTHING_S[0] * fs_hz)
    wide, narrow = (np.std(late - _smoothed(late, first, last, h)) for h in (half, half // 8))
    return bool(wide > _WANDER * narrow + 1e-3)


class UnstampedRows:
    """Takes each row as one sample. Short holes are interpolated, except at a block's edge."""

    def __init__(self, fs_hz: float) -> None:
        self.fs_hz = fs_hz
        self._next = 0
        self._last_known: int | None = None
        self.gaps = 0
        self.bridged = 0

    def push(self, values: Floats, lead_off: Bools, *, bridge: bool) -> Piece:
        known = np.flatnonzero(~np.isnan(values) | lead_off)
        if len(known):
            at_edge = self._last_known is not None and self._next + known[0] > self._last_known + 1
            self.gaps += int(at_edge)
            self._last_known = self._next + int(known[-1])
        if 0 < len(known) < len(values):
            self._fill(values, known, longest_bridge(self.fs_hz) if bridge else 1)
        self._next += len(values)
        return self._next - len(values), values, lead_off

    def _fill(self, values: Floats, known: Ints, longest: float) -> None:
        steps = np.diff(known)
        self.gaps += int(np.sum(steps > longest))
        self.bridged += int(np.sum((steps > 1) & (steps <= longest)))
        in_short_hole = np.repeat((steps > 1) & (steps <= longest), steps)
        rows = known[0] + np.flatnonzero(in_short_hole & np.isnan(values[known[0] : known[-1]]))
        values[rows] = np.interp(rows, known, values[known])
