"""A person's visits over days: what is remembered, and who is waited for."""

from itertools import pairwise

import pytest

from hrvscreen.clinic import reanalysis, rebuilding
from hrvscreen.clinic.operations import records as record_ops
from hrvscreen.clinic.operations import register, upkeep
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.config.clock import Clock
from hrvscreen.errors import InputError, Refusal
from hrvscreen.store import follow_ups, mirror, offered_ids, records, visits
from hrvscreen.store.database import Store, open_or_replace
from tests.store.samples import add_open, add_record, grounds, rebuilt, see, visit_numbered, waiting

pytestmark = pytest.mark.usefixtures("calendar")


def known(store, patient="1"):
    return visit_ops.lookup(store.folder, patient=patient)["person"]


def test_an_offered_id_catches_every_slip_and_is_never_offered_again(store):
    offered = []
    for _ in range(12):
        offered.append(patient := visit_ops.lookup(store.folder)["patient"])
        assert visit_ops.lookup(store.folder)["patient"] == patient
        assert not offered_ids.is_mistyped(patient)
        slips = {patient[:at] + d + patient[at + 1 :] for at in range(5) for d in "0123456789"}
        slips |= {patient.replace(a + b, b + a, 1) for a, b in pairwise(patient)}
        assert all(offered_ids.is_mistyped(s) for s in slips - {patient} if s[0] != "0")
        see(store, patient)
        register.delete(store.folder, patient=patient)
    assert len(set(offered)) == 12
    assert not any(map(offered_ids.is_mistyped, ("1042", "A-10073", "007")))


def test_age_moves_on_and_lasting_answers_are_not_asked_again(store, calendar):
    see(store, age=52, pacemaker=False, beta_blocker=True, pregnant=True)
    calendar.wait(days=340)
    assert known(store)["age"] == 52
    calendar.wait(days=400)
    assert known(store)["answered"] == ["age", "sex", "beta_blocker", "pacemaker"]
    assert see(store)["answers"] == {
        "age": 54,
        "sex": "f",
        "beta_blocker": True,
        "pacemaker": False,
    }
    assert known(store)["age"] == 54


def test_a_confirmed_diagnosis_counts_as_known(store):
    number = see(store, known_diabetes=False, glucose=65)["id"]
    register.diagnose(store.folder, patient="1", diagnosis={"diabetes": True, "retinopathy": True})
    visit = see(store, known_diabetes=False)
    assert (visit["id"], grounds(visit)[0]) == (number, "very_low_glucose")
    assert visit["answers"]["known_diabetes"] and visit["answers"]["eye_disease"]
    assert [action["level"] for action in visit["earlier_actions"]] == ["test"]


def test_an_urgent_entry_is_counted_until_it_is_closed(store):
    visit = see(store, glucose=35)
    assert follow_ups.counts(store)["urgent"] == 1
    visit_ops.close_visit(store.folder, visit=visit["id"], outcome="seen")
    assert follow_ups.counts(store)["urgent"] == 0


def test_a_return_for_a_fasting_test_takes_the_place_of_the_entry(store, calendar):
    first = see(store, glucose=160, bp="120/80")
    assert (waiting(store), follow_ups.counts(store)) == (
        [("1", "test", "2026-03-03")],
        {"today": 1, "due": 0, "urgent": 0, "listed": 1},
    )
    calendar.wait(days=2)
    assert visit_ops.due(store.folder)["visits"][0]["overdue"]
    assert follow_ups.counts(store) == {"today": 0, "due": 1, "urgent": 0, "listed": 1}
    assert grounds(see(store)) == ["fasting_owed", "nothing_measured"]
    see(store, glucose=95, glucose_kind="fasting")
    assert waiting(store) == []
    (store.folder / "limits.toml").write_text("glucose_random_high = 150")
    assert visit_numbered(store, first["id"]) == first | {"is_today": False, "follow_up": None}
    calendar.wait(days=366)
    assert waiting(store) == [("1", "routine", "2027-03-04")]


