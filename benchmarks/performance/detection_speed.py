"""CPU time of beat detection: whole files beside the peers, live pushes, and a whole day."""

import time

import numpy as np

from benchmarks.support.detectors import Detector, installed_peers, ours, read_lead
from benchmarks.support.public_data import public_path
from hrvscreen.arrays import Floats
from hrvscreen.ecg.buffers import BLOCK_S, FilteredBuffer
from hrvscreen.ecg.filters import FrontEnd
from hrvscreen.ecg.hamilton import Hamilton
from hrvscreen.ecg.peaks import PeakFinder
from hrvscreen.ecg.stream import Chunk, EcgStream, track_of

_EVERY_NTH_RECORD = 4
_ROUNDS = 3
_TOO_SLOW_TO_REPEAT = ("BioSPPy Hamilton", "wfdb XQRS")
_LIVE_PUSH_S = 0.1
_DAY_S = 86_400

Lead = tuple[Floats, float]


def _finding_only(ecg: Floats, fs_hz: float) -> Floats:
    """The stages that do a peer's job: no R timing, shapes, marks or outline."""
    front, block = FrontEnd(fs_hz), int(BLOCK_S * fs_hz)
    history = FilteredBuffer(front.rate_hz, front.origin_s)
    peaks, hamilton, found = PeakFinder(history), Hamilton(history), []
    for start in range(0, len(ecg), block):
        history.extend(front(ecg[start : start + block], any_missing=False))
        found += hamilton.decide(peaks.find(), peaks.horizon)[0]
    return np.array(found, np.float64) / front.rate_hz + front.origin_s


def _cpu_s(detect: Detector, lead: Lead) -> float:
    start = time.process_time()
    detect(*lead)
    return time.process_time() - start


def _throughputs(detectors: dict[str, Detector], leads: list[Lead]) -> dict[str, float]:
    """Millions of samples a CPU second. They take turns, so other load weighs on all alike."""
    total_s = dict.fromkeys(detectors, 0.0)
    for lead in leads:
        for name, detect in detectors.items():
            total_s[name] += min(_cpu_s(detect, lead) for _ in range(_ROUNDS))
    samples = sum(len(ecg) for ecg, _ in leads)
    return {name: samples / seconds / 1e6 for name, seconds in total_s.items()}


def _push_ms(ecg: Floats, fs_hz: float) -> float:
    stream, size = EcgStream(fs_hz), round(_LIVE_PUSH_S * fs_hz)
    starts = range(0, len(ecg), size)
    begun = time.process_time()
    for start in starts:
        stream.push(ecg[start : start + size])
    return 1000 * (time.process_time() - begun) / len(starts)


def _day_s(ecg: Floats, fs_hz: float) -> float:
    repeats = int(np.ceil(_DAY_S * fs_hz / len(ecg)))
    begun = time.process_time()
    track_of([Chunk(ecg)] * repeats, fs_hz)
    return time.process_time() - begun


def main() -> None:
    peers = {name: f for name, f in installed_peers().items() if name not in _TOO_SLOW_TO_REPEAT}
    detectors = {"hrvscreen": ours, "hrvscreen, finding beats only": _finding_only, **peers}
    holter = [read_lead(p) for p in sorted(public_path("mitdb").glob("*.hea"))[::_EVERY_NTH_RECORD]]
    rest = read_lead(public_path("rest_1000hz/rest01.hea"))
    columns = [_throughputs(detectors, holter), _throughputs(detectors, [rest])]
    print("| M samples a CPU second | MIT-BIH, 360 Hz | ours / this | 1000 Hz | ours / this |")
    print("|---|---|---|---|---|")
    for name in detectors:
        cells = [f"{c[name]:.1f} | {c['hrvscreen'] / c[name]:.2f}" for c in columns]
        print(f"| {name} | {' | '.join(cells)} |")
    print(
        f"\nLive, {1000 * _LIVE_PUSH_S:.0f} ms of 1000 Hz signal: {_push_ms(*rest):.2f} ms a push"
    )
    print(f"24 hours at 1000 Hz, from memory: {_day_s(*rest):.1f} s")


if __name__ == "__main__":
    main()
