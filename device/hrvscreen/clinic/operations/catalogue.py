"""Every operation, under its function's name: where the daemon runs it, and who may ask for it.

A function takes the data folder, and its keyword-only parameters are the command's arguments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from hrvscreen.clinic.operations import (
    checks,
    exports,
    models,
    printing,
    records,
    register,
    reports,
    settings,
    sticks,
    upkeep,
    visits,
)
from hrvscreen.json_types import Json


@dataclass(frozen=True)
class Operation:
    run: Callable[..., Json]
    lane: Literal["brief", "slow", "stick", "upkeep", "printer"]
    """A brief one runs in a thread, and any other in a process, one at a time in each lane.

    A screening uses only the first two lanes, so it never waits on a stick, a long recovery
    or the printer.
    """
    asker: Literal["anyone", "bedside", "staff", "daemon"] = "staff"
    """Staff need the PIN. The daemon's own are not commands of the socket.

    A `bedside` one is also given a `RequestContext`, and needs the PIN only for a past visit.
    """
    changes_setup: bool = False
    changes_visits: bool = False


OPERATIONS = {
    operation.run.__name__: operation
    for operation in (
        Operation(register.patients, "brief"),
        Operation(records.records, "brief"),
        Operation(records.record, "brief"),
        Operation(records.ecg, "brief"),
        Operation(register.diagnosis, "brief"),
        Operation(records.audit, "brief"),
        Operation(visits.lookup, "brief", "anyone"),
        Operation(visits.visit, "brief", "bedside", changes_visits=True),
        Operation(visits.strip, "brief", "bedside"),
        Operation(visits.acknowledge, "brief", "bedside", changes_visits=True),
        Operation(visits.today, "brief"),
        Operation(visits.due, "brief"),
        Operation(reports.month, "brief"),
        Operation(register.person, "brief"),
        Operation(visits.close_visit, "brief", changes_visits=True),
        Operation(register.set_person, "brief", changes_visits=True),
        Operation(register.merge, "brief", changes_visits=True),
        Operation(visits.move_visit, "brief", changes_visits=True),
        Operation(records.assign, "slow", changes_visits=True),
        Operation(register.diagnose, "brief", changes_visits=True),
        Operation(register.delete, "brief", changes_visits=True),
        Operation(exports.export, "stick"),
        Operation(exports.export_cohort, "stick"),
        Operation(exports.export_counts, "stick"),
        Operation(exports.export_register, "stick"),
        Operation(register.import_register, "stick"),
        Operation(upkeep.backup, "stick"),
        Operation(upkeep.restore, "stick", changes_setup=True),
        Operation(models.models, "slow"),
        Operation(models.validate, "stick"),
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
        Operation(printing.print_slip, "printer", "daemon"),
        Operation(upkeep.catch_up, "upkeep", "daemon"),
        Operation(checks.check_store, "upkeep", "daemon"),
        Operation(upkeep.rebuild, "upkeep", "daemon"),
        Operation(upkeep.recover, "upkeep", "daemon"),
    )
}
