"""Guides the reflex tests. The daemon holds the script; this shows the step that it is on."""

import math
from dataclasses import replace
from functools import partial

from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.drawing import Box, Button, Page, illustrations, theme, widgets
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.forms import CUFF, NumberForm
from hrvscreen.gui.screens.lists import Menu
from hrvscreen.gui.screens.notices import Confirm, error_text
from hrvscreen.gui.screens.recording import live_ecg
from hrvscreen.gui.screens.recording.progress import RecordingScreen
from hrvscreen.gui.screens.results.reflex import draw_outcome
from hrvscreen.i18n import _
from hrvscreen.json_types import Json
from hrvscreen.screening.reflex.definitions import BREATH_S, BREATHS, HEART_RATE_TESTS, TESTS
from hrvscreen.screening.results import PacerJson, ReflexStep, SafetyQuestionJson

# The steps in which the picture shows the person at rest, not doing the test.
_AT_REST = {
    ("deep-breathing", "rest"): "lying",
    ("valsalva", "question"): "sitting",
    ("valsalva", "rest"): "sitting",
    ("valsalva", "recover"): "sitting",
    ("standing", "rest"): "lying",
    ("standing", "cuff-before"): "lying",
    ("handgrip", "rest"): "sitting",
    ("handgrip", "cuff-before"): "sitting",
}


