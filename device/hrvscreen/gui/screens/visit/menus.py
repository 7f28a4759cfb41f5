"""What lies behind a visit's buttons: its reasons, its recordings, and what staff may change."""

from collections.abc import Mapping
from functools import partial

from hrvscreen.care.person import may_be_pregnant
from hrvscreen.care.questions import OUTCOMES
from hrvscreen.clinic.record_json import VisitChart
from hrvscreen.gui.drawing import Button, OnTap, theme
from hrvscreen.gui.flow import Flow, Screen
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.admin import usb
from hrvscreen.gui.screens.lists import InfoList, Item, Menu
from hrvscreen.gui.screens.notices import Confirm
from hrvscreen.gui.screens.recording.placement import order_recording
from hrvscreen.gui.screens.results.result import ResultScreen
from hrvscreen.gui.screens.visit.identity import IdentityForm
from hrvscreen.gui.screens.visit.questions import DangerSigns
from hrvscreen.gui.screens.visit.readings import ReadingsScreen
from hrvscreen.i18n import _
from hrvscreen.json_types import Json
from hrvscreen.screening import action_text, presentation
from hrvscreen.screening.protocols import PROTOCOLS


def open_result(flow: Flow, visit: VisitChart, index: int) -> None:
    flow.open(ResultScreen(flow, visit.records[index], visit.results[index]))


def details(flow: Flow, visit: VisitChart) -> None:
    entries = []
    for index, (line, result) in enumerate(zip(visit.records, visit.results, strict=True)):
        note = words.joined(words.when(line), presentation.headline(result).text if result else "")
        label, show = words.protocol(line["protocol"]), partial(open_result, flow, visit, index)
        entries.append(Button(f"record:{line['id']}", label, show, icon="pulse", note=note))
    if not visit.action and len(entries) == 1:
        open_result(flow, visit, 0)
    elif entries:
        note = _("Every reason, and the risk")
        why = Button(
            "why", _("Why this action"), partial(_why, flow, visit), icon="info", note=note
        )
        flow.open(Menu(flow, _("Details"), [why, *entries]))
    else:
        _why(flow, visit)


def _why(flow: Flow, visit: VisitChart) -> None:
    items = []
    if action := visit.action:
        items = [
            Item(theme.LEVELS[level], text) for level, text in action_text.reasons_in_words(action)
        ]
        if unchecked := action_text.unchecked_text(action):
            items.append(Item(theme.NEUTRAL, unchecked))
        if visit.risk and (risk := action_text.risk_text(visit.risk, action)):
            items.append(Item(theme.NEUTRAL, risk, _(visit.risk["evidence"])))
    items.append(Item(theme.NEUTRAL, _(presentation.NOT_VALIDATED)))
    marks = words.visit_marks(visit)
    flow.open(InfoList(flow, _("Why this action"), items, words.who(visit), marks))


def more(flow: Flow, visit: VisitChart) -> None:
    under = flow.screens[-1]

    def entry(name: str, label: str, icon: str, action: OnTap) -> Button:
        def leave_and_do() -> None:
            flow.back_to(under)
            action()

        return Button(name, label, leave_and_do, icon=icon)

    entries = []
    if visit.is_today and visit.patient:
        entries += [
            entry(
                "readings", _("Readings"), "gauge", partial(flow.open, ReadingsScreen(flow, visit))
            ),
            entry(
                "answers", _("Change the answers"), "list", partial(_answers, flow, visit, under)
            ),
            *(
                entry(
                    name, words.protocol(name), "pulse", partial(order_recording, flow, visit, name)
                )
                for name in PROTOCOLS
                if PROTOCOLS[name].kind != "long"
            ),
        ]
    entries += [
        entry("export", _("Save to USB"), "usb", partial(usb.export, flow, visit=visit.id)),
        entry("move", _("Correct ID, age or sex"), "person", partial(_move, flow, visit, under)),
        entry("delete", _("Delete this visit"), "bin", partial(_delete, flow, visit, under)),
    ]
    flow.open(Menu(flow, _("More"), entries, columns=3))


