"""The whole touchscreen but its window: time and taps go in, and pages come out."""

import logging
import math
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from hrvscreen.clinic.record_json import RecordingOutcome, VisitChart, chart_from
from hrvscreen.daemon.api.messages import DaemonEvent, Reply, Status
from hrvscreen.daemon.client import DaemonError, data_of
from hrvscreen.gui.connection import DaemonConnection, Lost
from hrvscreen.gui.drawing.page import Page
from hrvscreen.gui.flow import AWAY, Flow, Screen
from hrvscreen.gui.screens import battery, notices
from hrvscreen.gui.screens.admin import first_start
from hrvscreen.gui.screens.admin.pin_pad import Unlock
from hrvscreen.gui.screens.home import Home
from hrvscreen.gui.screens.recording.alarm import AlarmScreen
from hrvscreen.gui.screens.recording.progress import RecordingScreen
from hrvscreen.gui.screens.recording.reflex_guide import ReflexGuide
from hrvscreen.gui.screens.visit.overview import VisitScreen, unsaved_visit
from hrvscreen.gui.screens.visit.readings import ReadingsScreen
from hrvscreen.i18n import ENGLISH, LANGUAGES, speaking
from hrvscreen.raster.fonts import can_draw
from hrvscreen.screening import action_text
from hrvscreen.screening.protocols import PROTOCOLS

_log = logging.getLogger(__name__)

# Left alone, the screen goes home, so that the next person does not see the last one's data.
_IDLE_S, _UNLOCKED_IDLE_S = 15 * 60, 5 * 60
# A request that is answered sooner than this needs no "please wait".
_PROMPT_S = 0.6
# A heart rate and a countdown must not stand frozen on the screen as if they were live.
_STALE_S = 8.0
# A tap this soon after one that led on, and this near it, is the same finger coming down twice.
# It would land on a button that nobody has read, such as "Shut down" or "Cancel".
_DOUBLE_TAP_S, _FINGER_WIDTH = 0.4, 60


