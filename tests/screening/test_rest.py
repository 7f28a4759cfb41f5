import numpy as np
import pytest

from hrvscreen.ecg.simulation.reflexes import SimulatedPerson
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.hrv.catalogue import Options
from hrvscreen.hrv.norms import Norms
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.inference.shipped import DEFAULT_MODEL
from hrvscreen.screening.plan import Person, Plan, SignalSource
from hrvscreen.screening.rest import assess
from hrvscreen.screening.session import SignalMonitor, open_session

FS_HZ = 250
PERSON = Person(50, "f")


@pytest.fixture(scope="module")
def model():
    return ModelLibrary(None).load(DEFAULT_MODEL)


@pytest.fixture(scope="module")
def ecg():
    return SimulatedPerson("healthy", FS_HZ).read(920 * FS_HZ)


@pytest.fixture(scope="module")
def track(ecg):
    return track_of([Chunk(ecg[: 300 * FS_HZ])], FS_HZ)


def session_of(model, protocol="quick"):
    return open_session(Plan(protocol, PERSON), SignalSource(FS_HZ), model, None)


def codes(remarks):
    return [remark["code"] for remark in remarks]


@pytest.mark.parametrize("size", [173, 10**6])
def test_live_gives_the_result_of_the_file_for_any_chunking(ecg, track, model, size):
    session = session_of(model)
    for at in range(0, len(ecg), size):
        session.push(ecg[at : at + size])
    assert session.done
    assert session.result() == assess(track, PERSON, model=model, origin="board")
    assert session.result()["prediction"]["band"] in ("lower", "uncertain", "higher")


def test_standard_analyses_the_last_five_of_fifteen_minutes(ecg, model):
    session = session_of(model, "standard")
    assert session.status()["phase"] == "settling"
    session.push(ecg)
    assert session.result()["window"] == {"start_s": 600, "duration_s": 300}


def test_a_loose_lead_extends_the_recording_until_a_window_is_valid(ecg, model):
    session = session_of(model)
    off = np.zeros(len(ecg), bool)
    off[20 * FS_HZ : 150 * FS_HZ] = True
    session.push(ecg[: 301 * FS_HZ], off[: 301 * FS_HZ])
    status = session.status()
    assert (status["phase"], codes(status["reasons"])) == ("extending", ["too_noisy"])
    session.push(ecg[301 * FS_HZ :])
    assert session.result()["status"] == "ok"
    assert 60 < session.result()["window"]["start_s"] <= 160


def test_the_extension_has_a_limit(ecg, model):
    session = session_of(model)
    session.push(ecg, np.arange(len(ecg)) // (20 * FS_HZ) % 2 == 1)
    result = session.result()
    assert (session.done, session.elapsed_s) == (True, 900)
    assert codes(result["reasons"]) == ["too_noisy"]
    assert result["features"] is result["prediction"] is result["norms"] is None


def test_an_irregular_rhythm_ends_on_time(model):
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.45, 1.05, 450))
    session = session_of(model)
    session.push(ecg_from_beats(time_s, FS_HZ))
    assert session.elapsed_s == 300
    assert codes(session.result()["reasons"]) == ["irregular_rhythm"]


def test_a_recording_that_was_cut_off_uses_its_last_valid_window(ecg, model):
    session = session_of(model, "standard")
    session.push(ecg[: 400 * FS_HZ])
    session.gap(200 * FS_HZ)
    result = session.result()
    assert (result["status"], codes(result["notes"])) == ("ok", ["ended_early", "german_norms"])


@pytest.mark.parametrize(
    ("person", "code"),
    [
        (Person(50), "no_age_or_sex"),
        (Person(15, "m"), "under_18"),
        (Person(70, "m", pacemaker=True), "pacemaker"),
    ],
)
def test_no_band_where_the_norms_do_not_apply(track, model, person, code):
    result = assess(track, person, model=model)
    assert result["features"]["sdnn"] > 0
    assert (result["norms"], result["prediction"], codes(result["notes"])) == (None, None, [code])


def test_the_result_says_whose_norms_it_used(track):
    header = "sex,age_min,age_max,rmssd_mean,rmssd_sd,sdnn_mean,sdnn_sd\n"
    own = Norms.from_csv(header + "f,18,90,30,15,40,16\nm,18,90,30,15,40,16")
    assert codes(assess(track, PERSON)["notes"]) == ["german_norms"]
    assert codes(assess(track, PERSON, norms=own)["notes"]) == ["clinic_norms"]


def test_the_model_keeps_its_own_options(track, model):
    plain = assess(track, PERSON, model=model)
    detrended = assess(track, PERSON, model=model, options=Options(detrend=100))
    assert detrended["features"]["sdnn"] < 0.9 * plain["features"]["sdnn"]
    assert detrended["prediction"] == plain["prediction"]


def test_the_monitor_says_what_to_fix(ecg):
    monitor = SignalMonitor(SignalSource(FS_HZ))
    assert monitor.status()["signal"] == "settling"
    monitor.push(ecg[: 20 * FS_HZ])
    assert monitor.status()["heart_rate"] == pytest.approx(68, abs=5)
    assert len(monitor.take_beats()) == pytest.approx(22, abs=1)
    assert monitor.take_beats() == []
    monitor.push(ecg[:25], lead_off=True)
    assert (monitor.status()["signal"], monitor.status()["heart_rate"]) == ("lead_off", None)