def test_a_referral_stays_until_it_is_closed_and_the_gravest_come_first(store, calendar):
    see(store, "late", bp="170/95")
    referred = see(store, glucose=250)
    see(store, "untested")
    calendar.wait(days=1)
    see(store, "ill", symptoms=["stroke"])
    again = see(store, bp="145/80")
    assert grounds(again) == ["referral_open", "raised_pressure"]
    assert [entry[0] for entry in waiting(store)] == ["ill", "late", "1", "untested"]
    assert waiting(store)[2] == ("1", "doctor", "2026-03-16")
    closed = visit_ops.close_visit(store.folder, visit=again["id"], outcome="seen")["visit"]
    assert (grounds(closed), closed["outcome"]) == (["raised_pressure"], None)
    assert visit_numbered(store, referred["id"])["outcome"] == "seen"
    assert waiting(store)[-1] == ("1", "test", "2026-03-04")
    visit_ops.close_visit(store.folder, visit=referred["id"])
    assert waiting(store)[2] == ("1", "doctor", "2026-03-16")
    visit_ops.close_visit(store.folder, visit=referred["id"], outcome="died")
    assert "1" not in [entry[0] for entry in waiting(store)]


def test_a_new_danger_opens_a_closed_visit_again(store):
    visit_ops.close_visit(store.folder, visit=see(store, glucose=250)["id"], outcome="seen")
    assert see(store, weight_kg=60)["outcome"] == "seen"
    assert see(store, symptoms=["faint"])["outcome"] is None
    assert waiting(store) == [("1", "urgent", "2026-03-02")]


@pytest.mark.parametrize("night", ["restart", "long wait"])
def test_an_untrusted_clock_joins_no_days_and_vouches_for_no_reading(store, calendar, night):
    see(store, glucose=90)
    Clock(store.folder, appliance=True)
    calendar.restart()
    first = see(store, bp="120/80")
    assert (first["id"], grounds(first)) == (2, ["glucose_for_age"])
    calendar.wait(hours=1)
    assert see(store, bp="170/100")["id"] == 2
    assert (waiting(store), follow_ups.counts(store)) == (
        [("1", "doctor", None)],
        {"today": 1, "due": 1, "urgent": 0, "listed": 1},
    )
    calendar.restart() if night == "restart" else calendar.wait(hours=9)
    assert (known(store)["visit"], known(store)["last_visit"]) == (None, None)
    assert (see(store)["id"], grounds(see(store))[0]) == (3, "referral_open")
    Clock(store.folder).confirm()
    assert see(store)["id"] == 3


def test_only_staff_reach_a_past_visit(store, calendar):
    record, anyone = add_record(store, seconds=12), visit_ops.RequestContext(is_staff=False)
    assert visit_ops.strip(store.folder, anyone, record=record)["values"]
    calendar.wait(days=1)
    for ask in (
        lambda bedside: visit_ops.strip(store.folder, bedside, record=record),
        lambda bedside: visit_ops.visit(store.folder, bedside, visit=1),
    ):
        with pytest.raises(Refusal, match="PIN"):
            ask(anyone)
        assert ask(visit_ops.RequestContext(is_staff=False, in_hand=1)) == ask(
            visit_ops.RequestContext()
        )


def test_another_persons_visit_is_no_part_of_the_history(store, calendar):
    visit_ops.visit(store.folder, visit=see(store, age=25)["id"], age=52, bp="120/80")
    calendar.wait(days=1)
    other = see(store, age=70, sex="m", glucose=300, pacemaker=True)
    assert other["other_person"] and see(store, age=70, sex="m")["id"] == other["id"]
    calendar.wait(days=1)
    visit = see(store, pulse=70)
    assert (visit["answers"], grounds(visit)) == ({"age": 52, "sex": "f"}, ["glucose_for_age"])
    visit_ops.close_visit(store.folder, visit=visit["id"], outcome="declined")
    visit_ops.move_visit(store.folder, visit=other["id"], patient="2")
    assert waiting(store) == [("2", "doctor", "2026-03-17")]
    assert (known(store, "2")["age"], known(store, "2")["answered"][-1]) == (70, "pacemaker")


def test_a_move_takes_back_what_the_visit_told_the_wrong_person(store, calendar):
    see(store, glucose=90, bp="120/80")
    calendar.wait(days=1)
    theirs = see(store, "2", symptoms=["thirst"], bp="120/80")
    wrong = see(store, known_diabetes=True, glucose=60, symptoms=["urine"])
    moved = visit_ops.move_visit(store.folder, visit=wrong["id"], patient="2")["visit"]
    assert (moved["id"], len(moved["readings"])) == (theirs["id"], 2)
    assert moved["answers"]["symptoms"] == ["thirst", "urine"]
    assert wrong["action"] in [moved["action"], *moved["earlier_actions"]]
    assert waiting(store) == [("2", "urgent", "2026-03-03")]
    assert ["known_diabetes" in known(store, each)["answered"] for each in "12"] == [False, True]


