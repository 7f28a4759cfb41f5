"""What it costs to import a register of 20,000 simulated people, to repeat it, and to export it."""

import random
import resource
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from hrvscreen.clinic.operations import exports, register, upkeep
from hrvscreen.exports.tables import write_csv, write_xlsx
from hrvscreen.json_types import Json

_PEOPLE = 20_000
_HEADER = "ID", "Name", "Village", "Phone", "Age", "Sex", "Diabetes"
# Few names, so that each has hundreds of namesakes.
_GIVEN = "Sita", "Gita", "Ram", "Mohan", "Asha", "Rahim", "Fatima", "Anil", "Lakshmi", "Karim"
_FAMILY = "Devi", "Kumar", "Das", "Begum", "Singh"


def _rows(with_ids: bool) -> list[list[object]]:
    draw = random.Random(1)
    return [
        [
            f"{number:06}" if with_ids else None,
            f"{draw.choice(_GIVEN)} {draw.choice(_FAMILY)}",
            f"Ward {draw.randrange(40)}",
            f"017{number:08}",
            draw.randrange(18, 90),
            draw.choice("FM"),
            draw.choice(["yes", "no"]),
        ]
        for number in range(_PEOPLE)
    ]


def _report(work: str, run: Callable[[], Json]) -> None:
    cpu_s, wall_s = time.process_time(), time.monotonic()
    added = run().get("added", "")
    cpu_s, wall_s = time.process_time() - cpu_s, time.monotonic() - wall_s
    print(f"| {work} | {added} | {cpu_s:.1f} | {wall_s:.1f} |", flush=True)


def main() -> None:
    print("| Work | Added | CPU, s | Elapsed, s |\n|---|---|---|---|")
    cases = ("CSV", write_csv, True), ("CSV, no IDs", write_csv, False), ("xlsx", write_xlsx, True)
    with tempfile.TemporaryDirectory() as name:
        for case, write, with_ids in cases:
            folder, path = Path(name, case), Path(name, "register")
            write(path, _HEADER, _rows(with_ids))
            for work in (case, f"{case}, again"):
                _report(work, partial(register.import_register, folder, path=path))
        _report(
            "Export as xlsx", partial(exports.export_register, folder, to=folder, format="xlsx")
        )
        _report("File the dossiers", partial(upkeep.catch_up, folder))
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")


if __name__ == "__main__":
    main()
