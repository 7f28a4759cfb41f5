"""`hrvscreen board`: a virtual board on a pseudo-terminal."""

import argparse
import signal
from pathlib import Path
from typing import TYPE_CHECKING

from hrvscreen.cli import options
from hrvscreen.cli.printing import ProgressLog, warn
from hrvscreen.errors import InputError

if TYPE_CHECKING:
    from hrvscreen.link.players import Player

# The last are the hearts of `arrhythmias.HEARTS`, named here so that `--help` needs no numpy.
PEOPLE = (
    *("healthy", "neuropathy"),
    *("pause", "fast-run", "fast-pulse", "slow-pulse", "fibrillation", "ectopics", "paced"),
)
_FAULTS = {
    "corrupt": "damage a frame",
    "reset": "restart the board",
    "unplug": "take the port away and bring it back (needs --link)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_played(parser, "an ECG to loop, or RR intervals")
    parser.add_argument(
        "--speed", type=options.positive, default=1.0, metavar="X", help="times real time"
    )
    parser.add_argument(
        "--ad8232", action="store_true", help="play FILE through a model of the board's amplifier"
    )
    parser.add_argument("--link", type=Path, metavar="PATH", help="make PATH a link to the port")
    faults = parser.add_argument_group("faults, at random, on average every S seconds of signal")
    for name, effect in _FAULTS.items():
        faults.add_argument(f"--{name}-every", type=options.positive, metavar="S", help=effect)


def add_played(parser: argparse.ArgumentParser, what: str) -> None:
    """Add the arguments that choose a file, which is `what`, or a simulated person."""
    played = parser.add_mutually_exclusive_group()
    played.add_argument("file", nargs="?", type=Path, metavar="FILE", help=what)
    played.add_argument("--person", choices=PEOPLE, help="who is simulated (default: healthy)")
    options.add_signal_options(parser)


def run(args: argparse.Namespace) -> int:
    from hrvscreen.link.virtual_board import VirtualBoard

    faults = {name: every_s for name in _FAULTS if (every_s := getattr(args, f"{name}_every"))}
    if "unplug" in faults and args.link is None:
        raise InputError("an unplugged port comes back under another name; give --link PATH")
    player = player_for(
        args.file,
        fs_hz=args.fs,
        channel=args.channel,
        person=args.person or "healthy",
        ad8232=args.ad8232,
    )
    board = VirtualBoard(player, speed=args.speed, link=args.link, faults_every_s=faults)
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda *_: board.stop())
    print(board.path, flush=True)
    what = "a simulated ECG" if player.simulated else args.file
    warn(f"Playing {what} at {player.fs_hz:g} Hz. Run: hrvscreen daemon --port {board.path}")
    board.run()
    return 0


def player_for(
    file: Path | None,
    *,
    fs_hz: float | None = None,
    channel: str | None = None,
    person: str = "healthy",
    ad8232: bool = False,
) -> "Player":
    from hrvscreen.ecg.simulation.ad8232 import CONVERTER_RAILS
    from hrvscreen.ecg.simulation.arrhythmias import HEARTS
    from hrvscreen.ecg.stream import check_rate
    from hrvscreen.link import players

    if fs_hz is not None:
        check_rate(fs_hz)
    if file is None:
        simulate = players.FindingPlayer if person in HEARTS else players.PersonPlayer
        return simulate(person, fs_hz or players.BOARD_FS_HZ)

    from hrvscreen.formats.reading import read_recording
    from hrvscreen.formats.recording import RrRecording

    recording = read_recording(file, fs_hz=fs_hz, channel=channel, progress=ProgressLog("Reading"))
    for note in recording.notes:
        warn(f"{note.message} {note.detail}".strip())
    if isinstance(recording, RrRecording):
        return players.IntervalPlayer(recording.rr_ms)
    if not ad8232:
        return players.RecordingPlayer(
            recording.chunks, recording.fs_hz, recording.rails, simulated=recording.simulated
        )
    if not (scale := recording.mv_per_unit):
        raise InputError(f"{file} does not give its scale in mV; play it without --ad8232")
    return players.RecordingPlayer(
        lambda: players.through_board(recording.chunks(), recording.fs_hz, scale),
        recording.fs_hz,
        CONVERTER_RAILS,
        simulated=recording.simulated,
    )
