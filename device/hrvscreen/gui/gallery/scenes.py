"""Every screen, in each of the states that look different."""

from dataclasses import asdict, replace
from typing import Any

from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.flow import PendingRequest
from hrvscreen.gui.gallery import clinic_day, examples, power_scenes, setup_scenes, simulated, slips
from hrvscreen.gui.gallery import simulated as reflex_runs
from hrvscreen.gui.gallery.examples import VISIT
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens import notices
from hrvscreen.gui.screens.admin import maintenance, settings, usb
from hrvscreen.gui.screens.admin.pin_pad import NewPin, Unlock
from hrvscreen.gui.screens.home import Home
from hrvscreen.gui.screens.recording.placement import Placement
from hrvscreen.gui.screens.recording.progress import RecordingScreen
from hrvscreen.gui.screens.recording.reflex_guide import ReflexGuide
from hrvscreen.gui.screens.recording.reflex_setup import ReflexSetup
from hrvscreen.gui.screens.records.diagnosis import DiagnosisForm
from hrvscreen.gui.screens.results.ecg_viewer import EcgViewer
from hrvscreen.gui.screens.results.manual_entry import ManualResult, manual_form
from hrvscreen.gui.screens.results.result import ResultScreen
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.json_types import Json
from hrvscreen.link.status import Condition
from hrvscreen.screening.session import ADVICE

_DEMONSTRATION_MODEL = "t2dm-poincare"
_SKIPPED = "record 12's ECG, or part of it: it is lost; restore a backup"


def scenes() -> Scenes:
    """Each has a flow of its own. Call it while speaking the language that is wanted."""
    for group in (_home, _entry, _recording, _reflex, _results, _records, _staff, _notices):
        yield from group()
    yield from setup_scenes.scenes(new_flow, after)
    yield from clinic_day.scenes()
    yield from slips.scenes()
    yield from power_scenes.scenes()


def _home() -> Scenes:
    yield "home", Home(new_flow())
    for link in (Condition.SEARCHING, Condition.WRONG_VERSION, Condition.NO_ACCESS):
        yield f"home-{link.name.lower()}", Home(new_flow(link))
    clock = {"state": "implausible", "now": "1970-01-01T00:03:00+00:00"}
    yield "home-date-wrong", Home(new_flow(clock=clock, warnings=[examples.CLOCK_WARNING]))
    both = new_flow(Condition.WRONG_VERSION, clock=clock, warnings=[examples.CLOCK_WARNING])
    yield "home-two-faults", Home(both)
    yield "date", after(maintenance.date_form(new_flow(clock=clock)), "key:2", "key:0", "next")
    yield "shut-down", maintenance.shut_down(new_flow())


def _entry() -> Scenes:
    for signal in ADVICE:
        yield f"placement-{signal}", Placement(new_flow(live=examples.live(signal)), VISIT)
    for link in (Condition.SEARCHING, Condition.WRONG_VERSION):
        yield f"placement-{link.name.lower()}", Placement(new_flow(link), VISIT)
    yield "start-anyway", after(Placement(new_flow(live=examples.live("noise")), VISIT), "start")


def _under_way(
    protocol: str, live: Json, link: Condition = Condition.STREAMING, **changes: object
) -> RecordingScreen:
    recording = examples.recording(protocol, **changes)
    kind = ReflexGuide if protocol == "reflex" else RecordingScreen
    return kind(new_flow(link, recording=recording, live=live), recording)


