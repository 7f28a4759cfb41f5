"""`hrvscreen doctor`: asks the daemon if it runs, and otherwise looks for itself."""

import argparse
import time
from contextlib import closing
from pathlib import Path

from hrvscreen.cli.dispatch import EXIT_REFUSED
from hrvscreen.cli.options import add_data_dir, add_json
from hrvscreen.cli.printing import print_json
from hrvscreen.config import paths
from hrvscreen.daemon.client import Client, DaemonError
from hrvscreen.json_types import Json

# Opening the port resets an UNO for 3 s, and its rate takes as long again to measure.
_LISTEN_S = 9.0
# With no port at all there is nothing to wait for.
_SEARCH_S = 1.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", default="auto", help="the board's port, if no daemon is running")
    add_json(parser)
    add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    folder = paths.data_dir(args.data_dir)
    try:
        client = Client(folder)
    except DaemonError:
        report = {**_look(folder, args.port), "daemon": False}
        paths.hand_back(folder)
    else:
        with client:
            report = {**client.call("doctor"), "daemon": True}
    if args.json:
        print_json(report)
    else:
        print(f"The daemon is {'' if report['daemon'] else 'not '}running in {folder}.")
        for check in report["checks"]:
            detail = f" ({'; '.join(check['detail'].splitlines())})" if check["detail"] else ""
            print(f"{check['state']:<8} {check['label']:<12} {check['message']}{detail}")
    return 0 if report["ok"] else EXIT_REFUSED


def _look(folder: Path, port: str) -> Json:
    from hrvscreen.clinic.operations.checks import check_store
    from hrvscreen.config.clock import Clock
    from hrvscreen.config.settings import load_settings
    from hrvscreen.daemon import machine_checks
    from hrvscreen.daemon.hardware.gpio import header_chip
    from hrvscreen.daemon.hardware.host import Host
    from hrvscreen.daemon.hardware.power import PowerMonitor
    from hrvscreen.link.port import Link

    found = check_store(folder)["checks"]
    with closing(Link(port)) as link:
        began_s = time.monotonic()
        while True:
            link.poll()
            status, waited_s = link.status, time.monotonic() - began_s
            is_virtual = status.source is not None and status.source.origin != "board"
            limit_s = _LISTEN_S if status.state in ("waiting", "streaming") else _SEARCH_S
            if is_virtual or status.measured_fs_hz or waited_s > limit_s:
                break
            time.sleep(0.02)
    power = PowerMonitor().look(time.monotonic())
    has_buzzer = bool(load_settings(folder)[0].buzzer_pin) and header_chip() is not None
    can_sound = has_buzzer or Host().has_sound_card()
    here = machine_checks.check_machine(folder, status, Clock(folder), power, can_sound)
    return machine_checks.report([*found, *here])
