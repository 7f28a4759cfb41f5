"""Any supported classifier or pipeline, as a bundle's estimator."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.inference.families.neighbours import MAX_LEVELS, MAX_ORDERED_POINTS
from hrvscreen_export.sources import boosters, forests, scikit_kernels, tflite
from hrvscreen_export.sources.scikit_steps import flattened, read_steps
from hrvscreen_export.sources.scikit_versions import REFIT
from hrvscreen_export.sources.spec import SourceModelError, Spec, floats, unsupported

_MINKOWSKI_POWERS = {"euclidean": 2, "l2": 2, "manhattan": 1, "cityblock": 1, "l1": 1}


def read_estimator(*parts: Any) -> Spec:
    """Describe transformers and a last classifier as a spec. A pipeline counts as its parts."""
    *transformers, last = flattened(parts)
    steps = read_steps(transformers)
    if hasattr(last, "best_params_"):
        unsupported("a search that kept no model", "run it again with refit=True")
    if (name := type(last).__name__) not in _READERS:
        unsupported(f"the model {name}", "docs/converting.md lists the classifiers that are")
    own = _READERS[name](last)
    return {**own, "steps": [*steps, *own.get("steps", ())]}


def source_outputs(model: Any, x: Any) -> Floats:
    """What the model's own library says: chances, or margins where it has none."""
    if hasattr(model, "predict_proba"):
        return floats(model.predict_proba(x))
    margins = floats(model.decision_function(x))
    return np.column_stack([-margins, margins]) if margins.ndim == 1 else margins


def _linear(model: Any, link: str = "softmax") -> Spec:
    weights = np.atleast_2d(floats(model.coef_))
    bias = np.zeros(len(weights)) + model.intercept_
    return {"family": "linear", "link": link, "weights": weights, "bias": bias}


def _logistic(model: Any) -> Spec:
    """Read a LogisticRegression, refusing older kinds whose chances would now be wrong."""
    kind = vars(model).get("multi_class")
    if len(model.classes_) > 2:
        is_changed = kind == "ovr" or model.solver == "liblinear"
    else:
        is_changed = kind == "multinomial"
    if is_changed:
        raise SourceModelError(
            f"this kind of LogisticRegression is from an older scikit-learn; {REFIT}"
        )
    return _linear(model)


def _perceptron(model: Any) -> Spec:
    pairs = zip(model.coefs_, model.intercepts_, strict=True)
    layers = [{"weights": floats(weights).T, "bias": floats(bias)} for weights, bias in pairs]
    if model.out_activation_ == "logistic" and model.n_outputs_ > 1:
        unsupported("an MLPClassifier with several labels")
    activation = model.activation
    return {"family": "perceptron", "link": "softmax", "activation": activation, "layers": layers}


def _gradient_descent(model: Any) -> Spec:
    if model.loss == "modified_huber":
        unsupported("SGDClassifier with the loss modified_huber", "use log_loss or hinge")
    return _linear(model, "logistic" if model.loss == "log_loss" else "margin")


def _gaussians(means: Any, axes: Any, variances: Any, priors: Any) -> Spec:
    if any(np.shape(own) != (np.shape(means)[1],) * 2 for own in axes):
        unsupported("QDA with fewer rows than features in a class", "use shrinkage")
    return {
        "family": "quadratic",
        "link": "softmax",
        "means": floats(means),
        "whitening": floats(axes) / np.sqrt(floats(variances))[:, None, :],
        "bias": np.log(floats(priors)) - 0.5 * np.log(floats(variances)).sum(axis=1),
    }


def _quadratic(model: Any) -> Spec:
    return _gaussians(model.means_, model.rotations_, model.scalings_, model.priors_)


def _naive_bayes(model: Any) -> Spec:
    axes = [np.eye(model.n_features_in_)] * len(model.classes_)
    return _gaussians(model.theta_, axes, model.var_, model.class_prior_)