class ReflexGuide(RecordingScreen):
    place: tuple[str, str] | None = None
    breath: str | None = None

    @property
    def _reflex(self) -> ReflexStep | None:
        return self.progress.get("reflex") if self.progress else None

    def notice_status(self) -> None:
        super().notice_status()
        if not (reflex := self._reflex):
            return
        place = reflex["test"], reflex["step"]
        breath = reflex["pacer"]["phase"] if reflex["pacer"] else None
        if self.place and place[0] != self.place[0]:
            self.flow.back_to(self)  # a question about the last test must not act on this one
        if (place, breath) != (self.place, self.breath):
            self.flow.sounds.append(breath or "step")
        self.place, self.breath = place, breath

    def pacer_level(self) -> float:
        if not (pacer := self._reflex and self._reflex["pacer"]):
            return 0.0
        fraction: float = min(1, pacer["fraction"] + self.flow.status_age_s / (BREATH_S / 2))
        swell = (1 - math.cos(math.pi * fraction)) / 2
        return swell if pacer["phase"] == "in" else 1 - swell

    def draw(self, page: Page) -> None:
        if not (reflex := self._reflex):
            super().draw(page)
            return
        title = f"{reflex['index'] + 1}/{reflex['count']}  {_(TESTS[reflex['test']])}"
        body = widgets.button_bar(page, self.header(page, title), *self._buttons(reflex))
        if reflex["outcome"]:
            advice = _(reflex["instruction"]) if reflex.get("again") else ""
            draw_outcome(page, body, reflex["outcome"], advice)
            return
        for why in self.progress["reasons"] if self.progress else []:
            said = f"{_(TESTS['valsalva'])}. {_(why['message'])}"
            body = widgets.footnote(page, body, said, theme.CAUTION.ink, "caution")
        picture, body = body.cut_left(290)
        if reflex["pacer"]:
            _draw_pacer(page, picture, reflex["pacer"])
        else:
            name = _AT_REST.get((reflex["test"], reflex["step"])) or reflex["test"]
            illustrations.posture(page, widgets.card(page, picture), name)
        strip, body = body.cut_bottom(88)
        self._draw_signal(page, strip)
        inside = widgets.card(page, body).inset(6, 2)
        if question := reflex.get("question"):
            _draw_question(page, inside, question)
            return
        if reflex["remaining_s"] is not None and reflex["step_s"]:
            timer, inside = inside.cut_bottom(72, 0)
            digits, bar = timer.cut_left(140)
            page.text(digits, words.duration(reflex["remaining_s"]), theme.HUGE, bold=True)
            widgets.progress(page, bar.inset(0, 28), 1 - reflex["remaining_s"] / reflex["step_s"])
        page.text(inside, _(reflex["instruction"]), theme.TITLE - 2, bold=True)

    def _draw_signal(self, page: Page, box: Box) -> None:
        status = self.flow.status
        tone, advice = live_ecg.advice_for(status)
        if tone is theme.BAD or (status["live"] and status["live"]["alarm"]):
            widgets.banner(page, box, tone, advice)
            return
        rate, box = box.cut_right(130)
        live_ecg.trace(page, box, status)
        widgets.figure(page, rate, _("Heart rate"), live_ecg.heart_rate(status), 36)

    def _buttons(self, reflex: ReflexStep) -> list[Button | None]:
        """The step's buttons. The way on is always at the right, and the ways out at the left."""
        act, again = self._act, reflex.get("again")
        failed = bool(reflex["outcome"] and reflex["outcome"]["status"] == "refused")
        repeat = Button("repeat", _("Repeat"), partial(act, "repeat"))
        go_on = Button("next", _("Do it again") if again else _("Next"), partial(act, "next"))
        offered = {
            "skip": Button("skip", _("Skip test"), self._skip),
            "no-cuff": Button("no-cuff", _("No cuff"), partial(act, "no-cuff")),
            "cuff": Button("cuff", _("Enter reading"), self._cuff, "primary"),
            "no": Button("safe", _("No"), partial(act, "no")),
            # Where Next was, so that a double tap errs on the side of leaving the test out.
            "yes": Button("unsafe", _("Yes"), partial(act, "yes")),
            "begin": Button("begin", _("Begin"), partial(act, "begin"), "primary"),
            "repeat": None if again else replace(repeat, style="primary") if failed else repeat,
            "next": go_on if failed and not again else replace(go_on, style="primary"),
        }
        found = [button for name, button in offered.items() if button and name in reflex["actions"]]
        left = [Button("end", _("End tests"), self._end), *(b for b in found if b.name == "skip")]
        right = [button for button in found if button.name != "skip"]
        return [*left, *[None] * (4 - len(left) - len(right)), *right]

    def _act(self, action: str, **values: object) -> None:
        self.flow.ask("act", action=action, **values)

    def _skip(self) -> None:
        text = _("Without all three heart-rate tests, neuropathy cannot be ruled out.")
        text = text if self._reflex and self._reflex["test"] in HEART_RATE_TESTS else ""
        skip = partial(self._act, "skip")
        verb = _("Yes, skip it")
        self.flow.open(Confirm(self.flow, _("Skip this test?"), text, verb, skip, danger=False))

    def _end(self) -> None:
        kept = _("The result will use what has been recorded so far.")
        lost = _("The recording will be thrown away.")
        finish = Button("stop", _("Finish now"), self.stop, icon="tick", note=kept)
        cancel = Button("cancel", _("Cancel the tests"), self.cancel, icon="bin", note=lost)
        self.flow.open(Menu(self.flow, _("End tests"), [finish, cancel]))

    def _cuff(self) -> None:
        flow = self.flow

        def refused(error: DaemonError) -> None:
            form.refuse(error_text(error))

        def submit(values: Json) -> None:
            flow.ask("act", lambda _data: flow.back_to(self), refused, action="cuff", **values)

        who = words.who(self.recording)
        form = NumberForm(flow, _("Blood pressure"), CUFF, submit, _("Done"), who)
        flow.open(form)


def _draw_question(page: Page, box: Box, question: SafetyQuestionJson) -> None:
    count, box = box.cut_top(28, 0)
    text = _("Safety check {number} of {count}").format(**question)
    page.text(count, text, theme.BODY, theme.MUTED, bold=True)
    hint, box = box.cut_bottom(32, 0)
    page.text(box, _(question["text"]), theme.TITLE, bold=True)
    if question["name"] != "bp":
        page.text(hint, _("If unsure, answer yes."), theme.BODY, theme.MUTED)


def _draw_pacer(page: Page, box: Box, pacer: PacerJson) -> None:
    heading, inside = widgets.card(page, box).cut_top(48, 0)
    count, inside = inside.cut_bottom(28, 4)
    order = _("Breathe in") if pacer["phase"] == "in" else _("Breathe out")
    page.text(heading, order, 34, theme.ACCENT, bold=True, align="centre")
    breath = _("Breath {number} of {count}").format(number=pacer["cycle"], count=BREATHS)
    page.text(count, breath, theme.BODY, theme.MUTED, align="centre")
    radius = min(inside.w, inside.h) / 2
    page.disc(inside.centre, radius, theme.ACCENT_TINT, theme.ACCENT_LIGHT)
    page.pacer = Box.around(inside.centre, radius - 3)
