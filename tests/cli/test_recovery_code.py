"""The recovery code in the terminal."""

import pytest

from hrvscreen.cli.main import main
from hrvscreen.config import pin
from hrvscreen.errors import Refusal
from hrvscreen.store.database import Store
from tests.store.samples import add_record, listed


def test_one_code_resets_the_pin_and_opens_a_locked_backup(tmp_path, monkeypatch, capsys):
    def records(folder, *words):
        return main(["records", "--data-dir", str(tmp_path / folder), *map(str, words)])

    with Store(tmp_path / "old") as store:
        add_record(store, "K-7", seconds=40)
    pin.change(tmp_path / "old", "2468")
    monkeypatch.setenv("HRVSCREEN_PIN", "2468")
    assert records("old", "code") == 0
    code = capsys.readouterr().out
    assert records("old", "backup", "--locked", tmp_path / "stick") == 0
    assert records("new", "restore", tmp_path / "stick") == 2
    assert "HRVSCREEN_RECOVERY_CODE" in capsys.readouterr().err

    monkeypatch.delenv("HRVSCREEN_PIN")
    monkeypatch.setenv("HRVSCREEN_RECOVERY_CODE", code)
    monkeypatch.setenv("HRVSCREEN_NEW_PIN", "1357")
    assert records("new", "restore", tmp_path / "stick") == 0
    with Store(tmp_path / "new") as store:
        assert listed(store, "patient") == ["K-7"]
    assert records("old", "pin", "--forgotten") == 0
    pin.check(tmp_path / "old", "1357")
    with pytest.raises(Refusal):
        pin.check(tmp_path / "old", "2468")
