"""The installed appliance in a virtual machine. `make boot-test` runs these steps in order."""

import re
from datetime import datetime

from hrvscreen.clinic import backups
from hrvscreen.store.database import Store
from tests.boot import images, sticks
from tests.boot.machine import PANEL, PIN, wait_for

NO_CLOCK_CHIP = {"kernel": "initcall_blacklist=cmos_init"}
NO_CLOCK_BATTERY = {"clock": "1970-01-02"}


def test_install_replaces_no_package(bench, new_bundle):
    before, after = bench.install(new_bundle, "new", pi_mesa=True)
    assert images.PI_MESA_VERSION in before.values() and "xserver-xorg-core" in after
    assert {name: after.get(name) for name in before} == before


def test_first_start_and_a_visit(bench):
    bench.begin_with("new")
    with bench.switched_on() as (machine, staff):
        staff.at("FirstStart")
        staff.photograph("first-start")
        staff.tap("language:en", "do")
        staff.set_date(datetime.now())
        staff.tap("unit:mg/dL", "skip", "do")
        staff.fill("AMTA")
        staff.tap("do")
        staff.fill(PIN, PIN)
        staff.tap("do")
        code = "".join(re.findall(r"\d{5}", staff.sees("Write this code")["text"]))
        staff.tap("written")
        staff.fill(code)
        staff.sees("The device is set up")
        staff.tap("ok")
        assert "Amta" in staff.sees("Ready")["text"]
        staff.photograph("home")
        memory = {"at Home": machine.used_mb()}

        staff.begin_visit("1042")
        staff.start()
        staff.record(60)
        staff.photograph("recording", sweep=True)
        memory["recording"] = machine.used_mb()
        machine.heart.hurry(240)
        staff.sees("Test the blood sugar")
        staff.tap("step")
        staff.type("131")
        staff.tap("save:fasting")
        staff.sees("See a doctor")
        staff.photograph("action")
        memory["after the visit"] = machine.used_mb()
        bench.note("MB in use: " + ", ".join(f"{mb} {when}" for when, mb in memory.items()))
        staff.leave_visit()

        [record] = machine.records()
        assert (record["patient"], record["clock_ok"]) == ("1042", True)
        assert record["summary"]["sdnn"] > 0 and record["action"]["level"] == "doctor"
        assert machine.sh("ls /sys/class/net") == "lo"
        as_kiosk = "runuser -u hrvscreen-kiosk -- ls /var/lib/hrvscreen 2>&1 || true"
        assert "Permission denied" in machine.sh(as_kiosk)
        machine.assert_healthy()
        bench.note(f"off {staff.shut_down():.0f} s after the tap")
    bench.save_as("new-used")


def test_sticks_pulled_at_once_hold_whole_files(bench, tmp_path):
    fat32, exfat = (sticks.new_stick(bench.folder, kind) for kind in ("fat32", "exfat"))
    bench.begin_with("new-used")
    with bench.switched_on() as (machine, staff):

        def save_and_pull(stick, *taps):
            before = sticks.files_on(stick)
            machine.plug(stick)
            staff.tap(*taps)
            said = staff.sees("You can take the stick out")["text"]
            machine.pull(stick)
            staff.photograph(f"stick-{stick.stem}-{taps[0]}")
            staff.tap("ok")
            return said, [path for path in sticks.files_on(stick) if path not in before]

        staff.open_records()
        staff.tap("patient:1042")
        for stick in (fat32, exfat):
            said, files = save_and_pull(stick, "export", "all")
            assert f"Files saved: {len(files)}." in said
            assert {".pdf", ".csv", ".edf", ".json"} <= {path.suffix for path in files}
            for path in files:
                sticks.read_whole(path)

        staff.tap("home", "usb")
        for stick, unlock in (
            (fat32, [*(f"key:{digit}" for digit in str(PIN)), "next"]),
            (exfat, []),
        ):
            said, [made] = save_and_pull(stick, "backup", *unlock, "plain")
            assert made.name in said
            with Store(tmp_path / stick.stem) as another_device:
                restored = backups.restore(another_device, made)
            assert restored["added"] == 1 and not restored.get("lost_ecg")


def test_dead_clocks_are_not_trusted_and_a_power_loss_keeps_the_recording(bench):
    """Each start is slow, so the two around the power loss try the two ways to lose the date."""
    bench.begin_with("new-used")
    with bench.switched_on(**NO_CLOCK_BATTERY) as (machine, staff):
        staff.go_home()
        assert "Ready" not in staff.sees("Set the date")["text"]
        staff.photograph("clock-no-battery")
        [earlier] = machine.records()
        staff.begin_visit("77")
        staff.start()
        recorded_s = staff.record(120)
        machine.cut_power()

    with bench.switched_on(**NO_CLOCK_CHIP) as (machine, staff):
        staff.go_home()
        assert "Ready" not in staff.sees("Set the date")["text"]
        staff.photograph("clock-no-chip")
        staff.tap("date")
        staff.set_date(datetime(2041, 2, 3, 9, 5))
        staff.tap("ok")
        staff.sees("Ready")
        assert machine.sh("date +%FT%H") == "2041-02-03T09"

        # It is listed at once, and gets its length when a worker has analysed it.
        wait_for(lambda: all(each["duration_s"] for each in machine.records()), "the recovery")
        cut, kept = sorted(machine.records(), key=lambda record: -record["id"])
        bench.note(f"power cut after {recorded_s} s of signal: {cut['duration_s']:.0f} s kept")
        assert (cut["patient"], cut["status"], cut["clock_ok"]) == ("77", "interrupted", False)
        assert cut["duration_s"] > recorded_s - 15 and kept["summary"] == earlier["summary"]
        staff.open_records()
        staff.tap("list:records")
        assert f"record:{cut['id']}" in staff.sees("Interrupted")["targets"]
        staff.photograph("power-cut")
        machine.assert_healthy()


def test_a_late_portrait_panel_on_a_second_card(bench):
    """The first card stands in for a Pi 5's HDMI, and the second for its ribbon cable."""
    cards = f"{PANEL},addr=10", "virtio-gpu-pci,id=tall,addr=11,max_outputs=2,xres=720,yres=1280"
    unplugged = " ".join(f"video=Virtual-{number}:d" for number in (1, 2, 3))
    bench.begin_with("new-used")
    with bench.switched_on(displays=cards, kernel=unplugged) as (machine, staff):

        def connect(slot, how):
            outputs = f"/sys/bus/pci/devices/0000:00:{slot}.0/drm/card*/card*"
            machine.sh(f"echo {how} | tee {outputs}/status")

        wait_for(lambda: "waiting for one" in machine.sh("journalctl -b -t kiosk.sh"), "the kiosk")
        assert "Xorg" not in machine.sh("cat /proc/[0-9]*/comm || true")
        connect(11, "on")
        staff.display, staff.quarter_turns = "tall", 1
        assert staff.sees("Ready")["size"] == [1280, 720]
        staff.photograph("portrait")
        staff.tap("settings")
        staff.fill(PIN)
        staff.tap("turn")
        staff.quarter_turns = 3
        staff.photograph("portrait-turned-over")
        staff.tap("home")
        staff.begin_visit("79")
        staff.sees("The signal is good")
        staff.photograph("portrait-signal", sweep=True)

        first = staff.look()["process"]
        connect(10, "detect")
        connect(11, "off")
        staff.display, staff.quarter_turns = "panel", 2
        staff.until(lambda view: view["process"] != first and "Ready" in view["text"], "Home")
        staff.photograph("other-card")
        staff.shut_down()
