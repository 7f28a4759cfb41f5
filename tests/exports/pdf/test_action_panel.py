"""The action and the findings, on the report of one recording."""

import re
from dataclasses import replace

import numpy as np
import pytest

from hrvscreen.arrays import true_runs
from hrvscreen.care.readings import Reading
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.write.document import Document
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.plan import Person
from hrvscreen.screening.rest import assess
from tests.formats.samples import battery, day, paused, released, rest, visit
from tests.support.pdf_reader import pages_of, picture_of


def in_visit(document, **how):
    return replace(document, visit=visit(document, **how).visit)


def finding(code, start_s, duration_s):
    words = {"code": code, "message": f"Seen {code}.", "detail": f"from {start_s}"}
    return words | {"start_s": start_s, "duration_s": duration_s, "rate_bpm": None}


@pytest.mark.parametrize("make", [rest, battery, day])
def test_every_kind_leads_with_its_action(tmp_path, make):
    result = with_action(dict(make().result))
    action, first = result["action"], pages_of(tmp_path, replace(make(), result=result))[0]
    assert first.index(action["title"]) < first.index(action["step"]) < first.index("Pulse")
    assert all(ground["message"] in first for ground in action["because"])


def test_a_recording_with_no_finding_takes_one_page(tmp_path):
    assert len(pages_of(tmp_path, in_visit(rest("simulated"), readings=[Reading("bmi", 27)]))) == 1


def test_the_visit_outranks_what_the_result_stored(tmp_path):
    stored = replace(rest(), result=with_action(dict(rest().result)))
    document = in_visit(stored, readings=[Reading("glucose", 35, "random")], known_diabetes=True)
    text = " ".join(pages_of(tmp_path, replace(document, glucose_unit="mmol/L")))
    assert "Emergency: get help now" in text and stored.result["action"]["title"] not in text
    assert "Blood sugar, random: 1.9 mmol/L" in text and "Has diabetes" in text
    assert not re.search("(-risk|Uncertain) band|Score|Type 2|1 in ", text)


def test_the_referral_has_every_step_and_says_what_a_finding_may_be(tmp_path):
    readings = [Reading("glucose", 56, "random"), Reading("bp", [164, 96]), Reading("pulse", 45)]
    document = visit(readings=readings, beta_blocker=True)
    referral, patients = pages_of(tmp_path, document)
    assert re.search("1. If they are fully awake.*2. Refer for a 12.*3. Refer for tr", referral)
    assert "possible heart block" in referral and "heart block" not in patients
    assert patients.index("eat, and test") < patients.index("Go to a doctor")


def test_a_released_record_claims_no_action(tmp_path):
    (text,) = pages_of(tmp_path, released(rest()))
    assert "No action was worked out" in text and "SDNN" in text and "Nothing found" not in text


def test_only_an_emergency_is_a_black_band_in_a_copy(tmp_path, need_tool):
    def black_mm(pressure):
        document = visit(readings=[Reading("bp", pressure), Reading("glucose", 90, "random")])
        dark = picture_of(tmp_path, document, need_tool("pdftoppm"), 2)[:, 30:390]
        return document.visit.action["title"], (dark.mean(axis=1) > 0.6).sum() / 2

    found = dict(map(black_mm, ([70, 40], [240, 145], [165, 100], [145, 90], [120, 80])))
    assert len(found) == 5 and found.pop("Emergency: get help now") > 15
    assert max(found.values()) < 6


def test_each_finding_has_its_strip_and_every_kind_comes_early(tmp_path):
    findings = [finding("pause", 10 * i, 4) for i in range(1, 9)] + [finding("fixed_rate", 0, 99)]
    pages = pages_of(tmp_path, replace(paused(), result=paused().result | {"findings": findings}))
    assert len(pages) > 2 and "Seen fixed_rate" in pages[0]
    assert all("Emergency: get help now" in page for page in pages)
    for found in findings:
        assert re.search(f"{found['detail']} at [^·]+ · 25 mm/s", " ".join(pages))


@pytest.mark.parametrize("ecg", [None, EcgRecording.of(np.zeros(2500), 250)])
def test_no_other_stretch_stands_in_for_a_lost_one(tmp_path, ecg):
    first = pages_of(tmp_path, replace(paused(), ecg=ecg))[0]
    assert re.search(r"12\.6 s at \d+ s No ECG is held", first)


@pytest.mark.parametrize(("pause_s", "speed"), [(4, 25), (12.6, 25), (31, 25), (100, 6.25)])
def test_a_pause_is_seen_whole_between_its_two_beats(tmp_path, need_tool, pause_s, speed):
    """A flat line with a tall pulse at each end: on paper they must lie a pause apart."""
    mv = np.zeros(250 * 200)
    for at in (250 * 50, round(250 * (50 + pause_s))):
        mv[at : at + 2] = 1.5
    result = released(rest(seconds=20)).result | {"findings": [finding("pause", 50, pause_s)]}
    document = Document(result, ecg=EcgRecording.of(mv, 250, mv_per_unit=1.0))
    assert f"{speed} mm/s" in pages_of(tmp_path, document)[0]
    dark = picture_of(tmp_path, document, need_tool("pdftoppm"), 5)[:, 125:975]
    # The baselines are the thin lines right across the page, under the action's box.
    starts, stops = true_runs(dark.mean(axis=1) > 0.95)
    rows = starts[(stops - starts < 3) & (starts > 270)]
    trace = np.concatenate([dark[y - 25 : y - 15].all(axis=0) for y in rows])
    first, second = np.flatnonzero(np.diff(trace * 1) == 1)[:2] / 5
    assert second - first == pytest.approx(pause_s * speed, abs=1)


def test_a_real_asystole_is_on_the_first_page(tmp_path, public_data):
    ecg = read_recording(public_data / "svdb/850")
    result = with_action(assess(ecg.window(1400, 1700), Person(60, "f")))
    first = pages_of(tmp_path, Document(result, ecg=ecg))[0]
    assert "Emergency: get help now" in first and re.search(
        r"12\.6 s at 26 min 25 s · 25 mm/s", first
    )
