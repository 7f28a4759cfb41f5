import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hrvscreen.errors import InputError
from hrvscreen.inference.library import ModelLibrary
from hrvscreen_export.cohort.dataset import training_cohort
from hrvscreen_export.cohort.labels import labels_of
from hrvscreen_export.cohort.sheets import read_sheet
from hrvscreen_export.recipe import Recipe, make_recipe
from tests.export.studies import device, export, people, predict, train, write

GOOD = people()


def renamed(**names):
    return {names.get(name, name): values for name, values in GOOD.items()}


def model_in(folder):
    return ModelLibrary().load(folder / "model")


@pytest.mark.parametrize(
    ("columns", "flags", "message"),
    [
        (GOOD, ("--features", "sdn"), "no column 'sdn'; did you mean 'sdnn'"),
        (GOOD, ("--label", "outcome"), "no column 'outcome'"),
        (GOOD, ("--features", "sdnn,label"), "both the label and a feature"),
        (GOOD, ("--features", "sdnn,SDNN"), "given twice"),
        (GOOD, ("--features", "id"), "line 2 has 'P0-0' under 'id'"),
        (GOOD, ("--label", "bmi"), "40 different values"),
        (GOOD, ("--positive", "yes"), "no class 'yes'"),
        (GOOD | {"label": [1] * 40}, (), "a single class"),
        (GOOD | {"label": [None] * 40}, (), "no labels"),
        (people(8), (), "too few people"),
        (GOOD | {"id": ["A", "B"] * 20}, (), "too few people"),
        (GOOD | {"id": ["X", "x", *GOOD["id"][2:]]}, (), "ID X is repeated with another label"),
        (GOOD | {"id": [None, *GOOD["id"][1:]]}, (), "line 2 has no id"),
        (GOOD | {"definitions_version": [0] * 40}, (), "definitions version"),
        (GOOD | {"detrend": [None, 500] * 20}, (), "differ in `detrend`"),
        (GOOD, ("--map", "bmi=weight"), "does not know"),
        (GOOD, ("--features", "mean_hr", "--control-reference"), "needs sdnn or rmssd"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_in_the_table_gets_one_clear_line(tmp_path, columns, flags, message):
    train(tmp_path, columns, *flags).refused(message)
    assert not (tmp_path / "model").exists()


def test_the_table_is_never_overwritten(tmp_path):
    train(tmp_path, GOOD, "--out", tmp_path / "table.csv").refused("overwritten")
    assert len(read_sheet(tmp_path / "table.csv").rows) == 40


@pytest.mark.parametrize(
    "names",
    [("no", "Yes"), ("healthy", "diabetic"), ("Control", "CAN"), ("0.0", "1.0"), ("notCAN", "CAN")],
)
def test_the_healthy_class_is_known_by_its_name(tmp_path, names):
    train(tmp_path, GOOD | {"label": np.array(names)[GOOD["label"]]})
    assert predict(tmp_path / "model", sdnn=12, rmssd=8, mean_hr=70).json["band"] == "higher"


@pytest.mark.parametrize(
    ("texts", "classes", "guessed"),
    [
        ("DM,NGT", ("NGT", "DM"), False),
        ("T2DM,volunteer", ("volunteer", "T2DM"), False),
        ("CAN+,CAN-", ("CAN-", "CAN+"), False),
        ("DM with CAN,DM without CAN", ("DM without CAN", "DM with CAN"), False),
        ("Y,no,yes,N", ("N+no", "Y+yes"), False),
        ("2,1", ("1", "2"), True),
        ("B,A", ("A", "B"), True),
    ],
)
def test_labels_as_people_write_them(texts, classes, guessed):
    labels = labels_of(texts.split(","), "group", (), None)
    assert (labels.classes, labels.guessed) == (classes, guessed)


def test_a_guessed_control_a_disguised_label_and_a_copied_recording_are_warned_of(tmp_path):
    faults = ("is a guess", "coded alone parts every case", "P0-0 and P0-2 have the very same")
    columns = GOOD | {"label": GOOD["label"] + 1, "coded": GOOD["label"]}
    columns |= {name: GOOD[name][[0, 1, 0, *range(3, 40)]] for name in ("sdnn", "rmssd")}
    said = train(tmp_path, columns, features=("sdnn", "rmssd", "coded")).err
    assert all(fault in said for fault in faults)
    rounded = {name: GOOD[name].round(-1) for name in ("sdnn", "rmssd")}
    ran = train(tmp_path, columns | rounded, "--control", "1", features=("sdnn", "rmssd", "age"))
    assert ran.status == 0 and not any(fault in ran.err for fault in faults)


def test_covariates_and_ids_are_known_by_their_usual_headers(tmp_path):
    columns = renamed(id="Study ID", age="Age (years)", sex="Gender", bmi="BMI, kg/m2")
    ran = train(tmp_path, columns, "--covariates", "age,bmi", features=("sdnn", "Gender"))
    assert ran.json["inputs"] == ["sdnn", "sex", "age", "bmi"] and not ran.json["notes"]
    assert list(ran.json["baselines"]) == ["age", "age + BMI", "t2dm-risk"]
    table = read_sheet(write(tmp_path / "t.csv", renamed(age="Age (at diagnosis)")))
    cohort = training_cohort(table, "", Recipe(label="label", features=("Age (at diagnosis)",)))
    assert cohort.columns[0].name != "age"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sdnn": GOOD["sdnn"] / 1000}, "too small for ms"),
        ({"detrend": [500] * 40}, "the tables differ in `detrend`"),
    ],
)
def test_a_test_table_must_be_like_the_training_table(tmp_path, change, message):
    other = write(tmp_path / "other.csv", people(seed=1) | change)
    train(tmp_path, GOOD, "--test-table", other).refused(message)


def test_stages_with_blanks_train_as_classes_or_merged(tmp_path):
    columns = people(60, classes=3)
    columns["label"] = [
        *np.array(["none", "possible", "definite"])[columns["label"][:-3]],
        "",
        "NA",
        "?",
    ]
    ran = train(tmp_path, columns)
    assert ran.json["classes"] == {"none": 19, "definite": 19, "possible": 19}
    assert "3 of 60 rows have no label" in ran.err
    merged = train(tmp_path, columns, "--positive", "definite").json
    assert merged["classes"] == {"none+possible": 38, "definite": 19}


def test_a_european_spreadsheet_and_a_workbook_give_the_same_bundle(tmp_path):
    columns = {
        k: np.round(v, 4) if k in ("sdnn", "rmssd", "mean_hr", "bmi") else v
        for k, v in GOOD.items()
    }
    train(tmp_path, columns)
    plain, clean = (tmp_path / "table.csv").read_text(), model_in(tmp_path).checksum
    european = "Étude;;\n\n" + plain.replace(",", ";").replace(".", ",")
    (tmp_path / "eu.csv").write_text(european, "latin-1")
    book = openpyxl.Workbook()
    sheet = book.create_sheet("People")
    for row in (["Our study"], [], list(columns), *zip(*columns.values(), strict=True)):
        sheet.append([np.asarray(cell).item() for cell in row])
    book.save(tmp_path / "book.xlsx")
    for name in ("eu.csv", "book.xlsx"):
        assert train(tmp_path, tmp_path / name).status == 0
        assert model_in(tmp_path).checksum == clean


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04junk", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or locked Excel"),
        (b"", "t.xlsx"),
    ],
)
def test_an_unreadable_workbook_is_named(tmp_path, data, message):
    (tmp_path / "t.xlsx").write_bytes(data)
    train(tmp_path, tmp_path / "t.xlsx").refused(message)


