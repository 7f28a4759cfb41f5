"""The models and tables in ../shared/faults, each of which once gave a wrong answer."""

import numpy as np
import pandas as pd
import pytest
import skops.io
from catboost import CatBoostClassifier

from hrvscreen.inference.library import ModelLibrary
from tests.export.studies import export, predict


@pytest.fixture
def faults(public_data):
    if not (folder := public_data.parent / "faults/models").is_dir():
        pytest.skip("../shared/faults is absent")
    return folder


@pytest.fixture
def run(faults, tmp_path):
    def command(name, *words):
        given = [faults / word if (faults / word).exists() else word for word in words]
        return export(name, *given, "--out", tmp_path / "out", "--json")

    return command


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["scaler_outside.skops", "--table", "train.csv"], "missing scaler"),
        (["scaler_outside.skops"], "missing scaler"),
        (["sk152_adaboost.skops"], "saved by scikit-learn 1.5.2"),
        (["sk152_imputer.skops"], "saved by scikit-learn 1.5.2"),
        (["with_sex.skops", "--table", "train.csv"], "--sex f=0,m=1"),
    ],
)
def test_refused_with_the_cause(run, words, cause):
    run("convert", *words).refused(cause)


@pytest.mark.parametrize(
    ("words", "extra"),
    [
        (["onehot.skops"], {"sex": "f"}),
        (["onehot.skops", "--table", "train.csv"], {"sex": "m"}),
        (["cat_sex.cbm"], {"sex": "f"}),
        (["cat_sex.cbm"], {"sex": "m"}),
        (["with_sex.skops", "--table", "train.csv", "--sex", "f=0,m=1"], {"sex": 1}),
        (["dropped_id.skops"], {"id": 7}),
        (["grid_logloss.skops"], {}),
    ],
)
def test_converted_with_the_sources_score(run, faults, tmp_path, words, extra):
    assert run("convert", *words).status == 0
    if (path := faults / words[0]).suffix == ".cbm":
        source = CatBoostClassifier().load_model(str(path))
    else:
        source = skops.io.load(path, trusted=skops.io.get_untrusted_types(file=path))
    values = {"sdnn": 15, "rmssd": 10, **extra}
    wanted = source.predict_proba(pd.DataFrame([values]))[0, 1]
    values.pop("id", None)
    assert predict(tmp_path / "out", **values).json["score"] == pytest.approx(wanted)


def trained(run, table, label):
    return run("train", table, "--label", label, "--features", "sdnn,rmssd", "--repeats", "1").json


def test_type_1_diabetes_has_its_own_title(run, tmp_path):
    trained(run, "type1.csv", "Diabetes (type 1)")
    assert ModelLibrary().load(tmp_path / "out").title == "Diabetes (type 1)"


def test_c_and_n_are_a_guess(run):
    assert any("is a guess" in each for each in trained(run, "c_and_n.csv", "group")["warnings"])


def test_an_absent_file_is_not_taken_from_another_visit(run, tmp_path):
    result = run("features", "visits", "visit2.csv", "--jobs", "1").json
    assert (result["refused"][0]["id"], result["refused"][0]["code"]) == ("P01", "no_file")
    assert np.array_equal(pd.read_csv(tmp_path / "out").file, ["visit2/P02.txt"])


def test_a_bmi_that_only_the_cases_have_is_warned_of(run):
    flags = ["--label", "diabetes", "--features", "sdnn,rmssd,bmi", "--repeats", "1"]
    warnings = run("train", "blank_leak.csv", *flags).json["warnings"]
    assert any("bmi is blank for 0% of class '1' and 100%" in each for each in warnings)


def test_zero_as_missing(run, tmp_path):
    words = ["convert", "missing_zero.json", "--table", "missing_zero.csv"]
    run(*words).refused("--missing 0")
    assert run(*words, "--missing", "0").status == 0
    result = predict(tmp_path / "out", sdnn=30, rmssd=22, age=52, family_history=0).json
    assert result["score"] == pytest.approx(0.15, abs=0.005)


def test_a_tuned_threshold(run, tmp_path):
    assert run("convert", "tuned_threshold.skops").status == 0
    result = predict(tmp_path / "out", sdnn=30, rmssd=22, age=52).json
    assert result["score"] == pytest.approx(0.53, abs=0.005)
