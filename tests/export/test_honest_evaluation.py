from dataclasses import replace

import numpy as np
import pytest
from sklearn import metrics

from hrvscreen_export.evaluation.bands import bands_from
from hrvscreen_export.evaluation.metrics import figures
from hrvscreen_export.training import ranking
from hrvscreen_export.training.fitting import fit, out_of_fold
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.preparation import inliers, jittered, quantile
from hrvscreen_export.training.sample import Sample, folds
from tests.export.studies import export, people, predict, train, write

EVERYTHING = Method(
    "knn", outliers="3-sigma", select="chi-square", keep=4, jitter=100, smote=True, priors=True,
    grid={"n_neighbors": [5, 25]},
)  # fmt: skip


def noise(rng, count=40, width=200):
    y = rng.permutation(np.arange(count) % 5 < 2).astype(int)
    return Sample(rng.normal(size=(count, width)), y, np.arange(count), 2)


def test_shuffled_labels_score_at_chance_with_selection_augmentation_and_tuning():
    honest, leaky = [], []
    for seed in range(8):
        sample = noise(np.random.default_rng(seed))
        splits = folds(sample, 4)
        honest.append(ranking.auc(sample.y, out_of_fold(EVERYTHING, sample, splits)))
        # The same data would expose a leak: here selection sees everyone first.
        peeked = replace(
            sample, x=sample.x[:, ranking.selected("chi-square", sample.x, sample.y, 4)]
        )
        leaky.append(ranking.auc(sample.y, out_of_fold(Method("knn"), peeked, splits)))
    assert 0.38 < np.mean(honest) < 0.6
    assert np.mean(leaky) > 0.75


def test_nothing_of_a_tested_person_reaches_the_fit():
    sample = noise(np.random.default_rng(0), width=8)
    sample = replace(sample, x=np.exp(sample.x))
    method, fold = replace(EVERYTHING, referenced=(0, 1)), folds(sample, 4)[0]
    watched, others = fold[1][0], fold[1][1:]
    x, y = sample.x.copy(), sample.y.copy()
    x[others] *= 1000
    y[fold[1]] ^= 1
    scores = [out_of_fold(method, s, [fold])[watched] for s in (sample, replace(sample, x=x, y=y))]
    assert np.array_equal(*scores)


@pytest.mark.parametrize("n_folds", [3, 100, None])
def test_folds_test_everyone_once_and_never_part_a_person(n_folds):
    person = np.random.default_rng(0).permutation(np.repeat(np.arange(12) * 7, 3))
    splits = folds(Sample(np.zeros((36, 1)), person % 2, person, 2), n_folds)
    assert len(splits) == min(n_folds or 12, 12)
    assert sorted(np.concatenate([test for _, test in splits])) == list(range(36))
    for learn, test in splits:
        assert not set(person[learn]) & set(person[test])
        assert n_folds != 3 or (person[test] % 2).mean() == 0.5


@pytest.mark.parametrize("with_ids", [True, False])
def test_copies_of_a_person_neither_leak_nor_narrow_the_interval(tmp_path, with_ids):
    once = {k: v for k, v in people(effect=0).items() if with_ids or k != "id"}
    copied = {name: np.tile(values, 5) for name, values in once.items()}
    flags = ("--param", "n_neighbors=1")
    plain, ran = (train(tmp_path, c, *flags, learner="knn") for c in (once, copied))
    assert ("Repeated IDs" if with_ids else "Identical rows") in ran.err
    assert (ran.json["people"], ran.json["rows"]) == (40, 200)
    assert ran.json["auc"] == pytest.approx(plain.json["auc"])
    assert ran.json["intervals"]["auc"] == pytest.approx(plain.json["intervals"]["auc"])


def test_a_contest_quotes_the_choice_made_inside_the_folds(tmp_path):
    flattery = []
    for seed in range(4):
        result = train(tmp_path, people(effect=0, seed=seed), learner="lda,knn,qda,svm").json
        best = max(result["learners"], key=lambda name: result["learners"][name]["auc"])
        assert result["learner"] == best
        flattery.append(result["learners"][best]["auc"] - result["auc"])
    assert np.mean(flattery) > 0.02


