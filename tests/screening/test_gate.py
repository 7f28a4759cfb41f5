import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.support import rhythms
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats
from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.ecg.track import Beats, Fault, Track
from hrvscreen.hrv.catalogue import CORRECTIONS, Options
from hrvscreen.screening.gate import is_irregular
from hrvscreen.screening.measurement import measure

FS_HZ = 250


def codes(track, **options):
    return [reason.code for reason in measure(track, Options(**options), features=False).reasons]


def rmssd(rr_ms):
    return np.sqrt(np.mean(np.diff(rr_ms) ** 2))


def marked(track, seconds, fault=Fault.LEAD_OFF):
    faults = track.faults.copy()
    faults[seconds] = fault
    return replace(track, faults=faults)


def as_if_ecg(rr_ms, **values):
    """A track with the per-beat measures of a good ECG, or those given."""
    track = Track.from_rr(rr_ms)
    values = {"template_correlation": 0.995, "p_wave_correlation": 0.95, "jitter_ms": 0.2} | values
    arrays = {name: np.full(len(track.beats), value) for name, value in values.items()}
    return replace(track, beats=replace(track.beats, **arrays))


def detected(rr_ms, **how):
    time_s = 0.5 + np.append(0, np.cumsum(rr_ms)) / 1000
    return track_of([Chunk(ecg_from_beats(time_s, FS_HZ, **how))], FS_HZ)


@pytest.mark.parametrize("rhythm", [rhythms.flat, rhythms.paced_breathing, rhythms.young])
def test_flat_and_deep_sinus_rhythms_pass_unaltered(rhythm):
    for seed in range(20):
        measured = measure(Track.from_rr(rhythm(seed)), features=False)
        assert measured.ok
        assert measured.series.rr_ms == pytest.approx(rhythm(seed), abs=1e-3)


@pytest.mark.parametrize("rhythm", [rhythms.flat, rhythms.paced_breathing, rhythms.young])
def test_they_pass_as_an_ecg_too(rhythm):
    measured = measure(detected(rhythm(3)))
    assert (measured.reasons, measured.quality.corrected_fraction) == ((), 0)
    assert measured.features["rmssd"] == pytest.approx(rmssd(rhythm(3)), rel=0.01, abs=0.2)


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_fibrillation_and_bigeminy_are_refused_whatever_the_correction(correction):
    for seed in range(16):
        random, regular = rhythms.fibrillation(seed), rhythms.bigeminy(seed)
        assert codes(Track.from_rr(random), correction=correction) == ["irregular_rhythm"]
        assert codes(Track.from_rr(regular), correction=correction) == ["too_many_ectopics"]


@pytest.mark.parametrize("every", [2, 3, 4, 6, 10, 20])
def test_frequent_ectopics_are_refused_even_when_only_a_little_early(every):
    rr_ms = rhythms.with_ectopics(rhythms.sinus(0, swing_ms=20), slice(1, -1, every), 0.83)
    assert codes(Track.from_rr(rr_ms)) == ["too_many_ectopics"]


@pytest.mark.parametrize("every", [2, 3, 8])
def test_ventricular_bigeminy_in_an_ecg(every):
    rr_ms = rhythms.with_ectopics(rhythms.sinus(0), slice(1, -1, every))
    ectopic = np.arange(len(rr_ms) + 1) % every == 2 % every
    assert codes(detected(rr_ms, ectopic=ectopic)) == ["too_many_ectopics"]


def test_a_refusal_has_advice_and_the_series_but_no_features():
    measured = measure(detected(rhythms.fibrillation(1)))
    assert "12-lead ECG" in measured.reasons[0].message
    assert measured.features is None
    assert json.dumps(asdict(measured.quality), allow_nan=False)


def test_fibrillation_is_named_when_fast_noisy_or_brief():
    random = rhythms.fibrillation(1)
    fast = Track.from_rr(np.tile(random, 2) / 2.1)
    assert codes(fast) == ["irregular_rhythm", "implausible_rate"]
    assert codes(marked(Track.from_rr(random), slice(0, 90))) == ["irregular_rhythm", "too_noisy"]
    brief = np.concatenate([rhythms.sinus(0, duration_s=220), random[:110]])
    assert "irregular_rhythm" in codes(Track.from_rr(brief))


def test_deep_uneven_sinus_arrhythmia_is_measured():
    right = 0
    for rr_ms in map(rhythms.sawtooth, range(24)):
        measured = measure(Track.from_rr(rr_ms))
        assert "irregular_rhythm" not in [reason.code for reason in measured.reasons]
        right += measured.ok and measured.features["rmssd"] > 0.95 * rmssd(rr_ms)
    assert right >= 22


