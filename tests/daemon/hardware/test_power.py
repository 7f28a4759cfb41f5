"""The power's readings and rules, on a stand-in /sys with a clock that the test turns."""

import random

import pytest

from hrvscreen.daemon.hardware.power import PowerMonitor, PowerState
from hrvscreen.daemon.machine_checks import check_power
from tests.support.sysfs import Sysfs


class Bench(Sysfs):
    def __init__(self, root, may_switch_off=True, **options):
        super().__init__(root, **options)
        self.power, self.now_s = PowerMonitor(root, may_switch_off=may_switch_off), 0

    def wait(self, seconds=1):
        for _ in range(seconds):
            self.now_s += 1
            state = self.power.look(self.now_s)
        return state

    def run_down(self, percents, each_s=1, **more):
        """Whether it ever meant to switch off."""
        states = [self.battery(percent, **more) or self.wait(each_s) for percent in percents]
        return any(state.off_in_s is not None for state in states)


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


def codes(state):
    return [warning.code for warning in state.warnings]


def test_a_computer_that_reports_nothing_gets_no_warning(tmp_path):
    assert PowerMonitor(tmp_path / "absent").look(0) == PowerState()


def test_a_dip_is_shown_for_ten_minutes_and_counted_for_good(bench):
    assert bench.wait().dips is None
    assert check_power(bench.wait()).state == "warning"
    bench.alarm(0)
    assert check_power(bench.wait()).state == "ok"
    assert (bench.wait().dips, codes(bench.wait())) == (0, [])
    bench.alarm(1)
    bench.wait(2)
    bench.alarm(0)
    bench.now_s += 590
    assert codes(bench.wait()) == ["low_voltage"]
    assert check_power(bench.wait()).state == "fault"
    assert (codes(bench.wait(10)), bench.wait().dips) == ([], 1)
    assert "low earlier" in check_power(bench.wait()).message


def test_a_zero_is_never_said_to_have_a_good_supply(tmp_path):
    zero = Bench(tmp_path, model="Raspberry Pi Zero 2 W Rev 1.0")
    zero.alarm(0)
    assert zero.wait() == PowerState(is_zero=True)
    assert "Zero cannot measure" in check_power(zero.wait()).message


def test_a_battery_warns_then_counts_down(bench):
    bench.run_down([22, 21])
    assert (bench.wait().percent, codes(bench.wait())) == (21, [])
    bench.run_down([20, 21])
    assert codes(bench.wait()) == ["battery_low"]
    assert not bench.run_down(range(20, 5, -1), each_s=20)
    bench.battery(5)
    assert bench.wait(14).off_in_s is None
    assert (bench.wait().off_in_s, codes(bench.power.state)) == (60, ["battery_empty"])
    assert (bench.wait(59).off_in_s, bench.wait().off_in_s) == (1, 0)


@pytest.mark.parametrize(
    "percents",
    [[0] * 4, [3] * 4, [80, 0, 0, 0], [0, 1, 0, 1, 0], [9, 8, "", -1, 255, "٣"], [0, 1, 2, 3, 4]],
    ids=["no cell", "stuck", "leap", "flicker", "failed reads", "charging unseen"],
)
def test_a_bad_gauge_never_switches_the_device_off(bench, percents):
    assert not bench.run_down(percents, each_s=20)


def test_a_brief_zero_is_passed_over_and_a_failed_read_does_not_save_a_dying_battery(bench):
    assert not bench.run_down([9, 0, 0, 9, 8], each_s=5)
    assert bench.run_down([7, 6, *[5, ""] * 15])


def test_a_device_started_on_a_dying_battery_still_switches_off(bench):
    assert bench.run_down([4, 3, 2], each_s=20)


@pytest.mark.parametrize("more", [{"scope": "Device"}, {"present": 0}])
def test_a_mouse_or_an_empty_bay_is_not_the_battery(bench, more):
    assert not bench.run_down(range(9, -1, -1), each_s=10, status="Charging", **more)
    assert bench.wait() == PowerState()


@pytest.mark.parametrize(("other", "shown"), [(70, 70), (103, 100), ("", None)])
def test_one_empty_battery_of_two_is_no_cause(bench, other, shown):
    bench.battery(other, "second")
    assert not bench.run_down(range(9, -1, -1), each_s=10)
    assert bench.wait().percent == shown


def test_a_desk_computer_is_only_warned(tmp_path):
    desk = Bench(tmp_path, may_switch_off=False)
    assert not desk.run_down(range(9, -1, -1), each_s=10)
    assert codes(desk.wait()) == ["battery_low"]


def test_a_charger_stops_the_countdown_unless_it_is_too_weak(bench):
    assert bench.run_down([7, 6, 5], each_s=20)
    bench.charger(1)
    assert bench.wait(30) == PowerState(percent=5, charger=True)
    assert not bench.run_down([5, 4], each_s=20, status="Discharging")
    assert bench.run_down([3], each_s=20)


@pytest.mark.parametrize(
    ("online", "status", "charger"),
    [
        (1, "Discharging", True),
        (2, "Unknown", True),
        (0, "Charging", True),
        (0, "Full", False),
        ("", "Full", True),
        ("", "Discharging", False),
        ("", "Unknown", None),
    ],
)
def test_a_charger_is_known_from_its_inlet_or_the_battery(bench, online, status, charger):
    bench.charger(online)
    bench.charger(1, "phone", type="USB", scope="Device")
    # Some gauges say of themselves that they are online.
    bench.battery(90, status=status, online=1)
    assert bench.wait().charger is charger


def test_glitches_never_switch_off_a_battery_with_charge_in_it(bench):
    pick = random.Random(0).choice
    for percent in range(100, 20, -4):
        assert not bench.run_down([percent, pick([0, 1, 4, "", 255, "x"])], each_s=pick([1, 20]))
