import numpy as np
import pytest

from benchmarks.accuracy.reference_results import against_kubios, against_toolbox


def test_kubios(public_data):
    pairs = against_kubios()
    close = ["mean_rr", "sdnn", "rmssd", "pnn50", "sd1", "sd2", "apen", "sampen"]
    close += [name for name in pairs if "Kubios's boxes" in name]
    tolerances = dict.fromkeys(close, 0.01) | dict.fromkeys(["lf_power", "hf_power"], 0.05)
    for name, tolerance in tolerances.items():
        ours, theirs = pairs[name]
        assert ours == pytest.approx(theirs, rel=tolerance), name


def test_the_physionet_toolbox(public_data):
    errors = against_toolbox(every=8)
    for name in ("mean_rr", "sdnn", "rmssd", "sd1", "sd2", "sampen with its r"):
        assert len(errors[name]) > 40
        assert np.quantile(np.abs(errors[name]), 0.8) < 0.01, name
