import subprocess
import sys

import numpy as np
import pytest

from benchmarks.support.simulated_manoeuvres import START_S, beats_of, body_with
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts

RR_MS = 800 + 40 * np.sin(np.arange(450) * 1.3) + 25 * np.sin(np.arange(450) * 0.2)
BEATS_S = np.cumsum(RR_MS) / 1000
KEYS = {"schema", "status", "reasons", "window", "quality", "features", "norms", "prediction"}


@pytest.fixture(scope="module")
def ecg_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "ecg.csv"
    np.savetxt(path, to_counts(ecg_from_beats(BEATS_S, 250)), "%d")
    return path


def rr_file(folder, rr_ms):
    np.savetxt(folder / "rr.txt", rr_ms, "%.1f")
    return folder / "rr.txt"


def test_analyze_takes_the_last_five_minutes(hrvscreen, ecg_file):
    run = hrvscreen("analyze", ecg_file, "--fs", 250, "--age", 55, "--sex", "m", "--json")
    result = run.json
    assert (run.status, result["status"]) == (0, "ok")
    assert set(result) >= KEYS
    assert result["window"]["start_s"] == pytest.approx(BEATS_S[-1] + 1 - 300, abs=0.01)
    assert result["features"]["sdnn"] == pytest.approx(RR_MS[-373:].std(ddof=1), rel=0.01)
    assert "43 people" in result["prediction"]["evidence"]


def test_analyze_prints_text_and_writes_a_report(hrvscreen, ecg_file, tmp_path):
    report = tmp_path / "report.pdf"
    run = hrvscreen("analyze", ecg_file, "--fs=250", "--age=55", "--sex=m", "--report", report)
    assert "Percentile" in run.out
    assert "HbA1c" in run.out
    assert report.read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "window"), [(["--whole"], (0, 360)), (["--start", 20], (20, 300))]
)
def test_analyze_other_windows(hrvscreen, tmp_path, words, window):
    result = hrvscreen("analyze", rr_file(tmp_path, RR_MS), *words, "--json").json
    assert tuple(result["window"].values()) == pytest.approx(window, abs=0.5)


def test_a_refusal_keeps_every_key(hrvscreen, tmp_path):
    run = hrvscreen("analyze", rr_file(tmp_path, RR_MS[:100]), "--json")
    assert (run.status, run.json["reasons"][0]["code"]) == (3, "too_short")
    assert set(run.json) >= KEYS
    assert run.json["features"] is run.json["prediction"] is None


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ([], "--fs"),
        (["--fs", "nan"], "not a number"),
        (["--fs", 250, "--start", 900], "past the end"),
        (["--fs", 250, "--age", 400], "age"),
        (["--fs", 250, "--model", "absent"], "absent"),
        (["--fs", 250, "--whole", "--start", 1], "--whole"),
    ],
)
def test_bad_usage_gets_one_line(hrvscreen, ecg_file, words, named):
    run = hrvscreen("analyze", ecg_file, *words)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert named in run.err


@pytest.mark.parametrize("command", ["analyze", "reflex --test standing --age 40"])
def test_the_report_never_replaces_the_recording(hrvscreen, tmp_path, command):
    path = rr_file(tmp_path, RR_MS)
    before = path.read_bytes()
    assert hrvscreen(*command.split(), path, "--report", path).status == 2
    assert path.read_bytes() == before


def test_beats_do_not_depend_on_the_chunk(hrvscreen, ecg_file):
    out = hrvscreen("beats", ecg_file, "--fs", 250).out
    assert np.array(out.split(), float) == pytest.approx(BEATS_S, abs=0.003)
    assert hrvscreen("beats", ecg_file, "--fs", 250, "--chunk-ms", 333).out == out


def test_reflex_from_intervals(hrvscreen, tmp_path):
    path = rr_file(tmp_path, np.diff(beats_of(body_with(1.15), "valsalva"), prepend=0) * 1000)
    words = ("reflex", path, "--test", "valsalva", "--age", 40, "--start")
    run = hrvscreen(*words, START_S, "--json")
    assert (run.status, run.json["grade"]) == (0, "abnormal")
    assert run.json["measures"]["valsalva_ratio"] == pytest.approx(1.15, abs=0.01)
    late = hrvscreen(*words, 85)
    assert (late.status, "too_short" in late.out) == (3, True)


def test_reflex_heeds_a_beta_blocker_and_a_pacemaker(hrvscreen, tmp_path):
    words = ("reflex", rr_file(tmp_path, np.full(80, 800)), "--test=standing", "--age=40")
    blocked = hrvscreen(*words, "--beta-blocker", "--json").json
    assert blocked["grade"] == "abnormal"
    assert "beta_blocker" in [note["code"] for note in blocked["notes"]]
    paced = hrvscreen(*words, "--pacemaker", "--json")
    assert (paced.status, paced.json["grade"]) == (3, None)
    assert paced.json["reasons"][0]["code"] == "paced"


@pytest.mark.parametrize(
    ("words", "known"),
    [
        (["arduino/ad8232_rest_500hz.csv", "--fs", 500], (869, 48.3, 39.3)),
        (["rest_1000hz/rest01"], (774.6, 104.2, 67.4)),
    ],
)
def test_known_answers(hrvscreen, public_data, words, known):
    features = hrvscreen("analyze", public_data / words[0], *words[1:], "--json").json["features"]
    assert [features[n] for n in ("mean_rr", "sdnn", "rmssd")] == pytest.approx(known, rel=0.03)


@pytest.mark.parametrize("command", ["--help", "screen", "analyze"])
def test_starting_loads_no_numpy(command):
    program = (
        "import sys, atexit; atexit.register(lambda: print('numpy' in sys.modules));"
        f"from hrvscreen.cli.main import main; main([{command!r}, '--help'])"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()[-1]) == (0, "False")
