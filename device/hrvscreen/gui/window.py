"""The PySimpleGUI window: one canvas that shows the app's pages and passes taps back.

Tk shapes Devanagari and Bengali wrongly, so Pillow paints every page. Only the sweep and the
pacer, which move on every frame, are canvas items.
"""

import signal
import ssl
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hrvscreen.errors import InputError
from hrvscreen.geometry import Box
from hrvscreen.gui.app import App
from hrvscreen.gui.drawing import theme
from hrvscreen.gui.drawing.page import Page, Target
from hrvscreen.gui.drawing.paint import changes, paint
from hrvscreen.gui.drawing.plots import pacer_box
from hrvscreen.gui.rotation import Rotation
from hrvscreen.gui.sound import Speaker
from hrvscreen.gui.sweep import SweepStroke, stroke_points

# Importing PySimpleGUI turns off the process's HTTPS verification; put it back.
_https_context = ssl._create_default_https_context
try:
    import tkinter

    import PySimpleGUI as sg
except ImportError as error:
    raise InputError(f"the touchscreen needs Tk ({error}); install python3-tk") from None
finally:
    ssl._create_default_https_context = _https_context

_FRAME_S = 1 / 25


def screen_size() -> tuple[int, int]:
    try:
        width, height = sg.Window.get_screen_size()
    except tkinter.TclError:
        raise InputError("there is no display; set DISPLAY, or use `hrvscreen screen`") from None
    return width, height


