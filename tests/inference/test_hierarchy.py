import pytest

from hrvscreen.errors import InputError
from hrvscreen.inference.hierarchy import DayWindows
from hrvscreen.inference.hierarchy_stages import NOT_RUN, TESTS, UNFINISHED
from tests.inference.bundles import an_input, loaded, logistic

HOURS = {"diabetes": 18, "complications": 12, "can-only": 6, "further-simple": 21}
# Each stage scores expit((40 - sdnn) / 10).
LOW, HIGH = 20.0, 60.0


def stage(name, hour, hourly=True, **changes):
    inputs = [an_input(f"sdnn_w{n:02d}", measured=False, required=False) for n in (3, 12)]
    classes = list(TESTS[name].outcomes)
    model = logistic(classes=classes, positive=classes[1:], **{"inputs": inputs} if hourly else {})
    return {"stage": name, "hour": hour, "proven": True, "model": model, **changes}


def hierarchy(stages=None, simulated=False):
    stages = [stage(*each) for each in HOURS.items()] if stages is None else stages
    about = {"name": "four", "title": "Four", "evidence": "None.", "simulated": simulated}
    return loaded({"kind": "hierarchy", **about, "stages": stages})


def day(sdnn_by_hour, **flags):
    """Only the third window of an hour has the given value."""
    return DayWindows(
        [
            (12 * hour + window, {"sdnn": sdnn if window == 2 else 40.0})
            for hour, sdnn in sdnn_by_hour.items()
            for window in range(12)
        ],
        **flags,
    )


def classes(found):
    return [step["class"] for step in found["path"]]


def notes(found):
    return {note["code"]: note["detail"] for note in found["notes"]}


@pytest.mark.parametrize(
    ("sdnn", "path"),
    [
        ({18: HIGH}, ["no-diabetes"]),
        ({18: LOW, 12: HIGH}, ["diabetes", "no-complications"]),
        ({18: LOW, 12: LOW, 6: 31.0}, ["diabetes", "complications", "can-only"]),
        (
            {18: LOW, 12: LOW, 6: 32.0, 21: LOW},
            ["diabetes", "complications", "can-and-more", "others"],
        ),
    ],
    ids=["first", "second", "a score of 0.71", "a score of 0.69"],
)
def test_each_outcome_ends_the_path_or_leads_on(sdnn, path):
    found = hierarchy().run(day(sdnn), {})
    assert (classes(found), found["complete"]) == (path, True)
    assert found["conclusion"] == found["path"][-1]["outcome"]
    assert notes(found).keys() == {"research"}


def test_a_lacking_hour_stops_the_path_and_is_named():
    found = hierarchy().run(day({18: LOW, 11: LOW, 6: LOW}), {})
    assert (classes(found), found["conclusion"]) == (["diabetes"], UNFINISHED)
    assert notes(found)["hour_missing"] == "12:00-13:00"


def test_without_a_clock_nothing_is_run():
    found = hierarchy().run(DayWindows([(None, {"sdnn": LOW})] * 24), {})
    assert (found["conclusion"], "no_clock" in notes(found)) == (NOT_RUN, True)


def test_every_doubt_is_shown():
    model = hierarchy([stage("diabetes", 18, proven=False)], simulated=True)
    found = model.run(day({18: 1.0}, clock_estimated=True), {})
    doubts = {"demonstration", "unproven", "out_of_range", "no_further_test", "clock_estimated"}
    assert (notes(found).keys(), found["simulated"], found["complete"]) == (doubts, True, False)


def test_single_window_stages_run_on_a_resting_window():
    model = hierarchy([stage(name, None, hourly=False) for name in HOURS])
    assert classes(model.run_window({"sdnn": LOW}, {}))[-1] == "can-only"
    assert "not_at_rest" in notes(model.run(day({3: LOW}), {}))
    assert "no_prediction" in notes(model.run_window({"sdnn": LOW}, {"age": 12}))


def test_a_single_window_stage_warns_outside_its_hour():
    model = hierarchy([stage("diabetes", 18, hourly=False)])
    assert "other_hour" not in notes(model.run_window({"sdnn": HIGH}, {}, 18.5 * 3600))
    assert notes(model.run_window({"sdnn": HIGH}, {}, 9 * 3600))["other_hour"] == "18:00-19:00"


def test_five_minutes_cannot_stand_for_an_hour():
    # 18:10 is the very window that this stage leans on.
    found = hierarchy().run_window({"sdnn": LOW}, {}, 18 * 3600 + 600)
    assert (found["path"], "hour_missing" in notes(found)) == ([], True)


@pytest.mark.parametrize(
    "stages",
    [
        [],
        [stage("complications", 12)],
        [stage("diabetes", 24)],
        [stage("diabetes", None)],
        [stage("diabetes", 18, model=logistic())],
        [stage("diabetes", 18)] * 5,
    ],
    ids=["empty", "out of order", "no such hour", "no hour", "other classes", "too many"],
)
def test_a_malformed_hierarchy_is_refused(stages):
    with pytest.raises(InputError, match="export the model again"):
        hierarchy(stages)
