"""`hrvscreen daemon`: the service that owns the board, the recording and the records."""

import argparse
import logging
import os
import signal
import sqlite3
import sys
from pathlib import Path

from hrvscreen.cli.options import add_data_dir
from hrvscreen.config import paths
from hrvscreen.daemon.api.requests import as_refusal
from hrvscreen.daemon.api.server import listening
from hrvscreen.daemon.hardware.host import MEDIA_DIR, Host


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", default="auto", help="the board's serial port (default: auto)")
    parser.add_argument(
        "--media-dir",
        type=Path,
        default=MEDIA_DIR,
        metavar="DIR",
        help="each folder in it is a USB stick (default: %(default)s)",
    )
    parser.add_argument(
        "--appliance",
        action="store_true",
        help="let staff set this computer's clock and power it off",
    )
    add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    logging.basicConfig(level=logging.INFO, format="hrvscreen daemon: %(message)s")
    os.umask(0o077)
    # The arrays are small: more threads for them would only cost memory and spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    stop_signals = (signal.SIGTERM, signal.SIGINT)
    for number in stop_signals:
        signal.signal(number, lambda *_: sys.exit(0))
    folder = paths.data_dir(args.data_dir)
    # Listening comes before the slow imports, so that a client started at the same time can wait.
    with listening(folder) as listener:
        from hrvscreen.daemon.service import Service

        host = Host(args.appliance, args.media_dir.absolute())
        try:
            service = Service(folder, listener, args.port, host)
        except sqlite3.Error as error:
            raise as_refusal(error) from None
        for number in stop_signals:
            signal.signal(number, lambda *_: service.stop())
        logging.info("ready in %s", folder)
        service.run()
    return 0
