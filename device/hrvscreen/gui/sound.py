"""Short tones through the sound card, where the machine has a player."""

import io
import math
import shutil
import subprocess
import wave
from array import array
from contextlib import suppress
from functools import cache

_RATE_HZ = 8000
_NOTE_S = 0.12
# Rising for a breath in and falling for a breath out, so that the eyes can stay shut.
_NOTES_HZ = {
    "in": (523, 784),
    "out": (784, 523),
    "step": (880,),
    "alert": (440, 0, 440),
    # The only tune that is high, hurried and this long.
    "urgent": (1568, 1175) * 5,
    "chime": (1319, 1319, 1047, 1047, 1047),
    "compression": (1760,),
    "done": (523, 659, 784),
}
_PLAYERS = (("aplay", "-q"), ("paplay",))


@cache
def tune(name: str) -> bytes:
    """The named tune as a WAV file."""
    length = round(_RATE_HZ * _NOTE_S)
    samples = array("h")
    for pitch_hz in _NOTES_HZ[name]:
        for i in range(length):
            swell = 12_000 * math.sin(math.pi * i / length)
            samples.append(round(swell * math.sin(math.tau * pitch_hz * i / _RATE_HZ)))
    file = io.BytesIO()
    with wave.open(file, "wb") as out:
        out.setparams((1, 2, _RATE_HZ, len(samples), "NONE", ""))
        out.writeframes(samples.tobytes())
    return file.getvalue()


class Speaker:
    def __init__(self) -> None:
        self._player = next((player for player in _PLAYERS if shutil.which(player[0])), None)
        self._playing: subprocess.Popen[bytes] | None = None

    def play(self, name: str) -> bool:
        """Start a tune without waiting for it. False if there is no player."""
        if not self._player:
            return False
        self.close()
        # A tune fits in the pipe's buffer. A player with no sound card may exit unread.
        with suppress(OSError):
            quiet = subprocess.DEVNULL
            self._playing = subprocess.Popen(
                self._player, bufsize=0, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
            )
            assert self._playing.stdin
            with self._playing.stdin as pipe:
                pipe.write(tune(name))
        return True

    def close(self) -> None:
        if self._playing:
            self._playing.kill()
            self._playing.wait()
