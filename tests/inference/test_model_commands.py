import json

import pytest

from hrvscreen.cli.main import main
from hrvscreen.config import pin
from hrvscreen.config.paths import data_dir, models_dir
from hrvscreen.inference.bundle import encode_bundle
from hrvscreen.inference.library import SHIPPED_DIR, find_bundles
from tests.inference.bundles import an_input, logistic

PERSON = ("sdnn=31", "rmssd=20", "age=55", "sex=m")


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in words and not status else out + err

    return command


@pytest.fixture
def clinic(tmp_path):
    (path := tmp_path / "any name.bin").write_bytes(encode_bundle(logistic()))
    return path


def test_predict_gives_the_prediction_object(run):
    status, result = run("predict", *PERSON, "--json")
    assert (status, result["model"], result["band"]) == (0, "t2dm-gpc", "uncertain")
    assert {"score", "evidence", "advice", "checksum", "flags"} <= result.keys()
    assert run("predict", "SDNN=31", *PERSON[1:3], "sex=Male", "lf_hf=2", "--json")[1] == result
    assert run("predict", "--model", SHIPPED_DIR / "t2dm-gpc", *PERSON, "--json")[1] == result
    assert result["inputs"] == {"sdnn": 31, "rmssd": 20, "age": 55, "sex": "m"}
    said = run("predict", *PERSON)[1]
    assert "HbA1c" in said and "sdnn 31 ms, rmssd 20 ms, age 55 years, sex m" in said


def test_the_risk_models_score_is_a_share_of_people(run):
    words = ("predict", "--model", "t2dm-risk", "age=55", "sex=f", "bmi=26", "mean_hr=80")
    n, said = round(1 / run(*words, "--json")[1]["score"]), run(*words)[1]
    assert f"About 1 in {n} people like this had high blood sugar" in said and "score" not in said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (PERSON[:2], "needs age, sex"),
        (("sdn=31", *PERSON[1:]), "did you mean sdnn"),
        (("sdnn", *PERSON[1:]), "NAME=VALUE"),
        (("sdnn=31,5", *PERSON[1:]), "give a number"),
        (("sdnn=", *PERSON[1:]), "needs sdnn"),
        (("sdnn=0", "rmssd=90", *PERSON[2:]), "cannot occur together"),
        ((*PERSON, "sdnn=40"), "twice"),
        ((*PERSON[:2], "--age", "55"), "--age 55; see `hrvscreen predict --help`"),
        (("--model", "nonesuch", *PERSON), "one of t2dm-catboost, t2dm-gpc"),
    ],
)
def test_bad_usage_gets_one_line(run, words, message):
    status, said = run("predict", *words)
    assert status == 2 and message in said and said.count("\n") == 1


def test_flags_may_stand_between_the_values(run):
    mixed = run("predict", PERSON[0], "--json", PERSON[1], "--model", "t2dm-gpc", *PERSON[2:])
    assert mixed[0] == 0 and mixed == run("predict", *PERSON, "--json")


def test_female_1_is_never_read_as_male(run, tmp_path):
    inputs = [an_input("sdnn"), an_input("sex", column="female")]
    (path := tmp_path / "m").write_bytes(encode_bundle(logistic(inputs=inputs)))
    status, said = run("predict", "--model", path, "sdnn=40", "female=1")
    assert status == 2 and "it takes sdnn, sex" in said


def test_an_input_answers_to_its_columns_name(run, tmp_path):
    inputs = [an_input("sdnn", column="SDNN (ms)"), an_input("Gender (male=1)", measured=False)]
    (path := tmp_path / "m").write_bytes(encode_bundle(logistic(inputs=inputs)))
    _, result = run("predict", "--model", path, "SDNN (ms)=40", "Gender (male=1)=1", "--json")
    assert result["score"] == pytest.approx(0.5)
    assert run("models", "show", path, "--json")[1]["automatic"] is False


