"""What the LED and the buzzer should say, judged from the state of the recording."""

from hrvscreen.daemon.hardware.gpio import Light
from hrvscreen.screening.protocols import PROTOCOLS
from hrvscreen.screening.results import LiveStatus
from hrvscreen.store.records import RecordLine


def light_for(state: str, streaming: bool, live: LiveStatus | None) -> Light:
    if live and live["alarm"]:
        return "alarm"
    if state != "recording":
        return "ready" if streaming else "off"
    return "recording" if live and live["signal"] in ("good", "settling") else "attention"


def tune_for(line: RecordLine) -> str:
    if line["action"] and line["action"]["level"] == "urgent":
        return "alarm"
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
            tune = "alarm"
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