def _recording() -> Scenes:
    good = examples.live("good")
    yield "recording", _under_way("quick", good)
    resting = {**good, "phase": "settling", "remaining_s": 712, "total_s": 900}
    yield "recording-resting", _under_way("standard", resting)
    yield "recording-lead-off", _under_way("quick", examples.live("lead_off"))
    for code in ("too_noisy", "too_many_ectopics", "implausible_rate"):
        extending = {**good, "phase": "extending", "total_s": 900, "reasons": [{"code": code}]}
        yield f"recording-extending-{code}", _under_way("quick", extending)
    yield "recording-unplugged", _under_way("quick", good, Condition.SEARCHING, gives_up_in_s=38)
    day = {**good, "remaining_s": 71_234, "total_s": 86_400, "windows": 50, "accepted": 47}
    yield "recording-long", _under_way("long", day)
    yield (
        "recording-other-board",
        _under_way("long", day, Condition.WRONG_VERSION, gives_up_in_s=38),
    )
    yield "recording-resumed", _under_way("long", day, catching_up=True)
    yield "recording-cancel", after(_under_way("quick", good), "cancel")
    yield "recording-finish", after(_under_way("long", day), "stop")
    yield "recording-ended", RecordingScreen(new_flow(), examples.recording("quick"))


def _reflex() -> Scenes:
    yield "reflex-opening", after(ReflexSetup(new_flow(), VISIT, print), "handgrip")
    yield "reflex-opening-short", after(ReflexSetup(new_flow(), VISIT, print), "short:True")
    yield "reflex-opening-barred", ReflexSetup(new_flow(), {**VISIT, "pregnant": True}, print)
    statuses, results = reflex_runs.unusual_batteries()
    yield from ((name, _under_way("reflex", dict(live))) for name, live in statuses.items())
    yield from ((name, _result(result)) for name, result in results.items())
    steps = simulated.battery("healthy")[0]
    for name, live in steps.items():
        yield f"reflex-{name}", _under_way("reflex", live)
    spoilt = simulated.battery("healthy", spoilt=True)[0]["standing-review"]
    yield "reflex-repeat", _under_way("reflex", spoilt)
    cuff = steps["standing-cuff-before"]
    yield "reflex-cuff", after(_under_way("reflex", cuff), "cuff", "key:1", "key:2", "key:2")
    yield "reflex-skip", after(_under_way("reflex", cuff), "skip")
    yield "reflex-end", after(_under_way("reflex", cuff), "end")
    loose = {**steps["valsalva-manoeuvre"], "signal": "noise", "advice": ADVICE["noise"]}
    yield "reflex-noise", _under_way("reflex", loose)


def _result(result: Any, **changes: object) -> ResultScreen:
    return ResultScreen(new_flow(), examples.record(result, **changes), result)


def _results() -> Scenes:
    healthy, ill = simulated.rest("healthy"), simulated.rest("neuropathy")
    yield "result", _result(healthy)
    yield "result-higher", _result(ill)
    yield "result-demonstration", _result(simulated.rest("healthy", 300, _DEMONSTRATION_MODEL))
    yield "result-no-band", _result(simulated.rest("healthy", paced=True))
    four_tests = {**healthy, "prediction": None, "hierarchy": examples.hierarchy(4)}
    yield "result-hierarchy", _result(four_tests)
    yield "result-refused", _result(simulated.rest("healthy", 100))
    yield "result-pending", replace(_result(healthy, clock_ok=False), result=None)
    yield "result-details", after(_result(ill), "details")
    yield "result-details-more", after(_result(ill), "details", "page-down")
    for turns in range(3):
        taps = ["details", "values", *["page-down"] * turns]
        yield f"result-values-{turns + 1}", after(_result(healthy), *taps)
    yield "result-delete", after(_result(healthy), "delete")
    yield "stage-none", _result(simulated.battery("healthy")[1])
    yield "stage-neuropathy", _result(simulated.battery("neuropathy")[1])
    yield "stage-incomplete", _result(simulated.battery("healthy", spoilt=True)[1])
    yield "stage-test", after(_result(simulated.battery("neuropathy")[1]), "test:standing")
    day = simulated.long(24)
    yield "long", _result(day)
    yield "long-short", _result(simulated.long(2))
    yield "long-hierarchy", _result({**day, "hierarchy": examples.hierarchy(4)})
    for steps in (2, 4):
        path = _result({**day, "hierarchy": examples.hierarchy(steps)})
        yield f"long-path-{steps}", after(path, "path")


