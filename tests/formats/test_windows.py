from math import inf, nan

import numpy as np
import pytest

from hrvscreen.errors import InputError
from hrvscreen.formats.reading import read_recording
from hrvscreen.formats.recording import EcgRecording, RrRecording
from hrvscreen.screening.measurement import measure
from tests.formats.samples import counts, intervals, save

RECORDINGS = {"ecg": EcgRecording.of(counts(), 250), "intervals": RrRecording(intervals(20))}


@pytest.mark.parametrize("kind", RECORDINGS)
@pytest.mark.parametrize("span", [(600, 300), (10, 10), (nan, 10), (0, nan), (inf, inf)])
def test_a_window_must_end_after_its_start(kind, span):
    with pytest.raises(InputError, match="holds no time; give its start, then a later end"):
        RECORDINGS[kind].window(*span)


@pytest.mark.parametrize("kind", RECORDINGS)
def test_an_endless_window_is_the_whole_recording(kind):
    recording = RECORDINGS[kind]
    found = recording.window(-inf, inf).beats.time_s
    np.testing.assert_array_equal(found, recording.track().beats.time_s)


def test_many_short_breaks_cost_only_the_time_that_is_missing(tmp_path):
    rr_ms = np.round(850 + 25 * np.sin(1.3 * np.arange(400)))
    kept = np.arange(400) % 8 != 5
    rows = zip(np.cumsum(rr_ms)[kept] / 1000, rr_ms[kept], strict=True)
    path = save(tmp_path, "time,rr\n" + "".join(f"{s:.3f},{rr:.0f}\n" for s, rr in rows))
    found = measure(read_recording(path).window(20, 320))
    assert found.quality.clean_fraction == pytest.approx(7 / 8, abs=0.01)
    assert found.features["rmssd"] == pytest.approx(np.diff(rr_ms).std(), rel=0.02)
