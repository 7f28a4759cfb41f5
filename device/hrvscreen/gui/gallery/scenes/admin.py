"""The scenes of Home, the settings, the first start, the USB stick and the notices."""

import math
from dataclasses import replace
from random import Random
from typing import Any

from hrvscreen.clinic.importing.register_file import PROBLEMS
from hrvscreen.config.first_start import STEPS
from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.flow import PendingRequest, Screen
from hrvscreen.gui.gallery import examples
from hrvscreen.gui.gallery.scenes.visit import shown
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens import notices
from hrvscreen.gui.screens.admin import maintenance
from hrvscreen.gui.screens.admin.first_start import FirstStart
from hrvscreen.gui.screens.admin.models import model_menu
from hrvscreen.gui.screens.admin.pin_pad import NewCode, NewPin, Unlock
from hrvscreen.gui.screens.admin.settings import SettingsScreen
from hrvscreen.gui.screens.admin.sound_test import SoundTest
from hrvscreen.gui.screens.admin.usb import usb_menu
from hrvscreen.gui.screens.home import Home
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.model import BANDS
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.inference.validation import ScoredPerson, validate
from hrvscreen.inference.validation_report import Validation
from hrvscreen.json_types import Json
from hrvscreen.link.status import Condition

_SKIPPED = "record 12's ECG, or part of it: it is lost; restore a backup"
_CODE = "4812609506731310256790348"
_CODED: Json = {"recovery_code_set": True}


def home() -> Scenes:
    yield "home", Home(new_flow())
    for link in (Condition.SEARCHING, Condition.WRONG_VERSION, Condition.NO_ACCESS):
        yield f"home-{link.name.lower()}", Home(new_flow(link))
    clock = {"state": "implausible", "now": "1970-01-01T00:03:00+00:00"}
    yield "home-date-wrong", Home(new_flow(clock=clock, warnings=[examples.CLOCK_WARNING]))
    both = new_flow(Condition.WRONG_VERSION, clock=clock, warnings=[examples.CLOCK_WARNING])
    yield "home-two-faults", Home(both)
    yield "home-no-sound", Home(new_flow(audible=False))
    yield "date", after(maintenance.date_form(new_flow(clock=clock)), "key:2", "key:0", "next")
    yield "shut-down", maintenance.shut_down(new_flow())


def _settings(**status: Any) -> SettingsScreen:
    flow = new_flow(**status)
    return SettingsScreen(flow, flow.status["settings"])


def settings() -> Scenes:
    yield "unlock", after(Unlock(new_flow(), then=print), "key:1", "key:2")
    yield "new-pin", NewPin(new_flow())
    yield "settings", _settings()
    problem = "settings.toml line 3: sound is not usable; give true or false"
    yield "settings-broken", replace(_settings(), problems=[problem])
    for name in ("language", "protocol", "clinic", "ambulance", "pin"):
        yield f"settings-{name}", after(_settings(), name)
    yield "settings-pin-remove", after(_settings(), "pin", "remove")
    models = {"models": ModelLibrary(None).list()}
    yield "settings-model", after(_settings(), "model", answer=models)
    for name, found in _validations().items():
        answer = {"models": [found.to_json()] * 2}
        yield (
            f"validation-{name}",
            after(model_menu(new_flow(), {}, {"models": []}), "validate", answer=answer),
        )
    entry = {"at": examples.NOW, "action": "delete", "detail": "record 12"}
    yield "settings-log", after(_settings(), "log", answer={"entries": [entry]})
    yield "doctor", maintenance.doctor(new_flow(), examples.doctor())
    yield "sound-test", SoundTest(new_flow(), print)
    yield (
        "sound-not-heard",
        after(Home(new_flow()), "doctor", "sound", "not-heard", answer=examples.doctor()),
    )


def _validations() -> dict[str, Validation]:
    """Simulated clinics, in which one person in six has a high sugar."""

    def clinic(people: int, shift: float, untested: int = 0) -> Validation:
        random, screened = Random(1), []
        for i in range(people + untested):
            score = 1 / (1 + math.exp(-random.gauss(shift * (i % 6 == 0) - 0.3, 1)))
            band, age = (
                BANDS[(score > 0.35) + (score > 0.7)],
                random.gauss(45 + 6 * (i % 6 == 0), 11),
            )
            screened.append(ScoredPerson(score, band, age, i % 6 == 0 if i < people else None))
        return validate(DEFAULT_MODEL, "Type 2 diabetes", screened)

    return {
        "too-few": clinic(25, 1),
        "no-better": clinic(120, 0.3, 200),
        "better": clinic(400, 1.4),
    }


