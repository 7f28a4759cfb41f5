"""The trail of what left the device or was removed. It names records by number, never people."""

import uuid
from typing import Any

from hrvscreen.config.clock import timestamp
from hrvscreen.store.database import Store


def note(store: Store, action: str, detail: str = "") -> None:
    # A file's name need not be valid Unicode.
    text = detail.encode(errors="replace").decode()
    store.db.execute(
        "INSERT INTO audit (uid, at, action, detail) VALUES (?, ?, ?, ?)",
        [uuid.uuid4().hex, timestamp(), action, text],
    )


def page(store: Store, limit: int, offset: int) -> dict[str, Any]:
    rows = store.db.execute(
        "SELECT at, action, detail FROM audit ORDER BY id DESC LIMIT ? OFFSET ?", [limit, offset]
    )
    total = store.db.execute("SELECT count(*) FROM audit").fetchone()[0]
    return {"total": total, "entries": [dict(row) for row in rows]}
