"""Models fitted under older versions of scikit-learn, converted here and set beside their answers.

Each argument is a folder from `pip install --no-deps --target FOLDER scikit-learn==VERSION`.
"""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

_HRV = ["sdnn", "rmssd", "age"]


def _models() -> dict[str, Any]:
    from sklearn import (
        calibration,
        compose,
        decomposition,
        discriminant_analysis,
        ensemble,
        feature_selection,
        gaussian_process,
        impute,
        linear_model,
        model_selection,
        naive_bayes,
        neighbors,
        neural_network,
        pipeline,
        preprocessing,
        svm,
        tree,
    )  # fmt: skip

    logistic, scaler = linear_model.LogisticRegression, preprocessing.StandardScaler
    last = [
        logistic(), logistic(solver="liblinear"), linear_model.LogisticRegressionCV(Cs=3, cv=2),
        linear_model.SGDClassifier("log_loss", alpha=0.1), linear_model.RidgeClassifier(),
        svm.LinearSVC(), svm.SVC(), svm.SVC(probability=True), naive_bayes.GaussianNB(),
        discriminant_analysis.LinearDiscriminantAnalysis(), neighbors.KNeighborsClassifier(),
        discriminant_analysis.QuadraticDiscriminantAnalysis(), tree.DecisionTreeClassifier(),
        gaussian_process.GaussianProcessClassifier(), neural_network.MLPClassifier(5),
        ensemble.RandomForestClassifier(5), ensemble.ExtraTreesClassifier(5),
        ensemble.AdaBoostClassifier(n_estimators=5), ensemble.HistGradientBoostingClassifier(),
        ensemble.GradientBoostingClassifier(n_estimators=5),
        *(calibration.CalibratedClassifierCV(method=m, cv=2) for m in ("sigmoid", "isotonic")),
        model_selection.GridSearchCV(logistic(), {"C": [1, 9]}, cv=2),
        model_selection.RandomizedSearchCV(logistic(), {"C": [1, 9]}, n_iter=2, cv=2),
    ]  # fmt: skip
    if "multi_class" in logistic().get_params():
        last += [logistic(multi_class=kind) for kind in ("ovr", "multinomial")]
    steps = [
        preprocessing.MinMaxScaler(), preprocessing.RobustScaler(), preprocessing.MaxAbsScaler(),
        decomposition.PCA(2), feature_selection.SelectKBest(k=2), impute.SimpleImputer(),
        preprocessing.FunctionTransformer(np.log),
        *(
            compose.make_column_transformer((encoder, ["sex"]), (scaler(), _HRV))
            for encoder in (preprocessing.OneHotEncoder(), preprocessing.OrdinalEncoder())
        ),
    ]  # fmt: skip
    pairs = [*((scaler(), each) for each in last), *((each, logistic()) for each in steps)]
    return {" ".join(str(pair).split()): pipeline.make_pipeline(*pair) for pair in pairs}


def _people(classes: int) -> tuple[Any, Any]:
    rng, y = np.random.default_rng(0), np.arange(150) % classes
    sdnn = 42 * np.exp(rng.normal(-0.3 * y, 0.3))
    columns = {"sdnn": sdnn, "rmssd": sdnn * rng.uniform(0.5, 1, 150)}
    return pd.DataFrame(columns | {"age": rng.uniform(30, 70, 150), "sex": [*"ffmmm"] * 30}), y


def _fit(folder: Path) -> None:
    """Fit and save the models. This runs under the older version of scikit-learn."""
    answers: dict[Path, tuple[str, int, Any]] = {}
    for classes in (2, 3):
        people, y = _people(classes)
        for name, model in _models().items():
            x = people if "Encoder" in name else people[_HRV]
            with warnings.catch_warnings(action="ignore"), contextlib.suppress(ValueError):
                model.fit(x, y)
                ask = getattr(model, "predict_proba", None) or model.decision_function
                joblib.dump(model, path := folder / f"{len(answers)}.joblib")
                answers[path] = (name, classes, ask(x).reshape(len(x), -1)[:, -1])
    joblib.dump(answers, folder / "answers")


def _outcome(path: Path, classes: int, wanted: Any) -> str:
    from hrvscreen.inference.library import ModelLibrary
    from hrvscreen_export.cli.main import main as export

    out = path.with_name("model")
    flags = ["--run-pickled-code", "--positive", "1", "--out", str(out)]
    with contextlib.redirect_stderr(said := io.StringIO()), contextlib.redirect_stdout(said):
        if export(["convert", str(path), *flags]):
            return "refused by version" if "saved by" in said.getvalue() else said.getvalue()
    found = ModelLibrary().load(out).outputs(_people(classes)[0].to_dict("records"))[:, -1]
    return "right" if np.allclose(found, wanted, rtol=0, atol=1e-6) else "WRONG"


def main() -> None:
    if sys.argv[1:2] == ["--fit"]:
        return _fit(Path(sys.argv[2]))
    for version in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "benchmarks.accuracy.old_models", "--fit", folder]
            subprocess.run(command, env={**os.environ, "PYTHONPATH": version}, check=True)
            outcomes: dict[str, list[str]] = {}
            for path, (name, classes, wanted) in joblib.load(Path(folder, "answers")).items():
                outcomes.setdefault(_outcome(path, classes, wanted), []).append(name)
        for outcome, names in outcomes.items():
            listed = "" if outcome == "right" else f": {'; '.join(dict.fromkeys(names))}"
            print(f"{Path(version).name}: {len(names)} {outcome}{listed}")
    return None


if __name__ == "__main__":
    main()