class KioskWindow:
    def __init__(
        self,
        app: App,
        rotation: Rotation,
        fullscreen: bool,
        each_frame: Callable[[float], object] | None = None,
    ) -> None:
        self._app, self._rotation, self._fullscreen = app, rotation, fullscreen
        self._each_frame = each_frame
        self._speaker = Speaker()
        element = sg.Canvas(size=rotation.panel_px, pad=0, background_color=theme.PAPER)
        self._window = sg.Window(
            "hrvscreen",
            [[element]],
            margins=(0, 0),
            location=(0, 0) if fullscreen else (None, None),
            debugger_enabled=False,
            finalize=True,
        )
        self._canvas: tkinter.Canvas = element.TKCanvas
        self._canvas.configure(highlightthickness=0, cursor="none" if fullscreen else "")
        self._window.TKroot.attributes("-fullscreen", fullscreen)
        self._photo = tkinter.PhotoImage(width=rotation.panel_px[0], height=rotation.panel_px[1])
        self._canvas.create_image(0, 0, image=self._photo, anchor="nw")
        self._pacer = self._canvas.create_oval(0, 0, 0, 0, fill=theme.ACCENT, width=0)
        self._canvas.bind("<ButtonPress-1>", self._press)
        self._canvas.bind("<ButtonRelease-1>", self._release)
        self._page: Page | None = None
        self._strokes: dict[SweepStroke, int] = {}
        self._pressed: Target | None = None
        self._shown = self._pressed_on = app.screen
        self._stopping = False
        self._failure: BaseException | None = None
        self._last_s = self._due_s = time.monotonic()

    def run(self) -> None:
        """Run until the window is closed, or the process is told to end."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._stop)
        self._canvas.after(0, self._frame)
        while not self._stopping and self._window.read()[0] != sg.WIN_CLOSED:
            pass
        self._speaker.close()
        self._window.close()
        if self._failure:
            raise self._failure

    def _stop(self, *_: object) -> None:
        self._stopping = True

    def _frame(self) -> None:
        now_s = time.monotonic()
        elapsed_s, self._last_s = now_s - self._last_s, now_s
        try:
            self._app.tick(elapsed_s)
            if self._each_frame:
                self._each_frame(elapsed_s)
            self._follow_setting()
            self._show()
            self._play()
        except Exception as error:
            # Tk would print it and leave a frozen screen. Ending lets the kiosk start afresh.
            self._failure, self._stopping = error, True
        if self._stopping:
            self._canvas.quit()
            return
        self._due_s = max(self._due_s + _FRAME_S, now_s)
        self._canvas.after(max(1, round(1000 * (self._due_s - time.monotonic()))), self._frame)

    def _follow_setting(self) -> None:
        """Turn the screen as the status says, since the kiosk's user may not read the settings."""
        status = self._app.flow.status
        if not (status and self._fullscreen):
            return
        rotation = replace(self._rotation, upside_down=status["settings"]["upside_down"])
        if rotation != self._rotation:
            self._show_strokes([], self._app.page)
            self._rotation, self._page = rotation, None

    def _show(self) -> None:
        page, self._shown = self._app.page, self._app.screen
        if page is not self._page:
            for region in changes(self._page, page):
                image, *corner = self._rotation.place(paint(page, region), *region[:2])
                ppm = b"P6 %d %d 255 " % image.size + image.tobytes()
                self._canvas.tk.call(self._photo, "put", ppm, "-format", "ppm", "-to", *corner)
            if self._page and self._page.sweep != page.sweep:
                self._show_strokes([], page)
            if not page.pacer:
                self._canvas.itemconfigure(self._pacer, state="hidden")
            self._page = page
        if page.sweep:
            self._show_strokes(self._app.flow.sweep.strokes, page)
        if page.pacer:
            disc = pacer_box(page.pacer, self._app.screen.pacer_level())
            self._canvas.coords(self._pacer, *self._corners(disc, page))
            self._canvas.itemconfigure(self._pacer, state="normal")

    def _show_strokes(self, strokes: list[SweepStroke], page: Page) -> None:
        canvas = self._canvas
        if gone := self._strokes.keys() - strokes:
            canvas.delete(*(self._strokes.pop(stroke) for stroke in gone))
            # Tk repaints one rectangle round all that changed: keep the two ends apart.
            canvas.update_idletasks()
        x, y, width, height = (side * page.scale for side in page.sweep or page.box)
        for stroke in strokes:
            if stroke not in self._strokes:
                points = [
                    self._rotation.to_panel(*at)
                    for at in stroke_points(stroke, (x, y, width, height))
                ]
                self._strokes[stroke] = (
                    canvas.create_line(points, fill=theme.TRACE, width=2, capstyle="round")
                    if len(stroke.points) > 1
                    else canvas.create_polygon(points, fill=theme.MARK)
                )

    def _play(self) -> None:
        flow = self._app.flow
        wanted = flow.sounds[-1:] if flow.status and flow.status["settings"]["sound"] else []
        # An alarm is heard even with the sound off, and over any other tune.
        wanted = [name for name in ("compression", "urgent") if name in flow.sounds] or wanted
        if wanted and not self._speaker.play(wanted[0]):
            self._canvas.bell()
        flow.sounds.clear()

    def _press(self, event: Any) -> None:
        page = self._page
        self._canvas.delete("pressed")
        self._pressed = page.target_at(*self._rotation.to_page(event.x, event.y)) if page else None
        self._pressed_on = self._shown
        if page and self._pressed:
            corners = self._corners(self._pressed.box.inset(3), page)
            self._canvas.create_rectangle(corners, outline=theme.MARK, width=4, tags="pressed")

    def _release(self, event: Any) -> None:
        """Pass a tap on, if the finger lifts from the target that it came down on."""
        self._canvas.delete("pressed")
        x, y = self._rotation.to_page(event.x, event.y)
        under = self._app.page.target_at(x, y)
        if under and self._pressed and under.name == self._pressed.name:
            self._app.tap(x, y, event.time / 1000)
        elif self._app.flow.waiting or self._app.screen is not self._pressed_on:
            self._app.tap(x, y, event.time / 1000, early=True)
        self._pressed = None

    def _corners(self, box: Box, page: Page) -> tuple[float, float, float, float]:
        scale, to_panel = page.scale, self._rotation.to_panel
        one = to_panel(box.x * scale, box.y * scale)
        return *one, *to_panel(box.right * scale, box.bottom * scale)
