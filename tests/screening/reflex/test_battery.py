import json
from dataclasses import replace

import numpy as np
import pytest

from hrvscreen.care.person import known
from hrvscreen.ecg.simulation.reflexes import PEOPLE, SimulatedPerson
from hrvscreen.errors import InputError
from hrvscreen.screening import presentation
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.screening.reflex.battery import ReflexSession
from hrvscreen.screening.reflex.scoring import ReflexScore
from hrvscreen.screening.reflex.selection import CONTRAINDICATIONS, ReflexSelection
from hrvscreen.screening.reflex.staging import stage

FS_HZ = 250
SOURCE = SignalSource(FS_HZ, origin="simulated")
RELEASED_PLAN = {
    "protocol": "reflex",
    "person": {"age": 45, "sex": "f", "beta_blocker": False, "pacemaker": False, "covariates": {}},
    "hours": 24,
    "clock_s": None,
}


class Bedside:
    def __init__(self, kind="healthy", plan=None, short=False, handgrip=False, **answers):
        self.patient = SimulatedPerson(kind, FS_HZ)
        person = Person.of(**{"age": 45, "sex": "f", **answers})
        battery = ReflexSelection.of(known(person.to_json()), short=short, handgrip=handgrip)
        self.session = ReflexSession(plan or Plan("reflex", person, battery=battery), SOURCE)
        self.journal = []

    @property
    def step(self):
        return self.session.status()["reflex"]

    def wait(self):
        while left_s := self.step["remaining_s"]:
            self.journal.append(self.patient.read(round(left_s * FS_HZ)))
            self.session.push(self.journal[-1])

    def do(self, action, **values):
        if action != "skip":
            self.wait()
        if cue := self.session.check({"action": action, **values}):
            self.patient.cue(cue)
        self.journal.append(self.session.settled({"action": action, **values}))
        self.session.act(self.journal[-1])

    def each(self, *actions):
        """A pair of numbers is a cuff reading."""
        for action in actions:
            if isinstance(action, tuple):
                self.do("cuff", systolic=action[0], diastolic=action[1])
            elif isinstance(action, bool):
                self.do("answer", contraindicated=action)
            else:
                self.do(action)
        return self.session.result()


def by_test(result):
    return {test["test"]: test for test in result["tests"]}


def codes(remarks):
    return [remark["code"] for remark in remarks]


ONCE, TWICE = ("begin", "next"), ("begin", "next") * 2


def test_a_healthy_person_does_each_test_once_and_no_handgrip():
    bedside = Bedside()
    result = bedside.each(*ONCE, False, *ONCE, (130, 80), "begin", (126, 82), "next")
    assert bedside.session.done
    assert (result["stage"]["stage"], result["stage"]["complete"]) == ("none", True)
    assert [test["grade"] for test in result["tests"]] == ["normal"] * 3 + [None]
    measures = {k: v for test in result["tests"][:3] for k, v in test["measures"].items()}
    for name in ("ei_ratio", "ratio_30_15", "valsalva_ratio"):
        assert measures[name] == pytest.approx(getattr(PEOPLE["healthy"], name), abs=0.01)
    assert by_test(result)["standing"]["pressures"] == {"lying": [130, 80], "standing": [126, 82]}
    assert presentation.headline(result).tone == "good"
    assert json.loads(json.dumps(result, allow_nan=False))["notes"][0]["code"] == "simulated"


def test_the_short_form_confirms_neuropathy_once_each_test_is_repeated():
    bedside = Bedside("neuropathy", short=True)
    bedside.do("begin")
    bedside.wait()
    assert (bedside.step["again"], bedside.step["count"]) == (True, 2)
    result = bedside.each("next", *ONCE, (130, 80), "begin", (108, 76), "next", *ONCE)
    assert bedside.session.done
    assert result["stage"]["stage"] == "severe"
    assert by_test(result)["standing"]["measures"]["systolic_fall"] == 22


def test_an_abnormal_test_that_is_not_repeated_gives_no_stage_and_no_comfort():
    result = Bedside("neuropathy", short=True).each(*ONCE, "skip", "skip")
    assert (result["tests"][0]["grade"], result["stage"]["stage"]) == ("abnormal", None)
    assert presentation.headline(result).tone == "caution"
    assert "reflex_unconfirmed" in codes(result["action"]["because"])


