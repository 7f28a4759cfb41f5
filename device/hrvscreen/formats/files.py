"""Opens a file for reading, compressed or not, within a limit of size."""

import gzip
import unicodedata
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

from hrvscreen.errors import InputError
from hrvscreen.formats.read.size_limits import GZIP_FREE_BYTES, MAX_FILE_BYTES, MAX_GZIP_RATIO

OnProgress = Callable[[float], None]

_BLOCK_BYTES = 2**19
_GZIP = b"\x1f\x8b"
JOINERS = "\u200c\u200d"  # invisible, but part of Hindi and Bengali spelling


@contextmanager
def errors_named_after(path: Path) -> Iterator[None]:
    """Turn any failure to read into an InputError that starts with the file's name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{printable(path.name or str(path), 120)}: {error}") from None
    except OSError as error:
        place = printable(str(error.filename or path), 300)
        raise InputError(f"{place}: {error.strerror}; check the path and its rights") from None


def printable(text: str, limit: int = 40) -> str:
    """Shorten untrusted text to one line of printable characters, for a message."""
    shown = "".join(c if c.isprintable() or c in JOINERS else " " for c in text[:limit]).strip()
    return shown + "..." * (len(text) > limit)


def size_of(path: Path) -> int:
    size = path.stat().st_size
    if not path.is_file():
        raise InputError("this is a folder or a device, not a file; name one file")
    return size


def is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == _GZIP


def byte_blocks(path: Path, limit: int = MAX_FILE_BYTES) -> Generator[tuple[bytes, float]]:
    """Yield the file's content, gunzipped, each block with the fraction read so far."""
    too_large = InputError(f"the file is over the limit of {limit // 2**20:,} MB; split it")
    size = size_of(path)
    if size > limit:
        raise too_large
    with path.open("rb") as raw:
        file = gzip.GzipFile(fileobj=raw) if is_gzip(path) else raw
        total = 0
        try:
            while block := file.read(_BLOCK_BYTES):
                total += len(block)
                if total > limit:
                    raise too_large
                if total > max(GZIP_FREE_BYTES, MAX_GZIP_RATIO * raw.tell()):
                    raise InputError(
                        f"the gzip file unpacks to over {MAX_GZIP_RATIO} times its size, which is "
                        "the limit; if it is a real recording, unpack it first"
                    )
                yield block, min(1.0, raw.tell() / max(size, 1))
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("the gzip file is damaged or cut short; copy it again") from None


def is_plain_text(text: str) -> bool:
    """No control characters, line breaks or broken Unicode. Indic scripts' joiners are fine."""
    return not any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in text)
