"""Records, sticks, settings and the PIN, tapped through with no display against a real daemon."""

import math
import shutil
from datetime import datetime

import pytest

from hrvscreen.care.timestamp import Timestamp
from hrvscreen.care.visit import Visit
from hrvscreen.config.clock import Clock
from hrvscreen.gui.screens.records.history import _look_like_two_people
from hrvscreen.hrv.catalogue import FEATURES, Options
from hrvscreen.hrv.features import compute_features
from hrvscreen.hrv.series import NNSeries
from hrvscreen.i18n import LANGUAGES
from hrvscreen.inference.bundle import encode_bundle
from hrvscreen.inference.bundle_section import pack_array
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.raster.fonts import can_draw
from hrvscreen.store import records
from hrvscreen.store.database import Store
from tests.inference.bundles import an_input, logistic
from tests.support.daemon_rig import Rig
from tests.support.staff import AtApp


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """A data folder with two records of K-7 and one of each of six others."""
    with Rig(tmp_path_factory.mktemp("seen"), speed=3000, fs_hz=125, host={}) as rig:
        for patient in ("K-7", "K-7", *"123456"):
            rig.screen(patient=patient)
    return rig.data_dir


@pytest.fixture
def clinic(tmp_path, seen):
    shutil.copytree(seen, tmp_path / "data")
    with Rig(tmp_path, board=False, host={}) as rig, AtApp(rig.data_dir) as staff:
        yield rig, staff


def find(staff):
    staff.tap("records", "search")
    staff.fill("K")
    staff.tap("patient:K-7")


def test_find_view_diagnose_and_delete(clinic):
    rig, staff = clinic
    staff.tap("records")
    assert "patient:K-7" not in staff.at("RecordSearch")["targets"]
    staff.tap("page-down", "patient:K-7", "home")
    find(staff)
    staff.sees("SDNN (ms)")
    staff.tap("trend")
    staff.sees("RMSSD (ms)")
    staff.tap("diagnosis", "diabetes:True", "retinopathy:False", "next")
    staff.fill(53)
    staff.sees("not possible")
    staff.tap("erase", "erase")
    staff.fill(7.9, "", "", "")
    staff.tap("ok")
    saved = rig.client().call("diagnosis", patient="K-7")["diagnosis"]
    assert saved == {"diabetes": True, "retinopathy": False, "hba1c": 7.9}
    staff.tap("visit:1", "details", "record:1", "ecg", "move:60")
    staff.sees("1:00 / ")
    staff.tap("back", "delete", "no", "delete", "yes", "details")
    assert {"record:1", "record:2"} & staff.at("Menu")["targets"].keys() == {"record:2"}
    staff.tap("back", "back", "more", "delete", "yes")
    staff.sees("Nobody was found")
    assert rig.client().call("records")["total"] == 6


@pytest.mark.parametrize(
    ("year", "age", "sex", "clock_ok", "two"),
    [
        (2026, 50, "m", True, True),
        (2026, 30, "f", True, True),
        (2026, 55, "f", True, False),
        (2041, 65, "f", True, False),
        (1970, 50, "f", False, False),
        (2026, None, None, True, False),
    ],
)
def test_which_visits_look_like_another_persons(year, age, sex, clock_ok, two):
    def visit(year, age, sex, clock_ok):
        when = Timestamp(f"{year}-03-02T10:15", clock_ok)
        return Visit.opened("7", when).add({"age": age, "sex": sex}, when)

    first, other = visit(2026, 50, "f", True), visit(year, age, sex, clock_ok)
    assert _look_like_two_people([first, other]) == two


def test_a_visit_filed_under_someone_else_is_pointed_out_and_moved(clinic):
    rig, staff = clinic
    rig.client().call("visit", patient="K-7", age=70, sex="m", glucose=99)
    find(staff)
    view = staff.sees("Two people with one ID?")
    assert "trend" not in view["targets"] and "50 years  ·  Female" in view["text"]
    staff.tap("visit:8", "more", "move", "letters")
    staff.fill("K-8")
    staff.sees("K-8")
    staff.tap("back")
    staff.sees("SDNN (ms)")
    assert rig.client().call("person", patient="K-8")["person"]["readings"][0]["value"] == 99


