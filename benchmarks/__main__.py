"""Runs a benchmark by its short name: `python -m benchmarks detection [ARGS]`."""

import runpy
import sys
from pathlib import Path

_RUNNABLE = {
    path.stem: f"benchmarks.{path.parent.name}.{path.stem}"
    for path in sorted(Path(__file__).parent.glob("*/*.py"))
    if '__name__ == "__main__"' in path.read_text(encoding="utf-8")
}

if __name__ == "__main__":
    del sys.argv[0]
    if not sys.argv or sys.argv[0] not in _RUNNABLE:
        sys.exit(f"name a benchmark, one of: {', '.join(_RUNNABLE)}")
    runpy.run_module(_RUNNABLE[sys.argv[0]], run_name="__main__", alter_sys=True)
