import numpy as np

from hrvscreen.cli.board import player_for
from hrvscreen.link.players import FindingPlayer
from tests.screening.findings import hearts
from tests.screening.findings.hearts import replaced
from tests.support.held_player import FS_HZ


def test_a_pause_reaches_the_record_through_board_and_daemon(make_rig):
    rig = make_rig(player=FindingPlayer("pause", FS_HZ))
    rig.screen()
    result = rig.client().call("record", record=1)["result"]
    assert [(found["code"], found["detail"]) for found in result["findings"]] == [
        ("pause", "6.0 s")
    ]
    assert result["norms"] is result["prediction"] is None


def test_fibrillation_reaches_a_one_minute_record_through_the_boards_model(make_rig, tmp_path):
    ecg, _ = replaced("fibrillation")
    path = tmp_path / "ecg.csv"
    np.savetxt(path, ecg, "%.4f", header="ECG (mV)", comments="")
    rig = make_rig(player=player_for(path, fs_hz=hearts.FS_HZ, ad8232=True))
    result = rig.screen(protocol="rhythm")["result"]
    assert (hearts.codes(result["findings"]), result["pulse"]) == (["chaotic_rhythm"], None)
    assert (result["alarms"][-1]["code"], result["window"]["duration_s"]) == ("chaotic_rhythm", 60)
