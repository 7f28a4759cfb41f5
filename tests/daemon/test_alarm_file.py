import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.care.findings import FindingCode
from hrvscreen.daemon.alarm_file import FILE_NAME, HeldAlarm, read_alarms, write_alarms

# As the first release with this file writes it.
SAVED = {
    "id": "a1", "codes": ["pause", "beats_lost"], "visit_uid": "v1", "record": 3,
    "answer": "no-response", "is_open": True,
}  # fmt: skip


def test_version_1_is_read_and_written_and_no_alarm_leaves_no_file(tmp_path):
    (tmp_path / FILE_NAME).write_text(text := json.dumps({"version": 1, "alarms": [SAVED]}))
    (alarm,) = read_alarms(tmp_path)
    assert vars(alarm) == vars(HeldAlarm(**SAVED))
    write_alarms(tmp_path, [alarm])
    assert (tmp_path / FILE_NAME).read_text() == text
    write_alarms(tmp_path, [])
    assert read_alarms(tmp_path) == list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("text", ["", "\0\0", "[]", '{"version": 2, "alarms": []}', "[" * 9999])
def test_a_damaged_file_is_still_an_alarm(tmp_path, text):
    (tmp_path / FILE_NAME).write_text(text)
    assert [(a.codes, a.is_open) for a in read_alarms(tmp_path)] == [(["beats_lost"], True)]


@given(st.sampled_from(list(SAVED)), st.none() | st.integers() | st.text() | st.lists(st.text()))
def test_no_wrong_field_loses_the_alarm(tmp_path_factory, key, value):
    folder = tmp_path_factory.mktemp("alarm")
    (folder / FILE_NAME).write_text(json.dumps({"version": 1, "alarms": [SAVED | {key: value}]}))
    (alarm,) = read_alarms(folder)
    assert alarm.is_open and isinstance(alarm.codes[0], FindingCode)
