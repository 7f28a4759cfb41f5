"""Speed and memory of the readers on a simulated day at 1000 Hz, beside the usual libraries.

Each figure is the CPU time and peak memory of one fresh process, start-up included. Every reader
goes through the file in pieces, and hands over each piece as floating-point samples.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from hrvscreen import Person, assess
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.ecg.stream import Chunk
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.write.document import Document
from hrvscreen.formats.write.edf import write_edf

FS_HZ = 1000
_LOOP_S = 100  # the simulated signal repeats after this
_OURS = """
from hrvscreen.formats.reading import read_recording
recording = read_recording(path, fs_hz=None if path.endswith(".txt") else 1000)
for chunk in getattr(recording, "chunks", list)(): pass
"""
# A child's peak memory starts from its parent's, so a small parent stands between.
_METER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
cost = f"{used.ru_utime + used.ru_stime:.2f} s, {used.ru_maxrss / 1024:.0f} MB"
print(f"failed ({status})" if status else cost)
"""
_NUMPY = "import numpy\nnumpy.loadtxt(path)"
_WFDB = """import wfdb
length = wfdb.rdheader(path[:-4]).sig_len
for at in range(0, length, 2**20):
    wfdb.rdrecord(path[:-4], sampfrom=at, sampto=min(at + 2**20, length), channels=[0]).p_signal
"""
# The file is opened for each piece: the pages of one lasting map would all count as memory.
_EDFIO = """import edfio
length_s = edfio.read_edf(path).duration
for at_s in range(0, int(length_s), 500):
    edfio.read_edf(path).signals[0].get_data_slice(at_s, min(at_s + 500, length_s))
"""
_PANDAS = """import pandas
for piece in pandas.read_csv(path, chunksize=2**18):
    piece.to_numpy(float)
"""
_PANDAS_CLOCK = """import pandas
for piece in pandas.read_csv(path, chunksize=2**18, header=None):
    pandas.to_datetime(piece[0], format="ISO8601"), piece[1].to_numpy(float)
"""


def _beats_s() -> list[float]:
    rr_s = 1 + 0.05 * np.sin(np.arange(_LOOP_S) * 2 * np.pi * 0.23)
    return [float(time_s) for time_s in np.cumsum(rr_s) - 0.5]


def _counts() -> list[int]:
    mv = ecg_from_beats(np.array(_beats_s()), FS_HZ, duration_s=_LOOP_S)
    return [int(count) for count in to_counts(mv)]


def _wfdb(path: Path, loops: int) -> None:
    data = b"".join(count.to_bytes(2, "little") for count in _counts())
    with path.with_suffix(".dat").open("wb") as file:
        file.writelines([data] * loops)
    record = f"{path.stem} 1 {FS_HZ} {loops * _LOOP_S * FS_HZ}"
    path.write_text(f"{record}\n{path.stem}.dat 16 200 10 512 0 0 0 ECG\n")


def _edf(path: Path, loops: int) -> None:
    loop = np.array(_counts(), np.float64)
    ecg = EcgRecording(
        FS_HZ,
        loops * len(loop),
        lambda start, stop: Chunk(loop[np.arange(start, stop) % len(loop)]),
    )
    write_edf(path, Document(assess(ecg.window(0, 1), Person()), ecg=ecg))


def _text(header: str, row: Callable[[int, int], str]) -> Callable[[Path, int], None]:
    """A writer of a text format. `@` in a row stands for the loop's number, leading its stamp."""

    def write(path: Path, loops: int) -> None:
        loop = "".join(row(index, count) for index, count in enumerate(_counts()))
        with path.open("w") as file:
            file.write(header)
            file.writelines(loop.replace("@", str(number)) for number in range(loops))

    return write


def _savetxt(path: Path, loops: int) -> None:
    """Write seconds and millivolts, with numpy's default of 19 digits and an exponent."""
    cells = [f"{(count - 512) / 200:.18e}" for count in _counts()]
    with path.open("w") as file:
        for loop in range(loops):
            rows = enumerate(cells, loop * len(cells))
            file.write("".join(f"{index / FS_HZ:.18e},{cell}\n" for index, cell in rows))


def _clock_stamped(path: Path, loops: int) -> None:
    counts = _counts()
    second = [
        "".join(f"@.{ms:03d},{count}\n" for ms, count in enumerate(counts[at : at + FS_HZ]))
        for at in range(0, len(counts), FS_HZ)
    ]
    with path.open("w") as file:
        for at_s in range(loops * _LOOP_S):
            stamp = datetime(2025, 3, 4, 9) + timedelta(seconds=at_s)
            file.write(second[at_s % _LOOP_S].replace("@", stamp.isoformat()))


def _intervals(path: Path, loops: int) -> None:
    beats_s = _beats_s()
    rr_s = [b - a for a, b in zip([beats_s[-1] - _LOOP_S, *beats_s], beats_s, strict=False)]
    path.write_text("".join(f"{value:.3f}\n" for value in rr_s) * loops)


@dataclass(frozen=True)
class Format:
    file: str
    write: Callable[[Path, int], None]
    peer: str
    peer_code: str


FORMATS = {
    "rr": Format("day.txt", _intervals, "numpy", _NUMPY),
    "wfdb": Format("day.hea", _wfdb, "wfdb", _WFDB),
    "edf": Format("day.edf", _edf, "edfio", _EDFIO),
    "csv": Format("day.csv", _text("ecg\n", lambda _, count: f"{count}\n"), "pandas", _PANDAS),
    "csv-stamped": Format(
        "day.csv", _text("ms,ecg\n", lambda i, count: f"@{i:05d},{count}\n"), "pandas", _PANDAS
    ),
    "csv-jittery": Format(
        "day.csv",
        _text("us,ecg\n", lambda i, count: f"@{i:05d}{i * i % 199:03d},{count}\n"),
        "pandas",
        _PANDAS,
    ),
    "csv-quoted": Format(
        "day.csv", _text("ms,ecg\n", lambda i, count: f'"@{i:05d}","{count}"\n'), "pandas", _PANDAS
    ),
    "csv-savetxt": Format("day.csv", _savetxt, "pandas", _PANDAS),
    "csv-clock": Format("day.csv", _clock_stamped, "pandas", _PANDAS_CLOCK),
}


def _cost(*arguments: str) -> str:
    command = [sys.executable, "-S", "-c", _METER, sys.executable, "-W", "ignore", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _reading(code: str, path: Path) -> str:
    return _cost("-c", f"import sys; path = sys.argv[1]\n{code}", str(path))


def _row(name: str, hours: float, folder: Path) -> list[str]:
    format_ = FORMATS[name]
    path = folder / format_.file
    format_.write(path, round(hours * 3600 / _LOOP_S))
    size = f"{sum(file.stat().st_size for file in folder.iterdir()) / 1e6:.1f} MB"
    peer = f"{format_.peer}: {_reading(format_.peer_code, path)}"
    return [name, size, _reading(_OURS, path), peer]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=list(FORMATS))
    args = parser.parse_args()
    print("| Import | Cost |\n|---|---|")
    for module in ("hrvscreen.formats.reading", *{FORMATS[f].peer: 0 for f in args.formats}):
        print(f"| {module} | {_cost('-c', f'import {module}')} |", flush=True)
    print(f"\n| Format | Size of {args.hours:g} h | Ours | Peer |\n|---|---|---|---|")
    for name in args.formats:
        with tempfile.TemporaryDirectory() as folder:
            print("|", " | ".join(_row(name, args.hours, Path(folder))), "|", flush=True)


if __name__ == "__main__":
    main()
