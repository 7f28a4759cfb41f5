"""Doubtful entries are queried, and never hold up an emergency."""

import json

import pytest

from hrvscreen.care.doubts import doubts
from hrvscreen.cli.main import main


@pytest.mark.parametrize(
    ("given", "queried"),
    [
        ({"bp": [70, 40]}, []),
        ({"bp": [300, 180]}, []),
        *(({"bp": bp}, ["bp"]) for bp in ([69, 40], [100, 39], [301, 100], [250, 181])),
        ({"age": 3, "height_cm": 95, "weight_kg": 14}, []),
        ({"age": 3, "height_cm": 165, "weight_kg": 60}, ["height_cm", "weight_kg"]),
        ({"age": 40, "height_cm": 64, "weight_kg": 165}, ["height_cm"]),
        ({"sex": "f", "age": 30, "pregnant": True}, []),
        ({"sex": "m", "age": 30, "pregnant": True}, ["pregnant"]),
        ({"sex": "f", "age": 0, "pregnant": True}, ["pregnant"]),
    ],
)
def test_what_is_queried(given, queried):
    assert [doubt.code for doubt in doubts(given)] == queried


@pytest.mark.parametrize(
    ("typed", "level", "said"),
    [
        ("--bp 60/30", "urgent", "is this right?"),
        ("--bp 310/170", "urgent", "is this right?"),
        ("--glucose 22", "urgent", "22mmol/L"),
        ("--glucose 34", "urgent", "34mmol/L"),
        ("--glucose 35", "urgent", ""),
        ("--glucose 22.4mg/dL", "urgent", ""),
        ("--glucose 22.4", None, "needs its unit"),
        ("--glucose 22.0", None, "needs its unit"),
        ("--glucose 22.4 --symptom faint", "urgent", "left out"),
        ("--bp 80/130 --pulse 150", "urgent", "left out"),
        ("--bp 80/130 --pulse 70", None, "upper number"),
    ],
)
def test_a_command_warns_or_refuses(typed, level, said, tmp_path, capsys):
    words = ["advise", "--age=50", "--sex=m", *typed.split(), "--json", f"--data-dir={tmp_path}"]
    status = main(words)
    out, err = capsys.readouterr()
    assert (None if status else json.loads(out)["action"]["level"]) == level
    assert said in err and bool(said) == bool(err)
