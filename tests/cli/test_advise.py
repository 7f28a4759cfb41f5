"""The action from the command line, with and without an ECG."""

import codecs

import pytest

from hrvscreen.link.players import FindingPlayer

WOMAN = "--age=52", "--sex=f"


@pytest.mark.parametrize(
    ("words", "level"),
    [
        ("--bp 240/145", "urgent"),
        ("--glucose 35", "urgent"),
        ("--glucose hi", "urgent"),
        ("--pulse 133", "urgent"),
        ("--symptom thirst --symptom chest-pain", "urgent"),
        ("--glucose 130 --glucose-kind fasting", "doctor"),
        ("--known-diabetes --hba1c 7.4", "doctor"),
        ("", "test"),
        ("--glucose 95 --bp 120/80", "routine"),
    ],
)
def test_the_level_never_changes_the_exit_status(hrvscreen, words, level):
    run = hrvscreen("advise", *WOMAN, *words.split(), "--json")
    assert (run.status, run.json["action"]["level"]) == (0, level)
    assert run.json["action"]["title"].upper() in hrvscreen("advise", *WOMAN, *words.split()).out


def test_a_typed_pulse_is_a_finding(hrvscreen):
    def codes(pulse):
        found = hrvscreen("advise", *WOMAN, "--pulse", pulse, "--json").json["findings"]
        return [each["code"] for each in found]

    assert [codes(pulse) for pulse in (49, 50, 100, 101)] == [
        ["slow_pulse"],
        [],
        [],
        ["fast_pulse"],
    ]


def test_who_gets_a_risk(hrvscreen):
    def risk(*words):
        return hrvscreen("advise", "--sex=f", "--pulse=76", *words, "--json").json["risk"]

    found = risk("--age=60", "--bmi=25")
    assert found["model"] == "t2dm-risk" and 0.02 < found["score"] < 0.3
    assert risk("--age=60", "--height-cm=160", "--weight-kg=64") == found
    assert "About 1 in" in hrvscreen("advise", *WOMAN, "--pulse=76", "--bmi=25").out
    for words in ("--age=60", "--age=19 --bmi=25", "--age=60 --bmi=25 --known-diabetes",
                  "--age=30 --bmi=25 --pregnant"):  # fmt: skip
        assert risk(*words.split()) is None


@pytest.mark.parametrize(
    ("heart", "level", "code"),
    [
        ("pause", "urgent", "pause"),
        ("slow-pulse", "urgent", "very_slow_pulse"),
        ("fibrillation", "doctor", "irregular_rhythm"),
        ("paced", "doctor", "fixed_rate"),
    ],
)
def test_what_the_ecg_shows_outranks_fine_readings(hrvscreen, tmp_path, heart, level, code):
    samples = FindingPlayer(heart, 250).read(300 * 250).samples
    (path := tmp_path / "a.csv").write_text("ecg\n" + "\n".join(map(str, samples.tolist())))
    run = hrvscreen("analyze", path, "--fs=250", *WOMAN, "--glucose=90", "--bp=120/80", "--json")
    action = run.json["action"]
    assert (action["level"], action["because"][0]["code"]) == (level, code)


def test_a_real_asystole_and_real_fibrillation(hrvscreen, public_data):
    asystole = hrvscreen("analyze", public_data / "svdb/850.hea", *WOMAN, "--json").json
    assert (asystole["action"]["level"], asystole["prediction"]) == ("urgent", None)
    run = hrvscreen("analyze", public_data / "mitdb/221.hea", "--start=0", *WOMAN, "--json")
    assert (run.status, run.json["action"]["level"]) == (3, "doctor")


def test_known_diabetes_is_shown_no_band(hrvscreen, tmp_path):
    (path := tmp_path / "rr.txt").write_text("rr\n" + "800\n840\n870\n830\n" * 100)
    assert " band" in hrvscreen("analyze", path, *WOMAN).out
    assert " band\n" not in hrvscreen("analyze", path, *WOMAN, "--known-diabetes").out.replace(
        "no screening band", ""
    )


@pytest.mark.parametrize(
    "saved",
    [
        b"systolic_urgent = 200\n",
        codecs.BOM_UTF8 + b"# Dr A\r\nversion = 1\r\n\r\nsystolic_urgent=200\r\n",
        "systolic_urgent = 200\r\n".encode("utf-16"),
    ],
)
def test_a_doctor_changes_a_limit(hrvscreen, tmp_path, saved):
    (tmp_path / "limits.toml").write_bytes(saved)
    run = hrvscreen("advise", *WOMAN, "--bp=190/95", "--data-dir", tmp_path, "--json")
    assert run.json["action"]["level"] == "doctor"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("systolic_urgant = 200", "not a limit"),
        ("glucose_urgent = 18", "40 to 600 mg/dL"),
        ("systolic_urgent = 150", "in order"),
        ("days_doctor = 1.5", "days_doctor"),
        ("pulse_fast = true", "pulse_fast"),
        ("pulse_fast: 110", "name = number"),
        ("version = 2", "version"),
    ],
)
def test_a_slip_in_the_limits_is_named(hrvscreen, tmp_path, text, cause):
    (tmp_path / "limits.toml").write_text(text)
    run = hrvscreen("advise", *WOMAN, "--data-dir", tmp_path)
    assert run.status == 2 and "limits.toml" in run.err and cause in run.err


@pytest.mark.parametrize(
    ("typed", "ground", "warned"),
    [
        ("20", "very_low_glucose", True),
        ("40.5", "very_low_glucose", True),
        ("40", "very_low_glucose", False),
        ("20mg/dL", "very_low_glucose", False),
        ("11.1mmol/L", "high_glucose", False),
        ("2.5 MMOL", "very_low_glucose", False),
    ],
)
def test_a_glucose_that_looks_like_mmol_is_not_read_in_silence(hrvscreen, typed, ground, warned):
    run = hrvscreen("advise", *WOMAN, "--glucose", typed, "--json")
    assert (run.status, run.json["action"]["because"][0]["code"]) == (0, ground)
    assert (f"READ AS {typed} mg/dL" in run.err and f"as {typed}mmol/L" in run.err) == warned


@pytest.mark.parametrize(
    ("typed", "cure"),
    [
        ("5.5", "5.5mmol/L"),
        ("11.1", "11.1mmol/L"),
        ("162mmol/L", "unit"),
        ("1e999", "mg/dL"),
        ("9,1", "9.0"),
        ("", "9.0"),
    ],
)
def test_a_glucose_that_cannot_be_is_refused_with_its_cure(hrvscreen, typed, cure):
    run = hrvscreen("advise", *WOMAN, "--glucose", typed)
    assert (run.status, cure in run.err) == (2, True)


def test_a_stored_glucose_is_warned_of_too(hrvscreen):
    assert "11mmol/L" in hrvscreen("records", "visit", "7", *WOMAN, "--glucose=11").err
    assert "11.1mmol/L" in hrvscreen("records", "diagnose", "7", "glucose=11.1").err


def test_an_entry_is_doubted_against_what_the_register_holds(hrvscreen):
    assert not hrvscreen("records", "visit", "7", "--age=40", "--sex=m").err
    said = hrvscreen("records", "visit", "7", "--pregnant", "--height-cm=64", "--bp=60/30").err
    assert [said.count(word) for word in ("pregnancy", "height", "60/30")] == [1, 1, 1]
