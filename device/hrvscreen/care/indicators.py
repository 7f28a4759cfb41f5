"""What a clinic reports of a day or a month, counted in people. docs/exports.md defines each count.

At target and missed follow Simple's reports, with the limits of our own rules.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from hrvscreen.care import conditions
from hrvscreen.care.facts import YEAR_DAYS, Facts, has_diabetes
from hrvscreen.care.limits import Limits
from hrvscreen.care.readings import Reading

AGE_BANDS = {"under_30": 0, "30_to_44": 30, "45_to_59": 45, "60_and_over": 60}
SEX_NAMES = {"f": "female", "m": "male"}
FOUND = ("new_high_sugar", "new_high_pressure", "new_irregular_rhythm")
STATES = ("at_target", "above_target", "not_measured", "missed")


class Period(NamedTuple):
    first: date
    last: date


@dataclass(frozen=True)
class VisitSummary:
    """As much of a visit as is counted."""

    day: date | None
    """None if the clock was not trusted. The visit then counts only as their history."""
    answers: Mapping[str, Any]
    readings: Sequence[Reading]
    """The pressures, pulses and sugar tests that are not struck out, the oldest first."""
    has_ecg: bool
    irregular: bool
    referred: bool
    """For a reason of its own, not only because an earlier referral was open."""
    seen_by_doctor: bool


@dataclass(frozen=True)
class PersonSummary:
    visits: Sequence[VisitSummary]
    """The oldest first, with none that is voided."""
    known: Mapping[str, Any]
    """The register's lasting answers, which the rules would be given today."""
    imported: bool = False
    died: date | None = None


def _high_sugar(facts: Facts) -> bool:
    test = conditions.high_sugar_in_pregnancy if facts.pregnant else conditions.high_sugar
    return bool(test(facts))


def _sugar_off_target(facts: Facts) -> bool:
    """Ours: a low sugar is not control, although it lies under the target."""
    is_low = conditions.glucose(facts, lambda value: value <= facts.limits.glucose_low)
    return bool(is_low) or _high_sugar(facts)


class _Condition(NamedTuple):
    is_known: Callable[[Mapping[str, Any]], object]
    measures: tuple[str, ...]
    is_above_target: Callable[[Facts], object]


CONDITIONS = {
    "diabetes": _Condition(has_diabetes, ("glucose", "hba1c"), _sugar_off_target),
    "hypertension": _Condition(
        lambda answers: answers.get("known_hypertension"), ("bp",), conditions.raised_pressure
    ),
}
COLUMNS = (
    "screened",
    *(f"screened_{sex}_{band}" for sex in SEX_NAMES.values() for band in AGE_BANDS),
    "screened_age_or_sex_unknown",
    *FOUND,
    "referred",
    "referred_and_seen",
    *(f"{name}_{state}" for name in CONDITIONS for state in ("known", *STATES)),
)


