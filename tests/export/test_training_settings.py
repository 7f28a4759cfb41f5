"""Settings from a model's training that its scores or bands must still honour once converted."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import FixedThresholdClassifier, TunedThresholdClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from xgboost import XGBClassifier

from hrvscreen.inference.library import ModelLibrary
from hrvscreen_export.sources.tflite import _written
from hrvscreen_export.training.cnn import Cnn
from tests.export.studies import export, people, write
from tests.export.test_convert import saved

COLUMNS = people(200, effect=0.3)
FRAME, LABELS = pd.DataFrame({name: COLUMNS[name] for name in ("sdnn", "rmssd")}), COLUMNS["label"]


def convert(path, *flags):
    return export("convert", path, "--out", path.with_name("model"), "--json", *flags)


def scores(folder, frame):
    return ModelLibrary().load(folder / "model").outputs(frame.to_dict("records"))[:, 1]


@pytest.mark.parametrize("marker", [0, -999])
def test_xgboosts_missing_value_is_declared_or_kept(tmp_path, marker):
    frame = FRAME.assign(visits=np.where(np.arange(200) % 6 < 3 * LABELS + 1, marker, 1.0))
    model = XGBClassifier(n_estimators=10, max_depth=2, missing=marker, n_jobs=1).fit(frame, LABELS)
    model.save_model(path := tmp_path / "m.json")
    assert any("--missing" in note for note in convert(path).json["notes"])
    assert convert(path, f"--missing={marker}").status == 0
    assert scores(tmp_path, frame) == pytest.approx(model.predict_proba(frame)[:, 1], abs=1e-5)
    assert convert(saved(tmp_path, model)).status == 0
    assert scores(tmp_path, frame) == pytest.approx(model.predict_proba(frame)[:, 1], abs=1e-5)


@pytest.mark.parametrize(("marker", "status"), [(0, 2), (np.nan, 0)])
def test_the_table_shows_an_undeclared_zero(tmp_path, marker, status):
    frame = FRAME.assign(smokes=(np.arange(200) % 6 < 3 * LABELS + 1).astype(float))
    model = XGBClassifier(n_estimators=10, max_depth=2, missing=marker, n_jobs=1).fit(frame, LABELS)
    model.save_model(path := tmp_path / "m.json")
    assert convert(path, "--table", write(tmp_path / "t.csv", dict(frame))).status == status


@pytest.mark.parametrize(
    "wrap",
    [
        lambda model: TunedThresholdClassifierCV(model, scoring="f1", cv=3, thresholds=20),
        lambda model: FixedThresholdClassifier(model, threshold=0.1),
        lambda model: FixedThresholdClassifier(model, threshold=0.9, pos_label=0),
    ],
)
def test_nobody_over_the_threshold_is_in_the_lower_band(tmp_path, wrap):
    model = wrap(make_pipeline(StandardScaler(), LogisticRegression())).fit(FRAME, LABELS)
    assert convert(saved(tmp_path, model)).status == 0
    found = scores(tmp_path, FRAME)
    assert found == pytest.approx(model.predict_proba(FRAME)[:, 1])
    lower_below = ModelLibrary().load(tmp_path / "model").describe()["bands"]["lower_below"]
    assert found[model.predict(FRAME) == 1].min() >= lower_below >= 0.099


def test_a_network_without_its_scaler_is_told_to_take_it_in(tmp_path):
    network = Cnn(filters=4).fit(StandardScaler().fit_transform(FRAME), LABELS)
    (path := tmp_path / "m.tflite").write_bytes(_written(network))
    ran = convert(path, "--features", "sdnn,rmssd")
    ran.refused("Normalization")
    assert "Pipeline" not in ran.err
