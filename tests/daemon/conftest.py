import json
import math
from contextlib import ExitStack

import pytest

from hrvscreen.daemon.worker import perform
from hrvscreen.daemon.worker_queue import WorkerQueue
from tests.support.daemon_rig import Rig
from tests.support.held_player import HeldPlayer


def _without_a_process(_lane, job):
    return json.loads(json.dumps(perform(job.order, job.tell), allow_nan=False))


@pytest.fixture
def make_rig(tmp_path, monkeypatch):
    """By default the daemon and its slow tasks run in threads, since a process takes a second to
    start. `workers=True` gives the tasks processes, and `host=None` the daemon too."""
    with ExitStack() as stack:

        def make(hold_s=math.inf, settings="", kind="healthy", workers=False, **options):
            if not workers:
                monkeypatch.setattr(WorkerQueue, "_run", _without_a_process)
            player = HeldPlayer(hold_s, kind)
            rig = Rig(tmp_path, **{"player": player, "speed": 1000, "host": {}, **options})
            rig.player = player
            rig.data_dir.mkdir(parents=True, exist_ok=True)
            (rig.data_dir / "settings.toml").write_text(settings)
            return stack.enter_context(rig)

        yield make
