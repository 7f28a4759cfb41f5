import itertools
import os
import shutil

# Before numpy loads: the suite runs in parallel, and threaded maths would fight it for cores.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(_name, "1")

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

from benchmarks.support.public_data import DATA  # noqa: E402
from hrvscreen.config import clock  # noqa: E402
from hrvscreen.store.database import Store  # noqa: E402
from tests.support.calendar import Calendar  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
_numbers = itertools.count()


@pytest.fixture(scope="session")
def public_data():
    if not DATA.is_dir():
        pytest.skip("the public recordings (../shared/data) are absent")
    return DATA


@pytest.fixture(scope="session")
def need_tool():
    """Gives a system tool's path. A missing tool skips the test, except in CI."""

    def find(name):
        if path := shutil.which(name):
            return path
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        return stop(f"{name} is not installed; `make test` installs it")

    return find


@pytest.fixture(autouse=True)
def _own_data_dir(tmp_path_factory, monkeypatch):
    """No test may touch the records of the person who runs it."""
    # A numbered folder costs a search of all the earlier ones.
    folder = tmp_path_factory.mktemp(f"data-{next(_numbers)}", numbered=False)
    monkeypatch.setenv("HRVSCREEN_DATA_DIR", str(folder))


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data") as opened:
        yield opened


@pytest.fixture
def calendar(monkeypatch):
    made = Calendar()
    monkeypatch.setattr(clock.ClockReading, "now", lambda: made.now)
    monkeypatch.setattr(clock, "_NETWORK_TIME", clock._NETWORK_TIME.with_name("absent"))
    return made
