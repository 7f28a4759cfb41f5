import fcntl
import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hrvscreen.cli.main import main
from hrvscreen.clinic.importing import adding
from hrvscreen.clinic.operations import register, upkeep, visits
from hrvscreen.config import paths
from hrvscreen.errors import Refusal
from hrvscreen.store import mirror, offered_ids, patients
from hrvscreen.store.database import Store
from tests.store.samples import add_open

HEADER = "id,name,village,phone,age,sex,diabetes"


def load(folder, *rows):
    (path := folder.parent / f"{folder.name}.csv").write_text("\n".join([HEADER, *rows]))
    return register.import_register(folder, path=path)


def counts(answer):
    return answer["added"], answer["updated"], answer["already_here"]


def problems(answer, kind="not_taken"):
    return {row["row"]: row["code"] for row in answer[kind]}


def everyone(folder):
    with Store(folder) as store:
        return {patient.id: patient for patient in patients.everyone(store)}


@pytest.fixture
def folder():
    return paths.data_dir()


@pytest.fixture
def run(capsys):
    def call(*words):
        return main(["records", *map(str, words)]), *capsys.readouterr()

    return call


def test_people_come_with_no_visit_and_are_known_at_their_first(folder):
    assert counts(load(folder, "007,Sita,Rampur,017,45,F,yes", "7,Ram,,,50,M,")) == (2, 0, 0)
    assert register.person(folder, patient="007")["person"]["visits"] == []
    answers = visits.visit(folder, patient="००७", bp="120/80")["visit"]["answers"]
    assert answers.items() >= {"age": 45, "sex": "f", "known_diabetes": True}.items()


def test_blanks_are_filled_and_nothing_is_overwritten(folder):
    visits.visit(folder, patient="a1", age=45, sex="f", known_diabetes=False)
    register.set_person(folder, patient="a1", name="Sita Devi", phone="0171")
    answer = load(folder, "A1,Seeta,Rampur,0999,47,F,yes")
    assert (counts(answer), problems(answer, "conflicts")) == ((0, 1, 0), {2: "differs"})
    assert answer["conflicts"][0]["detail"] == "a1; phone: 0999; known_diabetes: yes"
    sita = everyone(folder)["a1"]
    assert (sita.name, sita.village, sita.phone) == ("Sita Devi", "Rampur", "0171")
    assert (sita.age.years, sita.answers) == (45, {"known_diabetes": False})


def test_a_yes_from_the_file_reaches_todays_visit(folder):
    before = visits.visit(folder, patient="1", age=45, sex="f", glucose=250)["visit"]
    load(folder, "1,,,,,,yes")
    (after,) = register.person(folder, patient="1")["person"]["visits"]
    assert after["action"]["because"] != before["action"]["because"]


def test_an_id_leads_to_one_person(folder):
    load(folder, "1,Sita Devi,,,45,F,", "2,Ram,,,45,M,", "3,Mita,,,45,F,")
    others = "1,Gita Devi,,,45,F,yes", "2,Ram,,,70,M,yes", "3,Mita,,,45,M,yes"
    answer = load(folder, *others, "4,Ali,,0171,,,", "4,Ali,,0172,,,", "4,Ali,,0171,,,")
    assert problems(answer) == {2: "id_taken", 3: "id_taken", 4: "id_taken", 6: "id_twice"}
    assert counts(answer) == (1, 0, 1)
    assert not any(patient.answers for patient in everyone(folder).values())


def test_an_id_that_lost_its_zeros_does_not_add_its_person_again(folder):
    load(folder, "007,Sita,Rampur", "008,Ram,Rampur")
    answer = load(folder, "7,Sita,Rampur", "8,Ali,Rampur")
    assert (counts(answer), problems(answer)) == ((1, 0, 0), {2: "look_alike"})


def test_rows_with_no_id_get_one_that_no_later_row_holds(folder):
    with Store(folder) as store:
        offered = offered_ids.next_id(store)
    rows = ",Sita,Rampur,0171,45,F,", ",Sita,Rampur,,52,F,", f"{offered},Ram,,,,M,"
    assert (load(folder, *rows)["given_ids"], everyone(folder)[offered].name) == (2, "Ram")
    first = next(patient.id for patient in everyone(folder).values() if patient.phone)
    register.set_person(folder, patient=first, name="Janaki", village="Sonpur")
    again = load(folder, *rows)
    assert (counts(again), problems(again)) == ((0, 0, 2), {2: "look_alike"})


def test_a_namesakes_answers_do_not_reach_someone_who_was_seen(folder):
    visits.visit(folder, patient="1", age=45, sex="f")
    register.set_person(folder, patient="1", name="Sita", village="Rampur")
    answer = load(folder, ",Sita,Rampur,,45,F,no", ",Sita,Sonpur,,45,F,no")
    assert (counts(answer), problems(answer)) == ((1, 0, 0), {2: "look_alike"})
    assert everyone(folder)["1"].answers == {}


