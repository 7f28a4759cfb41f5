"""How often values are mistaken: ADC counts for intervals, the reverse, or an ECG for a pulse."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import resample_poly

from benchmarks.support.public_data import public_path
from hrvscreen.arrays import Floats
from hrvscreen.formats.read.samples_or_intervals import may_be_samples
from hrvscreen.formats.read.signal_kind import classify_signal
from hrvscreen.formats.read.wfdb_header import read_header
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording, RrRecording

_RATES_HZ = (100, 250, 500, 1000)
_HEAD_VALUES = 200_000  # about what the reader judges by


def _counts(level: int) -> Iterator[Floats]:
    """Five minutes of each record as a converter would give them, with a little noise."""
    random = np.random.default_rng(0)
    for path in sorted([*public_path("mitdb").glob("*.hea"), *public_path("bidmc").glob("*.hea")]):
        ecg = read_recording(path)
        assert isinstance(ecg, EcgRecording)
        signal = next(ecg.chunks(round(300 * ecg.fs_hz))).samples.astype(np.float64)
        signal = np.nan_to_num(signal - np.nanmedian(signal))
        signal *= 200 / np.ptp(np.percentile(signal, [0.5, 99.5]))
        for fs_hz in _RATES_HZ:
            resampled = resample_poly(signal, fs_hz, round(ecg.fs_hz))[:_HEAD_VALUES]
            yield np.round(level + resampled + random.normal(0, 2, len(resampled)))


def _intervals(count: int | None) -> Iterator[Floats]:
    for path in sorted(public_path("rr24h").iterdir()):
        day = read_recording(path)  # which fails if a whole day is taken for samples
        assert isinstance(day, RrRecording)
        for start in (10_000, 30_000, 50_000) if count else (0,):
            yield day.rr_ms[start:][:count]


def _minutes() -> Iterator[EcgRecording]:
    """Each minute of each lead, with paced, ventricular and noisy ones among them."""
    for folder in ("mitdb", "svdb", "nstdb", "bidmc"):
        for path in sorted(public_path(folder).glob("*.hea")):
            for index, signal in enumerate(read_header(path).signals):
                if signal.name.startswith("noise"):
                    continue
                ecg = read_recording(path, channel=index)
                assert isinstance(ecg, EcgRecording)
                for chunk in ecg.chunks(round(60 * ecg.fs_hz)):
                    yield EcgRecording.of(chunk.samples.astype(np.float64), ecg.fs_hz)


def main() -> None:
    print("| Column | Cases | Mistaken |\n|---|---|---|")
    for name, columns, are_samples in (
        ("5 minutes of ECG counts about 512", _counts(512), True),
        ("5 minutes of ECG counts about 900", _counts(900), True),
        ("2,500 ECG counts about 900", (column[:2500] for column in _counts(900)), True),
        ("1,000 ECG counts about 900", (column[:1000] for column in _counts(900)), True),
        ("400 ECG counts about 900", (column[:400] for column in _counts(900)), True),
        ("400 intervals", _intervals(400), False),
        ("1,200 intervals", _intervals(1200), False),
        ("10,000 intervals", _intervals(10_000), False),
        ("A day's intervals", _intervals(None), False),
    ):
        wrong = [may_be_samples(column) != are_samples for column in columns]
        print(f"| {name} | {len(wrong)} | {sum(wrong)} |", flush=True)
    wrong = [classify_signal(minute) == "pulse" for minute in _minutes()]
    print(f"| A minute of ECG, for a pulse wave | {len(wrong)} | {sum(wrong)} |")


if __name__ == "__main__":
    main()
