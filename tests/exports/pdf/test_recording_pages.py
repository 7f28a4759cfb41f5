import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.exports.pdf import fonts
from hrvscreen.exports.pdf.typeset import Style, fit
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.formats.write.document import Document
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.plan import Person
from hrvscreen.screening.reflex.single_test import assess_test
from hrvscreen.screening.rest import assess
from tests.formats.samples import battery, day, released, rest
from tests.support.pdf_reader import misplaced_words, needs_script, pages_of, picture_of

HIERARCHY = {
    "model": "example",
    "checksum": "0" * 64,
    "simulated": True,
    "complete": False,
    "path": [
        {"label": "Diabetes", "outcome": "Like people with diabetes", "score": 0.93, "hour": 18},
        {"label": "Complications", "outcome": "Like people with none", "score": 0.2, "hour": None},
    ],
    "conclusion": "The tests could not be finished",
    "notes": [{"code": "hour_missing", "message": "An hour is missing.", "detail": "21:00"}],
}


def changed(document, **values):
    return replace(document, result={**document.result, **values})


def of_signal(samples, **how):
    ecg = EcgRecording.of(samples, 250, **how)
    return Document(assess(ecg.track(), Person(55, "m")), ecg=ecg)


def single_test():
    ecg, start_s = battery().ecg, battery().tests[0]["start_s"]
    return Document(assess_test(ecg.track(), "deep-breathing", start_s, 66), ecg=ecg)


def fibrillation():
    beats_s = np.cumsum(np.random.default_rng(0).uniform(0.4, 1.1, 400))
    return of_signal(ecg_from_beats(beats_s, 250), mv_per_unit=1.0)


def text_of(folder, document):
    return " ".join(pages_of(folder, document))


def test_rest(tmp_path):
    text, result = text_of(tmp_path, rest()), rest().result
    for expected in (
        "P-0042", "Hill Clinic", "2025-03-04 10:42", "55 years, male", "Tachogram", "Spectrum",
        "Poincaré", "uncalibrated", "percentile", "Signal quality",
        f"SDNN {result['features']['sdnn']:.1f} ms",
        result["prediction"]["advice"], result["prediction"]["evidence"],
    ):  # fmt: skip
        assert expected in text
    assert not re.search("SIMULATED|REPLAYED|DEMONSTRATION|INTERRUPTED", text)


@pytest.mark.parametrize(
    ("make", "said", "unsaid"),
    [
        (lambda: rest("simulated"), ["SIMULATED SIGNAL"], []),
        (lambda: rest("replay"), ["REPLAYED"], ["SIMULATED"]),
        (lambda: rest(model="t2dm-poincare"), ["DEMONSTRATION MODEL"], []),
        (lambda: rest(seconds=20), ["No result", "too short"], ["SDNN", "band"]),
        (lambda: replace(rest(seconds=20), interrupted=True), ["INTERRUPTED"], []),
        (
            lambda: changed(rest(), prediction=None, norms=None),
            ["no screening band"],
            ["ercentile"],
        ),
        (
            lambda: changed(rest(), prediction=None, hierarchy=HIERARCHY),
            ["1. Diabetes", "Tachogram"],
            [],
        ),
        (fibrillation, ["irregular rhythm", "12-lead", "10 mm/mV", "Poincaré"], ["RMSSD"]),
        (lambda: of_signal(np.full(900, np.nan)), ["No result", "Signal lost"], []),
        (lambda: of_signal(np.zeros(0)), ["No result"], ["mm/s"]),
        (
            lambda: Document(rest(seconds=20).result, interrupted=True),
            ["No result", "Date not known"],
            [],
        ),
        (battery, ["Severe", "30:15", "beats used", "beta-blocker", "not safe", "hypotension"], []),
        (single_test, ["E:I ratio", "Abnormal", "cannot stage"], ["Toronto"]),
        (day, ["MESOR", "Acrophase", "SDANN", "Time of day"], ["estimated", "assumed"]),
        (lambda: day(None), ["(estimated)", "Acrophase (assumed)"], []),
        (
            lambda: changed(day(), hierarchy=HIERARCHY),
            ["DEMONSTRATION", "1. Diabetes", "18:00", "stopped early", "An hour is missing"],
            [],
        ),
    ],
)
def test_each_form_says_what_it_must(tmp_path, make, said, unsaid):
    text = text_of(tmp_path, make())
    assert [words for words in said if words not in text] == []
    assert [words for words in (*unsaid, "None None", "nan") if words in text] == []


@pytest.mark.parametrize("name", ["<b>A&amp;B</b> (\\", "श्रीमती लक्ष्मी", "শ্রীরামপুর কেন্দ্র"])
def test_names_stay_text(tmp_path, name):
    if not name.isascii():
        needs_script(name[0])
    assert text_of(tmp_path, replace(rest(seconds=20), patient=name, clinic=name)).count(name) == 2


@settings(max_examples=15)
@given(st.text(st.characters() | st.sampled_from("क्षि\u200d \udc80ا😀"), max_size=80))
def test_any_name_gives_a_page(tmp_path_factory, name):
    assert "No result" in text_of(
        tmp_path_factory.mktemp("pdf"), Document(rest(seconds=20).result, name, None, name, name)
    )


@pytest.mark.parametrize("conjunct", ["क्ष", "ক্ষ"])
def test_conjuncts_are_shaped(conjunct):
    needs_script(conjunct[0])
    assert Style().width(conjunct) < 0.8 * Style().width(conjunct[0] + conjunct[2])


def test_a_line_never_breaks_inside_a_syllable():
    needs_script("क")
    block = fit("क्षि" * 40, Style(10), 30, lines=9)
    assert len(block.lines) > 1 and {line.replace("क्षि", "") for line in block.lines} == {""}


def test_without_fonts_letters_are_spelt_out_not_dropped(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_face", lambda *_: None)
    assert "[U+0930]-7" in text_of(tmp_path, replace(rest(), patient="र-7"))


@pytest.mark.parametrize(
    "make",
    [
        rest,
        lambda: changed(rest(), prediction=None, hierarchy=HIERARCHY),
        battery,
        fibrillation,
        lambda: changed(day(), hierarchy=HIERARCHY),
    ],
)
def test_the_most_crowded_page_has_no_word_outside_or_over_another(tmp_path, need_tool, make):
    notes = [
        {"code": "x", "detail": "", "message": f"Note {i} " + "of some length " * 9}
        for i in range(30)
    ]
    document = replace(
        changed(make(), notes=notes, origin="simulated"),
        patient="W" * 500, clinic="Long name " * 50, record_id="9" * 200, interrupted=True,
    )  # fmt: skip
    document = replace(document, result=with_action(document.result))
    assert misplaced_words(tmp_path, document, need_tool("pdftotext")) == []


def test_the_strip_is_true_to_scale(tmp_path, need_tool):
    """Pulses of 1 mV, one a second, must measure 10 mm high and 25 mm apart on paper."""
    pulses = (np.arange(30 * 250) % 250 < 10) * 200.0
    document = released(of_signal(pulses, mv_per_unit=0.005))
    dark = picture_of(tmp_path, document, need_tool("pdftoppm"), 10)[:, 280:1940]
    baseline = next(y for y in range(500, 2500) if dark[y].mean() > 0.9)
    edges = np.flatnonzero(np.diff(dark[baseline - 50] * 1) == 1)
    assert np.diff(edges[::2]) == pytest.approx(250, abs=2) and len(edges) >= 12
    top = np.flatnonzero(dark[baseline - 140 : baseline].any(axis=1))[0]
    assert 140 - top == pytest.approx(100, abs=3)
