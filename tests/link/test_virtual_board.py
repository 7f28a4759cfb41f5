import math
import os

import numpy as np
import pytest

from hrvscreen.ecg.stream import Chunk, track_of
from hrvscreen.errors import InputError
from hrvscreen.link.events import Connected, Cue, Gap, Samples
from hrvscreen.link.players import IntervalPlayer, PersonPlayer, RecordingPlayer
from hrvscreen.link.port import Link
from hrvscreen.link.pseudo_terminal import PseudoTerminal
from hrvscreen.link.virtual_board import VirtualBoard
from hrvscreen.screening.plan import SignalSource
from tests.link.rig import of_kind, poll_until, signal_of


def after_cue(events):
    cues = [i for i, event in enumerate(events) if isinstance(event, Cue)]
    return events[cues[0] + 1 :] if cues else []


def play(player, n_samples, **options):
    """The source, and the events from the start cue on."""
    with VirtualBoard(player, speed=math.inf, **options) as board:
        link = Link(board.path)
        source = poll_until(link, lambda events: of_kind(events, Connected))[0].source
        link.cue("start")
        events = poll_until(link, lambda events: len(signal_of(after_cue(events))) >= n_samples)
        link.close()
    return source, after_cue(events)


def test_a_recording_arrives_sample_for_sample_and_loops_with_a_gap():
    samples = np.random.default_rng(0).integers(-32768, 32768, 3000).astype(float)
    samples[700:1903] = np.nan
    lead_off = np.arange(3000) % 1000 > 990
    chunks = [Chunk(samples[:77], False), Chunk(samples[77:], lead_off[77:])]
    source, events = play(RecordingPlayer(lambda: chunks, 499.87), 6001)
    assert source == SignalSource(499.87, None, "replay")
    looped = np.concatenate([samples, [np.nan], samples])
    assert np.array_equal(signal_of(events)[:6001], looped, equal_nan=True)
    flags = [np.full(len(e.values), e.lead_off) for e in of_kind(events, Samples)]
    present = np.isfinite(samples)
    assert np.array_equal(np.concatenate(flags)[: present.sum()], lead_off[present])


@pytest.mark.parametrize(("low", "high"), [(-0.0013, 0.0021), (0, 65535), (0, 2**24)])
def test_any_range_fills_16_bits_and_keeps_its_rails(low, high):
    samples = np.linspace(low, high, 4)
    player = RecordingPlayer(lambda: [Chunk(samples)], 250, (low, high))
    played = player.read(4).samples
    assert (played[0], played[-1]) == player.rails
    assert np.allclose(played, np.linspace(-32767.5, 32767, 4), atol=1)


def test_nothing_to_play_is_refused():
    with pytest.raises(InputError, match="no samples"):
        RecordingPlayer(lambda: [Chunk(np.full(9, np.nan))], 250)


def test_intervals_are_played_as_a_simulated_ecg():
    rr_ms = np.array([800.0, 850, 920, 870])
    source, events = play(IntervalPlayer(rr_ms), 30_000)
    assert source.origin == "simulated"
    beats = track_of([Chunk(signal_of(events))], source.fs_hz).beats
    assert np.sort(np.diff(beats.time_s)[8:12]) * 1000 == pytest.approx(np.sort(rr_ms), abs=2)


def test_a_simulated_person_starts_the_same_every_time():
    _, events = play(PersonPlayer("neuropathy"), 2000)
    assert np.array_equal(signal_of(events)[:1000], PersonPlayer("neuropathy").read(1000).samples)


def counting_player():
    return RecordingPlayer(lambda: [Chunk(np.arange(30_000.0))] * 30, 1000)


def test_corruption_loses_samples_but_never_changes_or_moves_one():
    _, events = play(counting_player(), 60_000, faults_every_s={"corrupt": 3})
    got = signal_of(events)
    present = np.isfinite(got)
    assert 0.8 < present.mean() < 1
    assert np.array_equal(got[present], (np.arange(len(got)) % 30_000)[present])


@pytest.mark.parametrize("fault", ["reset", "unplug"])
def test_the_stream_carries_on_after(fault, tmp_path):
    with VirtualBoard(counting_player(), speed=20, link=tmp_path / "port", outage_s=0.1) as board:
        link = Link(board.path)
        poll_until(link, lambda events: of_kind(events, Samples))
        board.inject(fault)
        events = poll_until(link, lambda e: of_kind(e, Gap) and isinstance(e[-1], Samples))
        link.close()
    assert [gap.exact for gap in of_kind(events, Gap)] == [False]
    assert not os.path.lexists(tmp_path / "port")


def test_a_sped_up_board_does_not_run_ahead_while_it_is_being_found(tmp_path, monkeypatch):
    monkeypatch.setattr("hrvscreen.link.virtual_board._BEING_FOUND_S", math.inf)
    player = counting_player()
    with VirtualBoard(player, speed=math.inf, link=tmp_path / "port", outage_s=0.1) as board:
        link = Link(board.path)
        events = poll_until(link, lambda events: of_kind(events, Samples))
        board.inject("unplug")
        events += poll_until(link, lambda e: of_kind(e, Gap) and isinstance(e[-1], Samples))
        link.close()
    [gap] = of_kind(events, Gap)
    before, after = (events[events.index(gap) + side].values for side in (-1, 1))
    assert (int(after[0]) - int(before[-1])) % 30_000 <= gap.n_samples + 2000


def test_the_link_replaces_a_dead_link_but_never_a_file(tmp_path):
    (tmp_path / "dead").symlink_to(tmp_path / "gone")
    PseudoTerminal(tmp_path / "dead").close()
    (tmp_path / "file").write_text("a recording")
    with pytest.raises(InputError, match="in use"):
        PseudoTerminal(tmp_path / "file")
    assert (tmp_path / "file").read_text() == "a recording"


def test_a_second_board_does_not_take_a_live_link(tmp_path):
    link = tmp_path / "port"
    first = PseudoTerminal(link)
    with pytest.raises(InputError, match="in use"):
        PseudoTerminal(link)
    os.utime(link, (0, 0), follow_symlinks=False)  # older than its terminal, so left behind
    PseudoTerminal(link).close()
    first.close()
