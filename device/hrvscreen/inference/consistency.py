"""Refuses model inputs that are each possible, but that no one recording could give together."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import product

import numpy as np

from hrvscreen.errors import InputError
from hrvscreen.inference.inputs import CATALOGUE, Input, Value

_ROOT_2 = math.sqrt(2)
_BANDS = ("vlf", "lf", "hf")


@dataclass(frozen=True)
class _Law:
    """`name` follows from the `others`, by a formula that only rises or only falls with each."""

    name: str
    others: tuple[str, ...]
    formula: Callable[..., float]
    is_ceiling: bool = False
    """Whether the formula gives only the most that the value can be."""
    slack: float = 0.1
    """Other programs define features a little differently, and a table's means fit loosely."""


def _at_most(
    name: str, other: str, formula: Callable[[float], float] = float, slack: float = 0.1
) -> _Law:
    return _Law(name, (other,), formula, is_ceiling=True, slack=slack)


def _spectral_laws() -> Iterator[_Law]:
    for band in _BANDS:
        power = f"{band}_power"
        yield _at_most(power, "total_power")
        yield _Law(power, (f"{band}_log",), np.exp)
        yield _Law(f"{band}_percent", (power, "total_power"), lambda part, all_: 100 * part / all_)
    for power in (*(f"{band}_power" for band in _BANDS), "total_power"):
        # Power is variance, but a window can weigh a burst, or a filled hole, many times over.
        yield _at_most(power, "sdnn", lambda sdnn: sdnn**2, slack=9)
    yield _Law("total_power", ("vlf_power", "lf_power", "hf_power"), lambda *parts: sum(parts))
    # What is left of a whole takes the whole's slack, since it may be a small remainder.
    yield _Law("hf_power", ("total_power", "lf_power"), lambda all_, lf: 1.1 * all_ - lf, True)
    yield _at_most("hf_percent", "lf_percent", lambda lf: 110 - lf, slack=0)
    yield _Law("vlf_percent", ("lf_percent", "hf_percent"), lambda lf, hf: 110 - lf - hf, True)
    yield _Law("lf_nu", ("hf_nu",), lambda hf: 100 - hf, slack=0.2)
    yield _Law("lf_nu", ("lf_power", "hf_power"), lambda lf, hf: 100 * lf / (lf + hf))
    yield _Law("hf_nu", ("lf_power", "hf_power"), lambda lf, hf: 100 * hf / (lf + hf))
    yield _Law("lf_nu", ("lf_hf",), lambda ratio: 100 * ratio / (1 + ratio))
    yield _Law("hf_nu", ("lf_hf",), lambda ratio: 100 / (1 + ratio))
    for form in ("power", "nu", "percent"):
        yield _Law("lf_hf", (f"lf_{form}", f"hf_{form}"), np.divide)


# SDNN counts intervals beside a gap, which are in no pair and so not in SD1, SD2 or RMSSD.
_UNPAIRED = 0.4
_LAWS = (
    _Law("mean_hr", ("mean_rr",), lambda rr: 60_000 / rr),
    _at_most("rmssd", "sdnn", lambda sdnn: 2 * sdnn),
    _at_most("sem", "sdnn", lambda sdnn: sdnn / _ROOT_2),
    # A few short intervals move the rate much more than a few long ones.
    _Law("sd_hr", ("sdnn", "mean_rr"), lambda sdnn, rr: 60_000 * sdnn / rr**2, slack=2),
    _Law("sd_hr", ("sdnn", "mean_hr"), lambda sdnn, hr: sdnn * hr**2 / 60_000, slack=2),
    # Each difference over 50 ms adds at least 50² to the sum of squares.
    _at_most("pnn50", "rmssd", lambda rmssd: 100 * (rmssd / 50) ** 2),
    _at_most("pnn50", "sdnn", lambda sdnn: 100 * (2 * sdnn / 50) ** 2),
    # No recording has fewer than ten differences.
    _at_most("pnn50", "nn50", lambda count: 10 * count),
    _Law("sd1", ("rmssd",), lambda rmssd: rmssd / _ROOT_2),
    _at_most("sd1", "sdnn", lambda sdnn: _ROOT_2 * sdnn),
    _at_most("sd2", "sdnn", lambda sdnn: _ROOT_2 * sdnn),
    _Law("sdnn", ("sd1", "sd2"), lambda sd1, sd2: math.hypot(sd1, sd2) / _ROOT_2, slack=_UNPAIRED),
    _Law(
        "sdnn", ("rmssd", "sd2"), lambda r, sd2: math.hypot(r / 2, sd2 / _ROOT_2), slack=_UNPAIRED
    ),
    _Law("sd1_sd2", ("sd1", "sd2"), np.divide),
    _Law("sd2_sd1", ("sd2", "sd1"), np.divide),
    _Law("sd2_sd1", ("sd1_sd2",), lambda ratio: 1 / ratio),
    _Law("ellipse_area", ("sd1", "sd2"), lambda sd1, sd2: math.pi * sd1 * sd2),
    _Law("dfa_alpha1", ("dfa_ratio", "dfa_alpha2"), np.multiply),
    *_spectral_laws(),
    _at_most("diabetes_years", "age", slack=0),
)
_NAMES = {name for law in _LAWS for name in (law.name, *law.others)}


def check_consistent(values: Mapping[str, Value]) -> None:
    """Raise InputError if the values break a law. Each stands for all that round to it."""
    numbers = {name: n for name in _NAMES if not math.isnan(n := _number(name, values.get(name)))}
    spans = {name: _span(name, number) for name, number in numbers.items()}
    for law in _LAWS:
        if spans.keys() >= {law.name, *law.others} and not _holds(law, spans):
            others = " and ".join(f"{name} {numbers[name]:g}" for name in law.others)
            raise InputError(
                f"{law.name} {numbers[law.name]:g} cannot occur together with {others}; "
                "check these values and their units"
            )


def _number(name: str, value: Value) -> float:
    """The value as a number, or NaN. The model's own inputs have been checked by now."""
    try:
        return Input.named(name).number(value)
    except InputError:
        return math.nan


def _span(name: str, number: float) -> tuple[float, float]:
    places = max(0, -int(Decimal(repr(number)).normalize().as_tuple().exponent))
    # The floor allows for the arithmetic's own error on a series that does not vary.
    half = max(0.5 / 10**places, 1e-6)
    return max(number - half, CATALOGUE[name].low), number + half


def _holds(law: _Law, spans: Mapping[str, tuple[float, float]]) -> bool:
    corners = np.array([*product(*(spans[name] for name in law.others))])
    with np.errstate(all="ignore"):
        ends = np.array([law.formula(*corner) for corner in corners])
    reach = np.concatenate([ends * (1 + law.slack), ends / (1 + law.slack)])
    low, high = spans[law.name]
    # A NaN, from 0 / 0, allows anything.
    return not (low > reach.max() or (high < reach.min() and not law.is_ceiling))
