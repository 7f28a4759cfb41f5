"""Opens any recording. The content decides the format, and a file's name never gives a rate."""

import math
import os
import re
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from hrvscreen.errors import InputError
from hrvscreen.formats.files import OnProgress, byte_blocks, errors_named_after, size_of
from hrvscreen.formats.read.edf import read_edf
from hrvscreen.formats.read.edf_file import is_edf
from hrvscreen.formats.read.signal_kind import checked_ecg
from hrvscreen.formats.read.text.decoding import is_text
from hrvscreen.formats.read.text.reader import read_text_recording
from hrvscreen.formats.read.unsupported_formats import refuse_unsupported
from hrvscreen.formats.read.wfdb_annotations import ANNOTATORS, is_annotations, read_annotations
from hrvscreen.formats.read.wfdb_header import read_header
from hrvscreen.formats.read.wfdb_record import read_wfdb
from hrvscreen.formats.recording import EcgRecording, Recording
from hrvscreen.i18n import CodedMessage

_SUFFIXES = {".hea", ".edf", ".bdf", ".rec", ".csv", ".tsv", ".txt", ".hrm", ".rr", ".ibi", ".log"}
_SAME_RATE = 1e-3


def read_recording(
    path: Path | str,
    *,
    fs_hz: float | None = None,
    channel: str | int | None = None,
    progress: OnProgress | None = None,
) -> Recording:
    """Open a recording in any format that docs/files.md lists.

    Args:
        path: The file. A WFDB record may be named by its header or its stem.
        fs_hz: The sample rate of an ECG. If the file states one, the two must agree within 5%.
        channel: The name or index of the signal to read. By default it is the first ECG.
        progress: Called with the fraction read so far, from 0 to 1.

    Returns:
        An ECG, whose samples are read on demand, or a list of intervals. Both have `duration_s`,
        `notes` on how the file was read, and `window(start_s, end_s)`, which finds the beats.

    Raises:
        InputError: The file cannot be read or is ambiguous. The message gives cause and cure.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rr.txt")
    ...     _ = path.write_text("rr\\n800\\n820\\n780\\n")
    ...     read_recording(path).duration_s
    2.4
    """
    path = Path(path)
    with errors_named_after(path):
        recording = _read(path, fs_hz, None if channel is None else str(channel), progress)
        if not isinstance(recording, EcgRecording):
            return recording
        recording = checked_ecg(recording)
    if fs_hz is None or math.isclose(fs_hz, recording.fs_hz, rel_tol=_SAME_RATE):
        return recording
    message = "The file's own sample rate was used, which is close to the one given."
    note = CodedMessage("rate_from_file", message, f"{recording.fs_hz:.6g} Hz, not {fs_hz:g}.")
    return replace(recording, notes=(*recording.notes, note))


def is_recording(path: Path) -> bool:
    """Whether a folder scan should try the file. Of a WFDB record, only the header counts."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if path.name.startswith((".", "~$")) or not path.is_file():
        return False
    return suffix in _SUFFIXES or (suffix == ".dat" and not _header_of(path.with_suffix("")))


def _read(
    path: Path, fs_hz: float | None, channel: str | None, progress: OnProgress | None
) -> Recording:
    """Choose the reader for the file that was named. A WFDB record may go by its stem."""
    suffix = path.suffix.lower()
    if whole := path if suffix == ".hea" else not os.path.isfile(path) and _header_of(path):
        return read_wfdb(read_header(whole), None, fs_hz, channel)
    size_of(path)
    beside = None if suffix in _SUFFIXES else _header_of(path.with_suffix(""))
    header = read_header(beside) if beside and suffix != ".gz" else None
    if header and any(signal.is_in(path) for signal in header.signals):
        return read_wfdb(header, path, fs_hz, channel)
    start = _start(path)
    if suffix in (".edf", ".bdf") or is_edf(start):
        return read_edf(path, fs_hz, channel, progress)
    # Small 16-bit samples can pass for UTF-16, but hardly for lines of it.
    is_binary = not is_text(start) or (
        b"\x00" in start and not re.search(rb"[0-9]\x00*[\r\n]", start)
    )
    refuse_unsupported(start, suffix if is_binary else "")
    if header and (is_annotations(path) or (is_binary and suffix in ANNOTATORS)):
        return read_annotations(header, path, fs_hz, channel)
    if is_binary and suffix in (".dat", *ANNOTATORS):
        raise InputError(
            f"no WFDB header describes it; put its {path.stem}.hea beside it, "
            "or export it from its program as EDF or CSV"
        )
    return read_text_recording(path, fs_hz, channel, progress)


def _header_of(stem: Path) -> Path | None:
    headers = (Path(f"{stem}{ending}") for ending in (".hea", ".HEA"))
    return next(filter(os.path.isfile, headers), None)


def _start(path: Path) -> bytes:
    with closing(byte_blocks(path)) as blocks:
        return next(blocks, (b"", 1.0))[0][:4096]
