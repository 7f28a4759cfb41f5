"""One simulated heart, in the many layouts that loggers and people give it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts


@dataclass
class Written:
    text: str
    is_sound: bool
    """Whether the file says enough to be read. Any other may be refused."""
    choices: dict
    options: dict = field(default_factory=dict)


class Chooser:
    def __init__(self, seed):
        self.random, self.made = np.random.default_rng(seed), {}

    def __call__(self, name, *options):
        self.made[name] = options[self.random.integers(len(options))]
        return self.made[name]


def heart(pick, seconds):
    mean_ms, depth = pick("mean", 640, 720, 827, 960, 1010, 1150), pick("depth", 0.012, 0.04)
    beat = np.arange(round(seconds * 1000 / mean_ms))
    swing = np.sin(beat * 1.3) + np.sin(beat * 0.27) + pick.random.normal(0, 0.4, len(beat))
    return np.round(mean_ms * (1 + depth * swing))


def pulse_wave(beats_s, fs_hz, n_samples):
    since_s = np.arange(round(1.5 * fs_hz)) / fs_hz
    shape = np.exp(-(((since_s - 0.3) / 0.09) ** 2)) + np.exp(-(((since_s - 0.55) / 0.12) ** 2)) / 3
    starts = np.bincount(np.round(beats_s * fs_hz).astype(int), minlength=n_samples)
    return np.round(500 + 200 * np.convolve(starts, shape)[:n_samples])


def _clock(form):
    return lambda s: (datetime(2025, 3, 4, 23, 57) + timedelta(seconds=s)).strftime(form)


STAMPS = {
    "seconds": lambda s: f"{s:.3f}",
    "millis": lambda s: f"{s * 1000 + 4000:.0f}",
    "epoch": lambda s: f"{1.7e9 + s:.3f}",
    "epoch ns": lambda s: f"{1_700_000_000 * 10**9 + round(s * 1e9)}",
    "iso": _clock("%Y-%m-%dT%H:%M:%S.%f"),
}
ROUGH_STAMPS = {
    "whole seconds": lambda s: f"{1.7e9 + s:.0f}",
    "four digits": lambda s: f"{s:.4g}",
    "clock": _clock("%H:%M:%S"),
    "spreadsheet days": lambda s: f"{45_000.5 + s / 86_400:.6f}",
}
PACKINGS = {
    "cells": lambda values, separator: separator.join(values),
    "spaces": lambda values, _: " ".join(values),
    "quoted": lambda values, _: '"' + ",".join(values) + '"',
    "list": lambda values, _: '"[' + ", ".join(values) + ']"',
    "numbered": lambda values, separator: separator.join([*values, "0", "0", "0"][:3]),
}
PADDINGS = {"ms": ("65535", "0", "-1", "NaN", ""), "s": ("65.535", "0.000", "None", "")}
RUN_TOGETHER = ("rrinterval", "RRIms", "ibivalue", "NNintervals", "beatinterval", "Herzabstand")


def watch_file(pick, rr_ms):
    """Packets of up to five intervals with no stamps, as Garmin's exporters write them."""
    unit, form = pick("unit", "ms", "s"), pick("form", "columns", "cell", "tuple", "fit", "full")
    cells = np.array([f"{x / 1000:.3f}" if unit == "s" else f"{x:.0f}" for x in rr_ms])
    packet = np.arange(len(cells)) // 5 if form == "full" else np.cumsum(rr_ms) // 1000
    padding = pick("padding", *PADDINGS[unit][: 1 if form == "fit" else None])
    padding = "None" if form == "tuple" else padding
    packets = [[*cells[packet == each], *[padding] * 4][:5] for each in np.unique(packet)]
    if form == "fit":
        lines = ["Type,Local Number,Message,Field 1,Value 1,Units 1,Field 2,Value 2,Units 2,"]
        for second, places in enumerate(packets):
            lines += [f'Data,1,record,timestamp,"{10**9 + second}",s,heart_rate,"70",bpm,']
            lines += [f'Data,0,hrv,time,"{"|".join(places)}",s,']
    elif form in ("cell", "tuple"):
        shown = "{}" if form == "cell" else '"({})"'
        between = "|" if form == "cell" else ", "
        rows = (f"hrv,{shown.format(between.join(filter(None, p)))},x" for p in packets)
        lines = ["message,value,note", *rows]
    else:
        separator = pick("separator", ",", ";", "\t")
        names = [f"rr{i}" for i in range(1, 6)]
        headed = pick("headed", True, True, False)
        lines = [separator.join(places) for places in [names] * headed + packets]
    return Written("\n".join(lines) + "\n", pick.made.get("headed", True), pick.made)


