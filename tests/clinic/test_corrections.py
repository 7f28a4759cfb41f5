import pytest

from hrvscreen.clinic import reanalysis
from hrvscreen.clinic.operations import records as record_ops
from hrvscreen.clinic.operations import register
from hrvscreen.errors import InputError
from hrvscreen.screening.plan import Person
from hrvscreen.store import records, results
from tests.store.samples import add_open, add_record, codes, people, spoil

SAME = Person(50, "f")


@pytest.mark.parametrize("harm", [lambda path: None, spoil, lambda path: path.unlink()])
def test_a_new_id_changes_nothing_else(store, harm):
    record = add_record(store, "1024")
    register.diagnose(store.folder, patient="1024", diagnosis={"diabetes": True})
    result, person = results.current(store, record), people(store)["1024"]
    (store.folder / "norms.csv").write_text("not those of that day")
    harm(records.journal_of(store, record))
    reanalysis.assign(store, record, "1042", SAME)
    assert results.current(store, record) == result
    assert people(store) == {"1042": person}


def test_the_person_goes_with_the_last_of_their_records(store):
    first, second = (add_open(store, [], patient="1024") for _ in range(2))
    register.diagnose(store.folder, patient="1024", diagnosis={"diabetes": True})
    person = people(store)["1024"]
    reanalysis.assign(store, first, "1042", SAME)
    assert people(store)["1024"] == person and people(store)["1042"][1] is None
    reanalysis.assign(store, second, "1042", SAME)
    assert people(store) == {"1042": person}


def test_joining_two_ids_loses_neither_diagnosis(store):
    record = add_open(store, [], patient="1024")
    add_open(store, [], patient="1042")
    register.diagnose(store.folder, patient="1024", diagnosis={"diabetes": True, "hba1c": 7.9})
    register.diagnose(store.folder, patient="1042", diagnosis={"hba1c": 6.1})
    pseudonym = people(store)["1042"][0]
    reanalysis.assign(store, record, "1042", SAME)
    assert people(store) == {"1042": (pseudonym, {"diabetes": True, "hba1c": 6.1})}
    earlier = record_ops.record(store.folder, record=record)["earlier_diagnoses"]
    assert earlier == [{"diabetes": True, "hba1c": 7.9}]


def test_a_new_age_adds_a_version_and_says_so(store):
    record = add_record(store, beta_blocker=True)
    first = results.current(store, record)
    record_ops.assign(store.folder, record=record, patient="1", age=70)
    shown = record_ops.record(store.folder, record=record)
    assert shown["earlier_results"] == [first]
    assert shown["result"]["person"] == {**first["person"], "age": 70}
    assert codes(shown["result"]).count("revised") == 1 and shown["record"]["summary"]["revised"]
    assert f"age 50, sex f, band {first['prediction']['band']}" in str(shown["result"]["notes"])


def test_a_damaged_ecg_never_turns_a_result_into_a_refusal(store):
    record = add_record(store)
    result = results.current(store, record)
    spoil(records.journal_of(store, record))
    with pytest.raises(InputError, match="restore a backup"):
        reanalysis.assign(store, record, "1", Person(70, "f"))
    assert results.current(store, record) == result