def test_install_list_show_predict(run, clinic):
    assert run("models", "install", clinic)[0] == 0
    clinic.unlink()
    listed = run("models", "list", "--json")[1]
    assert [each["name"] for each in listed] == [
        "t2dm-gpc",
        "t2dm-catboost",
        "t2dm-poincare",
        "clinic",
        "t2dm-risk",
    ]
    assert not any("error" in each for each in listed)
    assert "DEMONSTRATION" in run("models", "list")[1]
    assert "rmssd: 0 to 1000 ms, optional, trained on" in run("models", "show", "clinic")[1]
    assert run("predict", "--model", "clinic", "sdnn=40", "--json")[1]["score"] == 0.5


def in_use(run):
    return [each["name"] for each in run("models", "list", "--json")[1] if each["in_use"]]


def test_an_installed_model_is_used_only_when_asked(run, clinic):
    assert "--use" in run("models", "install", clinic)[1] and in_use(run) == ["t2dm-gpc"]
    assert run("models", "install", clinic, "--use")[1].endswith("It is in use.\n")
    assert in_use(run) == ["clinic"]
    marked = [line for line in run("models", "list")[1].splitlines() if "in use" in line]
    assert [line.split()[0] for line in marked] == ["clinic"]


@pytest.mark.parametrize(
    ("flags", "answer", "used"),
    [([], "Y", "clinic"), ([], "", "t2dm-gpc"), (["--no-use"], "y", "t2dm-gpc")],
)
def test_a_terminal_is_asked_whether_to_use_it(run, clinic, monkeypatch, flags, answer, used):
    for stream in ("stdin", "stdout"):
        monkeypatch.setattr(f"sys.{stream}.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: answer)
    run("models", "install", clinic, *flags)
    assert in_use(run) == [used]


def test_a_bad_bundle_leaves_the_working_one(run, clinic):
    working = run("models", "install", clinic, "--json")[1]
    clinic.write_bytes(encode_bundle(logistic(classes=["0", "1", "2"])))
    assert run("models", "install", clinic)[0] == 2
    assert run("models", "show", "clinic", "--json")[1] == working
    clinic.write_bytes(encode_bundle(logistic(title="Newer")))
    run("models", "install", clinic)
    assert run("models", "show", "clinic", "--json")[1]["title"] == "Newer"
    assert [path.name for path in models_dir(data_dir()).iterdir()] == ["clinic.hrvmodel"]


def test_a_shipped_model_cannot_be_replaced(run, clinic):
    clinic.write_bytes(encode_bundle(logistic(name="t2dm-gpc")))
    status, said = run("models", "install", clinic)
    assert status == 2 and "shipped" in said
    assert run("models", "install", SHIPPED_DIR / "t2dm-gpc")[0] == 0


def test_a_model_damaged_on_the_card_is_listed_as_such(run, clinic):
    run("models", "install", clinic)
    (models_dir(data_dir()) / "clinic.hrvmodel").write_bytes(clinic.read_bytes()[:500])
    assert "damaged" in run("models", "list", "--json")[1][-2]["error"]
    assert "UNUSABLE" in run("models", "list")[1]


def test_the_pin_guards_installing(run, clinic, monkeypatch):
    pin.change(data_dir(), "4821")
    monkeypatch.setenv("HRVSCREEN_PIN", "1111")
    assert run("models", "install", clinic)[0] == 2
    monkeypatch.setenv("HRVSCREEN_PIN", "4821")
    assert run("models", "install", clinic)[0] == 0


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (1, 2, 0)])
def test_the_data_folder_may_be_named_anywhere(run, clinic, tmp_path, order):
    parts = [("--data-dir", tmp_path / "own"), ("models",), ("install", clinic)]
    run(*(word for i in order for word in parts[i]))
    assert (tmp_path / "own/models/clinic.hrvmodel").is_file()


def test_bundles_on_a_stick_are_found_by_content(tmp_path, clinic):
    (tmp_path / "notes.hrvmodel").write_text("not one")
    (tmp_path / "sub").mkdir()
    (deep := tmp_path / "sub/bundle.json").write_bytes(clinic.read_bytes())
    assert find_bundles(tmp_path) == [clinic, deep]
