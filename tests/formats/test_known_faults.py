"""The simulated files of ../shared/faults, each of which was once misread."""

import json

import pytest

from hrvscreen.cli.main import main

HEART = {"mean_rr": 827, "sdnn": 32.8, "rmssd": 28.9}
CALM = {"mean_rr": 849, "sdnn": 13.1, "rmssd": 12.7}
PACKETS = {"mean_rr": 698, "sdnn": 34.0, "rmssd": 26.4}


@pytest.fixture
def analyze(public_data, capsys):
    folder = public_data.parent / "faults" / "files"
    if not folder.is_dir():
        pytest.skip("the faulty inputs (../shared/faults) are absent")

    def run(command):
        name, *flags = command.split()
        status = main(
            ["analyze", str(folder / name), "--age", "45", "--sex", "m", "--json", *flags]
        )
        said = capsys.readouterr()
        return status, said.err if status == 2 else json.loads(said.out)

    return run


@pytest.mark.parametrize(
    ("command", "right", "note"),
    [
        ("repeated_ibi.csv.gz --fs 500", HEART, "read_as"),
        ("rr_twice.csv", HEART, "rows_repeated"),
        ("rr_1024ths.csv", HEART, "intervals_in_ticks"),
        ("packet_rows.csv", PACKETS, "read_as"),
        ("packet_rows_spaces.csv", PACKETS, "read_as"),
        ("labchart.txt.gz", HEART, "read_as"),
        ("shimmer_status.csv.gz", HEART, "read_as"),
        ("ecglogger_ragged.csv.gz --channel ecg", HEART, "read_as"),
        ("beat_messages.txt.gz --fs 100", HEART, "text_lines"),
        ("time_rr_rounded.ibi", {"mean_rr": 830, "sdnn": 34.6, "rmssd": 30.2}, "read_as"),
        ("junk_values.txt", HEART, "corrupt_values"),
        ("thousands.csv.gz", {"mean_rr": 849}, "read_as"),
        ("eog_lo1.edf", {"mean_rr": 849}, None),
        ("frames.hea", {"mean_rr": 849}, None),
        ("two.qrs", {"mean_rr": 700}, None),
        ("annonly.atr", {"mean_rr": 849}, None),
        ("openbci_every12.txt.gz", CALM, "rows_missing"),
        ("garmin_columns.csv", {"mean_rr": 700, "sdnn": 21.9, "rmssd": 18.2}, "read_as"),
        ("garmin_padded.csv", CALM, "read_as"),
    ],
)
def test_the_right_heart(analyze, command, right, note):
    status, result = analyze(command)
    assert status == 0
    for name, value in right.items():
        error = 0.01 if name == "mean_rr" else 0.05
        assert result["features"][name] == pytest.approx(value, rel=error)
    assert note is None or note in [remark["code"] for remark in result["notes"]]


def test_two_lists_are_not_joined(analyze):
    _, result = analyze("raw_then_corrected.txt --whole")
    assert result["window"]["duration_s"] == pytest.approx(329, abs=0.5)
    assert "list_repeated" in [remark["code"] for remark in result["notes"]]


def test_rows_lost_in_bursts_are_the_reason_for_refusal(analyze):
    status, result = analyze("openbci_lost.txt.gz")
    assert status == 3 and "rows were lost" in result["reasons"][0]["message"]


def test_a_high_rate_is_read(analyze):
    status, result = analyze("biosemi_2048.bdf")
    assert (status, [reason["code"] for reason in result["reasons"]]) == (3, ["too_short"])


@pytest.mark.parametrize(
    ("name", "cause", "cure"),
    [
        ("pulse_wave_only.csv.gz", "pulse wave", "record one"),
        ("plain.mat", "MATLAB", "CSV"),
        ("holter.ecg", "ISHNE", "EDF"),
    ],
)
def test_a_refusal_names_the_cause_and_the_cure(analyze, name, cause, cure):
    status, message = analyze(name)
    assert status == 2 and cause in message and cure in message.partition(";")[2]
