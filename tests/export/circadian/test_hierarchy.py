import csv
from dataclasses import replace

import numpy as np
import pytest

from hrvscreen_export.circadian import simulation
from hrvscreen_export.circadian.by_hour import LEFT_OUT, Contrast, Design, study_by_hour
from hrvscreen_export.circadian.cube import Cube
from hrvscreen_export.circadian.hierarchy_training import paper_method, questions
from tests.export.studies import device, export, write
from tests.screening.long.days import intervals

QUICK = ("--learner", "svm", "--jitter", 10, "--folds", 3, "--shuffles", 199, "--jobs", 1)


@pytest.fixture
def example(monkeypatch, tmp_path):
    """Runs `simulate-cohort` on the planted hours and one other, with fewer features."""
    whole = simulation.simulate_cohort

    def run(effects, features, *flags):
        def smaller(**settings):
            cube, facts = whole(**settings, measured=400)
            values = cube.values[..., [cube.features.index(name) for name in features]]
            cube = replace(cube, features=features, values=values)
            return cube.at_hours({9, *simulation.PLANTED_HOURS.values()}), facts

        monkeypatch.setattr(simulation, "simulate_cohort", smaller)
        return export("simulate-cohort", "--out", tmp_path, "--effects", effects, *QUICK, *flags)

    return run


def test_planted_hours_are_found_and_the_device_takes_the_path(example, tmp_path):
    example("planted", ("rmssd", "lf_power", "hf_power", "vlf_power"), "--tables-only")
    planted = tmp_path / "planted/windows.csv"
    bundle = tmp_path / "four.hrvmodel"
    found = export("hierarchy", planted, "--out", bundle, "--json", *QUICK).json
    hours = {t["test"]: t["best_balanced"]["hour"] for t in found["tests"] if t["found"]}
    assert hours == simulation.PLANTED_HOURS
    assert found["exported"] == ["diabetes", "complications", "can-only", "further-deep"]

    np.savetxt(path := tmp_path / "rr.txt", simulation.simulate_recording("nephropathy", 5), "%.3f")
    assert device("models", "install", bundle).status == 0
    taken = device("long", path, "--start-time", "00:00", "--model", "four", "--json").json
    assert [step["class"] for step in taken["hierarchy"]["path"]] == [
        "diabetes", "complications", "can-and-more", "nephropathy",
    ]  # fmt: skip
    assert taken["hierarchy"]["simulated"]


def test_the_example_finds_nothing_in_a_cohort_without_effects(example, tmp_path):
    checks = example("none", ("rmssd",), "--json").json["cohorts"]["none"]
    assert [check["found"] for check in checks] == ["nothing"] * 6
    for report in ("hierarchy.html", "hrvef.html"):
        assert "These people are simulated" in (tmp_path / "none" / report).read_text()


def test_the_best_hour_flatters_noise_and_the_hour_chosen_inside_the_folds_does_not():
    labels, best, honest = np.arange(24) % 2, [], []
    question = Contrast("q", "q", ("a", "b"), labels, [paper_method("naive-bayes", 10, 0)])
    for values in np.random.default_rng(0).normal(size=(3, 24, 16, 1, 4)):
        cube = Cube(tuple(map(str, range(24))), tuple(range(16)), tuple("abcd"), values)
        study = study_by_hour(cube, question, Design(3, 199), lambda _: None)
        assert not study.found
        best.append(study.flattering.calls.accuracy)
        honest.append(study.honest.accuracy)
    assert np.mean(best) > 0.65
    assert np.mean(honest) < 0.58


def test_who_takes_part_in_each_test():
    # No diabetes; no complication; CAN; CAN and nerves; CAN and eyes; eyes alone; CAN unknown.
    has = {
        "diabetes": [0, 1, 1, 1, 1, 1, 1],
        "can": [0, 0, 1, 1, 1, 0, np.nan],
        "neuropathy": [1, 0, 0, 1, 0, 0, 0],
        "retinopathy": [0, 0, 0, 0, 1, 1, 0],
    }
    asked = questions({k: np.array(v) for k, v in has.items()}, [paper_method("svm", 0, 0)])
    marks = ["".join("." if y == LEFT_OUT else str(y) for y in each.labels) for each in asked]
    assert marks == ["0111111", ".01111.", "..100..", "...01..", "...0..."]
    assert asked[2].methods[0].learner == "one-class-svm"


