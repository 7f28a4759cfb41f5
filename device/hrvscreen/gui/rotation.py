"""Rotates the page onto the panel. Pages are landscape, so a portrait panel shows them turned."""

from dataclasses import dataclass

from PIL import Image

from hrvscreen.geometry import Point

_CLOCKWISE = (Image.Transpose.ROTATE_270, Image.Transpose.ROTATE_180, Image.Transpose.ROTATE_90)


@dataclass(frozen=True)
class Rotation:
    panel_px: tuple[int, int]
    upside_down: bool = False

    @property
    def page_px(self) -> tuple[int, int]:
        return max(self.panel_px), min(self.panel_px)

    @property
    def _quarters(self) -> int:
        """The quarter turns clockwise, from the page to the panel."""
        return (0 if self.panel_px == self.page_px else 1) + (2 if self.upside_down else 0)

    def to_panel(self, x: float, y: float) -> Point:
        return _turned(x, y, self.page_px, self._quarters)

    def to_page(self, x: float, y: float) -> Point:
        return _turned(x, y, self.panel_px, -self._quarters % 4)

    def place(self, part: Image.Image, left: int, top: int) -> tuple[Image.Image, int, int]:
        """A part of the page as the panel shows it, and where its top left corner is there."""
        if not self._quarters:
            return part, left, top
        corners = self.to_panel(left, top), self.to_panel(left + part.width, top + part.height)
        x, y = (round(min(ends)) for ends in zip(*corners, strict=True))
        return part.transpose(_CLOCKWISE[self._quarters - 1]), x, y


def _turned(x: float, y: float, size_px: tuple[int, int], quarters: int) -> Point:
    width, height = size_px
    return ((x, y), (height - y, x), (width - x, height - y), (y, width - x))[quarters]