def test_a_column_that_the_device_cannot_measure_is_typed_by_name(tmp_path):
    header = "Waves (a, yes=1)"
    ran = train(tmp_path, renamed(sdnn=header), features=(header, "rmssd"))
    assert f"cannot measure {header}" in ran.err
    assert model_in(tmp_path).missing({"sdnn": 20, "rmssd": 12}) == [header]
    assert predict(tmp_path / "model", **{header: 15, "rmssd": 10}).json["band"] == "higher"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("sdnn", GOOD["sdnn"] / 1000),
        ("pnn50", GOOD["sdnn"] / 200),
        ("glucose", GOOD["sdnn"] / 6),
        ("sex", GOOD["label"] + 1),
    ],
)
def test_values_in_another_unit_are_not_taken_for_the_devices(tmp_path, name, values):
    ran = train(tmp_path, GOOD | {name: values}, features=[name])
    assert f"cannot be the device's {name}" in ran.err
    assert model_in(tmp_path).missing({name: 1}) == [f"{name} (table)"]
    assert predict(tmp_path / "model", **{name: values[0]}).status == 0
    flags = ("--map", f"other={name}", "--five-minute-rest")
    train(tmp_path, GOOD | {"other": values}, *flags, features=["other"]).refused("convert the")


def test_mapping_hrv_takes_a_declaration_or_control_referencing(tmp_path):
    day = GOOD | {"SDNN (ms)": 3.5 * GOOD["sdnn"]}
    flags = ("--map", "SDNN (ms)=sdnn", "--features", "SDNN (ms)")
    del day["sdnn"]
    train(tmp_path, day, *flags).refused("24-hour")
    assert "above the norms" in train(tmp_path, day, *flags, "--five-minute-rest").err
    flagged = predict(tmp_path / "model", sdnn=100).json["flags"]
    assert [flag["code"] for flag in flagged] == ["not_resting_values"]

    def referenced(columns, *more):
        train(tmp_path, columns, "--control-reference", *more, features=["sdnn"])
        return predict(tmp_path / "model", sdnn=22, age=50, sex="f").json

    ours, theirs = referenced(GOOD), referenced(day, *flags)
    assert (theirs["score"], theirs["flags"]) == (pytest.approx(ours["score"]), [])


