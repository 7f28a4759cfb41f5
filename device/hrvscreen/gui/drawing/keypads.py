"""The on-screen number pad and keyboard."""

from collections.abc import Callable
from functools import partial

from hrvscreen.geometry import Box
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import OnTap, Page
from hrvscreen.gui.drawing.widgets import Button
from hrvscreen.i18n import _

ERASE = "\b"
PAD_WIDTH = 264
_GAP = 6
_ROWS = ("1234567890", "QWERTYUIOP", "ASDFGHJKL-", "ZXCVBNM./" + ERASE)

Press = Callable[[str], object]


def typed(text: str, key: str, longest: int) -> str:
    return text[:-1] if key == ERASE else (text + key)[:longest]


def _key(character: str, press: Press) -> Button:
    if character == ERASE:
        return Button("erase", "", partial(press, ERASE), icon="erase")
    return Button(f"key:{character.upper()}", character, partial(press, character))


def number_pad(page: Page, box: Box, press: Press, corner: Button | None, *last: Button) -> None:
    """Draw the digits, with `corner` beside the zero and `last` in a row beneath."""
    keys = [*(_key(digit, press) for digit in "123456789"), corner]
    keys += [_key("0", press), _key(ERASE, press)]
    row, pad = box.cut_bottom(58)
    for key, cell in zip(keys, pad.grid(3, 4, _GAP), strict=True):
        if key:
            key.draw(page, cell, theme.TITLE if len(key.label) == 1 else theme.BODY)
    cells = row.cut_left(pad.columns(3, _GAP)[0].w, _GAP) if len(last) > 1 else [row]
    for button, cell in zip(last, cells, strict=True):
        button.draw(page, cell)


def keyboard(
    page: Page, box: Box, press: Press, done: Button, shift: OnTap | None, capitals: bool
) -> None:
    """Draw the letters. Without `shift` there is no space bar either, as befits an ID."""
    *rows, last = box.rows(len(_ROWS) + 1, _GAP)
    for characters, row in zip(_ROWS, rows, strict=True):
        cased = characters if capitals else characters.lower()
        for character, cell in zip(cased, row.columns(10, _GAP), strict=True):
            _key(character, press).draw(page, cell, theme.LARGE)
    finish, last = last.cut_right(228, _GAP)
    done.draw(page, finish)
    if shift:
        case, space = last.cut_left(150, _GAP)
        Button("shift", "", shift, "primary" if capitals else "plain", "shift").draw(page, case)
        Button("key: ", _("Space"), partial(press, " ")).draw(page, space)
