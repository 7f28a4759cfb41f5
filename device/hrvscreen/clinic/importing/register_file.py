"""Reads a register from CSV or xlsx. A row that cannot be read surely is set aside, with why."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from statistics import median_low
from typing import Any

from hrvscreen.care.patient import CONTACT, LASTING
from hrvscreen.clinic.importing.wordings import UNITS, WORDS, fold, heading_fields
from hrvscreen.errors import InputError
from hrvscreen.exports.tables import unguarded
from hrvscreen.formats.files import printable, size_of
from hrvscreen.formats.read.text.decoding import read_text
from hrvscreen.formats.read.text.table import is_missing, split_records
from hrvscreen.formats.read.workbook import MAX_ROWS, is_workbook, read_workbook
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.store.patients import clean_contact, clean_id

PROBLEMS = {
    "ruined": N_("The spreadsheet spoiled a cell. Format it as text, and type it again."),
    "lost_letters": N_("Letters were lost in saving. Save the original as xlsx or CSV UTF-8."),
    "not_understood": N_("A cell is not understood. Correct it, or leave it empty."),
    "out_of_line": N_("The cells do not fit the headings. Check the commas and quotation marks."),
    "nobody": N_("The row does not name a person. Give an ID, or a name and more details."),
    "no_clock": N_("A date of birth needs today's date. Set the clock, and import again."),
    "died": N_("The file says that this person has died. If not, correct the row."),
    "id_twice": N_("An earlier row has this ID with other details. Correct one of the two."),
    "id_taken": N_("This ID belongs to someone else here. Correct the row, or change its ID."),
    "look_alike": N_("This person may be here already. Give the row their ID, or a new one."),
    "differs": N_("The file differs from the device, which was not changed. Ask the person."),
}
_MAX_TEXT_BYTES = 16 * 2**20
_TOO_LARGE = N_("the register is over 50,000 rows or 16 MB; split it")
_TITLE_ROWS = 30
_NAME_PARTS = ("first_name", "middle_name", "last_name")
_PER_YEAR = {"years": 1, "months": 12, "weeks": 52, "days": 365}
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_RUINED = re.compile(r"#[A-Z/0]+[!?]|###+|\d([.,]\d+)?E\+\d+|-\d{6,}", re.IGNORECASE)
_DATE_FOR_ID = re.compile(
    rf"\d\d?[- ]{_MONTH}([- ]\d+)?|{_MONTH}-\d\d|(\d\d?[-/.]){{2}}(19|20)\d\d"
    r"|(19|20)\d\d-[01]\d-[0-3]\d|.*\d:\d\d:\d\d",
    re.IGNORECASE,
)
# Question marks for another script, or its bytes shown as Western letters.
_LOST_LETTERS = re.compile(r"\?\?|\w\?\w|\ufffd|[\xa1-\xff]{4}|[àÃ][\xa1-\xbf]")
_DITTO = re.compile("-+do-+|ditto", re.IGNORECASE)
_Rows = Sequence[tuple[int, list[str]]]


class RowError(Exception):
    """Raised with a code of `PROBLEMS` and a detail, for a row that is not taken."""


@dataclass
class Row:
    sheet: str
    number: int
    id: str = ""
    contact: dict[str, Any] = field(default_factory=dict)
    answers: dict[str, Any] = field(default_factory=dict)
    problem: CodedMessage | None = None

    def report(self, code: str, detail: str = "") -> None:
        self.problem = CodedMessage(code, PROBLEMS[code], detail)


@dataclass
class RegisterFile:
    rows: list[Row] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    ignored_sheets: list[str] = field(default_factory=list)


def read_register(path: Path, today: date | None) -> RegisterFile:
    """Read every sheet that has a register's headings. `today` is None if the clock is in doubt."""
    register = RegisterFile()
    sheets = _sheets(path)
    if sum(map(len, sheets.values())) > MAX_ROWS + _TITLE_ROWS:
        raise InputError(_TOO_LARGE)
    for title, rows in sheets.items():
        if (top := _header_at(rows)) is None:
            register.ignored_sheets.append(printable(title))
        else:
            _read_sheet(register, printable(title) if len(sheets) > 1 else "", rows[top:], today)
    if not register.rows:
        raise InputError(N_("this is not a register; put headings such as ID and Name above it"))
    return register


