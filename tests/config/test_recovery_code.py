"""The recovery code, the PIN that it resets, and the first start that gives it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.config import first_start, pin
from hrvscreen.config.lockout import _COST
from hrvscreen.config.recovery_code import (
    backup_key,
    change_code,
    clean_code,
    groups_of,
    new_code,
    reset_pin,
)
from hrvscreen.config.settings import update_settings
from hrvscreen.errors import InputError, Refusal

CODE = "4812609506731310256790348"
OTHER_CODE = "0000100002000030000400005"


def give_code(folder):
    pin.change(folder, "2468")
    change_code(folder, CODE)


@pytest.fixture
def quick_hash(monkeypatch):
    monkeypatch.setitem(_COST, "n", 16)


def test_new_codes_are_sound_and_use_the_whole_range():
    codes = [new_code() for _ in range(300)]
    assert [clean_code(code) for code in codes] == codes and len(set(codes)) == 300
    assert all({code[i] for code in codes} == set("0123456789") for i in range(25))


def test_every_wrong_digit_and_every_swap_is_seen_in_its_group():
    for i in range(25):
        for digit in set("0123456789") - {CODE[i]}:
            with pytest.raises(InputError, match=f"group {i // 5 + 1} "):
                clean_code(CODE[:i] + digit + CODE[i + 1 :])
        if CODE[i + 1 : i + 2] not in ("", CODE[i]):
            with pytest.raises(InputError, match=f"group {i // 5 + 1} "):
                clean_code(CODE[:i] + CODE[i + 1] + CODE[i] + CODE[i + 2 :])
    with pytest.raises(InputError, match="group 1 "):
        clean_code(CODE[5:10] + CODE[:5] + CODE[10:])


def test_spaces_dashes_and_bengali_digits_are_the_same_code():
    bengali = CODE.translate(str.maketrans("0123456789", "০১২৩৪৫৬৭৮৯"))
    assert clean_code(" - ".join(groups_of(bengali))) == CODE


@given(st.text("0123456789²x -", max_size=24))
def test_anything_too_short_gets_one_message(text):
    with pytest.raises(InputError, match="25 digits"):
        clean_code(text)


def test_the_code_replaces_even_a_damaged_pin_and_is_not_kept(tmp_path, quick_hash):
    give_code(tmp_path)
    (tmp_path / "pin.json").write_text("{")
    reset_pin(tmp_path, CODE, "1357")
    pin.check(tmp_path, "1357")
    kept = b"".join(path.read_bytes() for path in tmp_path.iterdir())
    assert CODE.encode() not in kept and b"AGE-SECRET" not in kept + backup_key(tmp_path).locked


def test_wrong_codes_share_the_pins_lock_out_and_slips_are_free(tmp_path, quick_hash):
    give_code(tmp_path)
    for _ in range(6):
        with pytest.raises(InputError, match="slip"):
            reset_pin(tmp_path, CODE[:-1] + "0", "1357")
    for _ in range(4):
        with pytest.raises(Refusal, match="not this device's"):
            reset_pin(tmp_path, OTHER_CODE, "1357")
    with pytest.raises(Refusal, match="PIN is wrong"):
        pin.check(tmp_path, "1357")
    with pytest.raises(Refusal, match="too many"):
        reset_pin(tmp_path, CODE, "1357")


def test_a_code_needs_a_pin_and_a_reset_needs_a_code(tmp_path, quick_hash):
    with pytest.raises(InputError, match="set the PIN first"):
        change_code(tmp_path, CODE)
    pin.change(tmp_path, "2468")
    with pytest.raises(InputError, match="no recovery code"):
        reset_pin(tmp_path, CODE, "1357")


def test_first_start_asks_only_for_what_is_lacking(tmp_path, quick_hash):
    assert first_start.steps_left(tmp_path, True) == list(first_start.STEPS)
    update_settings(tmp_path, {"language": "en"})
    first_start.pass_step(tmp_path, "date")
    assert first_start.steps_left(tmp_path, False) == ["unit", "sound", "clinic", "pin", "code"]
    update_settings(tmp_path, {"glucose_unit": "mg/dL"})
    first_start.pass_step(tmp_path, "pin")
    assert first_start.steps_left(tmp_path, False) == ["sound", "clinic"]
    pin.change(tmp_path, "2468")
    assert first_start.steps_left(tmp_path, False) == ["clinic", "code"]


def test_a_device_that_was_in_use_lacks_only_the_code(tmp_path, quick_hash):
    (tmp_path / "settings.toml").write_text('clinic_name = "PHC Amta"\n')
    (tmp_path / "first-start.json").write_text("[")
    pin.change(tmp_path, "2468")
    assert first_start.steps_left(tmp_path, True) == ["code"]
