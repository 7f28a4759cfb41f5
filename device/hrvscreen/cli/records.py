"""`hrvscreen records`. It works on the data folder itself, beside a running daemon or without one.

So it writes wherever its user may, which the daemon's sandbox cannot.
"""

import argparse
import sqlite3
from pathlib import Path
from typing import Any

from hrvscreen import durable, progress
from hrvscreen.cli import pin_prompts, records_text, records_visits
from hrvscreen.cli.options import absolute_path, add_data_dir, add_json, in_stored_unit
from hrvscreen.cli.printing import ProgressLog, print_json, warn
from hrvscreen.cli.records_validation import print_validation
from hrvscreen.cli.records_visits import calling
from hrvscreen.clinic import upgrade
from hrvscreen.clinic.operations import exports, models, register, upkeep
from hrvscreen.clinic.operations import records as record_operations
from hrvscreen.config import paths
from hrvscreen.daemon.api.requests import as_refusal
from hrvscreen.errors import InputError
from hrvscreen.store import audit, database, records
from hrvscreen.store.database import Store
from hrvscreen.store.patients import clean_id

_WORDS = {"yes": True, "true": True, "no": False, "false": False, "unknown": None, "": None}


def configure(parser: argparse.ArgumentParser) -> None:
    add_data_dir(parser)
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        sub = actions.add_parser(name, help=summary, description=summary)
        add_json(sub)
        sub.add_argument("--data-dir", type=Path, metavar="DIR", default=argparse.SUPPRESS)
        return sub

    sub = action("list", "list the records, the latest first")
    sub.add_argument("--patient", type=clean_id, metavar="ID", help="only this patient's")
    sub.add_argument("--limit", type=int, default=-1, metavar="N", help="only the latest N")
    action("show", "show one record and its result").add_argument("record", type=int)
    sub = action("export", "write records as files; all of them, unless some are named")
    sub.add_argument("record", type=int, nargs="*")
    sub.add_argument("--patient", type=clean_id, metavar="ID", help="all of this patient's")
    sub.add_argument("--visit", type=int, action="append", metavar="N", help="a whole visit")
    sub.add_argument("--to", "--out", type=absolute_path, required=True, metavar="DIR")
    sub.add_argument(
        "--format",
        metavar="A,B",
        help="of pdf, csv, rr, edf, fhir (default: these), fhir-transaction",
    )
    sub.add_argument("--cohort", action="store_true", help="one pseudonymised table for training")
    sub.add_argument(
        "--simulated", action="store_true", help="let simulated people into the cohort"
    )
    records_visits.configure(action)
    sub = action("backup", "write a verified backup")
    sub.add_argument("to", type=absolute_path, metavar="DIR|FILE.zip")
    sub.add_argument("--locked", action="store_true", help="only the recovery code will open it")
    sub = action("restore", "add a backup's records to those that are here")
    sub.add_argument("path", type=absolute_path, metavar="FILE.zip|DIR")
    sub = action("diagnose", "add to a patient's confirmed diagnosis")
    sub.add_argument("patient", type=clean_id, metavar="ID")
    sub.add_argument("values", nargs="+", metavar="NAME=VALUE", help="as diabetes=yes hba1c=7.9")
    what = action("delete", "delete a record, a visit or a person, for good")
    one = what.add_mutually_exclusive_group(required=True)
    one.add_argument("record", type=int, nargs="?")
    one.add_argument("--visit", type=int, metavar="N", help="with its readings and records")
    one.add_argument("--patient", type=clean_id, metavar="ID", help="with all their visits")
    action("validate", "test the models against this clinic's own blood tests")
    action("audit", "list the exports, deletions and other staff actions")
    sub = action("pin", "set the staff PIN")
    how = sub.add_mutually_exclusive_group()
    how.add_argument("--remove", action="store_true", help="remove it instead")
    how.add_argument("--forgotten", action="store_true", help="give the recovery code, not the PIN")
    action("code", "make a new recovery code")


