import gzip
import json

import numpy as np
import pytest

from hrvscreen.ecg.track import Fault
from hrvscreen.errors import InputError
from hrvscreen.formats.reading import is_recording, read_recording
from hrvscreen.formats.recording import EcgRecording
from hrvscreen.screening.evidence import unmarked_intervals
from tests.formats.device_files import POLAR, opensignals
from tests.formats.samples import codes, counts, intervals, lead_off_of, lines, samples_of, save

RR = intervals()
ECG = counts()
TIME_S = np.arange(len(ECG)) / 250
INDEX = np.arange(len(ECG))

SAVINGS = {
    "plain": str.encode,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page title": lambda text: f"Müller, été\n\n{text}".encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: text.replace("\n", "\n\n").encode(),
    "comments": lambda text: f"# visit 2\n{text}# end\n".encode(),
    "footer": lambda text: f"{text}End of export\n".encode(),
    "no last line feed": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "power cut zeros": lambda text: text.encode() + bytes(300),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "spaces": lambda text: text.replace(",", "   ").replace(".", ",").encode(),
    "trailing separator": lambda text: text.replace("\n", ",\n").encode(),
    "quoted": lambda text: ('"' + text.replace(",", '","').replace("\n", '"\n"')[:-1]).encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(
    "text",
    [
        lines(RR),
        lines(RR / 1000, formats=["{:.3f}"]),
        lines(RR, header="RR (ms)"),
        lines(np.cumsum(RR) / 1000, RR),
        lines(np.arange(len(RR)), RR, 60_000 / RR, header="beat,ibi,hr"),
    ],
    ids=["ms", "s", "headed", "timed", "numbered"],
)
def test_intervals_however_saved(tmp_path, text, saving):
    recording = read_recording(save(tmp_path, SAVINGS[saving](text)))
    np.testing.assert_allclose(recording.rr_ms, RR)
    assert recording.lost_ms is None


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(
    ("text", "fs_hz"),
    [
        (lines(ECG / 8), 250),
        (lines(TIME_S, ECG / 8), None),
        (lines(INDEX * 4, 0 * ECG, ECG / 8, header="millis,lead_off,ecg"), None),
    ],
    ids=["bare", "stamped", "headed"],
)
def test_an_ecg_however_saved(tmp_path, text, fs_hz, saving):
    recording = read_recording(save(tmp_path, SAVINGS[saving](text)), fs_hz=fs_hz)
    assert recording.fs_hz == 250
    np.testing.assert_array_equal(samples_of(recording), ECG / 8)


@pytest.mark.parametrize(
    "text",
    [
        lines(RR, formats=["{:,.0f}"]),
        lines(RR, formats=["{:,.0f}"]).replace(",", "."),
        lines(RR / 1000, formats=["{:.18e}"]),
        ", ".join(map(str, RR)),
        json.dumps(RR.tolist()),
        " ".join(f"{value:.0f}" for value in RR),
        lines(RR).translate(str.maketrans("0123456789", "०१२३४५६७८९")),
        lines(0.5 + np.cumsum([0, *RR]) / 1000),
        lines(RR, header="Holter ECG export"),
        lines([225.8, *RR / 1000]),
        lines([12, *RR]),
        lines(RR) + "95",
        lines(RR, formats=["{:.0f}ms"]),
        lines(RR * 1000, header="rr_us"),
        lines(np.cumsum([40, *RR]), header="R peak (ms)"),
    ],
    ids=[
        "1,024",
        "1.024",
        "exponent",
        "one line",
        "list",
        "spaced",
        "Hindi",
        "beats",
        "titled",
        "junk first",
        "opened mid-line",
        "cut mid-line",
        "with unit",
        "µs",
        "beats in ms",
    ],
)
def test_other_spellings_of_intervals(tmp_path, text):
    np.testing.assert_allclose(read_recording(save(tmp_path, text)).rr_ms, RR)


@pytest.mark.parametrize(
    "text",
    [
        "Sample rate: 250 Hz\n" + lines(ECG),
        "Name,Somebody\nSample Rate,250 hertz\n\nLead,Lead I\nUnit,µV\n\n" + lines(ECG),
        lines(TIME_S, ECG, formats=["13:39:{:06.3f}", "{:.0f}"], separator=" -> "),
        lines(TIME_S, ECG, formats=["2025-03-04T13:39:{:06.3f}Z", "{:.0f}"], header="when,value"),
        lines(TIME_S, ECG, formats=["'0:{:06.3f}'", "{:.0f}"], header="'Elapsed','II'\n's','mV'"),
        lines(INDEX * 4, ECG, formats=["millis:{}", "ecg:{:.0f}"]),
        lines(1.7e9 + TIME_S, ECG, formats=["{:.6f}", "{:.0f}"]),
        lines(INDEX, INDEX * 4000, ECG),
        lines(TIME_S, ECG, formats=["04.03.2025 13:39:{:06.3f}", "{:.0f}"]),
        lines(INDEX * 4, ECG, formats=['"{:,}"', "{:.0f}"], header="ms,ecg"),
        "12,\n" + lines(INDEX * 4, ECG),
        "time,ecg\nn/a,512\n" + lines(TIME_S, ECG),
        lines(TIME_S / 60, ECG, header="min,CH1"),
        lines(ECG, INDEX * 4),
        lines(INDEX * 4, ECG, formats=["b'{}", "{:.0f}\\r\\n'"]),
        "Study 4\n2025,3\n\n" + lines(INDEX * 4, ECG, header="ms,ecg"),
    ],
    ids=[
        "stated", "watch", "monitor", "iso", "units row", "plotter", "epoch", "count and µs",
        "dotted date", "grouped", "opened mid-line", "damaged first row", "minutes", "time last",
        "pyserial", "numbers in a title",
    ],
)  # fmt: skip
def test_the_rate_comes_from_the_content(tmp_path, text):
    recording = read_recording(save(tmp_path, text, "ecg_500hz.csv"))
    assert recording.fs_hz == 250
    np.testing.assert_array_equal(samples_of(recording), ECG)


@pytest.mark.parametrize(
    "text",
    [
        lines(ECG),
        lines(counts(100, 20) + 500),
        lines(counts(1000, 20) + 500),
        lines(ECG / 400),
        lines(INDEX, ECG),
        lines(INDEX, ECG, header="sample,adc"),
        lines(INDEX, ECG, header="time,value"),
        lines(np.round(512 + 20 * np.sin(INDEX * 1.5))),
        lines(0 * ECG + 1023),
        lines(ECG - 512),
        lines(counts(1000, 20)[:1500] + 500),
    ],
    ids=[
        "counts",
        "100 Hz",
        "1000 Hz",
        "volts",
        "numbered",
        "headed",
        "time",
        "hum",
        "rail",
        "signed",
        "one beat",
    ],
)
def test_samples_without_a_rate_are_never_intervals(tmp_path, text):
    path = save(tmp_path, text, "rr_250hz.txt")
    with pytest.raises(InputError, match="--fs"):
        read_recording(path)
    assert isinstance(read_recording(path, fs_hz=250), EcgRecording)


@pytest.mark.parametrize("kind", ["flat", "deep breathing", "ectopics", "fibrillation", "fast"])
def test_unusual_hearts_are_still_intervals(tmp_path, kind):
    random, beat = np.random.default_rng(2), np.arange(2500)
    rr_ms = {
        "flat": 640 + random.normal(0, 1, 2500),
        "deep breathing": 900 + 220 * np.sin(beat * 0.57),
        "ectopics": intervals(2500) * np.select([beat % 60 == 0, beat % 60 == 1], [0.6, 1.4], 1),
        "fibrillation": random.uniform(380, 1100, 2500),
        "fast": intervals(2500, 400),
    }[kind].round()
    np.testing.assert_array_equal(read_recording(save(tmp_path, lines(rr_ms))).rr_ms, rr_ms)


def test_a_heading_settles_a_doubt(tmp_path):
    exercise = intervals(4000, 420)
    with pytest.raises(InputError, match="put a line `rr` above"):
        read_recording(save(tmp_path, lines(exercise)))
    assert len(read_recording(save(tmp_path, lines(exercise, header="rr"))).rr_ms) == 4000


def test_the_ecg_column_and_lead_off_are_found(tmp_path):
    off = (INDEX > 1000) & (INDEX < 1500)
    breath = np.round(100 * np.sin(INDEX / 150))
    text = lines(INDEX, breath, ECG, ECG - 512, off * 1, header="sample,belt,adc,filtered,lead_off")
    path = save(tmp_path, text)
    recording = read_recording(path, fs_hz=250)
    assert recording.channel == "adc" and "channel_chosen" in codes(recording)
    np.testing.assert_array_equal(lead_off_of(recording), off)
    assert recording.track().faults[5] & Fault.LEAD_OFF
    for wanted in ("Filtered", "3", 3):
        chosen = read_recording(path, fs_hz=250, channel=wanted)
        np.testing.assert_array_equal(samples_of(chosen), ECG - 512)
    for wanted, cause in (("0", "not a signal"), ("V9", "no channel 'V9'.*2 adc")):
        with pytest.raises(InputError, match=cause):
            read_recording(path, fs_hz=250, channel=wanted)


def test_broken_serial_lines_are_mended_or_marked(tmp_path):
    rows = [f"{value:.0f}" for value in ECG]
    rows[1000], rows[2000], rows[3000], rows[3500] = "471455", "5512", "12", "5\x7f1"
    rows[4000:4300] = ["!"] * 300
    recording = read_recording(save(tmp_path, "\n".join(rows)), fs_hz=250)
    for at in (1000, 2000, 3000, 3500):
        assert samples_of(recording)[at] == (ECG[at - 1] + ECG[at + 1]) / 2
    assert np.flatnonzero(lead_off_of(recording)).tolist() == list(range(4000, 4300))
    assert "line 3501" in recording.notes[1].detail and "merged_lines" in codes(recording)


@pytest.mark.parametrize("missing", ["NaN", "NA", "#N/A", '""'])
def test_a_missing_sample_keeps_its_place_without_stamps(tmp_path, missing):
    rows, expected = np.array([f"{value:.0f}" for value in ECG], object), ECG.copy()
    rows[:1600] = rows[3000:3100] = rows[4000] = missing
    expected[:1600] = expected[3000:3100] = np.nan
    expected[4000] = (ECG[3999] + ECG[4001]) / 2
    recording = read_recording(save(tmp_path, "\n".join(["ecg", *rows])), fs_hz=250)
    np.testing.assert_array_equal(samples_of(recording), expected)
    assert [note.detail for note in recording.notes[1:]] == [
        "Gaps: 1. Holes short enough to interpolate: 1."
    ]


def test_intervals_with_a_rate_are_not_a_moment_of_ecg(tmp_path):
    with pytest.raises(InputError, match="leave out --fs"):
        read_recording(save(tmp_path, lines(RR)), fs_hz=500)


def test_a_list_that_could_be_one_beat_of_ecg_says_so(tmp_path):
    assert codes(read_recording(save(tmp_path, lines(counts(500)[300:700])))) == {
        "read_as_intervals"
    }
    assert not codes(read_recording(save(tmp_path, lines(RR))))


@pytest.mark.parametrize("stamped", [False, True])
def test_missing_intervals_are_a_gap(tmp_path, stamped):
    if stamped:
        kept = np.r_[:200, 230:400]
        text = lines(np.cumsum(RR)[kept] / 1000, RR[kept], header="time,rr")
    else:
        kept = np.r_[:200, 201:400]
        text = lines(RR[:200]) + "NaN\n" + lines(RR[201:])
    recording = read_recording(save(tmp_path, text))
    np.testing.assert_array_equal(recording.rr_ms, RR[kept])
    track = recording.track()
    assert track.duration_s == pytest.approx(RR.sum() / 1000, abs=0.1)
    assert np.flatnonzero(~unmarked_intervals(track)).tolist() == [200]


def test_polar(tmp_path):
    recording = read_recording(save(tmp_path, POLAR.format(238) + lines(RR), "a.hrm"))
    np.testing.assert_array_equal(recording.rr_ms, RR)
    assert recording.clock_s == 8 * 3600 + 50 * 60 + 31
    with pytest.raises(InputError, match="averaged heart rates"):
        read_recording(save(tmp_path, POLAR.format(5) + lines(RR / 10), "a.hrm"))


def test_opensignals_with_lost_frames(tmp_path):
    recording = read_recording(save(tmp_path, opensignals(np.r_[:1006, 1016 : len(ECG)])))
    assert (recording.fs_hz, recording.rails, recording.channel) == (250, (0, 1023), "A2")
    assert recording.clock_s == pytest.approx(7 * 3600 + 227.29)
    expected = np.where((INDEX >= 1006) & (INDEX < 1016), np.nan, ECG)
    np.testing.assert_array_equal(samples_of(recording), expected)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time,ecg\n", "no numbers"),
        (lines(TIME_S, header="time"), "only rises"),
        (lines(TIME_S[::-1], ECG), "runs backwards"),
        (lines(60_000 / RR), "not RR intervals"),
        (lines(60_000 / RR, header="rr"), "no RR interval"),
        (lines(INDEX * 250, ECG, header="ms,ecg"), "4 samples a second cannot hold an ECG"),
        (lines(INDEX * 100, ECG, header="t,ecg"), "at 10 Hz it cannot hold one"),
        (lines(INDEX * 50, ECG, header="t,ecg"), "no unit gives"),
        (lines(INDEX / 20_000, ECG, header="seconds,ecg"), "20000 Hz is over the limit"),
        (lines(np.sin(INDEX), np.cos(INDEX)), "--channel"),
        (lines(RR) + "oops\n" * 200, "lines cannot be read, first line 401"),
        (b"PK\x03\x04" + bytes(99), "spreadsheet"),
        (np.random.default_rng(0).bytes(5000), "not text"),
        (gzip.compress(lines(RR).encode())[:-30], "gzip file is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"^file.txt: .*{cause}"):
        read_recording(save(tmp_path, content))


@pytest.mark.parametrize(("zone", "clock_s"), [("", 49_140), ("+05:30", 49_140), ("Z", None)])
def test_only_local_time_gives_the_clock(tmp_path, zone, clock_s):
    text = lines(TIME_S, ECG, formats=["2025-03-04T13:39:{:06.3f}" + zone, "{:.0f}"])
    assert read_recording(save(tmp_path, text)).clock_s == clock_s


def test_a_given_rate_must_agree_with_the_stamps(tmp_path):
    path = save(tmp_path, lines(TIME_S, ECG))
    assert read_recording(path, fs_hz=252).fs_hz == 250
    with pytest.raises(InputError, match="250 Hz, but --fs says 500"):
        read_recording(path, fs_hz=500)


def test_what_is_not_a_file(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_recording(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_recording(tmp_path)


def test_a_folder_scan_takes_each_recording_once(tmp_path):
    names = ["a.hea", "a.dat", "a.atr", "b.dat", "c.TXT.gz", "._c.txt", "d.edf", "e.pdf"]
    found = [name for name in names if is_recording(save(tmp_path, "1", name))]
    assert found == ["a.hea", "b.dat", "c.TXT.gz", "d.edf"]


def test_a_long_file_reports_progress_and_joins_its_blocks(tmp_path):
    signal, seen = np.tile(ECG, 60), []
    text = "\r\n".join(signal.astype(int).astype(str))
    recording = read_recording(save(tmp_path, text), fs_hz=250, progress=seen.append)
    np.testing.assert_array_equal(samples_of(recording), signal)
    assert seen == sorted(seen) and seen[-1] == 1