def test_a_corrected_reading_replaces_the_wrong_one(store):
    record = add_record(store, seconds=12, covariates={"glucose": 450})
    visit = record_ops.assign(store.folder, record=record, patient="1", glucose=95)["visit"]
    assert [reading["value"] for reading in visit["readings"]] == [95]
    assert grounds(visit) == ["record_again", "pressure_for_age"]
    assert visit["earlier_actions"][0]["level"] == "urgent"


def test_a_recording_by_the_button_joins_the_visit_of_its_person(store):
    number = see(store, beta_blocker=True, glucose=400)["id"]
    record = add_record(store, None, seconds=12, age=None, sex=None)
    shown = record_ops.assign(store.folder, record=record, patient="1")
    assert (shown["visit"]["id"], shown["result"]["action"]["level"]) == (number, "urgent")
    assert (shown["result"]["person"]["age"], shown["result"]["person"]["beta_blocker"]) == (
        50,
        True,
    )
    assert visit_ops.today(store.folder)["total"] == 1


@pytest.mark.parametrize("fault", ["lost", "defect"])
def test_a_recording_that_gives_no_result_does_not_leave_its_visit_routine(
    store, monkeypatch, fault
):
    assert see(store, glucose=90, bp="120/80")["action"]["level"] == "routine"
    record = add_open(store, [])
    if fault == "lost":
        records.journal_of(store, record).unlink()
        reanalysis.recover(store, record)
    else:
        monkeypatch.setattr(reanalysis, "replay", None)
        with pytest.raises(TypeError):
            reanalysis.recover(store, record)
    assert grounds(visit_numbered(store, 1)) == ["record_again"]


@pytest.mark.parametrize(
    "request_",
    [
        {},
        {"patient": "1", "visit": 1},
        {"visit": 99},
        {"patient": "1", "glucose": 5.5},
        {"patient": "1", "name": "a\nb"},
        {"patient": "1", "remove": 1},
    ],
)
def test_a_bad_request_stores_nothing(store, request_):
    with pytest.raises(InputError):
        visit_ops.visit(store.folder, **request_)
    assert known(store) is None


def test_a_later_backup_brings_what_an_earlier_one_lacked(store, tmp_path):
    see(store, name="Sita", known_diabetes=False, glucose=250)
    early = upkeep.backup(store.folder, to=tmp_path / "early.zip")["file"]
    see(store, name="Gita", known_diabetes=True, bp="120/80")
    visit_ops.close_visit(store.folder, visit=1, outcome="seen")
    late = upkeep.backup(store.folder, to=tmp_path / "late.zip")["file"]
    with Store(tmp_path / "card") as card:
        for path in (early, late, early):
            upkeep.restore(card.folder, path=tmp_path / path)
        assert register.person(card.folder, patient="1") == register.person(
            store.folder, patient="1"
        )
        assert visit_numbered(card, 1) == visit_numbered(store, 1)


def test_a_visit_whose_dossier_is_lost_too_keeps_its_records_action(store, tmp_path):
    see(store, name="Sita", glucose=400)
    add_record(store, seconds=2)
    before = visit_numbered(store, 1)
    upkeep.backup(store.folder, to=tmp_path)
    mirror.path_of(store, "visit", visits.get(store, 1).uid).write_bytes(b"rot")
    store.close()
    with rebuilt(store.folder) as again:
        assert waiting(again) == [("1", "urgent", "2026-03-02")]
        upkeep.restore(again.folder, path=tmp_path)
        assert visit_numbered(again, 1) == before


def test_someone_who_returns_before_the_rebuild_keeps_their_entry(store, calendar):
    for _ in range(2):
        see(store, name="Sita", pacemaker=True)
        calendar.wait(days=1)
    store.close()
    (store.folder / "records.db").write_bytes(b"rot" * 5000)
    with open_or_replace(store.folder) as empty:
        see(empty)
        rebuilding.rebuild(empty)
        person = register.person(empty.folder, patient="1")["person"]
    assert (person["name"], person["answers"]["pacemaker"]) == ("Sita", True)
    assert [visit["opened_at"][8:10] for visit in person["visits"]] == ["04", "03", "02"]
