"""Listing and analysing what a kill, a power cut or a lost database left behind."""

from pathlib import Path

from hrvscreen.json_types import Json
from hrvscreen.store import records
from hrvscreen.store.database import Store


def adopt(folder: Path) -> Json:
    from hrvscreen.clinic import reanalysis

    with Store(folder) as store:
        reanalysis.adopt(store)
        return {"records": records.unfinished(store), "latest": records.latest_made_here(store)}


def file_dossiers(folder: Path) -> Json:
    from hrvscreen.clinic import reanalysis

    with Store(folder) as store:
        reanalysis.file_the_rest(store)
    return {}


def recover(folder: Path, *, record: int) -> Json:
    from hrvscreen.clinic import reanalysis

    with Store(folder) as store:
        reanalysis.recover(store, record)
    return {}
