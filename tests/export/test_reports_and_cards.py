import re
import shutil
from html import unescape

import numpy as np
import pytest
from scipy import stats

from hrvscreen.care.questions import COVARIATES
from hrvscreen.hrv.catalogue import FEATURES
from hrvscreen.inference.library import SHIPPED_DIR, ModelLibrary
from hrvscreen.inference.sentences import WORDINGS
from hrvscreen_export.cohort.simulated_shashikant import simulated_table
from hrvscreen_export.recipe import make_recipe
from tests.export.studies import export, people, train, write

SHIPPED = ("t2dm-gpc", "t2dm-catboost", "t2dm-poincare", "t2dm-risk")


def test_the_report_stands_alone_and_keeps_text_as_text(tmp_path):
    nasty = "<script>alert(1)</script>"
    columns = people(effect=0.2)
    columns |= {nasty: columns["bmi"], "label": np.array(["no", "$\\x$ मधुमेह"])[columns["label"]]}
    flags = ("--report", tmp_path / "r.html", "--card", tmp_path / "card.md")
    result = train(tmp_path, columns, *flags, features=("sdnn", nasty), learner="lda,knn").json
    page = (tmp_path / "r.html").read_text()
    assert "<script" not in page and nasty in unescape(page)
    assert [src[:22] for src in re.findall(r'(?:src|href)="([^"]*)', page)] == [
        "data:image/png;base64,"
    ] * 4
    assert all(warning in unescape(page) for warning in result["warnings"])
    p = stats.mannwhitneyu(columns["sdnn"][::2], columns["sdnn"][1::2]).pvalue
    assert re.search(rf"<td>sdnn</td>.*?<td>{p:.3f}</td>", page)
    for name in ("lda", "knn", "age alone", "age + BMI alone"):
        assert f"<td>{name}</td>" in page
    assert f"| AUC | {result['auc']:.2f} (" in (tmp_path / "card.md").read_text()


def test_a_finished_bundles_report_does_not_claim_unseen_people(tmp_path):
    table, report = write(tmp_path / "t.csv", people()), tmp_path / "r.html"
    export("evaluate", table, "--label", "label", "--model", "t2dm-gpc", "--report", report)
    page = report.read_text()
    assert "never saw" not in page and "Learners compared" not in page and "<span>(0." in page


def test_the_terminal_summary_shows_baselines_and_bands(tmp_path):
    train(tmp_path, people(45, classes=3))
    flags = ("--label", "label", "--features", "all", "--learner", "lda,qda", "--repeats", 1)
    out = export("evaluate", tmp_path / "table.csv", *flags).out
    for part in ("45 people", "best, chosen in each fold", "age + BMI alone", "uncertain"):
        assert part in out


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_model_has_its_card_and_speaks_only_in_fixed_sentences(name):
    model = ModelLibrary().load(name)
    wording = WORDINGS[make_recipe(SHIPPED_DIR / name / "recipe.toml", {}).wording]
    spoken = {"title": model.title, "evidence": model.evidence, **model.describe()["advice"]}
    assert spoken == vars(wording)
    card = (SHIPPED_DIR / name / "README.md").read_text()
    assert model.checksum in card
    assert ("## Outside test" if name == "t2dm-risk" else "| 55 to 64 |") in card
    assert ("43 people in" in card) == ("43 people" in model.evidence)


@pytest.mark.parametrize("name", ["t2dm-gpc", "t2dm-poincare"])
def test_rebuilding_gives_the_shipped_model(tmp_path, request, name):
    cohorts = request.getfixturevalue("public_data") / "cohorts" if name == "t2dm-gpc" else tmp_path
    (tmp_path / name).mkdir()
    shutil.copy(SHIPPED_DIR / name / "recipe.toml", tmp_path / name)
    assert export("rebuild", tmp_path, "--cohorts", cohorts).status == 0
    # The last bits of the arrays, and so the checksum, differ between processors.
    built, shipped = (
        re.sub("Checksum.*", "", (root / name / "README.md").read_text())
        for root in (tmp_path, SHIPPED_DIR)
    )
    assert built == shipped
    person = {"sdnn": 25, "rmssd": 15, "sd1": 11, "sd2": 34, "age": 50, "sex": "f"}
    scores = [
        ModelLibrary().load(root / name).predict(person).score for root in (tmp_path, SHIPPED_DIR)
    ]
    assert scores[0] == pytest.approx(scores[1], abs=1e-6)


def test_the_simulated_cohort_matches_the_papers_table():
    table = simulated_table(0)
    for label, count, means, ratio_sd in (
        ("0", 35, [38.22, 87.63], 0.14),
        ("1", 100, [24.83, 44.97], 0.19),
    ):
        values = np.array([row[2:4] for row in table.rows if row[1] == label], float)
        assert len(values) == count and values.mean(axis=0) == pytest.approx(means, rel=0.02)
        assert (values[:, 0] / values[:, 1]).std() == pytest.approx(ratio_sd, abs=0.04)


@pytest.mark.parametrize(("name", "counts"), [("rathod-catboost", (16, 1)), ("mehta-can", (30, 4))])
def test_the_papers_recipes_name_the_devices_features(name, counts):
    recipe = make_recipe(SHIPPED_DIR / f"recipes/{name}.toml", {})
    assert (
        len(set(recipe.features) & FEATURES.keys()),
        len(set(recipe.covariates) & COVARIATES.keys()),
    ) == counts
