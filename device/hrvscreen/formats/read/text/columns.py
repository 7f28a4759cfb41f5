"""What each column of a text recording holds, judged by its name and by its first values."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hrvscreen.arrays import Bools, Floats
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.channels import is_ecg, words_of

LARGEST = 1e20
"""A larger value is corrupt."""

_UNITS_S = {
    **dict.fromkeys(["min", "mins", "minutes"], 60.0),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "milli", "millis", "millisecond", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "µs", "μs", "usec", "micros", "microsecond", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanos", "nanoseconds"], 1e-9),
}
_TIME_WORDS = {"time", "t", "timestamp", "timestamps", "ts", "elapsed", "tempo", "tiempo", "zeit"}
_COUNT_WORDS = {"sample", "samples", "index", "idx", "i", "n", "no", "nr", "count", "counter"}
_COUNT_WORDS |= {"seq", "nseq", "beat", "row", "frame", "packet"}
# One word, or several that are run together: `rr`, `RR2`, `ibims`, `beatintervalsec`.
_INTERVAL = re.compile(
    r"(raw|last|hrv|heart|beat|pulse|peak|to)*(rri?|ibi|nni?|interval){1,2}s?"
    r"(values?|data|list|time|raw|in|ms(ec)?|millis(econds)?|sec(ond)?s?)*[0-9]*"
)
_RAW_WORDS = {"adc", "raw", "analog", "a0", "voltage", "counts"}
_HEADING_WORDS = 5  # more, and it is a title that may speak of anything
_EPOCH_MS = 1e12
_SHORT_COUNTER = 4096  # time stamps wrap too, but at 65,536 or later
_NOT_RR_WORDS = {"sample", "sampling", "qt", "qtc", "pr", "pq", "qrs", "st"}


def names_intervals(name: str) -> bool:
    words, joined = _heading_words(name), "".join(words_of(name))
    named = any(map(_INTERVAL.fullmatch, words)) or joined.startswith(("rrinterval", "interbeat"))
    return named and not words & _NOT_RR_WORDS


def is_known_name(name: str) -> bool:
    worded = bool(_heading_words(name) & {"signal", *_TIME_WORDS, *_RAW_WORDS})
    return worded or names_intervals(name) or is_ecg(name)


def _heading_words(name: str) -> set[str]:
    words = words_of(name)
    return set(words) if len(words) <= _HEADING_WORDS else set()


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    parsed: Floats
    """Its first values, one for each row; NaN where none could be read."""
    is_clock: bool = False

    @cached_property
    def values(self) -> Floats:
        return self.regrouped(self.parsed)

    @cached_property
    def head(self) -> Floats:
        """The first values, without those that could not be read."""
        return self.values[np.isfinite(self.values)]

    @property
    def positive(self) -> Floats:
        return self.head[self.head > 0]

    def regrouped(self, values: Floats) -> Floats:
        """Mend thousands that were read as decimals: among values like 987, 1,206 is not 1.206.

        The first rows may all lie on one side of a thousand, so this is mended wherever it shows.
        """
        values = values.copy()
        if self._usual_form == "grouped":
            at = np.flatnonzero((values >= 100) & (values < 1000))
            values[at[_is_whole(values[at])]] /= 1000
        elif self._usual_form == "hundreds":
            at = np.flatnonzero((values >= 1) & (values < 10))
            # 1.000 and 1 read alike, and only the first belongs among other thousands.
            if (grouped := ~_is_whole(values[at])).any():
                at = at[grouped | (values[at] == 1)]
                values[at] = np.round(values[at] * 1000)
        return values

    @cached_property
    def _usual_form(self) -> str | None:
        known = self.parsed[np.isfinite(self.parsed)]
        whole = _is_whole(known)
        parts = known[~whole]
        if np.any((parts < 1) | (parts >= 10)) or not _is_whole(parts * 1000).all():
            return None
        if len(known) and np.mean(whole & (known >= 100) & (known < 1000)) > 0.5:
            return "hundreds"
        return "grouped" if 2 * np.sum(~_is_whole(parts * 100)) > len(parts) > 0 else None

    @property
    def words(self) -> set[str]:
        return _heading_words(self.name)

    @property
    def label(self) -> str:
        return printable(self.name) or f"column {self.index}"

    @property
    def title(self) -> str:
        return f"column {self.index}" + (f', "{printable(self.name)}",' if self.name else "")

    @property
    def unit_s(self) -> float | None:
        """The unit of time that the heading states."""
        units = {_UNITS_S[word] for word in self.words if word in _UNITS_S}
        return 1.0 if self.is_clock else units.pop() if len(units) == 1 else None

    @property
    def names_intervals(self) -> bool:
        return names_intervals(self.name)

    @property
    def counts_samples(self) -> bool:
        return "samples" in self.words and not self.unit_s

    @property
    def names_time(self) -> bool:
        return bool(self.words & _TIME_WORDS)

    @property
    def names_count(self) -> bool:
        return bool(self.words & _COUNT_WORDS)

    @property
    def names_ecg(self) -> bool:
        return 0 < len(self.words) <= 2 and (is_ecg(self.name) or bool(self.words & _RAW_WORDS))

    @property
    def rises(self) -> bool:
        """Whether the values rise as time stamps do, which may jitter, repeat and wrap."""
        steps, lag = np.diff(self.head), min(64, len(self.head) // 4)
        if np.sum(steps > 0) > max(1, 4 * int(np.sum(steps < 0))):
            return True
        return lag > 4 and bool(np.mean(self.head[lag:] > self.head[:-lag]) > 0.9)

    @property
    def is_time(self) -> bool:
        """Whether it holds stamps or a count. Under another heading, a slow rise does not."""
        if self.is_clock or self.names_intervals or not self.rises:
            return self.is_clock
        named = self.unit_s or self.words & (_TIME_WORDS | _COUNT_WORDS)
        return bool(named or not self.name or np.mean(np.diff(self.head) > 0) > 0.5)

    @property
    def steps_by_one(self) -> bool:
        return len(self.head) > 1 and bool(np.mean(np.diff(self.head) == 1) > 0.8)

    @property
    def is_count(self) -> bool:
        """Whether it numbers the rows. 1, 2, 3 may do so even under the heading `time`."""
        if self.unit_s or self.head[0] > _EPOCH_MS:
            return False
        if self.names_time:
            return self.head[0] in (0, 1) and bool(np.all(np.diff(self.head[:1000]) == 1))
        return self.steps_by_one or self.names_count or (self.period or LARGEST) <= _SHORT_COUNTER

    @cached_property
    def period(self) -> float | None:
        """Where whole numbers wrap again and again, as BITalino's counter does at 16."""
        steps = np.diff(self.head)
        falls = np.flatnonzero(steps < 0)
        if len(falls) < 2 or not self.rises or not _is_whole(self.head).all():
            return None
        top = np.percentile(self.head[falls], 90, method="lower")
        bottom = np.percentile(self.head[falls + 1], 10, method="higher")
        if np.sum((self.head[falls] == top) & (self.head[falls + 1] == bottom)) < len(falls) / 3:
            return None
        step = np.median(steps[steps > 0])
        period, binary = top - bottom + step, 2 ** np.ceil(np.log2(top - bottom + step))
        # Where every eighth row is lost, say, the last or first count may never be seen.
        is_lossy = np.mean(steps > step) > 0.01 and binary - period <= step
        return float(binary if is_lossy else period)

    @property
    def tells_time(self) -> bool:
        """Whether it times a list of intervals. Whole seconds, unlike beat numbers, can skip."""
        if self.is_clock or self.names_time or not self.is_count:
            return True
        steps = np.diff(self.head)
        return not self.names_count and bool(np.any(steps == 0) or np.mean(steps > 1) > 0.03)


def _is_whole(values: Floats) -> Bools:
    whole: Bools = np.abs(values - np.round(values)) < 1e-6
    return whole
