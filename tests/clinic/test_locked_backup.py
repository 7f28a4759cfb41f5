import errno
import io
import json
import os
import pty
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from hrvscreen import encryption
from hrvscreen.clinic import backups
from hrvscreen.config.recovery_code import backup_key
from hrvscreen.errors import InputError, Refusal
from hrvscreen.store import records
from hrvscreen.store.database import Store
from tests.clinic.test_backup import rewritten
from tests.config.test_recovery_code import CODE, OTHER_CODE, give_code
from tests.store.samples import add_record, listed


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locked")
    with Store(folder / "data") as store:
        add_record(store, "KAMALA-DEVI", seconds=40)
        give_code(store.folder)
        path = Path(backups.make(store, folder / "stick", locked=True)["file"])
        return path, records.journal_of(store, 1).read_bytes()


def test_a_new_device_opens_it_with_the_code_alone(made, store):
    path, journal = made
    for code, why in ((None, "code_needed"), (OTHER_CODE, "wrong_code")):
        with pytest.raises(Refusal) as refused:
            backups.restore(store, path.parent, code)
        assert refused.value.code == why and listed(store) == []
    assert backups.restore(store, path.parent, CODE) == {"added": 1, "already_here": 0}
    assert records.journal_of(store, 1).read_bytes() == journal
    assert listed(store, "patient") == ["KAMALA-DEVI"]


def test_the_stick_shows_nothing_of_the_records(made):
    path = made[0]
    assert list(path.parent.iterdir()) == [path]
    assert not any(word in path.read_bytes() for word in (b"records.db", b".journal", b"KAMALA"))


@pytest.mark.skipif(not shutil.which("age"), reason="needs the age tool")
def test_the_age_tool_opens_it_as_its_note_says(made, tmp_path):
    shutil.unpack_archive(made[0], tmp_path)
    command = (tmp_path / "README.txt").read_text().splitlines()[-1].split()
    keyboard, terminal = pty.openpty()
    os.write(keyboard, f"{CODE}\n".encode())
    subprocess.run(command, cwd=tmp_path, stdin=terminal, start_new_session=True, check=True)
    os.close(keyboard)
    os.close(terminal)
    with zipfile.ZipFile(tmp_path / "backup.zip") as plain:
        assert made[1] in map(plain.read, plain.namelist())


@pytest.mark.parametrize(
    ("member", "spoil"),
    [
        ("backup.zip.age", lambda data: data[:-20]),
        ("backup.zip.age", lambda data: data[:900] + b"rot" + data[903:]),
        ("key.age", lambda data: data.replace(b" 15\n", b" 24\n")),
    ],
)
def test_damage_is_named_and_adds_nothing(made, store, tmp_path, member, spoil):
    path = Path(shutil.copy(made[0], tmp_path))
    rewritten(path, lambda members: members.update({member: spoil(members[member])}))
    with pytest.raises(InputError, match="damaged"):
        backups.restore(store, path, CODE)
    assert listed(store) == [] and not list(store.folder.glob(".*"))


def test_nothing_is_locked_with_no_key_or_a_damaged_one(store, tmp_path):
    with pytest.raises(InputError, match="no recovery code"):
        backups.make(store, tmp_path / "stick", locked=True)
    give_code(store.folder)
    path = store.folder / "recovery.json"
    rotten = backup_key(store.folder).locked[:-1].hex()
    path.write_text(json.dumps({**json.loads(path.read_text()), "locked": rotten}))
    with pytest.raises(InputError, match="new recovery code"):
        backups.make(store, tmp_path / "stick", locked=True)
    assert not (tmp_path / "stick").exists()


@pytest.mark.parametrize("size", [10, 1 << 20])
def test_a_full_stick_is_called_full(size):
    class Full(io.BytesIO):
        def write(self, _data):
            raise OSError(errno.ENOSPC, "full")

    with (
        pytest.raises(OSError, match="full") as raised,
        encryption.locking(Full(), encryption.new_key()[1]) as to,
    ):
        to.write(bytes(size))
    assert raised.value.errno == errno.ENOSPC
