"""What the link costs: ten minutes of the sketch's frames, read from a pty as the daemon does."""

import select
import time

import numpy as np

from hrvscreen.link import wire
from hrvscreen.link.events import Samples
from hrvscreen.link.port import Link
from hrvscreen.link.pseudo_terminal import PseudoTerminal

_FS_HZ = 1000
_FRAME_SAMPLES = 20
_DURATION_S = 600


def _frames() -> list[bytes]:
    counts = np.random.default_rng(0).integers(0, 1024, _DURATION_S * _FS_HZ).astype("<i2")
    frames = []
    for at in range(0, len(counts), _FRAME_SAMPLES):
        hello = b"" if at % _FS_HZ else wire.encode(wire.Hello(at, _FS_HZ, (0, 1023)))
        samples = wire.SampleFrame(at, counts[at : at + _FRAME_SAMPLES].tobytes())
        frames.append(hello + wire.encode(samples))
    return frames


def _cpu_s(frames: list[bytes], frames_a_poll: int) -> float:
    terminal = PseudoTerminal(None)
    link = Link(terminal.path)
    link.poll()
    spent_s, received = 0.0, 0
    for at in range(0, len(frames), frames_a_poll):
        terminal.write(b"".join(frames[at : at + frames_a_poll]), 1)
        # Or the time would be that of spinning until the kernel has passed the bytes on.
        select.select([link.fileno() or 0], [], [], 1)
        started_s = time.process_time()
        while received < (at + frames_a_poll) * _FRAME_SAMPLES:
            received += sum(len(e.values) for e in link.poll() if isinstance(e, Samples))
        spent_s += time.process_time() - started_s
    link.close()
    terminal.close()
    return spent_s


def main() -> None:
    frames = _frames()
    print("| Signal in each poll | Share of a core at 1000 Hz | Times real time |\n|---|---|---|")
    for frames_a_poll in (2, 50):
        share = _cpu_s(frames, frames_a_poll) / _DURATION_S
        print(f"| {frames_a_poll * _FRAME_SAMPLES} ms | {share:.3%} | {1 / share:,.0f} |")


if __name__ == "__main__":
    main()
