"""The `doctor` command's checks of the machine: its board, clock, power, sound and settings."""

from pathlib import Path

from hrvscreen.clinic.operations.checks import LABELS, Check
from hrvscreen.config.clock import Clock, timestamp
from hrvscreen.config.limits import FILE_NAME as LIMITS_FILE
from hrvscreen.config.limits import context_in_force
from hrvscreen.config.settings import load_settings
from hrvscreen.config.sound_test import was_heard
from hrvscreen.daemon.hardware.power import BATTERY_LOW, UNPLUG_FIRST, PowerState
from hrvscreen.i18n import N_
from hrvscreen.json_types import Json
from hrvscreen.link.status import LinkStatus

# An UNO's ceramic resonator is good to 0.5%; the rest allows for a few seconds of measuring.
_RATE_TOLERANCE = 0.02
_CLOCK = {
    "ok": N_("The date is plausible."),
    "unconfirmed": N_("The clock stops when the device is off. Set the date and time."),
    "implausible": N_("The date is wrong. Set the date and time."),
}


def report(checks: list[Json]) -> Json:
    ordered = sorted(checks, key=lambda check: list(LABELS).index(check["name"]))
    return {"ok": all(check["state"] != "fault" for check in checks), "checks": ordered}


def check_board(link: LinkStatus) -> list[Check]:
    port = link.port or ""
    if link.state != "streaming" or link.source is None:
        return [Check("board", "fault", link.message, port), _rate_unknown()]
    detail = f"{port}, {link.lost_samples} samples lost, {link.bad_frames} bad frames"
    nominal_hz, measured_hz = link.source.fs_hz, link.measured_fs_hz
    if link.source.origin != "board":
        message = N_("This is a virtual board. Its signal is not from a person here.")
        rate = Check("sample_rate", "ok", N_("A virtual board keeps its own time."))
        return [Check("board", "warning", message, detail), rate]
    board = Check("board", "ok", link.message, detail)
    if measured_hz is None:
        return [board, _rate_unknown()]
    figures = f"{measured_hz:.1f} Hz, nominal {nominal_hz:g} Hz"
    if abs(measured_hz / nominal_hz - 1) > _RATE_TOLERANCE:
        message = N_("The board samples at the wrong rate, so results are wrong. Replace it.")
        return [board, Check("sample_rate", "fault", message, figures)]
    return [board, Check("sample_rate", "ok", N_("The sample rate is right."), figures)]


def _rate_unknown() -> Check:
    return Check("sample_rate", "warning", N_("The sample rate has not been measured yet."))


def check_clock(clock: Clock) -> Check:
    state = clock.state
    return Check("clock", "ok" if state == "ok" else "warning", _CLOCK[state], timestamp())


def check_power(power: PowerState) -> Check:
    figures = [] if power.percent is None else [f"battery {power.percent}%"]
    detail = ", ".join([*figures, f"voltage dips: {power.dips}"] if power.dips else figures)
    if power.warnings:
        first = power.warnings[0]
        grave = power.warnings != (BATTERY_LOW,)
        return Check("power", "fault" if grave else "warning", first.message, detail)
    if power.charger:
        return Check("power", "warning", UNPLUG_FIRST, detail)
    if power.dips:
        message = N_("The supply voltage was low earlier. Check the battery and its cable.")
    elif power.is_zero:
        message = N_("A Pi Zero cannot measure its supply voltage. Keep the battery charged.")
    elif power.dips is None:
        message = N_("This computer cannot measure its supply voltage.")
    else:
        return Check("power", "ok", N_("The supply voltage is good."), detail)
    return Check("power", "warning", message, detail)


def check_sound(heard: bool | None, can_sound: bool) -> Check:
    if not can_sound:
        return Check("sound", "warning", N_("Nothing can sound the alarm. Fit the buzzer."))
    if heard is None:
        return Check("sound", "warning", N_("The alarm's sound has not been tested. Test it."))
    if not heard:
        return Check("sound", "fault", N_("The alarm was not heard in its test. Check the buzzer."))
    return Check("sound", "ok", N_("The alarm was heard in its test."))


def check_settings(problems: list[str]) -> Check:
    if problems:
        message = N_("Part of the settings file is broken, so defaults are used. Mend it.")
        return Check("settings", "warning", message, "\n".join(problems[:3]))
    return Check("settings", "ok", N_("The settings are in order."))


def check_limits(folder: Path) -> Check:
    if broken := context_in_force(folder)[1]:
        return Check("limits", "warning", broken.message, broken.detail)
    if (folder / LIMITS_FILE).exists():
        return Check("limits", "ok", N_("The clinic's own limits are used."))
    return Check("limits", "ok", N_("The standard limits are used."))


def check_machine(
    folder: Path, link: LinkStatus, clock: Clock, power: PowerState, can_sound: bool
) -> list[Json]:
    """Run the quick checks: those that the check of the store leaves out."""
    found = [check_clock(clock), check_power(power), check_settings(load_settings(folder)[1])]
    found += [check_limits(folder), check_sound(was_heard(folder), can_sound)]
    return [check.to_json() for check in (*check_board(link), *found)]