def test_a_normal_repeat_counts_and_the_first_attempt_is_noted():
    bedside = Bedside("neuropathy")
    bedside.each(*ONCE)
    bedside.patient = SimulatedPerson("healthy", FS_HZ)
    test = bedside.each(*ONCE)["tests"][0]
    assert (test["grade"], codes(test["notes"])[0]) == ("normal", "repeat_differed")


def test_a_journal_replays_alike_for_a_corrected_patient():
    bedside = Bedside(replace(PEOPLE["healthy"], ei_ratio=1.12), age=22)
    live = bedside.each(*TWICE, "no", "yes", "no-cuff", *ONCE)
    stored = Plan.from_json(json.loads(json.dumps(bedside.session.plan.to_json())))
    replay = ReflexSession(replace(stored, person=Person(62, "m")), SOURCE)
    for entry in bedside.journal:
        (replay.act if isinstance(entry, dict) else replay.push)(entry)
    assert replay.done
    assert [test["grade"] for test in live["tests"]] == ["abnormal", None, "normal", None]
    assert [t["measures"] for t in replay.result()["tests"]] == [
        t["measures"] for t in live["tests"]
    ]


def test_a_released_journal_follows_the_old_script():
    bedside = Bedside("neuropathy", Plan.from_json(RELEASED_PLAN))
    pressures = ((170, 100), "begin", (165, 104), "next")
    result = bedside.each(*ONCE, False, *ONCE, *pressures, *pressures)
    assert bedside.session.done
    assert [test["grade"] for test in result["tests"]] == ["abnormal"] * 4
    assert result["stage"]["stage"] == "definite"


@pytest.mark.parametrize(
    ("answers", "asked"),
    [
        ({}, ["pregnant", "eye_disease", "eye_surgery", "heart_attack", "valve", "bp"]),
        ({"age": 58}, ["pregnant", "eye_disease", "eye_surgery", "heart_attack", "valve", "bp"]),
        ({"sex": "m", "eye_disease": False}, ["eye_surgery", "heart_attack", "valve", "bp"]),
        ({"age": 70, "bp": "159/99"}, ["eye_disease", "eye_surgery", "heart_attack", "valve"]),
    ],
)
def test_only_what_the_record_does_not_know_is_asked(answers, asked):
    bedside, heard = Bedside(**answers), []
    bedside.do("skip")
    while question := bedside.step["question"]:
        heard.append(question["name"])
        bedside.do("no-cuff" if question["name"] == "bp" else "no")
    assert (heard, bedside.step["test"], bedside.step["step"]) == (asked, "valsalva", "rest")


@pytest.mark.parametrize(
    ("answers", "actions", "why"),
    [
        ({"pregnant": True}, [], "pregnant"),
        ({"no_strain": True}, [], "no_strain"),
        ({"bp": "150/100"}, [], "bp"),
        ({"symptoms": ["chest-pain"]}, [], "no_strain"),
        ({}, ["no", "yes"], "eye_disease"),
        ({}, [*["no"] * 5, (160, 90)], "bp"),
        ({}, [True], "answer"),
    ],
)
def test_whoever_must_not_strain_does_neither_valsalva_nor_handgrip(answers, actions, why):
    bedside = Bedside(handgrip=True, **answers)
    tests = by_test(bedside.each("skip", *actions, "skip"))
    assert bedside.session.done
    for name in ("valsalva", "handgrip"):
        assert [note["message"] for note in tests[name]["notes"]] == [CONTRAINDICATIONS[why]]


@pytest.mark.parametrize(("resting", "grade"), [((130, 80), "normal"), ((182, 96), None)])
def test_handgrip_is_done_unless_its_own_cuff_reading_forbids_it(resting, grade):
    bedside = Bedside(short=True, handgrip=True)
    bedside.each("skip", "skip", resting)
    if grade:
        bedside.do("begin")
        bedside.session.act({"action": "next"})
        bedside.each((165, 98), "next")
    result = bedside.session.result()
    assert bedside.session.done
    assert by_test(result)["handgrip"]["grade"] == grade
    assert (result["action"]["level"] == "urgent") == (grade is None)


def test_a_pause_in_the_live_signal_ends_valsalva():
    bedside = Bedside()
    bedside.each("skip", False)
    bedside.wait()
    ecg = bedside.patient.read(20 * FS_HZ)
    ecg[5 * FS_HZ : 12 * FS_HZ] = np.random.default_rng(0).normal(0, 0.01, 7 * FS_HZ)
    bedside.session.push(ecg)
    assert (
        by_test(bedside.each("begin"))["valsalva"]["notes"][0]["message"]
        == CONTRAINDICATIONS["no_strain"]
    )
    assert bedside.step["test"] == "standing"
    assert codes(bedside.session.status()["reasons"]) == ["contraindicated"]


