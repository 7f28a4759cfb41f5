"""An EDF or BDF file, which edfio reads a few data records at a time.

By itself edfio loads BDF and gzip whole, which a small Pi cannot afford. So each run of records
goes to it as a short file of its own, under a header that is mended where recorders bend the rules.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import edfio
import numpy as np
from numpy.typing import NDArray

from hrvscreen.errors import InputError
from hrvscreen.formats.files import OnProgress, byte_blocks, is_gzip, size_of
from hrvscreen.formats.read.size_limits import check_duration
from hrvscreen.formats.read.spool import Spool

Signal = edfio.EdfSignal | edfio.BdfSignal
Digits = NDArray[np.int16] | NDArray[np.int32]

ANNOTATIONS = "Record onsets"
"""The label that annotations get, since edfio hides the records' times under the true one."""

_READ_BYTES = 2 * 2**20
_MAX_RECORD_BYTES = 16 * 2**20
_START = re.compile(rb"(0 {7}|\xffBIOSEMI)[^\n]{160}[0-9 ]{2}\D[0-9 ]{2}\D")
_RANGES = (104, 120, 136)  # bytes for each signal before the physical, the digital, and the rest


def is_edf(start: bytes) -> bool:
    return bool(_START.match(start))


class EdfFile:
    def __init__(self, source: Callable[[int, int], bytes]) -> None:
        self._source = source
        head = source(0, 256)
        self.head = head.decode("latin-1")
        self.sample_bytes = 3 if head.startswith(b"\xff") else 2
        try:
            self.promised, self.record_s = int(head[236:244]), _decimal(head[244:252])
            self._signal_header = _repaired_header(source, int(head[252:256]))
            self.signals = self._parsed(b"", 0)
        except (ValueError, ArithmeticError):
            raise InputError("the EDF header is damaged; export or copy the file again") from None
        counts = [signal.samples_per_data_record for signal in self.signals]
        self._record_bytes = self.sample_bytes * sum(counts)
        if min(counts) < 1 or self._record_bytes > _MAX_RECORD_BYTES:
            raise InputError("the EDF data records are empty or over 16 MB each; export it again")

    def records_in(self, size: int) -> int:
        return (size - 256 - len(self._signal_header)) // self._record_bytes

    def pieces(self, indices: Sequence[int], first: int, last: int) -> Iterator[list[Digits]]:
        """The stored values of some signals in a run of records, some records at a time."""
        size, stride = self._record_bytes, max(1, _READ_BYTES // self._record_bytes)
        for at in range(first, last, stride):
            count = min(stride, last - at)
            data = self._source(256 + len(self._signal_header) + at * size, count * size)
            if len(data) < count * size:
                raise InputError("the EDF file shrank while it was read; copy it again")
            signals = self._parsed(data, count)
            yield [signals[index].digital for index in indices]

    def _parsed(self, data: bytes, n_records: int) -> Sequence[Signal]:
        count = len(self._signal_header) // 256
        head = b"%184s%-52d%-8d%-8d%-4d" % (b"", 256 * (count + 1), n_records, 1, count)
        read = edfio.read_bdf if self.sample_bytes == 3 else edfio.read_edf
        return read(head + self._signal_header + data, header_encoding="latin-1").signals


def open_edf(path: Path, progress: OnProgress | None) -> tuple[EdfFile, int]:
    """Open the file, gunzipping it to a spool if need be, and count its whole records."""

    def source(offset: int, size: int) -> bytes:
        with path.open("rb") as file:
            file.seek(offset)
            return file.read(size)

    if not is_gzip(path):
        file = EdfFile(source)
        return file, file.records_in(size_of(path))
    spool = Spool()
    for block, fraction in byte_blocks(path):
        spool.write(block)
        if spool.size == len(block):  # refuse by the header, before unpacking the rest
            file = EdfFile(spool.read)
            check_duration(file.promised * file.record_s)
        if progress:
            progress(fraction)
    file = EdfFile(spool.read)
    return file, file.records_in(spool.size)


def _repaired_header(source: Callable[[int, int], bytes], count: int) -> bytes:
    """Repair the signal header's zero padding, blanks, decimal commas and needless decimals."""
    header = source(256, 256 * max(count, 0)).replace(b"\x00", b" ")
    if count < 1 or len(header) < 256 * count:
        raise ValueError
    physical, digital, rest = (count * offset for offset in _RANGES)
    ranges = []
    for at in range(physical, rest, 8):
        value = _decimal(field := header[at : at + 8])
        kept = at < digital and value != 0
        ranges.append(field.replace(b",", b".") if kept else (b"%-8d" % value)[:8])
    labels = re.sub(rb"[EB]DF Annotations", ANNOTATIONS.encode().ljust(15), header[:physical])
    return b"".join([labels, *ranges, header[rest:]])


def _decimal(field: bytes) -> float:
    if not abs(value := float(field.replace(b",", b".").strip(b" \x00") or 0)) < 1e12:
        raise ValueError
    return value
