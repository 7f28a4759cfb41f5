"""Who answers the reflex steps that wait for staff: a person at the keyboard, or nobody."""

import re
import sys
from contextlib import suppress

from hrvscreen.cli.printing import warn
from hrvscreen.daemon.api.wire import Json
from hrvscreen.screening.presentation import verdict
from hrvscreen.screening.results import ReflexStep


def unattended(step: ReflexStep) -> Json:
    """With nobody to ask, there is no cuff reading, and Valsalva is not known to be safe."""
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
        warn(" ".join([verdict(outcome)[1] + ".", *(r["message"] for r in outcome["reasons"])]))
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