def _keys(digits: str) -> list[str]:
    return [f"key:{digit}" for digit in digits]


def setup() -> Scenes:
    for done, step in enumerate(STEPS):
        yield f"first-start-{step}", FirstStart(new_flow(), list(STEPS), done)
    yield "first-start-done", after(FirstStart(new_flow(), ["clinic"]), "skip")
    yield "code-new", NewCode(new_flow(), print, _CODE)
    yield "code-another", NewCode(new_flow(**_CODED), print, _CODE)
    yield (
        "code-miscopied",
        after(NewCode(new_flow(), print, _CODE), "written", *_keys("4812609560")),
    )
    yield "code-typed", after(Unlock(new_flow(**_CODED), then=print), "forgot", *_keys(_CODE))
    yield "code-slip", after(Unlock(new_flow(**_CODED), then=print), "forgot", *_keys("48127"))
    yield "code-none", after(Unlock(new_flow(), then=print), "forgot")
    yield "settings-glucose", after(_settings(**_CODED), "glucose")
    yield "settings-pin-and-code", after(_settings(**_CODED), "pin")


def usb_stick() -> Scenes:
    def menu(*taps: str, answer: Json = examples.STICK_ANSWER, **status: Any) -> Screen:
        return after(usb_menu(new_flow(**status)), *taps, answer=answer)

    partly = {**examples.STICK_ANSWER, "lost_ecg": [12, 31], "skipped": [_SKIPPED]}
    restore, install = ("restore", "pick:backup-1.zip"), ("install", "pick:own.hrvmodel")
    yield "usb", menu()
    yield "usb-none", menu("backup", answer={"sticks": []})
    yield from ((f"usb-{name}", menu(name)) for name in ("backup", "cohort", "counts", "register"))
    yield "usb-lock", menu("backup", **_CODED)
    yield "usb-backup-partly", menu("backup", answer=partly)
    yield "usb-restore-pick", menu("restore")
    yield "usb-restore-ask", menu(*restore)
    yield "usb-restored", menu(*restore, "yes")
    clashes = [
        {"patient": each, "now": f"{each}-2"} for each in ("1042", "DEMO/WARD-7/2026/001042")
    ]
    yield (
        "usb-restored-clashes",
        menu(*restore, "yes", answer={**examples.STICK_ANSWER, "clashes": clashes}),
    )
    yield "usb-restored-partly", menu(*restore, "yes", answer=partly)
    yield "usb-models", menu("install")
    yield "usb-installed", menu(*install)
    yield "usb-model-used", menu(*install, "yes")
    yield "export-choose", after(shown(), "more", "export", answer=examples.STICK_ANSWER)
    yield "export-done", after(shown(), "more", "export", "pdf", answer=examples.STICK_ANSWER)
    yield "export-partly", after(shown(), "more", "export", "all", answer=partly)


def register_import() -> Scenes:
    def menu(*taps: str, **answer: Any) -> Screen:
        return after(usb_menu(new_flow()), "import", *taps, answer=examples.STICK_ANSWER | answer)

    rows = [
        {"row": number, "sheet": "Rampur", "message": message, "detail": "phone: 9.8E+09"}
        for number, message in enumerate(PROBLEMS.values(), 12)
    ]
    taps, whole = ("pick:Rampur.csv", "yes"), {"updated": 3, "given_ids": 2, "ignored_sheets": []}
    done: Json = {"rows": 217, "not_taken": [], "conflicts": [], "ignored_columns": [], **whole}
    partly = done | {"rows": 227, "not_taken": rows[:-1], "conflicts": rows[-1:]}
    partly["ignored_columns"] = ["S.No", "Father's name"]
    yield "import-none", menu(sticks=[{"registers": []}])
    yield "import-pick", menu()
    yield "import-ask", menu(taps[0])
    yield "import-done", menu(*taps, **done)
    for page in range(4):
        yield f"import-rows-{page + 1}", menu(*taps, *["page-down"] * page, **partly)


def messages() -> Scenes:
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
        error = DaemonError(code, "a simulated fault; it needs no cure")
        yield f"refused-{code}", notices.refusal(new_flow(), error)
