"""A morning with a queue, tapped through against a real daemon."""

import re

import pytest

from hrvscreen.care.steps import STEPS
from hrvscreen.clinic import unfinished
from hrvscreen.clinic.operations import visits
from hrvscreen.store.database import Store
from tests.support.daemon_rig import Rig, recorded
from tests.support.patient import Patient
from tests.support.printer import FakePrinter
from tests.support.staff import AtApp

PIN = 2468


class Counting(AtApp):
    taps = 0

    def touch(self, x, y):
        taken = super().touch(x, y)
        self.taps += taken
        return taken


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path, speed=300, fs_hz=250, board=False, host={}) as made:
        yield made


@pytest.fixture
def staff(rig):
    with Counting(rig.data_dir) as made:
        yield made


def pressure_only(staff, digits, age="52"):
    staff.tap("new")
    staff.type(age)
    staff.tap("sex:f", "none", "pressure")
    staff.type(digits)
    staff.tap("next")


def pressures(rig, visit):
    return [each["value"] for each in rig.client().call("visit", visit=visit)["visit"]["readings"]]


def test_a_morning_with_a_lost_card_two_people_waiting_and_a_printed_slip(rig, staff):
    printer, client = FakePrinter(rig), rig.client()
    client.call("import_register", path=str(register_of_one(rig)))
    client.call("set_pin", pin=str(PIN))

    staff.tap("returning", "find")
    staff.fill("ASHA")
    assert "Devi" not in staff.at("Unlock")["text"]
    staff.fill(PIN)
    staff.tap("patient:K-7")
    assert "Asha Devi" in staff.sees("write K-7 on their card")["text"]
    staff.tap("yes", "none", "pressure")
    staff.type("190115")
    staff.tap("next", "done")

    staff.tap("new")
    staff.type("40")
    staff.tap("sex:m", "none", "next", "no-ecg", "tile:glucose")
    staff.type("65")
    staff.tap("save:random", "done")

    home = staff.sees("Blood sugar in 15 min")
    assert "K-7" in home["text"] and "Blood pressure in 5 min" in home["text"]
    assert "Asha" not in home["text"] + str(client.call("status"))
    staff.tap("waiting:2")
    staff.type("95")
    staff.tap("save:random", "both", "done")
    assert (
        "waiting:2" not in staff.until(lambda v: "Blood sugar" not in v["text"], "one")["targets"]
    )
    staff.tap("waiting:1")
    staff.type("16498")
    staff.tap("next", "both")
    staff.sees("See a doctor")
    staff.tap("slip", "print")
    staff.sees("Print again")
    (slip,) = printer.slips()
    assert slip.width == 384 and slip.height > slip.width
    staff.tap("home")
    staff.until(lambda view: view["screen"] == "Home" and " min" not in view["text"], "nobody")
    assert pressures(rig, 1) == [[190, 115], [164, 98]]


def register_of_one(rig):
    path = rig.stick / "register.csv"
    path.write_text("id,name,phone,age,sex\nK-7,Asha Devi,9000000001,58,f\n")
    return path


def test_a_phone_typed_in_place_of_an_id_finds_the_person(rig, staff):
    rig.client().call("visit", patient="K-7", age=58, sex="f", phone="90000 00001")
    staff.tap("returning")
    staff.fill(9000000001)
    staff.tap("patient:K-7", "yes")
    assert "K-7" in staff.at("DangerSigns")["text"]


def test_a_pressure_alone_takes_12_taps_from_one_person_to_the_next(rig, staff):
    for visit, (digits, value) in enumerate({"11876": [118, 76], "12480": [124, 80]}.items(), 1):
        pressure_only(staff, digits)
        assert "{}/{}".format(*value) in staff.at("VisitScreen")["text"]
        assert (staff.taps, pressures(rig, visit)) == (12 * visit, [value])


def test_a_visit_with_ecg_pressure_sugar_and_slip_takes_22_taps(rig, staff):
    printer = FakePrinter(rig)
    rig.plug_in()
    staff.tap("new")
    staff.type("52")
    staff.tap("sex:f", "none", "next")
    staff.start()
    staff.tap("tile:bp")
    staff.type("11876")
    staff.tap("next")
    assert "Model:" in staff.at("VisitScreen")["text"]
    staff.tap("tile:glucose")
    staff.type("104")
    staff.tap("save:random")
    assert "Model:" not in staff.at("VisitScreen")["text"]
    rig.unplug()
    staff.until(lambda _: staff.app.flow.status["link"]["state"] != "streaming", "no board")
    staff.tap("slip", "print")
    staff.sees("Print again")
    staff.tap("home")
    staff.at("Home")
    assert (staff.taps, len(printer.slips())) == (22, 1)


def test_a_second_value_within_a_minute_may_mend_the_first(rig, staff):
    pressure_only(staff, "18176")
    staff.tap("tile:bp")
    staff.type("119")
    staff.tap("erase")
    staff.type("876")
    staff.tap("next")
    staff.sees("Was 181/76 mmHg a typing mistake?")
    staff.tap("mistake")
    assert "Very high" not in staff.at("VisitScreen")["text"]
    assert pressures(rig, 1) == [[118, 76]]
    assert rig.client().call("status")["waiting"] == []


def test_a_referral_asks_once_for_a_name_and_phone_and_due_counts_its_list(rig, staff):
    pressure_only(staff, "16498")
    staff.tap("done", "field:name")
    staff.fill("RINA")
    staff.tap("field:phone")
    staff.fill(9000000002)
    staff.tap("save")
    pressure_only(staff, "14692", age="25")
    staff.tap("slip", "skip", "back", "done")
    staff.sees("Due: 2")
    staff.tap("due")
    assert all(each in staff.at("FollowUpList")["text"] for each in ("Due: 2", "Rina", "90000000"))


def test_the_minutes_count_from_the_reading_and_not_from_a_later_answer(store, calendar):
    visits.visit(store.folder, patient="7", age=50, sex="f", bp=[190, 115])
    calendar.wait(hours=0.05)
    visits.visit(store.folder, patient="7", weight_kg=60)
    assert unfinished.waits(store) == [unfinished.Wait(1, "7", "bp", 120, False)]
    visits.close_visit(store.folder, visit=1, outcome="mistake")
    assert unfinished.waits(store) == []


def test_every_step_waits_for_the_minutes_that_it_names():
    for step in STEPS.values():
        named = re.search(r"(\d+) minutes", step.message)
        assert step.wait_min == (int(named[1]) if named and step.next else 0), step.code


def test_after_a_power_cut_home_leads_to_the_interrupted_visit_once(tmp_path):
    patient = Patient(400)
    patient.hurry_to(15)
    with Rig(tmp_path, speed=15, player=patient) as rig:
        rig.client().call("start", patient="9", age=40, sex="m", wait_s=90)
        assert recorded(rig.client(), 3)["interrupted"] == []
        rig.kill_daemon()
        rig.start_daemon()
        with AtApp(rig.data_dir) as staff:
            assert "Ready" not in staff.sees("A visit was interrupted")["text"]
            staff.tap("interrupted")
            assert "9  ·  40 years" in staff.at("VisitScreen")["text"]
        with Store(rig.data_dir) as store:
            assert unfinished.interrupted(store) == []
