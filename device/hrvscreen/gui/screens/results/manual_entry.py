"""Manual entry: a form built from the model's own inputs, and the model's answer."""

from hrvscreen.care.questions import SEXES
from hrvscreen.gui.drawing import Button, Page, theme, widgets
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.forms import InputField, NumberForm
from hrvscreen.gui.screens.lists import SubScreen
from hrvscreen.gui.screens.results import headlines
from hrvscreen.i18n import _
from hrvscreen.inference.result_types import PredictionJson
from hrvscreen.json_types import Json
from hrvscreen.screening import presentation


def manual_form(flow: Flow, data: Json) -> NumberForm:
    """The form for a model's inputs. `data` is the daemon's answer to `model`."""
    model = data["model"]

    def submit(values: Json) -> None:
        def show(answer: Json) -> None:
            typed = [_typed(entry, values[entry.name]) for entry in entries if entry.name in values]
            flow.open(ManualResult(flow, answer["prediction"], typed))

        flow.ask("predict", show, values=values)

    entries = [InputField.of_input(wanted) for wanted in data["inputs"]]
    marks = words.marks(None, model["demonstration"])
    subtitle = _(model["title"])
    return NumberForm(flow, _("Manual entry"), entries, submit, _("Get result"), subtitle, marks)


def _typed(entry: InputField, value: float | str) -> str:
    shown = _(SEXES[value]) if isinstance(value, str) else f"{value:g} {words.unit(entry.unit)}"
    return f"{_(entry.label)} {shown}".strip()


class ManualResult(SubScreen):
    prediction: PredictionJson
    inputs: list[str]

    def draw(self, page: Page) -> None:
        prediction = self.prediction
        marks = words.marks(None, prediction["demonstration"])
        body = widgets.button_bar(
            page,
            self.header(page, _("Manual entry"), "", *marks),
            Button("change", _("Change the values"), self.flow.back),
            Button("done", _("Done"), self.flow.home, "primary", "home"),
        )
        body = headlines.draw_cautions(page, body, prediction["flags"], 3)
        body = headlines.draw_headline(page, body, presentation.band_headline(prediction), 120)
        text = f"{presentation.score_text(prediction)} {_('This result is not saved.')}"
        body = widgets.footnote(page, body, text, theme.INK)
        inside = widgets.card(page, body, _("You typed"))
        page.text(inside, ",  ".join(self.inputs), theme.BODY + 1, top=True, elide=True)
