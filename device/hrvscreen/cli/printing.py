"""Results go to stdout; progress and warnings go to stderr."""

import json
import sys
import time

# Work that ends sooner than this needs no progress line.
_QUIET_S = 2.0


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def warn(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class ProgressLog:
    """A callback that takes the fraction done, and speaks only when the work proves long."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._due = time.monotonic() + _QUIET_S

    def __call__(self, fraction: float) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _QUIET_S
            warn(f"{self._label}: {fraction:.0%}")