def resting_table(path, **changes):
    diabetes = np.arange(30) % 2
    sdnn = np.random.default_rng(0).normal(50 - 27 * diabetes, 3)
    columns = {"id": range(30), "diabetes": diabetes, "age": 30 + 25 * diabetes, "sdnn": sdnn}
    write(path, {name: cells for name, cells in (columns | changes).items() if cells is not None})
    return path


def test_stages_of_one_window_run_in_a_resting_screening(tmp_path):
    bundle, report = tmp_path / "rest.hrvmodel", tmp_path / "report.html"
    flags = (*QUICK, "--folds", "loo", "--out", bundle, "--report", report)
    run = export("hierarchy", resting_table(tmp_path / "rest.csv"), *flags)
    assert "Test 2: complications or not was not run" in run.out
    assert "age alone" in report.read_text()
    np.savetxt(path := tmp_path / "rr.txt", intervals(0.1), "%.1f")
    result = device("analyze", path, "--model", bundle, "--age", 50, "--sex", "f", "--json").json
    assert [step["class"] for step in result["hierarchy"]["path"]] == ["diabetes"]


def test_a_first_test_at_chance_gives_no_bundle_unless_asked(tmp_path):
    table = resting_table(tmp_path / "rest.csv", sdnn=np.random.default_rng(0).normal(40, 5, 30))
    words = ("hierarchy", table, "--out", bundle := tmp_path / "chance.hrvmodel", *QUICK)
    assert (export(*words).status, bundle.exists()) == (3, False)
    assert export(*words, "--keep-unproven").status == 0
    assert not device("models", "show", bundle, "--json").json["stages"][0]["proven"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"diabetes": None}, "no `diabetes` column"),
        ({"diabetes": [1] * 28 + [0] * 2}, "too few people"),
        ({"diabetes": [1, 2] * 15}, "other numbers"),
        ({"sdnn": [0.05] * 30}, "too small"),
        ({"sdnn": None}, "none of the papers' features"),
        ({"id": [1, 1, *range(2, 30)]}, "two values"),
        ({"hour": [18] * 30}, "hourly means"),
        ({"hour": [24] * 30, "window": [1] * 30}, "0 to 23"),
        ({"hour": [3] * 30, "window": [1] * 30, "id": [1] * 30}, "repeats"),
    ],
)
def test_a_faulty_table_gets_a_clear_message(tmp_path, changes, message):
    run = export("hierarchy", resting_table(tmp_path / "bad.csv", **changes), *QUICK)
    assert (run.status, message in run.err.splitlines()[-1]) == (2, True), run.err


def test_a_folder_becomes_tables_on_the_clock_and_a_study(tmp_path):
    ids = [f"p{n}" for n in range(10)]
    (folder := tmp_path / "holter").mkdir()
    for n, who in enumerate(ids):
        rr_ms = intervals(1.01, seed=n) * (1.0 + 0.2 * (n % 2))
        np.savetxt(folder / f"{who}.txt", rr_ms, "%.1f")
    starts = ["09:00"] * 9 + [""]
    write(sheet := tmp_path / "labels.csv", {"id": ids, "group": ["a", "b"] * 5, "start": starts})
    out = tmp_path / "out"
    found = export("hourly", folder, sheet, "--label", "group", "--out", out, "--json", *QUICK).json
    assert (found["people"], [each["id"] for each in found["refused"]]) == (9, ["p9"])
    assert found["tests"][0]["chosen_inside_folds"]["accuracy"] == 1
    with (out / "windows.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["id"] == "p0"]
    assert [(row["hour"], row["window"]) for row in rows] == [("9", str(n)) for n in range(1, 13)]
    alone = device("long", folder / "p0.txt", "--json").json["windows"][4]["features"]
    assert float(rows[4]["rmssd"]) == pytest.approx(alone["rmssd"], rel=1e-5)
