"""Works the touchscreen by itself, so that a demonstration reaches a result untouched."""

from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens.recording.placement import Placement
from hrvscreen.json_types import Json
from hrvscreen.screening.results import ReflexStep

_PATIENT = {"patient": "DEMO-1", "age": 52, "sex": "f", "beta_blocker": False, "pacemaker": False}
_LONG_HOURS = 1
_PAUSE_S = 1.5  # long enough to see each screen
_CUFF = {"action": "cuff", "systolic": 122, "diastolic": 78}
_MOVES: dict[str, Json] = {
    "question": {"action": "answer", "contraindicated": False},
    "ready": {"action": "begin"},
    "review": {"action": "next"},
    "cuff-before": _CUFF,
    "cuff-after": _CUFF,
}
_GRIPPING_CUFF = {"action": "cuff", "systolic": 144, "diastolic": 97}


def move_for(reflex: ReflexStep) -> Json | None:
    """What staff would do at this step of the reflex tests; None if it ends by itself."""
    gripping = (reflex["test"], reflex["step"]) == ("handgrip", "cuff-after")
    return _GRIPPING_CUFF if gripping else _MOVES.get(reflex["step"])


class Autostart:
    def __init__(self, flow: Flow, protocol: str) -> None:
        self._flow = flow
        self._placement = Placement(flow, {**_PATIENT, "protocol": protocol, "hours": _LONG_HOURS})
        self._stage = "connecting"
        self._paused_s = 0.0

    def tick(self, elapsed_s: float) -> None:
        flow = self._flow
        if not flow.status or flow.waiting or self._stage == "over":
            return
        live = flow.status["live"]
        if flow.status["recording"]:
            self._stage = "recording"
            move = move_for(live["reflex"]) if live and "reflex" in live else None
            if self._paused(elapsed_s, bool(move)) and move:
                flow.ask("act", **move)
        elif self._stage == "connecting":
            self._stage = "placing"
            flow.start_over(self._placement)
        elif self._stage == "recording" or self._placement not in flow.screens:
            self._stage = "over"
        elif self._paused(elapsed_s, bool(live) and flow.screens[-1] is self._placement):
            self._placement.start()

    def _paused(self, elapsed_s: float, waiting: bool) -> bool:
        self._paused_s = self._paused_s + elapsed_s if waiting else 0.0
        if due := self._paused_s > _PAUSE_S:
            self._paused_s = 0.0
        return due
