"""How far a long piece of work has come, for whoever is waiting on it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_listener: ContextVar[Callable[[float], object] | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Callable[[float], object]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def track(items: Sequence[T], start: float = 0, end: float = 1) -> Iterator[T]:
    """Yield the items, and report the work as going from the fraction `start` to `end`."""
    for done, item in enumerate(items):
        if listener := _listener.get():
            listener(start + (end - start) * done / len(items))
        yield item
