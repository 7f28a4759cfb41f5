"""scikit-learn's Gaussian processes and support vector machines."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from hrvscreen_export.sources.spec import Spec, floats, unsupported

# By a radial kernel's class and its `nu`.
_PROFILES: dict[tuple[str, float | None], str] = {
    ("RBF", None): "rbf",
    ("RationalQuadratic", None): "rational",
    ("Matern", np.inf): "rbf",
    **{("Matern", nu): f"matern-{nu}" for nu in (0.5, 1.5, 2.5)},
}


def gaussian_process(model: Any) -> Spec:
    from sklearn.gaussian_process import _gpc

    if model.n_classes_ > 2 and model.multi_class != "one_vs_rest":
        unsupported("GaussianProcessClassifier with one_vs_one", "train with one_vs_rest")
    parts = getattr(model.base_estimator_, "estimators_", [model.base_estimator_])
    points = floats(parts[0].X_train_)
    width = points.shape[1]
    kernels = [_kernel(part.kernel_, width) for part in parts]
    blend = None
    if max(map(_degree, kernels)) <= 1 and len(points) > width:
        # Under a linear kernel each row is a blend of the origin and the unit points. Those can
        # stand in for them all, so the bundle is tiny and holds nobody's values.
        blend = np.column_stack([1 - points.sum(axis=1), points])
        points = np.eye(width + 1, width, -1)
    return {
        "family": "gaussian-process",
        "link": "shares",
        "points": points,
        "processes": [_process(p, k, blend) for p, k in zip(parts, kernels, strict=True)],
        "erf_slopes": floats(_gpc.LAMBDAS).ravel(),
        "erf_weights": floats(_gpc.COEFS).ravel(),
    }


def _process(part: Any, kernel: Spec, blend: np.ndarray | None) -> Spec:
    residuals = floats(part.y_train_ - part.pi_)
    whitening = solve_triangular(part.L_, np.diag(part.W_sr_), lower=True)
    if blend is not None:
        residuals = residuals @ blend
        # Only the length of the whitened vector counts, and a QR factor keeps that.
        whitening = np.flip(np.linalg.qr((whitening @ blend)[:, ::-1], mode="r"))
    # White noise shows in a point's own variance, and never between two points.
    origin = np.zeros((1, part.X_train_.shape[1]))
    noise = float(part.kernel_.diag(origin)[0] - part.kernel_(origin, origin)[0, 0])
    return {
        "kernel": kernel,
        "noise": max(noise, 0.0),
        "residuals": residuals,
        "whitening": whitening[np.tril_indices(len(whitening))],
    }


def _degree(kernel: Spec) -> float:
    """The kernel's degree as a polynomial in one of its two points."""
    if kernel["kernel"] in ("sum", "product"):
        sides = [_degree(kernel["left"]), _degree(kernel["right"])]
        return max(sides) if kernel["kernel"] == "sum" else sum(sides)
    return {"constant": 0, "dot": 1}.get(kernel["kernel"], np.inf)


def _kernel(kernel: Any, width: int) -> Spec:
    name = type(kernel).__name__
    if name in ("Sum", "Product"):
        left, right = _kernel(kernel.k1, width), _kernel(kernel.k2, width)
        return {"kernel": name.lower(), "left": left, "right": right}
    if name == "Exponentiation":
        base = _kernel(kernel.kernel, width)
        return {"kernel": "power", "base": base, "exponent": kernel.exponent}
    if name in ("ConstantKernel", "WhiteKernel"):
        return {"kernel": "constant", "value": getattr(kernel, "constant_value", 0.0)}
    if name == "DotProduct":
        return {"kernel": "dot", "gain": 1.0, "offset": kernel.sigma_0**2}
    profile = _PROFILES.get((name, getattr(kernel, "nu", None)))
    if profile is None:
        cure = "use DotProduct, RBF, Matern, RationalQuadratic, constants and noise"
        unsupported(f"the kernel {kernel}", cure)
    mixture = {"alpha": kernel.alpha} if profile == "rational" else {}
    return {"kernel": profile, "length": np.ones(width) * kernel.length_scale, **mixture}


def support_vectors(model: Any) -> Spec:
    """Read an SVM, with Platt's probabilities where it has them, else its decision function."""
    points = floats(model.support_vectors_)
    spec: Spec = {"family": "support-vectors", "points": points, "kernel": _svm_kernel(model)}
    n_classes = len(getattr(model, "classes_", ()))
    coupled = len(model._probA) > 0
    if n_classes <= 2 and not coupled:
        margin = {"weights": floats(model.dual_coef_), "bias": floats(model.intercept_)}
        return {**spec, **margin, "output": "margins", "link": "margin"}
    spec |= {
        "weights": _pair_weights(model),
        "bias": floats(model._intercept_),
        "classes": n_classes,
    }
    if coupled:
        platt = floats([model._probA, model._probB])
        return {**spec, "output": "coupled", "platt": platt, "link": "shares"}
    if model.decision_function_shape != "ovr":
        unsupported("an SVM with decision_function_shape='ovo' and no probabilities")
    return {**spec, "output": "votes", "link": "margin"}


def _pair_weights(model: Any) -> np.ndarray:
    """A row of weights for each pair of classes, from libsvm's weights for each vector."""
    classes = range(len(model.classes_))
    owner, dual = np.repeat(classes, model.n_support_), floats(model._dual_coef_)
    pairs = combinations(classes, 2)
    return np.array([(owner == i) * dual[j - 1] + (owner == j) * dual[i] for i, j in pairs])


def _svm_kernel(model: Any) -> Spec:
    if model.kernel == "rbf":
        length = (2 * model._gamma) ** -0.5
        return {"kernel": "rbf", "length": np.full(model.n_features_in_, length)}
    dot = {"kernel": "dot", "gain": model._gamma, "offset": model.coef0}
    kernels: dict[str, Spec] = {
        "linear": {"kernel": "dot", "gain": 1.0, "offset": 0.0},
        "poly": {"kernel": "power", "base": dot, "exponent": model.degree},
        "sigmoid": {"kernel": "tanh", "base": dot},
    }
    if model.kernel not in kernels:
        unsupported("an SVM with a custom kernel", "use linear, poly, rbf or sigmoid")
    return kernels[model.kernel]
