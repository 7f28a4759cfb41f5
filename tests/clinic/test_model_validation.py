"""Whom `records validate` counts, from visits and recordings in a real store."""

import pytest

from hrvscreen.clinic.operations import register
from hrvscreen.clinic.operations import visits as visit_ops
from hrvscreen.store.database import Store
from tests.export.studies import device
from tests.store.samples import add_record, see

BODY = {"height_cm": 160, "weight_kg": 60, "pulse": 75}
HIGH, NORMAL = ({"glucose": value, "glucose_kind": "fasting"} for value in (160, 90))


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data") as opened:
        yield opened


def validated(store):
    answer = device("records", "validate", "--json", "--data-dir", store.folder).json
    return {each["model"]: each for each in answer["models"]}, answer["left_out"]


def counts(found):
    return found["screened"], found["people"], found["cases"]


def test_an_empty_store_has_too_few(store):
    found, _ = validated(store)
    assert {name: each["verdict"] for name, each in found.items()} == {
        "t2dm-gpc": "too_few",
        "t2dm-risk": "too_few",
    }


def test_who_counts(store):
    see(store, "high", **BODY, **HIGH)
    see(store, "by hba1c", **BODY, hba1c=7.1)
    see(store, "normal", **BODY, **NORMAL)
    see(store, "unsettled", **BODY, glucose=170)
    see(store, "untested", **BODY)
    see(store, "known", **BODY, **HIGH, known_diabetes=True)
    see(store, "said later", **BODY, **HIGH)
    see(store, "said later", known_diabetes=True)
    see(store, "diagnosed after", **BODY, **HIGH)
    register.diagnose(store.folder, patient="diagnosed after", diagnosis={"diabetes": True})
    mistake = see(store, "mistake", **BODY, **HIGH)
    visit_ops.close_visit(store.folder, visit=mistake["id"], outcome="mistake")
    found, left_out = validated(store)
    assert counts(found["t2dm-risk"]) == (6, 4, 3) and left_out["known_diabetes"] == 2
    assert "Only 4 of the 6" in found["t2dm-risk"]["warnings"][0]


def test_a_recording_counts_once_and_only_with_its_own_visits_test(store):
    add_record(store, "twice", at="2026-03-02", answers=NORMAL)
    add_record(store, "twice", at="2026-04-02", answers=HIGH)
    add_record(store, "apart", at="2026-03-02")
    see(store, "apart", **HIGH)
    add_record(store, "made up", origin="simulated", answers=HIGH)
    found, left_out = validated(store)
    assert counts(found["t2dm-gpc"]) == (2, 1, 0) and left_out["simulated"] == 1


def test_a_planted_effect_is_printed_with_its_plot(store):
    for i in range(24):
        body = BODY | {"weight_kg": 50 + i + 25 * (i % 2)}
        see(store, f"p{i}", age=50 + i // 2 % 3, **body, **(HIGH if i % 2 else NORMAL))
    said = device("records", "validate", "--data-dir", store.folder).out
    assert "t2dm-risk (Chance of high blood sugar): better than age here" in said
    assert "age alone 0.50" in said and said.count("*") > 40
