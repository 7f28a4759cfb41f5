"""A result as a flat table: one row at rest, one for each reflex test, one for each stretch."""

from collections.abc import Iterator
from pathlib import Path

from hrvscreen.exports.case import Case
from hrvscreen.exports.tables import write_csv
from hrvscreen.exports.visit_csv import FORMAT_VERSION, Row, case_columns, picked
from hrvscreen.formats.time_of_day import clock_text
from hrvscreen.formats.write.document import Document
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.i18n import CodedMessageJson
from hrvscreen.screening.presentation import prediction_of
from hrvscreen.screening.reflex.definitions import MEASURES, PRESSURES
from hrvscreen.screening.results import LongResult, ReflexResult, RestResult

_PRESSURE_COLUMNS = {
    f"{side}_{when}": (when, index)
    for when in PRESSURES
    for index, side in enumerate(("systolic", "diastolic"))
}


def write_result_csv(path: Path, document: Document) -> None:
    case = Case.of_record(document)
    result = case.recordings[0].result
    if result["kind"] == "rest":
        own = _rest_rows(result)
    else:
        own = _reflex_rows(result) if result["kind"] == "reflex" else _long_rows(result)
    lead, tail = _lead(document), _tail(document, case)
    rows = [{**lead, **row, **tail} for row in own]
    header = list({name: None for row in rows for name in row if name not in tail} | tail)
    # What a later version added comes last, so that no column changes its place.
    header.sort(key=lambda name: name in _PRESSURE_COLUMNS)
    write_csv(path, header, ([row.get(name) for name in header] for row in rows))


def _lead(document: Document) -> Row:
    when = document.recorded_at
    return {
        "patient": document.patient,
        "record_id": document.record_id,
        "recorded_at": when and when.isoformat(timespec="seconds"),
        "origin": document.origin,
        "status": document.status,
        "reasons": _codes(document.result["reasons"]),
        **picked(document.result["person"], "age", "sex"),
    }


def _tail(document: Document, case: Case) -> Row:
    return {
        "notes": _codes(document.result["notes"]),
        "clinic": document.clinic,
        "software": document.result["software"],
        "format_version": FORMAT_VERSION,
        **case_columns(case, document.result.get("pulse")),
    }


def _codes(remarks: list[CodedMessageJson]) -> str:
    return " ".join(remark["code"] for remark in remarks)


def _hierarchy(result: RestResult | LongResult) -> Row:
    return picked(result.get("hierarchy"), "model", "simulated", "conclusion", prefix="hierarchy_")


def _rest_rows(result: RestResult) -> Iterator[Row]:
    norms = result["norms"] or {}
    yield {
        **picked(result["window"], "start_s", "duration_s"),
        **picked(result["quality"], "clean_fraction", "corrected_fraction", "beats"),
        **picked(result["features"], *FEATURES),
        **picked(norms.get("sdnn"), "z", "percentile", prefix="sdnn_"),
        **picked(norms.get("rmssd"), "z", "percentile", prefix="rmssd_"),
        **picked(prediction_of(result), "model", "score", "band", "demonstration", "evidence"),
        **_hierarchy(result),
        **picked(result["options"], "detrend", "correction"),
    }


def _reflex_rows(result: ReflexResult) -> Iterator[Row]:
    stage = result["stage"]
    for test in result["tests"]:
        yield {
            "test": test["test"],
            "test_status": test["status"],
            "test_reasons": _codes(test["reasons"]),
            "grade": test["grade"],
            **picked(test["measures"], *MEASURES),
            **picked(stage, "stage"),
            **picked(stage, "complete", prefix="stage_"),
            **{
                name: test.get("pressures", {}).get(when, (None, None))[index]
                for name, (when, index) in _PRESSURE_COLUMNS.items()
            },
        }


def _long_rows(result: LongResult) -> Iterator[Row]:
    zero_s, estimated = result["clock"]["start_s"], result["clock"]["estimated"]

    def row(level: str, start_s: float, **more: object) -> Row:
        return {
            "level": level,
            "start_s": start_s,
            "clock": None if zero_s is None else clock_text(zero_s + start_s),
            "clock_estimated": None if zero_s is None else estimated,
            "accepted_windows": None,
            **more,
        }

    for window in result["windows"]:
        accepted = int(window["status"] == "ok")
        yield {
            **row("window", window["start_s"], accepted_windows=accepted),
            # A refused window of a usable day must not read as "ok".
            "status": window["status"],
            "reasons": _codes(window["reasons"]),
            **picked(window["features"], *FEATURES),
        }
    for hour in result["hours"]:
        yield {
            **row("hour", hour["start_s"], accepted_windows=hour["windows"]),
            "status": "ok" if hour["features"] else "refused",
            **picked(hour["features"], *FEATURES),
        }
    fit = ("mesor", "amplitude", "acrophase_h", "r_squared")
    yield {
        **row("day", 0, accepted_windows=result["quality"]["accepted"]),
        **picked(result["day"], "sdnn", "sdann", "sdnn_index"),
        **picked(result["cosinor"], *fit, prefix="cosinor_"),
        **_hierarchy(result),
    }
