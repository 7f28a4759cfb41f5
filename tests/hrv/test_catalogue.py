import subprocess
import sys
from pathlib import Path

import pytest

from hrvscreen.errors import InputError
from hrvscreen.hrv.catalogue import FEATURES, Options

PAGE = Path(__file__).parents[2] / "docs/features.md"
START, END = "<!-- catalogue -->\n", "<!-- end of catalogue -->\n"


def page_with_current_table():
    rows = ["| Family | Name | Unit | Definition |\n", "|---" * 4 + "|\n"]
    rows += [
        f"| {f.family} | `{f.name}` | {f.unit} | {f.definition} |\n" for f in FEATURES.values()
    ]
    head, rest = PAGE.read_text(encoding="utf-8").split(START)
    return head + START + "".join(rows) + END + rest.split(END)[1]


def test_the_reference_page_shows_the_catalogue():
    current = PAGE.read_text(encoding="utf-8") == page_with_current_table()
    assert current, "run `python -m tests.hrv.test_catalogue` to rewrite the table"


@pytest.mark.parametrize(
    "options",
    [{"detrend": bad} for bad in (0, -1, 1e9, float("nan"), "500", True)] + [{"correction": "x"}],
)
def test_impossible_options_are_refused(options):
    with pytest.raises(InputError):
        Options(**options)


def test_values_are_shown_to_their_own_precision():
    assert [FEATURES["sdnn"].format(value) for value in (48.34, None)] == ["48.3", "-"]


def test_the_catalogue_and_the_norms_load_without_numpy():
    code = "import sys, hrvscreen.hrv.norms; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


if __name__ == "__main__":
    PAGE.write_text(page_with_current_table(), encoding="utf-8")
