"""The keys that every kind of result begins with. Light: it imports no numpy."""

from collections.abc import Iterable

from hrvscreen import __version__
from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.screening.plan import Person
from hrvscreen.screening.results import Heading, Origin

SCHEMA = 1

_ORIGIN_NOTES = {
    "simulated": CodedMessage(
        "simulated", N_("This signal is simulated. It is not from a person.")
    ),
    "replay": CodedMessage("replay", N_("This signal was replayed from a file.")),
}
BETA_BLOCKER = CodedMessage(
    "beta_blocker", N_("A beta-blocker changes heart rate variability. Read this with care.")
)
ENDED_EARLY = CodedMessage("ended_early", N_("The recording ended before its planned time."))


def result_header(
    person: Person, origin: Origin, reasons: Iterable[CodedMessage], notes: Iterable[CodedMessage]
) -> Heading:
    """The keys that every result has. A result with any reason is a refusal."""
    listed = [reason.to_json() for reason in reasons]
    marks = [_ORIGIN_NOTES[origin]] if origin in _ORIGIN_NOTES else []
    return {
        "schema": SCHEMA,
        "status": "refused" if listed else "ok",
        "reasons": listed,
        "notes": [note.to_json() for note in (*marks, *notes)],
        "origin": origin,
        "software": __version__,
        "person": person.to_json(),
    }
