"""A question or a protocol is added in one place, and is then everywhere."""

import csv
import json
import subprocess
import sys

import pytest

from hrvscreen.care.person import Person
from hrvscreen.care.questions import QUESTIONS, Question
from hrvscreen.cli.main import main
from hrvscreen.errors import InputError
from hrvscreen.screening.plan import Plan
from hrvscreen.screening.protocols import PROTOCOLS, Protocol
from tests.support.daemon_rig import Rig, refusal
from tests.support.staff import AtApp


def test_a_new_question_reaches_flags_socket_form_store_and_exports(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(QUESTIONS, "smoker", Question("smoker", "yes_no", "Do they smoke?"))
    (rr := tmp_path / "rr.txt").write_text("rr\n" + "800\n840\n870\n830\n" * 100)
    main(["analyze", str(rr), "--smoker", "--json"])
    assert json.loads(capsys.readouterr().out)["person"]["answers"] == {"smoker": True}

    with Rig(tmp_path, speed=1000, fs_hz=250, host={}) as rig:
        with AtApp(rig.data_dir) as staff:
            staff.tap("new")
            staff.enter_patient()
            assert "answer:smoker" in staff.sees("Do they smoke?")["targets"]
        assert refusal(rig.client(), "prepare", patient="1", smoker="a little") == "bad_request"
        assert rig.screen(smoker=True)["result"]["person"]["answers"] == {"smoker": True}

    for name, how in (("one", ["--format", "csv"]), ("all", ["--cohort", "--simulated"])):
        to = tmp_path / name
        assert not main(["records", "export", *how, f"--to={to}", f"--data-dir={rig.data_dir}"])
        (row,) = csv.DictReader(next(to.iterdir()).read_text().splitlines())
        assert row["smoker"] == "1"


def test_a_new_question_can_be_a_model_input():
    code = """
from hrvscreen.care import questions
questions.COVARIATES["waist"] = questions.QUESTIONS["waist"] = questions.Question(
    "waist", "number", "Waist", "cm", 40, 200, for_models=True)
from hrvscreen import Person
from hrvscreen.inference.inputs import Input
waist = Input.named("waist")
print(waist.measured, waist.unit, waist.number(Person.of(waist=90).model_inputs["waist"]))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True cm 90.0\n"


def test_a_new_protocol_records_for_its_own_time(tmp_path, monkeypatch):
    ten = Protocol("Ten minutes", "rest", "rest_session:RestSession", "model", 600, 1200)
    monkeypatch.setitem(PROTOCOLS, "ten", ten)
    with Rig(tmp_path, speed=1000, fs_hz=250, host={}) as rig:
        record = rig.screen(protocol="ten")["record"]
    assert (record["protocol"], record["kind"], record["duration_s"]) == ("ten", "rest", 600)


def test_an_unknown_protocol_is_an_error():
    with pytest.raises(InputError, match="no such protocol"):
        Plan("rest", Person())


@pytest.mark.parametrize(
    "answers",
    [
        {"age": 121},
        {"sex": ["f"]},
        {"pacemaker": 1},
        {"bmi": float("nan")},
        {"x": 1},
        {"bp": "80/120"},
        {"glucose": 5.5},
        {"symptoms": ["itch"]},
    ],
)
def test_an_impossible_answer_is_refused_by_name(answers):
    with pytest.raises(InputError, match=next(iter(answers))):
        Person.of(**answers)