class App:
    def __init__(self, data_dir: Path | None, size_px: tuple[int, int]) -> None:
        self.flow = Flow(DaemonConnection(data_dir))
        self.size_px = size_px
        self.language = ENGLISH
        self._home = Home(self.flow)
        self._away = notices.DaemonAway(self.flow)
        self._working = notices.Working(self.flow)
        self._page: Page | None = None
        self._drawn: Screen | None = None
        self._idle_s = self._waited_s = 0.0
        self._led_on_s, self._led_on_px = -math.inf, (0.0, 0.0)
        self._has_greeted = False
        self._tapped: Screen | None = None
        self._early_taps: list[tuple[float, float, float]] = []
        self._alarm: AlarmScreen | None = None
        self._answered: list[AlarmScreen] = []

    @property
    def screen(self) -> Screen:
        """The screen on show. An alarm lies over all others, and only the daemon lifts it."""
        return self._alarm or self._under_alarm

    @property
    def _under_alarm(self) -> Screen:
        top = self.flow.screens[-1] if self.flow.screens else self._home
        if isinstance(top, notices.Crash | notices.SwitchingOff):
            return top
        if not self.flow.status or self.flow.status_age_s > _STALE_S:
            return self._away
        return self._working if self.flow.waiting and self._waited_s > _PROMPT_S else top

    @property
    def page(self) -> Page:
        """The screen as drawn. It is the same object for as long as nothing may have changed."""
        while self._page is None or self._drawn is not self.screen:
            self._page, self._drawn = None, self.screen
            with self._guarded(fatal=isinstance(self._drawn, notices.Crash | AlarmScreen)):
                page = Page(self.size_px)
                self._drawn.draw(page)
                self._page = page
        return self._page

    def tap(self, x_px: float, y_px: float, at_s: float, *, early: bool = False) -> bool:
        """Handle a tap, and say whether it did anything. `at_s` is the touch's own time.

        An `early` tap was aimed at a screen that was not yet on show. It may type, and no more.
        """
        self._idle_s = 0.0
        page, screen = self.page, self.screen
        near = math.dist((x_px, y_px), self._led_on_px) < _FINGER_WIDTH * page.scale
        if near and abs(at_s - self._led_on_s) < _DOUBLE_TAP_S:
            return False
        if self._alarm and not self._alarm.takes_taps:
            return False
        if self.flow.waiting and screen not in (self._working, self._alarm):
            self._early_taps.append((x_px, y_px, at_s))
            return False
        target = page.target_at(x_px, y_px)
        if not target or (early and not target.name.startswith(("key:", "sex:"))):
            return False
        self._page, self._waited_s = None, 0.0
        self._tapped = screen
        with self._guarded():
            target.action()
        if self.flow.waiting or self.screen is not screen:
            self._led_on_s, self._led_on_px = at_s, (x_px, y_px)
        return True

    def tick(self, elapsed_s: float) -> None:
        flow = self.flow
        flow.status_age_s += elapsed_s
        self._waited_s = self._waited_s + elapsed_s if flow.waiting else 0.0
        self._idle_s += elapsed_s
        unplayed = len(flow.sounds)
        for event in flow.connection.poll(elapsed_s):
            with self._guarded():
                self._handle(event)
        with self._guarded():
            flow.sweep.advance(elapsed_s)
            if self._alarm:
                # No tune of the screens beneath may break the siren or the beat.
                del flow.sounds[unplayed:]
            elif self._answered and flow.status and not flow.waiting:
                self._show_outcome(self._answered.pop())
            self.screen.pass_time(elapsed_s)
        if not flow.waiting:
            taps, self._early_taps = self._early_taps, []
            for tap in taps if self.screen is not self._tapped else ():
                self.tap(*tap, early=True)
        if not flow.screens or self._recording() or flow.waiting or self._alarm:
            self._idle_s = 0.0
        elif self._idle_s > (_UNLOCKED_IDLE_S if flow.unlocked else _IDLE_S):
            flow.home()

    def close(self) -> None:
        self.flow.connection.close()

    def _recording(self) -> RecordingScreen | None:
        first = self.flow.screens[0] if self.flow.screens else None
        return first if isinstance(first, RecordingScreen) else None

    def _handle(self, event: DaemonEvent | Lost) -> None:
        flow = self.flow
        if event["event"] == "trace":
            flow.sweep.feed(event)
            return
        if event["event"] != "status" or self.screen.live:
            self._page = None
        match event["event"]:
            case "status":
                self._follow(event)
            case "reply":
                self._answer(event)
            case "result":
                self._show_result(event)
            case "cancelled" if recording := self._recording():
                flow.home()
                if not recording.cancelled:
                    flow.open(notices.ended_elsewhere(flow))
            case "progress":
                flow.progress = event
            case "changed":
                flow.refresh()
            case "lost":
                flow.status = AWAY
                if flow.waiting and not self._recording():
                    flow.open(notices.unanswered(flow))
                flow.waiting.clear()

    def _follow(self, status: Status) -> None:
        """Bring the screens into line with a status: the hardware button can start a recording."""
        flow = self.flow
        before, returned = flow.status, not flow.status
        flow.status, flow.status_age_s = status, 0.0
        wanted = LANGUAGES.get(status["settings"]["language"], ENGLISH)
        if (language := wanted if can_draw(wanted) else ENGLISH) != self.language:
            self.language, self._page = language, None
        self._follow_alarm(status, returned)
        shown, now = self._recording(), status["recording"]
        if isinstance(self._under_alarm, notices.Crash):
            return
        if now and (shown is None or shown.recording["record"] != now["record"]):
            kind = ReflexGuide if PROTOCOLS[now["protocol"]].kind == "reflex" else RecordingScreen
            flow.start_over(kind(flow, now))
        elif returned and not now:
            self._resume(shown is not None)
        if recording := self._recording():
            recording.notice_status()
        if not self._has_greeted and not flow.screens and first_start.is_wanted(flow):
            first_start.open_first_start(flow)
        self._has_greeted = True
        battery.update_countdown(flow, before)

    def _follow_alarm(self, status: Status, returned: bool) -> None:
        # A daemon of version 0.2, during an upgrade, has no such key.
        shown, held = self._alarm, status.get("alarm")
        if shown and held and shown.alarm["id"] == held["id"]:
            shown.alarm = held
            if returned:
                shown.reconnected()
            return
        self._answered += [shown] if shown else []
        self._alarm = (
            AlarmScreen(self.flow, held, status["settings"]["ambulance"]) if held else None
        )

    def _show_outcome(self, answered: AlarmScreen) -> None:
        """Bring the screens up to date with an alarm's visit, and show it if it is urgent."""
        flow = self.flow

        def unsaved(_error: object = None) -> None:
            if answered.said and answered.is_grave:
                flow.open(notices.alarm_not_saved(flow))

        def show(visit: VisitChart) -> None:
            flow.tell_visit(visit)
            top = self._under_alarm
            is_shown = isinstance(top, VisitScreen) and top.visit.id == visit.id
            if action_text.is_urgent(visit.action) and not is_shown:
                flow.open(VisitScreen(flow, visit))
            if not set(answered.said[:1]) <= set(visit.answers.get("at_alarm", ())):
                unsaved()

        if number := answered.alarm["visit"]:
            flow.ask_visit("visit", show, unsaved, visit=number)
        else:
            unsaved()

    def _resume(self, was_recording: bool) -> None:
        flow = self.flow
        if flow.status["last_record"] is not None and (was_recording or not flow.screens):
            flow.ask("result", self._show_result, lambda _error: flow.home())
        elif was_recording:
            with speaking(self.language):
                flow.start_over(notices.interrupted(flow))
        else:
            self._under_alarm.reconnected()

    def _show_result(self, data: RecordingOutcome) -> None:
        flow, self._idle_s = self.flow, 0.0
        saved = data.get("visit")
        screen = VisitScreen(flow, chart_from(saved) if saved else unsaved_visit(data))
        typing = len(flow.screens) > 1 and isinstance(flow.screens[1], ReadingsScreen)
        if typing and not screen.is_urgent:
            # A reading that is half typed is not thrown away.
            flow.screens[:2] = [screen]
        else:
            flow.start_over(screen)
        screen.announce("done")

    def _answer(self, reply: Reply) -> None:
        flow = self.flow
        if not (request := flow.waiting.pop(reply["id"], None)):
            return
        try:
            data = data_of(reply)
        except DaemonError as error:
            if error.code == "locked":
                flow.open(Unlock(flow, then=partial(flow.send, request)))
            elif request.failed:
                request.failed(error)
            else:
                flow.open(notices.refusal(flow, error))
        else:
            request.then(data)

    @contextmanager
    def _guarded(self, *, fatal: bool = False) -> Iterator[None]:
        """Turn a defect into a screen. The recording belongs to the daemon, and goes on.

        A `fatal` one, in a screen that no other may replace, ends the program, which starts afresh.
        """
        try:
            with speaking(self.language):
                yield
        except Exception as error:
            if fatal:
                raise
            # The message may quote what was typed about a person, so only the place is logged.
            places = traceback.extract_tb(error.__traceback__)
            _log.error("%s\n%s", type(error).__name__, "".join(places.format()))
            where = f"{type(error).__name__}, {Path(places[-1].filename).name}:{places[-1].lineno}"
            self.flow.start_over(notices.Crash(self.flow, where))
