import base64
import json
import subprocess
import sys

import numpy as np
import pytest

from hrvscreen.inference.library import ModelLibrary
from hrvscreen_export.training.cnn import Cnn
from hrvscreen_export.training.fitting import fit
from hrvscreen_export.training.learners import LEARNERS
from hrvscreen_export.training.method import LEARNER_NAMES, ONE_CLASS_CUT, Method
from hrvscreen_export.training.sample import Sample
from tests.export.studies import FEATURES, people, train

# Runs `hrvscreen predict` on each bundle, and fails on the import of any training library.
DEVICE = """
import sys
BANNED = ("sklearn", "scipy", "catboost", "xgboost", "imblearn", "joblib", "skops", "pandas",
          "hrvscreen_export", "tensorflow", "torch")
sys.modules.update(dict.fromkeys(BANNED))
from hrvscreen.cli.main import main
for bundle in sys.argv[1:]:
    assert main(["predict", "--model", bundle, "sdnn=25", "rmssd=17", "mean_hr=75", "--json"]) == 0
    print("---")
"""


def sample_of(columns, n_classes=2):
    x = np.column_stack([columns[name] for name in FEATURES])
    return Sample(x, columns["label"], np.arange(len(x)), n_classes)


def test_every_learner_goes_from_table_to_a_device_with_no_training_library(tmp_path):
    assert tuple(LEARNERS) == LEARNER_NAMES
    columns, expected = people(), []
    for learner in LEARNER_NAMES:
        (folder := tmp_path / learner).mkdir()
        assert train(folder, columns, learner=learner).json["auc"] > 0.75, learner
        fitted = fit(Method(learner), sample_of(columns))
        expected.append(fitted.scores(np.array([[25.0, 17, 75]]))[0, 1])
    bundles = [tmp_path / learner / "model" for learner in LEARNER_NAMES]
    done = subprocess.run([sys.executable, "-c", DEVICE, *bundles], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    scores = [json.loads(part)["score"] for part in done.stdout.split("---")[:-1]]
    for learner, score, wanted in zip(LEARNER_NAMES, scores, expected, strict=True):
        assert score == pytest.approx(wanted, abs=1e-5 if learner in ("xgboost", "cnn") else 1e-6)
    network = json.loads(bundles[-1].read_text())["content"]["estimator"]["tflite"]
    assert base64.b64decode(network)[4:8] == b"TFL3"


@pytest.mark.parametrize("learner", [name for name in LEARNER_NAMES if name != "one-class-svm"])
def test_three_classes_with_blanks_priors_and_min_max(tmp_path, learner):
    columns = people(45, classes=3, effect=0.7)
    columns["mean_hr"][::7] = np.nan
    flags = ("--priors", "--scale", "min-max", "--folds", 2)
    assert train(tmp_path, columns, *flags, learner=learner).json["auc"] > 0.75
    prediction = ModelLibrary().load(tmp_path / "model").predict({"sdnn": 50, "rmssd": 33})
    assert max(prediction.scores, key=prediction.scores.get) == "0"
    assert prediction.score == pytest.approx(1 - prediction.scores["0"], abs=1e-5)


@pytest.mark.parametrize("learner", ["xgboost", "catboost"])
def test_boosters_can_learn_from_what_is_missing(tmp_path, learner):
    columns = people(60, effect=0)
    columns["mean_hr"][columns["label"] == 1] = np.nan
    assert train(tmp_path, columns, "--missing", "native", learner=learner).json["auc"] > 0.95
    assert ModelLibrary().load(tmp_path / "model").predict({"sdnn": 40, "rmssd": 30}).score > 0.7


def test_knn_on_whole_numbers_full_of_ties(tmp_path):
    columns = people(80) | {"smoker": np.arange(80) % 3 // 2}
    assert train(tmp_path, columns, features=("smoker", "sex"), learner="knn").status == 0


def test_the_one_class_machine_never_looks_at_controls():
    sample = sample_of(people(120, effect=1.2))
    fitted = fit(Method("one-class-svm"), sample)
    scores = fitted.scores(sample.x)[:, 1]
    alone = fit(Method("one-class-svm"), sample.take(sample.y == 1))
    assert np.array_equal(alone.scores(sample.x)[:, 1], scores)
    assert (scores[sample.y == 1] >= ONE_CLASS_CUT).mean() > 0.8
    assert (scores[sample.y == 0] >= ONE_CLASS_CUT).mean() < 0.1
    assert 0 < scores.min() < scores.max() < 1


@pytest.mark.parametrize("learner", ["logistic", "lda", "gpc-linear", "svm", "cnn"])
@pytest.mark.parametrize("cure", [{"priors": True}, {"smote": True}])
def test_priors_and_smote_keep_a_rare_class_in_view(learner, cure):
    sample = sample_of(people(240, effect=0.2))
    rare = sample.take((sample.y == 0) | (sample.people < 24))

    def found(method):
        return method.decide(fit(method, rare).scores(sample.x[sample.y == 1])).mean()

    assert found(Method(learner, **cure)) > found(Method(learner)) + 0.15


def test_the_networks_gradients_are_right():
    rng = np.random.default_rng(0)
    x, y, share = rng.normal(size=(9, 6)), np.arange(9) % 3, rng.uniform(1, 2, 9)
    network = Cnn(steps=5).fit(x, y)
    assert network.weights[0].shape == (3, 96)
    network.weights = [part.astype(float) for part in network.weights]

    def loss():
        penalty = network.decay / 2 * sum((part**2).sum() for part in network.weights[::2])
        return penalty - np.average(np.log(network.predict_proba(x)[range(9), y]), weights=share)

    slopes = network.gradients(x, np.eye(3)[y], share)
    for part, slope in zip(network.weights, slopes, strict=True):
        nudge, before = rng.normal(0, 1e-8, part.shape), loss()
        part += nudge
        assert loss() - before == pytest.approx((slope * nudge).sum(), rel=1e-3)


def test_a_linear_gaussian_process_keeps_nobodys_values(tmp_path):
    train(tmp_path, people(), learner="gpc-linear")
    estimator = json.loads((tmp_path / "model").read_text())["content"]["estimator"]
    assert set(np.frombuffer(base64.b64decode(estimator["points"]["base64"]))) == {0, 1}


@pytest.mark.parametrize(
    ("learner", "flags", "message"),
    [
        ("forest", (), "one of gpc-linear"),
        ("svm", ("--param", "depth=3"), "it has no setting 'depth'"),
        ("xgboost", ("--param", "depht=3"), "depht"),
        ("logistic", ("--grid", "C=-1,-2"), "'C'"),
        ("logistic", ("--missing", "native"), "xgboost or catboost"),
        ("one-class-svm", ("--select", "rank"), "laplacian"),
        ("gpc-rbf", ("--jitter", 1000), "1600 rows"),
        ("logistic", ("--keep", 2), "--select"),
        ("logistic", ("--folds", 1), "from 2 to 100"),
        ("logistic", ("--name", "My model"), "cannot name"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, learner, flags, message):
    train(tmp_path, people(), *flags, learner=learner).refused(message)
    assert not (tmp_path / "model").exists()


def test_a_missing_library_points_to_the_checkout(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "hrvscreen_export.cohort.dataset", None)
    train(tmp_path, people()).refused("pip install '.[export]'")