_CELLS = (
    ["", "", "", "7", "007", "a", "A"],
    ["Sita", "Seeta", "Sita Devi", "Ram", ""],
    ["", "Rampur", "Sonpur"],
    ["", "0171", "0172"],
    ["", "45", "46", "70"],
    ["", "F", "M"],
    ["", "y", "n", "eh"],
)
_FILES = st.lists(st.tuples(*map(st.sampled_from, _CELLS)).map(",".join), max_size=12)


@settings(max_examples=20)
@given(_FILES, _FILES)
def test_every_row_is_accounted_for_and_a_repeat_adds_nobody(tmp_path_factory, earlier, rows):
    folder = tmp_path_factory.mktemp("clinic")
    load(folder, "z,Ali", *earlier)
    before, rows = everyone(folder), ["z,Ali", *(row for row in rows if row.strip(","))]
    answer = load(folder, *rows)
    after = everyone(folder)
    assert sum(counts(answer)) + len(answer["not_taken"]) == len(rows)
    assert len(after) == len(before) + answer["added"]
    for old in before.values():
        for name in ("name", "village", "phone", "sex", "age"):
            assert getattr(old, name) in ("", None, getattr(after[old.id], name))
        assert old.answers.items() <= after[old.id].answers.items()
    assert load(folder, *rows)["added"] == 0


def test_a_look_alike_is_added_once_a_later_row_proves_to_be_that_person(folder):
    load(folder, ",Sita,,0171,,,")
    assert counts(load(folder, ",Sita,Sonpur,0172,46,,", ",Sita,Rampur,0171,45,,")) == (1, 1, 0)


def test_a_large_import_waits_for_the_end_of_a_recording(folder, monkeypatch):
    monkeypatch.setattr(adding, "_BRIEF_ROWS", 1)
    with Store(folder) as store:
        add_open(store, [])
        with next(store.journals.iterdir()).open() as journal:
            fcntl.flock(journal, fcntl.LOCK_EX)
            with pytest.raises(Refusal, match="under way"):
                load(folder, "8,Sita", "9,Ram")
    assert load(folder, "8,Sita", "9,Ram")["added"] == 2


def test_a_failure_midway_changes_nothing(folder, monkeypatch):
    monkeypatch.setattr(offered_ids, "next_id", lambda store: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        load(folder, "1,Sita", ",Ram,Rampur")
    assert not everyone(folder) and not list(folder.rglob("*.person"))


def test_upkeep_files_the_dossiers_that_a_large_import_leaves(folder, monkeypatch):
    monkeypatch.setattr(adding, "_FILED_AT_ONCE", 1)
    load(folder, "1,Sita", "2,Ram")
    with Store(folder) as store:
        assert mirror.unfiled(store) == [("person", "2")]
        upkeep.catch_up(folder)
        assert mirror.unfiled(store) == []


def test_the_command_reports_rows_and_refusals(run, tmp_path):
    (path := tmp_path / "r.csv").write_text("id,name,phone,caste\n1,Sita,\n2,Ram,9.8E+09")
    status, out, err = run("import", path)
    assert status == 0 and "Added: 1" in out and "Row 3" in out and "9.8E+09" in out
    assert "caste" in err and "import_register" in run("audit")[1]
    assert json.loads(run("import", path, "--json")[1])["already_here"] == 1
    path.write_text("time,ecg\n0,512")
    status, _, err = run("import", path)
    assert status == 2 and "not a register" in err
    assert run("import", tmp_path / "absent.csv")[0] == 2


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_register_goes_to_another_device_without_its_dead(run, folder, tmp_path, kind):
    load(folder, "007,=1+1,@Rampur,01700000002,45,F,yes", "3-12,सीता,,+91 98,0.5,M,no", "9,Ram")
    visit = visits.visit(folder, patient="9", age=80, sex="m", bp="190/120")["visit"]
    assert run("close", visit["id"], "died")[0] == 0
    path = Path(run("register", "--to", tmp_path, "--format", kind)[1].strip())
    assert path.suffix == f".{kind}"
    assert problems(register.import_register(tmp_path / "other", path=path)) == {4: "died"}

    def details(p):
        return p.id, p.name, p.village, p.phone, p.age, p.sex, p.answers

    copied, here = everyone(tmp_path / "other").values(), everyone(folder)
    assert list(map(details, copied)) == [details(here["007"]), details(here["3-12"])]


def test_the_workbook_holds_text_and_no_formula(run, folder, tmp_path):
    load(folder, "007,=1+1,,01700000002,45,F,")
    assert run("register", "--to", tmp_path / "r.xlsx", "--format", "csv")[0] == 2
    assert run("register", "--to", tmp_path / "r.xlsx")[0] == 0
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx").active[2]
    assert [(c.value, c.data_type) for c in cells[:5] if c.value] == [
        *(("007", "s"), ("=1+1", "s"), ("01700000002", "s"), (45, "n"))
    ]
