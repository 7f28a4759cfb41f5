"""Every screen, in every language and size: nothing is clipped, and a finger fits every target."""

import importlib
import pkgutil
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, product

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from PIL import Image, ImageChops

from hrvscreen import screening
from hrvscreen.care.action import EMERGENCY, TITLES
from hrvscreen.care.rules import RULES
from hrvscreen.care.steps import STEPS
from hrvscreen.cli.main import main
from hrvscreen.gui import screens
from hrvscreen.gui.drawing import plots, theme
from hrvscreen.gui.drawing.paint import changes, paint
from hrvscreen.gui.flow import Screen
from hrvscreen.gui.gallery import render
from hrvscreen.gui.gallery.scenes.visit import awaiting
from hrvscreen.i18n import ENGLISH, LANGUAGES, CodedMessage, speaking
from hrvscreen.inference.model import BANDS
from hrvscreen.inference.sentences import WORDINGS
from hrvscreen.raster.fonts import can_draw
from hrvscreen.screening.reflex.definitions import HEART_RATE_TESTS
from hrvscreen.screening.reflex.staging import STAGES

PANEL_MM = (154.0, 85.9)  # the lit area of a 7-inch panel
pages = cache(render.pages)
every_layout = pytest.mark.parametrize(
    ("language", "size"),
    [
        pytest.param(each, size, id=f"{code}-{size}")
        for code, each in LANGUAGES.items()
        for size in theme.SIZES
    ],
)


@every_layout
def test_nothing_is_clipped_and_every_target_is_9_mm(language, size):
    if not can_draw(language):
        pytest.skip("needs fonts-noto-core and libfribidi0")
    found = []
    for name, _, page in pages(language, size):
        found += [(name, fault) for fault in render.faults(page)]
        for target in page.targets:
            sides = zip((target.box.w, target.box.h), PANEL_MM, page.size_px, strict=True)
            if min(side * page.scale * mm / px for side, mm, px in sides) < 9:
                found.append((name, f"small: {target.name}"))
            if not all(page.box.inset(-0.01).holds(target.box.at(end, end)) for end in (0, 1)):
                found.append((name, f"off the screen: {target.name}"))
        for one, other in combinations(page.targets, 2):
            if one.box.inset(0.01).meets(other.box) or one.name == other.name:
                found.append((name, f"confusable: {one.name}, {other.name}"))
    assert found == []


def test_nothing_is_clipped_on_a_monitor_of_another_shape(monkeypatch):
    monkeypatch.setitem(theme.SIZES, "1024x768", (1024, 768))
    drawn = render.pages(ENGLISH, "1024x768")
    assert [(name, fault) for name, _, page in drawn for fault in render.faults(page)] == []


@given(st.floats(-100, 2000), st.floats(0.3, 3000), st.integers(2, 8))
@example(5.0, 31.0, 2)
def test_an_axis_has_enough_numbers_to_give_its_scale(low, width, most):
    found = plots.ticks((low, low + width), most)
    assert 2 <= len(found) <= most + 2
    assert all(low - 1e-9 <= value <= low + width + 1e-9 for value in found)


def test_the_gallery_has_every_screen():
    for module in pkgutil.walk_packages(screens.__path__, f"{screens.__name__}."):
        importlib.import_module(module.name)

    def kinds(base):
        return {kind for child in base.__subclasses__() for kind in (child, *kinds(child))}

    drawn = {type(screen) for _, screen, _ in pages(ENGLISH, "800x480")}
    assert {kind for kind in kinds(Screen) if not kind.__abstractmethods__} == drawn


def test_simulated_signal_and_demonstration_models_are_marked():
    for name, screen, page in pages(ENGLISH, "800x480"):
        text = [line.text for line in page.lines]
        if page.sweep or hasattr(screen, "record") or name in ("history", "recordings"):
            assert {"Simulated signal", "Simulated"} & set(text), name
        if name in ("result-demonstration", "long-hierarchy", "long-path-2"):
            assert "Demonstration model" in text, name


@pytest.mark.parametrize("size", theme.SIZES)
def test_painting_only_what_changed_gives_the_same_picture(size):
    wanted = ("recording", "recording-lead-off", "recording-long", "who-new", "who-mistyped")
    chosen = [page for name, _, page in pages(ENGLISH, size) if name in wanted]
    assert changes(chosen[0], chosen[0]) == []
    for old, new in pairwise(chosen):
        image = paint(old)
        for region in changes(old, new):
            image.paste(paint(new, region), region[:2])
        assert max(high for _, high in ImageChops.difference(image, paint(new)).getextrema()) < 40