@pytest.mark.parametrize(
    ("header", "male"), [("female", 0), ("Gender (male=1)", 1), ("Sex (1=female)", 0)]
)
def test_a_coded_sex_is_read_by_its_header(tmp_path, header, male):
    columns = {"label": GOOD["label"], "id": GOOD["id"], header: GOOD["label"] ^ (1 - male)}
    train(tmp_path, columns, "--map", f"{header}=sex", features=["sex"])
    assert predict(tmp_path / "model", sex="m").json["score"] > 0.8


def test_slips_bounds_and_blank_columns(tmp_path):
    columns = GOOD | {"age": [">89", 999, *GOOD["age"][2:]], "breathing_rate": [None] * 40}
    table = read_sheet(write(tmp_path / "t.csv", columns))
    recipe = Recipe(label="label", features=("all",), covariates=("age", "glucose"))
    cohort = training_cohort(table, "t.csv", recipe)
    assert [column.name for column in cohort.columns] == ["mean_hr", "sdnn", "rmssd", "age"]
    assert cohort.sample.x[:2, 3] == pytest.approx([89, np.nan], nan_ok=True)
    assert cohort.background["age"][:2] == pytest.approx([89, np.nan], nan_ok=True)
    for note in ("lacks glucose", "'breathing_rate' is blank", "first is on line 3"):
        assert note in " ".join(cohort.notes)


def test_what_the_table_records_reaches_the_bundle(tmp_path):
    made = {"origin": ["simulated"] * 40, "detrend": [500] * 40, "correction": ["sd-rom"] * 40}
    train(tmp_path, GOOD | made)
    model = model_in(tmp_path)
    assert (model.options.detrend, model.options.correction) == (500, "sd-rom")
    assert model.demonstration and "40 simulated people" in model.evidence


def test_a_whole_days_sdnn_warns_of_the_tables_other_features(tmp_path):
    ran = train(tmp_path, GOOD | {"sdnn": 3.5 * GOOD["sdnn"]}, features=["mean_hr"])
    assert "the device's mean_hr would be misread" in ran.err


def test_a_shipped_recipe_on_other_people_does_not_claim_its_own_evidence(tmp_path):
    train(tmp_path, GOOD, "--wording", "diabetes-43-people")
    assert "from 40 people" in model_in(tmp_path).evidence


