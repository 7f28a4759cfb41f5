from datetime import datetime

import pytest

from hrvscreen.config import clock
from hrvscreen.config.clock import Clock, ClockReading
from hrvscreen.errors import InputError


@pytest.fixture
def set_date(monkeypatch, tmp_path):
    monkeypatch.setattr(clock, "_CLOCK_CHIP", tmp_path / "rtc0")
    monkeypatch.setattr(clock, "_NETWORK_TIME", tmp_path / "synchronized")

    def set_to(date, boot="a"):
        wall_s = datetime.fromisoformat(date).timestamp()
        monkeypatch.setattr(ClockReading, "now", lambda: ClockReading(wall_s, 10, boot))

    return set_to


@pytest.mark.parametrize("date", ["1970-01-02", "2023-06-01", "2106-02-07"])
def test_an_absurd_year_is_noticed(tmp_path, set_date, date):
    set_date(date)
    assert Clock(tmp_path).state == "implausible"


def test_a_step_back_is_noticed_until_staff_confirm_it(tmp_path, set_date):
    set_date("2026-06-01")
    Clock(tmp_path).remember()
    set_date("2026-05-01")
    Clock(tmp_path).remember()
    assert Clock(tmp_path).state == "implausible"
    Clock(tmp_path).confirm()
    assert Clock(tmp_path).state == "ok"


def test_an_appliance_with_no_clock_chip_asks_after_every_boot(tmp_path, set_date):
    set_date("2026-06-01")
    assert Clock(tmp_path, appliance=True).state == "unconfirmed"
    Clock(tmp_path, appliance=True).confirm()
    assert Clock(tmp_path, appliance=True).state == "ok"
    set_date("2026-06-01", boot="b")
    assert Clock(tmp_path, appliance=True).state == "unconfirmed"


@pytest.mark.parametrize(
    ("chip", "state"),
    [("2026-06-01T00:01", "ok"), ("1970-01-02", "unconfirmed"), ("2026-05-31", "unconfirmed")],
)
def test_a_clock_chip_is_trusted_only_where_it_agrees(tmp_path, set_date, chip, state):
    set_date("2026-06-01")
    (tmp_path / "rtc0").write_text(f"{datetime.fromisoformat(chip).timestamp():.0f}\n")
    assert Clock(tmp_path, appliance=True).state == state


@pytest.mark.parametrize("text", ["2026-02-30T10:00", "2006-02-03T10:00", "now; reboot", ""])
def test_a_mistyped_date_is_refused(text):
    with pytest.raises(InputError, match="not plausible"):
        clock.parse(text)
