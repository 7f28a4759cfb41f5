"""Bundles made by hand, so that the device's tests need no training library."""

import json

import numpy as np

from hrvscreen.inference.bundle import encode_bundle
from hrvscreen.inference.bundle_section import pack_array
from hrvscreen.inference.library import SHIPPED_DIR, model_from_bytes


def an_input(name, **changes):
    fields = {"column": name, "measured": True, "required": True, "referenced": False}
    return {"name": name, **fields, "trained": {"low": 20, "high": 60}, **changes}


def logistic(**changes):
    """Its score is expit((40 - sdnn) / 10); `rmssd` has no weight, and may be missing."""
    content = json.loads((SHIPPED_DIR / "t2dm-gpc/bundle.json").read_text())["content"]
    rows = np.array([[10.0, 20], [40, 30], [55, np.nan], [90, 60]])
    score = 1 / (1 + np.exp((rows[:, 0] - 40) / 10))
    return content | {
        "name": "clinic",
        "inputs": [an_input("sdnn"), an_input("rmssd", required=False)],
        "bands": {"lower_below": 0.25, "higher_above": 0.75},
        "estimator": {
            "steps": [{"step": "impute", "values": pack_array([40.0, 30.0])}],
            "family": "linear",
            "link": "softmax",
            "weights": pack_array([[-0.1, 0.0]]),
            "bias": pack_array([4.0]),
        },
        "test_vectors": {
            "inputs": pack_array(rows),
            "outputs": pack_array(np.column_stack([1 - score, score])),
            "tolerance": 1e-6,
        },
        **changes,
    }


def trees(left, right, roots=(0,)):
    """Nodes whose `left` is None are leaves."""
    count = len(left)
    return {
        "steps": [],
        "family": "trees",
        "link": "softmax",
        "roots": pack_array(list(roots)),
        "columns": pack_array([-1 if child is None else 0 for child in left]),
        "left": pack_array([child or 0 for child in left]),
        "right": pack_array([child or 0 for child in right]),
        "borders": pack_array(np.full(count, 1e9)),
        "missing_left": pack_array(np.zeros(count, int)),
        "values": pack_array(np.zeros((count, 1))),
        "bias": pack_array([0.0]),
        "single_precision": True,
    }


def loaded(content):
    return model_from_bytes(encode_bundle(content))
