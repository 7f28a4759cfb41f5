"""Prints `hrvscreen records validate`: how each model fared in this clinic."""

from collections.abc import Iterator
from itertools import pairwise

from hrvscreen.cli.result_text import print_lines
from hrvscreen.inference.validation_report import Comparison, Validation
from hrvscreen.json_types import Json

_WIDTH, _HEIGHT = 41, 11


def print_validation(answer: Json) -> None:
    for found in map(Validation.from_json, answer["models"]):
        print_lines([*_lines(found), ""])
    left_out = [f"{count} {why.replace('_', ' ')}" for why, count in answer["left_out"].items()]
    print(f"People left out: {', '.join(left_out)}.")


def _lines(found: Validation) -> Iterator[str]:
    yield f"{found.model} ({found.title}): {found.headline.lower()}."
    yield from (f"  {line}" for line in (found.advice, found.counts))
    yield from (f"  Warning: {warning}" for warning in found.warnings)
    for band in found.bands if found.people else ():
        share = (
            "nobody"
            if band.share is None
            else f"{band.cases} of {band.people} high ({band.share:.0%})"
        )
        yield f"  Band {band.band + ':':11}{share}"
    if both := found.comparison:
        yield f"  AUC {both.auc}; age alone {both.age_auc}; gain {both.gain}"
        yield from _plot(both)


def _plot(both: Comparison) -> Iterator[str]:
    """Draw the two ROC curves in characters."""
    rows = [[" "] * _WIDTH for _ in range(_HEIGHT)]
    for mark, curve in ((".", both.age_roc), ("*", both.roc)):
        for (x0, y0), (x1, y1) in pairwise(curve):
            for step in (i / _WIDTH for i in range(_WIDTH + 1)):
                across, up = x0 + step * (x1 - x0), y0 + step * (y1 - y0)
                rows[round((1 - up) * (_HEIGHT - 1))][round(across * (_WIDTH - 1))] = mark
    yield "  High sugars found (* the model, . age alone)"
    labels = {0: "100%", _HEIGHT // 2: "50%", _HEIGHT - 1: "0%"}
    yield from (f"{labels.get(i, ''):>6} |{''.join(row)}" for i, row in enumerate(rows))
    yield f"{'':7}+{'-' * _WIDTH}"
    yield f"{'':8}0%{'Others flagged':^{_WIDTH - 6}}100%"
