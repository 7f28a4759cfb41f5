"""A visit's files, the counts and the register."""

import csv
from pathlib import Path

import pytest

from hrvscreen.care.indicators import COLUMNS
from hrvscreen.clinic.operations import exports
from hrvscreen.clinic.operations import visits as visit_ops
from tests.store.samples import add_record, see

pytestmark = pytest.mark.usefixtures("calendar")


def table(answer):
    return list(csv.DictReader(Path(answer["files"][0]).read_text().splitlines()))


def test_a_visit_is_one_pdf_and_its_data_with_or_without_an_ecg(store, tmp_path):
    see(store, name="Sita", glucose=251)
    add_record(store, seconds=12)
    other = see(store, sex="m", bp="150/95")["id"]
    files = exports.export(store.folder, to=tmp_path, visit=1, formats=["pdf", "csv", "fhir"])[
        "files"
    ]
    endings = ["visit1.pdf", "visit1.csv", "visit1-fhir.json", "record1.csv"]
    assert [Path(file).name for file in files] == [f"1-20260302-{ending}" for ending in endings]
    assert all("251" in Path(file).read_text() for file in files[1:])
    assert "Sita" in Path(files[2]).read_text()
    bare = exports.export(store.folder, to=tmp_path, visit=other)
    assert (len(bare["files"]), bare["skipped"]) == (3, [])
    assert "Sita" not in Path(bare["files"][2]).read_text()
    assert (
        len(exports.export(store.folder, to=tmp_path, patient="1", formats=["fhir"])["files"]) == 2
    )


def test_counts_and_register(store, calendar, tmp_path):
    see(store, name="=Sita", glucose=251, known_diabetes=True)
    visit_ops.close_visit(store.folder, visit=see(store, "2", bp="200/120")["id"], outcome="seen")
    calendar.wait(days=1)
    add_record(store, seconds=2, at=calendar.date)
    visit_ops.visit(
        store.folder, visit_ops.RequestContext(simulated=True), patient="demo", glucose=90
    )
    daily = exports.export_counts(store.folder, to=tmp_path)
    assert [(row["day"], row["visits"]) for row in table(daily)] == [
        ("2026-03-02", "2"),
        ("2026-03-03", "1"),
    ]
    assert daily["skipped"] == ["simulated visits: 1"]
    real, simulated = table(
        exports.export_counts(store.folder, to=tmp_path, period="month", simulated=True)
    )
    assert {name: int(n) for name, n in list(real.items())[1 : -len(COLUMNS)] if n != "0"} == {
        "visits": 3,
        "people": 2,
        "with_ecg": 1,
        "with_pressure": 1,
        "with_sugar_test": 1,
        "urgent": 1,
        "doctor": 2,
        "closed_seen": 1,
    }
    assert (simulated["simulated"], simulated["visits"]) == ("1", "1")
    assert (real["screened"], simulated["screened"]) == ("2", "1")
    columns = ("patient", "name", "known_diabetes", "visits", "level", "due", "simulated")
    rows = table(exports.export_register(store.folder, to=tmp_path))
    assert [tuple(row[name] for name in columns) for row in rows] == [
        ("1", "'=Sita", "1", "2", "doctor", "2026-03-16", "0"),
        ("2", "", "", "1", "routine", "2026-05-31", "0"),
        ("demo", "", "", "1", "routine", "2027-03-03", "1"),
    ]
