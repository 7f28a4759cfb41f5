from hrvscreen.cli import live_view
from hrvscreen.cli import live_view as operators
from hrvscreen.daemon.client import DaemonError
from hrvscreen.daemon.hardware.power import BATTERY_EMPTY, LOW_VOLTAGE, PowerState


class StoppingDaemon:
    """Sends its result, and is gone."""

    def subscribe(self):
        pass

    def call(self, command, **_):
        if command != "start":
            raise DaemonError("gone", "the daemon stopped")
        return {"record": 7}

    def events(self, timeout_s):
        return [{"event": "result", "record": {"id": 7}, "result": {"status": "ok"}}]


def test_a_result_outlives_the_daemon():
    assert live_view.record(StoppingDaemon(), operators.unattended) == {"status": "ok"}


def test_each_power_warning_is_printed_once_when_it_arises(capsys):
    plugged = PowerState(charger=True, warnings=(LOW_VOLTAGE,))
    states = [plugged, plugged, PowerState(warnings=(BATTERY_EMPTY, LOW_VOLTAGE)), plugged]

    class Failing(StoppingDaemon):
        def events(self, timeout_s):
            status = {
                "event": "status",
                "live": None,
                "appliance": False,
                "link": {"origin": "board"},
            }
            return [status | {"power": s.to_json()} for s in states] + super().events(timeout_s)

    live_view.record(Failing(), operators.unattended)
    lines = capsys.readouterr().err.splitlines()
    assert [line.split()[2] for line in lines] == ["charger", "supply", "battery", "charger"]
