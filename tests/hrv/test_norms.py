from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.accuracy.norms import fitted_rows, measured_people, tails
from hrvscreen.errors import InputError
from hrvscreen.hrv.norms import Norms, default_norms

TABLE = """sex,age_min,age_max,rmssd_mean,rmssd_sd,sdnn_mean,sdnn_sd
f,20,40,40.5,20,50,20
f,41,79,20,10,30,12
m,20,79,30,15,40,16
"""


def test_the_distribution_has_the_tables_mean_and_sd():
    z = np.linspace(-8, 8, 2001)
    weights = np.exp(-(z**2) / 2)
    values = np.array([default_norms().value_at("sdnn", each, 59.5, "f") for each in z])
    mean = np.average(values, weights=weights)
    sd = np.sqrt(np.average((values - mean) ** 2, weights=weights))
    assert (mean, sd) == pytest.approx((30.6, 12.4))


def test_ages_between_bands_are_interpolated_and_those_outside_take_the_nearest():
    norms = default_norms()

    def median(age):
        return norms.value_at("rmssd", 0, age, "m")

    assert median(44.5) == pytest.approx(np.sqrt(median(39.5) * median(49.5)))
    assert (median(18), median(95)) == (median(21), median(69.5))
    assert [norms.covers(age) for age in (17.9, 18, 74.9, 75)] == [False, True, True, False]


@given(st.floats(-4, 4), st.floats(0, 120), st.sampled_from("fm"))
def test_z_undoes_value_at(z, age, sex):
    value = default_norms().value_at("sdnn", z, age, sex)
    assert default_norms().z("sdnn", value, age, sex) == pytest.approx(z, abs=1e-9)


def test_percentiles_run_from_0_to_100():
    norms = default_norms()
    high = norms.value_at("sdnn", 1.645, 50, "f")
    assert norms.percentile("sdnn", high, 50, "f") == pytest.approx(95, abs=0.01)
    assert norms.percentile("sdnn", 0, 50, "f") == pytest.approx(0)


def test_the_shipped_table_is_the_transcription_with_the_fitted_young_rows(public_data):
    lines = (public_data / "norms/voss2015_sdnn_rmssd.csv").read_text().splitlines()
    lines = [line for line in lines if ",25,34," not in line]
    text = "\n".join(lines + fitted_rows(measured_people(tuned=True)))
    fitted = Norms.from_csv(text)
    for age, name, z, sex in product(range(20, 75, 5), ("sdnn", "rmssd"), (-1, 1), "fm"):
        # A small change to the gate moves the fitted rows a little, and the others not at all.
        expected = pytest.approx(fitted.value_at(name, z, age, sex), rel=0.02 if age < 40 else 1e-9)
        assert default_norms().value_at(name, z, age, sex) == expected


def test_few_other_healthy_people_lie_in_either_tail(public_data):
    people = measured_people(tuned=False)
    for name in ("sdnn", "rmssd"):
        under, above = tails(default_norms(), people, name)
        assert 0.02 < under < 0.1
        assert 0.02 < above < 0.08


def test_the_norms_say_whose_they_are():
    assert "Germany" in default_norms().whose.message
    assert "clinic's own" in Norms.from_csv(TABLE).whose.message


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + TABLE.upper().replace("\n", "\r\n"),
        TABLE.replace(",", ";").replace(".", ","),
        "Our clinic, 2024\n\n" + TABLE.replace(",", "\t") + "\t\t\n\n",
        TABLE.replace("f,", '"Female", ').replace("\n", ",\n"),
        "\n".join(TABLE.splitlines()[i] for i in (0, 3, 2, 1)),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(text):
    assert Norms.from_csv(text) == Norms.from_csv(TABLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        (TABLE.splitlines()[0], "empty"),
        (TABLE.replace("sdnn_sd", "sd"), "lacks sdnn_sd"),
        (TABLE.replace("m,20", "x,20"), "line 4 .* unknown sex"),
        (TABLE.replace("m,20,79", "f,80,89"), "no row for sex m"),
        (TABLE.replace("f,41", "f,30"), "overlap"),
        (TABLE.replace("40.5", "nan"), "line 2 .* rmssd_mean"),
        (TABLE.replace("40.5", "0.04"), "line 2 .* rmssd_mean"),
        (TABLE.replace("40.5", "40,5"), "too many values"),
        (TABLE.replace(",16", ",0"), "sdnn_sd"),
        (TABLE.replace(",16", ""), "sdnn_sd"),
        (TABLE + "\n" * 200_000, "too large"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_table_is_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        Norms.from_csv(text)


@given(st.integers(0, len(TABLE)), st.text(max_size=5))
def test_a_damaged_table_is_refused_or_usable(at, junk):
    try:
        norms = Norms.from_csv(TABLE[:at] + junk + TABLE[at + 1 :])
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(norms.z("sdnn", 30, 50, "f"))


def test_a_feature_without_norms_is_named():
    with pytest.raises(InputError, match="lack sd1"):
        default_norms().z("sd1", 20, 50, "f")
