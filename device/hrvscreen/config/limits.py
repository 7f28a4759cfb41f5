"""The limits in force: the standard ones, with what the clinic's doctor has changed."""

import os
import tomllib
from pathlib import Path

from hrvscreen.care.limits import Limits
from hrvscreen.config.settings import load_settings
from hrvscreen.errors import InputError
from hrvscreen.formats.files import errors_named_after
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.advice import TriageContext

FILE_NAME = "limits.toml"
_FORMAT = 1
_STANDARD = N_("The clinic's limits could not be read, so the standard ones are used.")


def clinic_limits(folder: Path) -> Limits:
    """Read the clinic's limits. A faulty file is refused whole, since its parts must fit."""
    path = folder / FILE_NAME
    # Unlike `Path.exists`, this lets a user who may not enter the folder still analyse files.
    if not os.path.exists(path):
        return Limits()
    from hrvscreen.formats.read.text.decoding import read_text

    with errors_named_after(path):
        try:
            changes = tomllib.loads(read_text(path))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{error}; write one name = number on each line") from None
        if changes.pop("version", _FORMAT) != _FORMAT:
            raise InputError(f"its version is not known to this software; give version = {_FORMAT}")
        return Limits.changed(changes)


def clinic_context(folder: Path) -> TriageContext:
    return TriageContext(clinic_limits(folder), load_settings(folder)[0].glucose_unit)


def context_in_force(folder: Path) -> tuple[TriageContext, CodedMessage | None]:
    """Give the clinic's limits, or the standard ones and a note if its file is broken."""
    try:
        return clinic_context(folder), None
    except (InputError, OSError) as error:
        standard = TriageContext(glucose_unit=load_settings(folder)[0].glucose_unit)
        return standard, CodedMessage("limits_unavailable", _STANDARD, str(error))
