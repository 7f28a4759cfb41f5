"""Any label's groups compared hour by hour, as a test of the hierarchy is."""

from collections.abc import Callable, Sequence

import numpy as np

from hrvscreen_export.circadian.by_hour import (
    LEFT_OUT,
    Contrast,
    Design,
    HourlyResults,
    study_by_hour,
)
from hrvscreen_export.circadian.cohort_tables import CohortTable
from hrvscreen_export.cohort.columns import header_of
from hrvscreen_export.cohort.labels import UNLABELLED, label_texts, labels_of
from hrvscreen_export.training.method import Method


def study_groups(
    cohort: CohortTable,
    label: str,
    methods: Sequence[Method],
    design: Design,
    progress: Callable[[float], None],
) -> HourlyResults:
    header = header_of(cohort.table, label)
    column = cohort.table.index(header)
    labels = labels_of(label_texts(cohort.table, column), header, (), None)
    codes = labels.encode(cohort.table, column)
    known = cohort.per_person(np.where(codes == UNLABELLED, np.nan, codes), header)
    y = np.nan_to_num(known, nan=LEFT_OUT).astype(np.int64)
    question = Contrast(header, f"By {header}", labels.classes, y, methods)
    study = study_by_hour(cohort.cube, question, design, progress)
    return HourlyResults(cohort.cube, design, [study], {}, cohort.fact(["age"]))
