"""The screens as the battery, the charger and the supply voltage change them."""

from hrvscreen.daemon.hardware.power import BATTERY_EMPTY, BATTERY_LOW, LOW_VOLTAGE, PowerState
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.gallery import examples
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens.battery import BatteryEmpty
from hrvscreen.gui.screens.home import Home
from hrvscreen.gui.screens.recording.placement import Placement
from hrvscreen.gui.screens.recording.progress import RecordingScreen

_STATES = {
    "charger": PowerState(64, charger=True),
    "low": PowerState(17, warnings=(BATTERY_LOW,)),
    "empty": PowerState(5, off_in_s=48, warnings=(BATTERY_EMPTY,)),
    "voltage": PowerState(80, dips=1, warnings=(LOW_VOLTAGE,)),
}


def scenes() -> Scenes:
    recording = examples.recording("quick")

    def flow(state: str, under_way: object = None) -> Flow:
        return new_flow(power=_STATES[state].to_json(), appliance=True, recording=under_way)

    for state in _STATES:
        yield f"power-{state}-home", Home(flow(state))
        yield f"power-{state}-placement", Placement(flow(state), examples.VISIT)
        yield (f"power-{state}-recording", RecordingScreen(flow(state, recording), recording))
    yield "power-charger-anyway", after(Placement(flow("charger"), examples.VISIT), "anyway")
    yield "power-countdown", BatteryEmpty(flow("empty"))
