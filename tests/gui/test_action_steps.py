"""Whatever the rules ask, the visit's screen and the slip show all of it, with the right sound."""

import random

import pytest

from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.gallery.scenes.visit import shown, visit
from hrvscreen.gui.gallery.scripted import after
from hrvscreen.gui.screens.visit.slip import SlipScreen
from hrvscreen.i18n import LANGUAGES, _, speaking
from hrvscreen.raster.fonts import can_draw

CHOICES = {
    "known_diabetes": [None, True],
    "pregnant": [None, None, True],
    "symptoms": [[], ["headache", "weight-loss"], ["dizzy", "thirst"]],
    "bp": [None, [86, 56], [150, 95], [190, 115]],
    "glucose": [None, 40, 60, 150, 260],
    "pulse": [None, 45, 110],
}


def drawn(screen):
    screen.draw(page := Page(theme.SIZES["800x480"]))
    return page


@pytest.mark.parametrize("language", LANGUAGES.values(), ids=LANGUAGES)
def test_no_step_is_cut_or_left_out(language):
    if not can_draw(language):
        pytest.skip("its fonts are absent")
    dice = random.Random(0)
    screens = [shown(**{k: dice.choice(v) for k, v in CHOICES.items()}) for _n in range(300)]
    screens.sort(key=lambda screen: -len(screen.visit.action["message"]))
    with speaking(language):
        for screen in screens[:60:4]:
            page = drawn(screen)
            text = "".join("".join(line.text for line in page.lines).split())
            for step in screen.visit.action["steps"]:
                assert "".join(_(step["message"]).split()) in text
            assert page.faults + drawn(SlipScreen(screen.flow, screen.visit)).faults == []


def test_the_siren_is_for_emergencies_and_a_chime_for_the_rest_of_urgent():
    screen = shown(bp=[120, 80])
    screen.flow.start_over(screen)
    for pressure in ([165, 95], [190, 115], [192, 115], [70, 40], [72, 40]):
        screen.notice_visit(visit(bp=pressure))
    assert screen.flow.sounds == ["chime", "urgent"]


@pytest.mark.parametrize(
    ("taps", "asks"),
    [
        ("tile:glucose key:3 key:4 save:random", "Menu"),
        ("tile:glucose key:7 save:random", "Menu"),
        ("tile:glucose key:3 key:5 save:random", "SugarForm"),
        ("tile:bp key:6 key:9 next key:4 key:0 next", "Confirm"),
        ("tile:bp key:7 key:0 next key:4 key:0 next", "NumberForm"),
    ],
)
def test_a_doubtful_reading_is_queried_before_it_is_sent(taps, asks):
    screen, sent = shown(), []
    screen.flow.send = sent.append
    assert type(after(screen, *taps.split())).__name__ == asks
    assert len(sent) == asks.endswith("Form")
