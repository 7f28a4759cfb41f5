import csv

import numpy as np
import openpyxl
import pytest

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.inference.library import SHIPPED_DIR, ModelLibrary
from hrvscreen_export.cohort.label_sheet import pair
from hrvscreen_export.cohort.sheets import read_sheet
from tests.export.studies import device, export

PEOPLE = 12


def intervals_ms(seed, swing_ms):
    rng, beat = np.random.default_rng(seed), np.arange(400)
    waves = np.sin(beat * rng.uniform(1.1, 1.5)) + np.sin(beat * rng.uniform(0.3, 0.5))
    return rng.uniform(800, 900) + swing_ms * (waves + rng.normal(0, 0.2, 400))


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Even people are healthy. Besides them: an ECG, a short file, and one of prose."""
    path = tmp_path_factory.mktemp("recordings")
    for i in range(PEOPLE):
        np.savetxt(path / f"{i:03}.txt", intervals_ms(i, 10 if i % 2 else 30), "%.0f")
    (path / "ward").mkdir()
    ecg = ecg_from_beats(np.cumsum(intervals_ms(50, 25)) / 1000, 200)
    np.savetxt(path / "ward/ecg.csv", ecg, "%.3f", header="ecg", comments="")
    np.savetxt(path / "short.txt", intervals_ms(0, 30)[:60], "%.0f")
    (path / "prose.txt").write_text("Dear colleague,\nno data here.\n")
    return path


def features(folder, tmp_path, sheet, *flags):
    if isinstance(sheet, str):
        (tmp_path / "labels.csv").write_text(sheet)
        sheet = tmp_path / "labels.csv"
    return export("features", folder, sheet, "--out", tmp_path / "t.csv", "--jobs", 1, *flags)


def test_rows_equal_the_devices_own_and_refusals_say_why(folder, tmp_path):
    sheet = "Patient ID;File;fs;BMI;note\nA;ward\\ecg.csv;200;24,5;=1+1\nA;000.txt;;24,5;\n"
    sheet += "B;short;;;\nC;prose.txt;;;\nD;../elsewhere.txt;;;\n"
    ran = features(folder, tmp_path, sheet, "--json", "--jobs", 2)
    ecg, rr = rows_of(tmp_path / "t.csv")
    for row, flags in ((ecg, ("--fs", 200)), (rr, ())):
        wanted = device("analyze", folder / row["file"], *flags, "--json").json["features"]
        assert {name: float(row[name]) if row[name] else None for name in FEATURES} == wanted
    assert (ecg["id"], ecg["BMI"], ecg["note"]) == ("A", "24.5", "'=1+1")
    refused = rows_of(tmp_path / "t.refused.csv")
    assert [row["code"] for row in refused] == ["too_short", "unreadable", "no_file"] + [
        "no_label"
    ] * 11
    assert ran.json["refused"] == refused and "repeated IDs: A" in ran.err


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("id,diabetes\n001,1\n002,0\n1,0\n", "ID 1 is repeated in the label sheet (lines 2 and 4)"),
        ("id,file\nA,001\nB,001.txt\n", "file 001.txt is repeated"),
        ("name,diabetes\n001,1\n", "no `id` or `file` column"),
        ("id,diabetes,age\n,1,50\n002,0,40\n", "line 2"),
        ("id,SDNN\n001,30\n", "computed"),
    ],
)
def test_a_fault_in_the_sheet_stops_before_any_work(folder, tmp_path, sheet, message):
    features(folder, tmp_path, sheet).refused(message)
    assert not (tmp_path / "t.csv").exists()


def test_a_file_may_carry_a_word_after_its_id(tmp_path):
    for name in ("P1_RR", "P2", "P2 old", "P3-2", "P4_rest", "P4_standing"):
        (tmp_path / f"{name}.txt").write_text("800\n")
    (sheet := tmp_path / "labels.csv").write_text("id,label\nP1,0\nP2,1\nP3,0\nP4,1\n")
    entries = pair(read_sheet(sheet), tmp_path, None, [sheet]).entries
    found = [[path.stem for path in entry.matches] for entry in entries]
    assert found == [["P1_RR"], ["P2"], [], ["P4_rest", "P4_standing"]]


def test_nothing_usable_is_a_refusal(folder, tmp_path):
    assert features(folder, tmp_path, "id,diabetes\nshort,1\n").status == 3


@pytest.fixture(scope="module")
def cohort(folder, tmp_path_factory):
    """From a workbook, in which the IDs have lost their zeros."""
    path, book = tmp_path_factory.mktemp("cohort"), openpyxl.Workbook()
    book.active.append(["Subject", "diabetes", "can", "age", "bmi"])
    for i in range(PEOPLE):
        book.active.append([i, "yes" if i % 2 else "no", i % 2, 45 + i, 24.5 + i % 3])
    book.save(path / "labels.xlsx")
    assert features(folder, path, path / "labels.xlsx").status == 0
    return path / "t.csv"


@pytest.mark.parametrize(("recipe", "n_inputs"), [("rathod-catboost", 16), ("mehta-can", 32)])
def test_the_papers_recipes_run_on_its_table_and_screen_a_recording(
    folder, cohort, tmp_path, recipe, n_inputs
):
    """Intervals give no breathing rate, and the sheet has only two of Mehta's covariates."""
    bundle, path = tmp_path / "model", SHIPPED_DIR / f"recipes/{recipe}.toml"
    ran = export(
        "train", cohort, "--recipe", path, "--folds", 2, "--repeats", 1, "--out", bundle, "--json"
    )
    assert ran.json["auc"] > 0.8 and len(ModelLibrary().load(bundle).inputs) == n_inputs
    scores = [
        device("analyze", folder / name, "--age", 50, "--sex", "f", "--model", bundle, "--json")
        .json["prediction"]["score"]
        for name in ("000.txt", "001.txt")
    ]  # fmt: skip
    assert scores[0] < 0.5 < scores[1]
