"""Each export is read back by a library that shares no code with its writer."""

import csv
import json
from dataclasses import replace

import edfio
import numpy as np
import pandas as pd
import pyedflib
import pytest
from fhir.resources.R4B.bundle import Bundle
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.care.readings import Reading
from hrvscreen.durable import writing
from hrvscreen.errors import InputError
from hrvscreen.exports.fhir.bundle import write_fhir
from hrvscreen.exports.file_names import safe_name
from hrvscreen.exports.result_csv import write_result_csv
from hrvscreen.exports.tables import write_csv
from hrvscreen.exports.visit_csv import write_visit_csv
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.write.document import Document
from hrvscreen.formats.write.edf import write_edf
from hrvscreen.formats.write.rr_text import write_rr_text
from tests.formats.samples import (
    WHEN,
    battery,
    counts,
    day,
    lead_off_of,
    paused,
    released,
    rest,
    samples_of,
    visit,
    with_pressures,
)

READINGS = [
    Reading("bp", [150, 95]), Reading("glucose", "HI", "random"), Reading("hba1c", 6.5),
    Reading("glucose", 130, "fasting"), Reading("height_cm", 160), Reading("weight_kg", 64),
    Reading("bmi", 25), Reading("pulse", 70),
]  # fmt: skip


def written(writer, folder, document, name="out"):
    writer(folder / name, document)
    return folder / name


@pytest.mark.parametrize("text", ["=1+1", "+91", "-2", "@x", "\t=1", " =1", "a;=1", "a\n=1"])
def test_csv_text_is_never_a_formula(tmp_path, text):
    write_csv(tmp_path / "a.csv", [text, "b", "c"], [[text, -1.5, float("nan")]])
    for separator in ",;\t":
        with (tmp_path / "a.csv").open(newline="") as file:
            cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
        assert {cell for cell in cells if cell.strip().startswith(tuple("=+-@"))} <= {"-1.5"}
    row = pd.read_csv(tmp_path / "a.csv").iloc[0]
    assert row.iloc[0].replace("'", "") == text and row["b"] == -1.5 and pd.isna(row["c"])


def test_csv_at_rest(tmp_path):
    document = replace(rest(), patient="रमेश, 7")
    (row,) = pd.read_csv(written(write_result_csv, tmp_path, document)).to_dict("records")
    assert (row["patient"], row["status"], row["origin"]) == ("रमेश, 7", "ok", "board")
    assert row["sdnn"] == pytest.approx(document.result["features"]["sdnn"])
    assert row["band"] == document.result["prediction"]["band"]
    (refused,) = pd.read_csv(written(write_result_csv, tmp_path, rest(seconds=20))).to_dict(
        "records"
    )
    assert list(refused) == list(row) and pd.isna(refused["sdnn"])
    assert "too_short" in refused["reasons"]


@pytest.mark.parametrize(
    ("make", "before_notes", "count"),
    [(rest, "correction", 74), (battery, "stage_complete", 25), (day, "hierarchy_conclusion", 69)],
)
def test_csv_adds_columns_only_after_the_released_ones(tmp_path, make, before_notes, count):
    names = list(pd.read_csv(written(write_result_csv, tmp_path, released(make()))))
    assert names[count - 5 : count] == [
        before_notes,
        "notes",
        "clinic",
        "software",
        "format_version",
    ]


def test_csv_of_a_record_and_of_its_visit_carry_the_same_action(tmp_path):
    whole = visit(paused(), readings=READINGS)
    record = replace(paused(), visit=whole.visit, person=whole.person)
    for writer, document in ((write_visit_csv, whole), (write_result_csv, record)):
        path = written(writer, tmp_path, document)
        (row,), action = pd.read_csv(path).to_dict("records"), whole.visit.action
        assert (row["action_level"], row["action_message"]) == ("urgent", action["message"])
        assert row["action_because"].split() == [ground["code"] for ground in action["because"]]
        assert (row["bp"], row["glucose"], row["glucose_kind"]) == ("150/95", 130, "fasting")
        assert "glucose:random=HI" in row["readings"] and "pause" in row["findings"].split()
        assert row["due"] == "2025-03-04" and "Ramesh" not in path.read_text()


def test_csv_forgets_a_reading_that_was_struck_out(tmp_path):
    person = rest().result["person"] | {"covariates": {"glucose": 900}}
    document = replace(rest(), result=rest().result | {"person": person})
    assert pd.read_csv(written(write_result_csv, tmp_path, document))["glucose"].item() == 900
    document = replace(document, visit=visit().visit)
    assert pd.read_csv(written(write_result_csv, tmp_path, document))["glucose"].isna().all()