def _neighbours(model: Any) -> Spec:
    metric, settings = model.effective_metric_, model.effective_metric_params_
    power = settings["p"] if metric == "minkowski" else _MINKOWSKI_POWERS.get(metric)
    if power is None or settings.get("w") is not None or callable(model.weights):
        unsupported(f"KNN with the metric {metric} or with custom weights", "use plain Minkowski")
    order, levels = np.arange(len(model._y)), 1
    if model._fit_method == "kd_tree":
        _, order, nodes, _ = model._tree.get_arrays()
        levels = len(nodes).bit_length()
    follows_ties = len(order) <= MAX_ORDERED_POINTS and levels <= MAX_LEVELS
    return {
        "family": "neighbours",
        "link": "shares",
        "points": floats(model._fit_X)[order],
        "labels": np.asarray(model._y)[order],
        **({"levels": levels} if follows_ties else {}),
        "classes": len(model.classes_),
        "count": model.n_neighbors,
        "power": power,
        "by_distance": model.weights == "distance",
    }


def _scored_svm(model: Any) -> Spec:
    spec = {**scikit_kernels.support_vectors(model.machine), "link": "softmax"}
    if spec["output"] == "margins":
        spec["weights"] = model.gain * spec["weights"]
        spec["bias"] = model.gain * spec["bias"] + model.shift
    return spec


def _calibrated(model: Any) -> Spec:
    if model.method not in ("sigmoid", "isotonic"):
        unsupported(f"calibration by {model.method}", "use sigmoid or isotonic")
    members = []
    for member in model.calibrated_classifiers_:
        spec = read_estimator(member.estimator)
        # Calibration takes a decision function in preference to chances.
        by_margin = hasattr(member.estimator, "decision_function")
        by_chance = ("quadratic", "neighbours", "trees", "perceptron")
        allowed = ("linear", "support-vectors") if by_margin else by_chance
        if spec["family"] not in allowed or "platt" in spec:
            name = type([*flattened([member.estimator])][-1]).__name__
            unsupported(f"CalibratedClassifierCV around {name}", "convert the model inside it")
        if by_margin:
            spec["link"] = "margin"
        members.append({**spec, "curves": [_curve(each) for each in member.calibrators]})
    n_classes = len(model.classes_)
    return {"family": "calibrated", "link": "shares", "classes": n_classes, "members": members}


def _curve(fitted: Any) -> Spec:
    if hasattr(fitted, "a_"):
        return {"curve": "sigmoid", "slope": fitted.a_, "offset": fitted.b_}
    return {"curve": "isotonic", "knots": floats([fitted.X_thresholds_, fitted.y_thresholds_])}


_READERS: dict[str, Callable[[Any], Spec]] = {
    "LogisticRegression": _logistic,
    "LogisticRegressionCV": _logistic,
    "MLPClassifier": _perceptron,
    "LinearDiscriminantAnalysis": _linear,
    "LinearSVC": partial(_linear, link="margin"),
    "RidgeClassifier": partial(_linear, link="margin"),
    "SGDClassifier": _gradient_descent,
    "QuadraticDiscriminantAnalysis": _quadratic,
    "GaussianNB": _naive_bayes,
    "KNeighborsClassifier": _neighbours,
    "GaussianProcessClassifier": scikit_kernels.gaussian_process,
    "SVC": scikit_kernels.support_vectors,
    "NuSVC": scikit_kernels.support_vectors,
    "OneClassSVM": scikit_kernels.support_vectors,
    "ScoredSvm": _scored_svm,
    "CalibratedClassifierCV": _calibrated,
    "DecisionTreeClassifier": forests.forest,
    "RandomForestClassifier": forests.forest,
    "ExtraTreesClassifier": forests.forest,
    "BalancedRandomForestClassifier": forests.forest,
    "AdaBoostClassifier": forests.adaptive_boosting,
    "RUSBoostClassifier": forests.adaptive_boosting,
    "GradientBoostingClassifier": forests.gradient_boosting,
    "HistGradientBoostingClassifier": forests.histogram_boosting,
    "XGBClassifier": boosters.xgboost,
    "CatBoostClassifier": boosters.catboost,
    "Cnn": tflite.cnn,
    "Network": tflite.network,
}
