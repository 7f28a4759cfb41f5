"""Follows a recording from a terminal: shows its live status, and answers the reflex steps."""

import re
import shutil
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from hrvscreen.care.findings import COMPRESSIONS_PER_MIN
from hrvscreen.care.steps import RESUSCITATION
from hrvscreen.cli.printing import warn
from hrvscreen.daemon.api.messages import AlarmStatus, LinkJson, Status
from hrvscreen.daemon.client import Client, DaemonError
from hrvscreen.daemon.hardware.power import UNPLUG_FIRST, on_charger
from hrvscreen.errors import InputError
from hrvscreen.json_types import Json
from hrvscreen.screening.presentation import reflex_verdict
from hrvscreen.screening.reflex.definitions import TESTS
from hrvscreen.screening.reflex.script import minutes, needs
from hrvscreen.screening.reflex.selection import ReflexSelection
from hrvscreen.screening.results import LiveStatus, ReflexStep, Result

_Json = Mapping[str, Any]
StepResponder = Callable[[ReflexStep], _Json]
"""Given a reflex step that waits for staff, gives the action to take."""

_LOGGED_EVERY_S = 60  # of signal, where stderr is not a terminal


def record(client: Client, operator: StepResponder, **request: Any) -> Result:
    """Run one recording to its result. Ctrl-C ends it early and keeps what there is."""
    client.subscribe()
    number = client.call("start", **request)["record"]
    if request.get("protocol") == "reflex":
        _say_needs(request)
    view = _View()
    try:
        result = _follow(client, number, view, operator)
    except KeyboardInterrupt:
        result = client.call("stop")["result"]
    finally:
        view.clear()
    with suppress(DaemonError):  # a daemon that is stopping must not cost the result
        client.call("dismiss")
    return result


def _say_needs(request: _Json) -> None:
    choices = {name: bool(request.get(name)) for name in ("short", "handgrip")}
    tests = ReflexSelection.of(request, **choices).possible(
        pacemaker=bool(request.get("pacemaker"))
    )
    warn(f"About {minutes(tests)} minutes. You need: {'; '.join(needs(tests)).lower()}.")


def _follow(client: Client, number: int, view: "_View", operator: StepResponder) -> Result:
    answered = None
    while True:
        for event in client.events(timeout_s=1):
            if event["event"] == "result" and event["record"]["id"] == number:
                return event["result"]
            if event["event"] == "cancelled" and event["record"] == number:
                raise InputError("the recording was cancelled on the device; start it again")
            if event["event"] != "status":
                continue
            view.show_power(event)
            view.show_alarm(event.get("alarm"))
            if not (live := event["live"]) or "protocol" not in live:
                continue
            view.show(live, event["link"])
            step = live.get("reflex")
            waits = step and step["remaining_s"] is None and step["actions"]
            if step and waits and answered != _heading(step):
                answered = _heading(step)
                view.clear()
                _answer(client, operator, step)


def _heading(step: ReflexStep) -> str:
    question = step.get("question")
    return f"{TESTS[step['test']]}: {question['text'] if question else step['instruction']}"


def _answer(client: Client, operator: StepResponder, step: ReflexStep) -> None:
    while True:
        action = operator(step)
        try:
            client.call("act", **action)
        except DaemonError as error:
            if error.code != "bad_input":
                raise
            warn(str(error))
            if action["action"] == "cuff":
                continue
        return