def _sheets(path: Path) -> dict[str, _Rows]:
    if is_workbook(path):
        return {
            title: [(n, [" ".join(cell.split()) for cell in row]) for n, row in enumerate(rows, 1)]
            for title, rows in read_workbook(path).items()
        }
    if size_of(path) > _MAX_TEXT_BYTES:
        raise InputError(_TOO_LARGE)
    try:
        text = read_text(path, _MAX_TEXT_BYTES)
    except InputError:  # its advice is about recordings
        raise InputError(N_("this is not a table; save the register as xlsx or CSV")) from None
    # Names and addresses hold commas and spaces, so only the headings tell the separator.
    lines = [line[:4000] for line in text.lstrip().split("\n", _TITLE_ROWS)[:_TITLE_ROWS]]
    separator = max(",;\t|", key=lambda s: max(len(_fields(line.split(s))) for line in lines))
    return {"": split_records(text, separator)}


def _fields(headings: Sequence[str]) -> set[str]:
    return {name for heading in headings for name in heading_fields(heading)}


def _header_at(rows: _Rows) -> int | None:
    """The row with the most headings, of which one must tell people apart."""
    found = [_fields(cells) for _, cells in rows[:_TITLE_ROWS]]
    top = max(range(len(found)), key=lambda i: len(found[i]), default=None)
    if top is None or not found[top] & {"id", "name", "first_name"}:
        return None
    # Many a table that is no register has a column of IDs or of names.
    return top if len(found[top]) > 1 or sum(map(bool, rows[top][1])) == 1 else None


def _columns(header: Sequence[str]) -> dict[str, int]:
    offers = sorted(
        (name, rank, i)
        for i, text in enumerate(header)
        for name, rank in heading_fields(text).items()
    )
    best = {name: (rank, i) for name, rank, i in reversed(offers)}
    for name, rank, i in offers:
        if name in ("id", "name") and best[name][0] == rank and best[name][1] != i:
            raise InputError(f"two columns are headed {printable(header[i])!r}; rename one")
    read = {"id", *CONTACT, *LASTING, "born", "died", "status"}
    read |= set() if {"name", "first_name"} <= best.keys() else set(_NAME_PARTS)
    return {name: i for name, (_, i) in best.items() if name in read}


def _read_sheet(register: RegisterFile, title: str, rows: _Rows, today: date | None) -> None:
    header = rows[0][1]
    columns = _columns(header)
    body = [(number, cells) for number, cells in rows if cells != header]
    used = {i for name, i in columns.items() if name != "status"}
    for i, heading in enumerate(header):
        if i not in used and (heading or any(any(cells[i : i + 1]) for _, cells in body)):
            name = printable(heading) or f"column {i + 1}"
            register.ignored_columns += [name] * (name not in register.ignored_columns)
    width = max(len(header), median_low([len(cells) for _, cells in body] or [0]))
    month_first = any(
        re.match(r"\d\d?[-/.](1[3-9]|[23]\d)[-/.]", "".join(cells[i : i + 1]))
        for i in {columns[name] for name in ("born", "age") if name in columns}
        for _, cells in body
    )
    for number, cells in body:
        filled = [cell for cell in cells if cell]
        given = {name: cells[i] for name, i in columns.items() if any(cells[i : i + 1])}
        if not given and all(map(str.isdecimal, filled)):
            continue  # an empty row, which may have its serial number
        register.rows.append(row := Row(title, number))
        try:
            is_wide = len(cells) > width or any(cells[len(header) :])
            if is_wide or any(re.search(r"\n.*[,;\t|]", cell) for cell in filled):
                raise RowError("out_of_line", printable(filled[0]))
            if "sex" in given and columns["sex"] == columns.get("age"):
                given |= _age_and_sex(given["sex"])
            _fill(row, given, today, month_first)
            # A lone phrase is a footnote or a subtitle.
            is_lone = len(filled) == 1 < len(columns) and (" " in row.id or not row.id)
            is_total = fold(filled[0]) in ("total", "grandtotal", "कुल", "মোট")
            if is_lone or is_total or not (row.id or row.contact.get("name")):
                raise RowError("nobody", printable(filled[0]))
        except RowError as error:
            row.report(*error.args)


def _age_and_sex(text: str) -> dict[str, str]:
    """Split a cell such as 45/F."""
    words = re.findall(r"[\d.]+|[^\d\s/,.]+", text)
    sex = [word for word in words if WORDS.get(fold(word)) in LASTING["sex"].choices]
    return {"sex": " ".join(sex), "age": " ".join(word for word in words if word not in sex)}