def test_csv_of_reflex_tests(tmp_path):
    table = pd.read_csv(written(write_result_csv, tmp_path, battery())).set_index("test")
    assert table.loc["deep-breathing", "ei_ratio"] == battery().tests[0]["measures"]["ei_ratio"]
    assert table.loc["valsalva", "test_status"] == "skipped"
    assert set(table["stage"]) == {"severe"} and set(table["origin"]) == {"simulated"}


def test_csv_of_a_day(tmp_path):
    result, table = day().result, pd.read_csv(written(write_result_csv, tmp_path, day()))
    windows, hours, whole = (table[table["level"] == level] for level in ("window", "hour", "day"))
    assert (len(windows), len(hours)) == (len(result["windows"]), len(result["hours"]))
    assert windows["sdnn"].isna().tolist() == (windows["status"] == "refused").tolist()
    assert windows["sdnn"].isna().any() and hours["clock"].tolist()[:2] == ["09:00", "10:00"]
    assert whole["sdann"].item() == pytest.approx(result["day"]["sdann"])


@pytest.mark.parametrize("origin", ["board", "replay", "simulated"])
def test_rr_text(tmp_path, origin):
    path = written(write_rr_text, tmp_path, rest(origin))
    np.testing.assert_allclose(np.loadtxt(path), rest(origin).result["series"]["rr_ms"], atol=0.006)
    assert path.read_text()[0].isdigit() == (origin == "board")
    assert ("REPLAYED" in path.read_text()) == (origin == "replay")
    ours = read_recording(path)
    assert ours.simulated == (origin == "simulated")
    np.testing.assert_array_equal(ours.rr_ms, np.loadtxt(path))


def test_rr_text_comes_from_the_ecg_where_the_result_has_no_series(tmp_path):
    rr_ms = np.loadtxt(written(write_rr_text, tmp_path, battery()))
    assert rr_ms.sum() / 1000 == pytest.approx(battery().ecg.duration_s, rel=0.02)


@pytest.mark.parametrize("writer", [write_rr_text, write_edf])
def test_nothing_to_export(tmp_path, writer):
    with pytest.raises(InputError, match="holds no"):
        writer(tmp_path / "out", day())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("origin", ["board", "replay", "simulated"])
def test_edf(tmp_path, origin):
    path = written(write_edf, tmp_path, rest(origin), "a.edf")
    with pyedflib.EdfReader(str(path)) as theirs:
        assert theirs.filetype == pyedflib.FILETYPE_EDFPLUS
        assert (theirs.getPatientCode(), theirs.getSex()) == ("P-0042", "Male")
        assert (theirs.getStartdatetime(), theirs.getSampleFrequency(0)) == (WHEN, 250)
        assert theirs.getPhysicalDimension(0) == "counts"
        np.testing.assert_allclose(theirs.readSignal(0), counts(250, 300))
        said = theirs.getEquipment() + "".join(theirs.readAnnotations()[2])
    assert said.count("SIMULATED") == 2 * (origin == "simulated")
    assert said.count("REPLAYED") == 2 * (origin == "replay")
    ours = read_recording(path)
    assert (ours.simulated, ours.rails, ours.mv_per_unit) == (
        origin == "simulated",
        (0, 1023),
        None,
    )
    np.testing.assert_array_equal(samples_of(ours), counts(250, 300))


@pytest.mark.parametrize("fs_hz", [250, 976.5625])
def test_edf_keeps_gaps_lead_off_calibration_and_an_id_in_any_script(tmp_path, fs_hz):
    mv, off = (counts()[:4900] - 512) / 201, np.arange(4900) // 500 == 6
    mv[1000:1500] = np.nan
    patient = "श्रीमती लक्ष्मी देवी 12"
    document = Document(
        rest(seconds=20).result, patient, ecg=EcgRecording.of(mv, fs_hz, off, mv_per_unit=1.0)
    )
    path = written(write_edf, tmp_path, document, "a.edf")
    with pyedflib.EdfReader(str(path)) as theirs:
        np.testing.assert_allclose(theirs.readSignal(0)[:1000], mv[:1000], atol=1e-4)
    events = {note.text: note for note in edfio.read_edf(path).annotations}
    assert set(events) == {f"Patient ID: {patient}", "Signal lost", "Lead off", "Analysed"}
    assert events["Lead off"][:2] == pytest.approx((3000 / fs_hz, 500 / fs_hz), abs=1e-3)
    ours = read_recording(path)
    assert ours.fs_hz == pytest.approx(fs_hz, rel=1e-6) and ours.clock_s is None
    np.testing.assert_allclose(samples_of(ours) * ours.mv_per_unit, mv, atol=1e-4)
    np.testing.assert_array_equal(lead_off_of(ours), off)