def test_without_p_waves_the_same_intervals_get_no_benefit_of_the_doubt():
    series = [rhythms.sawtooth(seed) for seed in range(12)]
    assert not any(is_irregular(as_if_ecg(rr_ms)) for rr_ms in series)
    assert any(is_irregular(as_if_ecg(rr_ms, p_wave_correlation=0.1)) for rr_ms in series)


def test_slow_fibrillation_is_not_taken_for_sinus_arrhythmia():
    for seed in range(16):
        rr_ms = rhythms.fibrillation(seed)
        assert codes(Track.from_rr(rr_ms * 1100 / rr_ms.mean())) == ["irregular_rhythm"]


@pytest.mark.parametrize("beats", [25, 45])
def test_a_burst_of_fibrillation_is_refused_amid_a_lively_sinus_rhythm(beats):
    for seed in range(8):
        burst_ms = 600 * np.exp(np.random.default_rng(seed).normal(0, 0.15, beats))
        assert codes(Track.from_rr(np.insert(rhythms.young(seed), 120, burst_ms)))


def test_the_refusal_for_an_irregular_rhythm_names_no_disease():
    (reason,) = measure(Track.from_rr(rhythms.fibrillation(1))).reasons
    assert "fibrillation" not in reason.message + reason.detail


def test_a_heart_block_that_halves_the_rate_is_irregular():
    rr_ms = rhythms.sinus(0)
    rr_ms[150:] *= 2
    assert codes(Track.from_rr(rr_ms).cut(0, 300)) == ["irregular_rhythm"]


def test_a_few_bad_beats_are_corrected_to_the_clean_values():
    clean = rhythms.sinus(0)
    rr_ms = rhythms.with_ectopics(clean, slice(20, -1, 45))
    rr_ms = np.concatenate([rr_ms[:40], [rr_ms[40:42].sum()], rr_ms[42:]])
    measured = measure(Track.from_rr(rr_ms))
    assert (measured.quality.ectopic, measured.quality.missed) == (8, 1)
    assert measured.quality.corrected_fraction == pytest.approx(9 / len(clean), abs=1e-4)
    assert measured.features["rmssd"] == pytest.approx(rmssd(clean), rel=0.03)
    assert measured.features["sdnn"] == pytest.approx(clean.std(), rel=0.03)


def test_many_borderline_beats_are_refused():
    rr_ms = rhythms.with_ectopics(rhythms.sinus(0), slice(20, -1, 40))
    measured = measure(Track.from_rr(rhythms.with_ectopics(rr_ms, slice(40, -1, 80), 0.88)))
    assert "borderline" in measured.reasons[0].detail


def test_without_correction_every_interval_stays():
    rr_ms = rhythms.with_ectopics(rhythms.sinus(0), [50, 200])
    measured = measure(Track.from_rr(rr_ms), Options(correction="none"))
    assert measured.features["rmssd"] == pytest.approx(rmssd(rr_ms))
    assert (measured.quality.corrected_fraction, measured.quality.ectopic) == (0, 2)


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_junk_first_interval_is_a_gap(correction):
    clean = rhythms.sinus(0)
    measured = measure(Track.from_rr(np.append(5900, clean)), Options(correction=correction))
    assert measured.features["rmssd"] == pytest.approx(rmssd(clean))
    assert measured.quality.clean_fraction == pytest.approx(0.98, abs=0.005)


@pytest.mark.parametrize("fault", list(Fault))
def test_no_interval_touches_a_marked_second(fault):
    track = marked(Track.from_rr(rhythms.sinus(0, duration_s=400)), slice(200, 210), fault)
    measured = measure(track.cut(50.5, 350.5))
    end_s = measured.series.time_s
    assert not ((end_s >= 200) & (end_s - measured.series.rr_ms / 1000 < 210)).any()
    assert measured.series.joined.sum() == len(end_s) - 2
    assert measured.quality.faults_s == {fault.name.lower(): 10}
    assert 0.96 < measured.quality.clean_fraction < 0.967


def test_lost_signal():
    track = Track.from_rr(rhythms.sinus(0))
    assert codes(marked(track, slice(0, 55))) == []
    assert codes(marked(track, slice(0, 65))) == ["too_noisy"]
    assert codes(marked(track, slice(0, 290))) == ["no_signal"]
    assert codes(marked(track, slice(0, 50), Fault.CLIPPED).cut(0, 100)) == [
        "too_noisy",
        "too_short",
    ]


@pytest.mark.parametrize("hum_mv", [0, 1])
def test_a_flat_line_or_hum_alone_is_no_signal(hum_mv):
    samples = hum_mv * np.sin(2 * np.pi * 50 * np.arange(300 * FS_HZ) / FS_HZ)
    assert codes(track_of([Chunk(samples)], FS_HZ)) == ["no_signal"]