def run(args: argparse.Namespace) -> int:
    folder = paths.data_dir(args.data_dir)
    act, show = _ACTIONS[args.action]
    try:
        if not getattr(args, "forgotten", False):
            pin_prompts.require_pin(folder)
        if args.action == "restore" and not durable.is_locked(paths.lock_path(folder)):
            database.open_or_replace(folder).close()
        with Store(folder) as store:
            upgrade.finish(store)
            if args.action in ("list", "show", "export", "today", "due"):
                _recover(store)
            with progress.reporting_to(ProgressLog(args.action.capitalize())):
                data = act(store, args)
    except (sqlite3.Error, OSError) as error:
        raise as_refusal(error) from None
    finally:
        paths.hand_back(folder)
    if args.json:
        print_json(data)
    else:
        show(data)
    return 0


def _recover(store: Store) -> None:
    """Analyse the recordings that a kill cut off, if there is no daemon to do it."""
    if durable.is_locked(paths.lock_path(store.folder)):
        # What has no row is the daemon's to list.
        if not records.unfinished(store) or records.has_strays(store):
            return
    elif not (records.unfinished(store) or records.has_strays(store)):
        return
    from hrvscreen.clinic import reanalysis, rebuilding

    rebuilding.rebuild(store)
    unfinished, tell = records.unfinished(store), ProgressLog("Analysing interrupted recordings")
    for done, record in enumerate(unfinished):
        tell(done / len(unfinished))
        try:
            reanalysis.recover(store, record, leave_resumable=True)
        except Exception as error:  # one record must not hide the others
            warn(f"record {record} is not analysed: {as_refusal(error)}")


def _list(store: Store, args: argparse.Namespace) -> Any:
    return records.page(store, patient=args.patient, limit=args.limit)["records"]


def _show(store: Store, args: argparse.Namespace) -> Any:
    shown = record_operations.record(store.folder, record=args.record)
    return {**shown.pop("record"), **shown}


def _export(store: Store, args: argparse.Namespace) -> Any:
    if args.cohort:
        if args.record or args.patient or args.visit or args.format:
            raise InputError("a cohort is one CSV of everyone; name no record, patient or format")
        return exports.export_cohort(store.folder, to=args.to, simulated=args.simulated)
    ids, visits = args.record, args.visit or []
    if args.patient or not (ids or visits):
        theirs, bare = exports.all_of(store, args.patient)
        ids, visits = [*ids, *theirs], [*visits, *bare]
    if not (ids or visits):
        raise InputError("there are no records to export; record someone first")
    formats = args.format and [name.strip().lower() for name in args.format.split(",")]
    return exports.export_records(store, ids, args.to, formats, visits)


def _diagnose(store: Store, args: argparse.Namespace) -> Any:
    values = register.diagnosis(store.folder, patient=args.patient)["diagnosis"] or {}
    for pair in args.values:
        name, equals, text = pair.lower().partition("=")
        try:
            if equals and text in _WORDS:
                values[name] = _WORDS[text]
            else:
                values[name] = float(in_stored_unit(name, text))
        except ValueError:
            raise InputError(f"{pair} is not understood; give NAME=yes, no or a number") from None
    return register.diagnose(store.folder, patient=args.patient, diagnosis=values)


_ACTIONS: records_visits.Actions = {
    "list": (_list, records_text.print_list),
    "show": (_show, records_text.print_show),
    "export": (_export, records_text.print_export),
    "backup": (calling(upkeep.backup), records_text.print_backup),
    "restore": (calling(pin_prompts.restore), records_text.print_restore),
    "diagnose": (_diagnose, records_text.print_diagnose),
    "delete": (calling(register.delete), records_text.print_delete),
    "validate": (calling(models.validate), print_validation),
    "audit": (lambda store, _: audit.page(store, -1, 0)["entries"], records_text.print_audit),
    "pin": (calling(pin_prompts.change_pin), records_text.print_pin),
    "code": (calling(pin_prompts.make_recovery_code), records_text.print_code),
    **records_visits.ACTIONS,
}