def fhir(folder, document):
    """The validated resources by type. R4B left these resources as they are in R4."""
    text = written(write_fhir, folder, document).read_text("utf-8")
    assert not any(empty in text for empty in ("null", '""', "[]", "{}"))
    bundle, found = Bundle.model_validate_json(text), {}
    urls = [entry.fullUrl for entry in bundle.entry]
    references = [line.split('"')[3] for line in text.splitlines() if '"reference"' in line]
    assert len(set(urls)) == len(urls) and set(references) <= set(urls)
    for entry in bundle.entry:
        found.setdefault(entry.resource.get_resource_type(), []).append(entry.resource)
    by_code = {c.code: each for each in found.get("Observation", ()) for c in each.code.coding}
    return found, by_code


def test_fhir_at_rest(tmp_path):
    found, observations = fhir(tmp_path, replace(rest(), patient='রমেশ <"7">'))
    assert found["Patient"][0].identifier[0].value == 'রমেশ <"7">'
    sdnn = observations["80404-7"]
    assert float(sdnn.valueQuantity.value) == pytest.approx(rest().result["features"]["sdnn"])
    assert sdnn.effectiveDateTime.replace(tzinfo=None) == WHEN and sdnn.meta is None
    assert observations["8867-4"].valueQuantity.code == "/min"
    (report,) = found["DiagnosticReport"]
    assert report.status == "final" and len(report.result) == len(found["Observation"])
    assert rest().result["prediction"]["evidence"] in report.conclusion


@pytest.mark.parametrize("origin", ["replay", "simulated"])
def test_fhir_marks_every_resource_as_test_data(tmp_path, origin):
    found, _ = fhir(tmp_path, rest(origin))
    metas = [resource.meta for resources in found.values() for resource in resources]
    assert {(meta.security[0].code, meta.tag[0].code) for meta in metas} == {("HTEST", origin)}


def test_fhir_of_a_refusal_has_no_values(tmp_path):
    found, observations = fhir(tmp_path, Document(released(rest(seconds=20)).result))
    assert not observations and found["DiagnosticReport"][0].status == "cancelled"
    assert "too short" in found["DiagnosticReport"][0].conclusion


def test_fhir_of_reflex_tests_and_of_a_day(tmp_path):
    _, observations = fhir(tmp_path, battery())
    assert observations["can_stage"].valueCodeableConcept.coding[0].code == "severe"
    assert observations["systolic_fall"].valueQuantity.value == 25
    _, observations = fhir(tmp_path, day())
    assert "cosinor_acrophase_h" in observations and "80404-7" not in observations
    assert "cosinor_acrophase_h" not in fhir(tmp_path, day(None))[1]


def test_the_pressures_of_the_reflex_tests_are_exported(tmp_path):
    document = with_pressures([130, 80], [105, 76])
    table = pd.read_csv(written(write_result_csv, tmp_path, document)).set_index("test")
    assert table.loc["standing", ["systolic_lying", "diastolic_standing"]].tolist() == [130, 76]
    _, observations = fhir(tmp_path, document)
    for code, expected in {"85354-9": [130, 80], "bp_standing": [105, 76]}.items():
        assert [part.valueQuantity.value for part in observations[code].component] == expected


def test_fhir_keeps_the_finding_of_a_refused_recording(tmp_path):
    found, observations = fhir(tmp_path, paused())
    (report,), (request,) = found["DiagnosticReport"], found["ServiceRequest"]
    assert paused().status == "refused" and report.status == "partial"
    assert report.conclusion.startswith(paused().result["action"]["message"])
    assert (request.code.coding[0].code, request.priority) == ("urgent", "stat")
    assert observations["finding"].valueCodeableConcept.coding[0].code == "pause"
    assert float(observations["8867-4"].valueQuantity.value) == paused().result["pulse"]["mean"]


