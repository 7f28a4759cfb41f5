"""Builds the content of a classifier's bundle."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from hrvscreen import __version__
from hrvscreen.hrv.catalogue import DEFINITIONS_VERSION, Options
from hrvscreen.inference.bundle_section import MAX_TEXT, UNPRINTABLE
from hrvscreen.inference.estimates import Estimate
from hrvscreen.inference.inputs import CATALOGUE
from hrvscreen.inference.model import BANDS
from hrvscreen.inference.sentences import RISK_WORDING, SHARE, WORDINGS
from hrvscreen_export.bundling.parity import ParityProof
from hrvscreen_export.cohort.columns import InputColumn
from hrvscreen_export.evaluation.bands import UNTESTED, Bands
from hrvscreen_export.sources.spec import Spec, packed_spec


@dataclass(frozen=True)
class ModelMetadata:
    """What a bundle says of its model."""

    name: str
    title: str = ""
    evidence: str = "Research model, not clinically validated."
    demonstration: bool = False
    wording: str = "general"
    bands: Bands = UNTESTED
    figures: Mapping[str, Estimate] = field(default_factory=dict)
    cautions: Sequence[str] = ()
    options: Options = field(default_factory=Options)
    positive: Sequence[str] = ()
    """The classes whose outputs add up to the score; by default all but the first."""
    base_rate: float | None = None
    """For a calibrated model, the share of cases among the people that it learned from."""


def classifier_content(
    about: ModelMetadata,
    learner: str,
    columns: Sequence[InputColumn],
    classes: Sequence[str],
    spec: Spec,
    proof: ParityProof,
) -> dict[str, Any]:
    wording = WORDINGS[about.wording]
    vectors = {"inputs": proof.inputs, "outputs": proof.outputs, "tolerance": proof.tolerance}
    optional = {
        "base_rate": about.base_rate,
        "share": SHARE if about.wording == RISK_WORDING else None,
    }
    return {
        "kind": "classifier",
        "name": about.name,
        "title": _line(about.title or wording.title or about.name),
        "evidence": _line(wording.evidence or about.evidence),
        "demonstration": about.demonstration,
        **{key: value for key, value in optional.items() if value is not None},
        "cautions": list(about.cautions),
        "advice": {band: getattr(wording, band) for band in BANDS},
        "bands": asdict(about.bands),
        "figures": [
            {"name": name, **{key: round(value, 4) for key, value in asdict(found).items()}}
            for name, found in about.figures.items()
            if not any(map(math.isnan, asdict(found).values()))
        ],
        "learner": learner,
        "software": __version__,
        "definitions": {"version": DEFINITIONS_VERSION, **asdict(about.options)},
        "inputs": [_input(column) for column in columns],
        "classes": [_line(name) for name in classes],
        "positive": [_line(name) for name in about.positive or classes[1:]],
        "estimator": packed_spec(spec),
        "parity": {"rows": proof.rows, "tolerance": proof.tolerance},
        "test_vectors": packed_spec(vectors),
    }


def _input(column: InputColumn) -> dict[str, Any]:
    return {
        "name": _line(column.name),
        "column": _line(column.header),
        "measured": column.name in CATALOGUE,
        "required": not column.optional,
        "referenced": column.referenced,
        "trained": column.trained and dict(zip(("low", "high"), column.trained, strict=True)),
    }


def _line(text: str) -> str:
    letters = (" " if unicodedata.category(each) in UNPRINTABLE else each for each in text)
    return "".join(letters)[:MAX_TEXT]
