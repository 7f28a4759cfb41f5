"""Our features beside those of Kubios and of the PhysioNet Cardiovascular Signal Toolbox."""

import csv
import json
from collections import defaultdict

import numpy as np

from benchmarks.support.labelled_windows import RecordLabels
from benchmarks.support.public_data import public_path
from hrvscreen.ecg.track import Track
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.detrend import detrend
from hrvscreen.hrv.nonlinear import dfa_exponent, entropy_features
from hrvscreen.screening.measurement import measure

_TOOLBOX_COLUMNS = {
    "mean_rr": "NNmean",
    "sdnn": "SDNN",
    "rmssd": "RMSSD",
    "pnn50": "pnn50",
    "sd1": "SD1",
    "sd2": "SD2",
    "sampen": "SampEn",
    "apen": "ApEn",
    "lf_power": "lf",
    "hf_power": "hf",
}


def against_kubios() -> dict[str, tuple[float, float]]:
    """Our value and Kubios's, of each feature that it reports."""
    rr_ms = np.loadtxt(public_path("hrv_reference/kubios_rr_s.txt")) * 1000
    theirs = json.loads(public_path("hrv_reference/kubios_results.json").read_text())["results"]
    measured = measure(Track.from_rr(rr_ms), Options(detrend=256, correction="none"))
    ours = measured.features or {}
    pairs = {name: (ours.get(name) or np.nan, value) for name, value in theirs.items()}
    for name, boxes in (("dfa_alpha1", (4, 12)), ("dfa_alpha2", (13, 64))):
        exponent = dfa_exponent(detrend(measured.series, 256), *boxes)
        pairs[f"{name} over Kubios's boxes"] = exponent, theirs[name]
    return pairs


def against_toolbox(every: int = 1) -> dict[str, list[float]]:
    """Our value over the toolbox's, less 1, in each window where both kept the same beats."""
    with public_path("hrv_reference/toolbox_results.csv").open() as file:
        rows = list(csv.DictReader(file))[::every]
    tracks = {name: _as_the_toolbox_reads(name) for name in {row["patID"] for row in rows}}
    errors = defaultdict(list)
    for row in rows:
        window = tracks[row["patID"]].cut(float(row["t_start"]), float(row["t_end"]))
        measured = measure(window)
        # The toolbox also counts the interval that crosses the window's start.
        same_beats = abs(len(measured.series) + 0.5 - float(row["btsdet"])) < 1
        if measured.features and same_beats and measured.series.joined[1:].all():
            theirs = {name: float(row[column]) for name, column in _TOOLBOX_COLUMNS.items()}
            theirs["pnn50"] *= 100
            for name, value in theirs.items():
                if value and (ours := measured.features[name]) is not None:
                    errors[name].append(ours / value - 1)
            sampen = entropy_features(measured.series, tolerance_sd=0.15)["sampen"]
            errors["sampen with its r"].append(sampen / theirs["sampen"] - 1)
            errors["its variance over its total power"].append(
                float(row["NNvariance"]) / float(row["ttlpwr"]) - 1
            )
    return errors


def _as_the_toolbox_reads(record: str) -> Track:
    """The record's beats as the toolbox times them: 8 ms a step, from the first beat."""
    time_s = RecordLabels.read(public_path(f"hrv_reference/{record}.ecg")).time_s
    return Track.from_rr(np.round(np.diff(time_s) * 128) * 8)


def main() -> None:
    print("| Feature | Ours | Kubios | Difference |\n|---|---|---|---|")
    for name, (ours, theirs) in against_kubios().items():
        print(f"| {name} | {ours:.4g} | {theirs:.4g} | {ours / theirs - 1:+.2%} |")
    print("\n| Feature | Windows | Median difference | 9 in 10 within |\n|---|---|---|---|")
    for name, errors in against_toolbox().items():
        spread = np.quantile(np.abs(errors), 0.9)
        print(f"| {name} | {len(errors)} | {np.median(errors):+.2%} | {spread:.2%} |")


if __name__ == "__main__":
    main()
