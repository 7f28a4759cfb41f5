"""The live pipeline: a signal check, and the base of every protocol.

Nothing here has a clock. Time is the count of samples, so a journal replays to the same result.
"""

import copy
import pkgutil
import sys
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping
from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hrvscreen.arrays import Bools
from hrvscreen.care.findings import FindingCode
from hrvscreen.ecg.stream import BeatBuffer, EcgStream, StreamUpdate
from hrvscreen.ecg.track import Fault, Track
from hrvscreen.errors import InputError
from hrvscreen.hrv.norms import Norms
from hrvscreen.i18n import N_
from hrvscreen.inference.hierarchy import Hierarchy
from hrvscreen.inference.model import Model
from hrvscreen.screening.findings.live_alarm import AlarmDetector
from hrvscreen.screening.plan import Plan, SignalSource
from hrvscreen.screening.results import LiveStatus, Result

# The most telling fault first: a loose lead also clips, and looks like noise.
_SIGNALS = {
    Fault.LEAD_OFF: "lead_off",
    Fault.GAP: "gap",
    Fault.CLIPPED: "clipped",
    Fault.FLAT: "flat",
    Fault.NOISE: "noise",
}
ADVICE = {
    "settling": N_("Finding the heartbeat. Keep still."),
    "good": N_("The signal is good."),
    "lead_off": N_("An electrode is off. Press all three on firmly."),
    "gap": N_("The signal was interrupted. Check the USB cable."),
    "clipped": N_("The signal is off the scale. Keep still and check the electrodes."),
    "flat": N_("There is no signal. Check the person, then the cable."),
    "noise": N_("The signal is noisy. Keep still, and move away from mains cables."),
    "no_beats": N_("No heartbeat is found. Check the person, then the electrodes."),
    "alarm": N_("The heart's rhythm may be dangerous. Check the person."),
}
_BEATLESS = {FindingCode.CHAOTIC_RHYTHM, FindingCode.PAUSE, FindingCode.BEATS_LOST}
_SETTLING_S = 10.0  # the detector learns from its first eight seconds
_SILENCE_S = 4.0  # longer than any interval at a plausible rate, with the detector's delay
_TRIM_EVERY_S = 60
_RATE_BEATS = 9  # a median over eight intervals is steady, and still follows a reflex
_MIN_RATE_BEATS = 4
_UNCOLLECTED_BEATS = 512  # bounds memory when nobody calls `take_beats`


