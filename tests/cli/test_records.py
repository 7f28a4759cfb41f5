import errno
import json
import os
import subprocess
import sys

import pytest

from hrvscreen.cli.main import main
from hrvscreen.clinic.operations import records as record_ops
from hrvscreen.config import paths
from hrvscreen.store import records
from hrvscreen.store.database import Store
from tests.store.samples import add_record


@pytest.fixture
def run(capsys):
    with Store(paths.data_dir()) as store:
        add_record(store, "007")
        add_record(store, "8", seconds=40)

    def call(*words):
        status = main(["records", *map(str, words)])
        return status, *capsys.readouterr()

    return call


def test_list_and_show(run):
    lines = json.loads(run("list", "--json")[1])
    assert [(x["patient"], x["status"]) for x in lines] == [("8", "interrupted"), ("007", "ok")]
    assert (
        "too_short" in run("list", "--limit", 1)[1] and "007" not in run("list", "--patient", 8)[1]
    )
    assert json.loads(run("list", "--json", "--limit", 10**30)[1]) == lines
    assert run("diagnose", "007", "diabetes=yes")[0] == run("diagnose", "007", "HbA1c=7.9")[0] == 0
    text = run("show", 1)[1]
    assert "SDNN" in text and "diabetes yes, hba1c 7.9" in text
    assert json.loads(run("show", 1, "--json")[1])["result"]["features"]["sdnn"] > 0


def test_export_never_overwrites(run, tmp_path):
    for _ in range(2):
        assert run("export", "--to", tmp_path, "--format", "csv")[0] == 0
    assert len(list(tmp_path.glob("*.csv"))) == 4
    assert "People: 1" in run("export", "--cohort", "--to", tmp_path / "cohort.csv")[2]
    assert "export_cohort" in run("audit")[1]


def test_a_stick_that_fills_up_half_way_fails_the_export(run, tmp_path, monkeypatch):
    def until_full(_descriptor):
        if len(list(tmp_path.iterdir())) > 1:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", until_full)
    status, out, err = run("export", "--to", tmp_path, "--format", "csv")
    assert (status, out) == (2, "") and "full" in err


def test_a_read_only_stick_is_named(run, tmp_path, monkeypatch):
    def read_only(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system", str(tmp_path / ".draft.part"))

    monkeypatch.setattr("pathlib.Path.touch", read_only)
    assert f"{tmp_path}/a.zip cannot be written (Read-only" in run("backup", tmp_path / "a.zip")[2]


def test_restore_mends_a_store_whose_database_is_ruined(run, tmp_path):
    run("diagnose", "007", "can=no")
    before = run("show", 1, "--json")
    assert run("backup", tmp_path)[0] == run("delete", 2)[0] == 0
    (paths.data_dir() / "records.db").write_bytes(b"rot" * 5000)
    assert run("list")[0] == 2
    assert "added: 2" in run("restore", tmp_path)[1]
    assert run("show", 1, "--json") == before


@pytest.mark.parametrize(
    "words",
    [
        ("show", 99),
        ("show", 10**30),
        ("export", 1, "--to", "/dev/null/x"),
        ("export", 1, "--to", "out", "--format", "doc"),
        ("export", "--patient", "", "--to", "out"),
        ("list", "--patient", "\udcff"),
        ("restore", "absent.zip"),
        ("diagnose", "nobody", "can=no"),
        ("diagnose", "007", "hba1c"),
        ("close", 10**30, "seen"),
        ("merge", "8", "8"),
    ],
)
def test_mistakes_get_one_line(run, words):
    status, out, err = run(*words)
    assert (status, out, len(err.splitlines())) == (2, "", 1)


def test_the_pin_guards_the_command_line_too(run, monkeypatch, tmp_path):
    monkeypatch.setenv("HRVSCREEN_NEW_PIN", "2468")
    assert run("pin")[0] == 0
    for words in (["list"], ["show", 1], ["backup", tmp_path], ["pin", "--remove"]):
        status, out, err = run(*words)
        assert (status, out) == (2, "") and "HRVSCREEN_PIN" in err
    monkeypatch.setenv("HRVSCREEN_PIN", "0000")
    assert "wrong" in run("list")[2]
    monkeypatch.setenv("HRVSCREEN_PIN", "2468")
    assert "007" in run("list")[1]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give files away")
def test_root_leaves_nothing_that_the_daemon_cannot_read(run, monkeypatch):
    os.chown(paths.data_dir(), 12345, 12345)
    monkeypatch.setenv("HRVSCREEN_NEW_PIN", "2468")
    run("pin")
    assert {path.stat().st_uid for path in paths.data_dir().rglob("*")} == {12345}


def test_listing_loads_no_numpy():
    code = "from hrvscreen.cli.main import main; import sys; main(['records', 'list'])"
    check = subprocess.run([sys.executable, "-c", f"{code}; sys.exit('numpy' in sys.modules)"])
    assert check.returncode == 0


def test_a_revision_and_a_loss_are_told(run, tmp_path):
    record_ops.assign(paths.data_dir(), record=1, patient="007", age=70)
    assert "revised" in run("list")[1]
    text = run("show", 1)[1]
    assert "This result was revised" in text and "Earlier result 1" in text
    with Store(paths.data_dir()) as store:
        records.journal_of(store, 2).unlink()
    assert "missing or damaged: 2. The backup is not complete" in run("backup", tmp_path)[2]


def test_a_morning_at_the_terminal(run, tmp_path):
    def due():
        return [(e["patient"], e["level"]) for e in json.loads(run("due", "--json")[1])]

    assert due() == [("007", "test"), ("8", "test")]
    assert "Test for ketones" in run("visit", "9", "--age", 60, "--glucose", "hi")[1]
    assert "Sita" in run("person", "9", "--name", "Sita")[1]
    assert "urgent" in run("today")[1] and "007" not in run("today")[1]
    assert "Sita  Very high blood sugar" in run("due")[1].splitlines()[0]
    assert json.loads(run("due", "--json")[1])[1]["due"] == "2026-03-02"
    assert run("move", 3, "10")[0] == run("merge", "8", "007")[0] == 0
    assert due() == [("10", "urgent"), ("007", "test")]
    assert "closed: seen" in run("close", 3, "seen")[1] and len(due()) == 1
    assert "  test  " in run("list")[1]
    assert json.loads(run("show", 2, "--json")[1])["action"]["level"] == "test"
    for words in (["counts"], ["register"], ["export", "--visit", 3, "--format", "csv"]):
        assert run(*words, "--to", tmp_path)[0] == 0
    assert len(list(tmp_path.glob("*.csv"))) == 3
    assert run("delete", "--patient", "007")[0] == 0 and due() == []
