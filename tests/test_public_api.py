"""`import hrvscreen`, as a researcher in a notebook uses it."""

import doctest
import json
import re
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

import hrvscreen
from hrvscreen.cli.main import main
from hrvscreen.ecg.simulation.reflexes import SimulatedPerson
from hrvscreen.ecg.simulation.synthesis import to_counts
from tests.support.daemon_rig import Rig


@pytest.fixture(scope="module")
def counts():
    return to_counts(SimulatedPerson("healthy", 500).read(310 * 500))


@pytest.fixture
def ecg_csv(counts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ecg.csv").write_text("ecg\n" + "\n".join(map(str, counts.astype(int).tolist())))
    return "ecg.csv"


def test_a_file_an_array_and_the_command_agree(ecg_csv, counts, capsys):
    main(["analyze", ecg_csv, "--fs", "500", "--age", "55", "--sex", "f", "--bmi", "27", "--json"])
    about = {"fs_hz": 500, "age": np.int64(55), "sex": "f", "bmi": 27}
    of_file = hrvscreen.analyze(ecg_csv, **about)
    assert of_file == json.loads(capsys.readouterr().out)
    assert hrvscreen.analyze(counts[:, None], **about)["features"] == of_file["features"]


@pytest.mark.parametrize("name", hrvscreen.__all__)
def test_the_examples_in_the_docstrings_run(name, tmp_path, monkeypatch):
    thing, runner = getattr(hrvscreen, name), doctest.DocTestRunner()
    monkeypatch.setenv("HRVSCREEN_DATA_DIR", str(tmp_path / "data"))
    with Rig(tmp_path, board=False, host={}) if name == "Client" else nullcontext():
        for examples in doctest.DocTestFinder().find(thing):
            runner.run(examples)
    assert runner.failures == 0
    assert runner.tries


def test_the_examples_in_the_manual_run(ecg_csv):
    page = (Path(__file__).parents[1] / "docs/architecture.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", page, re.S)
    assert len(examples) == 2
    for example in examples:
        exec(example, names := {})
        assert names["result"]["status"] == "ok"


def test_what_is_not_one_lead_or_intervals_is_refused(counts):
    for array, cure in (
        (counts, "fs_hz"),
        (np.ones((2, 9)), "one row"),
        ([], "one row"),
        (None, "one row"),
    ):
        with pytest.raises(hrvscreen.InputError, match=cure):
            hrvscreen.analyze(array)
    with pytest.raises(hrvscreen.InputError, match="past the end"):
        hrvscreen.analyze(counts, fs_hz=500, start_s=600)


def test_every_stable_name_is_there_and_costs_nothing_until_used():
    assert all(getattr(hrvscreen, name).__name__ == name for name in hrvscreen.__all__)
    code = "import sys, hrvscreen as h; print([m for m in sys.modules if 'hrvscreen.' in m])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
