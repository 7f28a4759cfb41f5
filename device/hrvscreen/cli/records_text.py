"""How `hrvscreen records` puts each action's answer for a person to read."""

from collections.abc import Callable

from hrvscreen.cli.printing import warn
from hrvscreen.cli.result_text import action_lines, print_lines, show_result
from hrvscreen.json_types import Json

_UNTRUSTED = "A date with ? was recorded while the clock was not set."
_FINDINGS = {
    "sdnn": "SDNN {:.1f} ms",
    "rmssd": "RMSSD {:.1f} ms",
    "band": "band {}",
    "stage": "stage {}",
    "day_sdnn": "whole-recording SDNN {:.1f} ms",
    "reason": "{}",
    "demonstration": "DEMONSTRATION MODEL",
    "revised": "revised",
}


def print_list(lines: list[Json]) -> None:
    print_table(lines, _line, "There are no records.")


def print_table(lines: list[Json], text: Callable[[Json, int], str], if_empty: str) -> None:
    """Print a row for each line. `text` is given the line and the width of the longest ID."""
    if not lines:
        warn(if_empty)
    width = max((len(line["patient"] or "-") for line in lines), default=0)
    for line in lines:
        print(text(line, width))
    if not all(line["clock_ok"] for line in lines):
        warn(_UNTRUSTED)


def when(at: str, clock_ok: bool) -> str:
    return at[:16].replace("T", " ") + (" " if clock_ok else "?")


def _line(line: Json, width: int = 0) -> str:
    at = when(line["recorded_at"], line["clock_ok"])
    level = line["action"]["level"] if line["action"] else "-"
    summary = line["summary"]
    found = [form.format(summary[name]) for name, form in _FINDINGS.items() if name in summary]
    found += [] if line["origin"] == "board" else [f"({line['origin']})"]
    columns = f"{line['patient'] or '-':{width}}  {line['protocol']:8}  {line['status']:11}"
    return f"{line['id']:>5}  {at}  {columns}  {level:7}  {', '.join(found)}".rstrip()


def print_show(shown: Json) -> None:
    print(f"Record {_line(shown).strip()}")
    print(f"Visit {shown['visit']}")
    if shown["diagnosis"]:
        print_diagnose(shown)
    for diagnosis in shown["earlier_diagnoses"]:
        print(f"Under an earlier ID: {_in_words(diagnosis)}")
    print()
    if shown["action"] and shown["action"] != (shown["result"] or {}).get("action"):
        print_lines(["The visit's action is now:", *action_lines(shown["action"], None)])
        print("\nThe record, as it was shown:")
    if shown["result"]:
        show_result(shown["result"], as_json=False)
    else:
        print("It has no result.")
    for number, result in enumerate(shown["earlier_results"], 1):
        print(f"\nEarlier result {number}, which no longer holds:\n")
        show_result(result, as_json=False)


def print_export(answer: Json) -> None:
    print(*answer.get("files") or [answer["file"]], sep="\n")
    for reason in answer.get("skipped", ()):
        warn(f"Skipped {reason}")
    if "people" in answer:
        left_out = [f"{n} {why.replace('_', ' ')}" for why, n in answer["left_out"].items() if n]
        warn(f"People: {answer['people']}. Left out: {', '.join(left_out) or 'nobody'}.")


def print_backup(answer: Json) -> None:
    print(answer["file"])
    counts = "People: {people}. Visits: {visits}.".format_map(answer)
    warn(f"Records backed up and read back: {answer['records']}. {counts}")
    _warn_of_losses(answer, "The backup is not complete; keep the earlier ones.")


def print_restore(answer: Json) -> None:
    print(f"Records added: {answer['added']}. Already here: {answer['already_here']}.")
    if count := answer.get("visits_added"):
        print(f"Visits with no ECG added: {count}.")
    for clash in answer.get("clashes", ()):
        warn(
            "The ID {patient} belongs to two people. The one from the backup is now {now}.".format(
                **clash
            )
        )
    _warn_of_losses(answer, "Try an earlier backup.")


def print_import(answer: Json) -> None:
    counts = "Added: {added}. Updated: {updated}. Already here: {already_here}.".format(**answer)
    print(counts, f"Not taken: {len(answer['not_taken'])}.")
    if answer["given_ids"]:
        print(f"Given a new ID: {answer['given_ids']}. `records register` writes them out.")
    for kind, fate in (("not_taken", "is not taken"), ("conflicts", "only filled blanks")):
        for row in answer[kind]:
            place = f"Row {row['row']}" + (f" of {row['sheet']}" if row["sheet"] else "")
            print(f"{place} {fate} ({row['detail']}). {row['message']}")
    for kind in ("columns", "sheets"):
        if names := answer[f"ignored_{kind}"]:
            warn(f"These {kind} were not read: {', '.join(names)}.")


def _warn_of_losses(answer: Json, cure: str) -> None:
    if lost := ", ".join(map(str, answer.get("lost_ecg", ()))):
        warn(f"Records whose ECG is missing or damaged: {lost}. {cure}")


def print_diagnose(answer: Json) -> None:
    print("Diagnosis:", _in_words(answer["diagnosis"] or {}) or "none")


def _in_words(diagnosis: Json) -> str:
    words = {
        name: ("yes" if value else "no") if isinstance(value, bool) else f"{value:g}"
        for name, value in diagnosis.items()
    }
    return ", ".join(f"{name} {word}" for name, word in words.items())


def print_delete(answer: Json) -> None:
    is_one = answer["deleted"] == 1
    print(
        "The record and its ECG are deleted."
        if is_one
        else f"Deleted, with {answer['deleted']} records."
    )


def print_audit(entries: list[Json]) -> None:
    for entry in entries:
        print(f"{entry['at']}  {entry['action']:13}  {entry['detail']}".rstrip())


def print_code(answer: Json) -> None:
    print(answer["recovery_code"])


def print_pin(answer: Json) -> None:
    print("The PIN is set." if answer["pin_set"] else "The PIN is removed.")
