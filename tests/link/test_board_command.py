import os
import subprocess
import sys

import numpy as np
import pytest

from hrvscreen.cli.board import player_for
from hrvscreen.cli.main import main
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.link.events import Samples
from hrvscreen.link.port import Link
from tests.link.rig import of_kind, poll_until


def test_the_board_streams_until_it_is_stopped_and_takes_its_link_away(tmp_path):
    port = tmp_path / "port"
    program = "from hrvscreen.cli.main import main; raise SystemExit(main())"
    command = [sys.executable, "-c", program, "board", "--speed", "50", "--link", port]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as board:
        try:
            assert board.stdout.readline() == f"{port}\n"
            link = Link(str(port))
            events = poll_until(link, lambda events: of_kind(events, Samples))
            link.close()
        finally:
            board.terminate()
    assert events[0].source.origin == "simulated"
    assert board.returncode == 0
    assert not os.path.lexists(port)


def test_an_ecg_file_plays_its_own_values_at_its_own_rate(tmp_path):
    counts = to_counts(ecg_from_beats(np.arange(0.5, 20, 0.8), 500))
    np.savetxt(tmp_path / "ecg.csv", counts, "%d", header="adc", comments="")
    player = player_for(tmp_path / "ecg.csv", fs_hz=500)
    assert (player.fs_hz, player.simulated) == (500, False)
    assert np.array_equal(player.read(500).samples, counts[:500])


def test_an_rr_file_plays_as_simulated(tmp_path):
    np.savetxt(tmp_path / "rr.txt", 800 + 30 * np.sin(np.arange(400)), "%d")
    assert player_for(tmp_path / "rr.txt").simulated


@pytest.mark.parametrize(
    "words",
    [["absent.csv"], ["--fs", "5"], ["--speed", "0"], ["--unplug-every", "9"], ["--link", "."]],
)
def test_bad_usage_is_one_line(words, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["board", *words]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
