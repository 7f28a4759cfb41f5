"""Decodes a text file in any common encoding and line ending, gzipped or not."""

import codecs
from collections.abc import Generator
from contextlib import closing
from itertools import chain
from pathlib import Path

from hrvscreen.errors import InputError
from hrvscreen.formats.files import byte_blocks
from hrvscreen.formats.read.size_limits import MAX_FILE_BYTES, MAX_TABLE_BYTES
from hrvscreen.formats.read.unsupported_formats import refuse_unsupported

_MAX_LINE = 4 * 2**20  # a whole day's intervals may stand on one line
_MAX_CONTROL_SHARE = 0.05  # a serial capture starts with a few stray bytes; random data has 10%
_CONTROLS = dict.fromkeys([*range(9), *range(14, 32)])
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, limit: int = MAX_TABLE_BYTES) -> str:
    """Read a whole file, with every line ended by a line feed."""
    data = b"".join(block for block, _ in byte_blocks(path, limit))
    return _line_feeds(data.decode(_encoding(data), "replace"))


def text_blocks(path: Path) -> Generator[tuple[str, float]]:
    """Yield runs of whole lines, each with the fraction of the file read so far."""
    with closing(byte_blocks(path, MAX_FILE_BYTES)) as blocks:
        first = next(blocks, (b"", 1.0))
        decoder = codecs.getincrementaldecoder(_encoding(first[0]))("replace")
        rest = ""
        for block, fraction in chain([first], blocks):
            text = rest + decoder.decode(block)
            # A final carriage return waits for the line feed that may follow it.
            end = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1
            rest = text[end:]
            if len(rest) > _MAX_LINE:
                raise InputError("a line is over the limit of 4 MB; save one sample a line")
            if end:
                yield _line_feeds(text[:end]), fraction
        if rest:
            yield _line_feeds(rest), 1.0


def is_text(start: bytes) -> bool:
    encoding = _marked_encoding(start) or _unmarked_encoding(start)
    sample = start[:8192].decode(encoding, "replace").rstrip("\x00\x1a") or "\x00" * len(start[:1])
    return len(sample) - len(sample.translate(_CONTROLS)) <= _MAX_CONTROL_SHARE * len(sample)


def _line_feeds(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joined files keep their byte-order marks; DOS ends a file with ^Z, a power cut with zeros.
    for stray in "\ufeff\x1a\x00":
        if stray in text:
            text = text.replace(stray, "")
    return text


def _encoding(data: bytes) -> str:
    refuse_unsupported(data)
    if not is_text(data):
        raise InputError("this is not text, nor a format that is known; export it as CSV or EDF")
    return _marked_encoding(data) or _unmarked_encoding(data)


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked_encoding(data: bytes) -> str:
    # Digits and separators in UTF-16 are every other byte zero.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    # One stray byte does not make a UTF-8 file something else.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return "cp1252" if invalid > valid else "utf-8"