def test_a_blank_sex_is_missing_and_no_fault(tmp_path):
    train(tmp_path, GOOD | {"sex": [None, *GOOD["sex"][1:]]}, features=("sdnn", "sex"))
    flags = ("--label", "label", "--model", tmp_path / "model", "--json")
    assert export("evaluate", tmp_path / "table.csv", *flags).json["people"] == 40


def test_another_table_is_joined_by_person(tmp_path):
    extra = write(
        tmp_path / "x.csv", {"Patient ID": GOOD["id"][::-1], "hba1c": 5.5 + GOOD["label"][::-1]}
    )
    assert train(tmp_path, GOOD, "--join", extra, features=["hba1c"]).json["auc"] == 1


def test_a_recipe_equals_its_flags_and_flags_override_it(tmp_path):
    train(tmp_path, GOOD, "--grid", "C=0.1,1", "--priors", "--jitter", 20)
    wanted = model_in(tmp_path).checksum
    (recipe := tmp_path / "r.toml").write_text(
        'table = "table.csv"\nlabel = "label"\nfeatures = ["sdnn", "rmssd", "mean_hr"]\n'
        'learner = "svm"\nfolds = 3\nrepeats = 1\npriors = true\nsmote = true\njitter = 20\n'
        "[grid.logistic]\nC = [0.1, 1]\n"
    )
    flags = ("--learner", "logistic", "--no-smote", "--out", tmp_path / "model")
    assert export("train", "--recipe", recipe, *flags).status == 0
    assert model_in(tmp_path).checksum == wanted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("labl = 'x'", "did you mean label"),
        ("folds = 2.5", "whole number"),
        ("x = ", "valid TOML"),
        ("smote = 'no'", "true or false"),
        ("version = 2", "version"),
        ("grid = 3", "NAME=VALUE"),
    ],
)
def test_a_fault_in_a_recipe_is_named(tmp_path, text, message):
    (tmp_path / "r.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        make_recipe(tmp_path / "r.toml", {})


CELLS = st.sampled_from(
    ["", "0", "1", "31.5", "-4", ">89", "1e400", "1e14", "yes", "f", "x", "none", "<"]
)


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(0, 39), st.sampled_from(list(GOOD)), CELLS), max_size=6))
def test_odd_cells_give_a_cohort_or_one_line(tmp_path_factory, changes):
    columns = {name: list(np.asarray(values, object)) for name, values in GOOD.items()}
    for row, name, cell in changes:
        columns[name][row] = cell
    ran = train(
        tmp_path_factory.mktemp("odd"), columns, "--folds", 2, features=("sdnn", "age", "sex")
    )
    assert (ran.status == 0 and 0 <= ran.json["auc"] <= 1) or ran.err.count("\n") == 1


def test_ge71_trains_as_it_is(tmp_path, public_data):
    ran = export(
        "train", public_data / "cohorts/ge71_hrv.csv", "--label", "diabetic", "--features",
        "sdnn,rmssd", "--learner", "gpc-linear", "--out", tmp_path / "model", "--json",
    )  # fmt: skip
    assert ran.json["classes"] == {"0": 19, "1": 24} and 0.6 < ran.json["auc"] < 0.8
    assert "Use --control-reference" in ran.err


def test_music_trains_as_it_is(tmp_path, public_data):
    ran = export(
        "train", public_data / "cohorts/music.csv", "--label", "Diabetes (yes=1)", "--features",
        "SDNN (ms),RMSSD (ms),Age", "--learner", "logistic", "--out", tmp_path / "model", "--json",
    )  # fmt: skip
    assert 580 < ran.json["people"] < 600 and 0.58 < ran.json["auc"] < 0.7
    assert 0.58 < ran.json["baselines"]["age"]["auc"] < 0.66
    typed = ("SDNN (ms)=100", "RMSSD (ms)=25", "Age=60")
    assert device("predict", "--model", tmp_path / "model", *typed).status == 0
    assert model_in(tmp_path).missing({"sdnn": 40, "rmssd": 25, "age": 60})
