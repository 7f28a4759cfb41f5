"""The public records of dangerous rhythms: their labels, their split, and the board's model."""

import csv
import zlib
from collections.abc import Iterator
from functools import cache

import numpy as np

from benchmarks.support.public_data import public_path
from hrvscreen.ecg.simulation.ad8232 import CONVERTER_RAILS, MV_PER_COUNT, Ad8232
from hrvscreen.formats.read.wfdb_header import read_header
from hrvscreen.formats.read.wfdb_record import read_wfdb
from hrvscreen.formats.recording import EcgRecording

# These were known as faults beforehand, so they cannot be held out.
_EXAMPLES = {
    "cu01", "cu11", "cu15", "cu25", "423", "611", "v714s", "v632s", "v729l", "b228s", "b794s",
    "a670s", "a847l", "t409l", "v585l", "v540s", "A02969", "A01329",
}  # fmt: skip
_USUAL_MV_PER_UNIT = 0.005


def is_held_out(database: str, name: str) -> bool:
    """Whether nothing may be tuned on the record: a third of each set, by a hash of its name."""
    if database in ("mitdb", "nstdb"):
        return False
    if database == "svdb":
        return int(name) % 2 == 1
    return name not in _EXAMPLES and zlib.crc32(name.encode()) % 3 == 0


def record_names(*databases: str, held_out: bool) -> Iterator[tuple[str, str]]:
    for database in databases:
        for path in sorted(public_path(database).glob("*.hea")):
            if is_held_out(database, path.stem) == held_out:
                yield database, path.stem


@cache
def label_rows(database: str) -> list[dict[str, str]]:
    return list(csv.DictReader((public_path(database) / "labels.csv").read_text().splitlines()))


def first_lead(database: str, name: str) -> EcgRecording:
    """Read the first signal, with no check of what it holds."""
    ecg = read_wfdb(read_header(public_path(f"{database}/{name}.hea")), None, None, "0")
    assert isinstance(ecg, EcgRecording)
    return ecg


def in_mv(ecg: EcgRecording) -> EcgRecording:
    samples = ecg.read(0, ecg.n_samples).samples * (ecg.mv_per_unit or _USUAL_MV_PER_UNIT)
    return EcgRecording.of(samples.astype(np.float64), ecg.fs_hz, mv_per_unit=1.0)


def through_board(ecg: EcgRecording) -> EcgRecording:
    """Give what the model of our board makes of a recording, at the recording's own rate."""
    counts = Ad8232(ecg.fs_hz).counts(np.asarray(in_mv(ecg).read(0, ecg.n_samples).samples, float))
    return EcgRecording.of(counts, ecg.fs_hz, rails=CONVERTER_RAILS, mv_per_unit=MV_PER_COUNT)
