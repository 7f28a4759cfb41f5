import numpy as np

from hrvscreen.care.findings import FindingCode
from hrvscreen.daemon.capture.alarm_strip import AlarmStrip
from hrvscreen.link.events import Samples
from hrvscreen.screening.plan import SignalSource


def kept_seconds(alarms):
    strip = AlarmStrip(SignalSource(100))
    for second in range(300):
        strip.add(Samples(np.full(100, second, np.int16), False), alarms.get(second))
    return [int(signal.values[0]) for signal in strip.signal]


def test_the_minute_kept_ends_ten_seconds_into_the_gravest_alarm():
    assert kept_seconds({}) == []
    lost = dict.fromkeys(range(100, 200), FindingCode.BEATS_LOST)
    assert kept_seconds(lost) == list(range(50, 110))
    chaos = dict.fromkeys(range(130, 160), FindingCode.CHAOTIC_RHYTHM)
    assert kept_seconds(lost | chaos) == list(range(80, 140))
