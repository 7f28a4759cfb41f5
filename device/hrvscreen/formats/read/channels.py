"""Chooses the ECG among a file's signals, and resolves its sample rate and unit."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable
from hrvscreen.i18n import CodedMessage

MIN_RATE_HZ, MAX_RATE_HZ = 100, 10_000
# An Arduino that is meant to run at 1000 Hz is often 2.4% slow; a wrong rate is off by far more.
_RATE_TOLERANCE = 0.05
_MV_PER_UNIT = {"v": 1000.0, "mv": 1.0, "uv": 1e-3, "µv": 1e-3, "μv": 1e-3, "nv": 1e-6}
_ONE_LEAD = r"(lead|ml|d)?(i{1,3}|av[rlf]|v[1-9]r?|mcl[1-6]?|cm[25]|cc5)|(lead|d)[1-3]"
_ELECTRODE = r"v[1-9]|ra|la|ll"
# A lead, a lead against a reference, or one electrode against another.
_LEAD = re.compile(rf"({_ONE_LEAD})(ref|gnd|{_ELECTRODE})?|({_ELECTRODE}){{2}}|v")
_LEAD_OFF = re.compile(r"(ecg)?(leads?off.*|lo(plus|minus|p|m|n|[12])?|lod)")
_NOT_A_SIGNAL = re.compile("(rate|bpm|hr|rr|ibi|quality|status|peak|marker)s?[0-9]*")
_FLAG_VALUES = 8  # a bit for each of three electrodes


def words_of(name: str) -> list[str]:
    """Split a heading into lower-case words: `Time (ms)` and `timeMs` both give time, ms."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def is_lead_off(name: str) -> bool:
    return bool(_LEAD_OFF.fullmatch("".join(words_of(name))))


def is_flag(values: NDArray[Any]) -> bool:
    """Whether the values are a few states, as those of a lead-off pin are, and no measurement."""
    return len(np.unique(values)) <= _FLAG_VALUES


def is_ecg(name: str) -> bool:
    words = words_of(name)
    bare = "".join(words[:1] + [word for word in words[1:] if word not in _MV_PER_UNIT])
    if is_lead_off(name) or any(_NOT_A_SIGNAL.fullmatch(word) for word in words):
        return False
    return "ecg" in bare or "ekg" in bare or bool(_LEAD.fullmatch(bare))


def mv_per(unit: str) -> float | None:
    return _MV_PER_UNIT.get(unit.strip().lower())


def numbered_names(names: Sequence[str]) -> str:
    return printable(", ".join(f"{i} {name}".strip() for i, name in enumerate(names)), 240)


def choose_channel(names: Sequence[str], wanted: str | int | None) -> int:
    """The index of the signal asked for; else of the first ECG, or of the only signal."""
    if wanted is None:
        found = [i for i, name in enumerate(names) if is_ecg(name)]
        if found or len(names) == 1:
            return found[0] if found else 0
        raise InputError(
            f"no signal is named as an ECG; give --channel, one of: {numbered_names(names)}"
        )
    text = str(wanted).strip()
    for keys in (names, [name.casefold() for name in names], [str(i) for i in range(len(names))]):
        for key in (text, text.casefold()):
            if key in keys:
                return keys.index(key)
    raise InputError(
        f"there is no channel {printable(text)!r}; choose one of: {numbered_names(names)}"
    )


def resolve_rate(stated_hz: float | None, given_hz: float | None) -> float:
    """The sample rate: the file's, else the user's. It is never guessed, and the two must agree."""
    fs_hz = given_hz if stated_hz is None else stated_hz
    if fs_hz is None:
        raise InputError("the file does not give its sample rate; give it with --fs HZ")
    if not fs_hz >= MIN_RATE_HZ * 0.99:
        raise InputError(
            f"{fs_hz:.3g} samples a second cannot hold an ECG, the sample rate is too low; "
            f"record again at {MIN_RATE_HZ} Hz or more"
        )
    if not fs_hz <= MAX_RATE_HZ * 1.01:
        raise InputError(
            f"a sample rate of {fs_hz:.6g} Hz is over the limit; "
            f"export it at {MAX_RATE_HZ} Hz or less"
        )
    check_rates_agree(fs_hz, given_hz)
    return float(fs_hz)


def rates_agree(fs_hz: float, given_hz: float) -> bool:
    return abs(given_hz / fs_hz - 1) <= _RATE_TOLERANCE


def check_rates_agree(fs_hz: float, given_hz: float | None) -> None:
    if given_hz is not None and not rates_agree(fs_hz, given_hz):
        raise InputError(
            f"the file gives a sample rate of {fs_hz:.6g} Hz, but --fs says {given_hz:g}; "
            "leave out --fs, or correct the file"
        )


def channel_notes(
    names: Sequence[str], chosen: int, wanted: str | int | None
) -> list[CodedMessage]:
    """A note of which signal was read, where another could have been meant."""
    only_ecg = [is_ecg(name) for name in names].count(True) == 1 and is_ecg(names[chosen])
    if wanted is not None or len(names) == 1 or only_ecg:
        return []
    name = printable(names[chosen]) or str(chosen)
    return [CodedMessage("channel_chosen", "The file has several signals.", f"{name} was read")]
