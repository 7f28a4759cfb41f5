"""The confirmed diagnosis that staff add later, from which a clinic can train its own model."""

from functools import partial

from hrvscreen.care.questions import DIAGNOSIS
from hrvscreen.gui.drawing import Button, Page, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens.forms import InputField, NumberForm
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.gui.screens.notices import Notice
from hrvscreen.i18n import _
from hrvscreen.json_types import Json

_FINDINGS = {name: asked.label for name, asked in DIAGNOSIS.items() if asked.kind == "yes_no"}
_MEASUREMENTS = [InputField.of(DIAGNOSIS[n]) for n in ("hba1c", "glucose", "bmi", "diabetes_years")]


def open_diagnosis(flow: Flow, patient: str) -> None:
    def show(data: Json) -> None:
        flow.open(DiagnosisForm(flow, patient, data["diagnosis"] or {}))

    flow.ask("diagnosis", show, patient=patient)


class DiagnosisForm(SubScreen):
    patient: str
    known: Json

    def draw(self, page: Page) -> None:
        body = self.header(page, _("Confirmed diagnosis"), self.patient)
        go = Button("next", _("Next"), self._measurements, "primary")
        rows = widgets.button_bar(page, body, None, None, go).rows(len(_FINDINGS), 6)
        answers = {False: _("No"), True: _("Yes"), None: _("Not known")}
        for (name, label), row in zip(_FINDINGS.items(), rows, strict=True):
            keys, row = row.cut_right(500, 6)
            page.text(widgets.card(page, row), _(label), theme.BODY + 1)
            choose = partial(self.known.__setitem__, name)
            widgets.choices(page, keys, name, answers, self.known.get(name), choose)

    def _measurements(self) -> None:
        values = {entry.name: self.known.get(entry.name) for entry in _MEASUREMENTS}
        texts = {name: f"{value:g}" for name, value in values.items() if value is not None}
        title = _("Confirmed diagnosis")
        self.flow.open(
            NumberForm(
                self.flow, title, _MEASUREMENTS, self._save, _("Save"), self.patient, [], texts
            )
        )

    def _save(self, values: Json) -> None:
        found = {name: self.known[name] for name in _FINDINGS if self.known.get(name) is not None}
        self.flow.ask("diagnose", self._saved, patient=self.patient, diagnosis=found | values)

    def _saved(self, _data: Json) -> None:
        self.flow.back_to(self)
        self.flow.replace(Notice(self.flow, theme.GOOD, _("Saved")))
        self.flow.refresh()
