"""The scenes of a recording: the electrodes, the live ECG, the reflex tests and the power."""

from typing import Any

from hrvscreen.care.findings import FINDINGS, FindingCode
from hrvscreen.care.questions import ALARM_CODES
from hrvscreen.daemon.hardware.power import BATTERY_EMPTY, BATTERY_LOW, LOW_VOLTAGE, PowerState
from hrvscreen.gui.flow import AWAY, Flow
from hrvscreen.gui.gallery import examples, simulated
from hrvscreen.gui.gallery.examples import VISIT
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens.battery import BatteryEmpty
from hrvscreen.gui.screens.home import Home
from hrvscreen.gui.screens.notices import alarm_not_saved
from hrvscreen.gui.screens.recording.alarm import AlarmScreen
from hrvscreen.gui.screens.recording.placement import Placement
from hrvscreen.gui.screens.recording.progress import RecordingScreen
from hrvscreen.gui.screens.recording.reflex_guide import ReflexGuide
from hrvscreen.gui.screens.recording.reflex_setup import ReflexSetup
from hrvscreen.json_types import Json
from hrvscreen.link.status import Condition
from hrvscreen.screening.session import ADVICE

_STATES = {
    "charger": PowerState(64, charger=True),
    "low": PowerState(17, warnings=(BATTERY_LOW,)),
    "empty": PowerState(5, off_in_s=48, warnings=(BATTERY_EMPTY,)),
    "voltage": PowerState(80, dips=1, warnings=(LOW_VOLTAGE,)),
}


def placement() -> Scenes:
    for signal in ADVICE:
        yield f"placement-{signal}", Placement(new_flow(live=examples.live(signal)), VISIT)
    for link in (Condition.SEARCHING, Condition.WRONG_VERSION):
        yield f"placement-{link.name.lower()}", Placement(new_flow(link), VISIT)
    yield "start-anyway", after(Placement(new_flow(live=examples.live("noise")), VISIT), "start")


def _under_way(
    protocol: str, live: Json, link: Condition = Condition.STREAMING, **changes: object
) -> RecordingScreen:
    recording = examples.recording(protocol, **changes)
    kind = ReflexGuide if protocol == "reflex" else RecordingScreen
    return kind(new_flow(link, recording=recording, live=live), recording)


def under_way() -> Scenes:
    good = examples.live("good")
    yield "recording", _under_way("quick", good)
    resting = {**good, "phase": "settling", "remaining_s": 712, "total_s": 900}
    yield "recording-resting", _under_way("standard", resting)
    yield "recording-lead-off", _under_way("quick", examples.live("lead_off"))
    for code in ("too_noisy", "too_many_ectopics", "implausible_rate"):
        extending = {**good, "phase": "extending", "total_s": 900, "reasons": [{"code": code}]}
        yield f"recording-extending-{code}", _under_way("quick", extending)
    yield "recording-unplugged", _under_way("quick", good, Condition.SEARCHING, gives_up_in_s=38)
    day = {**good, "remaining_s": 71_234, "total_s": 86_400, "windows": 50, "accepted": 47}
    yield "recording-long", _under_way("long", day)
    other = _under_way("long", day, Condition.WRONG_VERSION, gives_up_in_s=38)
    yield "recording-other-board", other
    yield "recording-resumed", _under_way("long", day, catching_up=True)
    yield "recording-cancel", after(_under_way("quick", good), "cancel")
    yield "recording-finish", after(_under_way("long", day), "stop")
    yield "recording-ended", RecordingScreen(new_flow(), examples.recording("quick"))


def alarms() -> Scenes:
    def screen(code: FindingCode, flow: Flow, **changes: object) -> AlarmScreen:
        held: Any = {**VISIT, "id": "1", "code": code, "message": FINDINGS[code].alarm}
        return AlarmScreen(flow, held | {"answer": None} | changes, "108", _clock_s=0.1)

    for code in map(FindingCode, ALARM_CODES):
        yield f"alarm-{code}", screen(code, new_flow())
    (away := new_flow()).status = AWAY
    yield "alarm-daemon-away", screen(FindingCode.PAUSE, away)
    yield "alarm-no-response", screen(FindingCode.PAUSE, new_flow(), answer="no-response")
    yield "alarm-not-saved", alarm_not_saved(new_flow())


def reflex_tests() -> Scenes:
    yield "reflex-opening", after(ReflexSetup(new_flow(), VISIT, print), "handgrip")
    yield "reflex-opening-short", after(ReflexSetup(new_flow(), VISIT, print), "short:True")
    yield "reflex-opening-barred", ReflexSetup(new_flow(), {**VISIT, "pregnant": True}, print)
    statuses = simulated.unusual_batteries()[0]
    yield from ((name, _under_way("reflex", dict(live))) for name, live in statuses.items())
    steps = simulated.battery("healthy")[0]
    for name, live in steps.items():
        yield f"reflex-{name}", _under_way("reflex", live)
    spoilt = simulated.battery("healthy", spoilt=True)[0]["standing-review"]
    yield "reflex-repeat", _under_way("reflex", spoilt)
    cuff = steps["standing-cuff-before"]
    yield "reflex-cuff", after(_under_way("reflex", cuff), "cuff", "key:1", "key:2", "key:2")
    yield "reflex-skip", after(_under_way("reflex", cuff), "skip")
    yield "reflex-end", after(_under_way("reflex", cuff), "end")
    loose = {**steps["valsalva-manoeuvre"], "signal": "noise", "advice": ADVICE["noise"]}
    yield "reflex-noise", _under_way("reflex", loose)


def power() -> Scenes:
    recording = examples.recording("quick")

    def flow(state: str, under_way: object = None) -> Flow:
        return new_flow(power=_STATES[state].to_json(), appliance=True, recording=under_way)

    for state in _STATES:
        yield f"power-{state}-home", Home(flow(state))
        yield f"power-{state}-placement", Placement(flow(state), VISIT)
        yield f"power-{state}-recording", RecordingScreen(flow(state, recording), recording)
    yield "power-charger-anyway", after(Placement(flow("charger"), VISIT), "anyway")
    yield "power-countdown", BatteryEmpty(flow("empty"))
