"""The screens that set the device up."""

from collections.abc import Callable, Iterator

from hrvscreen.config.first_start import STEPS
from hrvscreen.gui.flow import Flow, Screen
from hrvscreen.gui.gallery.examples import STICK_ANSWER
from hrvscreen.gui.screens.admin import usb
from hrvscreen.gui.screens.admin.first_start import FirstStart
from hrvscreen.gui.screens.admin.pin_pad import NewCode, Unlock
from hrvscreen.gui.screens.admin.settings import SettingsScreen

_CODE = "4812609506731310256790348"


def scenes(flow: Callable[..., Flow], after: Callable[..., Screen]) -> Iterator[tuple[str, Screen]]:
    """`flow` makes one with a changed status, and `after` follows taps."""

    def coded() -> Flow:
        return flow(recovery_code_set=True)

    def settings() -> SettingsScreen:
        made = coded()
        return SettingsScreen(made, made.status["settings"])

    def keys(digits: str) -> list[str]:
        return [f"key:{digit}" for digit in digits]

    for done, step in enumerate(STEPS):
        yield f"first-start-{step}", FirstStart(flow(), list(STEPS), done)
    yield "first-start-done", after(FirstStart(flow(), ["clinic"]), "skip")
    yield "code-new", NewCode(flow(), print, _CODE)
    yield "code-another", NewCode(coded(), print, _CODE)
    yield "code-miscopied", after(NewCode(flow(), print, _CODE), "written", *keys("4812609560"))
    yield "code-typed", after(Unlock(coded(), then=print), "forgot", *keys(_CODE))
    yield "code-slip", after(Unlock(coded(), then=print), "forgot", *keys("48127"))
    yield "code-none", after(Unlock(flow(), then=print), "forgot")
    yield "settings-glucose", after(settings(), "glucose")
    yield "settings-pin-and-code", after(settings(), "pin")
    journeys = {
        "lock": ["backup"],
        "counts": ["counts"],
        "register": ["register"],
        "models": ["install"],
        "model-used": ["install", "pick:own.hrvmodel", "yes"],
    }
    for name, taps in journeys.items():
        yield f"usb-{name}", after(usb.usb_menu(coded()), *taps, answer=STICK_ANSWER)
