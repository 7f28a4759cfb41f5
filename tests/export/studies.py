"""Simulated tables, and the commands as a user runs them."""

import contextlib
import io
import json
from dataclasses import dataclass

import numpy as np

from hrvscreen.cli.main import main as device_main
from hrvscreen.exports.tables import write_csv
from hrvscreen_export.cli.main import main as export_main

FEATURES = ("sdnn", "rmssd", "mean_hr")


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: 1 / 0)

    def refused(self, message):
        assert (self.status, self.err.count("\n")) == (2, 1), self.err
        assert message in self.err


def _run(main, words):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
    ):
        status = main([str(word) for word in words])
    return Ran(status, out.getvalue(), err.getvalue())


def export(*words):
    return _run(export_main, words)


def device(*words):
    return _run(device_main, words)


def people(count=40, classes=2, effect=0.6, seed=0):
    """Columns by name. HRV falls with each class; age, sex and BMI are unrelated to it."""
    rng = np.random.default_rng(seed)
    label = np.arange(count) % classes
    return {
        "id": [f"P{seed}-{i}" for i in range(count)],
        "label": label,
        "sdnn": 42 * np.exp(rng.normal(-effect * label, 0.25)),
        "rmssd": 28 * np.exp(rng.normal(-effect * label, 0.3)),
        "mean_hr": rng.normal(72, 8, count),
        "age": rng.integers(40, 70, count),
        "sex": rng.choice(["f", "m"], count),
        "bmi": rng.normal(26, 3, count),
    }


def write(path, columns):
    cells = [np.asarray(values, object).tolist() for values in columns.values()]
    write_csv(path, list(columns), zip(*cells, strict=True))
    return path


def train(folder, columns, *flags, features=FEATURES, learner="logistic"):
    """A quick study. The bundle is `folder/model`."""
    table = write(folder / "table.csv", columns) if isinstance(columns, dict) else columns
    return export(
        "train", table, "--label", "label", "--features", ",".join(features), "--learner", learner,
        "--folds", 3, "--repeats", 1, "--out", folder / "model", "--json", *flags,
    )  # fmt: skip


def predict(bundle, **values):
    return device("predict", "--model", bundle, *(f"{k}={v}" for k, v in values.items()), "--json")
