"""Every speed and memory figure, each peer in the same run. It takes about twenty minutes."""

import subprocess
import sys

_PARTS = {
    "detection_speed": "Detection",
    "feature_speed": "Features",
    "link": "Link",
    "live_daemon": "Daemon",
    "touchscreen": "Touchscreen",
    "history": "History",
    "readers --formats rr wfdb edf csv csv-stamped csv-jittery": "Reading files",
    "readers --formats csv-quoted csv-savetxt csv-clock --hours 2.4": "Reading wordy text",
    "long_recordings": "Long recordings",
}


def main() -> None:
    for command, title in _PARTS.items():
        print(f"\n## {title}\n", flush=True)
        # A process each, so that one's imports do not count towards the next one's memory.
        subprocess.run([sys.executable, "-m", *f"{__package__}.{command}".split()], check=True)


if __name__ == "__main__":
    main()
