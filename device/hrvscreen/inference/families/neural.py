"""A .tflite network, run by LiteRT.

LiteRT is native code, and a malformed network can crash it, loop or take all memory. It
therefore runs in a process of its own, which also keeps its size out of the daemon.
"""

import importlib.util
import subprocess
import sys
from pathlib import Path

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.inference.bundle_section import Section
from hrvscreen.inference.families import MAX_CLASSES

# The runner stops itself after a few seconds of CPU; this catches one that merely hangs.
_TIMEOUT_S = 60
_RUNNER = Path(__file__).with_name("litert_runner.py")


class Neural:
    def __init__(self, part: Section, width: int) -> None:
        self._network = part.blob("tflite")
        self.n_outputs = part.integer("outputs", 1, MAX_CLASSES)

    def __call__(self, x: Floats) -> Floats:
        outputs = run_network(self._network, x)
        if outputs.shape[1] != self.n_outputs:
            raise InputError("the network gives the wrong number of outputs; export it again")
        return outputs


def run_network(network: bytes, x: Floats) -> Floats:
    if not any(map(importlib.util.find_spec, ("ai_edge_litert", "tflite_runtime"))):
        raise InputError("this model needs LiteRT; run `pip install '.[litert]'` in the checkout")
    command = [sys.executable, "-P", str(_RUNNER), str(len(x)), str(x.shape[1])]
    try:
        done = subprocess.run(
            command, input=x.astype("<f8").tobytes() + network, capture_output=True,
            timeout=_TIMEOUT_S, check=False,
        )  # fmt: skip
    except subprocess.TimeoutExpired:
        raise InputError("the network does not answer; export it again") from None
    if done.returncode or not done.stdout or len(done.stdout) % (8 * len(x)):
        said = done.stderr.decode("ascii", "ignore").strip().splitlines() or [""]
        reason = said[-1][:200] if done.returncode == 1 and said[-1].isprintable() else "it crashed"
        raise InputError(f"LiteRT cannot run the network ({reason}); export it again")
    return np.frombuffer(done.stdout, "<f8").reshape(len(x), -1)
