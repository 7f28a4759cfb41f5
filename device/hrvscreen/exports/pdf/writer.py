"""Writes the A4 report of one recording, or of a whole visit."""

from pathlib import Path

from hrvscreen.durable import writing
from hrvscreen.exports.case import Case
from hrvscreen.exports.pdf.long_page import draw_long
from hrvscreen.exports.pdf.referral_page import draw_referral
from hrvscreen.exports.pdf.reflex_page import draw_reflex
from hrvscreen.exports.pdf.rest_page import draw_rest
from hrvscreen.exports.pdf.sheet import Sheet
from hrvscreen.exports.pdf.slip_page import draw_slip
from hrvscreen.formats.write.document import Document, VisitDocument


def write_report(path: Path, document: Document) -> None:
    case = Case.of_record(document)
    sheet = _sheet(case)
    _draw_recording(sheet, case.recordings[0])
    with writing(path) as file:
        file.write(sheet.finish())


def write_visit_report(path: Path, document: VisitDocument) -> None:
    case = Case.of_visit(document)
    sheet = _sheet(case)
    draw_referral(sheet, case)
    for recording in case.recordings:
        _draw_recording(sheet, recording)
    draw_slip(sheet, case, document.visit, document.language, document.hospital)
    with writing(path) as file:
        file.write(sheet.finish())


def _sheet(case: Case) -> Sheet:
    return Sheet("hrvscreen report" + (" (simulated)" if "simulated" in case.origins else ""))


def _draw_recording(sheet: Sheet, document: Document) -> None:
    result = document.result
    if result["kind"] == "rest":
        draw_rest(sheet, document, result)
    elif result["kind"] == "reflex":
        draw_reflex(sheet, document, result)
    else:
        draw_long(sheet, document, result)