def test_fhir_carries_the_readings_of_a_visit_with_no_ecg(tmp_path):
    document = visit(readings=READINGS, unit="mmol/L", symptoms=["thirst"], pregnant=False)
    found, observations = fhir(tmp_path, document)
    quantities = {code: each.valueQuantity for code, each in observations.items()}
    quantities |= {
        c.code.coding[0].code: c.valueQuantity for c in observations["85354-9"].component
    }
    expected = {
        "8480-6": (150, "mm[Hg]"), "8462-4": (95, "mm[Hg]"), "1556-0": (130, "mg/dL"),
        "4548-4": (6.5, "%"), "8302-2": (160, "cm"), "29463-7": (64, "kg"),
        "39156-5": (25, "kg/m2"), "8867-4": (70, "/min"),
    }  # fmt: skip
    assert {code: (quantities[code].value, quantities[code].code) for code in expected} == expected
    off_scale = observations["2339-0"]
    assert (off_scale.valueString, off_scale.interpretation[0].coding[0].code) == ("HI", ">")
    assert observations["symptoms"].valueCodeableConcept.coding[0].code == "thirst"
    assert "pregnant" not in observations and "DiagnosticReport" not in found
    assert found["Patient"][0].name[0].text == "Ramesh Das"
    assert str(found["ServiceRequest"][0].occurrenceDateTime) == document.visit.due


def test_fhir_of_a_visit_has_each_recording_and_keeps_its_ids_as_it_grows(tmp_path):
    before, _ = fhir(tmp_path, visit(rest(), readings=READINGS[:1]))
    after, observations = fhir(tmp_path, visit(rest(), battery(), readings=READINGS))
    assert len(after["DiagnosticReport"]) == 2 and len(after["ServiceRequest"]) == 1
    assert after["Patient"][0].meta.security[0].code == "HTEST"
    codes = {each.id: each.code.text for each in after["Observation"]}
    assert all(codes[each.id] == each.code.text for each in before["Observation"])
    assert observations["glucose_fasting"].effectiveDateTime.replace(tzinfo=None) == WHEN


def test_fhir_gives_the_risk_until_the_sugar_is_tested(tmp_path):
    document = visit(readings=READINGS[-2:])
    (risk,) = fhir(tmp_path, document)[0]["RiskAssessment"]
    share = float(risk.prediction[0].probabilityDecimal)
    assert share == pytest.approx(document.visit.risk["score"], abs=1e-4)
    assert "RiskAssessment" not in fhir(tmp_path, visit(readings=READINGS))[0]


def test_known_diabetes_has_no_band_or_risk_in_any_format(tmp_path):
    risk = {"model": "m", "score": 0.1, "band": "higher", "evidence": "Some."}
    document = replace(rest(), visit=replace(visit(rest(), known_diabetes=True).visit, risk=risk))
    found, observations = fhir(tmp_path, document)
    assert "band" not in observations and "RiskAssessment" not in found and "sdnn" in observations
    assert "Type 2" not in found["DiagnosticReport"][0].conclusion
    table = pd.read_csv(written(write_result_csv, tmp_path, document))
    assert table[["band", "score", "risk_band", "risk_score"]].isna().all(axis=None)


def test_fhir_says_when_a_time_is_unknown(tmp_path):
    _, observations = fhir(tmp_path, replace(rest(), recorded_at=None))
    (reason,) = observations["8867-4"].effectiveDateTime__ext.extension
    assert reason.url.endswith("data-absent-reason") and reason.valueCode == "unknown"


@pytest.mark.parametrize(
    ("origin", "words"), [("board", "HP:0.5Hz LP:40Hz"), ("replay", "Not known")]
)
def test_edf_states_its_prefilter(tmp_path, origin, words):
    with pyedflib.EdfReader(str(written(write_edf, tmp_path, rest(origin)))) as file:
        assert file.getPrefilter(0).startswith(words)


def test_fhir_ids_belong_to_the_record(tmp_path):
    def name(document):
        return json.loads(written(write_fhir, tmp_path, document).read_text("utf-8"))["id"]

    assert name(rest()) == name(rest()) != name(replace(rest(), patient="another"))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(InputError, match="No space"), writing(tmp_path / "a") as file:
        file.write(b"new")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    for place in (tmp_path / "absent/a", tmp_path):
        with pytest.raises(InputError):
            write_csv(place, ["a"], [])


@given(st.text() | st.sampled_from(["../../x", "CON", "-rf", ".", "क" * 300]))
def test_a_name_is_one_harmless_part(text):
    name = safe_name(text)
    assert 0 < len(name.encode()) <= 81 and name[0] != "-" and name.upper() != "CON"
    assert not set(name) & set('/\\:*?"<>|. \0\n')


def test_a_name_keeps_its_script():
    assert safe_name("लक्ष्मी / 12") == "लक्ष्मी_12"
