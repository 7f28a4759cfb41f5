import csv
import io
import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.care.patient import LASTING
from hrvscreen.clinic.importing.register_file import read_register
from hrvscreen.errors import InputError
from hrvscreen.exports.tables import write_csv, write_xlsx

TODAY = date(2026, 3, 2)


def read(folder, content, today=TODAY):
    (path := folder / "r.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return read_register(path, today)


def outcomes(register):
    """Each row's details, or the code of its problem."""
    return [
        row.problem.code if row.problem else {"id": row.id} | row.contact | row.answers
        for row in register.rows
    ]


def workbook(formats=(), **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in dict(formats).items():
            sheet[cell].number_format = number_format
    book.save(content := io.BytesIO())
    return content.getvalue()


def edited(content, change):
    """The workbook with its XML changed."""
    made = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return made.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "id,name,village,phone,age,sex,known_diabetes",
        "Patient ID,Patient's Name,Address,Mobile No.,Age (years),Gender,Diabetic (Y/N)",
        "CARD NO.,FULL NAME,VILL.,Contact Number,Age in yrs,Sex (M/F),Has diabetes?",
        "कार्ड नंबर,मरीज़ का नाम,गांव,मोबाइल नं.,उम्र (वर्ष),लिंग,मधुमेह",
        "রোগীর আইডি,নাম / Name,গ্রাম,মোবাইল নম্বর,বয়স,লিঙ্গ,ডায়াবেটিস আছে",
    ],
)
def test_headings_in_common_wordings(tmp_path, header):
    text = f"PHC Rampur: name and age list\n\nS.No,{header},Father's name,BP\n"
    register = read(tmp_path, f"{text}1,007,Sita,Rampur,०१७००,৪৫,महिला,हाँ,Ram,150/90\n2\n")
    contact = {"id": "007", "name": "Sita", "village": "Rampur", "phone": "01700"}
    assert outcomes(register) == [contact | {"age": 45, "sex": "f", "known_diabetes": True}]
    assert register.rows[0].number == 4
    assert register.ignored_columns == ["S.No", "Father's name", "BP"]


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("age", "45 Yrs.", {"age": 45}),
        ("age", "6 months", {"age": 0.5}),
        ("age", "1y 6mo", {"age": 1.5}),
        ("age", "४५ साल", {"age": 45}),
        ("age", "45,5", {"age": 45.5}),
        ("age", "1980", {"age": 46}),
        ("age", "N/A", {}),
        *(("age", c, "not_understood") for c in ("45 m", "450", "-4", "40-45", "4 5", "2031")),
        ("age (months)", "18", {}),
        ("Age/Sex", "45Y/F", {"age": 45, "sex": "f"}),
        ("Age/Sex", "45", {"age": 45}),
        ("DOB", "02/03/1980", {"age": 46}),
        ("DOB", "03.03.1980", {"age": 45}),
        ("DOB", "02/13/1980", {"age": 46}),
        ("DOB", "1980-03-03T00:00", {"age": 45}),
        ("DOB", "5-Jan-55", {"age": 71}),
        *(("DOB", c, "not_understood") for c in ("5-Jan-20", "45", "31/02/1980", "29221")),
        ("sex", "পুরুষ", {"sex": "m"}),
        *(("sex", cell, "not_understood") for cell in ("1", "yes", "म", "F?")),
        ("pacemaker", "NO", {"pacemaker": False}),
        ("pacemaker", "1.0", {"pacemaker": True}),
        *(("pacemaker", cell, "not_understood") for cell in ("maybe", "-1", "f", "x", "2")),
        ("phone", "1700000002.0", {"phone": "1700000002"}),
        ("phone", '="017"', {"phone": "017"}),
        ("phone", "'+91 98", {"phone": "+91 98"}),
        *(("phone", cell, "ruined") for cell in ("9.8E+09", "9,8E+09", "#NAME?", "-9876543119")),
        ("name", "Nan", {"name": "Nan"}),
        ("name", "Nil", {"name": "Nil"}),
        ("name", "Unknown", {}),
        ("name", "João Núñez", {"name": "João Núñez"}),
        *(("name", c, "lost_letters") for c in ("???? ??", "सीता".encode().decode("cp1252"))),
        ("name", "x" * 81, "not_understood"),
        ("village", "-do-", "not_understood"),
        ("died", "2026-01-05", "died"),
        ("died", "0", {}),
        ("Remarks", "Expired in May", "died"),
        ("Remarks", "Moved???", {}),
    ],
)
def test_a_cell_is_read_or_reported(tmp_path, heading, cell, expected):
    register = read(tmp_path, f"id\t{heading}\tbeta blocker\nA1\t{cell}\n")
    assert outcomes(register) == [
        expected if isinstance(expected, str) else {"id": "A1"} | expected
    ]


def test_every_lasting_answer_has_a_column(tmp_path):
    names = [name for name, question in LASTING.items() if question.kind == "yes_no"]
    register = read(tmp_path, f"id,{','.join(names)}\n1{',y' * len(names)}")
    assert register.rows[0].answers == dict.fromkeys(names, True)


