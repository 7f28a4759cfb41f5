"""Every operation, under its function's name: where the daemon runs it, and who may ask for it.

A function takes the data folder, and its keyword-only parameters are the command's arguments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from hrvscreen.clinic.operations import (
    backups,
    checks,
    corrections,
    exports,
    follow_up,
    history,
    interrupted,
    models,
    settings,
    sticks,
    visiting,
)
from hrvscreen.json_types import Json


@dataclass(frozen=True)
class Operation:
    run: Callable[..., Json]
    lane: Literal["brief", "slow", "stick", "upkeep"]
    """A brief one runs in a thread, and any other in a process, one at a time in each lane.

    A screening uses only the first two lanes, so it never waits on a stick or a long recovery.
    """
    asker: Literal["anyone", "bedside", "staff", "daemon"] = "staff"
    """Staff need the PIN. The daemon's own are not commands of the socket.

    A `bedside` one is also given a `visiting.Bedside`, and needs the PIN only for a past visit.
    """
    changes_setup: bool = False
    changes_visits: bool = False


OPERATIONS = {
    operation.run.__name__: operation
    for operation in (
        Operation(history.patients, "brief"),
        Operation(history.records, "brief"),
        Operation(history.record, "brief"),
        Operation(history.ecg, "brief"),
        Operation(history.diagnosis, "brief"),
        Operation(history.audit, "brief"),
        Operation(visiting.lookup, "brief", "anyone"),
        Operation(visiting.visit, "brief", "bedside", changes_visits=True),
        Operation(visiting.strip, "brief", "bedside"),
        Operation(follow_up.today, "brief"),
        Operation(follow_up.due, "brief"),
        Operation(follow_up.person, "brief"),
        Operation(follow_up.close_visit, "brief", changes_visits=True),
        Operation(follow_up.set_person, "brief", changes_visits=True),
        Operation(follow_up.merge, "brief", changes_visits=True),
        Operation(follow_up.move_visit, "brief", changes_visits=True),
        Operation(corrections.assign, "slow", changes_visits=True),
        Operation(corrections.diagnose, "brief", changes_visits=True),
        Operation(corrections.delete, "brief", changes_visits=True),
        Operation(exports.export, "stick"),
        Operation(exports.export_cohort, "stick"),
        Operation(exports.export_counts, "stick"),
        Operation(exports.export_register, "stick"),
        Operation(backups.backup, "stick"),
        Operation(backups.restore, "stick", changes_setup=True),
        Operation(models.models, "slow"),
        Operation(models.model, "slow", "anyone"),
        Operation(models.predict, "slow", "anyone"),
        Operation(settings.install_model, "stick", changes_setup=True),
        Operation(settings.set_settings, "slow", changes_setup=True),
        Operation(settings.set_pin, "brief"),
        Operation(settings.reset_pin, "brief", "anyone"),
        Operation(settings.set_recovery_code, "slow", changes_setup=True),
        Operation(settings.pass_step, "slow", changes_setup=True),
        Operation(settings.offered_models, "stick"),
        Operation(sticks.find_sticks, "stick", "daemon"),
        Operation(interrupted.file_dossiers, "upkeep", "daemon"),
        Operation(checks.check_store, "upkeep", "daemon"),
        Operation(interrupted.adopt, "upkeep", "daemon"),
        Operation(interrupted.recover, "upkeep", "daemon"),
    )
}