def file_with_rates(pick, rr_ms):
    """Intervals under an odd heading, beside the heart rate."""
    columns = [
        [pick("name", *RUN_TOGETHER), *(f"{x:.0f}" for x in rr_ms)],
        [pick("rate", "hr", "heartrate", "Puls"), *(f"{60_000 / x:.0f}" for x in rr_ms)],
    ]
    rows = zip(*columns[:: pick("order", 1, -1)], strict=True)
    return Written("".join(f"{a},{b}\n" for a, b in rows), True, pick.made)


def counted_ecg_file(pick, rr_ms):
    """A radio link that loses rows, with a sample counter and perhaps a computer's late stamps."""
    fs_hz = pick("rate", 250, 500)
    beats_s = np.cumsum(rr_ms) / 1000
    ecg = to_counts(ecg_from_beats(beats_s, fs_hz, duration_s=beats_s[-1] + 0.5))
    row, counting = np.arange(len(ecg)), pick("counting", "256", "16", "on", "by two", "packets")
    counts = {"256": row % 256, "16": row % 16, "on": row + 7000, "by two": 2 * row % 256}
    unit = row // 2 if counting == "packets" and fs_hz == 500 else row
    count = counts.get(counting, unit % 256)
    every = pick("lost", 8, 12, 100, None)
    kept = (unit % every != every - 1) if every else np.ones(len(row), bool)
    bunch = pick("bunch", 3, 30, 120)
    time_s = (row // bunch + 1) * bunch / fs_hz + row % bunch * 1e-5
    stamping = pick("stamping", None, "iso", "epoch")
    columns = {pick("name", "Sample Index", "counter", "nSeq"): count, "ECG": ecg}
    columns |= {"Timestamp": [STAMPS[stamping](s) for s in time_s.tolist()]} if stamping else {}
    lines = [", ".join(map(str, cells)) for cells in zip(*columns.values(), strict=True)]
    above = [f"%Sample Rate = {fs_hz} Hz", *[", ".join(columns)] * pick("headed", 0, 1)]
    return Written("\n".join([*above, *np.array(lines)[kept]]) + "\n", True, pick.made)


def interval_file(pick, rr_ms):
    separator, headed = pick("separator", ",", ";", "\t"), pick("headed", True, True, False)
    stamping = pick("stamping", None, None, None, *STAMPS, *ROUGH_STAMPS)
    stamp = {**STAMPS, **ROUGH_STAMPS}.get(stamping)
    arrival = pick("arrival", "exact", "late", "each second", "packets") if stamp else None
    faults = ["twice", "held", "copied", "junk", "chatter"]
    fault = pick("fault", *[None] * 4, *faults, *(["ticks", "halved", "thinned"] if stamp else []))
    time_s = np.cumsum(rr_ms) / 1000
    if arrival == "late":
        time_s += pick.random.uniform(0, 0.08, len(time_s))
    if arrival in ("each second", "packets"):
        time_s = np.ceil(time_s)
    values = np.round(rr_ms * {"ticks": 1.024, "halved": 0.5}.get(fault, 1))
    in_seconds = pick("unit", "ms", "s") == "s"
    cells = [f"{value / 1000:.3f}" if in_seconds else f"{value:.0f}" for value in values]
    if fault == "junk":
        cells[99:99], time_s = ["1700000123", "0", "7e7"], np.insert(time_s, 99, time_s[[98] * 3])
    rows, names = list(zip(time_s, cells, strict=True)), [pick("name", "rr", "IBI", "RR Interval")]
    if arrival == "packets":
        packing = pick("packing", *PACKINGS)
        groups = [(s, np.array(cells)[time_s == s]) for s in np.arange(1, time_s[-1] + 1)]
        rows = [(s, PACKINGS[packing](list(group), separator)) for s, group in groups]
        names = ["rr1", "rr2", "rr3"] if packing == "numbered" else names
    if fault == "thinned":
        rows = rows[::2]
    rows = [row for row in rows for _ in range({"twice": 2, "held": 9}.get(fault, 1))]
    with_rate = stamp and pick("rate column", True, False)
    lines = [
        separator.join([stamp(s), f"{70 + 4 * np.sin(s):.0f}", cell][:: 1 if with_rate else 2])
        if stamp
        else cell
        for s, cell in rows
    ]
    if fault == "chatter":
        lines = [text for line in lines for text in (line, "Beat!")]
    names = [*(["time"] if stamp else []), *(["hr"] if with_rate else []), *names]
    lines = [separator.join(names), *lines] if headed else lines
    if fault == "copied":
        lines = [*lines, "", "corrected", *lines[headed:]]
    sound = fault in (None, "junk", "copied") and (headed or arrival in (None, "exact"))
    return Written("\n".join(lines) + "\n", sound, pick.made)


def ecg_file(pick, rr_ms):
    fs_hz = pick("rate", 100, 130, 250, 500)
    beats_s = np.cumsum(rr_ms) / 1000
    ecg = to_counts(ecg_from_beats(beats_s, fs_hz, duration_s=beats_s[-1] + 0.5)).astype(float)
    time_s = np.arange(len(ecg)) / fs_hz
    last = rr_ms[np.maximum(np.searchsorted(beats_s, time_s) - 1, 0)]
    at_beat = np.diff(np.searchsorted(beats_s, time_s), prepend=0) > 0
    spelling = pick("spelling", "{:.0f}", "{:.3f}", '"{:,.0f}"')
    lift = 1003 - np.percentile(ecg, 0.5)  # so that a few values are under a thousand
    spelt = [spelling.format(value) for value in ecg + lift]
    others = {
        "pulse": ("Pleth", pulse_wave(beats_s, fs_hz, len(ecg))),
        "held": ("IBI", last),
        "at beats": ("rr", last * at_beat),
        "status": ("ECG_Status1", np.full(len(ecg), 128)),
        "dead lead": ("ECG2", np.zeros(len(ecg))),
        "eye": ("LO1", np.round(pick.random.normal(0, 30, len(ecg)))),
        "breath": ("belt", np.round(100 * np.sin(time_s * 1.5))),
    }
    chosen = pick.made["others"] = pick.random.permutation(list(others))[: pick("more", 0, 1, 2, 3)]
    columns = [(others[key][0], [f"{x:.0f}" for x in others[key][1]]) for key in chosen]
    has_ecg = pick("has ecg", True, True, True, False) or not columns
    if has_ecg:
        name = pick("name", "ECG", "Signal", "D3", "V1-V2")
        columns.insert(pick.random.integers(len(columns) + 1), (name, spelt))
    if stamping := pick("stamping", None, None, None, *STAMPS):
        columns.insert(0, ("time", [STAMPS[stamping](s) for s in time_s.tolist()]))
    separator, heading = pick("separator", ",", ";", "\t"), pick("heading", 0, 1, 1, "settings")
    names, cells = zip(*columns, strict=True)
    lines = [separator.join(row) for row in zip(*cells, strict=True)]
    extra = pick("at each beat", None, None, "beat detected", "BPM: 72", "*", "cell")
    extra = None if extra == "cell" and len(columns) == 1 else extra
    for at in np.flatnonzero(at_beat)[::-1] if extra else ():
        lines[at] += f"{separator}R" if extra == "cell" else f"\n{extra}"
    above = [separator.join([*names, *(["marker"] if extra == "cell" else [])])] if heading else []
    if heading == "settings":
        above = ["Subject: 17", *above, separator.join(["Range=", *["10 V"] * (len(names) - 1)])]
    options = {} if stamping else {"fs_hz": fs_hz}
    return Written("\n".join(above + lines) + "\n", has_ecg, pick.made, options)
