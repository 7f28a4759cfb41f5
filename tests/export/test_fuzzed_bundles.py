"""Real bundles of each family, with one part changed and the checksum made good again."""

import base64
import copy
import random

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from hrvscreen.errors import InputError
from hrvscreen.inference.bundle import encode_bundle
from hrvscreen.inference.bundle_section import pack_array
from hrvscreen.inference.library import model_from_bytes
from hrvscreen_export.bundling.content import ModelMetadata
from hrvscreen_export.bundling.converted import converted_content
from hrvscreen_export.bundling.trained import trained_content
from hrvscreen_export.cohort.columns import InputColumn
from hrvscreen_export.training.fitting import fit
from hrvscreen_export.training.method import Method
from hrvscreen_export.training.sample import Sample
from tests.export.studies import FEATURES, people

ODD = [
    None,
    True,
    -1,
    0,
    1,
    2,
    33,
    0.5,
    1e299,
    -1e299,
    10**400,
    "",
    "sum",
    "margin",
    "votes",
    [],
    {},
    [[]],
    [{}],
]
ODD += [pack_array(a) for a in ([0], [-1], [0.0], [np.nan], [[1e308] * 3], np.zeros((3, 3)))]


def content_of(learner, **params):
    columns = people(18, classes=3)
    sample = Sample(
        np.column_stack([columns[n] for n in FEATURES]), columns["label"], np.arange(18), 3
    )
    fitted = fit(Method(learner, params, priors=True), sample)
    return trained_content(
        fitted, sample, [InputColumn(n) for n in FEATURES], "abc", ModelMetadata("fuzzed")
    )


def places(node):
    """Every container, with each of its keys."""
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def scrambled(text, rng, count):
    data = bytearray(base64.b64decode(text))
    for _ in range(count):
        data[rng.randrange(len(data))] = rng.choice([0, 1, 0x7F, 0xFF, rng.randrange(256)])
    return base64.b64encode(data).decode()


def mutated(content, rng):
    content = copy.deepcopy(content)
    node, key = rng.choice(list(places(rng.choice([content, content["estimator"]]))))
    if key == "base64":
        node[key] = scrambled(node[key], rng, rng.choice([1, 20]))
    elif rng.random() < 0.15:
        del node[key]
    else:
        node[key] = rng.choice(ODD)
    return content


def is_refused(content):
    """Anything but a sound prediction or an InputError of one line fails the test."""
    try:
        model = model_from_bytes(encode_bundle(content))
        model.describe()
        assert np.isfinite(
            model.predict({"sdnn": 30, "rmssd": 20, "mean_hr": 70, "sex": "f"}).score
        )
    except InputError as error:
        assert str(error).isprintable()
        return True
    return False


@pytest.mark.parametrize(
    ("learner", "params"),
    [("gpc-poly", {}), ("gpc-rbf", {}), ("qda", {}), ("logistic", {}), ("knn", {}), ("svm", {}),
     ("random-forest", {"n_estimators": 3}), ("catboost", {"iterations": 3})],
)  # fmt: skip
def test_a_changed_bundle_gives_a_model_or_one_line(learner, params):
    content, rng = content_of(learner, **params), random.Random(0)
    assert not is_refused(content)
    assert sum(is_refused(mutated(content, rng)) for _ in range(150)) > 90


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_changed_perceptron_with_a_category_gives_a_model_or_one_line():
    columns = people(18)
    x = pd.DataFrame({name: columns[name] for name in ("sdnn", "sex")})
    parts = make_column_transformer((StandardScaler(), ["sdnn"]), (OneHotEncoder(), ["sex"]))
    model = make_pipeline(parts, MLPClassifier(3, max_iter=5, random_state=0))
    content, _ = converted_content(
        model.fit(x, columns["label"]), (), ModelMetadata("a"), None, {}, []
    )
    rng = random.Random(0)
    assert not is_refused(content)
    assert sum(is_refused(mutated(content, rng)) for _ in range(150)) > 90


def test_a_scrambled_network_cannot_take_the_device_down():
    content, rng = content_of("cnn", filters=1, steps=5), random.Random(0)
    network = content["estimator"]["tflite"]
    for _ in range(4):
        content["estimator"]["tflite"] = scrambled(network, rng, 40)
        assert is_refused(content)
