"""The content of a bundle for a model that was trained here."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hrvscreen_export.bundling.content import ModelMetadata, classifier_content
from hrvscreen_export.bundling.parity import SourceModel, check_parity
from hrvscreen_export.cohort.columns import InputColumn
from hrvscreen_export.sources.estimators import read_estimator
from hrvscreen_export.training.fitting import Fitted
from hrvscreen_export.training.sample import Sample


def trained_content(
    fitted: Fitted,
    sample: Sample,
    columns: Sequence[InputColumn],
    classes: Sequence[str],
    about: ModelMetadata,
) -> dict[str, Any]:
    """Build and check the bundle. Of the sample's `columns`, it asks for those selection kept."""
    seen = np.ma.masked_invalid(fitted.inputs(sample.x))
    spec = read_estimator(*fitted.steps, fitted.estimator)
    if fitted.priors is not None:
        spec["priors"] = fitted.priors
    typical = np.where(np.ma.getmaskarray(seen), seen.mean(axis=0).filled(0), seen.data)
    # Moved by a little, so that no real person's row is copied into the test vectors.
    typical *= np.random.default_rng(0).uniform(0.95, 1.05, typical.shape)
    takes_missing = fitted.method.missing != "drop"
    if (line := fitted.calibration) is not None:
        curve = {"curve": "log-odds", "slope": -line.slope, "offset": -line.offset}
        members = [{**spec, "curves": [curve]}]
        spec = {
            "steps": [], "family": "calibrated", "link": "shares", "classes": 2, "members": members,
        }  # fmt: skip
    proof = check_parity(
        SourceModel(spec, fitted.outputs, fitted.estimator, typical, takes_missing)
    )
    kept = [
        replace(
            columns[i],
            optional=columns[i].optional and takes_missing,
            referenced=i in fitted.method.referenced,
            trained=(float(values.min()), float(values.max())) if values.count() else None,
        )
        for i, values in zip(fitted.columns, seen.T, strict=True)
    ]
    return classifier_content(about, fitted.method.learner, kept, classes, spec, proof)
