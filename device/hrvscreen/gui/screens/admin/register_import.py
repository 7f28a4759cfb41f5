"""Importing a register from a stick: the question before it, and what came of it."""

from functools import partial
from pathlib import PurePath

from hrvscreen.formats.files import printable
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.flow import Flow
from hrvscreen.gui.screens import words
from hrvscreen.gui.screens.lists import InfoList, Item
from hrvscreen.gui.screens.notices import Confirm
from hrvscreen.i18n import _
from hrvscreen.json_types import Json

_LONGEST_LINE = 110


def confirm(flow: Flow, path: str) -> None:
    title = _("Add the people in this file?")
    text = _("Nobody is removed, and nothing is overwritten.")
    run = partial(flow.ask, "import_register", partial(_show_outcome, flow), path=path)
    flow.open(Confirm(flow, title, text, _("Add them"), run, PurePath(path).name, danger=False))


def _show_outcome(flow: Flow, data: Json) -> None:
    left = data["rows"] - data["added"] - data["updated"] - data["already_here"]
    title = _("People added: {added}. Rows not taken: {count}.").format(count=left, **data)
    text = _("Details added: {updated}. Already here: {already_here}. Given a new ID: {given_ids}.")
    items = [Item(theme.CAUTION if left else theme.GOOD, title, text.format(**data))]
    if ignored := ", ".join(data["ignored_columns"] + data["ignored_sheets"]):
        title = _("Columns and sheets that were not read")
        items.append(Item(theme.WAITING, title, printable(ignored, _LONGEST_LINE)))
    for tone, rows in ((theme.BAD, data["not_taken"]), (theme.CAUTION, data["conflicts"])):
        for row in rows:
            place = words.joined(row["sheet"], _("Row {row}").format(**row), row["detail"])
            items.append(Item(tone, printable(place, _LONGEST_LINE // 2), _(row["message"])))
    flow.open(InfoList(flow, _("Import a register"), items))
