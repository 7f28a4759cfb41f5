"""What each of the doctor's pages has: whose it is at the top, then warnings, and a foot."""

from collections.abc import Iterator
from dataclasses import replace

from hrvscreen import __version__
from hrvscreen.exports.case import Case
from hrvscreen.exports.pdf import styles
from hrvscreen.exports.pdf.sheet import HEIGHT, WIDTH, Sheet
from hrvscreen.exports.pdf.typeset import fit
from hrvscreen.formats.write.document import Document
from hrvscreen.geometry import Box
from hrvscreen.screening import presentation

PAGE = Box(15, 12, WIDTH - 30, HEIGHT - 22)

_FOOT = 9.0
_SOURCES = {
    "board": "Recorded live",
    "file": "Read from a file",
    "replay": "Replayed file",
    "simulated": "Simulated",
}
_WARNINGS = {
    "simulated": "SIMULATED SIGNAL. It is not from a person. Do not use this report for care.",
    "replay": "REPLAYED FROM A FILE. The signal was not recorded from this patient at this time.",
}
_LIMITS = f"{presentation.NOT_VALIDATED} This is not a medical device, and its ECG has one lead."


class Pages:
    """Lays content over pages with one heading. With no `recording`, they are about the visit."""

    def __init__(
        self, sheet: Sheet, case: Case, title: str, subtitle: str, recording: Document | None = None
    ) -> None:
        self.sheet, self.case = sheet, case
        self._title, self._subtitle, self._recording = title, subtitle, recording
        self.room = self._begin()
        """What is still free on the present page."""

    def need(self, height: float) -> None:
        """Turns the page unless there is so much room."""
        if height > self.room.h:
            self.room = self._begin()

    def take(self, height: float, gap: float = 0) -> Box:
        self.need(height)
        box, self.room = self.room.cut_top(height, gap)
        return box

    def _begin(self) -> Box:
        sheet, action = self.sheet, self.case.action
        sheet.begin_page()
        room = self._identity(self._masthead(PAGE))
        # Pages get parted, and any one of them must show that the person cannot wait.
        if sheet.page > 1 and action and action["level"] == "urgent":
            band, room = room.cut_top(5.6, 1.2)
            sheet.rect(band, styles.URGENT)
            words, style = (
                f"{action['title']}: see page 1",
                replace(styles.STRONG, colour=styles.WHITE),
            )
            sheet.write(band.trim(2, 0.75, 2), words, style, align="centre")
        for warning in self._warnings():
            banner, room = room.cut_top(5.6, 1.2)
            sheet.rect(banner, styles.CAUTION_PALE, styles.CAUTION, 0.3)
            sheet.write(banner.trim(2, 0.75, 2), warning, styles.STRONG, align="centre")
        self._foot()
        return room.trim(top=1, bottom=_FOOT)

    def _masthead(self, room: Box) -> Box:
        sheet = self.sheet
        head, room = room.cut_top(13, 2.5)
        left, right = head.split(105, 69)
        below = sheet.write(left, self._title, styles.TITLE)
        sheet.write(below, self._subtitle, replace(styles.BODY, colour=styles.MUTED))
        clinic = fit(self.case.clinic, styles.FIELD, right.w, 2)
        sheet.block(right.trim(top=(head.h - 1 - clinic.height) / 2), clinic, "right")
        sheet.line([head.x, head.right], head.bottom, styles.ACCENT, 0.6)
        return room

    def _identity(self, room: Box) -> Box:
        case, recording = self.case, self._recording
        age = None if case.answers.get("age") is None else f"{case.answers['age']:.4g} years"
        sex = {"f": "female", "m": "male"}.get(case.answers.get("sex") or "")
        is_file = recording and recording.origin == "file"
        fields = {
            "Patient or file" if is_file else "Patient ID": case.patient,
            "Age and sex": ", ".join(filter(None, [age, sex])),
            "Recorded" if recording else "Seen": (
                f"{case.when:%Y-%m-%d %H:%M}" if case.when else "Date not known"
            ),
        }
        if recording:
            fields["Signal"] = _SOURCES.get(recording.origin, recording.origin)
        else:
            fields["Recordings"] = str(len(case.recordings) or "None")
        bottom, boxes = room.y, room.split(68, 34, 33, 30, gap=5)
        for box, (caption, value) in zip(boxes, fields.items(), strict=True):
            below = self.sheet.write(box, caption, styles.SMALL)
            lines = 2 if box.x == room.x else 1
            below = self.sheet.write(below, value.strip() or "Not given", styles.FIELD, lines)
            bottom = max(bottom, below.y)
        return room.trim(top=bottom - room.y + 2)

    def _warnings(self) -> Iterator[str]:
        yield from (_WARNINGS[origin] for origin in self.case.origins)
        if recording := self._recording:
            if presentation.is_demonstration(recording.result):
                yield "DEMONSTRATION MODEL. Do not use its result for care."
            if recording.status == "interrupted":
                yield "INTERRUPTED. The recording ended before its planned time."

    def _foot(self) -> None:
        sheet, recording, visit = self.sheet, self._recording, self.case.visit
        foot = PAGE.trim(top=PAGE.h - _FOOT + 2)
        sheet.line([foot.x, foot.right], foot.y, styles.RULE)
        left, right = foot.trim(top=0.8).split(115, 59)
        sheet.write(left, _LIMITS, styles.TICK, 2)
        software = recording.result["software"] if recording else __version__
        sheet.number_page(right, f"hrvscreen {software}", styles.TICK)
        names = [f"Visit {visit.id}"] if visit else []
        names += [f"Record {recording.record_id}"] if recording and recording.record_id else []
        sheet.write(
            right.trim(top=styles.TICK.leading), " · ".join(names), styles.TICK, align="right"
        )
