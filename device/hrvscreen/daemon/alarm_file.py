"""The alarms that wait for staff, and the file that keeps them through a restart.

The file names no person. docs/socket-api.md says what the fields mean.
"""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hrvscreen import durable
from hrvscreen.care.findings import FindingCode
from hrvscreen.care.questions import ALARM_CODES, AT_ALARM
from hrvscreen.care.readings import new_uid
from hrvscreen.care.visit import Visit

_log = logging.getLogger(__name__)

FILE_NAME = "alarms.json"
_VERSION = 1
_LARGEST_FILE = 1 << 20


@dataclass(eq=False)
class HeldAlarm:
    codes: list[FindingCode]
    """All that it has sounded for, the gravest first."""
    visit_uid: str | None = None
    record: int | None = None
    id: str = field(default_factory=new_uid)
    answer: str = "unanswered"
    """A key of `AT_ALARM`."""
    is_open: bool = True
    """Whether it shows: until its answer or, after `no-response`, until staff stop the beat."""
    visit: Visit | None = None
    """As it was last seen. It is not in the file, and nor is the next field."""
    is_noted: bool = False
    """Whether the visit has its codes and its answer."""


def write_alarms(folder: Path, alarms: Sequence[HeldAlarm]) -> None:
    path, keys = folder / FILE_NAME, ("id", "codes", "visit_uid", "record", "answer", "is_open")
    if alarms:
        listed = [{key: getattr(alarm, key) for key in keys} for alarm in alarms]
        durable.write_text(path, json.dumps({"version": _VERSION, "alarms": listed}), private=True)
    elif path.exists():
        path.unlink()
        durable.sync(folder)


def read_alarms(folder: Path) -> list[HeldAlarm]:
    """Read the file. It exists only while an alarm waits, so a damaged one still gives an alarm."""
    try:
        with (folder / FILE_NAME).open("rb") as file:
            saved = json.loads(file.read(_LARGEST_FILE))
        if saved["version"] != _VERSION:
            raise ValueError("another version")
        return [_parse(**each) for each in saved["alarms"]]
    except FileNotFoundError:
        return []
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        _log.warning("%s cannot be read, so the alarm sounds for no particular visit", FILE_NAME)
        return [HeldAlarm([FindingCode.BEATS_LOST])]


def _parse(
    *, id: str, codes: list[str], visit_uid: str | None, record: int | None, answer: str,
    is_open: bool,
) -> HeldAlarm:  # fmt: skip
    is_placed = isinstance(visit_uid, str | None) and isinstance(record, int | None)
    if not (is_placed and codes and set(codes) <= ALARM_CODES.keys() and answer in AT_ALARM):
        raise ValueError("not an alarm")
    found = [FindingCode(code) for code in codes]
    return HeldAlarm(found, visit_uid, record, str(id), answer, is_open is not False)
