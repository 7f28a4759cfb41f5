"""The reflex battery, tapped through against a real daemon."""

from tests.support.daemon_rig import Rig
from tests.support.patient import Responder
from tests.support.staff import AtApp


def test_the_battery_asks_one_by_one_and_repeats_what_is_abnormal(tmp_path):
    person = Responder("neuropathy")
    with Rig(tmp_path, player=person, speed=1000) as rig, AtApp(rig.data_dir, person) as staff:
        rig.client().call("start", patient="7", age=58, sex="m", protocol="reflex")
        staff.tap("begin")
        staff.sees("done once more")
        staff.tap("next", "begin", "next")
        staff.sees("eye disease or glaucoma")
        for following in ("eye operation", "heart attack", "heart valve", "Safety check 5 of 5"):
            staff.tap("safe")
            staff.sees(following)
        staff.cuff(164, 92)
        staff.sees("while the person is lying down")
        staff.cuff(150, 90)
        staff.tap("begin")
        staff.cuff(118, 76)
        assert "Standing: 118/76 mmHg" in staff.sees("32 mmHg")["text"]
        staff.tap("next", "begin", "next")
        text = staff.open_recording()["text"]
        assert "Severe autonomic" in text and "Handgrip" not in text
        staff.tap("test:valsalva")
        staff.sees("high blood pressure")
