"""Fits the norms' rows for 18 to 34 years, and counts the healthy people in each tail."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from benchmarks.support.healthy_cohort import healthy_people
from benchmarks.support.public_data import public_path
from hrvscreen.hrv.norms import Norms, default_norms
from hrvscreen.hrv.time_domain import time_features
from hrvscreen.screening.gate import apply_gate

_FEATURES = ("rmssd", "sdnn")
_GROUPS = ((18, 24), (25, 34), (35, 44), (45, 59), (60, 99), (18, 99))


@dataclass(frozen=True)
class MeasuredPerson:
    age: float
    sex: str
    values: Mapping[str, float]


def measured_people(*, tuned: bool) -> list[MeasuredPerson]:
    """Measure the healthy people whom the gate accepts, as the device would."""
    verdicts = ((p, apply_gate(p.track, "lipponen")) for p in healthy_people(tuned=tuned))
    return [
        MeasuredPerson(p.age, p.sex, time_features(v.series)) for p, v in verdicts if not v.reasons
    ]


def voss_norms() -> Norms:
    return Norms.from_csv(public_path("norms/voss2015_sdnn_rmssd.csv").read_text())


def fitted_rows(people: list[MeasuredPerson]) -> list[str]:
    """Fit the norms' younger rows, with the sexes pooled: the study's code for sex is unconfirmed.

    Voss has no row under 25. From 25 to 34 the centre lies midway between the two studies, and
    the spread is this study's, which is the wider.
    """
    voss, rows = voss_norms(), []
    youngest = [p for p in people if p.age < 25]
    young = [p for p in people if 25 <= p.age < 35]
    for sex in "fm":
        first, second = f"{sex},18,24", f"{sex},25,34"
        for name in _FEATURES:
            logs = np.log([p.values[name] for p in youngest])
            first += _moments(logs.mean(), logs.std(ddof=1))
            above = np.log([p.values[name] / voss.value_at(name, 0, p.age, p.sex) for p in young])
            centre = math.log(voss.value_at(name, 0, 29.5, sex)) + above.mean() / 2
            second += _moments(centre, above.std(ddof=1))
        rows += [first, second]
    return rows


def tails(norms: Norms, people: list[MeasuredPerson], name: str) -> tuple[float, float]:
    """The shares under the 5th percentile and above the 95th."""
    ranks = np.array([norms.percentile(name, p.values[name], p.age, p.sex) for p in people])
    return float(np.mean(ranks < 5)), float(np.mean(ranks > 95))


def _moments(log_mean: float, log_sd: float) -> str:
    mean = math.exp(log_mean + log_sd**2 / 2)
    return f",{mean:.1f},{mean * math.sqrt(math.expm1(log_sd**2)):.1f}"


def main() -> None:
    tuned, untuned = measured_people(tuned=True), measured_people(tuned=False)
    print("\n".join(fitted_rows(tuned)))
    print(
        "\n| Under 5th / above 95th | Age | People | RMSSD, Voss alone | shipped "
        "| SDNN, Voss alone | shipped |\n" + "|---" * 7 + "|"
    )
    for title, people in (("Tuned", tuned), ("Untuned", untuned)):
        for youngest, oldest in _GROUPS:
            group = [p for p in people if youngest <= p.age <= oldest]
            cells = (
                "{:.0%} / {:.0%}".format(*tails(norms, group, name))
                for name in _FEATURES
                for norms in (voss_norms(), default_norms())
            )
            print(f"| {title} | {youngest} to {oldest} | {len(group)} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
