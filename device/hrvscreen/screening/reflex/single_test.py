"""The result of one reflex test that was recorded elsewhere."""

from collections.abc import Sequence

from hrvscreen.ecg.track import Track
from hrvscreen.i18n import CodedMessage
from hrvscreen.screening.advice import with_action
from hrvscreen.screening.findings.search import manoeuvre_findings
from hrvscreen.screening.header import result_header
from hrvscreen.screening.plan import Person
from hrvscreen.screening.reflex.scoring import score
from hrvscreen.screening.reflex.staging import caveats
from hrvscreen.screening.results import Origin, ReflexResult


def assess_test(
    track: Track,
    test: str,
    start_s: float,
    age: float,
    *,
    beta_blocker: bool = False,
    pacemaker: bool = False,
    origin: Origin = "file",
    notes: Sequence[CodedMessage] = (),
) -> ReflexResult:
    """Assess one test. It stands in the result's `tests`, as it would in a battery."""
    person = Person(age, beta_blocker=beta_blocker, pacemaker=pacemaker)
    outcome = score(track, test, start_s, age, pacemaker=pacemaker)
    remarks = [*notes, *outcome.notes, *caveats(person, [test])]
    result: ReflexResult = {
        "kind": "reflex",
        **result_header(person, origin, outcome.reasons, remarks),
        **manoeuvre_findings(track).to_json(),
        "tests": [outcome.to_json()],
        "stage": None,
    }
    return with_action(result)