def test_age_that_explains_the_label_is_called_out(tmp_path):
    columns = people(60)
    quiet = train(tmp_path, columns)
    assert not any("alone" in warning for warning in quiet.json["warnings"])
    assert set(quiet.json["baselines"]) == {"age", "age + BMI", "t2dm-risk"}
    loud = train(tmp_path, columns | {"age": columns["age"] + 35 * columns["label"]})
    assert "WARNING: Age alone does as well as the model" in loud.err
    flags = predict(tmp_path / "model", sdnn=30, rmssd=20, mean_hr=70).json["flags"]
    assert [flag["code"] for flag in flags] == ["no_better_than_age"]


def test_a_model_at_chance_is_always_uncertain(tmp_path):
    assert "not shown to be better than chance" in train(tmp_path, people(effect=0)).err
    for sdnn in (5, 400):
        result = predict(tmp_path / "model", sdnn=sdnn, rmssd=sdnn, mean_hr=70).json
        assert (result["band"], result["flags"][0]["code"]) == (
            "uncertain",
            "no_better_than_chance",
        )


def test_the_weaker_the_model_the_wider_uncertain():
    rng, is_case, unsure = np.random.default_rng(0), np.arange(2000) % 2 == 1, []
    for gap in (0.5, 1.5, 2.4):
        scores = rng.normal(gap * is_case)[None]
        bands = bands_from(scores, is_case)
        assert bands.shares(scores[:, is_case])["lower"] <= 0.1
        assert bands.shares(scores[:, ~is_case])["higher"] <= 0.1
        unsure.append(bands.shares(scores)["uncertain"])
    assert unsure[0] > 0.6 > unsure[1] > 0.1 > unsure[2]


def test_an_outside_table_is_the_only_one_tested(tmp_path):
    other = people(30, seed=1)
    backwards = write(tmp_path / "other.csv", other | {"label": 1 - other["label"]})
    result = train(tmp_path, people(), "--test-table", backwards).json
    assert result["auc"] < 0.15 and "outside table of 30" in result["design"]
    same = write(tmp_path / "same.csv", people(20))
    train(tmp_path, people(), "--test-table", same).refused("repeated in the test table")


def test_evaluate_tests_a_method_or_a_finished_bundle(tmp_path):
    trained = train(tmp_path, people(), "--leave-one-out").json
    study = ("--label", "label", "--features", "sdnn,rmssd,mean_hr", "--learner", "logistic")
    again = export("evaluate", tmp_path / "table.csv", *study, "--leave-one-out", "--json").json
    assert (again["auc"], again["design"]) == (trained["auc"], "leave-one-out by person")
    other = people(20, effect=0.3, seed=1)
    rows = zip(other["sdnn"], other["rmssd"], other["mean_hr"], strict=True)
    scores = [
        predict(tmp_path / "model", sdnn=a, rmssd=b, mean_hr=c).json["score"] for a, b, c in rows
    ]
    table = write(tmp_path / "other.csv", other)
    tested = export("evaluate", table, "--label", "label", "--model", tmp_path / "model", "--json")
    assert tested.json["auc"] == pytest.approx(metrics.roc_auc_score(other["label"], scores))
    assert (
        export("evaluate", table, "--label", "label", "--model", "t2dm-gpc", "--json").json["auc"]
        > 0.6
    )


