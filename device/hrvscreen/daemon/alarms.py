"""Holds each alarm until staff answer it.

The live alarm comes and goes with the signal. Once it has sounded for a person, it is held here,
in a file and on their visit, and only `answer` lets it go. If the disk takes neither, it still
sounds, and both are tried again.
"""

import math
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from hrvscreen.care.findings import FINDINGS, FindingCode
from hrvscreen.care.questions import ALARM_ANSWERS
from hrvscreen.care.visit import Visit
from hrvscreen.clinic.alarms import note_alarm
from hrvscreen.config import clock
from hrvscreen.daemon.alarm_file import HeldAlarm, read_alarms, write_alarms
from hrvscreen.daemon.api.messages import AlarmStatus
from hrvscreen.daemon.api.requests import log_defect
from hrvscreen.daemon.capture.alarm_strip import AFTER_S
from hrvscreen.daemon.capture.order import RecordingOrder
from hrvscreen.daemon.capture.recorder import Recorder
from hrvscreen.errors import InputError, Refusal
from hrvscreen.store import records, visits
from hrvscreen.store.database import Store

# A lost beat is often a loose lead, so its strip waits this long for staff to say so.
_LOST_STRIP_S = 60
_gravity = list(FindingCode).index


@dataclass(frozen=True)
class _Covered:
    """The live episodes that staff have been told of: none graver than this, and none later."""

    gravity: int
    until_s: float


@dataclass(frozen=True)
class _WantedStrip:
    """The ECG of an alarm before Start, which no recording holds."""

    order: RecordingOrder
    alarm: HeldAlarm
    from_s: float