def test_length():
    track = Track.from_rr(rhythms.sinus(0, duration_s=400))
    assert measure(track.cut(33.3, 333.2)).quality.clean_fraction == 1
    assert codes(track.cut(0, 299.2)) == []
    assert codes(track.cut(0, 240)) == ["too_short"]
    assert codes(track.cut(500, 800)) == ["no_signal", "too_short"]


@pytest.mark.parametrize(
    ("bpm", "plausible"),
    [(15, False), (27, False), (38, True), (130, True), (150, False), (280, False)],
)
def test_rate(bpm, plausible):
    track = Track.from_rr(rhythms.sinus(0, mean_ms=60_000 / bpm, swing_ms=3, slow_ms=3, noise_ms=1))
    assert codes(track) == ([] if plausible else ["implausible_rate"])


def test_repeated_pauses_are_the_hearts_in_an_ecg_and_the_sensors_in_a_list():
    rr_ms = rhythms.sinus(0)
    rr_ms[50::80] *= 2
    assert codes(as_if_ecg(rr_ms)) == ["too_many_ectopics"]
    assert codes(Track.from_rr(rr_ms)) == []


def test_timing_noise_refuses_a_flat_series_but_not_a_lively_one():
    jittery = rhythms.flat(0) + np.diff(
        np.random.default_rng(0).normal(0, 2, len(rhythms.flat(0)) + 1)
    )
    assert codes(as_if_ecg(jittery, jitter_ms=2.0)) == ["too_noisy"]
    assert codes(as_if_ecg(rhythms.sinus(0), jitter_ms=2.0)) == []


def test_noise_that_hides_a_quickening_of_the_heart_is_refused():
    rr_ms = rhythms.sinus(0)
    assert codes(marked(as_if_ecg(rr_ms), slice(80, 110), Fault.NOISE)) == []
    rr_ms[100:130] -= 150 * np.hanning(30)
    assert codes(as_if_ecg(rr_ms)) == []
    assert codes(marked(as_if_ecg(rr_ms), slice(80, 110), Fault.NOISE)) == ["too_noisy"]


def test_the_p_wave_settles_a_slightly_early_beat():
    rr_ms = rhythms.with_ectopics(rhythms.sinus(0), [100], coupling=0.9)
    track = as_if_ecg(rr_ms)
    assert measure(track).quality.ectopic == 0
    track.beats.p_wave_correlation[101] = -0.5
    assert measure(track).quality.ectopic == 1


def test_odd_shapes_are_ectopy_in_a_clean_ecg_and_lost_time_in_a_noisy_one():
    for usual, reasons in ((0.995, ["too_many_ectopics"]), (0.97, [])):
        track = as_if_ecg(rhythms.sinus(0), template_correlation=usual)
        track.beats.template_correlation[::18] = 0.5
        assert codes(track) == reasons


@pytest.mark.parametrize("duration_s", [60, 120])
def test_irregular_rhythm_on_the_length_of_a_reflex_test(duration_s):
    def irregular(rhythm):
        return [is_irregular(Track.from_rr(rhythm(s)).cut(0, duration_s)) for s in range(28)]

    assert sum(irregular(rhythms.fibrillation)) >= 26
    assert not any(irregular(rhythms.paced_breathing) + irregular(rhythms.young))


def test_a_valsalva_response_is_not_an_irregular_rhythm():
    strain, release = np.linspace(900, 520, 26), np.linspace(1250, 900, 20)
    rest = rhythms.sinus(0, mean_ms=900, duration_s=20)
    assert not is_irregular(Track.from_rr(np.concatenate([rest, strain, release, rest])))


def test_a_whole_day_leaves_out_a_short_fibrillation():
    hours = rhythms.sinus(0, duration_s=3 * 3600)
    measured = measure(Track.from_rr(np.insert(hours, 5000, rhythms.fibrillation(2))))
    assert measured.features["rmssd"] == pytest.approx(rmssd(hours), rel=0.03)


@given(
    st.lists(st.one_of(st.floats(600, 900), st.floats(0, 9000)), max_size=120),
    st.sampled_from(CORRECTIONS),
    st.integers(0, 99),
)
def test_any_track_gets_a_verdict(rr_ms, correction, seed):
    random, track = np.random.default_rng(seed), Track.from_rr(np.array(rr_ms * 5))
    if seed % 2:
        shapes = {
            n: 1 - random.random(len(track.beats)) ** 9
            for n in ("template_correlation", "p_wave_correlation")
        }
        track = replace(track, beats=replace(Beats.at(track.beats.time_s), **shapes))
    track = marked(track, random.random(len(track.faults)) < 0.02, Fault.NOISE)
    measured = measure(track, Options(correction=correction))
    assert (measured.features is None) == bool(measured.reasons)
    assert 0 <= measured.quality.clean_fraction <= 1
    assert json.dumps([measured.features, asdict(measured.quality)], allow_nan=False)
