import gettext
from string import Formatter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.geometry import Box
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.gallery.render import pages
from hrvscreen.i18n import DOMAIN, ENGLISH, LANGUAGES, LOCALE_DIR
from hrvscreen.raster import fonts, typeset
from hrvscreen.raster.fonts import can_draw
from tests.support.daemon_rig import Rig
from tests.support.staff import AtApp
from tools import translations


@pytest.fixture(scope="module")
def sentences():
    return translations.sentences()


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


@pytest.mark.parametrize("code", translations.TRANSLATED)
def test_the_compiled_catalogue_has_every_sentence(code, sentences):
    source = {message.id: message.string for message in translations.read(code)}
    compiled = gettext.translation(DOMAIN, LOCALE_DIR, [code])
    stale = [s for s in sentences if not source.get(s) or compiled.gettext(s) != source[s]]
    assert stale == [], "run `python -m tools.translations`"
    for sentence in sentences:
        assert fields(source[sentence]) == fields(sentence), sentence
        scripts = {fonts.script_of(letter) for letter in source[sentence].replace("।", "")}
        assert scripts <= {"Latin", fonts.script_of(LANGUAGES[code].own_name[0])}, sentence


@pytest.mark.parametrize(("code", "conjunct"), [("hi", "क्ष"), ("bn", "ক্ষ")])
def test_a_conjunct_is_shaped_into_one_letter(code, conjunct):
    if not can_draw(LANGUAGES[code]):
        pytest.skip("needs fonts-noto-core and libfribidi0")
    apart = sum(typeset.width_px(letter, 40, False) for letter in conjunct[::2])
    assert typeset.width_px(conjunct, 40, False) < 0.8 * apart
    stretches, whole = fonts.runs(f"ECG {conjunct}।", False)
    assert whole and [part for _, part in stretches] == ["ECG ", f"{conjunct}।"]


@pytest.fixture
def bare_machine(monkeypatch):
    def forget():
        for cached in (fonts._files, fonts._file_for, fonts.runs, typeset._word_px, typeset.fit):
            cached.cache_clear()

    monkeypatch.setattr(fonts, "installed", dict)
    forget()
    yield
    forget()


def test_english_works_with_no_fonts_installed(bare_machine):
    assert [(name, page.faults) for name, _, page in pages(ENGLISH, "800x480") if page.faults] == []


def test_a_language_that_cannot_be_drawn_falls_back_and_says_so(bare_machine, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "settings.toml").write_text('language = "bn"\n')
    with Rig(tmp_path, speed=1, host={}) as rig, AtApp(rig.data_dir) as staff:
        staff.sees("Bengali cannot be shown")
        staff.tap("globe")
        assert "language:hi" not in staff.sees("Not available")["targets"]


def test_a_character_with_no_font_is_a_fault():
    page = Page((800, 480))
    page.text(page.box, "\u4e2d")
    assert page.faults == ["no font for: \u4e2d"]


@given(st.text("aW é-कि\n", max_size=80), st.integers(30, 400), st.integers(30, 200))
def test_text_never_leaves_its_box(text, width, height):
    page, box = Page((1024, 600)), Box(10, 10, width, height)
    page.text(box, text)
    for line in page.lines:
        assert all(box.inset(-0.01).holds(line.bounds.at(end, end)) for end in (0, 1))
    shown = "".join(line.text for line in page.lines)
    assert page.faults or shown.replace(" ", "") == "".join(text.split())


FORMAL_WORDS = {
    "hi": ["मधुमेह", "रक्तचाप", "शर्करा", "ग्लूकोज़", "भ्रम", "चिकित्सकीय"],
    "bn": ["রক্তচাপ", "শর্করা", "গ্লুকোজ", "বিভ্রান্তি", "হৃৎস্পন্দন", "হৃদস্পন্দন", "উপসর্গ"],
}


@pytest.mark.parametrize("code", FORMAL_WORDS)
def test_the_catalogue_uses_the_words_that_a_village_health_worker_does(code):
    said = [message.string for message in translations.read(code) if message.id]
    assert [text for text in said if any(word in text for word in FORMAL_WORDS[code])] == []
