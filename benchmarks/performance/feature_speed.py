"""CPU time of the features beside NeuroKit2's, and how it grows with a recording's length."""

import importlib.util
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.support.public_data import public_path
from hrvscreen.arrays import Floats
from hrvscreen.ecg.track import Track
from hrvscreen.hrv.catalogue import FEATURES, Options
from hrvscreen.hrv.features import compute_features
from hrvscreen.hrv.series import NNSeries
from hrvscreen.hrv.spectrum import spectral_features
from hrvscreen.hrv.time_domain import time_features
from hrvscreen.screening.measurement import WINDOW_S, measure


def _cpu_ms(work: Callable[[], object], repeats: int) -> float:
    """The median CPU time of `work`, after one run that loads whatever is loaded on first use."""
    work()
    times_ms = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times_ms.append(1000 * (time.process_time() - start))
    return float(np.median(times_ms))


def _peer_ms(rr_ms: Floats) -> tuple[float, float]:
    """NeuroKit2's time for everything, and for time and spectrum; NaN where it is absent."""
    if importlib.util.find_spec("neurokit2") is None:
        print("NeuroKit2 is not installed; `make bench` compares with it.\n")
        return np.nan, np.nan
    import neurokit2

    peaks = np.append(0, np.cumsum(rr_ms)).round().astype(int)
    with warnings.catch_warnings(action="ignore"):
        columns = neurokit2.hrv(peaks, 1000).shape[1]
        print(f"NeuroKit2 {neurokit2.__version__} gives {columns} values, we {len(FEATURES)}.\n")
        return _cpu_ms(lambda: neurokit2.hrv(peaks, 1000), 5), _cpu_ms(
            lambda: (neurokit2.hrv_time(peaks, 1000), neurokit2.hrv_frequency(peaks, 1000)), 30
        )


def _one_window() -> None:
    rr_ms = np.loadtxt(public_path("hrv_reference/kubios_rr_s.txt")) * 1000
    rr_ms = rr_ms[np.cumsum(rr_ms) <= 1000 * WINDOW_S]
    series, track = NNSeries.from_rr(rr_ms), Track.from_rr(rr_ms)
    broken = NNSeries.between(track.beats.time_s, np.arange(len(rr_ms)) // 10 != 15)
    peer_all_ms, peer_part_ms = _peer_ms(rr_ms)
    rows: list[tuple[str, Callable[[], object], float]] = [
        ("All features", lambda: compute_features(series, Options()), peer_all_ms),
        (
            "The same, with a gap (Lomb-Scargle)",
            lambda: compute_features(broken, Options()),
            peer_all_ms,
        ),
        ("Gate, correction and all features", lambda: measure(track), peer_all_ms),
        (
            "Time and spectrum",
            lambda: time_features(series) | spectral_features(series),
            peer_part_ms,
        ),
    ]
    print("| One 5-minute window | Ours, ms | NeuroKit2, ms | Times faster |\n|---|---|---|---|")
    for title, work, peer_ms in rows:
        ours_ms = _cpu_ms(work, 200)
        print(f"| {title} | {ours_ms:.2f} | {peer_ms:.1f} | {peer_ms / ours_ms:.0f} |")


def _long_series() -> None:
    rr_ms = np.loadtxt(public_path("rr24h/nsr001.txt.gz"))[1:] * 1000
    track = Track.from_rr(np.tile(rr_ms, 12))
    starts_s = range(0, 24 * 3600, WINDOW_S)
    day_ms = _cpu_ms(lambda: [measure(track.cut(s, s + WINDOW_S)) for s in starts_s], 1)
    print(f"\nA day's {len(starts_s)} windows, gate and all features: {day_ms / 1000:.2f} s\n")

    print("| Whole series, detrended | CPU s | ms an hour | Peak MB |\n|---|---|---|---|")
    for hours in (2.4, 24, 72, 240):
        work = partial(measure, track.cut(0, hours * 3600), Options(detrend=500))
        tracemalloc.start()
        accepted = work().ok
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        if not accepted:
            raise SystemExit(f"{hours} hours were refused, so no features were timed")
        cpu_ms = _cpu_ms(work, 1)
        print(f"| {hours} hours | {cpu_ms / 1000:.2f} | {cpu_ms / hours:.0f} | {peak_mb:.0f} |")


def main() -> None:
    _one_window()
    _long_series()


if __name__ == "__main__":
    main()
