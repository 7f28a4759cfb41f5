"""A visit: its one action first, then what was measured. Every screening ends here."""

from functools import partial

from hrvscreen.care.action import Action, is_emergency
from hrvscreen.care.questions import OUTCOMES
from hrvscreen.care.timestamp import Timestamp
from hrvscreen.clinic.record_json import RecordingOutcome, VisitChart
from hrvscreen.gui.drawing import Box, Button, OnTap, Page, theme, widgets
from hrvscreen.gui.drawing.widgets import header
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.gui.screens.recording.placement import order_recording, resting_protocol
from hrvscreen.gui.screens.results import ecg_viewer, headlines
from hrvscreen.gui.screens.results.result import correct
from hrvscreen.gui.screens.visit import contact, menus
from hrvscreen.gui.screens.visit.panels import draw_action, draw_vitals, steps_fit
from hrvscreen.gui.screens.visit.readings import SugarForm, ask_pressure, ask_pulse
from hrvscreen.gui.screens.visit.slip import open_slip
from hrvscreen.i18n import _
from hrvscreen.screening import action_text, presentation

_UNSAVED = 0


def open_visit(flow: Flow, visit: int) -> None:
    """Open a stored visit, from a list."""
    flow.ask_visit("visit", lambda found: flow.open(VisitScreen(flow, found, True)), visit=visit)


def unsaved_visit(screened: RecordingOutcome) -> VisitChart:
    """A stand-in visit for a result that the disk would not take, so that its action shows."""
    line, result = screened["record"], screened["result"]
    when = Timestamp(line["recorded_at"], line["clock_ok"])
    return VisitChart(
        line["patient"], when, when, _UNSAVED, answers={"age": line["age"], "sex": line["sex"]},
        action=result.get("action"), risk=result.get("risk"),
        simulated=line["origin"] == "simulated", records=[line], results=[result],
    )  # fmt: skip


def _with_reason(action: Action) -> str:
    reasons = [text for _level, text in action_text.reasons_in_words(action)]
    return words.joined(_(action["title"]), *reasons[:1])