class Alarms:
    def __init__(self, store: Store, recorder: Recorder, changed: Callable[[], object]) -> None:
        self.raised = 0
        """How many episodes have sounded."""
        self._store, self._recorder, self._changed = store, recorder, changed
        self._held = read_alarms(store.folder)
        self._is_filed = True
        self._covered: _Covered | None = None
        self._sounding: tuple[HeldAlarm, FindingCode] | None = None
        self._strip: _WantedStrip | None = None
        self._now_s = 0.0

    @property
    def shown(self) -> HeldAlarm | None:
        """The latest alarm that is open. Any earlier person's follows it."""
        return next((alarm for alarm in reversed(self._held) if alarm.is_open), None)

    def to_json(self) -> AlarmStatus | None:
        if not (alarm := self.shown):
            return None
        code, visit = alarm.codes[0], alarm.visit
        is_live = bool(self._sounding and self._sounding[0] is alarm)
        ongoing = is_live and self._sounding == (alarm, code)
        answers = visit.all_answers if visit else {}
        return {
            "id": alarm.id,
            "code": code.value,
            "message": (ongoing and FINDINGS[code].alarm) or FINDINGS[code].message,
            "ongoing": ongoing,
            "answer": None if alarm.answer == "unanswered" else alarm.answer,
            "visit": (visit and visit.id) or None,
            "patient": visit.patient if visit else None,
            "age": answers.get("age"),
            "sex": answers.get("sex"),
        }

    def watch(self, prepared: RecordingOrder | None) -> None:
        """Hold the live alarm if it is new, while someone is recorded or is about to be."""
        recording = self._recorder.recording
        is_watched = not recording.catching_up if recording else bool(prepared)
        live = self._recorder.live() if is_watched else None
        before_s, self._now_s = self._now_s, live["elapsed_s"] if live else 0.0
        found = live["alarm"] if live else None
        if not found or self._now_s < before_s:
            self._covered = self._sounding = None
        if found:
            code, covered = FindingCode(found["code"]), self._covered
            is_later = covered and (found["start_s"] or 0) > covered.until_s
            if not covered or is_later or _gravity(code) < covered.gravity:
                self._raise(code, None if recording else prepared)
            elif self._sounding:
                self._sounding = self._sounding[0], code
        if strip := self._strip:
            wait_s = _LOST_STRIP_S if _may_be_the_signal(strip.alarm) else AFTER_S
            if recording or not live or self._now_s - strip.from_s >= wait_s:
                self.keep_strip()

    def answer(self, alarm_id: str | None, answer: str) -> None:
        """Take what staff found. After `no-response` the alarm stays until it is `ended`."""
        if answer not in ALARM_ANSWERS:
            raise InputError(f"there is no such answer; choose from {', '.join(ALARM_ANSWERS)}")
        named = (each for each in self._held if each.is_open and each.id == alarm_id)
        if not (alarm := next(named, None) if alarm_id else self.shown):
            raise Refusal("not_found", "that alarm is not waiting; look at `alarm` in the status")
        if alarm.answer == "unanswered" and answer == "ended":
            raise InputError("the alarm has no answer yet; say first what was found")
        if alarm.answer == "unanswered":
            alarm.answer, alarm.is_noted = answer, False
        alarm.is_open, self._is_filed = answer == "no-response", False
        if self._covered and self._sounding and self._sounding[0] is alarm:
            # Pressing on a chest, and what follows it, looks like one alarm after another.
            self._covered = (
                _Covered(0, math.inf)
                if alarm.answer == "no-response"
                else replace(self._covered, until_s=self._now_s)
            )
        self.save()
        if self._strip and self._strip.alarm is alarm and not alarm.is_open:
            self.keep_strip()

    def save(self) -> None:
        """Write whatever the file and the visits still lack."""
        self._file()
        for alarm in [each for each in self._held if not each.is_noted]:
            with _sparing_the_alarm():
                if visit := self._visit_of(alarm):
                    alarm.visit = visit
                    alarm.visit = note_alarm(self._store, visit, alarm.codes, alarm.answer)
                    self._changed()
                alarm.is_noted = True
        if done := [each for each in self._held if each.is_noted and not each.is_open]:
            self._held = [each for each in self._held if each not in done]
            self._is_filed = False
            self._file()

    def keep_strip(self) -> None:
        """Save the strip of an alarm before Start, unless staff found that it was the signal."""
        strip, self._strip = self._strip, None
        if strip and not (_may_be_the_signal(strip.alarm) and strip.alarm.answer == "well"):
            with _sparing_the_alarm():
                self._recorder.keep_alarm(strip.order)
                self._changed()

    def concerns(self, record: int) -> bool:
        """Whether this record's visit has an alarm that is unanswered, or that found them ill."""
        if any(alarm.record == record for alarm in self._held):
            return True
        with _sparing_the_alarm():
            found = visits.of_record(self._store, record).answers.get("at_alarm", ())
            return any(word != "well" for word in found)
        return True

    def _raise(self, code: FindingCode, order: RecordingOrder | None) -> None:
        recording = self._recorder.recording
        new = HeldAlarm([code], record=recording.record if recording else None)
        with _sparing_the_alarm():
            now = clock.now(self._store.folder)
            new.visit = order.placed(self._store, now)[0] if order else self._visit_of(new)
            new.visit_uid = new.visit.uid if new.visit else None
        alarm = next((a for a in self._held if a.is_open and a.visit_uid == new.visit_uid), new)
        alarm.codes = sorted({*alarm.codes, code}, key=_gravity)
        alarm.record, alarm.is_noted, self._is_filed = new.record or alarm.record, False, False
        self._held = [*(each for each in self._held if each is not alarm), alarm]
        self._covered, self._sounding = _Covered(_gravity(code), self._now_s), (alarm, code)
        self.raised += 1
        if order and alarm.answer == "unanswered":
            self._strip = _WantedStrip(order, alarm, self._now_s)
        self.save()

    def _visit_of(self, alarm: HeldAlarm) -> Visit | None:
        """Find the alarm's visit. Naming a recording can move it to another; None if deleted."""
        if alarm.record:
            with suppress(Refusal):
                records.row_of(self._store, alarm.record)
                return visits.of_record(self._store, alarm.record)
        unsaved = alarm.visit if alarm.visit and not alarm.visit.id else None
        return visits.with_uid(self._store, alarm.visit_uid) or unsaved

    def _file(self) -> None:
        if not self._is_filed:
            with _sparing_the_alarm():
                write_alarms(self._store.folder, self._held)
                self._is_filed = True


def _may_be_the_signal(alarm: HeldAlarm) -> bool:
    return alarm.codes == [FindingCode.BEATS_LOST] and alarm.answer in ("unanswered", "well")


@contextmanager
def _sparing_the_alarm() -> Iterator[None]:
    """Go on past any failure: neither a full disk nor a defect may stop an alarm."""
    try:
        with suppress(sqlite3.Error, OSError, InputError):
            yield
    except Exception as error:
        log_defect(error)