def _fill(row: Row, given: Mapping[str, str], today: date | None, month_first: bool) -> None:
    """Put a row's cells into it, or raise for the first that cannot be taken."""
    cells = {name: text for name, cell in given.items() if (text := _text(name, cell))}
    died, status = cells.pop("died", "no"), f"{cells.pop('status', '')} {row.sheet}"
    if parts := [cells.pop(name) for name in ("name", *_NAME_PARTS) if name in cells]:
        cells["name"] = " ".join(parts)
    for name, text in sorted(cells.items(), key=lambda cell: cell[0] != "id"):
        detail = f"{name}: {printable(text)}"
        if _RUINED.fullmatch(text) or (name == "id" and _DATE_FOR_ID.fullmatch(text)):
            raise RowError("ruined", detail)
        if _LOST_LETTERS.search(text):
            raise RowError("lost_letters", detail)
        try:
            if _DITTO.fullmatch(text) or not (fold(text) or name in LASTING):
                raise ValueError
            if name == "id":
                row.id = clean_id(text)
            elif name in CONTACT:
                row.contact |= clean_contact(**{name: text})
            elif name in ("age", "born"):
                # Of the two, the date of birth holds, since a stated age grows stale.
                if name == "born" or "born" not in cells:
                    years = _age(text, name == "born", today, month_first)
                    row.answers["age"] = LASTING["age"].checked(years)
            else:
                row.answers[name] = _answer(name, text)
        except (ValueError, InputError):
            raise RowError("not_understood", detail) from None
    if WORDS.get(fold(died)) != "no" or "died" in (WORDS.get(fold(w)) for w in status.split()):
        raise RowError("died", printable(row.contact.get("name", "")))


def _text(name: str, cell: str) -> str:
    """A cell without what spreadsheets wrap it in, or nothing if it says that nothing is known."""
    text = " ".join(unguarded(cell).split())
    text = re.sub(r"""^="(.*)"$|^'(\d.*)|^(\d+)\.0$""", lambda m: m[m.lastindex or 0], text)
    if name != "id" and not text.isascii() and name not in ("name", "village"):
        text = "".join(str(unicodedata.decimal(c, c)) for c in text)
    is_name = name in ("name", *_NAME_PARTS) and text in ("Na", "Nan", "Nil")
    return "" if not is_name and (is_missing(text) or WORDS.get(fold(text)) == "unknown") else text


def _answer(name: str, text: str) -> Any:
    word = "yes" if text in "✓✔☑" else WORDS.get(fold(text), text.casefold())
    if re.search(r"[-?.,]\d|\?", text):  # -1 and 0.1 are not 1, and a doubt is no answer
        word = text
    if LASTING[name].kind == "number":
        return LASTING[name].checked(float(text))
    return LASTING[name].checked({"yes": True, "no": False}.get(word, word))


def _age(text: str, is_birth: bool, today: date | None, month_first: bool) -> float:
    """The years in "45", "45 yrs" or "1 year 6 months", or since a year or a date of birth."""
    amount = r"(\d{1,3}(?:[.,]\d+)?)(?!\d) ?([^\d\s]*) ?"
    if not is_birth and re.fullmatch(f"(?:{amount}){{1,3}}", text):
        pairs = [
            (n, UNITS.get(fold(unit)) if unit else "years") for n, unit in re.findall(amount, text)
        ]
        if len({unit for _, unit in pairs if unit}) == len(pairs):
            return round(sum(float(n.replace(",", ".")) / _PER_YEAR[u or ""] for n, u in pairs), 2)
    text = re.sub(r"[-/., ]+", " ", re.sub(r"[ T]\d\d?:\d\d.*", "", text))
    day_month = "%m %d" if month_first else "%d %m"
    forms = ["%Y", "%Y %m %d", "%b %d %Y", "%B %d %Y"]
    forms += [f"{start} {year}" for start in (day_month, "%d %b", "%d %B") for year in ("%Y", "%y")]
    for form in forms:
        with suppress(ValueError):
            born = datetime.strptime(text, form)
            if today is None:
                raise RowError("no_clock", text)
            years = today.year - born.year - ((today.month, today.day) < (born.month, born.day))
            if "%y" not in form:
                return years
            if years % 100 + 100 > LASTING["age"].high:  # or else either century could be meant
                return years % 100
    raise ValueError(text)
