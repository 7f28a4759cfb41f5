"""What the daemon does about whatever the last kill or power cut left behind."""

import logging
import shutil
import sqlite3
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from pathlib import Path

from hrvscreen.clinic import recordings, upgrade
from hrvscreen.clinic.reanalysis import can_resume
from hrvscreen.config.clock import Clock
from hrvscreen.daemon.api.messages import DaemonEvent
from hrvscreen.daemon.api.requests import log_defect
from hrvscreen.daemon.background import Background
from hrvscreen.daemon.capture.live_recording import LiveRecording, outage_s
from hrvscreen.errors import InputError
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.json_types import Json
from hrvscreen.store import mirror, records
from hrvscreen.store.database import Store
from hrvscreen.store.journal import journal_file

_log = logging.getLogger(__name__)

# Younger drafts may belong to a restore that is running from the command line.
_STALE_DRAFT_S = 3600
# A small register is reviewed before the first client is served, and a large one by a worker.
_UPGRADE_S = 3
_REBUILT = CodedMessage(
    "store",
    N_("The list of records was damaged and is rebuilt from the ECGs. Restore the latest backup."),
)


class CrashRecovery:
    def __init__(
        self, store: Store, background: Background, announce: Callable[[DaemonEvent], None]
    ) -> None:
        self.warnings: list[CodedMessage] = []
        self._store = store
        self._background = background
        self._announce = announce

    def take_up(self, clock: Clock) -> LiveRecording | None:
        """Hand unfinished recordings to workers, and return the long one to go on with, if any."""
        _clear_drafts(self._store.folder)
        latest = records.latest_made_here(self._store)
        is_open = latest in records.unfinished(self._store)
        resumed = None
        try:
            resumed = self._resumed(latest, clock) if latest and is_open else None
        except Exception as error:
            # It would fail again at every start, and the clinic would have no device.
            log_defect(error)
        with suppress(sqlite3.Error, OSError):
            upgrade.finish(self._store, _UPGRADE_S)
        if records.has_strays(self._store):
            if self._store.next_number("records") == 1:
                self.warnings += [_REBUILT] * (self._store.folder / "damaged.db").exists()
            adopted = self._background.in_process("rebuild", {}).answer
            self._background.then(adopted, self._adopted)
        else:
            self.recover(records.unfinished(self._store))
        if upgrade.is_pending(self._store) or mirror.unfiled(self._store):
            self._background.in_process("catch_up", {})
        return resumed

    def _adopted(self, found: Json) -> None:
        if found["latest"] and not found["records"]:
            self._announce({"event": "changed", "record": found["latest"]})
        self.recover(found["records"])

    def recover(self, queue: list[int]) -> None:
        """Analyse records one at a time, the latest first, so that other upkeep gets its turn."""
        if not queue:
            return
        *rest, record = queue

        def done(future: Future[Json]) -> None:
            if future.cancelled() or isinstance(future.exception(), CancelledError):
                return
            _log.info("record %d %s", record, "stays open" if future.exception() else "recovered")
            if future.exception():
                # The worker may have died before it could say so.
                with suppress(sqlite3.Error, OSError, InputError):
                    recordings.note_failure(self._store, record, for_good=False)
            self._announce({"event": "changed", "record": record})
            self.recover(rest)

        job = self._background.in_process("recover", {"record": record})
        self._background.when_done(job.answer, done)

    def _resumed(self, record: int, clock: Clock) -> LiveRecording | None:
        try:
            outline = journal_file.outline(records.journal_of(self._store, record))
        except InputError:
            return None
        left_s = outline.header.plan.hours * 3600 - outline.samples / outline.header.source.fs_hz
        if not can_resume(outline) or outage_s(outline, clock)[0] >= left_s:
            return None
        _log.info("record %d resumes", record)
        return LiveRecording.resume(self._store, record, outline, clock)


def _clear_drafts(folder: Path) -> None:
    """Remove the unpacked records that a restore which was cut short left behind."""
    for path in folder.glob(".*.part"):
        with suppress(OSError):
            if abs(time.time() - path.stat().st_mtime) > _STALE_DRAFT_S:
                (shutil.rmtree if path.is_dir() else Path.unlink)(path)
