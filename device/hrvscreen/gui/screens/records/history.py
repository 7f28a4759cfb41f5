"""A person's visits, the trends of their readings, and what staff may change about them."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

from hrvscreen.care.patient import AGE_SLACK_YEARS
from hrvscreen.care.questions import MG_DL_PER_MMOL_L, OUTCOMES, QUESTIONS
from hrvscreen.care.visit import Visit
from hrvscreen.clinic.record_json import PatientChart
from hrvscreen.gui.drawing import Box, Button, Page, plots, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.admin import usb
from hrvscreen.gui.screens.forms import TextForm
from hrvscreen.gui.screens.lists import ROWS, Menu, SubScreen
from hrvscreen.gui.screens.notices import Confirm
from hrvscreen.gui.screens.records.diagnosis import open_diagnosis
from hrvscreen.gui.screens.records.rows import draw_row_outcome, visit_outcome
from hrvscreen.gui.screens.visit import check_in
from hrvscreen.gui.screens.visit.contact import ContactForm
from hrvscreen.gui.screens.visit.identity import LONGEST_ID
from hrvscreen.gui.screens.visit.overview import open_visit
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import N_, _
from hrvscreen.json_types import Json
from hrvscreen.screening.reflex.definitions import MEASURES


def open_history(flow: Flow, patient: str) -> None:
    flow.ask_person("person", lambda chart: flow.open(HistoryScreen(flow, chart)), patient=patient)


def _look_like_two_people(visits: Sequence[Visit]) -> bool:
    """Whether the ages or sexes disagree, as when a mistyped ID files a visit wrongly."""
    said = [(visit.when, visit.all_answers) for visit in visits]
    born = [when.date.year - a["age"] for when, a in said if when.clock_ok and a.get("age")]
    sexes = {answers["sex"] for _when, answers in said if answers.get("sex")}
    return len(sexes) > 1 or max(born, default=0) - min(born, default=0) > AGE_SLACK_YEARS


def _named(chart: PatientChart) -> str:
    return words.joined(chart.patient.id, words.age_and_sex(chart.known), chart.patient.name)


class HistoryScreen(SubScreen):
    chart: PatientChart
    trend: int = 0

    def refresh(self) -> None:
        def gone(_error: Exception) -> None:
            self.flow.close(self)

        self.flow.ask_person("person", self._take, gone, patient=self.chart.patient.id)

    def _take(self, chart: PatientChart) -> None:
        self.chart = chart

    def draw(self, page: Page) -> None:
        flow, chart, patient = self.flow, self.chart, self.chart.patient.id
        who = words.joined(_named(chart), chart.patient.village, chart.patient.phone)
        origins = {record["origin"] for record in chart.records}
        origins |= {"simulated" for visit in chart.visits if visit.simulated}
        marks = [mark for origin in sorted(origins) for mark in words.marks(origin)]
        marks += [_(OUTCOMES["died"])] if chart.patient.died else []
        body = widgets.button_bar(
            page,
            self.header(page, _("History"), who, *marks),
            Button("diagnosis", _("Diagnosis"), partial(open_diagnosis, flow, patient)),
            Button("export", _("Save to USB"), partial(usb.export, flow, patient=patient)),
            Button("more", _("More"), self._more),
            Button("begin", _("New visit"), partial(check_in.begin_for, flow, patient), "primary"),
        )
        if old_ids := chart.patient.old_ids:
            text = _("Old IDs that still work: {ids}").format(ids=", ".join(old_ids))
            body = widgets.footnote(page, body, text, theme.INK, "info").cut_bottom(0, 4)[1]
        if others := chart.likely_duplicates:
            top, body = body.cut_top(58, 6)
            self._draw_duplicate(page, top, others[0])
        trend, body = body.cut_left(290)
        if mixed := _look_like_two_people(chart.visits):
            text = _("The age or sex differs. Open the wrong visit, and move it to another ID.")
            widgets.banner(page, trend, theme.CAUTION, _("Two people with one ID?"), text)
        else:
            self._draw_trend(page, trend)
        if not chart.visits:
            page.text(body, _("No visit yet"), theme.LARGE, theme.MUTED, align="centre")
        rows = ROWS - 1 if old_ids or others else ROWS
        for visit, row in self.pager.rows(page, body, chart.visits, rows):
            page.target(f"visit:{visit.id}", row, partial(open_visit, flow, visit.id))
            tone, title, why, _tags = visit_outcome(visit)
            note = words.joined(
                words.when(visit, "%Y-%m-%d"),
                words.age_and_sex(visit.all_answers) if mixed else why,
            )
            draw_row_outcome(page, widgets.card(page, row).inset(0, -4), tone, title, note, [])

    def _draw_duplicate(self, page: Page, box: Box, other: str) -> None:
        key, box = box.cut_right(190, 6)
        text = _("This may be the same person as {id}").format(id=other)
        widgets.banner(page, box, theme.CAUTION, text)
        Button("compare", _("Compare"), partial(self._merge, other)).draw(page, key)

    def _draw_trend(self, page: Page, box: Box) -> None:
        if not (trends := trends_of(self.chart, words.glucose_unit(self.flow))):
            text = _("No values to plot yet.")
            page.text(widgets.card(page, box), text, theme.BODY, theme.MUTED, align="centre")
            return
        trend = trends[self.trend % len(trends)]
        key, box = box.cut_top(theme.TARGET + 4, 6)
        Button("trend", trend.title, self._next_trend, icon="down").draw(page, key)
        draw_trend(page, box, trend)

    def _next_trend(self) -> None:
        self.trend += 1

    def _more(self) -> None:
        flow, why = self.flow, _("For one person who has two IDs.")
        contact = partial(flow.replace, ContactForm(flow, asdict(self.chart.patient), self._save))
        title = _("Their other ID, which they will keep")
        merge = partial(flow.replace, TextForm(flow, title, "", self._merge, LONGEST_ID))
        entries = [
            Button("contact", _("Name, village and phone"), contact, icon="person"),
            Button("merge", _("Merge with another ID"), merge, icon="plus", note=why),
            Button("delete", _("Delete patient"), self._delete, icon="bin"),
        ]
        flow.open(Menu(flow, _("More"), entries))

    def _changed(self, chart: PatientChart) -> None:
        self._take(chart)
        self.flow.refresh()

    def _save(self, texts: Json) -> None:
        self.flow.ask_person("set_person", self._changed, patient=self.chart.patient.id, **texts)

    def _merge(self, into: str) -> None:
        flow, patient = self.flow, self.chart.patient.id

        def confirm(other: PatientChart) -> None:
            both = f"{_named(self.chart)}\n{_named(other)}"
            merge = partial(flow.ask_person, "merge", self._changed, patient=patient, into=into)
            title, text = _("Are these the same person?"), _("Every visit moves to the second ID.")
            flow.open(Confirm(flow, title, text, _("Yes, merge them"), merge, both))

        flow.ask_person("person", confirm, patient=into)

    def _delete(self) -> None:
        flow, patient = self.flow, self.chart.patient.id
        delete = partial(flow.ask, "delete", lambda _data: flow.refresh(), patient=patient)
        title, text = _("Delete every record of this patient?"), _("This cannot be undone.")
        flow.replace(Confirm(flow, title, text, _("Yes, delete"), delete, patient))


_MOST_POINTS = 24
# Label, unit, and the least range to plot, so that chance differences do not look like a trend.
_MEASURES = {
    **{n: (FEATURES[n].label, FEATURES[n].unit, 30.0) for n in ("sdnn", "rmssd", "mean_hr")},
    **{name: (m.label, m.unit, 20.0 if m.unit else 0.3) for name, m in MEASURES.items()},
    "day_sdnn": (N_("SDNN, whole recording"), "ms", 60.0),
}
_LEAST_SHARE = 0.3
# Where most meters stop.
_METER_WORDS = {"LO": 10, "HI": 600}


class TrendPoint(NamedTuple):
    date: str
    values: Sequence[float]
    fasting: bool = False


class Trend(NamedTuple):
    title: str
    points: Sequence[TrendPoint]
    least: float


def trends_of(chart: PatientChart, glucose_unit: str) -> list[Trend]:
    found = []
    for name in sorted({r.name for r in chart.readings}, key=lambda n: (n != "glucose", n)):
        unit = glucose_unit if name == "glucose" else QUESTIONS[name].unit
        scale = MG_DL_PER_MMOL_L if unit == "mmol/L" else 1
        points = [
            TrendPoint(
                words.day(r.when),
                r.value if name == "bp" else [_METER_WORDS.get(r.value, r.value) / scale],
                r.kind == "fasting",
            )
            for r in chart.readings
            if r.name == name
        ]
        title = f"{_(QUESTIONS[name].label)} ({words.unit(unit)})"
        found.append(Trend(title, points, _LEAST_SHARE * points[-1].values[0]))
    for name, (label, unit, least) in _MEASURES.items():
        held = [record for record in chart.records if name in record["summary"]]
        if points := [TrendPoint(words.when(r, "%Y-%m-%d"), [r["summary"][name]]) for r in held]:
            title = f"{_(label)} ({words.unit(unit)})" if unit else _(label)
            found.append(Trend(title, points, least))
    return found


def draw_trend(page: Page, box: Box, trend: Trend) -> None:
    """Plot a trend. Points are evenly spaced, in the order made, as their dates may be wrong."""
    points, inside = trend.points[-_MOST_POINTS:], widgets.card(page, box)
    if any(point.fasting for point in points):
        key, inside = inside.cut_bottom(20, 0)
        page.disc((key.x + 6, key.centre[1]), 5, theme.CARD, theme.ACCENT)
        page.text(key.cut_left(12, 6)[1], _("Fasting"), theme.TINY, theme.MUTED)
    last = len(points) - 1
    labels = {float(i): points[i].date for i in (0, last)}
    up = plots.span([value for point in points for value in point.values], trend.least)
    margin = max(0.2 * last, 0.2)
    plot = plots.Plot.with_axes(page, inside, (-margin, last + margin), up, labels)
    for line in range(len(points[0].values)):
        plot.curve(
            [(i, point.values[line]) for i, point in enumerate(points)], theme.ACCENT_LIGHT, 2.5
        )
        for i, point in enumerate(points):
            fill = theme.CARD if point.fasting else theme.ACCENT
            page.disc(plot.at(i, point.values[line]), 5, fill, theme.ACCENT)
