"""From the released version to this one, on a device with records."""

import json
import re

from tests.boot import images, sticks
from tests.boot.machine import PIN

# As docs/install.md gives it.
UNPACK = "cd /root; rm -rf hrvscreen-offline; tar -xf /media/hrvscreen/*/hrvscreen-offline.tar"
INSTALL = "/root/hrvscreen-offline/install.sh"
RELEASE = "realpath /opt/hrvscreen/current"


def test_the_released_version_installs(bench):
    _, after = bench.install(images.released_bundle(), "released")
    assert "xserver-xorg-core" in after


def test_the_released_version_makes_a_record(bench):
    bench.begin_with("released")
    with bench.switched_on() as (machine, staff):
        staff.tap("new")
        staff.fill(501)
        staff.type("61")
        staff.tap("sex:m", "next", "beta_blocker:False", "pacemaker:False", "next")
        staff.start()
        staff.at("Recording")
        machine.heart.hurry(300)
        shown = staff.at("Result")["text"]
        staff.photograph("released-result")
        staff.tap("done", "settings", "pin")
        staff.fill(PIN, PIN)
        staff.sees("The PIN is set")
        staff.tap("ok", "home")
        before = {"shown": shown, "stored": machine.ask("record", record=1)}
        (bench.folder / "released.json").write_text(json.dumps(before))
        staff.shut_down()
    bench.save_as("released-used")


def test_an_upgrade_survives_power_cuts_and_keeps_the_record(bench, new_bundle):
    bench.begin_with("released-used")
    before = json.loads((bench.folder / "released.json").read_text())
    stick = sticks.new_stick(bench.folder, "fat32", new_bundle.with_suffix(".tar"))

    with bench.switched_on() as (machine, staff):
        staff.sees("Ready")
        old = machine.sh(RELEASE)
        machine.plug(stick)
        machine.sh(f"{UNPACK}; sync")
        numpies = "/opt/hrvscreen/releases/*/lib/*/site-packages/numpy/__init__.py"
        _install_until(machine, f"set -- {numpies}; (($# == 2))", then="sync")
        assert machine.sh(RELEASE) == old
        machine.cut_power()

    with bench.switched_on() as (machine, staff):
        staff.sees("Ready")
        staff.photograph("upgrade-cut-early")
        assert machine.sh(RELEASE) == old
        assert machine.ask("record", record=1) == before["stored"]
        # The new release has taken over, and the system's files are being replaced.
        _install_until(
            machine, f"[[ ! /opt/hrvscreen/current -ef {old} ]]", then="sync /opt/hrvscreen"
        )
        machine.cut_power()

    with bench.switched_on() as (machine, staff):
        staff.go_home()
        first = staff.sees("Ready")["process"]
        staff.photograph("upgrade-cut-late")
        assert machine.sh(RELEASE) != old
        assert "Installed." in machine.sh(INSTALL)
        staff.until(lambda view: view["process"] != first, "a new touchscreen")
        assert len(machine.sh("ls /opt/hrvscreen/releases").split()) == 1
        staff.go_home()

        assert _is_within(before["stored"], machine.ask("record", record=1))
        staff.open_records()
        staff.tap("list:records", "record:1", "details")
        shown = staff.at("ResultScreen")["text"]
        staff.photograph("upgraded-result")
        figures = re.findall(r"[\d.]+ (?:ms|bpm)|\w+ band", before["shown"])
        assert len(figures) >= 3 and [each for each in figures if each not in shown] == []
        staff.tap("home")
        staff.begin_visit("502")
        staff.start()
        staff.record(5)
        machine.assert_healthy()


def _install_until(machine, holds, then):
    """Emulation is slow, so the kiosk is stopped, and the wait starts no program."""
    machine.sh(f"""
        systemctl stop hrvscreen-kiosk
        exec 3<> <(:)
        {INSTALL} >/run/install.log 2>&1 &
        until {holds}; do
            kill -0 $! || {{ cat /run/install.log; exit 1; }}
            read -t 0.2 -u 3 || true
        done
        {then}
    """)


def _is_within(old, new):
    """A new version may add keys, and may change no value."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and _is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_is_within, old, new))
    return old == new
