import json
from pathlib import Path

import pytest

from hrvscreen.config import clock
from hrvscreen.daemon import machine_checks
from hrvscreen.link.status import LinkStatus
from hrvscreen.screening.plan import SignalSource
from hrvscreen.store.database import Store
from hrvscreen_export.cli.main import main as export_tool
from tests.store.samples import add_record
from tests.support.daemon_rig import refusal


def test_from_a_clinics_own_records_to_its_own_model(make_rig, capsys):
    rig = make_rig()
    client = rig.client()
    with Store(rig.data_dir) as store:
        for number in range(13):
            ill = number % 2 == 1
            add_record(store, f"P{number}", swing_ms=number + (6 if ill else 40), age=40 + number)
            if number < 12:
                client.call("diagnose", patient=f"P{number}", diagnosis={"diabetes": ill})
    table = client.call("export_cohort", to=str(rig.stick))
    assert table["people"] == 13

    bundle = rig.stick / "clinic.hrvmodel"
    train = ["train", table["file"], "--label", "diabetes", "--features", "sdnn,rmssd"]
    assert export_tool([*train, "--learner", "logistic", "--out", str(bundle), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["auc"] > 0.9

    (stick,) = client.call("sticks")["sticks"]
    assert stick["models"] == [str(bundle)]
    client.call("install_model", path=str(bundle), use=True)
    result = rig.screen()["result"]
    assert result["prediction"]["model"] == "clinic"
    typed = {
        each["name"]: result["features"][each["name"]] for each in client.call("model")["inputs"]
    }
    assert (
        client.call("predict", values=typed)["prediction"]["score"] == result["prediction"]["score"]
    )

    bundle.write_bytes(bundle.read_bytes()[:-40])
    assert refusal(client, "install_model", path=str(bundle), use=True) == "bad_input"
    actions = [entry["action"] for entry in client.call("audit")["entries"]]
    assert {"diagnose", "export_cohort", "install_model", "settings"} <= set(actions)


def test_export_backup_delete_and_restore_through_a_stick(make_rig):
    rig = make_rig(board=False, settings='clinic_name = "PHC Amta"', workers=True)
    client = rig.client()
    with Store(rig.data_dir) as store:
        add_record(store, "../=1+1")
    files = [Path(name) for name in client.call("export", record=1, to=str(rig.stick))["files"]]
    assert sorted(files) == sorted(rig.stick.iterdir())
    assert [file.suffix for file in files] == [".pdf", ".csv", ".txt", ".edf", ".json"]
    assert refusal(client, "backup", to=str(rig.media_dir / "PULLED-OUT")) == "not_found"
    assert refusal(client, "export", record=9, to=str(rig.stick)) == "not_found"
    saved = client.call("backup", to=str(rig.stick))["file"]
    assert client.call("sticks")["sticks"][0]["backups"] == [saved]
    before = client.call("record", record=1)
    assert client.call("delete", patient="../=1+1") == {"deleted": 1}
    assert client.call("patients") == {"total": 0, "patients": []}
    assert client.call("restore", path=saved) == {"added": 1, "already_here": 0}
    assert client.call("record", record=1) == before
    entries = client.call("audit")["entries"]
    assert [entry["action"] for entry in entries] == ["restore", "delete", "backup", "export"]
    assert "1+1" not in json.dumps(entries)


def test_settings_are_checked_and_a_broken_file_is_a_warning(make_rig):
    client = make_rig(board=False, settings="\nlanguage = hindi\n").client()
    (warning,) = [w for w in client.call("status")["warnings"] if w["code"] == "settings"]
    assert "line 2" in warning["detail"]
    assert refusal(client, "set_settings", settings={"model": "absent"}) == "bad_input"
    assert client.call("set_settings", settings={"language": "hi"})["problems"] == []
    assert client.call("status")["settings"]["language"] == "hi"


def test_anyone_may_set_a_clock_that_is_in_doubt_but_only_once(make_rig, monkeypatch, tmp_path):
    for name in ("_CLOCK_CHIP", "_NETWORK_TIME"):
        monkeypatch.setattr(clock, name, tmp_path / "absent")
    ran = []
    rig = make_rig(hold_s=1, host={"appliance": True, "run": lambda *command: ran.append(command)})
    rig.client().call("set_pin", pin="2468")
    client = rig.client()
    client.call("start", patient="a")
    assert client.call("stop")["record"]["clock_ok"] is False
    assert client.call("set_clock", time="2027-03-02T10:15")["clock"]["state"] == "ok"
    assert ran[-1] == ("timedatectl", "set-time", "2027-03-02 10:15:00")
    assert refusal(client, "set_clock", time="2028-03-02T10:15") == "locked"


def test_a_desk_computer_is_never_switched_off_or_set(make_rig):
    ran = []
    client = make_rig(board=False, host={"run": lambda *command: ran.append(command)}).client()
    assert refusal(client, "shutdown") == "unavailable"
    assert refusal(client, "set_clock", time="2060-03-02T10:15") == "unavailable"
    assert ran == []


@pytest.mark.parametrize(("hz", "state"), [(1004, "ok"), (500, "fault"), (None, "warning")])
def test_the_sample_rate_is_judged_against_the_boards_own_word(hz, state):
    link = LinkStatus("streaming", "", source=SignalSource(1000), measured_fs_hz=hz)
    assert [check.state for check in machine_checks.check_board(link)] == ["ok", state]
