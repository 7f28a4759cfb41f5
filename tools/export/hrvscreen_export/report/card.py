"""A model's card: its data, figures, baselines and limits, in Markdown."""

from statistics import NormalDist

import numpy as np

from hrvscreen.hrv.norms import default_norms
from hrvscreen.inference.model import BANDS, Model
from hrvscreen_export.evaluation.bands import Bands
from hrvscreen_export.evaluation.study import Study
from hrvscreen_export.evaluation.study_warnings import outside_warnings, warnings_of
from hrvscreen_export.recipe import Recipe
from hrvscreen_export.report import tables
from hrvscreen_export.report.breakdowns import share_tables
from hrvscreen_export.report.markdown import text

_AGES = ((25, 34), (35, 44), (45, 54), (55, 64), (65, 74))
_HEALTHY_AN_AGE = 1000
# Between ln SDNN and ln RMSSD in one person. The norms give none, so this is an assumption.
_CORRELATION = 0.8
_RULES_NOTHING_OUT = "A lower band rules nothing out."
_FROM_NORMS = {"sdnn", "rmssd", "sd1", "sd2", "age", "sex"}


def card(model: Model, study: Study, recipe: Recipe, outside: Study | None = None) -> str:
    assert study.method is not None
    inputs = ", ".join(f"`{e.name}`" if e.measured else text(e.name) for e in model.inputs)
    limits = [line.strip() for line in recipe.limits.splitlines() if line.strip()]
    limits = [*warnings_of(study), *(outside_warnings(outside) if outside else ()), *limits]
    parts = [
        f"# {text(model.name)}",
        "**Demonstration only. Do not use it for care.**" * model.demonstration,
        text(f"{model.title}. {model.evidence}"),
        "This card is generated with the bundle. Change the recipe, not this file.",
        f"- Inputs: {inputs}\n- Method: {text(tables.steps(study.method))}\n"
        f"- Checksum: `{model.checksum}`",
        "## Data",
        text(recipe.credit),
        text(" ".join([tables.who(study.cohort), *study.cohort.notes])),
        "## Figures",
        f"By {text(study.design)}, with 95% intervals. {tables.how_to_read(study)}",
        tables.headline_table(study).markdown(),
        "## Bands",
        "The limits were set on the same cross-validated scores, which flatters these shares.",
        tables.bands_table(study).markdown(),
        *_shares(study, "##"),
        *(_outside(outside) if outside else ()),
        *(["## Outside tests", *_lines(recipe.outside_results)] if recipe.outside_results else ()),
        *(_healthy(model) if {each.name for each in model.inputs} <= _FROM_NORMS else ()),
        "## Limits",
        "\n".join(f"- {text(line)}" for line in [*limits, _RULES_NOTHING_OUT]),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _lines(paragraphs: str) -> list[str]:
    return [text(line) for line in paragraphs.splitlines()]


def _shares(study: Study, level: str) -> list[str]:
    return [f"{level} {title}\n\n{grid.markdown()}" for title, grid in share_tables(study)]


def _outside(study: Study) -> list[str]:
    return [
        "## Outside test",
        f"The finished bundle, with its own bands, on {text(tables.who(study.cohort))}",
        tables.headline_table(study).markdown(),
        tables.bands_table(study).markdown(),
        *_shares(study, "###"),
    ]


def _healthy(model: Model) -> list[str]:
    bands, rows = Bands(**model.describe()["bands"]), []
    for youngest, oldest in _AGES:
        outputs = model.outputs(_healthy_people(youngest, oldest))
        scores = outputs[:, np.isin(model.classes, model.positive)].sum(axis=1)
        shares = [*bands.shares(scores).values(), (scores > 0.5).mean()]
        rows.append([f"{youngest} to {oldest}", *(f"{share:.0%}" for share in shares)])
    return [
        "## Healthy people, simulated",
        f"{_HEALTHY_AN_AGE:,} for each age group, drawn from the device's norms, with an assumed "
        f"correlation of {_CORRELATION} between ln SDNN and ln RMSSD. Whoever is flagged here is a "
        "false alarm.",
        tables.Grid(
            ["Age", *(f"Band {band}" for band in BANDS), "Score over 0.5"], rows
        ).markdown(),
    ]


def _healthy_people(youngest: int, oldest: int) -> list[dict[str, float | str]]:
    norms, rng, people = default_norms(), np.random.default_rng(0), []
    for i in range(_HEALTHY_AN_AGE):
        age, sex = rng.uniform(youngest, oldest + 1), "fm"[i % 2]
        z = NormalDist().inv_cdf((i + 0.5) / _HEALTHY_AN_AGE)
        other = _CORRELATION * z + (1 - _CORRELATION**2) ** 0.5 * rng.normal()
        sdnn = norms.value_at("sdnn", z, age, sex)
        # Successive differences cannot vary by more than twice the SD.
        rmssd = min(norms.value_at("rmssd", other, age, sex), 1.9 * sdnn)
        sd1, sd2 = rmssd / 2**0.5, (2 * sdnn**2 - rmssd**2 / 2) ** 0.5
        person: dict[str, float | str] = {"sdnn": sdnn, "rmssd": rmssd, "sd1": sd1, "sd2": sd2}
        people.append({**person, "age": age, "sex": sex})
    return people