def month_of(day: date, months_on: int = 0) -> Period:
    """The calendar month that holds the day, or one so many months later."""
    count = day.year * 12 + day.month - 1 + months_on
    first, after = (date(n // 12, n % 12 + 1, 1) for n in (count, count + 1))
    return Period(first, after - timedelta(1))


def count(
    people: Iterable[PersonSummary], periods: Sequence[Period], limits: Limits
) -> list[dict[str, int]]:
    """The counts of each period, under `COLUMNS`. The periods are in order and do not overlap."""
    ends = [period.last for period in periods]
    windows = [Period(three_months_before(end), end) for end in ends]
    starts = [window.first for window in windows]
    events = [Counter[str]() for _ in periods]
    # A state lasts for many days, so only its beginning and its end are noted.
    steps = {column: [0] * (len(periods) + 1) for column in COLUMNS}
    for person in people:
        for index, column in _events(person, periods, ends, limits):
            events[index][column] += 1
        for name, condition in CONDITIONS.items():
            if not condition.is_known(person.known) or not (since := _since(person, condition)):
                continue
            begin = bisect_left(ends, since)
            end = bisect_left(ends, person.died) if person.died else len(ends)
            days = [visit.day for visit in person.visits if visit.day]
            turns = {bisect_left(ends, d) for d in days} | {bisect_right(starts, d) for d in days}
            edges = sorted(i for i in {begin, end, *turns} if begin <= i <= end)
            for first, after in pairwise(edges):
                for state in ("known", _state(person, condition, windows[first], limits)):
                    steps[f"{name}_{state}"][first] += 1
                    steps[f"{name}_{state}"][after] -= 1
    totals = {column: list(accumulate(changes)) for column, changes in steps.items()}
    return [
        {column: found[column] + totals[column][i] for column in COLUMNS}
        for i, found in enumerate(events)
    ]


def three_months_before(end: date) -> date:
    """The first day of the three months that end on this day."""
    after = end + timedelta(1)
    month = month_of(after, -3)
    return month.first.replace(day=min(after.day, month.last.day))


def _events(
    person: PersonSummary, periods: Sequence[Period], ends: Sequence[date], limits: Limits
) -> set[tuple[int, str]]:
    """Each period's index, with each column in which the person counts for a visit in it."""
    places = {}
    for number, visit in enumerate(person.visits):
        index = bisect_left(ends, visit.day) if visit.day else len(ends)
        if visit.day and index < len(ends) and periods[index].first <= visit.day:
            places[number] = index
    if not places:
        return set()
    firsts = _first_findings(person.visits[: max(places) + 1], limits)
    found = {(places[number], column) for number, column in firsts if number in places}
    for number, index in places.items():
        visit = person.visits[number]
        if (visit.readings or visit.has_ecg) and (index, "screened") not in found:
            found |= {(index, "screened"), (index, _group({**person.known, **visit.answers}))}
        if visit.referred:
            found.add((index, "referred"))
            found |= {(index, "referred_and_seen")} if visit.seen_by_doctor else set()
    return found


def _group(answers: Mapping[str, Any]) -> str:
    age, sex = answers.get("age"), SEX_NAMES.get(answers.get("sex") or "")
    if age is None or not sex:
        return "screened_age_or_sex_unknown"
    return f"screened_{sex}_{[band for band, least in AGE_BANDS.items() if age >= least][-1]}"


def _first_findings(visits: Sequence[VisitSummary], limits: Limits) -> Iterator[tuple[int, str]]:
    """The number of the visit at which each of `FOUND` first showed, unless it was known."""
    left, raised = set(FOUND), None
    for number, visit in enumerate(visits):
        facts = Facts(visit.answers, visit.readings, limits=limits)
        for column, condition in zip(FOUND, CONDITIONS.values(), strict=False):
            if condition.is_known(visit.answers):
                left.discard(column)
        high_pressure = False
        if conditions.raised_pressure(facts):
            is_old = (
                raised and raised.day and visit.day and (visit.day - raised.day).days > YEAR_DAYS
            )
            again = bool(raised) and not is_old
            high_pressure = again or facts.pregnant or bool(conditions.high_pressure(facts))
            raised = visit
        elif facts.pressures:
            raised = None
        shown = facts.sugar_today and _high_sugar(facts), high_pressure, visit.irregular
        for column, is_shown in zip(FOUND, shown, strict=True):
            if is_shown and column in left:
                left.remove(column)
                yield number, column


def _since(person: PersonSummary, condition: _Condition) -> date | None:
    """The day from which the condition counts as known. None if they have no dated visit."""
    visits = person.visits
    if person.imported and (not visits or condition.is_known(visits[0].answers)):
        return date.min
    days = [visit.day for visit in visits if visit.day and condition.is_known(visit.answers)]
    # Told of only afterwards, as by a doctor's diagnosis, it counts from their last visit.
    return min(days, default=None) or max((v.day for v in visits if v.day), default=None)


def _state(person: PersonSummary, condition: _Condition, window: Period, limits: Limits) -> str:
    """Which of `STATES` they are in, by the last visit in the window that measured it."""
    recent = [v for v in person.visits if v.day and window.first <= v.day <= window.last]
    for visit in reversed(recent):
        if any(reading.name in condition.measures for reading in visit.readings):
            # A sugar from before the diagnosis is held to the target too.
            answers = {**visit.answers, "known_diabetes": True}
            treated = Facts(answers, visit.readings, limits=limits)
            return "above_target" if condition.is_above_target(treated) else "at_target"
    return "not_measured" if recent else "missed"
