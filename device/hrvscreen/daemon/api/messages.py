"""The socket's messages, as docs/socket-api.md has them: their types, and their encoding."""

import json
from collections.abc import Mapping
from typing import Any, Literal, NotRequired, TypedDict

from hrvscreen.clinic.record_json import RecordingOutcome
from hrvscreen.clinic.unfinished import InterruptedJson
from hrvscreen.config.clock import ClockState
from hrvscreen.i18n import CodedMessageJson
from hrvscreen.screening.results import LiveStatus, Origin
from hrvscreen.store.follow_ups import Counts

VERSION = 1
_ENCODER = json.JSONEncoder(allow_nan=False, check_circular=False, separators=(",", ":"))


class LinkJson(TypedDict):
    state: str
    message: str
    port: str | None
    origin: Origin | None
    fs_hz: float | None
    measured_fs_hz: float | None
    lost_samples: int
    bad_frames: int
    overflows: int


class PowerJson(TypedDict):
    percent: int | None
    charger: bool | None
    off_in_s: int | None
    warnings: list[CodedMessageJson]


class RecordingStatus(TypedDict):
    record: int
    visit: int
    patient: str | None
    protocol: str
    age: float | None
    sex: str | None
    catching_up: bool
    gives_up_in_s: float | None


class WaitingJson(TypedDict):
    visit: int
    patient: str | None
    reading: str
    minutes_left: int
    emergency: bool


class AlarmStatus(TypedDict):
    """An alarm that waits for staff."""

    id: str
    code: str
    """The gravest that it has sounded for."""
    message: str
    ongoing: bool
    """Whether `live.alarm` still shows that code. `message` is then in the present tense."""
    answer: str | None
    """Null, or `no-response`."""
    visit: int | None
    patient: str | None
    age: float | None
    sex: str | None


class SetupStatus(TypedDict):
    """The part of the status that changes seldom."""

    software: str
    appliance: bool
    pin_set: bool
    recovery_code_set: bool
    first_start: list[str]
    """The steps that are left."""
    settings: dict[str, Any]
    audible: bool
    """Whether there is a buzzer's pin or a sound card, and staff have not said that it is mute."""
    clock: ClockState
    warnings: list[CodedMessageJson]


class Status(SetupStatus):
    state: Literal["idle", "starting", "recording"]
    link: LinkJson
    power: PowerJson
    live: LiveStatus | None
    alarm: AlarmStatus | None
    recording: RecordingStatus | None
    last_record: int | None
    unlocked: bool
    counts: Counts
    waiting: list[WaitingJson]
    interrupted: list[InterruptedJson]


class StatusEvent(Status):
    event: Literal["status"]


class TraceEvent(TypedDict):
    event: Literal["trace"]
    stream: int
    start_s: float
    fs_hz: float
    values: list[int | None]
    beats: list[float]


class ResultEvent(RecordingOutcome):
    event: Literal["result"]


class RecordEvent(TypedDict):
    event: Literal["cancelled", "changed"]
    record: int


class ProgressEvent(TypedDict):
    event: Literal["progress"]
    command: str
    fraction: float | None


class Failure(TypedDict):
    code: str
    message: str
    wait_s: NotRequired[float]


class Reply(TypedDict):
    """The answer to a request. `Client.events` gives replies among the events."""

    event: Literal["reply"]
    id: int
    ok: bool
    data: NotRequired[dict[str, Any]]
    error: NotRequired[Failure]


DaemonEvent = StatusEvent | TraceEvent | ResultEvent | RecordEvent | ProgressEvent | Reply


def encode(message: Mapping[str, object]) -> bytes:
    text = _ENCODER.encode({"v": VERSION, **message})
    return text.encode() + b"\n"
