"""Breathing rate from the ECG, against BIDMC's annotators and a slow breather's airflow."""

import csv

import numpy as np
from scipy.signal import butter, find_peaks, sosfiltfilt

from benchmarks.support.detectors import read_lead
from benchmarks.support.public_data import public_path
from hrvscreen.arrays import Floats
from hrvscreen.ecg.breathing import breathing_rate
from hrvscreen.ecg.stream import Chunk, track_of

_WINDOW_S = 300
_AIRFLOW_BAND_HZ = (0.04, 0.5)


def bidmc_rates() -> tuple[Floats, Floats]:
    """Our breathing rate (NaN when unsure) and the two annotators' mean, for each record."""
    pairs = []
    with public_path("bidmc/breathing.csv").open(newline="") as table:
        for name, *annotated in list(csv.reader(table))[1:]:
            ecg, fs_hz = read_lead(public_path(f"bidmc/{name}.hea"))
            rate = breathing_rate(track_of([Chunk(ecg)], fs_hz))
            pairs.append((rate or np.nan, np.mean([float(value) for value in annotated])))
    estimated, true = np.array(pairs).T
    return estimated, true


def slow_breather_rates() -> list[tuple[float | None, float]]:
    """Our breathing rate and the airflow's, for the first and the last five minutes."""
    path = public_path("rest_1000hz/rest01.hea")
    ecg, fs_hz = read_lead(path)
    track = track_of([Chunk(ecg)], fs_hz)
    band = butter(2, _AIRFLOW_BAND_HZ, "bandpass", fs=fs_hz, output="sos")
    airflow = sosfiltfilt(band, read_lead(path, channel=1)[0])
    breaths_s = find_peaks(airflow, prominence=airflow.std())[0] / fs_hz
    rates = []
    for start_s in (0, track.end_s - _WINDOW_S):
        within = breaths_s[(breaths_s >= start_s) & (breaths_s < start_s + _WINDOW_S)]
        rate = breathing_rate(track.cut(start_s, start_s + _WINDOW_S))
        rates.append((rate, 60 / float(np.diff(within).mean())))
    return rates


def main() -> None:
    estimated, true = bidmc_rates()
    answered = ~np.isnan(estimated)
    error = np.abs(estimated - true)[answered]
    guess = np.abs(np.median(true) - true)
    print("| BIDMC, breaths a minute | Answered | Mean error | Worst |\n|---|---|---|---|")
    for name, errors in (("hrvscreen", error), ("Always the median", guess)):
        print(
            f"| {name} | {len(errors)} of {len(true)} | {errors.mean():.2f} | {errors.max():.1f} |"
        )
    print()
    for which, (rate, counted) in zip(("first", "last"), slow_breather_rates(), strict=True):
        answer = "unsure" if rate is None else f"{rate:.1f}"
        print(f"rest01, {which} five minutes: {answer}; counted in the airflow {counted:.1f}")


if __name__ == "__main__":
    main()
