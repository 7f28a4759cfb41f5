"""A study says who was lost and what it guessed, and keeps users' text as text."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from hrvscreen_export.cohort.label_sheet import pair
from hrvscreen_export.cohort.labels import labels_of, means_type_2
from hrvscreen_export.cohort.sheets import read_sheet
from hrvscreen_export.report import markdown
from tests.export.studies import export, people, predict, train, write
from tests.export.test_features_command import features, intervals_ms

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])


def test_refused_recordings_are_counted_by_class(tmp_path):
    (folder := tmp_path / "recordings").mkdir()
    for i in range(18):
        beats = 60 if i >= 12 else 400
        np.savetxt(folder / f"P{i}.txt", intervals_ms(i, 10 if i % 2 else 30)[:beats], "%.0f")
    rows = [f"P{i},{'yes' if i % 2 or i >= 12 else 'no'}" for i in range(17)]
    features(folder, tmp_path, "\n".join(["id,label", *rows, "P99,no", "P98,"]))
    flags = ("--card", tmp_path / "card.md", "--report", tmp_path / "r.html")
    result = train(tmp_path, tmp_path / "t.csv", *flags).json
    assert result["refused"] == {"no": 1, "yes": 5, "": 1}
    assert any("45% of the cases' recordings and 14%" in each for each in result["warnings"])
    assert "| yes | 6 | 5 | 45% | too_short (5) |" in (tmp_path / "card.md").read_text()
    assert "<td>yes</td><td>6</td><td>5</td>" in (tmp_path / "r.html").read_text()


def test_evaluate_warns_when_cases_are_reassured_though_the_auc_is_high(tmp_path):
    train(tmp_path, people())
    for factor in (1, 3):
        columns = people(seed=1)
        columns |= {name: factor * columns[name] for name in ("sdnn", "rmssd")}
        flags = ("--label", "label", "--model", tmp_path / "model", "--repeats", 1, "--json")
        ran = export("evaluate", write(tmp_path / "t.csv", columns), *flags)
        assert ran.json["auc"] > 0.9 and ("Most cases" in ran.err) == (factor == 3)


@pytest.mark.parametrize(
    ("header", "texts", "guessed"),
    [("group", "C,N", True), ("group", "N,D", True), ("group", "DM,DPN", True),
     ("group", "control,normal", True), ("group", "controlled,uncontrolled", True),
     ("group", "diabetes,obese", True), ("healthy", "0,1", True), ("group", "N,Y", False),
     ("group", "0,1,2", False), ("group", "nondiabetic,diabetic", False)],
)  # fmt: skip
def test_a_healthy_class_that_is_not_plain_is_a_guess(header, texts, guessed):
    assert labels_of(texts.split(","), header, (), None).guessed == guessed


@pytest.mark.parametrize(
    ("header", "case", "wanted"),
    [("diabetes", "1+yes", True), ("Diabetes (yes=1)", "1", True), ("T2DM", "Y", True),
     ("Diabetes (type 2)", "1", True), ("Diabetes (type 1)", "1", False),
     ("Diabetes (gestational)", "1", False), ("diabetes", "T1DM", False), ("DM", "pre", False),
     ("Diabetic (retinopathy)", "1", False)],
)  # fmt: skip
def test_only_plain_diabetes_is_titled_type_2(header, case, wanted):
    assert means_type_2(header, [case]) == wanted


def test_a_title_that_was_not_given_is_announced(tmp_path):
    assert "titled 'label'; --title" in train(tmp_path, people()).err
    assert "titled" not in train(tmp_path, people(), "--title", "Ours").err


def test_a_tables_sex_codes_can_be_told(tmp_path):
    columns = people()
    columns["sex"] = np.where(np.arange(40) % 10 == 0, 1, 2 - columns["label"])
    train(tmp_path, columns, "--sex", "f=0,m=1", features=["sex"]).refused("check --sex")
    train(tmp_path, columns, "--sex", "f=2,m=1", features=["sex"])
    assert predict(tmp_path / "model", sex="m").json["score"] > 0.6


@pytest.mark.parametrize(
    ("root", "wanted", "found"),
    [("study", "b/P1.txt", []), ("study", "P1.txt", ["a"]), ("study", "D:\\old\\A\\p1.txt", ["a"]),
     ("study", "D:\\old\\b\\P1.txt", []), ("study/a", "study/a/P1.txt", ["a"]),
     ("study/a", "b/P1.txt", [])],
)  # fmt: skip
def test_a_files_folder_is_never_ignored(tmp_path, root, wanted, found):
    (tmp_path / "study/a").mkdir(parents=True)
    (tmp_path / "study/a/P1.txt").write_text("800\n")
    (sheet := tmp_path / "labels.csv").write_text(f"id,file,label\nP1,{wanted},1\n")
    (entry,) = pair(read_sheet(sheet), tmp_path / root, None, []).entries
    assert [path.parent.name for path in entry.matches] == found


@given(st.text("ab1 .)(_*`[]!<>&;#|~\\-+=\n", min_size=1, max_size=12).filter(str.strip))
def test_any_text_reads_as_itself_in_markdown(text):
    opening, inline, _ = PARSER.parse(markdown.text(text))
    assert opening.type == "paragraph_open" and {part.type for part in inline.children} == {"text"}
    assert "".join(part.content for part in inline.children) == " ".join(text.split())


def test_the_card_holds_no_markup_of_the_users(tmp_path):
    nasty = "`<img src=x> ![a](b) *c*"
    columns = people()
    columns |= {nasty: columns["bmi"], "label": np.array(["no", nasty])[columns["label"]]}
    flags = [word for flag in ("--title", "--credit", "--limits") for word in (flag, nasty)]
    train(tmp_path, columns, *flags, "--card", tmp_path / "card.md", features=("sdnn", nasty))
    page = PARSER.render((tmp_path / "card.md").read_text())
    assert "<img" not in page and "<em>" not in page and page.count("![a](b) *c*") >= 6


@pytest.mark.parametrize("leaks", [True, False])
def test_blanks_that_follow_the_label(tmp_path, leaks):
    columns = people(60, effect=0)
    blank = columns["label"] == 0 if leaks else np.arange(60) % 4 < 2
    columns["bmi"] = np.where(blank, None, columns["bmi"])
    warnings = train(tmp_path, columns, features=("sdnn", "rmssd", "bmi")).json["warnings"]
    assert any("bmi is blank for" in each for each in warnings) == leaks
