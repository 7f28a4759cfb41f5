"""Measures one window of a recording: its features, or the reasons why it has none."""

from dataclasses import dataclass

from hrvscreen.ecg.breathing import breathing_rate
from hrvscreen.ecg.track import Track
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.features import compute_features
from hrvscreen.screening.gate import GateResult, apply_gate

WINDOW_S = 300

_DEFAULTS = Options()


@dataclass(frozen=True)
class Measurement(GateResult):
    features: dict[str, float | None] | None
    """None when refused, or not asked for."""

    @property
    def ok(self) -> bool:
        return not self.reasons


def measure(track: Track, options: Options = _DEFAULTS, *, features: bool = True) -> Measurement:
    """Gate, correct and measure the whole track. Without `features` it is the gate alone."""
    verdict = apply_gate(track, options.correction)
    values = None
    if features and not verdict.reasons:
        values = compute_features(verdict.series, options) | {
            "breathing_rate": breathing_rate(track)
        }
    return Measurement(verdict.reasons, verdict.quality, verdict.series, values)
