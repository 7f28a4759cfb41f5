"""CPU time and peak memory of `hrvscreen long` and of a live session, and how they grow."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from benchmarks.support.public_data import public_path
from hrvscreen.arrays import Floats
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording, RrRecording
from hrvscreen.screening.long.session import LongSession
from hrvscreen.screening.plan import Person, Plan, SignalSource

_FS_HZ = 1000
_REPLAY_CHUNK = 60 * _FS_HZ
# A child inherits its parent's peak in `getrusage`, but not in /proc.
_CHILD = """
import sys
from hrvscreen.cli.main import main
status = main()
print(open("/proc/self/status").read(), file=sys.stderr)
sys.exit(status)
"""


def _ten_minutes() -> Floats:
    recording = read_recording(public_path("rest_1000hz/rest01.hea"))
    assert isinstance(recording, EcgRecording) and recording.fs_hz == _FS_HZ
    samples = np.asarray(recording.read(0, recording.n_samples).samples, float)
    # Whole counts, well inside 16 bits.
    return np.asarray(np.rint((samples - samples.mean()) / np.ptp(samples) * 2**14))


def _rr_file(folder: Path, hours: float) -> Path:
    """A real day, repeated or cut to length."""
    recording = read_recording(public_path("rr24h/nsr001.txt.gz"))
    assert isinstance(recording, RrRecording)
    rr_ms = np.tile(recording.rr_ms, 4)
    np.savetxt(path := folder / "rr.txt", rr_ms[np.cumsum(rr_ms) <= hours * 3.6e6], "%.3f")
    return path


def _ecg_file(folder: Path, hours: float) -> Path:
    """Ten real minutes over and over, as a WFDB record."""
    piece, total = _ten_minutes().astype("<i2"), round(hours * 3600 * _FS_HZ)
    with (folder / "ecg.dat").open("wb") as file:
        for start in range(0, total, len(piece)):
            file.write(piece[: total - start].tobytes())
    header = f"ecg 1 {_FS_HZ} {total} 09:00:00\necg.dat 16 1000/mV 16 0 0 0 0 ECG\n"
    (path := folder / "ecg.hea").write_text(header)
    return path


def _text_file(folder: Path, hours: float) -> Path:
    """The same as an Arduino prints it: a 10-bit count on each line."""
    lines = [f"{count:.0f}\n" for count in _ten_minutes() / 32 + 300]
    total = round(hours * 3600 * _FS_HZ)
    with (path := folder / "ecg.txt").open("w") as file:
        for start in range(0, total, len(lines)):
            file.write("".join(lines[: total - start]))
    return path


def _command(title: str, path: Path, *flags: str) -> None:
    """Measure the whole `long` command, start-up and printing included."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    words = [sys.executable, "-c", _CHILD, "long", str(path), "--json", *flags]
    child = subprocess.run(words, capture_output=True, text=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    peak_kb = int(child.stderr.partition("VmHWM:")[2].split()[0])
    _row(title, json.loads(child.stdout)["quality"], cpu_s, peak_kb)


def _live() -> None:
    piece = _ten_minutes()
    session = LongSession(Plan("long", Person()), SignalSource(_FS_HZ))
    start_s = time.process_time()
    for hours in (2.4, 24):
        while session.elapsed_s < hours * 3600:
            at = session.samples % len(piece)
            session.push(piece[at : at + _REPLAY_CHUNK])
        quality = session.result()["quality"]
        peak_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        _row(f"Live session, replayed, {hours} h", quality, time.process_time() - start_s, peak_kb)


def _row(title: str, quality: Mapping[str, object], cpu_s: float, peak_kb: int) -> None:
    windows = f"{quality['accepted']} of {quality['windows']}"
    print(f"| {title} | {windows} | {cpu_s:.1f} | {peak_kb / 1000:.0f} |", flush=True)


def main() -> None:
    print("| Input | Windows accepted | CPU, s | Peak memory, MB |\n|---|---|---|---|")
    # First, because a process's peak never falls.
    _live()
    with tempfile.TemporaryDirectory() as folder:
        for hours in (7.2, 24, 72):
            _command(f"RR file, {hours} h", _rr_file(Path(folder), hours))
        for hours in (2.4, 24):
            _command(f"WFDB at 1000 Hz, {hours} h", _ecg_file(Path(folder), hours))
        for hours in (2.4, 24):
            path = _text_file(Path(folder), hours)
            _command(f"Text at 1000 Hz, {hours} h", path, "--fs", str(_FS_HZ))


if __name__ == "__main__":
    main()
