"""The scenes of what goes onto paper: the slip, and the month's report."""

from dataclasses import replace
from datetime import date

from hrvscreen.care.indicators import COLUMNS
from hrvscreen.daemon.client import DaemonError
from hrvscreen.exports.escpos import MISSING
from hrvscreen.gui.gallery.scenes.visit import visit
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens.notices import refusal
from hrvscreen.gui.screens.records.month import MonthScreen
from hrvscreen.gui.screens.visit.slip import SlipScreen


def printing() -> Scenes:
    today = replace(visit(at=f"{date.today()}T10:00:00", glucose=240), patient="10421")
    yield "slip-printed", after(SlipScreen(new_flow(), today), "print")
    yield "slip-no-printer", refusal(new_flow(), DaemonError("no_printer", MISSING))


def months() -> Scenes:
    made_up = (
        *(212, 9, 41, 38, 30, 6, 29, 33, 24, 2, 14, 23, 3, 47, 19),
        *(1180, 402, 351, 27, 400, 12_400, 5200, 3100, 100, 4000),
    )
    counts = dict(zip(COLUMNS, made_up, strict=True))
    found = {"until": "2026-09-30", "earlier": "2026-08", "later": "2026-10", "counts": counts}
    yield "month", MonthScreen(new_flow(), found)
    empty = {"earlier": None, "later": None, "counts": dict.fromkeys(COLUMNS, 0)}
    yield "month-first", MonthScreen(new_flow(), found | empty)