def test_a_name_is_added_and_found_and_two_ids_are_merged(clinic):
    rig, staff = clinic
    find(staff)
    staff.tap("more", "contact", "field:name")
    staff.fill("ASHA")
    staff.tap("save", "home", "records", "search")
    staff.fill("ASH")
    staff.tap("patient:K-7", "more", "merge")
    staff.fill(3)
    assert "Asha" in staff.sees("the same person?")["text"]
    staff.tap("yes")
    assert "Asha" in staff.at("HistoryScreen")["text"]
    assert rig.client().call("records", patient="3")["total"] == 3


def test_everything_that_uses_a_stick(clinic):
    rig, staff = clinic
    find(staff)
    staff.tap("visit:1", "more", "export", "all")
    staff.sees("Files saved: 9")
    assert len(list(rig.stick.rglob("*.pdf"))) == 1
    staff.tap("ok", "home", "usb", "restore")
    staff.sees("no backup")
    staff.tap("ok", "backup")
    staff.sees("People: 7. Visits: 7. ECGs: 8.")
    rig.client().call("delete", patient="K-7")
    staff.tap("ok", "restore")
    staff.tap(*(name for name in staff.sees("Which file")["targets"] if "pick" in name), "yes")
    staff.sees("added: 2. Already here: 6")
    staff.tap("ok", "cohort")
    assert "simulated" in staff.at("Notice")["text"]
    shutil.rmtree(rig.stick)
    staff.tap("ok", "backup")
    staff.sees("no USB stick")


def test_a_register_comes_from_a_stick_and_goes_back_to_it(clinic):
    rig, staff = clinic
    staff.tap("usb", "import")
    staff.sees("no register")
    (rig.stick / "list.CSV").write_text("Card no;Name;Age\n0042;Mina;60\n43;Ram;old", "utf-16")
    (rig.stick / "._list.csv").write_bytes(b"\0")
    staff.tap("ok", "import")
    assert "pick:._list.csv" not in staff.sees("Which file")["targets"]
    staff.tap("pick:list.CSV", "yes")
    text = staff.sees("People added: 1. Rows not taken: 1")["text"]
    assert "Row 3" in text and "age: old" in text
    assert rig.client().call("patients", search="mina")["patients"][0]["patient"] == "0042"
    staff.tap("back", "register", "yes")
    staff.sees("Files saved: 2")
    assert {path.suffix for path in rig.stick.glob("hrvscreen-*")} == {".csv", ".xlsx"}


def test_the_pin_guards_the_records_and_home_locks_them(clinic):
    _, staff = clinic
    staff.tap("settings", "pin")
    staff.fill(2468, 2469)
    staff.sees("did not match")
    staff.fill(2468, 2468)
    staff.tap("ok", "home", "records")
    staff.fill(1111)
    staff.sees("Wrong PIN")
    staff.fill(2468)
    staff.at("RecordSearch")
    staff.tap("back", "records")
    staff.fill(2468)
    staff.at("RecordSearch")
    staff.app.tick(6 * 60)
    staff.tap("settings")
    staff.at("Unlock")


def test_settings_are_saved_and_a_broken_line_is_named(clinic):
    rig, staff = clinic
    (rig.data_dir / "settings.toml").write_text("sound = true\nprotocol = slow\n")
    staff.tap("settings")
    staff.sees("line 2")
    staff.tap("protocol", "protocol:standard", "sound", "clinic")
    staff.fill("HILL ROAD")
    assert "line 2" not in staff.sees("Hill Road")["text"]
    settings = rig.client().call("settings")["settings"]
    assert (settings["protocol"], settings["sound"]) == ("standard", False)
    staff.tap("log")
    staff.sees("clinic_name")
    staff.tap("home", "doctor")
    staff.sees("ECG board: The ECG board is not connected")


@pytest.mark.skipif(not can_draw(LANGUAGES["hi"]), reason="needs fonts-noto-core and libfribidi0")
def test_a_language_takes_effect_at_once_and_is_marked(clinic):
    _, staff = clinic
    staff.tap("globe", "language:hi")
    assert "मशीनी अनुवाद" in staff.sees("नया व्यक्ति")["text"]


