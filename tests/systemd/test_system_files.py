import itertools
import re
import subprocess
from pathlib import Path

from hrvscreen.link import port

PROJECT = Path(__file__).parents[2]
SYSTEMD = PROJECT / "systemd"


def test_the_daemon_is_exposed_3_0_or_less(need_tool):
    command = [need_tool("systemd-analyze"), "security", "--offline=true", "--threshold=30"]
    done = subprocess.run([*command, SYSTEMD / "hrvscreen.service"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Overall exposure level" in done.stdout


def test_the_scripts_pass_shellcheck(need_tool):
    scripts = list(itertools.chain(SYSTEMD.glob("*.sh"), PROJECT.glob("firmware/arduino/*.sh")))
    done = subprocess.run([need_tool("shellcheck"), *scripts], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_udev_shields_just_the_boards_that_the_link_looks_for():
    rules = (SYSTEMD / "99-hrvscreen-board.rules").read_text()
    found = re.findall(r'idVendor}=="(\w+)"(?:, ATTRS{idProduct}=="(\w+)")?', rules)
    vendors = {int(vendor, 16) for vendor, product in found if not product}
    bridges = {(int(vendor, 16), int(product, 16)) for vendor, product in found if product}
    assert (vendors, bridges) == (port._ARDUINO_VENDORS, port._BRIDGES)


def test_sticks_take_file_names_in_any_script():
    unit = (SYSTEMD / "hrvscreen-stick@.service").read_text()
    assert "utf8" in re.search(r"^ExecStart=\S+ -o (\S+)", unit, re.MULTILINE)[1].split(",")