@pytest.mark.parametrize("n_classes", [2, 3])
def test_figures_agree_with_scikit_learn(n_classes):
    rng = np.random.default_rng(0)
    y = rng.integers(n_classes, size=90)
    scores = rng.integers(1, 4, (90, n_classes)) + np.eye(n_classes)[y]
    scores /= scores.sum(axis=1, keepdims=True)
    calls, average = scores.argmax(axis=1), "binary" if n_classes == 2 else "macro"
    found = figures(Sample(scores, y, np.arange(90), n_classes), scores[None], calls[None], 0.2)
    area = metrics.roc_auc_score(y, scores[:, 1] if n_classes == 2 else scores, multi_class="ovr")
    ppv, sensitivity, f1, _ = metrics.precision_recall_fscore_support(y, calls, average=average)
    wanted = {"auc": area, "accuracy": (y == calls).mean(), "ppv": ppv, "f1": f1}
    wanted["sensitivity"] = sensitivity
    if n_classes == 2:
        wanted["specificity"] = specificity = (calls[y == 0] == 0).mean()
        wanted["npv"] = (y[calls == 0] == 0).mean()
        wanted["ppv_at_prevalence"] = sensitivity / (sensitivity + 4 * (1 - specificity))
        wanted["npv_at_prevalence"] = specificity / (specificity + (1 - sensitivity) / 4)
    assert {name: found[name].value for name in wanted} == pytest.approx(wanted)
    assert ranking.auc(y, scores) == pytest.approx(area)
    assert all(each.low < each.value < each.high for each in found.values())


def test_intervals_hold_the_truth_and_never_claim_certainty():
    rng, y, held = np.random.default_rng(0), np.arange(30) % 2, 0
    sample = Sample(np.zeros((30, 1)), y, np.arange(30), 2)
    for _ in range(60):
        scores = np.column_stack([y, rng.normal(y)])[None]
        area = figures(sample, scores, y[None])["auc"]
        held += area.low <= 0.7602 <= area.high
    assert held >= 55
    perfect = figures(sample, np.eye(2)[y][None], y[None])
    assert all(each.value == 1 and each.low < 0.99 for each in perfect.values())


@pytest.mark.parametrize("how", ["chi-square", "rank", "laplacian"])
def test_selection_finds_the_planted_columns(how):
    sample = noise(np.random.default_rng(0), 100, 8)
    sample.x[:, [2, 5]] += 5 * sample.y[:, None]
    sample.x[:, 0] = 1
    assert fit(Method("lda", select=how, keep=2), sample).columns.tolist() == [2, 5]


def test_a_bundle_asks_only_for_what_selection_kept(tmp_path):
    assert train(tmp_path, people(), "--select", "chi-square").json["inputs"] == ["sdnn", "rmssd"]
    assert predict(tmp_path / "model", sdnn=15, rmssd=10).json["band"] == "higher"


def test_outlier_rules():
    x = np.column_stack([np.r_[np.linspace(-1, 1, 38), 2.5, 9], np.arange(40) == 3])
    sample = Sample(x, np.arange(40) % 2, np.arange(40), 2)
    rejected = {
        rule: np.flatnonzero(~inliers(sample, rule)).tolist() for rule in ("none", "3-sigma", "iqr")
    }
    assert rejected == {"none": [], "3-sigma": [39], "iqr": [38, 39]}
    wild = replace(sample, x=np.random.default_rng(0).standard_cauchy((40, 60)))
    assert np.bincount(sample.y[inliers(wild, "both")]).tolist() == [10, 10]


def test_jitter_adds_close_copies_to_each_class():
    x, y = jittered(np.array([[0.0], [0], [0], [10]]), np.array([0, 0, 0, 1]), 500, 0)
    assert np.bincount(y).tolist() == [503, 501]
    assert (x[y == 1].mean(), x[y == 1].std()) == pytest.approx((10, 0.43), abs=0.06)


@pytest.mark.parametrize("share", [0.25, 0.5, 0.75])
def test_quantiles_agree_with_numpy(share):
    rng = np.random.default_rng(0)
    x = np.where(rng.random((14, 30)) < 0.4, np.nan, rng.normal(size=(14, 30)))
    assert quantile(x, share) == pytest.approx(np.nanquantile(x, share, axis=0))
    assert quantile(np.full((3, 1), np.nan), share) == 0
