"""The actions of `hrvscreen records` that are about people and visits, and how they are printed."""

import argparse
import inspect
import sys
from collections.abc import Callable
from typing import Any

from hrvscreen.care.patient import CONTACT, LASTING
from hrvscreen.care.questions import OUTCOMES, QUESTIONS
from hrvscreen.cli import options
from hrvscreen.cli.printing import warn
from hrvscreen.cli.records_text import print_export, print_import, print_table, when
from hrvscreen.cli.result_text import action_lines, print_lines
from hrvscreen.clinic import charts
from hrvscreen.clinic.operations import exports, register, visits
from hrvscreen.json_types import Json
from hrvscreen.store.database import Store
from hrvscreen.store.patients import clean_id

_Act = Callable[[Store, argparse.Namespace], Any]
# For each action, what does it and what prints its answer.
Actions = dict[str, tuple[_Act, Callable[[Any], None]]]
_REOPEN = "reopen"


def configure(action: Callable[[str, str], argparse.ArgumentParser]) -> None:
    action("today", "list today's visits, the most urgent first")
    action("due", "list who waits for a test, was referred or is overdue")
    sub = action("visit", "open a person's visit of today with no ECG, or add to it")
    sub.add_argument("patient", type=clean_id, metavar="ID")
    sub.add_argument("--alive", action="store_true", help="take back a death that is recorded")
    options.add_questions(sub)
    sub = action("person", "show or change a person's entry in the register")
    sub.add_argument("patient", type=clean_id, metavar="ID")
    for name in CONTACT:
        sub.add_argument(f"--{name}", metavar="TEXT", help=f"set the {name}")
    options.add_questions(sub, *LASTING)
    sub = action("close", "close a visit's entry in the list of who is due")
    sub.add_argument("visit", type=int)
    sub.add_argument("outcome", choices=[*OUTCOMES, _REOPEN])
    sub = action("merge", "join two IDs that are one person")
    sub.add_argument("patient", type=clean_id, metavar="ID", help="the one that goes")
    sub.add_argument("into", type=clean_id, metavar="INTO", help="the one that stays")
    sub = action("move", "put a visit under another ID")
    sub.add_argument("visit", type=int)
    sub.add_argument("patient", type=clean_id, metavar="ID")
    counts = action("counts", "write the counts of each day or month as CSV")
    counts.add_argument("--period", choices=("day", "month"), default="day")
    counts.add_argument("--simulated", action="store_true", help="count simulated visits too")
    whole = action("register", "write the register, with its names, as CSV or xlsx")
    whole.add_argument("--format", metavar="A,B", help="of csv, xlsx (default: csv, or FILE's)")
    for sub, target in ((counts, "DIR|FILE.csv"), (whole, "DIR|FILE.csv|FILE.xlsx")):
        sub.add_argument("--to", "--out", type=options.absolute_path, required=True, metavar=target)
    sub = action("import", "add the people of a register in CSV or xlsx; nobody gets a visit")
    sub.add_argument("path", type=options.absolute_path, metavar="FILE")
    sub.set_defaults(limit=sys.maxsize)


def calling(operation: Callable[..., Json], key: str | None = None) -> _Act:
    """An action that gives the operation the arguments that it names, and keeps `key`."""

    def act(store: Store, args: argparse.Namespace) -> Any:
        names = inspect.signature(operation).parameters.keys() & vars(args)
        answer = operation(store.folder, **{name: getattr(args, name) for name in names})
        return answer[key] if key else answer

    return act


def _entries(page: Json) -> list[Json]:
    return [line | {"level": line["action"] and line["action"]["level"]} for line in page["visits"]]


def _visit(store: Store, args: argparse.Namespace) -> Any:
    answers = options.answers(args)
    found = visits.lookup(
        store.folder, patient=args.patient, age=answers.get("age"), sex=answers.get("sex")
    )
    if found["similar"]:
        warn(f"Was {' or '.join(found['similar'])} meant? If so, use `records move` on this visit.")
    if found["person"] and found["person"]["died"] and not args.alive:
        warn(f"{found['patient']} is recorded as dead. If they are alive, add --alive.")
    if known := found["person"]:
        given = {name: value for name, value in answers.items() if value is not None}
        options.warn_of_doubts(given, {"age": known["age"], "sex": known["sex"]})
    return visits.visit(store.folder, patient=args.patient, alive=args.alive, **answers)["visit"]