def _changed(flow: Flow, under: Screen, visit: VisitChart) -> None:
    flow.back_to(under)
    flow.tell_visit(visit)
    for screen in flow.screens[:-1]:
        screen.refresh()


def _answers(flow: Flow, visit: VisitChart, under: Screen) -> None:
    held = {"patient": visit.patient, **visit.all_answers}

    def save(answers: Json) -> None:
        changes = {name: value for name, value in answers.items() if value != held.get(name)}
        flow.ask_visit("visit", partial(_changed, flow, under), visit=visit.id, **changes)

    flow.open(DangerSigns(flow, dict(held), save, correcting=True))


def _move(flow: Flow, visit: VisitChart, under: Screen) -> None:
    def show(now: VisitChart) -> None:
        flow.back_to(under)
        under.show_visit(now)
        flow.refresh()

    def correct(who: Json, now: VisitChart) -> None:
        """Save the age and sex. A recording is judged by them, so each is assigned again."""
        details = {"age": who["age"], "sex": who["sex"]}

        def is_wrong(held: Mapping[str, object]) -> bool:
            return any(held[key] != value for key, value in details.items())

        def go_on(records: list[int], latest: VisitChart) -> None:
            if records:
                flow.ask_visit("assign", partial(go_on, records[1:]), record=records[0], **who)
            elif is_wrong(words.identity(latest)):
                flow.ask_visit("visit", done, visit=latest.id, **details)
            else:
                done(latest)

        def done(fixed: VisitChart) -> None:
            show(fixed)
            pregnant = now.all_answers.get("pregnant")
            if fixed.is_today and (pregnant is None if may_be_pregnant(details) else pregnant):
                _answers(flow, fixed, under)

        go_on([line["id"] for line in now.records if is_wrong(line)], now)

    def move(who: Json, known: object) -> None:
        def moved(now: VisitChart) -> None:
            under.show_visit(now)
            if known:
                show(now)
            else:
                correct(who, now)

        if who["patient"] == visit.patient and not known:
            correct(who, visit)
        else:
            flow.ask_visit("move_visit", moved, visit=visit.id, patient=who["patient"])

    held = words.identity(visit) | {"patient": visit.owner}
    flow.open(IdentityForm(flow, move, held, "correct"))


def _delete(flow: Flow, visit: VisitChart, under: Screen) -> None:
    def deleted(_data: Json) -> None:
        flow.close(under)
        flow.refresh()

    delete = partial(flow.ask, "delete", deleted, visit=visit.id)
    title, text = _("Delete this visit?"), _("This cannot be undone.")
    flow.open(Confirm(flow, title, text, _("Yes, delete"), delete, words.who(visit)))


def ask_outcome(flow: Flow, visit: VisitChart) -> None:
    done = partial(_changed, flow, flow.screens[-1])
    close = partial(flow.ask_visit, "close_visit", done, visit=visit.id)
    owed = visit.listed.why if visit.listed else visit.action

    def choose(outcome: str) -> None:
        closing = partial(close, outcome=outcome)
        if action_text.is_urgent(owed) and outcome in ("done", "declined", "unreachable"):
            text = _("This takes them off the list until their next check.")
            title, verb = _("They still need a doctor"), _("Yes, take them off")
            flow.open(Confirm(flow, title, text, verb, closing, words.who(visit)))
        else:
            closing()

    entries = [
        Button(f"outcome:{name}", _(label), partial(choose, name), icon="tick")
        for name, label in OUTCOMES.items()
    ]
    if visit.outcome:
        entries.append(
            Button("outcome:None", _("Still open"), partial(close, outcome=None), icon="clock")
        )
    flow.open(Menu(flow, _("What happened?"), entries, columns=2))
