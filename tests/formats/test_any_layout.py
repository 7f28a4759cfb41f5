"""Whatever the layout, a file gives the heart that was written or a refusal, never another."""

import numpy as np
import pytest

from hrvscreen.errors import InputError
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import RrRecording
from hrvscreen.screening.measurement import measure
from tests.formats.layouts import (
    Chooser,
    counted_ecg_file,
    ecg_file,
    file_with_rates,
    heart,
    interval_file,
    watch_file,
)
from tests.formats.samples import save


def read_or_none(folder, written):
    try:
        recording = read_recording(save(folder, written.text), **written.options)
    except InputError as error:
        assert not written.is_sound, (written.choices, error)
        return None
    assert recording.notes[0].code == "read_as"
    return recording


def cases(counts):
    return [(layout, seed) for layout, count in counts.items() for seed in range(count)]


@pytest.mark.parametrize(
    ("layout", "seed"), cases({interval_file: 120, watch_file: 40, file_with_rates: 10})
)
def test_intervals(tmp_path, layout, seed):
    pick = Chooser(seed)
    rr_ms = heart(pick, 320)
    written = layout(pick, rr_ms)
    if (recording := read_or_none(tmp_path, written)) is None:
        return
    found = measure(recording.track()).features
    assert found or not written.is_sound, written.choices
    if found:
        true = measure(RrRecording(rr_ms).track()).features
        assert recording.duration_s == pytest.approx(rr_ms.sum() / 1000, rel=0.05), written.choices
        for name, error in (("mean_rr", 0.01), ("sdnn", 0.05), ("rmssd", 0.05)):
            assert found[name] == pytest.approx(true[name], rel=error), written.choices


@pytest.mark.parametrize(("layout", "seed"), cases({ecg_file: 30, counted_ecg_file: 24}))
def test_an_ecg(tmp_path, layout, seed):
    pick = Chooser(seed)
    rr_ms = heart(pick, 20)
    written = layout(pick, rr_ms)
    if (recording := read_or_none(tmp_path, written)) is None:
        return
    track = recording.track()
    if not written.is_sound and np.mean(track.faults > 0) > 0.5:
        return
    found = np.diff(track.beats.time_s)[-12:] * 1000
    assert found == pytest.approx(rr_ms[-12:], abs=2), written.choices
