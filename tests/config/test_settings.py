import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.config.settings import Settings, load_settings, update_settings
from hrvscreen.errors import InputError
from hrvscreen.inference.shipped import DEFAULT_MODEL, RISK_MODEL


def test_no_file_gives_the_defaults(tmp_path):
    assert load_settings(tmp_path) == (Settings(model=DEFAULT_MODEL), [])


@pytest.mark.parametrize(
    "line",
    ["protocol = standard", 'protocol = "slow"', 'protocl = "quick"', "sound = 1", "led_pin = 99"],
)
def test_a_broken_line_is_named_and_costs_only_itself(tmp_path, line):
    (tmp_path / "settings.toml").write_text(f'language = "hi"\n\n{line}\nclinic_name = "PHC"\n')
    settings, (problem,) = load_settings(tmp_path)
    assert settings == Settings(language="hi", clinic_name="PHC")
    assert problem.startswith("settings.toml line 3: ")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_reads_as_notepad_saves_it(tmp_path, encoding):
    (tmp_path / "settings.toml").write_bytes('clinic_name = "স্বাস্থ্য"\r\n'.encode(encoding))
    assert load_settings(tmp_path) == (Settings(clinic_name="স্বাস্থ্য"), [])


def test_parts_on_the_same_pin_are_both_left_off(tmp_path):
    (tmp_path / "settings.toml").write_text("# wiring\nled_pin = 17\n")
    settings, (problem,) = load_settings(tmp_path)
    assert (settings.button_pin, settings.led_pin, settings.buzzer_pin) == (False, False, 18)
    assert "line 2" in problem


def test_an_update_keeps_the_other_lines_and_mends_its_own(tmp_path):
    path = tmp_path / "settings.toml"
    path.write_text("# wiring\nled_pin = 22\nlanguage = hindi\n")
    update_settings(tmp_path, {"language": "bn", "sound": False})
    kept = '# wiring\nled_pin = 22\nlanguage = "bn"\nsound = false\n'
    assert path.read_text() == f"version = 1\n{kept}"
    for changes in ({"language": "fr"}, {"button_pin": 22}, {"clinic_name": "a\nsound = true"}):
        with pytest.raises(InputError):
            update_settings(tmp_path, changes)
    assert load_settings(tmp_path) == (Settings(language="bn", sound=False, led_pin=22), [])


@given(name=st.text(st.characters(categories=["L", "M", "N", "P", "Sm"]), max_size=80))
def test_any_clinic_name_comes_back(tmp_path_factory, name):
    folder = tmp_path_factory.mktemp("settings")
    update_settings(folder, {"clinic_name": name})
    assert load_settings(folder) == (Settings(clinic_name=name), [])


@given(junk=st.binary(max_size=200))
def test_any_bytes_leave_usable_settings(tmp_path_factory, junk):
    folder = tmp_path_factory.mktemp("settings")
    (folder / "settings.toml").write_bytes(b'language = "bn"\n' + junk)
    assert load_settings(folder)[0] == Settings(language="bn")


def test_a_new_file_has_a_version_and_a_newer_one_is_named(tmp_path):
    path = tmp_path / "settings.toml"
    update_settings(tmp_path, {"language": "bn"})
    assert path.read_text() == 'version = 1\nlanguage = "bn"\n'
    path.write_text('version = 2\nlanguage = "bn"\n')
    settings, (problem,) = load_settings(tmp_path)
    assert settings.language == "bn" and "upgrade" in problem


def test_glucose_is_in_mg_per_dl_until_another_unit_is_chosen(tmp_path):
    (tmp_path / "settings.toml").write_text('language = "bn"\n')
    assert load_settings(tmp_path)[0].glucose_unit == "mg/dL"
    update_settings(tmp_path, {"glucose_unit": "mmol/L"})
    assert load_settings(tmp_path) == (Settings(language="bn", glucose_unit="mmol/L"), [])
    with pytest.raises(InputError, match="mmol/L"):
        update_settings(tmp_path, {"glucose_unit": "g/L"})


def test_the_risk_model_is_no_choice_for_hrv(tmp_path):
    with pytest.raises(InputError, match="always in use"):
        update_settings(tmp_path, {"model": RISK_MODEL})
