"""One stretch of a recording, measured: its features, or the reasons why it has none."""

from dataclasses import dataclass

from hrvscreen.ecg.breathing import breathing_rate
from hrvscreen.ecg.track import Track
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.features import compute_features
from hrvscreen.hrv.series import NNSeries
from hrvscreen.i18n import CodedMessage
from hrvscreen.screening.gate import Quality, apply_gate

WINDOW_S = 300

_DEFAULTS = Options()


@dataclass(frozen=True)
class Measurement:
    start_s: float
    duration_s: float
    reasons: tuple[CodedMessage, ...]
    """Why it is refused, the main reason first."""
    quality: Quality
    series: NNSeries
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
    return Measurement(
        track.start_s, track.duration_s, verdict.reasons, verdict.quality, verdict.series, values
    )