def test_manual_entry_gives_the_models_own_answer(clinic):
    _, staff = clinic
    staff.tap("more", "manual", "next")
    staff.sees("This one is needed")
    staff.fill(31.5, 2000)
    staff.sees("not possible")
    staff.tap("erase", "erase", "next")
    staff.fill(55)
    staff.tap("sex:m", "next")
    values = {"sdnn": 31.5, "rmssd": 20, "age": 55, "sex": "m"}
    score = ModelLibrary(None).load(DEFAULT_MODEL).predict(values).score
    text = staff.at("ManualResult")["text"]
    assert f"{score:.2f}" in text and "SDNN 31.5 ms" in text and "Sex Male" in text
    staff.tap("done", "settings", "model", "model:t2dm-poincare", "home", "more", "manual")
    assert "Demonstration model" in staff.sees("SD1")["text"]


def test_the_page_under_models_judges_each_model_in_use(clinic):
    _, staff = clinic
    staff.tap("settings", "model", "validate")
    text = staff.at("ValidationScreen")["text"]
    assert "Too few people yet" in text and "Type 2 diabetes" in text
    staff.tap("page-down")
    staff.sees("Chance of high blood sugar")


def test_a_model_from_a_stick_brings_its_own_form_of_17_inputs(clinic):
    rig, staff = clinic
    rr_ms = [800 + sum(20 * math.sin(i * speed) for speed in (0.1, 0.5, 1.3)) for i in range(370)]
    heart = compute_features(NNSeries.from_rr(rr_ms), Options())
    typed = {name: round(heart[name], 2) for name in list(FEATURES)[:15]} | {"bmi": 24, "age": 60}
    names = list(typed)
    content = logistic(inputs=[an_input(name, trained=None) for name in names])
    weights = [-0.001 if name == "sdnn" else 0.0 for name in names]
    content["estimator"] |= {
        "steps": [],
        "weights": pack_array([weights]),
        "bias": pack_array([0.0]),
    }
    vectors = {"inputs": pack_array([[0.0] * 17] * 4), "outputs": pack_array([[0.5, 0.5]] * 4)}
    content["test_vectors"] |= vectors
    (rig.stick / "clinic.hrvmodel").write_bytes(encode_bundle(content))
    staff.tap("usb", "install", "pick:clinic.hrvmodel")
    staff.sees("The model is installed")
    staff.tap("yes", "ok", "home", "more", "manual")
    staff.fill(*typed.values())
    assert f"{1 / (1 + math.exp(0.001 * typed['sdnn'])):.2f}" in staff.at("ManualResult")["text"]
    staff.tap("done", "new")
    staff.enter_patient()
    staff.tap("next")
    assert "field:bmi" in staff.sees("The model also uses")["targets"]


def test_a_doubtful_date_is_set_and_the_device_shuts_down(tmp_path, monkeypatch):
    monkeypatch.setattr(Clock, "state", "implausible")
    ran = []
    host = {"appliance": True, "run": lambda *command: ran.append(command)}
    with Rig(tmp_path, board=False, host=host) as rig, AtApp(rig.data_dir) as staff:
        year = datetime.now().year
        staff.tap("screen-now")
        staff.sees("Set the date")
        staff.tap("date")
        staff.fill(year, 2, 30, 9, 5)
        assert "From 0 to 59" not in staff.sees("no such day")["text"]
        staff.tap("field:day", "erase", "next")
        staff.sees("date and time are set")
        assert ran[-1] == ("timedatectl", "set-time", f"{year}-02-03 09:05:00")
        staff.tap("ok", "off", "yes")
        staff.sees("Shutting down")
        assert ran[-1] == ("systemctl", "poweroff")


def test_a_loss_is_never_shown_as_a_success(clinic):
    rig, staff = clinic
    with Store(rig.data_dir) as store:
        records.journal_of(store, 1).unlink()
    staff.tap("usb", "backup")
    assert "Record numbers: 1" in staff.sees("Not everything was saved")["text"]
    staff.tap("ok", "home")
    find(staff)
    staff.tap("visit:1", "more", "export", "all")
    assert "record 1's ECG" in staff.sees("Not everything was saved")["text"]
