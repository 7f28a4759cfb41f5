"""The first page of a visit: all that a doctor needs in order to act."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import zip_longest

from hrvscreen.care.action import REFERRED, rank
from hrvscreen.care.readings import Reading
from hrvscreen.exports.case import Case
from hrvscreen.exports.pdf import case_text, styles
from hrvscreen.exports.pdf.action_panel import action_in_force, draw_action
from hrvscreen.exports.pdf.case_text import LabelledValue
from hrvscreen.exports.pdf.doctor_pages import Pages
from hrvscreen.exports.pdf.ecg_strip import draw_findings, draw_strip, strip_height
from hrvscreen.exports.pdf.sections import HEADING, ROW, section
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.exports.pdf.typeset import fit
from hrvscreen.formats.write.document import Document
from hrvscreen.geometry import Box
from hrvscreen.screening import presentation
from hrvscreen.screening.protocols import RHYTHM_S

_KINDS = {"rest": "resting ECG", "reflex": "reflex tests", "long": "long recording"}
_MOST_EARLIER = 6
_SIGNATURES = 13.0
# The strip of an alarm before Start is dated at its end, not at its beginning.
_ALARM_SLACK = timedelta(seconds=RHYTHM_S)


def draw_referral(sheet: Sheet, case: Case) -> None:
    referred = rank(action_in_force(case)[0]) >= REFERRED
    title = "Referral to a doctor" if referred else "Screening visit"
    pages = Pages(sheet, case, title, "What was found, and what is to be done")
    _signatures(sheet, pages.room.trim(top=pages.room.h - _SIGNATURES + 2))
    pages.room = pages.room.trim(bottom=_SIGNATURES)
    _contact(pages)
    draw_action(pages)
    _paragraph(pages, "Symptoms and history", " · ".join(case_text.history(case)) or "None noted")
    _readings(pages)
    _recordings(pages)
    (draw_findings if case.findings else _rhythm)(pages)


def _contact(pages: Pages) -> None:
    """Draw the name, village and phone. What the register lacks is a line to write on."""
    sheet, person = pages.sheet, pages.case.person
    values = (person.name, person.village, person.phone) if person else ("", "", "")
    widths = [box.w for box in pages.room.split(68, 62, 40, gap=5)]
    blocks = [
        fit(value, styles.FIELD, width, 2) for value, width in zip(values, widths, strict=True)
    ]
    height = styles.SMALL.leading + max(styles.FIELD.leading, *(block.height for block in blocks))
    boxes = pages.take(height, 4).split(68, 62, 40, gap=5)
    for box, caption, block in zip(boxes, ("Name", "Village", "Phone"), blocks, strict=True):
        sheet.block(sheet.write(box, caption, styles.SMALL), block)
        if not block.lines:
            sheet.line([box.x, box.right], box.bottom + 1, styles.MUTED)


def _signatures(sheet: Sheet, room: Box) -> None:
    captions = "Health worker's name", "Signature", "Date"
    for box, caption in zip(room.split(68, 62, 40, gap=5), captions, strict=True):
        below = box.trim(top=box.h - styles.SMALL.leading - 0.5)
        sheet.line([box.x, box.right], below.y, styles.MUTED)
        sheet.write(below.trim(top=0.3), caption, styles.SMALL)


def _paragraph(pages: Pages, title: str, text: str) -> None:
    block = fit(text, styles.BODY, pages.room.w - 1, 6)
    below = section(pages.sheet, pages.take(HEADING + block.height, 3), title)
    pages.sheet.block(below.trim(left=1), block)


def _readings(pages: Pages) -> None:
    sheet, case = pages.sheet, pages.case
    earlier = [(_date(case, r), *case_text.reading_row(case, r)) for r in reversed(case.earlier)]
    caption = f"the last {_MOST_EARLIER} of {len(earlier)}" if len(earlier) > _MOST_EARLIER else ""
    pages.need(HEADING + ROW)
    left, right = pages.take(HEADING).split(1, 1)
    section(sheet, left, "Readings at this visit")
    section(sheet, right, "Earlier readings", caption)
    none = [("None", "", "")]
    pairs = zip_longest(list(_todays(case)) or none, earlier[:_MOST_EARLIER] or none)
    for index, pair in enumerate(pairs):
        for box, row in zip(pages.take(ROW).split(1, 1), pair, strict=True):
            if row:
                _row(sheet, box, row, shaded=bool(index % 2))
    pages.take(0, 3)


def _date(case: Case, earlier: Reading) -> str:
    """The date of an earlier reading. One that lies after the visit came from a wrong clock."""
    at = earlier.when and earlier.when.time
    return (
        f"{at:%Y-%m-%d}" if at and not (case.when and at.date() > case.when.date()) else "No date"
    )


def _todays(case: Case) -> Iterator[tuple[str, str, str]]:
    alarms = list(filter(None, map(_alarm_time, case.recordings)))
    for reading in case.readings:
        at = reading.when and reading.when.time
        label, value = case_text.reading_row(case, reading)
        if reading.name in ("pulse", "bp") and at and any(at < a - _ALARM_SLACK for a in alarms):
            label += ", before the alarm"
        yield f"{at:%H:%M}" if at else "", label, value
    yield from (("", *row) for row in case_text.size_rows(case))
    for recording in case.recordings:
        at = recording.recorded_at
        yield from ((f"{at:%H:%M}" if at else "", *row) for row in _measured(case, recording))


def _alarm_time(recording: Document) -> datetime | None:
    """When its first alarm sounded, if it had one and the clock was trusted."""
    spans, began = recording.result.get("alarms"), recording.recorded_at
    return began + timedelta(seconds=spans[0]["from_s"]) if spans and began else None


def _measured(case: Case, recording: Document) -> Iterator[LabelledValue]:
    result = recording.result
    # A mean over a recording in which they collapsed would read as their pulse now.
    collapsed = "no-response" in case.answers.get("at_alarm", ()) and result.get("alarms")
    pulse = case_text.NO_PULSE if collapsed else case_text.pulse_text(result)
    yield f"Pulse, {_KINDS[result['kind']]}", pulse
    yield from case_text.pressure_rows(recording)


def _row(sheet: Sheet, box: Box, row: Sequence[str], *, shaded: bool) -> None:
    when, label, value = row
    if shaded:
        sheet.rect(box, styles.PANEL)
    sheet.text(box.x + 1, box.y + 3.4, when, styles.SMALL)
    before = 3 + styles.SMALL.width(when or "00:00")
    sheet.write(box.trim(before, 0.4, styles.STRONG.width(value) + 2), label, styles.BODY)
    sheet.text(box.right - 1, box.y + 3.4, value, styles.STRONG, "right")


def _recordings(pages: Pages) -> None:
    visit = pages.case.visit
    has_sugar = presentation.has_sugar(visit.action if visit else None)
    lines = [_summary(recording, has_sugar) for recording in pages.case.recordings]
    blocks = [fit(line, styles.BODY, pages.room.w - 1, 3) for line in lines or ["No ECG was made."]]
    risk = case_text.risk_line(pages.case)
    blocks.append(fit(risk, replace(styles.BODY, colour=styles.MUTED), pages.room.w - 1, 3))
    pages.need(HEADING + blocks[0].height)
    caption = "each has its own page" if lines else ""
    section(pages.sheet, pages.take(HEADING), "Recordings", caption)
    for block in blocks:
        pages.sheet.block(pages.take(block.height, 0.6).trim(left=1), block)
    pages.take(0, 2)


def _summary(recording: Document, has_sugar: bool) -> str:
    result, headline = recording.result, presentation.headline(recording.result)
    kind = _KINDS[result["kind"]]
    said = [
        headline.text
        if headline.subject.lower() == kind
        else f"{headline.subject}: {headline.text}"
    ]
    if result["kind"] == "rest" and (variability := presentation.hrv_in_words(result)):
        band = said if presentation.prediction_of(result) and not has_sugar else []
        said = [f"Heart rate variability: {variability[1].lower()}", *band]
    said += [f"The alarm sounded at about {at:%H:%M}"] if (at := _alarm_time(recording)) else []
    said += ["Interrupted"] if recording.status == "interrupted" else []
    said += ["Demonstration model"] if presentation.is_demonstration(result) else []
    return f"Record {recording.record_id}, {kind}. {'. '.join(said)}."


def _rhythm(pages: Pages) -> None:
    """Draw the middle of the last resting ECG, if the page has room. It stands in for findings."""
    for recording in reversed(pages.case.recordings):
        result, ecg = recording.result, recording.ecg
        if result["kind"] == "rest" and ecg and ecg.n_samples and pages.room.h >= strip_height():
            middle_s = result["window"]["start_s"] + result["window"]["duration_s"] / 2
            draw_strip(pages.sheet, pages.take(strip_height()), ecg, middle_s)
            return
