"""What `analyze` and its like say of a file, a doubtful glucose, and the model that ran."""

import numpy as np
import pytest

import hrvscreen
from hrvscreen.inference.bundle import encode_bundle
from tests.export.studies import device
from tests.formats.samples import save
from tests.inference.bundles import logistic

RR_MS = np.round(850 + 25 * np.sin(1.3 * np.arange(400)))
NOISE = np.random.default_rng(0).normal(512, 30, 40_000)
PERSON = ("--age", 55, "--sex", "m")


def column(name, values):
    return f"{name}\n" + "".join(f"{value:.0f}\n" for value in values)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (column("ecg", NOISE * 0), ["analyze", "--fs", 125, *PERSON]),
        (column("ecg", NOISE), ["analyze", "--fs", 125, *PERSON]),
        (column("ecg", NOISE), ["long", "--fs", 125, *PERSON]),
        (
            column("ecg", NOISE),
            ["reflex", "--fs", 125, "--test", "valsalva", "--start", 60, "--age", 55],
        ),
        (column("rr", np.tile(RR_MS, 3) / 2.5), ["analyze", *PERSON]),
    ],
    ids=["flat", "noise", "long", "reflex", "fast"],
)
def test_a_refused_file_is_not_blamed_on_electrodes(tmp_path, text, words):
    ran = device(*words, save(tmp_path, text), "--json")
    assert ran.status == 3 and "electrode" not in (ran.out + ran.err).lower()


def test_lost_rows_are_named(tmp_path):
    rr_ms = np.where(np.arange(400) % 6 == 3, 0, RR_MS)
    rr_ms[100:130] = 0
    rows = zip(np.cumsum(RR_MS)[rr_ms > 0] / 1000, rr_ms[rr_ms > 0], strict=True)
    path = save(tmp_path, "time,rr\n" + "".join(f"{s:.3f},{rr:.0f}\n" for s, rr in rows))
    assert "rows were lost" in hrvscreen.analyze(path)["reasons"][0]["message"]


def test_python_doubts_a_glucose_as_the_command_does():
    with pytest.warns(UserWarning, match=r"11\.1mmol/L"):
        hrvscreen.analyze(RR_MS, age=55, sex="m", glucose=11.1)
    with pytest.raises(hrvscreen.InputError, match=r"5\.5mmol/L"):
        hrvscreen.analyze(RR_MS, age=55, sex="m", glucose=5.5)
    in_mmol, in_mg = (hrvscreen.analyze(RR_MS, age=55, glucose=g) for g in ("11.1mmol/L", 200))
    assert in_mmol == in_mg


@pytest.mark.parametrize("command", ["predict", "analyze"])
def test_the_default_model_is_named_when_another_is_in_use(tmp_path, command):
    given = {
        "predict": ["sdnn=31", "rmssd=20", "age=55", "sex=m"],
        "analyze": [save(tmp_path, column("rr", RR_MS)), *PERSON],
    }
    words = [command, *given[command], "--data-dir", tmp_path / "data"]
    assert "Model t2dm-gpc" in (said := device(*words).out) and "--model" not in said
    (tmp_path / "bundle").write_bytes(encode_bundle(content := logistic()))
    install = "models", "install", tmp_path / "bundle", "--use", "--data-dir", tmp_path / "data"
    assert device(*install).status == 0
    said = " ".join(device(*words).out.split())
    assert "Model t2dm-gpc" in said and f"--model {content['name']}" in said
    assert "--model" not in device(*words, "--model", content["name"]).out
