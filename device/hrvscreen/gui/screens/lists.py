"""The base of the inner screens, and the kinds that are lists: menus, notes and paged records."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import field
from textwrap import shorten
from typing import Any, NamedTuple

from hrvscreen.gui.drawing import Box, Button, Page, Pager, theme
from hrvscreen.gui.drawing.widgets import banner, button_bar, header, tile
from hrvscreen.gui.flow import Screen
from hrvscreen.i18n import CodedMessageJson, _
from hrvscreen.json_types import Json

_LONGEST_DETAIL = 160


class Item(NamedTuple):
    tone: theme.Tone
    title: str
    text: str = ""


def note_items(tone: theme.Tone, found: list[CodedMessageJson]) -> list[Item]:
    return [
        Item(tone, _(remark["message"]), shorten(remark["detail"], _LONGEST_DETAIL))
        for remark in found
    ]


class SubScreen(Screen):
    """A screen that is left by going back, or home. `pager` is for any list that it holds."""

    pager: Pager = field(default_factory=Pager, kw_only=True)

    def header(self, page: Page, title: str, subtitle: str = "", *marks: str) -> Box:
        back, home = ("back", self.flow.back), ("home", self.flow.home)
        recording = self.flow.status.get("recording")
        return header(
            page, title, subtitle, left=back, right=None if recording else home, marks=marks
        )


class DetailScreen(SubScreen):
    """A header over a body that a function draws."""

    title: str
    subtitle: str
    marks: list[str]
    draw_body: Callable[[Page, Box], object]

    def draw(self, page: Page) -> None:
        self.draw_body(page, self.header(page, self.title, self.subtitle, *self.marks))


class Menu(SubScreen):
    title: str
    entries: Sequence[Button]
    columns: int = 1

    def draw(self, page: Page) -> None:
        body = self.header(page, self.title)
        for button, cell in self.pager.rows(page, body, self.entries, 4, self.columns):
            tile(page, cell, button)


class InfoList(SubScreen):
    title: str
    items: list[Item]
    subtitle: str = ""
    marks: list[str] = field(default_factory=list)
    button: Button | None = None
    rows: int = 4
    left_button: Button | None = None

    def draw(self, page: Page) -> None:
        body = self.header(page, self.title, self.subtitle, *self.marks)
        if self.button:
            body = button_bar(page, body, self.left_button, self.button)
        for item, cell in self.pager.rows(page, body, self.items, self.rows):
            banner(page, cell, *item, size=theme.BODY - 1)


ROWS = 5


class PagedList(SubScreen):
    def __post_init__(self) -> None:
        self.pager = Pager(self.refresh)
        self.found: Json

    @abstractmethod
    def request(self) -> tuple[str, str, Json]:
        """The command, the key of its reply that holds the entries, and its other arguments."""

    def entry(self, data: Json) -> Any:
        """Read one entry of the reply."""
        return data

    def open(self) -> None:
        def opened(found: Json) -> None:
            self._take(found)
            self.flow.open(self)

        command, _key, args = self.request()
        self.flow.ask(command, opened, limit=ROWS, **args)

    def refresh(self) -> None:
        command, _key, args = self.request()
        self.flow.ask(command, self._take, limit=ROWS, offset=self.pager.index * ROWS, **args)

    def cells(self, page: Page, box: Box, rows: int) -> list[Box]:
        return self.pager.draw(page, box, -(-self.found["total"] // rows)).rows(rows, 6)

    def _take(self, found: Json) -> None:
        key = self.request()[1]
        self.found = found | {key: [self.entry(each) for each in found[key]]}
        if self.pager.index and not found[key]:
            self.pager.index -= 1
            self.refresh()
