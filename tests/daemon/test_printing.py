"""From the socket through the store to the printer's bytes, and back into a picture."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from hrvscreen.clinic.record_json import chart_from
from hrvscreen.daemon.client import DaemonError
from hrvscreen.exports import escpos
from hrvscreen.exports.slip import slip_of
from hrvscreen.exports.slip_picture import slip_picture
from hrvscreen.i18n import LANGUAGES, speaking
from hrvscreen.raster import typeset
from hrvscreen.raster.fonts import can_draw
from tests.support.daemon_rig import next_event, refusal, wait_for
from tests.support.held_player import HeldPlayer
from tests.support.printer import FakePrinter
from tests.support.staff import AtApp

SITA = {"patient": "7", "name": "Sita Devi", "age": 52, "sex": "f", "glucose": 240}


@pytest.fixture
def written(monkeypatch):
    """Every line of text that is drawn."""
    lines, draw_line = [], typeset.draw_line

    def spy(pen, start, line, size_px, bold, ink):
        assert start[0] + typeset.width_px(line, size_px, bold) <= 384
        lines.append(line)
        draw_line(pen, start, line, size_px, bold, ink)

    monkeypatch.setattr(typeset, "draw_line", spy)
    return lines


@pytest.mark.parametrize("language", LANGUAGES.values(), ids=LANGUAGES)
def test_the_bytes_are_the_slip_in_the_devices_language(make_rig, written, language):
    if not can_draw(language):
        pytest.skip("needs fonts-noto-core and libfribidi0")
    rig = make_rig(board=False, settings=f'language = "{language.code}"\nhospital = "Sadar"')
    printer, client = FakePrinter(rig), rig.client()
    visit = chart_from(client.call("visit", **SITA)["visit"])
    client.call("print_slip", visit=visit.id)
    (printed,), text = printer.slips(), " ".join(written)
    with speaking(language):
        slip = slip_of(visit, [], "mg/dL", date.today(), "Sadar")
        wanted = slip_picture(slip, "Sita Devi", "")
    assert printed.width == 384
    assert np.array_equal(printed, wanted)
    assert 0.03 < 1 - np.mean(printed) < 0.3
    said = ["Sita Devi", "Sadar", "240", slip.title, slip.due_on, slip.steps[0].text]
    assert [words for words in said if not words or words not in text] == []


def test_a_long_name_or_id_is_printed_whole(make_rig, written):
    client = make_rig(board=False).client()
    visit = chart_from(client.call("visit", **SITA)["visit"])
    long = "W" * 60
    slip_picture(replace(slip_of(visit, [], "mg/dL", date.today()), patient=long), long, "")
    assert "".join(written).count("W" * 60) == 2


def test_only_todays_slip_needs_no_pin_and_a_stranger_gets_no_name(calendar, make_rig, written):
    rig = make_rig(board=False)
    printer, staff, anyone = FakePrinter(rig), rig.client(), rig.client()
    old = staff.call("visit", **SITA)["visit"]["id"]
    staff.call("set_pin", pin="2580")
    calendar.wait(days=1)
    stranger = anyone.call("visit", patient="7", sex="m", glucose=90)["visit"]
    assert refusal(anyone, "print_slip", visit=old) == "locked"
    assert refusal(anyone, "print_slip", visit=old, is_staff=True) == "bad_request"
    assert refusal(anyone, "print_slip", visit=99) == "not_found"
    anyone.call("print_slip", visit=stranger["id"])
    assert "Sita Devi" not in written
    staff.call("print_slip", visit=old)
    assert "Sita Devi" in written
    assert len(printer.slips()) == 2


class Detachable(HeldPlayer):
    lead_off = False

    def read(self, n_samples):
        return replace(super().read(n_samples), lead_off=self.lead_off)


def test_nothing_is_printed_while_the_electrodes_are_on(make_rig):
    player = Detachable(hold_s=0)
    rig = make_rig(player=player)
    printer, client = FakePrinter(rig), rig.client()
    visit = client.call("visit", **SITA)["visit"]["id"]
    wait_for(lambda: client.call("status")["link"]["state"] == "streaming")
    assert refusal(client, "print_slip", visit=visit) == "electrodes_on"
    player.lead_off = True
    client.call("start", patient="7")
    assert refusal(client, "print_slip", visit=visit) == "electrodes_on"
    assert printer.slips() == []
    client.call("cancel")
    wait_for(lambda: refusal(client, "print_slip", visit=visit) is None, "the leads to be off")
    assert len(printer.slips()) == 1


def test_a_stalled_printer_holds_up_no_screening_and_spoils_no_later_slip(make_rig):
    rig = make_rig(board=False, workers=True)
    printer, client, other = FakePrinter(rig, buffer=4096), rig.client(), rig.client()
    visit = client.call("visit", **SITA)["visit"]["id"]
    client.send("print_slip", visit=visit)
    assert refusal(client, "print_slip", visit=visit) == "busy"
    assert other.call("visit", visit=visit, bp=[120, 80])
    assert other.call("models")
    client.call("abort")
    assert next_event(client, "reply")["error"]["code"] == "aborted"
    printer.hold(1 << 20)
    client.call("print_slip", visit=visit)
    assert len(printer.slips()) == 1


def test_a_missing_stalled_or_wrong_printer_gets_a_plain_message(make_rig, monkeypatch, tmp_path):
    monkeypatch.setattr(escpos, "_STALL_S", 0.05)
    monkeypatch.setattr(escpos, "_USB", tmp_path)
    rig = make_rig(board=False)
    client = rig.client()
    visit = client.call("visit", **SITA)["visit"]["id"]
    with pytest.raises(DaemonError, match="no printer was found"):
        client.call("print_slip", visit=visit)
    (tmp_path / "lp1").write_text("kept")
    with pytest.raises(DaemonError, match="cannot use this printer"):
        client.call("print_slip", visit=visit)
    assert (tmp_path / "lp1").read_text() == "kept"
    printer = FakePrinter(rig, buffer=4096)
    assert refusal(client, "print_slip", visit=visit) == "printer_stalled"
    printer.hold(1 << 20)
    client.call("print_slip", visit=visit)
    assert len(printer.slips()) == 1


def test_staff_name_the_hospital_print_a_slip_and_read_the_month(make_rig):
    rig = make_rig(board=False)
    printer = FakePrinter(rig)
    rig.client().call("visit", **SITA)
    with AtApp(rig.data_dir) as staff:
        staff.tap("settings", "hospital", "key:S", "next")
        staff.until(lambda _: staff.app.flow.status["settings"]["hospital"], "the next status")
        staff.tap("home", "today", "visit:7", "slip", "skip")
        staff.sees("Hospital: S")
        staff.tap("print")
        staff.sees("Print again")
        assert len(printer.slips()) == 1
        printer.path.unlink()
        staff.tap("print")
        staff.sees("No printer was found")
        staff.tap("ok", "home", "more", "month")
        staff.sees("People screened: 1")
