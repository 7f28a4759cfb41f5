import json
import math

import pytest

from hrvscreen.errors import InputError
from hrvscreen.hrv.norms import Norms, default_norms
from hrvscreen.inference.bundle_section import pack_array
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.shipped import DEFAULT_MODEL
from tests.inference.bundles import an_input, loaded, logistic

PERSON = {"sdnn": 31, "rmssd": 20, "age": 55, "sex": "m"}


@pytest.fixture(scope="module")
def default():
    return ModelLibrary().load(DEFAULT_MODEL)


def codes(prediction):
    return [flag.code for flag in prediction.flags]


@pytest.mark.parametrize(("sdnn", "band"), [(20, "higher"), (40, "uncertain"), (60, "lower")])
def test_score_and_band(sdnn, band):
    prediction = loaded(logistic()).predict({"sdnn": sdnn, "rmssd": 30, "unrelated": "x"})
    assert prediction.score == pytest.approx(1 / (1 + math.exp((sdnn - 40) / 10)))
    assert (prediction.band, codes(prediction)) == (band, [])
    assert json.loads(json.dumps(prediction.to_json(), allow_nan=False))["band"] == band


def test_only_values_far_outside_training_are_flagged():
    model = loaded(logistic())
    assert codes(model.predict({"sdnn": 65, "rmssd": 30})) == []
    (flag,) = model.predict({"sdnn": 150, "rmssd": 30}).flags
    assert (flag.code, flag.detail) == ("out_of_range", "sdnn")


def test_a_missing_optional_input_is_flagged_and_a_required_one_refused():
    model = loaded(logistic())
    assert codes(model.predict({"sdnn": 40, "rmssd": None})) == ["input_missing"]
    assert model.missing({"rmssd": 30, "sdnn": math.nan}) == ["sdnn"]
    with pytest.raises(InputError, match="needs sdnn"):
        model.predict({"rmssd": 30})


@pytest.mark.parametrize("values", [{}, {"sdnn": "NaN", "rmssd": "nan"}, {"sdnn": "-nan"}])
def test_no_score_from_nothing_though_every_input_is_optional(values):
    inputs = [an_input(name, required=False) for name in ("sdnn", "rmssd")]
    with pytest.raises(InputError, match="needs sdnn, rmssd"):
        loaded(logistic(inputs=inputs)).predict(values)


@pytest.mark.parametrize(
    "change",
    [{"sdnn": -1}, {"sdnn": 1e6}, {"sdnn": math.inf}, {"sdnn": "nan"}, {"sdnn": "high"},
     {"sdnn": True}, {"sdnn": [3]}, {"sdnn": 10**400}, {"sex": "x"}, {"sex": 0.5}, {"sex": None},
     {"age": 17.9}, {"age": 200}],
)  # fmt: skip
def test_impossible_values_give_no_score(default, change):
    with pytest.raises(InputError):
        default.predict(PERSON | change)


def test_the_default_judges_by_age_and_sex(default):
    def at_median(age, sex):
        values = {n: default_norms().value_at(n, 0, age, sex) for n in ("sdnn", "rmssd")}
        return default.predict({**values, "age": age, "sex": sex})

    assert at_median(30, "f").score == pytest.approx(at_median(70, "m").score)
    assert at_median(70, "m").band != "higher"
    assert default.predict(PERSON | {"age": 28}).score > default.predict(PERSON).score
    assert default.predict(PERSON | {"sdnn": 10, "rmssd": 5}).band == "higher"
    assert codes(default.predict(PERSON | {"age": 85})) == ["age_outside_norms"]
    in_seconds = PERSON | {"sdnn": 0.031, "rmssd": 0.02}
    assert codes(default.predict(in_seconds)) == ["out_of_range"]


def test_a_clinics_norms_move_the_score(default):
    header = "sex,age_min,age_max,rmssd_mean,rmssd_sd,sdnn_mean,sdnn_sd\n"
    livelier = Norms.from_csv(header + "f,18,90,60,20,80,25\nm,18,90,60,20,80,25")
    assert default.predict(PERSON, livelier).score > default.predict(PERSON).score + 0.1


@pytest.mark.parametrize("sdnn", [8, 31, 90])
def test_every_default_result_states_its_limits(default, sdnn):
    prediction = default.predict(PERSON | {"sdnn": sdnn, "rmssd": sdnn * 0.7})
    assert "Research model from 43 people" in prediction.evidence
    assert "does not rule diabetes out" in prediction.evidence
    assert "glucose or HbA1c" in prediction.to_json()["advice"]


def test_the_demonstration_says_so_everywhere():
    model = ModelLibrary().load("t2dm-poincare")
    prediction = model.predict({"sd1": 20, "sd2": 40})
    assert prediction.to_json()["demonstration"] and model.describe()["demonstration"]
    assert codes(prediction) == ["demonstration"]
    for text in map(prediction.to_json().get, ("title", "evidence", "advice")):
        assert "demonstration" in text.lower()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimator": logistic()["estimator"] | {"bias": pack_array([4.0001])}}, "test vectors"),
        ({"test_vectors": logistic()["test_vectors"] | {"tolerance": 0.5}}, "tolerance"),
        ({"definitions": {"version": 99, "correction": "none"}}, "definitions version 99"),
        ({"definitions": {"version": 1, "correction": "magic"}}, "correction"),
        ({"inputs": [an_input("sdnn"), an_input("future_index")]}, "cannot measure"),
        ({"inputs": [an_input("sdnn"), an_input("rmssd", measured=False)]}, "measured feature"),
        ({"inputs": [an_input("sdnn"), an_input("sdnn")]}, "repeat"),
        ({"classes": ["0", "1", "2"]}, "classes"),
        ({"positive": ["0", "1"]}, "positive"),
        ({"bands": {"lower_below": 0.8, "higher_above": 0.2}}, "higher_above"),
        ({"kind": "oracle"}, "does not know"),
    ],
)
def test_a_wrong_bundle_is_refused_though_its_checksum_holds(change, message):
    with pytest.raises(InputError, match=message):
        loaded(logistic(**change))
