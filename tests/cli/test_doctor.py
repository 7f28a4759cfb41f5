import json

from hrvscreen.cli.main import main
from hrvscreen.clinic.operations.checks import check_store
from tests.support.daemon_rig import Rig, wait_for
from tests.support.held_player import HeldPlayer


def doctor(capsys, folder, port):
    status = main(["doctor", "--json", "--data-dir", str(folder), "--port", str(port)])
    report = json.loads(capsys.readouterr().out)
    return status, report["daemon"], {check["name"]: check["state"] for check in report["checks"]}


def test_it_finds_the_same_with_and_without_the_daemon(tmp_path, capsys):
    with Rig(tmp_path, player=HeldPlayer(), host={}) as rig:
        client = rig.client()
        wait_for(lambda: client.call("status")["link"]["state"] == "streaming")
        status, asked, states = doctor(capsys, rig.data_dir, rig.port)
        rig.stop_daemon()
        assert (status, asked, states["models"]) == (0, True, "ok")
        assert {"board", "sample_rate", "disk", "clock", "power", "models"} < set(states)
        assert doctor(capsys, rig.data_dir, rig.port) == (0, False, states)


def test_it_names_each_fault(tmp_path, capsys):
    (tmp_path / "settings.toml").write_text('model = "gone"\nsound = loud\n')
    (tmp_path / "records.db").write_bytes(b"rot" * 5000)
    status, _, states = doctor(capsys, tmp_path, tmp_path / "no-board")
    faults = [name for name, state in states.items() if state == "fault"]
    assert (status, faults, states["settings"]) == (3, ["board", "models", "records"], "warning")
    main(["doctor", "--data-dir", str(tmp_path), "--port", str(tmp_path / "no-board")])
    assert "settings.toml line 2" in capsys.readouterr().out


def test_a_pin_with_no_recovery_code_is_a_warning(tmp_path):
    def guard_after(file_name):
        (tmp_path / file_name).touch()
        return next(check for check in check_store(tmp_path)["checks"] if check["name"] == "pin")

    alone = guard_after("pin.json")
    assert (alone["state"], "recovery code" in alone["message"]) == ("warning", True)
    assert guard_after("recovery.json")["state"] == "ok"
