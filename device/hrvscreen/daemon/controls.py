"""The button, LED and buzzer: what a press does, and what the light and the tunes say."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from hrvscreen.care.action import is_emergency
from hrvscreen.config.settings import Settings
from hrvscreen.daemon.api.messages import DaemonEvent
from hrvscreen.daemon.api.requests import as_refusal
from hrvscreen.daemon.capture.order import unnamed_order
from hrvscreen.daemon.device import Device
from hrvscreen.daemon.hardware.gpio import GpioPanel, Light
from hrvscreen.errors import InputError
from hrvscreen.screening.protocols import PROTOCOLS
from hrvscreen.screening.results import LiveStatus
from hrvscreen.store.records import RecordLine

_log = logging.getLogger(__name__)

# A long recording is worn for hours, so one knock on the button must not end it.
_SECOND_PRESS_S = 2.0
_SWITCH_OFF_RETRY_S = 60


class Controls:
    """Works the device with no screen, and switches it off before the battery dies."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._tunes = TuneChooser()
        self._pressed_s = -_SECOND_PRESS_S
        self._next_switch_off_s = 0.0
        self._power_alerts: set[str] = set()
        self._hushed: object = None
        self._connect()

    def tick(self) -> None:
        """Bring the pins, the LED and the buzzer up to date."""
        device, recorder = self._device, self._device.recorder
        if _wiring(device.settings) != self._wired:
            self.close()
            self._connect()
        if self._panel.is_fitted:
            live, streaming = recorder.live(), device.link.status.state == "streaming"
            held = device.alarms.shown
            self._panel.show("alarm" if held else light_for(recorder.state, streaming, live))
            self._panel.repeat(self._alarm_tune())
            if tune := self._tunes.hear(live, recorder.beats, bool(device.prepared_order)):
                self._play(tune)
        if device.wants_sound_test:
            device.wants_sound_test = False
            self._play("alarm")
        self._mind_power()

    def announce(self, event: DaemonEvent) -> None:
        if event["event"] == "result":
            self._play(tune_for(event["record"]))

    def close(self) -> None:
        self._panel.close()

    def _connect(self) -> None:
        settings, post = self._device.settings, self._device.background.post
        self._panel = GpioPanel(settings, partial(post, self._press), partial(post, self._hold))
        self._wired = _wiring(settings)
        self._device.has_buzzer = self._panel.has_buzzer
        self._device.refresh()

    def _play(self, tune: str) -> None:
        if tune == "alarm" or self._device.settings.sound:
            self._panel.play(tune)

    def _alarm_state(self) -> tuple[str, int] | None:
        """What changes when an alarm has something new to say; None if there is no alarm."""
        alarms = self._device.alarms
        return (alarms.shown.answer, alarms.raised) if alarms.shown else None

    def _alarm_tune(self) -> str | None:
        if not (state := self._alarm_state()):
            return None
        if state[0] == "no-response":
            return "compression"
        return None if state == self._hushed else "alarm"

    def _mind_power(self) -> None:
        """Sound what is new while someone is attached, and switch off when the time is up."""
        device, state = self._device, self._device.power.state
        alerts = state.alerts if device.recorder.recording or device.prepared_order else set()
        if alerts - self._power_alerts:
            self._play("trouble")
        self._power_alerts = alerts
        if state.off_in_s == 0 and time.monotonic() >= self._next_switch_off_s:
            self._next_switch_off_s = time.monotonic() + _SWITCH_OFF_RETRY_S
            _log.warning("switching off, with the battery at %s%%", state.percent)
            self._attempt(device.power_off, "switching off")

    def _press(self) -> None:
        device, earlier_s, self._pressed_s = self._device, self._pressed_s, time.monotonic()
        twice = self._pressed_s - earlier_s < _SECOND_PRESS_S
        if self._alarm_tune() == "alarm":
            # A device with no screen must be able to fall silent. That is not an answer.
            self._hushed, self._pressed_s = self._alarm_state(), -_SECOND_PRESS_S
        elif recording := device.recorder.recording:
            # For the others, a second press is the same finger: it must not undo the start.
            if twice == (recording.kind == "long"):
                device.recorder.stop()
        elif device.recorder.state == "idle" and not twice:
            self._attempt(
                lambda: device.start(device.prepared_order or unnamed_order(device.settings))
            )

    def _hold(self) -> None:
        self._play("out")
        self._attempt(self._device.power_off)

    def _attempt(self, action: Callable[[], Future[Any]], what: str = "the button") -> None:
        """Run an action that no client asked for: a refusal is a sound and a line in the log."""

        def complain(error: BaseException | None) -> None:
            if error:
                _log.warning("%s was refused: %s", what, as_refusal(error).code)
                self._play("trouble")

        try:
            self._device.background.when_done(action(), lambda done: complain(done.exception()))
        except InputError as error:
            complain(error)


def _wiring(settings: Settings) -> tuple[int, ...]:
    return settings.button_pin, settings.led_pin, settings.buzzer_pin


def light_for(state: str, streaming: bool, live: LiveStatus | None) -> Light:
    if live and live["alarm"]:
        return "alarm"
    if state != "recording":
        return "ready" if streaming else "off"
    return "recording" if live and live["signal"] in ("good", "settling") else "attention"


def tune_for(line: RecordLine) -> str:
    if line["action"] and line["action"]["level"] == "urgent":
        return "alarm" if is_emergency(line["action"]) else "chime"
    return "finish" if line["status"] == "ok" else "trouble"


class TuneChooser:
    """Names the tune, if any, that a change deserves."""

    def __init__(self) -> None:
        self._beats = 0
        self._recording = False
        self._step: tuple[str, str] | None = None
        self._breath: str | None = None
        self._alarm: str | None = None

    def hear(self, live: LiveStatus | None, beats: int, checking_signal: bool) -> str | None:
        protocol = live.get("protocol") if live else None
        reflex = live.get("reflex") if live else None
        step = (reflex["test"], reflex["step"]) if reflex else None
        breath = reflex["pacer"]["phase"] if reflex and reflex["pacer"] else None
        # Beats would drown the reflex tests' prompts, and nobody wants them for a day.
        beats_wanted = PROTOCOLS[protocol].kind == "rest" if protocol else checking_signal
        alarm = live["alarm"]["code"] if live and live["alarm"] else None
        tune = None
        if alarm and alarm != self._alarm:
            # With a person named, the held alarm has the siren until it is answered.
            tune = None if protocol or checking_signal else "alarm"
        elif protocol and not self._recording:
            tune = "start"
        elif breath and breath != self._breath:
            tune = breath
        elif step and step != self._step:
            tune = "start" if step[1] == "manoeuvre" else "step"
        elif beats_wanted and beats != self._beats and live and live["signal"] == "good":
            tune = "beat"
        self._beats, self._recording, self._step, self._breath = beats, bool(protocol), step, breath
        self._alarm = alarm
        return tune
