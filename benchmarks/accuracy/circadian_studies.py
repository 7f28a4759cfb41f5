"""The circadian studies, on the public 24-hour recordings, on MUSIC and on simulated cohorts."""

import argparse
import csv
import tempfile
from collections import Counter
from pathlib import Path
from statistics import quantiles

from benchmarks.support.public_data import public_path
from hrvscreen.exports.tables import write_csv
from hrvscreen_export.cli.main import main as export

_GROUPS = {"nsr": "normal", "chf": "heart failure"}


def _run(*words: object) -> None:
    print(f"\n$ hrvscreen-export {' '.join(map(str, words))}", flush=True)
    if status := export([str(word) for word in words]):
        raise SystemExit(status)


def _rr24h(out: Path) -> None:
    names = sorted(path.name.partition(".")[0] for path in public_path("rr24h").glob("*.txt.gz"))
    write_csv(sheet := out / "labels.csv", ("id", "group"), [(n, _GROUPS[n[:3]]) for n in names])
    _run("hourly", public_path("rr24h"), sheet, "--label", "group", "--out", out / "rr24h")
    with (out / "rr24h/people.csv").open() as file:
        people = list(csv.DictReader(file))
    columns = ("accepted_windows", "sdnn_day", "sdann", "sdnn_index", "amplitude", "start_hour")
    print(f"\n| Median (quartiles) | People | {' | '.join(columns)} | Clocks |")
    print("|---" * (len(columns) + 3) + "|")
    for group in _GROUPS.values():
        rows = [row for row in people if row["group"] == group]
        spreads = (quantiles(float(row[name]) for row in rows) for name in columns)
        cells = " | ".join(f"{mid:.0f} ({low:.0f} to {high:.0f})" for low, mid, high in spreads)
        print(f"| {group} | {len(rows)} | {cells} | {dict(Counter(r['clock'] for r in rows))} |")


def _music(out: Path) -> None:
    table = public_path("cohorts/music.csv")
    _run("hrvef", table, "--report", out / "music.html", "--csv", out / "music.csv")


def _simulated(out: Path) -> None:
    _run("simulate-cohort", "--out", out / "simulated")


def main() -> None:
    studies = {"rr24h": _rr24h, "music": _music, "simulated": _simulated}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(studies))
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the tables and reports here")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        out = args.keep or Path(scratch)
        out.mkdir(parents=True, exist_ok=True)
        for name in [args.only] if args.only else studies:
            studies[name](out)


if __name__ == "__main__":
    main()