def test_render_writes_pictures_and_reports_clipped_text(tmp_path, monkeypatch, capsys):
    def two(language, size):
        drawn = next(each for each in render.scenes() if each[0] == "home")
        drawn[1].draw(page := render.Page(theme.SIZES[size]))
        page.text(page.box._replace(w=30, h=20), "Unbreakable")
        return [(*drawn, page)]

    monkeypatch.setattr(render, "pages", two)
    assert main(["gui", "--render", str(tmp_path), "--size", "1024x600"]) == 1
    assert "en-1024x600/home: clipped: Unbreakable" in capsys.readouterr().err
    with Image.open(tmp_path / "en-1024x600" / "home.png") as image:
        assert image.size == (1024, 600)
    assert (tmp_path / "en-1024x600-sheet-1.png").exists()


def remarks_of(*modules):
    for module in map(importlib.import_module, modules):
        for value in vars(module).values():
            if isinstance(value, CodedMessage):
                yield value.to_json()


@every_layout
def test_every_reason_note_and_advice_fits_wherever_it_can_stand(language, size):
    if not can_draw(language):
        pytest.skip("needs fonts-noto-core and libfribidi0")
    shown = {name: screen for name, screen, _ in pages(language, size)}
    found = []

    def check(name, **changes):
        screen = replace(shown[name], result={**shown[name].result, **changes})
        screen.flow.screens = [screen]
        with speaking(language):
            screen._details()
            for each in screen.flow.screens:
                each.draw(page := render.Page(theme.SIZES[size]))
                found.extend((name, fault) for fault in render.faults(page))

    modules = [m.name for m in pkgutil.walk_packages(screening.__path__, "hrvscreen.screening.")]
    remarks = list(remarks_of(*modules, "hrvscreen.inference.hierarchy_stages"))
    assert len(remarks) > 30
    for remark in remarks:
        check("result-refused", reasons=[remark, remark], notes=[remark])
        check("result-no-band", notes=[remark] * 3)
    for wording, band in product(WORDINGS.values(), BANDS):
        said = {"band": band, "advice": getattr(wording, band), "evidence": wording.evidence or ""}
        prediction = {**shown["result-higher"].result["prediction"], **said}
        check("result-higher", prediction={**prediction, "title": wording.title or "Its own"})
    for stage, (label, advice) in STAGES.items():
        staged = {"stage": stage, "label": label, "advice": advice, "rests_on": HEART_RATE_TESTS}
        check("stage-neuropathy", stage=staged)
    assert found == []


@every_layout
def test_every_rule_fits_on_the_visit(language, size):
    if not can_draw(language):
        pytest.skip("needs fonts-noto-core and libfribidi0")
    shown = next(screen for name, screen, _ in pages(language, size) if name == "visit-test")
    found = []
    for rule in RULES:
        ground = {"level": rule.level, "code": rule.code, "message": rule.why}
        ground["detail"] = "240/145 mmHg" if rule.about else ""
        steps = [{"code": code, "message": STEPS[code].message} for code in rule.steps]
        title = EMERGENCY if rule.emergency else TITLES[rule.level]
        action = {**shown.visit.action, "level": rule.level, "title": title, "because": [ground]}
        action |= {"emergency": rule.emergency, "steps": steps}
        action |= {"step": steps[0]["message"]} if steps else {}
        with speaking(language):
            screen = replace(shown, visit=awaiting(replace(shown.visit, action=action), action))
            screen.draw(page := render.Page(theme.SIZES[size]))
        found += [(rule.code, fault) for fault in render.faults(page)]
    assert found == []


def test_a_plot_that_is_squashed_or_meets_text_is_a_fault():
    page = render.Page((800, 480))
    taken = page.text(page.box._replace(h=30), "122/78")
    plots.Plot(page, page.box.inset(0, 40), (0, 1), (0, 1))
    assert list(render.faults(page)) == []
    plots.Plot(page, taken._replace(y=10, w=200, h=12), (0, 1), (0, 1))
    assert list(render.faults(page)) == [
        "squashed: a plot of 200 by 12",
        "overlap: a plot / 122/78",
    ]


def test_no_reason_is_hidden_where_there_is_room():
    page = next(page for name, _, page in pages(ENGLISH, "800x480") if name == "visit-many-reasons")
    text = " ".join(line.text for line in page.lines)
    assert "High weight for their height" in text and "(+" not in text
