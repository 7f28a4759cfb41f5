"""Where the public recordings are."""

import os
from pathlib import Path

DATA = Path(os.environ.get("HRVSCREEN_PUBLIC_DATA") or Path(__file__).parents[3] / "shared/data")


def public_path(name: str) -> Path:
    path = DATA / name
    if not path.exists():
        raise SystemExit(f"{path} is absent; set HRVSCREEN_PUBLIC_DATA to the public recordings")
    return path
