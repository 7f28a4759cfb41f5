import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from hrvscreen.cli import live_view
from hrvscreen.ecg.simulation.reflexes import PEOPLE
from tests.support.daemon_rig import Rig

ROOT = Path(__file__).parents[2]


def demo(*words, **popen):
    command = [sys.executable, "-m", "hrvscreen", "demo", "--speed", "400", *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **popen)


@pytest.mark.parametrize("name", ["arduino/ad8232_rest_500hz.csv", "rest_1000hz/rest01"])
def test_screen_gives_what_analyze_gives(hrvscreen, public_data, tmp_path, name):
    fs_hz = 500 if name.endswith("csv") else 1000
    path, person = public_data / name, ("--age", 40, "--sex", "m", "--json")
    expected = hrvscreen("analyze", path, "--fs", fs_hz, "--start", 0, *person).json
    with Rig(tmp_path, file=path, fs_hz=fs_hz, speed=400) as rig:
        rig.client()
        run = hrvscreen("screen", "--patient", "7", "--data-dir", rig.data_dir, *person)
    assert (run.status, run.json["origin"]) == (0, "replay")
    assert run.json["features"] == pytest.approx(expected["features"], rel=1e-6)
    assert run.json["prediction"]["score"] == pytest.approx(expected["prediction"]["score"])


@pytest.mark.parametrize(("person", "stage"), [("healthy", "none"), ("neuropathy", "severe")])
def test_reflex_responses_survive_board_and_daemon(person, stage):
    result = json.loads(demo("--protocol", "reflex", "--person", person, "--json").stdout)
    measures = {k: v for test in result["tests"][:3] for k, v in test["measures"].items()}
    for name in ("ei_ratio", "ratio_30_15", "valsalva_ratio"):
        assert measures[name] == pytest.approx(getattr(PEOPLE[person], name), abs=0.01)
    assert result["stage"]["stage"] == stage


def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    env = {"PYTHONPATH": str(tmp_path / "site"), "PATH": os.environ["PATH"], "HOME": str(tmp_path)}
    done = demo(cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stderr
    assert "SIMULATED" in done.stdout
    assert "43 people" in done.stdout
    where = [sys.executable, "-m", "hrvscreen", "models", "list", "--json"]
    listed = json.loads(subprocess.check_output(where, cwd=tmp_path, env=env))
    assert all(model["path"].startswith(str(tmp_path / "site")) for model in listed)
    assert not (tmp_path / ".local").exists()


@pytest.mark.parametrize(
    ("actions", "typed", "expected"),
    [
        (["answer", "skip"], [""], {"action": "answer", "contraindicated": True}),
        (["answer", "skip"], ["No"], {"action": "answer", "contraindicated": False}),
        (["cuff"], ["high", "120 / 80"], {"action": "cuff", "systolic": 120, "diastolic": 80}),
        (["cuff"], [""], {"action": "no-cuff"}),
        (["next", "repeat"], ["repeat"], {"action": "repeat"}),
        (["begin", "skip"], [""], {"action": "begin"}),
    ],
)
def test_reflex_steps_at_a_keyboard(monkeypatch, actions, typed, expected):
    monkeypatch.setattr("builtins.input", iter(typed).__next__)
    assert live_view.at_keyboard({"actions": actions, "outcome": None}) == expected
