"""The button, LED and buzzer on the GPIO pins. Any may be absent, and so may gpiozero."""

import fcntl
import logging
import os
import queue
import struct
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Literal

from hrvscreen.care.findings import COMPRESSIONS_PER_MIN
from hrvscreen.config.settings import Settings

_log = logging.getLogger(__name__)

Light = Literal["off", "ready", "recording", "attention", "alarm"]

_HOLD_S = 3.0
_BOUNCE_S = 0.03
_BLINKS_S = {"recording": 1.0, "attention": 0.15, "alarm": 0.05}
# Pitch in Hz (0 is a rest) and length in seconds. Rising means go or breathe in.
_TUNES = {
    "beat": ((880, 0.03),),
    "start": ((660, 0.1), (880, 0.15)),
    "step": ((880, 0.12), (0, 0.06), (880, 0.12)),
    "in": ((523, 0.12), (659, 0.12), (784, 0.2)),
    "out": ((784, 0.12), (659, 0.12), (523, 0.2)),
    "finish": ((523, 0.15), (659, 0.15), (784, 0.15), (1047, 0.4)),
    "trouble": ((330, 0.3), (0, 0.08), (262, 0.5)),
    "chime": ((1319, 0.25), (1047, 0.5)),
    # A siren, higher and longer than any other.
    "alarm": ((1760, 0.2), (1319, 0.2)) * 6,
    "compression": ((1760, 0.1),),
    "silence": (),
}
_REPEAT_S = {"alarm": 3.0, "compression": 60 / COMPRESSIONS_PER_MIN}
# The header's chip on a Pi 5, a Pi 4, and the older ones. Its number changes with the kernel.
_HEADER_LABELS = (b"pinctrl-rp1", b"pinctrl-bcm2711", b"pinctrl-bcm2835")
# Linux's GPIO_GET_CHIPINFO_IOCTL, and its answer: a name, a label and the number of lines.
_GET_CHIP_INFO, _CHIP_INFO = 0x8044B401, struct.Struct("32s32sI")


class GpioPanel:
    """Drives the button, the LED and the buzzer. The callbacks come from gpiozero's threads."""

    def __init__(
        self, settings: Settings, on_press: Callable[[], None], on_hold: Callable[[], None]
    ) -> None:
        self._on_press, self._on_hold = on_press, on_hold
        self._was_held = False
        self._light: Light = "off"
        self._repeating: str | None = None
        # Sounds mark the present, so they are dropped rather than queued up.
        self._tunes: queue.Queue[str | None] = queue.Queue(2)
        self._button = _part(
            "Button", settings.button_pin, hold_time=_HOLD_S, bounce_time=_BOUNCE_S
        )
        self._led = _part("LED", settings.led_pin)
        self._buzzer = _part("PWMOutputDevice", settings.buzzer_pin)
        self._player = threading.Thread(target=self._play_queued, daemon=True)
        if self._button is not None:
            self._button.when_held, self._button.when_released = self._held, self._released
        if self._buzzer is not None:
            self._player.start()

    @property
    def is_fitted(self) -> bool:
        return self._led is not None or self._buzzer is not None

    @property
    def has_buzzer(self) -> bool:
        """Whether its pin can be driven."""
        return self._buzzer is not None

    def show(self, light: Light) -> None:
        if self._led is None or light == self._light:
            return
        self._light = light
        if light in _BLINKS_S:
            self._led.blink(_BLINKS_S[light], _BLINKS_S[light])
        elif light == "ready":
            self._led.on()
        else:
            self._led.off()

    def play(self, tune: str) -> None:
        """Sound a tune once, unless one is repeating."""
        if not self._repeating:
            self._queue(tune, at_once=tune == "alarm")

    def repeat(self, tune: str | None) -> None:
        """Sound a tune again and again, in place of every other, or with None stop."""
        if tune != self._repeating:
            self._repeating = tune
            self._queue("alarm" if tune == "alarm" else "silence", at_once=True)

    def _queue(self, tune: str, *, at_once: bool) -> None:
        with suppress(queue.Empty):
            while at_once:
                self._tunes.get_nowait()
        room = self._tunes.empty() if tune == "beat" else not self._tunes.full()
        if self._buzzer is not None and room:
            self._tunes.put_nowait(tune)

    def close(self) -> None:
        self.repeat(None)
        if self._player.is_alive():
            self._tunes.put(None)
            self._player.join()
        for part in (self._button, self._led, self._buzzer):
            if part is not None:
                part.close()

    def _held(self) -> None:
        self._was_held = True
        self._on_hold()

    def _released(self) -> None:
        was_held, self._was_held = self._was_held, False
        if not was_held:
            self._on_press()

    def _next_tune(self) -> str | None:
        """Wait for a tune. Repeats keep to the system's clock, as the touchscreen's beat does."""
        tune = self._repeating
        wait_s = -time.monotonic() % _REPEAT_S[tune] if tune else None
        try:
            return self._tunes.get(timeout=wait_s)
        except queue.Empty:
            return tune

    def _play_queued(self) -> None:
        while tune := self._next_tune():
            repeating = self._repeating
            for pitch_hz, length_s in _TUNES[tune]:
                if self._repeating != repeating:
                    break
                if pitch_hz:
                    self._buzzer.frequency = pitch_hz
                self._buzzer.value = 0.5 if pitch_hz else 0
                time.sleep(length_s)
            self._buzzer.off()


def header_chip(devices: Path = Path("/dev")) -> int | None:
    """Find the number of the GPIO chip that has the Pi's header, by its label."""
    for path in devices.glob("gpiochip[0-9]*"):
        # A link such as Raspberry Pi OS's gpiochip4 leads to a chip that is listed itself.
        if not path.is_symlink() and _chip_label(path) in _HEADER_LABELS:
            return int(path.name.removeprefix("gpiochip"))
    return None


def _chip_label(path: Path) -> bytes:
    with suppress(OSError), path.open("rb", buffering=0) as chip:
        info = fcntl.ioctl(chip, _GET_CHIP_INFO, bytes(_CHIP_INFO.size))
        return bytes(_CHIP_INFO.unpack(info)[1].partition(b"\0")[0])
    return b""


@cache
def _pins_of(chip: int) -> Any:
    from gpiozero.pins.lgpio import LGPIOFactory

    return LGPIOFactory(chip=chip)


def _part(kind: str, pin: int, **options: Any) -> Any:
    named = os.environ.get("GPIOZERO_PIN_FACTORY")
    chip = header_chip() if pin and named in (None, "lgpio") else None
    if not pin or (chip is None and not named):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            import gpiozero

            factory = None if chip is None else _pins_of(chip)
            return getattr(gpiozero, kind)(pin, pin_factory=factory, **options)
    except Exception as error:  # each pin library has errors of its own
        _log.warning("running without the %s on pin %d: %s", kind, pin, error)
        return None