def _records() -> Scenes:
    records = [examples.record(simulated.rest("healthy"))]
    yield "ecg", EcgViewer(new_flow(), records[0], {**simulated.trace(10), "total_s": 86_400})
    known = {"diabetes": True, "can": False, "hba1c": 7.9}
    yield "diagnosis", DiagnosisForm(new_flow(), "DEMO-1042", known)
    yield "diagnosis-values", after(DiagnosisForm(new_flow(), "DEMO-1042", known), "next")


def _staff() -> Scenes:
    model = simulated.model()
    described = {"model": model.describe(), "inputs": [asdict(each) for each in model.inputs]}
    yield "manual", after(manual_form(new_flow(), described), "key:3", "key:1")
    yield "manual-sex", after(manual_form(new_flow(), described), "field:sex", "sex:f")
    many = {**described, "inputs": examples.SEVENTEEN_INPUTS}
    yield "manual-17", after(manual_form(new_flow(), many), "key:9", "next")
    yield (
        "manual-result",
        ManualResult(
            new_flow(), simulated.rest("neuropathy")["prediction"], ["SDNN 12 ms", "RMSSD 8 ms"]
        ),
    )
    yield "unlock", after(Unlock(new_flow(), then=print), "key:1", "key:2")
    yield "new-pin", NewPin(new_flow())
    yield "settings", _settings()
    problem = "settings.toml line 3: sound is not usable; give true or false"
    yield "settings-broken", replace(_settings(), problems=[problem])
    for name in ("language", "protocol", "clinic", "pin"):
        yield f"settings-{name}", after(_settings(), name)
    yield "settings-pin-remove", after(_settings(), "pin", "remove")
    models = {"models": ModelLibrary(None).list()}
    yield "settings-model", after(_settings(), "model", answer=models)
    entry = {"at": examples.NOW, "action": "delete", "detail": "record 12"}
    yield "settings-log", after(_settings(), "log", answer={"entries": [entry]})
    yield "doctor", maintenance.doctor(new_flow(), examples.doctor())
    yield "usb", usb.usb_menu(new_flow())
    yield "usb-none", after(usb.usb_menu(new_flow()), "backup", answer={"sticks": []})
    for name, taps in examples.STICK_JOURNEYS.items():
        yield f"usb-{name}", after(usb.usb_menu(new_flow()), *taps, answer=examples.STICK_ANSWER)
    for name, taps in {"choose": ["export"], "done": ["export", "pdf"]}.items():
        yield (
            f"export-{name}",
            after(clinic_day.shown(), "more", *taps, answer=examples.STICK_ANSWER),
        )
    partly = {**examples.STICK_ANSWER, "lost_ecg": [12, 31], "skipped": [_SKIPPED]}
    for name in ("backup", "restored"):
        taps = examples.STICK_JOURNEYS[name]
        yield f"usb-{name}-partly", after(usb.usb_menu(new_flow()), *taps, answer=partly)
    yield (
        "export-partly",
        after(clinic_day.shown(), "more", "export", "all", answer=partly),
    )


def _settings() -> settings.SettingsScreen:
    flow = new_flow()
    return settings.SettingsScreen(flow, flow.status["settings"])


def _notices() -> Scenes:
    yield "away", notices.DaemonAway(new_flow())
    yield "working", notices.Working(new_flow())
    copying = new_flow()
    copying.waiting[1] = PendingRequest("backup", {"to": "STICK"}, print, None)
    copying.progress = {"event": "progress", "command": "backup", "fraction": 0.4}
    yield "working-copying", notices.Working(copying)
    yield "switching-off", notices.SwitchingOff(new_flow())
    yield "fault", notices.Crash(new_flow(), "KeyError, result.py:40")
    yield "interrupted", notices.interrupted(new_flow())
    yield "ended-elsewhere", notices.ended_elsewhere(new_flow())
    yield "unanswered", notices.unanswered(new_flow())
    for code in ("disk_full", "no_board", "failed"):
        yield (
            f"refused-{code}",
            notices.refusal(new_flow(), DaemonError(code, "a simulated fault; it needs no cure")),
        )
