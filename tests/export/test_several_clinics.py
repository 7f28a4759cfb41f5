"""Training on several clinics' tables at once, with each clinic held out in turn."""

import numpy as np
import pytest

from tests.export.studies import export, people, write


def clinics(folder, shift_of, count=90):
    """Three simulated clinics. `shift_of(clinic, label)` is added to each person's `sampen`."""
    paths = []
    for clinic in range(3):
        columns = people(count, effect=0, seed=clinic)
        del columns["label"]
        random = np.random.default_rng(10 + clinic)
        label = (random.random(count) < 0.2 + 0.25 * clinic).astype(int)
        sampen = random.normal(1.3, 0.1, count) + shift_of(clinic, label)
        columns |= {"diabetes": label, "sampen": sampen}
        (folder / f"clinic{clinic}").mkdir()
        paths.append(write(folder / f"clinic{clinic}/cohort.csv", columns))
    return paths


def study(*words):
    flags = "--label", "diabetes", "--features", "sampen", "--learner", "logistic", "--json"
    return export("evaluate", *words, *flags)


def test_a_planted_effect_beats_the_shipped_model_and_age(tmp_path):
    paths = clinics(tmp_path, lambda _, label: -0.2 * label)
    # A spreadsheet has saved one of them with semicolons and decimal commas.
    paths[1].write_text(paths[1].read_text().replace(",", ";").replace(".", ","))
    found = study(*paths).json
    assert (found["people"], found["design"]) == (270, "leave-one-out by clinic")
    assert found["clinics"]["beats"]["t2dm-gpc"] and found["clinics"]["beats"]["age"]
    assert len(found["clinics"]["auc"]["intervals"]) == 3


def test_telling_the_clinics_apart_is_no_skill(tmp_path):
    found = study(*clinics(tmp_path, lambda clinic, _: 0.3 * clinic)).json
    assert found["auc"] > 0.55  # pooled, the scores look better than chance
    assert not any(found["clinics"]["beats"].values())
    assert "not shown to beat" in found["clinics"]["verdict"]
    assert found["bands"]["lower_below"] < 0


@pytest.mark.parametrize(("fault", "message"), [("copy", "share the ID"), ("label", "clinic2")])
def test_a_table_that_does_not_belong_is_named(tmp_path, fault, message):
    paths = clinics(tmp_path, lambda *_: 0, 20)
    text = (
        paths[0].read_text() if fault == "copy" else paths[2].read_text().replace("diabetes", "x")
    )
    paths[2].write_text(text)
    study(*paths).refused(message)
