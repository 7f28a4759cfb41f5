"""A clock that a test moves."""

from dataclasses import replace
from datetime import datetime

from hrvscreen.config.clock import ClockReading


class Calendar:
    """Stands in for the computer's clocks. It starts on the day of `samples.header`."""

    def __init__(self):
        self.now = ClockReading(datetime(2026, 3, 2, 10).timestamp(), 60, "boot")

    @property
    def date(self):
        return f"{datetime.fromtimestamp(self.now.wall_s):%Y-%m-%d}"

    def wait(self, days=0, hours=0):
        passed_s = (days * 24 + hours) * 3600
        self.now = ClockReading(
            self.now.wall_s + passed_s, self.now.uptime_s + passed_s, self.now.boot
        )

    def restart(self):
        """As a Pi with no clock chip does: the date goes on from where it stopped."""
        self.now = replace(self.now, uptime_s=60, boot=f"{self.now.boot}+")

    def set(self, text):
        """Staff set the clock, rightly or wrongly. A minute has passed."""
        wall_s = datetime.fromisoformat(text).timestamp()
        self.now = replace(self.now, wall_s=wall_s, uptime_s=self.now.uptime_s + 60)
