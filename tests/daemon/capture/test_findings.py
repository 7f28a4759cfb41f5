from hrvscreen.link.players import FindingPlayer
from tests.support.held_player import FS_HZ


def test_a_pause_reaches_the_record_through_board_and_daemon(make_rig):
    rig = make_rig(player=FindingPlayer("pause", FS_HZ))
    rig.screen()
    result = rig.client().call("record", record=1)["result"]
    assert [(found["code"], found["detail"]) for found in result["findings"]] == [
        ("pause", "6.0 s")
    ]
    assert result["norms"] is result["prediction"] is None
