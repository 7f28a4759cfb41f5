"""The tables of docs/actions.md are printed from the rules. Run this module to rewrite them."""

from dataclasses import asdict
from itertools import groupby
from pathlib import Path

from hrvscreen.care.action import EMERGENCY, TITLES
from hrvscreen.care.limits import Limits, possible
from hrvscreen.care.rules import RULES
from hrvscreen.care.steps import STEPS

PAGE = Path(__file__).parents[2] / "docs/actions.md"
VALUES = {name: f"{value:g}" for name, value in asdict(Limits()).items()}


def heading(rule):
    if rule.level == "routine":
        return "Noted, without raising the level"
    return EMERGENCY if rule.emergency else TITLES[rule.level]


def told(rule):
    said = [f"**{rule.why}.**", *(STEPS[code].message for code in rule.steps)]
    said += [f"*Due within {VALUES['days_doctor_soon']} days.*"] * rule.soon
    said += [f"*The referral adds: {rule.may_be}.*"] * bool(rule.may_be)
    return " ".join(said)


def rule_lines():
    for title, group in groupby(enumerate(RULES, 1), lambda pair: heading(pair[1])):
        yield from ["", f"### {title}", "", "| No. | When | Staff are told | Source |"]
        yield "|---|---|---|---|"
        for number, rule in group:
            yield f"| {number} | {rule.when.format_map(VALUES)} | {told(rule)} | {rule.source} |"


def limit_lines():
    yield from ["| Names, with their standard values | Allowed |", "|---|---|"]
    for group in dict.fromkeys(name.partition("_")[0] for name in VALUES):
        names = ", ".join(f"`{n}` {v}" for n, v in VALUES.items() if n.startswith(f"{group}_"))
        yield "| {} | {:g} to {:g} {} |".format(names, *possible(group))


def page_with_current_tables():
    page = PAGE.read_text(encoding="utf-8")
    for name, rows in (("rules", rule_lines()), ("limits", limit_lines())):
        head, rest = page.split(start := f"<!-- {name} -->\n")
        page = head + start + "\n".join(rows) + rest[rest.index("\n<!-- end") :]
    return page


def test_the_manual_shows_the_tables():
    current = PAGE.read_text(encoding="utf-8") == page_with_current_tables()
    assert current, "run `python -m tests.care.test_manual` to rewrite the tables"


if __name__ == "__main__":
    PAGE.write_text(page_with_current_tables(), encoding="utf-8")
