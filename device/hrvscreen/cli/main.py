"""The `hrvscreen` command. Only the chosen command's module is imported, to start quickly."""

from collections.abc import Sequence

from hrvscreen.cli.dispatch import dispatch

COMMANDS = {
    "demo": "run a virtual board, the daemon and the touchscreen together",
    "board": "play a file or a simulated person as a virtual board",
    "daemon": "run the service that records and screens",
    "gui": "open the touchscreen",
    "screen": "run one screening through the daemon",
    "alarm": "show or answer the alarm that is waiting",
    "analyze": "screen five minutes of a recorded ECG or RR file",
    "advise": "give the action for a visit with no ECG",
    "beats": "list the beats of an ECG file, in seconds",
    "predict": "run a model on values that you type",
    "reflex": "score a recorded reflex test",
    "long": "analyse a recording of 1 to 96 hours",
    "records": "list, show, export, back up and restore records",
    "models": "list, show and install model bundles",
    "doctor": "check the board, disk, clock, power and models",
}


def main(argv: Sequence[str] | None = None) -> int:
    description = "Offline screening from heart rate variability. Not a medical device."
    return dispatch("hrvscreen", description, "hrvscreen.cli", COMMANDS, argv)