def test_bad_rows_are_set_aside_and_none_vanishes(tmp_path):
    rows = ["03-Dec,A,", "3-12,B,", "5,Devi, Sita,Rampur", ",,Rampur", "Total,4,", ",Made by ANM,"]
    register = read(tmp_path, "\n".join(["id,name,village", *rows, '8,"C,X\n9,D,Y']))
    assert outcomes(register) == [
        *("ruined", {"id": "3-12", "name": "B"}, "out_of_line"),
        *("nobody", "nobody", "nobody", "out_of_line"),
    ]
    shifted = read(tmp_path, "id,name,village\n1,Devi, Sita,\n2,Ram,")
    assert outcomes(shifted) == ["out_of_line", {"id": "2", "name": "Ram"}]
    assert outcomes(read(tmp_path, workbook(A=[["id"], [1]], Deaths=[["id"], [2]])))[1] == "died"
    assert outcomes(read(tmp_path, "id,dob\n1,1980", today=None)) == ["no_clock"]


def test_workbook_cells_and_sheets(tmp_path):
    header = ["ID", "First name", "Surname", "Phone", "Date of birth"]
    rows = [
        [7, "Sita", "Devi", 1700000002.0, datetime(1980, 3, 3)],
        [8, "Ram", None, '=""'],
        [datetime(2026, 12, 3), "Gita"],
        [1234567890123456789, "Mita"],
        ["=A2+2", "Rita"],
        ["=A2+3", "Nita"],
    ]
    formats = {"A2": "000", "A3": '"P-"00', "D2": "0" * 11}
    content = workbook(formats, Notes=[["Read me"]], Rampur=[header, *rows], Other=[header, ["x"]])
    # Put in the values that a spreadsheet would have saved.
    content = edited(content, lambda x: re.sub(rb"(A2\+2</f>)<v ?/?>(</v>)?", rb"\1<v>9</v>", x))
    content = edited(content, lambda x: x.replace(b'<c r="D3">', b'<c r="D3" t="str">'))
    register = read(tmp_path, content)
    assert outcomes(register) == [
        {"id": "007", "name": "Sita Devi", "phone": "01700000002", "age": 45},
        {"id": "P-08", "name": "Ram"},
        *("ruined", "ruined", {"id": "9", "name": "Rita"}, "ruined", {"id": "x"}),
    ]
    assert register.ignored_sheets == ["Notes"]
    assert (register.rows[-1].sheet, register.rows[-1].number) == ("Other", 2)


BOOK = workbook(People=[["id", "name"], ["1", "Sita"]])
REFUSED = {
    "empty": (b"", "not a register"),
    "only headings": (b"id,name\n", "not a register"),
    "a recording": (b"time,ecg\n0,512\n", "not a register"),
    "a price list": (b"name,price\nrice,40\n", "not a register"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(600), "old or locked Excel"),
    "pdf": (b"%PDF-1.4", "xlsx or CSV"),
    "cut short": (BOOK[:-200], "not a readable"),
    "two IDs": (b"id,name,ID\n1,a,2", "two columns"),
    "long": (b"id,name\n" + b"1,a\n" * 60_000, "50,000 rows"),
    "zip bomb": (edited(BOOK, lambda xml: xml + b" " * 2**20), "100 MB"),
    "far row": (edited(BOOK, lambda xml: xml.replace(b'r="2"', b'r="2000000000"')), "50,000 rows"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_no_register_is_refused(tmp_path, case):
    content, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


_DIGITS = st.text("0123456789", min_size=1, max_size=6)
_WORDS = st.sampled_from(["Sita", "José", "D'Souza", "-Ram", "=1+1", "@a", "a,b", 'a"b', "a;=b"])
_PEOPLE = st.lists(
    st.fixed_dictionaries(
        {
            "id": _DIGITS | st.just("3-12"),
            "name": st.lists(_WORDS, min_size=1, max_size=3).map(" ".join),
            "phone": st.builds("{}0{}".format, st.sampled_from(["", "+"]), _DIGITS),
            "age": st.integers(0, 120),
            "sex": st.sampled_from("fm"),
        }
    ),
    min_size=1,
    max_size=4,
)


@given(
    _PEOPLE,
    st.permutations(["id", "name", "phone", "age", "sex", ""]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(",;\t"),
    st.sampled_from(["", "sep={}\r\n", "Register, 2026; Rampur\r\n\r\n"]),
)
def test_people_survive_any_way_of_saving(tmp_path_factory, people, header, encoding, mark, top):
    folder, text = tmp_path_factory.mktemp("saved"), io.StringIO()
    rows = [[person.get(name) for name in header] for person in people]
    csv.writer(text, delimiter=mark).writerows([header, [], *rows])
    assert outcomes(read(folder, (top.format(mark) + text.getvalue()).encode(encoding))) == people
    for write in (write_csv, write_xlsx):
        write(folder / "ours", header, rows)
        assert outcomes(read_register(folder / "ours", TODAY)) == people


@given(st.lists(st.text("0123456789४ ./-,:'\"=?+Eymf\n²", max_size=12), min_size=5, max_size=5))
def test_no_cell_crashes_the_reader(tmp_path_factory, cells):
    folder = tmp_path_factory.mktemp("cells")
    for heading, cell in zip(["phone", "age", "dob", "age/sex", "pacemaker"], cells, strict=True):
        quoted = cell.replace('"', '""')
        (row,) = read(folder, f'id,{heading}\nA1,"{quoted}"').rows
        assert row.problem or 0 <= row.answers.get("age", 0) <= 120
