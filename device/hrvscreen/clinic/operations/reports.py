"""The month's counts, for the screen."""

from datetime import date
from pathlib import Path

from hrvscreen.care.indicators import month_of
from hrvscreen.errors import InputError
from hrvscreen.json_types import Json
from hrvscreen.store import follow_ups, indicators
from hrvscreen.store.database import Store


def month(folder: Path, *, month: str | None = None) -> Json:
    """Count a month, or this one so far. `earlier` and `later` name its neighbours, if any."""
    with Store(folder) as store:
        today = date.fromisoformat(follow_ups.believed_date(store))
        try:
            first, last = period = month_of(today if month is None else _first_day(month))
        except ValueError:
            raise InputError("the month is not understood; write it as 2026-03") from None
        if first > today:
            raise InputError(f"that month has not come; give {today:%Y-%m} or an earlier one")
        until = min(last, today)
        (counts,) = indicators.count(store, [period._replace(last=until)], simulated=False)
        has_earlier = (indicators.first_day(store) or today) < first
    return {
        "month": f"{first:%Y-%m}",
        "until": str(until),
        "earlier": f"{month_of(first, -1).first:%Y-%m}" if has_earlier else None,
        "later": f"{month_of(first, 1).first:%Y-%m}" if last < today else None,
        "counts": counts,
    }


def _first_day(month: str) -> date:
    if (day := date.fromisoformat(f"{month}-01")).year < 1900:
        raise ValueError(month)
    return day
