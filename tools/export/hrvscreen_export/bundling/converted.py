"""The content of a bundle for a model that was trained elsewhere."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.formats.read.text.table import Table
from hrvscreen.inference.inputs import CATALOGUE
from hrvscreen_export.bundling.content import ModelMetadata, classifier_content
from hrvscreen_export.bundling.parity import ParityProof, SourceModel, check_parity
from hrvscreen_export.bundling.plausibility import check_plausible
from hrvscreen_export.cohort import columns as headers
from hrvscreen_export.cohort.columns import InputColumn
from hrvscreen_export.cohort.feature_columns import header_in, read_values
from hrvscreen_export.cohort.labels import chosen, control_of, is_guess
from hrvscreen_export.evaluation.bands import UNTESTED, UNTESTED_MARGINS, Bands
from hrvscreen_export.sources import ranges
from hrvscreen_export.sources.estimators import read_estimator, source_outputs
from hrvscreen_export.sources.input_mapping import InputMapping, map_inputs
from hrvscreen_export.sources.input_names import names_of, own_names, width_of
from hrvscreen_export.sources.scikit_steps import decision_threshold, flattened
from hrvscreen_export.sources.scikit_versions import REFIT
from hrvscreen_export.sources.spec import SourceModelError, Spec
from hrvscreen_export.sources.tflite import Network


def converted_content(
    model: Any,
    features: Sequence[str],
    about: ModelMetadata,
    table: Table | None,
    sex: Mapping[str, str],
    notes: list[str],
    *,
    unscaled: bool = False,
) -> tuple[dict[str, Any], ParityProof]:
    """Build and check the bundle. The training `table`, if at hand, gives each input's range."""
    own, width = _read(model), width_of(model)
    mapping = map_inputs(model, names_of(model, own, features, notes), sex, notes)
    spec = {**own, "steps": [*mapping.steps(), *own["steps"]]}
    stored = mapping.span(ranges.training_range(model, width))
    span = stored if table is None else _table_range(table, mapping)
    if np.isnan(span).any():
        notes.append("The training range is unknown, so odd inputs go unflagged; --table gives it.")
    remembered = np.where(np.isnan(stored), mapping.span(ranges.border_range(own, width)), stored)
    typical = ranges.typical_rows(np.where(np.isnan(span), remembered, span))
    last, outputs = [*flattened([model])][-1], partial(_outputs, mapping)
    blank = np.where(np.isin(range(len(mapping.columns)), mapping.two_valued), 0, np.nan)
    takes_missing = not isinstance(last, Network) and _has_output_for(outputs, blank)
    source = SourceModel(
        spec, outputs, last, ranges.filled(typical), takes_missing, mapping.two_valued
    )
    proof = check_parity(source if own["steps"] else replace(source, as_last_takes=mapping.frame))
    check_plausible(spec, mapping.columns, typical, remembered, notes, unscaled=unscaled)
    columns = [
        replace(
            column if i in mapping.two_valued else _checked_for_scale(column, typical[:, i], notes),
            optional=takes_missing and i not in mapping.two_valued,
            trained=None if np.isnan(low) else (low, high),
        )
        for i, (column, (low, high)) in enumerate(
            zip(mapping.columns, span.T.tolist(), strict=True)
        )
    ]
    classes = _classes(last, proof.outputs.shape[1])
    are_bands_ours = about.bands is UNTESTED
    about = _with_positive_classes(about, classes, spec, notes)
    if are_bands_ours and (threshold := decision_threshold(model)) is not None:
        if list(about.positive) != classes[1:]:
            threshold = (spec["link"] != "margin") - threshold
        about = replace(about, bands=about.bands.around(threshold))
        notes.append(
            f"Its threshold of {threshold:.3g} is kept within the band `uncertain`, so that nobody "
            "whom it calls a case is in `lower`. --bands sets other limits."
        )
    return classifier_content(about, type(last).__name__, columns, classes, spec, proof), proof


def _table_range(table: Table, mapping: InputMapping) -> Floats:
    """Each input's range in the table, under the model's name for it or the device's."""
    span = np.zeros((2, len(mapping.sources)))
    for i, source in enumerate(mapping.sources):
        if source is not None and source not in mapping.two_valued:
            column, own = mapping.columns[source], own_names(mapping.model)[i : i + 1]
            header = own[0] if own and own[0] in table.columns else header_in(table, column)
            # Unnamed, so that values in the wrong unit are seen and not set aside as impossible.
            values = read_values(
                table, InputColumn("sex" if column.name == "sex" else "", header), []
            )
            span[:, i] = np.fmin.reduce(values), np.fmax.reduce(values)
    return mapping.span(span)


def _read(model: Any) -> Spec:
    try:
        return read_estimator(model)
    except (AttributeError, ValueError, TypeError, KeyError) as error:
        raise SourceModelError(
            f"the {type(model).__name__} is unfitted, or from another version of its library "
            f"({error}); fit it, and save it with the versions installed here"
        ) from None


def _outputs(mapping: InputMapping, x: Floats) -> Floats:
    try:
        return source_outputs(mapping.model, mapping.rows(x))
    except Exception as error:  # Each library has failures of its own kind.
        reason = str(error).partition("\n")[0][:160]
        cure = "give --table" if isinstance(error, ValueError) else REFIT
        raise SourceModelError(f"the model fails on test rows ({reason}); {cure}") from None


def _has_output_for(outputs: Callable[[Floats], Floats], row: Floats) -> bool:
    try:
        return bool(np.isfinite(outputs(row[None])).all())
    except SourceModelError:
        return False


def _checked_for_scale(column: InputColumn, typical: Floats, notes: list[str]) -> InputColumn:
    if column.name not in CATALOGUE:
        notes.append(f"The device cannot measure {column.name}: its value must be typed.")
        return column
    # The spread of these rows is a guess, so only their middle is judged.
    middle = np.quantile(typical, [0.4, 0.5, 0.6])
    if problem := headers.scale_problem(column.name, middle):
        notes.append(f"{column.header} cannot be the device's: {problem}. Its value must be typed.")
        return headers.unmeasured(column)
    return column


def _classes(last: Any, count: int) -> list[str]:
    if type(last).__name__ == "OneClassSVM":
        return ["other", "match"]
    found = np.asarray(getattr(last, "classes_", range(count))).tolist()
    return [f"{each:.12g}" if isinstance(each, float) else str(each) for each in found]


def _with_positive_classes(
    about: ModelMetadata, classes: Sequence[str], spec: Spec, notes: list[str]
) -> ModelMetadata:
    control, is_margin = control_of(classes), spec["link"] == "margin"
    positive = chosen(about.positive, classes, "the model") or [c for c in classes if c != control]
    if len(positive) == len(classes) or (is_margin and len(positive) > 1):
        raise InputError(
            f"the score needs one positive class; give --positive from {', '.join(classes)}"
        )
    kind = "margin (not a chance)" if is_margin else "output"
    notes.append(f"The score is the model's {kind} for class {' + '.join(positive)}.")
    if not about.positive and is_guess(classes):
        notes.append(f"That {control!r} means healthy is a GUESS; name the cases with --positive.")
    bands = about.bands
    if is_margin and bands is UNTESTED:
        # Among several classes an SVM's margin counts the others beaten, from none to all.
        bands = (
            Bands(0.5, len(classes) - 1.5) if spec.get("output") == "votes" else UNTESTED_MARGINS
        )
    return replace(about, positive=positive, bands=bands)
