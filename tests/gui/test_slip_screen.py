from dataclasses import replace

import pytest

from hrvscreen.care.readings import Reading
from hrvscreen.care.rules import RULES
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.gallery.render import faults
from hrvscreen.gui.gallery.scripted import new_flow
from hrvscreen.gui.screens.visit.slip import open_slip
from hrvscreen.i18n import LANGUAGES, speaking
from hrvscreen.raster.fonts import can_draw
from tests.formats.samples import visit


def shown(line, **settings):
    flow = new_flow()
    flow.status["settings"] |= settings
    open_slip(flow, line)
    flow.screens[-1].draw(page := Page((800, 480)))
    return page


def test_it_shows_the_id_the_action_and_the_sugar_in_the_clinics_unit():
    line = visit(readings=[Reading("glucose", 240, "random")], unit="mmol/L").visit
    text = {each.text for each in shown(line, glucose_unit="mmol/L").lines}
    assert {"P-0042", "See a doctor", "18 March 2025", "13.3", "mmol/L", "Chest pain"} <= text


@pytest.mark.parametrize("language", LANGUAGES.values(), ids=LANGUAGES)
def test_the_words_of_every_rule_fit(language):
    if not can_draw(language):
        pytest.skip("needs fonts-noto-core and libfribidi0")
    line, found = replace(visit().visit, when=Timestamp("2025-09-16T10:00:00", clock_ok=True)), []
    for rule in RULES:
        ground = {"code": rule.code, "level": rule.level, "message": rule.why, "detail": ""}
        said = {"level": rule.level, "because": [ground], "due_days": rule.due_days}
        with speaking(language):
            found += faults(shown(replace(line, action=line.action | said)))
    assert found == []