class SignalMonitor:
    """Says whether the signal is good, how fast the heart beats, and whether it is alarming."""

    def __init__(self, source: SignalSource, *, at_rest: bool = True) -> None:
        self.source = source
        self.samples = 0
        self.done = False
        self._stream = EcgStream(source.fs_hz, source.rails)
        self._alarm = AlarmDetector(at_rest=at_rest)
        self._beat_buffer = BeatBuffer()
        self._keeps_from_s = sys.maxsize
        """What is kept for a result, besides what the alarm needs."""
        self._recent_s: deque[float] = deque(maxlen=_RATE_BEATS)
        self._fresh_s: deque[float] = deque(maxlen=_UNCOLLECTED_BEATS)

    @property
    def elapsed_s(self) -> float:
        return self.samples / self.source.fs_hz

    @property
    def alarm_code(self) -> FindingCode | None:
        return alarm.code if (alarm := self._alarm.current) else None

    def push(self, samples: NDArray[Any], lead_off: bool | Bools = False) -> None:
        at = 0
        while at < len(samples) and not self.done:
            part = slice(at, at + min(self._until_due(), len(samples) - at))
            off = lead_off[part] if isinstance(lead_off, np.ndarray) else lead_off
            self._consume(part.stop - at, self._stream.push(np.asarray(samples[part], float), off))
            at = part.stop

    def gap(self, n_samples: int) -> None:
        while n_samples > 0 and not self.done:
            part = min(n_samples, self._until_due())
            self._consume(part, self._stream.gap(part))
            n_samples -= part

    def take_beats(self) -> list[float]:
        """Times of the beats found since the last call."""
        beats_s = list(self._fresh_s)
        self._fresh_s.clear()
        return beats_s

    def status(self) -> LiveStatus:
        signal, heart_rate, ongoing = self._signal(), None, self._alarm.ongoing
        if signal == "good" and not ongoing & _BEATLESS:
            heart_rate = round(60 / median(b - a for a, b in pairwise(self._recent_s)), 1)
        # A dangerous rhythm is marked as flat, clipped or noisy, though no cable is to blame.
        alarming = ongoing or (self._alarm.current and signal == "noise")
        if alarming and signal not in ("lead_off", "gap"):
            signal = "no_beats" if ongoing & _BEATLESS else "alarm"
        return {
            "elapsed_s": self.elapsed_s,
            "heart_rate": heart_rate,
            "signal": signal,
            "advice": ADVICE[signal],
            "alarm": self._alarm.to_json(),
        }

    def _until_due(self) -> int:
        """Count the samples until something is due, which is then done whatever the chunking."""
        return sys.maxsize

    def _consume(self, n_samples: int, update: StreamUpdate) -> None:
        self.samples += n_samples
        self._absorb(update)
        self._beat_buffer.add(update)
        if len(update.decimated):
            self._alarm.advance(self._beat_buffer.track())
            needed_s = min(self._alarm.needs_from_s, self._keeps_from_s)
            if needed_s > self._beat_buffer.from_s + _TRIM_EVERY_S:
                self._beat_buffer.forget_before(needed_s)

    def _signal(self) -> str:
        problem = self._stream.problem
        for fault, signal in _SIGNALS.items():
            if problem & fault:
                return signal
        silent_s = self.elapsed_s - (self._recent_s[-1] if self._recent_s else 0.0)
        if silent_s > _SILENCE_S and self.elapsed_s > _SETTLING_S:
            return "no_beats"
        return "good" if len(self._recent_s) >= _MIN_RATE_BEATS else "settling"

    def _absorb(self, update: StreamUpdate) -> None:
        if len(update.beats):
            beats_s = update.beats.time_s.tolist()
            if self._recent_s and beats_s[0] - self._recent_s[-1] > _SILENCE_S:
                self._recent_s.clear()
            self._recent_s.extend(beats_s)
            self._fresh_s.extend(beats_s)


class Session(SignalMonitor, ABC):
    """One recording under a protocol.

    Its `_begin` sets `_due_s`, and `_wake` is called at exactly that sample however the signal is
    chunked; it must move `_due_s` on or set `done`.
    """

    def __init__(
        self,
        plan: Plan,
        source: SignalSource,
        model: Model | Hierarchy | None = None,
        norms: Norms | None = None,
    ) -> None:
        super().__init__(source, at_rest=plan.descriptor.kind == "rest")
        self.plan = plan
        self._model, self._norms = model, norms
        self._due_s = 0.0
        self._keeps_from_s = 0
        self._begin()

    def status(self) -> LiveStatus:
        return {**super().status(), "protocol": self.plan.protocol, "reasons": []}

    def check(self, action: Mapping[str, Any]) -> str | None:
        """Refuse an action that is not possible now; else name the cue that the board needs."""
        raise InputError(f"the {self.plan.protocol} protocol takes no actions; stop or cancel it")

    def settled(self, action: Mapping[str, Any]) -> dict[str, Any]:
        """Complete an action for the journal, with each choice that a replay must not make anew."""
        return dict(action)

    def act(self, action: Mapping[str, Any]) -> None:
        self.check(action)

    @abstractmethod
    def result(self) -> Result:
        """The result of what has been recorded so far."""

    @abstractmethod
    def _begin(self) -> None: ...

    @abstractmethod
    def _wake(self) -> None: ...

    def _until_due(self) -> int:
        return round(self._due_s * self.source.fs_hz) - self.samples

    def _consume(self, n_samples: int, update: StreamUpdate) -> None:
        super()._consume(n_samples, update)
        while not self.done and self._until_due() <= 0:
            self._wake()

    def _track(self) -> Track:
        """Build the track as if the recording ended now, without disturbing the live detector."""
        kept = StreamUpdate.join([self._beat_buffer.whole(), copy.deepcopy(self._stream).finish()])
        return Track(
            kept.beats, kept.faults, self._beat_buffer.from_s, self.elapsed_s, kept.decimated
        )


def open_session(
    plan: Plan, source: SignalSource, model: Model | Hierarchy | None, norms: Norms | None
) -> Session:
    kind: type[Session] = pkgutil.resolve_name(f"hrvscreen.screening.{plan.descriptor.session}")
    return kind(plan, source, model, norms)
