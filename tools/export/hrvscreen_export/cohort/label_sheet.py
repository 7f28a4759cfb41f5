"""Pairing a label sheet's rows with the recordings in a folder."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.formats.read.text.table import Table, is_missing
from hrvscreen.formats.reading import is_recording
from hrvscreen_export.cohort.sheets import find_column, person_column

_FILE_HEADERS = ("file", "filename", "path", "recording", "record", "recordingfile", "ecgfile")
_RATE_HEADERS = ("fs", "fshz", "samplerate", "samplingrate")
# A word after the ID. A number or a lone letter there may belong to another ID: P1-2, P1_b.
_SUFFIX = re.compile(r"[ _-](?=[a-z]{2})")


@dataclass(frozen=True)
class SheetRow:
    """One row of the sheet."""

    person: str
    wanted: str
    """The file's name as the sheet gives it, or the ID where it gives none."""
    matches: tuple[Path, ...]
    fs_hz: float | None
    cells: tuple[object, ...]


@dataclass(frozen=True)
class Pairing:
    columns: tuple[str, ...]
    """Of `SheetRow.cells`: the sheet's own, but for the ID and the file."""
    entries: tuple[SheetRow, ...]
    unlisted: tuple[Path, ...]
    """Recordings that no row asks for."""


def pair(sheet: Table, folder: Path, id_column: str | None, ignored: Iterable[Path]) -> Pairing:
    person, file = person_column(sheet, id_column), find_column(sheet, _FILE_HEADERS)
    if (key := person if file is None else file) is None:
        raise InputError(
            "the label sheet has no `id` or `file` column; add one, or name the IDs' with --id"
        )
    recordings = _recordings(folder, {path.resolve() for path in ignored})
    index = _by_name(recordings, folder)
    rate = find_column(sheet, _RATE_HEADERS)
    rest = [i for i in range(len(sheet.columns)) if i not in (person, file)]
    entries = []
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if is_missing(who := row[key if person is None else person]):
            raise InputError(f"line {line} of the label sheet has no ID; give every row one")
        wanted = row[key] or who
        fs_hz = None if rate is None else sheet.number(row[rate])
        cells = tuple(_value(sheet, row[i]) for i in rest)
        entries.append(SheetRow(who, wanted, _matches(wanted, index, folder), fs_hz, cells))
    if file is None:
        entries = _with_suffixed_files(entries, recordings)
    _check_repeats(sheet, entries, by_id=file is None)
    asked = {path for entry in entries for path in entry.matches}
    unlisted = tuple(path for path in recordings if path not in asked)
    return Pairing(tuple(sheet.columns[i] for i in rest), tuple(entries), unlisted)


def _recordings(folder: Path, ignored: set[Path]) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give the folder of recordings first")
    found = [p for p in sorted(folder.rglob("*")) if is_recording(p) and p.resolve() not in ignored]
    if not found:
        raise InputError(f"{folder} holds no recordings; docs/files.md lists the formats")
    return found


def _by_name(recordings: Iterable[Path], folder: Path) -> dict[str, set[Path]]:
    """Index the files by path in the folder and by name, each with and without its ending."""
    index: dict[str, set[Path]] = {}
    for path in recordings:
        for name in (path.relative_to(folder).as_posix().casefold(), path.name.casefold()):
            stem = name.removesuffix(".gz").rpartition(".")[0]
            # A spreadsheet turns the ID 007 into 7.
            keys = {name, stem, f"#{stem.lstrip('0')}"}
            for key in keys | ({f"{stem}.dat"} if name.endswith(".hea") else set()):
                index.setdefault(key, set()).add(path)
    return index


def _matches(wanted: str, index: dict[str, set[Path]], root: Path) -> tuple[Path, ...]:
    name = wanted.replace("\\", "/").removeprefix("./").casefold()
    *folders, bare = name.split("/")
    keys = (name, f"#{name.removesuffix('.0').lstrip('0')}")
    found = next((index[key] for key in keys if key in index), None)
    if found is None and folders:
        found = {path for path in index.get(bare, ()) if _lies_in(path, folders, root)}
    return tuple(sorted(found or ()))


def _lies_in(path: Path, folders: Sequence[str], root: Path) -> bool:
    """A path from another computer may begin anywhere, but from the folder of recordings on it
    must agree: `visit2/P01.txt` is not `visit1/P01.txt`."""
    inside = [part.casefold() for part in path.relative_to(root).parts[:-1]]
    ours = inside or [root.resolve().name.casefold()]
    return all(a == b for a, b in zip(reversed(ours), reversed(folders), strict=False))


def _with_suffixed_files(entries: list[SheetRow], recordings: list[Path]) -> list[SheetRow]:
    """Give `P09_RR.txt` to P09, if no file has the bare ID and no other row could mean it."""
    taken = {path for entry in entries for path in entry.matches}
    people = {entry.person.casefold() for entry in entries}
    owned: dict[str, tuple[Path, ...]] = {}
    for path in recordings:
        name = path.name.casefold()
        owners = [name[: m.start()] for m in _SUFFIX.finditer(name) if name[: m.start()] in people]
        if path not in taken and len(owners) == 1:
            owned[owners[0]] = (*owned.get(owners[0], ()), path)
    return [replace(e, matches=e.matches or owned.get(e.person.casefold(), ())) for e in entries]


def _value(sheet: Table, cell: str) -> object:
    """A cell as a number, without its decimal comma. Plain digits may be a code, and stay text."""
    if (number := sheet.number(cell)) is None or cell.isdecimal():
        return cell
    return int(number) if number.is_integer() else number


def _check_repeats(sheet: Table, entries: Iterable[SheetRow], *, by_id: bool) -> None:
    seen: dict[object, int] = {}
    for line, entry in zip(sheet.lines, entries, strict=True):
        key = entry.matches if len(entry.matches) == 1 else entry.wanted.casefold()
        if (first := seen.setdefault(key, line)) != line:
            what = f"{'ID' if by_id else 'file'} {printable(entry.wanted)}"
            cure = ", or add a `file` column for a person with several recordings" * by_id
            raise InputError(
                f"the {what} is repeated in the label sheet (lines {first} and {line}); "
                f"keep one row{cure}"
            )
