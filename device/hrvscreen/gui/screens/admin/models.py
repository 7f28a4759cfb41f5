"""Choosing and installing models. Staff know a model by its title, never by its file."""

from collections import Counter
from functools import partial
from pathlib import PurePath

from hrvscreen.config.settings import Settings
from hrvscreen.daemon.client import DaemonError
from hrvscreen.gui.drawing import Button, theme
from hrvscreen.gui.drawing.widgets import option
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.admin.model_validation import open_validation
from hrvscreen.gui.screens.lists import Menu
from hrvscreen.gui.screens.notices import Confirm, Notice, refusal
from hrvscreen.i18n import _
from hrvscreen.inference.shipped import RISK_MODEL
from hrvscreen.json_types import Json


def _titles(models: list[Json]) -> list[str]:
    """The models' titles. Those that share one are numbered."""
    plain = [_("Unusable model") if "error" in model else _(model["title"]) for model in models]
    seen: Counter[str] = Counter()
    titles = []
    for title in plain:
        seen[title] += 1
        titles.append(f"{title} ({seen[title]})" if plain.count(title) > 1 else title)
    return titles


def _note(model: Json) -> str:
    use = "" if model.get("automatic", True) else _("Manual entry only")
    use = _("Long recording") if model["kind"] == "hierarchy" else use
    own = _("Installed here") if model.get("source") == "installed" else ""
    own = _("The usual choice") if model["name"] == Settings.model else own
    return words.joined(own, use, *words.marks(None, model["demonstration"]), _(model["evidence"]))


def _unusable(name: str, title: str) -> Button:
    return Button(name, title, None, icon="caution", note=_("Ask a technician for a new copy."))


def model_menu(flow: Flow, settings: Json, data: Json) -> Menu:
    def chosen(_data: Json) -> None:
        flow.back()
        flow.refresh()

    note, check = (
        _("Compare the scores with this clinic's blood tests"),
        partial(open_validation, flow),
    )
    entries = [Button("validate", _("Does the model work here?"), check, icon="list", note=note)]
    for model, title in zip(data["models"], _titles(data["models"]), strict=True):
        if "error" in model:
            entries.append(_unusable(model["name"], title))
            continue
        if model["name"] == RISK_MODEL:
            entries.append(Button(RISK_MODEL, title, None, icon="tick", note=_("Always in use")))
            continue
        setting = "long_model" if model["kind"] == "hierarchy" else "model"
        in_use = settings[setting] == model["name"]
        # Tapping the long recordings' model again turns it off; a resting model is always needed.
        value = "" if in_use and setting == "long_model" else model["name"]
        choose = partial(flow.ask, "set_settings", chosen, settings={setting: value})
        entries.append(option(f"{setting}:{value}", title, choose, in_use, _note(model)))
    return Menu(flow, _("Model"), entries)


def install(flow: Flow, stick: Json) -> None:
    def failed(error: DaemonError) -> None:
        text = _("Ask a technician for a new copy.")
        unusable = Notice(flow, theme.CAUTION, _("Unusable model"), text)
        flow.replace(unusable if error.code == "bad_input" else refusal(flow, error))

    def offer(data: Json) -> None:
        entries = []
        for model, title in zip(data["offered"], _titles(data["offered"]), strict=True):
            path = model["path"]
            name = f"pick:{PurePath(path).name}"
            if "error" in model:
                entries.append(_unusable(name, title))
                continue
            take = partial(flow.ask, "install_model", partial(_installed, flow), failed, path=path)
            entries.append(Button(name, title, take, icon="chip", typed=True, note=_note(model)))
        none = Notice(flow, theme.CAUTION, _("There is no model on this stick"))
        flow.open(Menu(flow, _("Install a model"), entries) if entries else none)

    flow.ask("offered_models", offer, path=stick["path"])


def _installed(flow: Flow, data: Json) -> None:
    model, title = data["model"], _("The model is installed")
    detail = words.joined(_(model["title"]), *words.marks(None, model["demonstration"]))
    in_use = Notice(flow, theme.GOOD, _("The model is in use"), "", detail)
    settings = flow.status["settings"]
    if model["name"] in (RISK_MODEL, settings["model"], settings["long_model"]):
        flow.replace(in_use)
        return
    changes = {"model": model["name"]}
    use = partial(flow.ask, "set_settings", lambda _data: flow.open(in_use), settings=changes)
    text = _("Use it from now on? You can also choose it later, under Settings.")
    flow.replace(Confirm(flow, title, text, _("Use this model"), use, detail, danger=False))