def _person(store: Store, args: argparse.Namespace) -> Any:
    given = {name: v for name in (*CONTACT, *LASTING) if (v := getattr(args, name)) is not None}
    operation = register.set_person if given else register.person
    person = operation(store.folder, patient=args.patient, **given)["person"]
    if alike := ", ".join(person["likely_duplicates"]):
        warn(f"This may be the same person as {alike}. If so, use `records merge`.")
    return person


def _close(store: Store, args: argparse.Namespace) -> Any:
    outcome = None if args.outcome == _REOPEN else args.outcome
    return visits.close_visit(store.folder, visit=args.visit, outcome=outcome)["visit"]


def _print_entries(lines: list[Json]) -> None:
    print_table(lines, _line, "There is nobody in the list.")


def _line(line: Json, width: int = 0) -> str:
    action = line["action"] or {"level": "-", "because": []}
    state = f"closed: {line['outcome']}" if line["outcome"] else f"due {line['due'] or '?'}"
    marks = [
        name.replace("_", " ")
        for name in ("overdue", "other_person", "simulated")
        if line.get(name)
    ]
    words = [
        ", ".join(filter(None, map(line.get, CONTACT))),
        action["because"][0]["message"] if action["because"] else action.get("title"),
        f"({', '.join(marks)})" if marks else "",
    ]
    state = state if line["action"] else ""
    columns = f"{line['patient'] or '-':{width}}  {action['level']:7}  {state:14}"
    opened = when(line["opened_at"], line["clock_ok"])
    return f"{line['id']:>5}  {opened}  {columns}  {'  '.join(filter(None, words))}".rstrip()


def _print_visit(visit: Json) -> None:
    print(f"Visit {_line(visit).strip()}")
    _print_readings(visit["readings"])
    if visit["action"]:
        print()
        print_lines(action_lines(visit["action"], visit["risk"]))
    if (entry := visit["follow_up"]) and entry["action"] != visit["action"]:
        why = "".join(f". {each['message']}" for each in entry["action"]["because"][:3])
        print_lines(["", f"Follow-up, due {entry['due'] or '?'}: {entry['action']['title']}{why}"])


def _print_person(person: Json) -> None:
    print(", ".join(filter(None, map(person.get, ("patient", *CONTACT)))))
    if person["old_ids"]:
        print(f"Also known by: {', '.join(person['old_ids'])}")
    if person["died"]:
        print(OUTCOMES["died"])
    for name, value in person["answers"].items():
        shown = ("yes" if value else "no") if isinstance(value, bool) else value
        print(f"{QUESTIONS[name].label}: {f'{shown:g}' if isinstance(shown, float) else shown}")
    for entry in (
        v["follow_up"] for v in person["visits"] if v["follow_up"] and not v["other_person"]
    ):
        print(f"Next date: {entry['due'] or '?'} ({entry['action']['level']})")
    print("\nVisits", *map(_line, person["visits"]), sep="\n")
    if person["readings"]:
        print("\nReadings")
    _print_readings(person["readings"])


def _print_readings(readings: list[Json]) -> None:
    for reading in readings:
        question = QUESTIONS[reading["name"]]
        shown = question.with_unit(reading["value"])
        kind = f" ({reading['kind']})" if reading["kind"] else ""
        print(f"{'':5}  {when(reading['at'], reading['clock_ok'])}  {question.label} {shown}{kind}")


ACTIONS: Actions = {
    "today": (lambda store, _: _entries(charts.list_reply(store, "today", -1, 0)), _print_entries),
    "due": (lambda store, _: _entries(charts.list_reply(store, "due", -1, 0)), _print_entries),
    "visit": (_visit, _print_visit),
    "person": (_person, _print_person),
    "close": (_close, _print_visit),
    "merge": (calling(register.merge, "person"), _print_person),
    "move": (calling(visits.move_visit, "visit"), _print_visit),
    "counts": (calling(exports.export_counts), print_export),
    "import": (calling(register.import_register), print_import),
    "register": (calling(exports.export_register), print_export),
}
