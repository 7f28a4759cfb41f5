"""How things look: a page of shapes, text and touch targets, painted by Pillow. No toolkit."""

from hrvscreen.geometry import Box
from hrvscreen.gui.drawing.page import OnTap, Page
from hrvscreen.gui.drawing.widgets import Button, Pager

__all__ = ["Box", "Button", "OnTap", "Page", "Pager"]
