import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import FEATURES, Options
from hrvscreen.hrv.features import compute_features
from hrvscreen.hrv.series import NNSeries
from hrvscreen.inference.consistency import check_consistent
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.shipped import DEFAULT_MODEL


@pytest.mark.parametrize(
    "values",
    [{"sdnn": 0, "rmssd": 90}, {"sdnn": "20", "rmssd": "50"}, {"mean_rr": 800, "mean_hr": 110},
     {"mean_rr": 800, "mean_hr": 60}, {"sd1": 40, "rmssd": 20}, {"sd1": 10, "rmssd": 40},
     {"sd2": 90, "sdnn": 30}, {"sd1": 10, "sd2": 20, "sdnn": 60}, {"pnn50": 60, "rmssd": 15},
     {"sd1": 20, "sd2": 40, "sd1_sd2": 2.0}, {"lf_nu": 70, "hf_nu": 70}, {"lf_nu": 20, "lf_hf": 3},
     {"lf_power": 900, "hf_power": 300, "lf_hf": 0.33}, {"lf_power": 900, "total_power": 400},
     {"lf_power": 400, "hf_power": 400, "total_power": 500}, {"hf_power": 300, "hf_log": 2.48},
     {"lf_percent": 70, "hf_percent": 60}, {"sdnn": 5, "total_power": 3000},
     {"sdnn": 10, "mean_hr": 70, "sd_hr": 20}, {"nn50": 0, "pnn50": 20},
     {"age": 40, "diabetes_years": 45}],
    ids=lambda values: "-".join(values),
)  # fmt: skip
def test_values_that_cannot_occur_together_are_named(values):
    with pytest.raises(InputError, match="cannot occur together") as refusal:
        check_consistent(values)
    assert all(name in str(refusal.value) for name in values)


def test_a_prediction_makes_the_check_and_allows_for_rounding():
    model, person = ModelLibrary().load(DEFAULT_MODEL), {"age": 55, "sex": "m"}
    assert model.predict({**person, "sdnn": 1, "rmssd": 3}).band == "higher"
    with pytest.raises(InputError, match=r"rmssd 3\.1 cannot occur together with sdnn 1\.1"):
        model.predict({**person, "sdnn": 1.1, "rmssd": 3.1})


@given(
    seed=st.integers(0, 10**6),
    mean_ms=st.floats(450, 1500),
    spread=st.sampled_from([0, 0.001, 0.02, 0.08]),
    memory=st.floats(-0.99, 0.99),
    detrend=st.sampled_from([None, 500]),
)
def test_one_recordings_features_pass_exact_or_rounded(seed, mean_ms, spread, memory, detrend):
    noise = np.random.default_rng(seed).normal(size=300)
    wave = np.convolve(noise, memory ** np.arange(100))[:300]
    rr_ms = mean_ms * (1 + spread * wave / wave.std())
    features = compute_features(NNSeries.from_rr(rr_ms), Options(detrend))
    known = {name: value for name, value in features.items() if value is not None}
    check_consistent(known)
    check_consistent({name: FEATURES[name].format(value) for name, value in known.items()})
    check_consistent({name: f"{value:.0f}" for name, value in known.items()})