class VisitScreen(SubScreen):
    visit: VisitChart
    stored: bool = False
    """Whether it was opened from a list, and not for the person who is here."""
    begin_next: OnTap | None = None
    """Begins a new person's visit, so that a queue for readings need not pass through Home."""
    has_asked_contact: bool = False

    shows_visit = True

    @property
    def current(self) -> VisitChart:
        """The visit with the action that holds now, which may be graver than the one it showed."""
        return action_text.as_followed_up(self.visit)

    @property
    def is_urgent(self) -> bool:
        return action_text.is_urgent(self.current.action)

    def announce(self, otherwise: str | None = None) -> None:
        if sound := (otherwise, "chime", "urgent")[action_text.urgency(self.current.action)]:
            self.flow.sounds.append(sound)

    def show_visit(self, visit: VisitChart) -> None:
        self.visit = visit

    def notice_visit(self, visit: VisitChart) -> None:
        if visit.id != self.visit.id:
            return
        before, self.visit = action_text.urgency(self.current.action), visit
        if action_text.urgency(self.current.action) > before:
            self.flow.back_to(self)
            self.announce()

    def refresh(self) -> None:
        def gone(_error: Exception) -> None:
            self.flow.close(self)

        if self.visit.id != _UNSAVED:
            self.flow.ask_visit("visit", self.notice_visit, gone, visit=self.visit.id)

    def draw(self, page: Page) -> None:
        visit = self.current
        heading = words.who(visit), words.when(visit)
        marks = words.visit_marks(visit)
        if self.stored or self.flow.status["recording"]:
            body = self.header(page, _("Visit"), words.joined(*heading), *marks)
        else:
            body = header(page, _("Visit"), words.joined(*heading), marks=marks)
        body = self._draw_notes(page, widgets.button_bar(page, body, *self._buttons()))
        tiles, above = body.cut_bottom(106, 8)
        # No step is ever out of sight. The readings, which its reasons repeat, give way instead.
        if visit.voided or not visit.action or steps_fit(page, above, visit.action):
            draw_vitals(page, tiles, visit, words.glucose_unit(self.flow), self._tile_actions())
            body = above
        if visit.voided:
            text = _("This visit and its readings count for nothing.")
            widgets.banner(page, body, theme.NEUTRAL, _(OUTCOMES["mistake"]), text, theme.TITLE)
        elif action := visit.action:
            when = _(OUTCOMES[visit.outcome]) if visit.outcome else words.due(visit, action)
            draw_action(page, body, action, when, self._step_button())
        else:
            title = _("No action was given")
            text = _("An earlier version made this record. Its result is under Details.")
            widgets.banner(page, body, theme.NEUTRAL, title, text, theme.TITLE)

    def _draw_notes(self, page: Page, box: Box) -> Box:
        """Draw at most two lines: the cautions, and a remark on the action."""
        visit = self.visit
        remarks = [each for r in visit.results[-1:] if r for each in presentation.notes_of(r)]
        box = headlines.draw_cautions(page, box, presentation.pressing_notes(remarks), 1)
        if text := self._remark():
            box = widgets.footnote(page, box, text, theme.INK, "info").cut_bottom(0, 4)[1]
        return box

    def _remark(self) -> str:
        """The action that gave way, or else what is due next, what was unchecked, or the risk."""
        visit, action, entry = self.visit, self.visit.action, self.visit.listed
        if action and (visit.voided or action != self.current.action):
            return _("At the visit it said: {action}").format(action=_with_reason(action))
        if entry and entry.why != self.current.action:
            return words.joined(_with_reason(entry.why), words.due(visit, entry.why))
        if not action:
            return ""
        unchecked = action_text.unchecked_text(action) if action["level"] == "routine" else ""
        return unchecked or action_text.risk_text(visit.risk, action)

    @property
    def _is_open(self) -> bool:
        return self.visit.is_today and self.visit.patient is not None

    def _recorder(self, protocol: str) -> OnTap | None:
        idle = self._is_open and not self.flow.status["recording"]
        return partial(order_recording, self.flow, self.current, protocol) if idle else None

    def _tile_actions(self) -> dict[str, OnTap | None]:
        flow, visit = self.flow, self.visit
        last = partial(menus.open_result, flow, visit, -1) if visit.records else None
        strip = (
            partial(ecg_viewer.open_strip, flow, visit) if ecg_viewer.findings_of(visit) else None
        )
        return {
            "ecg": strip or last or self._recorder(resting_protocol(flow)),
            "bp": partial(ask_pressure, flow, visit) if self._is_open else None,
            "glucose": partial(flow.open, SugarForm(flow, visit)) if self._is_open else None,
            "hrv": last,
        }

    def _step_button(self) -> Button | None:
        action, tiles = self.current.action, self._tile_actions()
        if not action:
            return None
        pulse = partial(ask_pulse, self.flow, self.visit) if self._is_open else None
        steps = {
            "pulse": (_("Enter pulse"), pulse, "heart"),
            "glucose": (_("Enter blood sugar"), tiles["glucose"], "drop"),
            "fasting": (_("Enter blood sugar"), tiles["glucose"], "drop"),
            "bp": (_("Enter pressure"), tiles["bp"], "gauge"),
            "reflex": (_("Reflex tests"), self._recorder("reflex"), "breath"),
            "record": (_("Record again"), self._recorder(resting_protocol(self.flow)), "pulse"),
        }
        if not action["next"] or not (step := steps[action["next"]])[1]:
            return None
        label, do, icon = step
        return Button("step", label, do, "plain" if is_emergency(action) else "primary", icon)

    def _with_contact(self, then: OnTap) -> None:
        """Go on, after asking once for a name and a phone if the person must be followed up."""
        if self.has_asked_contact or not (self._is_open and contact.is_wanted(self.current)):
            then()
        else:
            self.has_asked_contact = True
            contact.ask_missing(self.flow, self.visit, then)

    def _open_slip(self) -> None:
        open_slip(self.flow, self.current)

    def _leave_for(self, begin: OnTap) -> None:
        self.flow.home()
        begin()

    def _buttons(self) -> list[Button]:
        flow, visit, action = self.flow, self.current, self.current.action
        buttons = [Button("details", _("Details"), partial(menus.details, flow, visit))]
        if ecg_viewer.findings_of(visit):
            strip = partial(ecg_viewer.open_strip, flow, visit)
            buttons.append(Button("strip", _("ECG strip"), strip, icon="pulse"))
        if flow.status["recording"]:
            return [*buttons, Button("recording", _("Back to the recording"), flow.back)]
        if action and visit.patient and not visit.voided:
            asking = partial(self._with_contact, self._open_slip)
            slip = self._open_slip if is_emergency(action) else asking
            buttons.append(Button("slip", _("Slip"), slip, icon="paper"))
        if visit.id != _UNSAVED:
            buttons.append(Button("more", _("More"), partial(menus.more, flow, visit)))
        if self.stored and (visit.follow_ups or (action and action["level"] != "routine")):
            close = partial(menus.ask_outcome, flow, self.visit)
            return [*buttons, Button("close", _("Outcome"), close, "primary")]
        # While anyone waits, the way leads through Home, which shows them.
        if self.begin_next and not (self.is_urgent or visit.records or flow.status["waiting"]):
            go_on = partial(self._with_contact, partial(self._leave_for, self.begin_next))
            buttons.append(Button("new", _("New person"), go_on))
        leave = partial(self._with_contact, flow.home)
        done = Button("done", _("Done"), leave, "primary" if visit.patient else "plain")
        if visit.patient or not visit.records:
            return buttons if self.stored else [*buttons, done]
        name = partial(correct, flow, visit.records[-1])
        return [*buttons, done, Button("name", _("Add patient"), name, "primary")]