@pytest.mark.parametrize(
    ("standing", "tile"), [((110, 78), "bad"), ((128, 70), "bad"), ((116, 78), "caution")]
)
def test_a_fall_in_pressure_is_never_under_a_green_tile(standing, tile):
    result = Bedside(short=True).each("skip", (130, 80), "begin", standing)
    test = by_test(result)["standing"]
    assert (test["grade"], presentation.reflex_verdict(test)[0]) == ("normal", tile)
    result["stage"]["stage"] = "none"
    assert presentation.headline(result).tone == ("caution" if tile == "bad" else "good")


def test_a_failed_repeat_keeps_the_valid_attempt():
    bedside = Bedside()
    bedside.each("begin", "repeat", "begin")
    bedside.session.push(np.zeros(60 * FS_HZ), lead_off=True)
    assert bedside.step["outcome"]["status"] == "refused"
    assert bedside.session.result()["tests"][0]["grade"] == "normal"


def test_the_pacer_breathes_six_times_a_minute():
    bedside = Bedside()
    bedside.do("begin")
    bedside.session.push(bedside.patient.read(16 * FS_HZ))
    assert bedside.step["pacer"] == {"phase": "out", "fraction": pytest.approx(0.2), "cycle": 2}


def test_a_pacemaker_leaves_only_the_pressures():
    bedside = Bedside(pacemaker=True, beta_blocker=True, age=70)
    bedside.do("cuff", systolic=140, diastolic=80)
    bedside.do("begin")
    bedside.do("cuff", systolic=110, diastolic=75)
    result = bedside.session.result()
    assert [test["reasons"][0]["code"] for test in result["tests"][:3]] == ["paced"] * 3
    assert result["stage"]["stage"] is None
    assert {"pacemaker", "beta_blocker", "older_age", "hypotension"} <= {
        note["code"] for note in result["notes"]
    }


@pytest.mark.parametrize(
    "action",
    [
        {"action": "begin"},
        {"action": ["cuff"]},
        {"action": "cuff", "systolic": 80, "diastolic": 120},
        {"action": "cuff", "systolic": "120", "diastolic": 80},
    ],
)
def test_a_bad_action_changes_nothing(action):
    bedside = Bedside(pacemaker=True)
    bedside.wait()
    with pytest.raises(InputError):
        bedside.session.act(action)
    assert bedside.step["step"] == "cuff-before"


def test_a_battery_that_is_left_ends_by_itself():
    session = Bedside().session
    session.gap(5 * 3600 * FS_HZ)
    assert session.done
    assert session.result()["reasons"][0]["code"] == "no_valid_test"


@pytest.mark.parametrize(
    ("ei", "valsalva", "standing", "expected"),
    [
        (1.3, 1.5, {"ratio_30_15": 1.02}, ("none", True)),
        (1.3, None, {"ratio_30_15": 1.2}, (None, False)),
        (1.0, None, {}, ("possible", False)),
        (1.0, 1.5, {"ratio_30_15": 1.2, "systolic_fall": 35}, ("possible", True)),
        (1.0, 1.0, {}, ("definite", False)),
        (1.0, 1.0, {"systolic_fall": 19, "diastolic_fall": 9}, ("definite", True)),
        (1.0, 1.0, {"systolic_fall": 5, "diastolic_fall": 10}, ("severe", True)),
    ],
)
def test_stage(ei, valsalva, standing, expected):
    found = stage(
        [
            ReflexScore("deep-breathing", 40, measures={"ei_ratio": ei}),
            ReflexScore("valsalva", 40, measures={"valsalva_ratio": valsalva} if valsalva else {}),
            ReflexScore("standing", 40, measures=standing),
            ReflexScore("handgrip", 40, measures={"diastolic_rise": 2}),
        ]
    )
    assert (found.name, found.complete) == expected


@pytest.mark.parametrize(("age", "name"), [(64, "definite"), (65, "possible")])
def test_from_65_years_the_stage_stops_at_possible(age, name):
    found = stage(
        [
            ReflexScore("deep-breathing", age, measures={"ei_ratio": 1.0}),
            ReflexScore("valsalva", age, measures={"valsalva_ratio": 1.0}),
        ]
    ).to_json()
    assert found["stage"] == name and ("cannot confirm" in found["advice"]) == (age == 65)
