"""Short ways to write what the rules are given."""

from hrvscreen.care.facts import Facts, HeartFacts, PatientHistory
from hrvscreen.care.limits import Limits
from hrvscreen.care.readings import Reading, readings_in

WELL = {"age": 25, "sex": "f", "bp": [118, 76], "pulse": 70}


def facts(heart=None, history=None, risk=None, limits=None, then=(), **answers):
    """A well woman of 25, whom nothing obliges to have a test. `then` has further readings."""
    answers = WELL | answers
    readings = [*readings_in(answers), *(Reading(*each) for each in then)]
    heart, history = heart or HeartFacts(), history or PatientHistory()
    return Facts(answers, readings, heart, history, risk, limits or Limits())


def seen(*codes, **more):
    return HeartFacts(dict.fromkeys(codes, ""), checked=True, **more)


def earlier(*readings, recent=True):
    taken = [Reading(*each) for each in readings]
    return PatientHistory(taken, taken if recent else ())
