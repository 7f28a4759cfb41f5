"""What a device still lacks of its first start. It is read from the device itself, step by step.

So a power cut costs only the step in hand, and an upgraded device is not asked what it knows.
"""

import json
from pathlib import Path

from hrvscreen import durable
from hrvscreen.config import pin
from hrvscreen.config.settings import chosen_settings
from hrvscreen.config.sound_test import was_heard
from hrvscreen.errors import InputError

STEPS = ("language", "date", "unit", "sound", "clinic", "pin", "code")
_FILE_NAME = "first-start.json"


def steps_left(folder: Path, clock_ok: bool) -> list[str]:
    try:
        chosen = chosen_settings(folder)
    except OSError:
        return []
    has_pin, has_name, passed = pin.is_set(folder), bool(chosen.get("clinic_name")), _passed(folder)
    in_use = has_pin or has_name
    has = {
        "language": "language" in chosen or in_use,
        # A new device's date can look right and be wrong.
        "date": clock_ok and in_use,
        "unit": "glucose_unit" in chosen or in_use,
        "sound": was_heard(folder) is not None or in_use,
        "clinic": has_name,
        "pin": has_pin,
        "code": pin.has_recovery_code(folder) or ("pin" in passed and not has_pin),
    }
    return [step for step in STEPS if not has[step] and step not in passed]


def pass_step(folder: Path, step: str) -> None:
    """Note that staff have done or skipped a step, so that it is not offered again."""
    if step not in STEPS:
        raise InputError(f"{step[:40]!r} is not a step; choose from {', '.join(STEPS)}")
    saved = {"version": 1, "passed": sorted({*_passed(folder), step})}
    durable.write_text(folder / _FILE_NAME, json.dumps(saved), private=True)


def _passed(folder: Path) -> list[str]:
    try:
        passed = json.loads((folder / _FILE_NAME).read_bytes())["passed"]
        return [step for step in STEPS if step in passed]
    except (OSError, ValueError, KeyError, TypeError):
        return []
