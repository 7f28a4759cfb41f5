import json

import pytest

from hrvscreen.config import pin
from hrvscreen.config.clock import ClockReading
from hrvscreen.config.lockout import _COST
from hrvscreen.errors import InputError, Refusal


@pytest.fixture
def set_time(monkeypatch, tmp_path):
    def set_to(uptime_s, boot="a", wall_s=1.8e9):
        monkeypatch.setattr(ClockReading, "now", lambda: ClockReading(wall_s, uptime_s, boot))

    set_to(100)
    monkeypatch.setitem(_COST, "n", 16)
    pin.change(tmp_path, "2468")
    return set_to


def attempt(folder, text):
    try:
        pin.check(folder, text)
    except Refusal as refusal:
        return refusal.code, refusal.wait_s
    return "open"


def test_the_hash_is_salted_and_slow(tmp_path):
    saved = []
    for _ in range(2):
        pin.change(tmp_path, "24681357")
        saved.append((tmp_path / "pin.json").read_text())
    first, second = map(json.loads, saved)
    assert first["hash"] != second["hash"] and first["cost"]["n"] >= 2**15
    assert "24681357" not in saved[0]


def test_five_wrong_tries_lock_out_even_the_right_pin_and_the_wait_grows(tmp_path, set_time):
    assert [attempt(tmp_path, "0000")[1] for _ in range(5)] == [0, 0, 0, 0, 60]
    assert attempt(tmp_path, "2468") == ("locked_out", 60)
    set_time(161)
    assert attempt(tmp_path, "0000") == ("wrong_pin", 120)
    set_time(282)
    assert attempt(tmp_path, "2468") == "open"
    assert attempt(tmp_path, "0000") == ("wrong_pin", 0)


def test_neither_a_reboot_nor_a_new_date_shortens_the_wait(tmp_path, set_time):
    for _ in range(5):
        attempt(tmp_path, "0000")
    set_time(101, wall_s=2e9)
    assert attempt(tmp_path, "2468") == ("locked_out", 59)
    set_time(20, boot="b", wall_s=2e9)
    assert attempt(tmp_path, "2468") == ("locked_out", 40)


def test_damaged_files_fail_shut(tmp_path, set_time):
    (tmp_path / "pin.tries").write_bytes(b"")
    assert attempt(tmp_path, "2468")[0] == "locked_out"
    set_time(200)
    (tmp_path / "pin.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        pin.check(tmp_path, "2468")


def test_digits_of_any_script_are_the_same_pin(tmp_path, set_time):
    assert attempt(tmp_path, "২৪৬৮") == attempt(tmp_path, "२४६८") == "open"


@pytest.mark.parametrize("text", ["", "123", "12a4", "1" * 13])
def test_an_unusable_pin_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="4 to 12 digits"):
        pin.change(tmp_path, text)
    assert not pin.is_set(tmp_path)
