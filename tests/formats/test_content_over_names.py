"""A reading is held against what the file shows, whatever its columns are called."""

import edfio
import numpy as np
import pytest

from hrvscreen.errors import InputError
from hrvscreen.formats.read.signal_kind import classify_signal
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording
from tests.formats.device_files import POLAR
from tests.formats.layouts import pulse_wave
from tests.formats.samples import codes, counts, intervals, lead_off_of, lines, samples_of, save

RR = intervals(400, 830)
BEATS_S = np.cumsum(RR) / 1000
SECONDS = 1.7e9 + np.ceil(BEATS_S)
ECG = counts()
INDEX = np.arange(len(ECG))
PULSE = pulse_wave(BEATS_S[:22], 250, len(ECG))
NOISE = np.random.default_rng(0).normal(0, 30, len(ECG)).round()


def read(tmp_path, text, **options):
    return read_recording(save(tmp_path, text), **options)


def edf(tmp_path, **signals):
    about = {"physical_dimension": "uV", "physical_range": (-32_768, 32_767)}
    parts = [edfio.EdfSignal(x, 250, label=name, **about) for name, x in signals.items()]
    return save(tmp_path, edfio.Edf(parts).to_bytes(), "a.edf")


def short(value):
    return value if isinstance(value, str) and len(value) < 45 else ""


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        (lines(SECONDS, RR * 1.024, header="time,rr"), {"intervals_in_ticks"}),
        (lines(RR * 1.024, header="RR (1/1024 s)"), set()),
        (lines(*np.repeat([SECONDS, RR], 2, axis=1), header="time,rr"), {"rows_repeated"}),
        (lines(BEATS_S, RR / 1000, formats=["{:.3g}", "{:.3f}"]), set()),
        (lines(BEATS_S // 60, RR, formats=["09:{:02.0f}", "{}"], header="time,rr"), set()),
        (lines(BEATS_S * 360, RR, header="peak,rr"), set()),
        (lines(380 + RR % 17, RR, header="qt_interval,rr_interval"), {"channel_chosen"}),
        (lines(60_000 // RR, RR, formats=["BPM: {}", "IBI: {}"], separator="\n"), {"text_lines"}),
        (lines(RR, header="raw") + lines(RR[9:], header="# clean"), {"list_repeated"}),
        (lines(RR, header="rr") + lines(RR / 1000, header="# in seconds"), {"list_repeated"}),
        (lines([*RR, RR.sum()], header="rr"), {"last_value_dropped"}),
    ],
    ids=short,
)
def test_intervals_are_mended_where_the_file_shows_how(tmp_path, text, notes):
    recording = read(tmp_path, text)
    np.testing.assert_allclose(recording.rr_ms, RR)
    assert codes(recording) == notes and recording.lost_ms is None


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (lines(SECONDS[::2], RR[::2], header="time,rr"), {}, "do not add up .* 50%"),
        (lines(BEATS_S, RR / 2, header="time,rr"), {}, "do not add up"),
        (lines(np.arange(400), RR, header="time,rr"), {}, "do not add up"),
        (
            lines(BEATS_S[:60][::-1], RR[:60], formats=["9:00:{:02.0f}", "{}"], header="time,rr"),
            {},
            "backwards",
        ),
        (lines(np.repeat(RR, 2), header="rr"), {}, "repeats each value"),
        (lines(np.repeat(RR, 1 + np.arange(400) % 2), header="rr"), {}, "repeats each value"),
        (lines(RR, header="Lying") + lines(RR[::-1], header="Standing"), {}, "several lists"),
        (lines(RR, header="rr") + lines(60_000 // RR, header="hr"), {}, "several lists"),
        (lines(RR, header="rr"), {"fs_hz": 500}, "leave out --fs"),
        (lines(RR / 2, header="rr_samples"), {}, "give their rate with --fs"),
        (POLAR.format(238) + lines(RR), {"fs_hz": 500}, "leave out --fs"),
        (POLAR.format(238) + lines(RR), {"channel": 1}, "leave out --fs and --channel"),
        ("Interval=\t0.004 s\n" + lines(ECG), {"fs_hz": 500}, "250 Hz, but --fs says 500"),
        (lines(PULSE, header="ecg"), {"fs_hz": 250}, "pulse wave"),
        (lines(PULSE, ECG), {"fs_hz": 250, "channel": 0}, "pulse wave"),
        (lines(np.tile(PULSE, 2) + 300), {}, "give it with --fs"),
    ],
    ids=short,
)
def test_a_reading_that_the_file_contradicts_is_refused(tmp_path, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text, **options)


@pytest.mark.parametrize(
    "rr_ms",
    [
        np.full(400, 833.0),
        833 + (np.arange(400) % 7 == 0),
        np.round((RR / 8 + 700) / 7.8125) * 7.8125,
        np.concatenate([RR[:200], np.full(200, 1000)]),
        np.insert(RR, 200, 12_600),
        np.insert(RR, 200, 70_000),
    ],
    ids=["paced", "nearly fixed", "coarse clock", "paced in part", "a pause", "a loss of signal"],
)
def test_real_repeats_and_pauses_are_kept(tmp_path, rr_ms):
    np.testing.assert_array_equal(read(tmp_path, lines(rr_ms, header="rr")).rr_ms, rr_ms)


@pytest.mark.parametrize("junk", [[1.7e9, 0, 31, 70_111], [65_535], [812_790]])
def test_corrupt_values_are_lost_beats(tmp_path, junk):
    recording = read(tmp_path, lines(np.insert(np.tile(RR, 3), 200, junk)))
    np.testing.assert_array_equal(recording.rr_ms, np.tile(RR, 3))
    assert np.flatnonzero(recording.lost_ms).tolist() == [200] and recording.lost_ms.max() < 4000
    assert "corrupt_values" in codes(recording)


@pytest.mark.parametrize(
    "rr_ms", [RR // 2.2, np.tile([300, 1100, 310, 290], 99)], ids=["fast", "uneven"]
)
def test_packets_of_an_unusual_heart(tmp_path, rr_ms):
    second = np.ceil(np.cumsum(rr_ms) / 1000)
    rows = [",".join(map(str, [70, *rr_ms[second == s]])) for s in np.unique(second)]
    np.testing.assert_array_equal(read(tmp_path, "\n".join(["hr,rr", *rows])).rr_ms, rr_ms)


def test_a_dropout_between_rough_stamps_is_a_gap(tmp_path):
    kept = np.r_[:200, 212:400]
    recording = read(tmp_path, lines(SECONDS[kept], RR[kept] * 1.024, header="time,rr"))
    np.testing.assert_allclose(recording.rr_ms, RR[kept])
    assert np.flatnonzero(recording.lost_ms).tolist() == [200]
    assert recording.lost_ms[200] == pytest.approx(RR[200:212].sum(), abs=1000)


def test_intervals_in_samples_take_the_given_rate(tmp_path):
    recording = read(tmp_path, lines(RR / 2, header="rr_samples"), fs_hz=500)
    np.testing.assert_array_equal(recording.rr_ms, RR)


@pytest.mark.parametrize("message", ["beat", "BPM: 72", "*", "♥ Beat!\nHR,72"])
def test_a_message_among_samples_takes_no_time(tmp_path, message):
    rows = np.insert(ECG.astype(int).astype(object), slice(50, None, 200), message)
    recording = read(tmp_path, "\n".join(map(str, rows)), fs_hz=250)
    np.testing.assert_array_equal(samples_of(recording), ECG)
    assert codes(recording) == {"text_lines"}


def test_text_in_place_of_samples_keeps_their_time(tmp_path):
    rows = ECG.astype(int).astype(object)
    rows[1000:1300], rows[2000] = "no contact", "ovf"
    samples = samples_of(read(tmp_path, "\n".join(map(str, rows)), fs_hz=250))
    np.testing.assert_array_equal(samples[2001:], ECG[2001:])
    assert np.isnan(samples[1000:1300]).all()


@pytest.mark.parametrize("mark", [",", "."])
def test_counts_that_cross_a_thousand_only_later(tmp_path, mark):
    signal = ECG - ECG.min() + 1010 - 30 * (INDEX > 4000)
    text = lines(INDEX * 4, signal, formats=["{}", "{:,.0f}"], separator=";", header="ms;ecg")
    np.testing.assert_allclose(samples_of(read(tmp_path, text.replace(",", mark))), signal / 1000)


@pytest.mark.parametrize(
    ("text", "options", "detail"),
    [
        (lines(RR / 1000), {}, "column 0 as RR intervals in seconds."),
        (lines(ECG), {"fs_hz": 250}, "column 0 as an ECG in unknown units, at 250 Hz from --fs."),
        (
            lines(INDEX * 4, PULSE, ECG, header="ms,ECG1,ECG2 (mV)"),
            {},
            'column 2, "ECG2 (mV)", as an ECG in mV, at 250 Hz from the stamps in column 0.',
        ),
    ],
    ids=short,
)
def test_the_notes_say_which_column_unit_and_rate(tmp_path, text, options, detail):
    assert read(tmp_path, text, **options).notes[0].detail == detail


def test_a_rate_that_is_close_to_the_files_is_not_dropped_in_silence(tmp_path):
    assert codes(read_recording(edf(tmp_path, ECG=ECG), fs_hz=256)) == {"rate_from_file"}


@pytest.mark.parametrize("name", ["D3", "V1-V2", "Lead II", "LL-RA", "V5-Ref"])
def test_a_lead_is_known_by_its_name(tmp_path, name):
    assert read_recording(edf(tmp_path, Pleth=PULSE, **{name: ECG})).channel == name


def test_a_dead_lead_is_passed_over(tmp_path):
    assert read_recording(edf(tmp_path, ECG1=0 * ECG, ECG2=NOISE, ECG3=ECG)).channel == "ECG3"


@pytest.mark.parametrize("eye", [NOISE, 0 * NOISE + 9], ids=["live", "unplugged"])
def test_an_eye_electrode_is_no_lead_off_flag(tmp_path, eye):
    assert not lead_off_of(read_recording(edf(tmp_path, LO1=eye, ECG=ECG))).any()


@pytest.mark.parametrize(
    ("samples", "content"),
    [
        (ECG, "complexes"),
        (-ECG + 40 * np.sin(INDEX * 0.4 * np.pi), "complexes"),
        (PULSE, "pulse"),
        (NOISE / 10 - PULSE, "pulse"),
        (np.tile(INDEX[:200] * np.exp(-INDEX[:200] / 30), 25), "pulse"),
        (NOISE, "neither"),
        (np.sin(INDEX * 0.4 * np.pi), "neither"),
        (np.sin(INDEX / 160), "neither"),
        (np.repeat(RR[:25], 200), "neither"),
    ],
    ids=[
        "ecg",
        "with hum",
        "pulse",
        "inverted",
        "steep",
        "noise",
        "hum",
        "breathing",
        "held value",
    ],
)
def test_what_a_signal_holds(samples, content):
    assert classify_signal(EcgRecording.of(samples, 250)) == content


@pytest.mark.parametrize(
    ("name", "start", "cause"),
    [
        ("a.txt", b"MATLAB 7.3 MAT-file", "MATLAB file; save"),
        ("a.mat", bytes(4), "MATLAB file; save"),
        ("a.ecg", b"ISHNE1.0", "ISHNE Holter file; export"),
        ("a.dat", bytes(128) + b"DICM", "DICOM file; export"),
        ("a.acq", b"\x00\x00\x2d", "BIOPAC .*; export"),
        ("a.xml", b'<?xml version="1.0"?>', "XML.*; export"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, start, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(save(tmp_path, start + bytes(500), name))


def test_a_packets_columns_in_reverse_are_refused(tmp_path):
    text = "rr2,rr1\n" + "65535,850\n840,860\n" * 200
    with pytest.raises(InputError, match="out of order"):
        read_recording(save(tmp_path, text))