class _View:
    """The live status: one line that is redrawn on a terminal, or a line now and then in a log."""

    def __init__(self) -> None:
        self._redraws = sys.stderr.isatty()
        self._step = ""
        self._state: tuple[str, ...] = ()
        self._due_s = 0.0
        self._power: list[str] = []
        self._alarm: object = None

    def show_power(self, status: Status) -> None:
        """Print each power warning once, when it arises."""
        warnings = [warning["message"] for warning in status["power"]["warnings"]]
        if on_charger(status):
            warnings.insert(0, f"The charger is plugged in. {UNPLUG_FIRST}")
        for warning in warnings:
            if warning not in self._power:
                self.clear()
                warn(f"WARNING: {warning}")
        self._power = warnings

    def show_alarm(self, alarm: AlarmStatus | None) -> None:
        """Ring and print each alarm once, and again when it changes."""
        shown, self._alarm = self._alarm, alarm and (alarm["id"], alarm["code"], alarm["answer"])
        if alarm and self._alarm != shown:
            self.clear()
            warn("\a" * self._redraws + "\n".join(alarm_lines(alarm)))

    def show(self, live: LiveStatus, link: LinkJson) -> None:
        step = live.get("reflex")
        if step and self._step != (said := _heading(step)):
            self._step = said
            self.clear()
            for why in live["reasons"]:
                warn(why["message"])
            warn(said)
        line = _status_line(live, link)
        state = (live["signal"], live["phase"], link["state"])
        if self._redraws:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r\x1b[K{line[:width]}", end="", file=sys.stderr, flush=True)
        elif state != self._state or live["elapsed_s"] >= self._due_s:
            self._state, self._due_s = state, live["elapsed_s"] + _LOGGED_EVERY_S
            warn(line)

    def clear(self) -> None:
        if self._redraws:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def alarm_lines(alarm: AlarmStatus) -> list[str]:
    said = f"ALARM for {alarm['patient'] or 'the person with no ID'}: {alarm['message']}"
    if alarm["answer"]:
        beat = f"The beat is {COMPRESSIONS_PER_MIN} a minute. `hrvscreen alarm ended` stops it."
        return [said, *RESUSCITATION, beat]
    ask = "Check the person now. Then answer `hrvscreen alarm well`, `unwell` or `no-response`."
    return [said, ask]


def _status_line(live: LiveStatus, link: LinkJson) -> str:
    parts = [f"[{link['origin']}]"] if link["origin"] in ("simulated", "replay") else []
    if live["remaining_s"] is not None:
        minutes, seconds = divmod(round(live["remaining_s"]), 60)
        parts.append(f"{live['phase']} {minutes}:{seconds:02} left")
    if "reflex" in live and (pacer := live["reflex"]["pacer"]):
        parts.append(f"breathe {pacer['phase'].upper()}")
    if live["heart_rate"]:
        parts.append(f"{live['heart_rate']:.0f} bpm")
    parts.append(live["advice"] if link["state"] == "streaming" else link["message"])
    return "  ".join(parts)


def unattended(step: ReflexStep) -> Json:
    """Answer a step with nobody to ask: no cuff reading, and Valsalva is not known to be safe."""
    return {"action": next(a for a in ("begin", "no-cuff", "next", "skip") if a in step["actions"])}


def at_keyboard(step: ReflexStep) -> Json:
    if "answer" in step["actions"] and "cuff" not in step["actions"]:
        unsafe = _ask("yes or no; yes if unsure [yes]") not in ("n", "no")
        if step.get("question"):
            return {"action": "yes" if unsafe else "no"}
        return {"action": "answer", "contraindicated": unsafe}
    if "cuff" in step["actions"]:
        while typed := _ask("systolic/diastolic, or Enter for none"):
            if found := re.fullmatch(r"(\d{1,3})\s*[/ ]\s*(\d{1,3})", typed):
                return {"action": "cuff", "systolic": int(found[1]), "diastolic": int(found[2])}
        return {"action": "no-cuff"}
    if outcome := step["outcome"]:
        warn(
            " ".join(
                [reflex_verdict(outcome)[1] + ".", *(r["message"] for r in outcome["reasons"])]
            )
        )
    if step.get("again"):
        _ask("Enter to do it again")
        return {"action": "next"}
    usual, other = step["actions"]
    return {"action": other if _ask(f"Enter for {usual}, or type {other}") == other else usual}


def _ask(prompt: str) -> str:
    print(f"  {prompt}: ", end="", file=sys.stderr, flush=True)
    with suppress(EOFError):
        return input().strip().lower()
    return ""
