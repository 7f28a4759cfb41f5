"""The month's counts, from what staff typed."""

import csv
from pathlib import Path

import numpy as np
import pytest

from hrvscreen.care.indicators import COLUMNS
from hrvscreen.clinic import reanalysis
from hrvscreen.clinic.operations import exports, register, reports
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.errors import InputError
from hrvscreen.link.events import Samples
from tests.store.samples import FS_HZ, add_open, see

pytestmark = pytest.mark.usefixtures("calendar")


def counted(store, month=None, starting=""):
    counts = reports.month(store.folder, month=month)["counts"]
    return {name: n for name, n in counts.items() if n and name.startswith(starting)}


def close(store, visit, outcome):
    visit_ops.close_visit(store.folder, visit=visit["id"], outcome=outcome)


def test_each_person_is_screened_once_and_only_by_what_counts(store, calendar):
    see(store, "twice", age=44, bp="120/80")
    see(store, "old", age=60, sex="m", glucose=90)
    see(store, "twice", sex="m", age=20, glucose=90)
    see(store, "ageless", age=None, pulse=70)
    see(store, "unmeasured")
    close(store, see(store, "mistake", glucose=300), "mistake")
    visit_ops.visit(store.folder, visit=see(store, "slip", glucose=210)["id"], remove=1)
    demo = visit_ops.RequestContext(simulated=True)
    visit_ops.visit(store.folder, demo, patient="demo", glucose=300, known_diabetes=True)
    calendar.wait(days=29)
    see(store, "twice", bp="120/80")
    assert counted(store) == {
        "screened": 4,
        "screened_female_30_to_44": 1,
        "screened_male_under_30": 1,
        "screened_male_60_and_over": 1,
        "screened_age_or_sex_unknown": 1,
    }


def test_a_finding_is_new_once_and_never_with_a_known_condition(store, calendar):
    see(store, "high", glucose=200, bp="160/80")
    see(store, "raised", glucose=199, bp="140/80")
    see(store, "known", glucose=300, bp="170/95", known_diabetes=True, known_hypertension=True)
    see(store, "rested", bp="170/95")
    see(store, "rested", bp="130/80")
    assert counted(store, starting="new") == {"new_high_sugar": 1, "new_high_pressure": 1}
    calendar.wait(days=31)
    see(store, "high", glucose=260, bp="170/80")
    see(store, "raised", bp="130/90")
    assert counted(store, starting="new") == {"new_high_pressure": 1}
    assert counted(store, "2026-03", "new") == {"new_high_sugar": 1, "new_high_pressure": 1}
    (store.folder / "limits.toml").write_text("glucose_random_high = 190")
    assert counted(store, "2026-03", "new_high_sugar") == {"new_high_sugar": 2}


def test_an_irregular_rhythm_is_found_by_the_ecg(store):
    beats_s = np.cumsum(np.random.default_rng(1).uniform(0.45, 1.15, 160))
    mv = ecg_from_beats(beats_s, FS_HZ, duration_s=120)
    reanalysis.recover(store, add_open(store, [Samples(to_counts(mv).astype(np.int16), False)]))
    found = counted(store)
    assert (found["screened"], found["new_irregular_rhythm"], found["referred"]) == (1, 1, 1)


def test_a_referral_counts_in_its_own_month_whenever_they_are_seen(store, calendar):
    went = see(store, "went", glucose=250)
    close(store, see(store, "declined", glucose=250), "declined")
    see(store, "open", glucose=250)
    calendar.wait(days=31)
    close(store, went, "seen")
    assert see(store, "open", bp="120/80")["action"]["level"] == "doctor"
    assert counted(store, starting="referred") == {}
    assert counted(store, "2026-03", "referred") == {"referred": 3, "referred_and_seen": 1}


def test_everyone_with_a_known_condition_is_in_one_state_until_they_die(store, calendar, tmp_path):
    (tmp_path / "list.csv").write_text("id,name,known_diabetes\nlisted,Ram,yes\nwell,Gita,no\n")
    register.import_register(store.folder, path=tmp_path / "list.csv")
    see(store, "better", known_diabetes=True, glucose=250, known_hypertension=True, bp="139/89")
    see(store, "gone", known_diabetes=True, glucose=130, glucose_kind="fasting")
    dying = see(store, "dying", known_diabetes=True, hba1c=7)
    calendar.wait(days=31)
    see(store, "better", glucose=199, bp="139/90")
    close(store, dying, "died")
    calendar.wait(days=95)
    see(store, "better", weight_kg=60)
    wanted = {
        "2026-03": {"known": 4, "at_target": 1, "above_target": 2, "missed": 1},
        "2026-05": {"known": 3, "at_target": 2, "missed": 1},
        "2026-06": {"known": 3, "at_target": 1, "missed": 2},
        "2026-07": {"known": 3, "not_measured": 1, "missed": 2},
    }
    for month, states in wanted.items():
        assert counted(store, month, "diabetes") == {f"diabetes_{s}": n for s, n in states.items()}
    assert counted(store, "2026-03")["hypertension_at_target"] == 1
    assert counted(store, "2026-04")["hypertension_above_target"] == 1

    for period in ("month", "day"):
        (file,) = exports.export_counts(store.folder, to=tmp_path, period=period)["files"]
        rows = list(csv.DictReader(Path(file).read_text().splitlines()))
        assert list(rows[0])[-len(COLUMNS) - 1 :] == ["closed_mistake", *COLUMNS]
        assert len(rows) == 3
        for row in rows:
            in_file = {name: int(row[name]) for name in COLUMNS if row[name] != "0"}
            assert in_file == counted(store, row[period][:7])


def test_the_months_run_from_the_first_visit_to_today(store, calendar):
    calendar.set("2025-12-31T10:00")
    see(store, bp="120/80")
    calendar.wait(days=10)
    now, before = reports.month(store.folder), reports.month(store.folder, month="2025-12")
    assert (now["earlier"], now["until"], now["later"]) == ("2025-12", "2026-01-10", None)
    assert (before["earlier"], before["until"], before["later"]) == (None, "2025-12-31", "2026-01")


@pytest.mark.parametrize("month", ["", "March", "2026-13", "2026-04", "0001-01", "9999-12"])
def test_a_month_that_is_none_or_has_not_come_is_refused(store, month):
    with pytest.raises(InputError, match="month"):
        reports.month(store.folder, month=month)


def test_a_low_sugar_is_not_at_target(store, calendar):
    see(store, known_diabetes=True, glucose=58)
    assert counted(store, "2026-03", "diabetes") == {
        "diabetes_known": 1,
        "diabetes_above_target": 1,
    }
