import csv
import random
from copy import deepcopy
from pathlib import Path

import pytest

from hrvscreen.clinic import recordings
from hrvscreen.clinic.operations import models, register, settings
from hrvscreen.errors import InputError
from hrvscreen.exports import cohort
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.store import records, results
from hrvscreen.store.database import Store
from hrvscreen.store.journal.playback import Analysis
from tests.store.samples import add_open, add_record, see


def exported(store, to, **options):
    answer = cohort.export(store, to, **options)
    text = Path(answer["file"]).read_text()
    return answer, text, list(csv.DictReader(text.splitlines()))


def test_one_row_a_person_with_nothing_that_names_them(store, tmp_path):
    add_record(store, "NAME-A", swing_ms=10)
    latest = add_record(store, "NAME-A", covariates={"bmi": 24})
    add_record(store, "NAME-A", seconds=40)
    register.diagnose(
        store.folder,
        patient="NAME-A",
        diagnosis={"diabetes": True, "can": False, "hba1c": 8.1, "bmi": 30},
    )
    _, text, (row,) = exported(store, tmp_path)
    assert "NAME-A" not in text and "2026-" not in text
    assert float(row["sdnn"]) == records.get(store, latest)["summary"]["sdnn"]
    labels = [row[name] for name in ("diabetes", "can", "retinopathy", "can_stage", "hba1c", "bmi")]
    assert labels == ["1", "0", "", "", "8.1", "24"]
    assert set(FEATURES) < set(row)
    assert exported(store, tmp_path)[2] == [row]


def test_paced_and_simulated_people_do_not_slip_in(store, tmp_path):
    add_record(store, "paced")
    add_record(store, "paced", pacemaker=True, seconds=40)
    add_record(store, "demo", origin="simulated")
    add_record(store, "short", seconds=40)
    with pytest.raises(InputError, match="simulated"):
        cohort.export(store, tmp_path)
    answer, _, (row,) = exported(store, tmp_path, simulated=True)
    assert row["origin"] == "simulated"
    assert answer["left_out"] == {"simulated": 0, "pacemaker": 1, "no_valid_recording": 1}


FASTING = {"glucose_kind": "fasting"}


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    with Store(tmp_path_factory.mktemp("one")) as store:
        return Analysis("ok", 300, results.current(store, add_record(store)))


def add_copy(store, outcome, features=None, **about):
    """A record with a result that is already worked out, since analysing takes long."""
    outcome = deepcopy(outcome)
    outcome.result["features"] |= features or {}
    outcome.result["person"] |= {"age": about.get("age", 50)}
    recordings.save(store, add_open(store, [], **about), outcome)


@pytest.mark.parametrize(
    ("by_day", "expected"),
    [
        ({}, ("", "", "", "")),
        ({0: {"glucose": 125, **FASTING}}, ("0", "glucose", "125", "")),
        ({0: {"glucose": 126, **FASTING}}, ("1", "glucose", "126", "")),
        ({0: {"glucose": 160}}, ("", "", "160", "")),
        ({0: {"glucose": 160}, 1: {"glucose": 130, **FASTING}}, ("1", "glucose", "130", "")),
        ({0: {"glucose": "HI"}}, ("1", "glucose", "", "")),
        ({0: {"glucose": 90}, 9: {"hba1c": 6.5}}, ("1", "hba1c", "90", "6.5")),
        ({0: {"glucose": 90, "hba1c": 5.2}}, ("0", "glucose+hba1c", "90", "5.2")),
        ({-5: {"glucose": 100}, 30: {"glucose": 250}}, ("0", "glucose", "100", "")),
        ({400: {"glucose": 250}}, ("", "", "", "")),
        ({0: {"glucose": 90, "known_diabetes": True}}, ("1", "known_diabetes", "90", "")),
        ({0: {"glucose": 250, "sex": "m"}}, ("", "", "", "")),
    ],
)
def test_the_label_comes_from_the_nearest_tests(
    store, calendar, outcome, tmp_path, by_day, expected
):
    today = 0
    for day in sorted({0, *by_day}):
        calendar.wait(days=day - today)
        today = day
        if day == 0:
            add_copy(store, outcome)
        see(store, **by_day.get(day, {}))
    (row,) = exported(store, tmp_path)[2]
    assert tuple(row[name] for name in ("diabetes", "label_source", "glucose", "hba1c")) == expected
    register.diagnose(store.folder, patient="1", diagnosis={"diabetes": False})
    (row,) = exported(store, tmp_path)[2]
    assert (row["diabetes"], row["label_source"]) == ("0", "diagnosis")


@pytest.mark.usefixtures("calendar")
def test_a_simulated_clinic_trains_and_installs_its_own_model(store, outcome, tmp_path):
    train = pytest.importorskip("hrvscreen_export.cli.main").main
    chance = random.Random(1)
    for number in range(40):
        is_ill, age = number % 2, chance.randrange(35, 70)
        sdnn = chance.gauss(20 if is_ill else 50, 4)
        features = {
            "sdnn": sdnn,
            "rmssd": sdnn * chance.uniform(0.6, 0.9),
            "mean_hr": 70 + number % 7,
        }
        add_copy(store, outcome, features, patient=str(number), age=age, origin="simulated")
        size = {"height_cm": 160, "weight_kg": chance.randrange(45, 80)}
        see(store, str(number), glucose=150 if is_ill else 95, **FASTING, **size)
    table, bundle = (
        cohort.export(store, tmp_path, simulated=True)["file"],
        tmp_path / "own.hrvmodel",
    )
    words = ["--label", "diabetes", "--features", "sdnn,rmssd", "--learner", "logistic"]
    assert train(["train", table, *words, "--repeats", "1", "--out", str(bundle)]) == 0
    settings.install_model(store.folder, path=bundle, use=True)
    ill, well = (
        models.predict(store.folder, values={"sdnn": sdnn, "rmssd": 0.75 * sdnn})["prediction"]
        for sdnn in (20, 50)
    )
    assert ill["score"] > 0.5 > well["score"] and ill["demonstration"]
