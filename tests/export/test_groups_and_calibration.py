from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from hrvscreen.inference.library import ModelLibrary
from hrvscreen_export.training.fitting import fit
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.sample import Sample, folds
from tests.export.studies import export, people, predict, train, write


def survey(count=1500, seed=0, shift=0.0):
    """Simulated people whose chance depends on age alone, in six districts."""
    rng = np.random.default_rng(seed)
    columns = people(count, effect=0, seed=seed)
    chance = expit((columns["age"] - 55) / 10 - 2 + shift)
    label = (rng.random(count) < chance).astype(int)
    return columns | {"label": label, "district": rng.choice(list("ABCDEF"), count)}


@pytest.mark.parametrize("n_folds", [2, 4, None])
def test_a_fold_holds_whole_groups(n_folds):
    rows = np.arange(60)
    sample = Sample(np.zeros((60, 1)), rows % 2, rows, 2, groups=rows % 7)
    splits = folds(sample, n_folds)
    assert len(splits) == (n_folds or 7)
    assert sorted(np.concatenate([test for _, test in splits])) == list(rows)
    assert not any(set(sample.groups[a]) & set(sample.groups[b]) for a, b in splits)


def test_holding_out_groups_exposes_an_input_that_only_knows_the_site(tmp_path):
    rng = np.random.default_rng(0)
    site = np.arange(240) // 10
    columns = people(240) | {"site": site, "label": site % 2}
    columns["mean_hr"] = 50 + 2 * site + rng.normal(0, 0.1, 240)
    flags = {"features": ["mean_hr"], "learner": "knn"}
    assert train(tmp_path, columns, **flags).json["auc"] > 0.9
    grouped = train(tmp_path, columns, "--group", "site", **flags).json
    assert grouped["auc"] < 0.6 and "by site" in grouped["design"]


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        ({"site": ["a"] * 40}, ("--group", "site"), "single group"),
        ({"site": ["a", "b", "c", ""] * 10}, ("--group", "site"), "line 5 has no site"),
        (
            {"site": np.arange(40) // 10, "id": np.arange(40) % 20},
            ("--group", "site"),
            "two groups",
        ),
        ({}, ("--where", "sex=x"), "no row"),
        ({"label": np.arange(40) % 3}, ("--calibrate",), "two classes"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, change, flags, message):
    train(tmp_path, people() | change, *flags).refused(message)


def test_calibration_undoes_class_weights_and_reaches_the_device(tmp_path):
    outside = write(tmp_path / "other.csv", survey(600, seed=1, shift=1.5))
    flags = ("--priors", "--calibrate", "--group", "district", "--outside", outside)
    flags += ("--outside-where", "sex=F", "--card", tmp_path / "card.md")
    result = train(tmp_path, survey(), *flags, features=["age"]).json
    for part in result["calibration"]:
        assert part["score"] == pytest.approx(part["cases"]["value"], abs=0.08)
    assert sum(part["people"] for part in result["calibration"]) == pytest.approx(1500)
    assert predict(tmp_path / "model", age=55).json["score"] == pytest.approx(expit(-2), abs=0.02)
    assert 0.5 < result["sensitivity"] < 0.9
    assert result["outside"]["people"] == (survey(600, seed=1)["sex"] == "f").sum()
    (warning,) = [each for each in result["warnings"] if "scores expect" in each]
    card = (tmp_path / "card.md").read_text()
    assert warning.startswith("In other.csv") and "scores expect" in card
    assert all(f"## {title}" in card for title in ("Calibration", "Each group", "Outside test"))


@pytest.mark.parametrize("learner", ["gpc-linear", "knn", "gbdt"])
def test_a_calibrated_learner_of_any_family_is_bundled(tmp_path, learner):
    table = write(tmp_path / "t.csv", people())
    settings = ("--param", "gbdt.n_estimators=10")
    assert train(tmp_path, table, "--calibrate", *settings, learner=learner).json["calibrated"]
    assert ModelLibrary().load(tmp_path / "model").base_rate == 0.5


def test_calibration_learns_from_held_out_scores():
    rows = np.arange(200)
    sample = Sample(np.random.default_rng(0).normal(size=(200, 3)), rows % 2, rows, 2)
    parrot = Method("knn", {"n_neighbors": 1})
    assert np.ptp(fit(parrot, sample).scores(sample.x)[:, 1]) == 1
    assert np.ptp(fit(replace(parrot, base_rate=0.5), sample).scores(sample.x)[:, 1]) < 0.2


def clinic(count=60):
    """As the device exports it: labelled from the blood tests, where there was one."""
    columns, rng = people(count), np.random.default_rng(0)
    ill, tested = columns.pop("label"), np.arange(count) % 5 > 0
    return columns | {
        "diabetes": np.where(tested, ill, None),
        "label_source": np.where(tested, "fasting glucose", None),
        "glucose": np.where(tested, rng.uniform(80, 160, count) + 60 * ill, None),
        "hba1c": np.where(np.arange(count) % 3 > 0, rng.uniform(5, 7, count) + ill, None),
        "neuropathy": ill,
    }


def evaluated(tmp_path, label, features):
    flags = ("--label", label, "--features", features, "--learner", "lda", "--repeats", 1)
    return export("evaluate", write(tmp_path / "t.csv", clinic()), *flags, "--json").json


def test_a_clinics_export_is_set_beside_the_risk_model(tmp_path):
    result, columns = evaluated(tmp_path, "diabetes", "all"), clinic()
    assert result["people"] == 48 and not any("made from" in each for each in result["warnings"])
    table = write(tmp_path / "t.csv", columns)
    alone = export("evaluate", table, "--label", "diabetes", "--model", "t2dm-risk", "--json").json
    assert result["baselines"]["t2dm-risk"]["auc"] == alone["auc"]
    assert "t2dm-risk" not in alone["baselines"]


@pytest.mark.parametrize(
    ("label", "extra", "warned"),
    [("diabetes", "glucose", True), ("diabetes", "hba1c", True), ("neuropathy", "glucose", False)],
)
def test_an_input_that_made_the_label_gets_a_warning(tmp_path, label, extra, warned):
    warnings = evaluated(tmp_path, label, f"sdnn,{extra}")["warnings"]
    assert any("made from" in each and extra in each for each in warnings) == warned
