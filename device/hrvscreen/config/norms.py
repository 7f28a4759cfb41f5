"""The norms in force: a clinic's own table, else the shipped one."""

import os
from pathlib import Path

from hrvscreen.formats.files import errors_named_after
from hrvscreen.formats.read.text.decoding import read_text
from hrvscreen.hrv.norms import Norms, default_norms


def clinic_norms(folder: Path) -> Norms:
    path = folder / "norms.csv"
    # Unlike `Path.exists`, this lets a user who may not enter the folder still analyse files.
    if not os.path.exists(path):
        return default_norms()
    with errors_named_after(path):
        return Norms.from_csv(read_text(path))
