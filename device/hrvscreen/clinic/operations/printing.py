"""Printing a visit's slip."""

from datetime import date
from pathlib import Path

from hrvscreen.clinic.operations.visits import RequestContext
from hrvscreen.config import clock
from hrvscreen.config.settings import load_settings
from hrvscreen.i18n import ENGLISH, LANGUAGES, speaking
from hrvscreen.json_types import Json
from hrvscreen.screening.action_text import as_followed_up
from hrvscreen.store import patients, records, results, visits
from hrvscreen.store.database import Store


def print_slip(folder: Path, *, visit: int, is_staff: bool, in_hand: int | None = None) -> Json:
    """Print the slip. The daemon has checked the electrodes, and says who is asking."""
    from hrvscreen.exports import escpos
    from hrvscreen.exports.slip import slip_of
    from hrvscreen.exports.slip_picture import slip_picture
    from hrvscreen.raster.fonts import can_draw

    settings, context = load_settings(folder)[0], RequestContext(is_staff, in_hand=in_hand)
    with Store(folder) as store:
        found = as_followed_up(context.admit(visits.get(store, visit), clock.now(folder)))
        analysed = [results.current(store, line["id"]) for line in records.of_visit(store, found)]
        person = patients.find(store, found.owner)
    language = LANGUAGES[settings.language]
    with speaking(language if can_draw(language) else ENGLISH):
        done = [result for result in analysed if result]
        slip = slip_of(found, done, settings.glucose_unit, date.today(), settings.hospital)
        picture = slip_picture(slip, person.name if person else "", settings.clinic_name)
    escpos.send(escpos.encode(picture), settings.printer)
    return {}
