"""The scenes of each kind of result, and of manual entry."""

from dataclasses import asdict, replace
from typing import Any

from hrvscreen.gui.gallery import examples, simulated
from hrvscreen.gui.gallery.scripted import Scenes, after, new_flow
from hrvscreen.gui.screens.results.ecg_viewer import EcgViewer
from hrvscreen.gui.screens.results.manual_entry import ManualResult, manual_form
from hrvscreen.gui.screens.results.result import ResultScreen

_DEMONSTRATION_MODEL = "t2dm-poincare"


def _result(result: Any, **changes: object) -> ResultScreen:
    return ResultScreen(new_flow(), examples.record(result, **changes), result)


def results() -> Scenes:
    healthy, ill = simulated.rest("healthy"), simulated.rest("neuropathy")
    yield "result", _result(healthy)
    yield "result-higher", _result(ill)
    yield "result-demonstration", _result(simulated.rest("healthy", 300, _DEMONSTRATION_MODEL))
    yield "result-no-band", _result(simulated.rest("healthy", paced=True))
    four_tests = {**healthy, "prediction": None, "hierarchy": examples.hierarchy(4)}
    yield "result-hierarchy", _result(four_tests)
    for kind in ("healthy", "fast-pulse"):
        yield f"result-rhythm-{kind}", _result(simulated.rhythm(kind), protocol="rhythm")
    yield "result-refused", _result(simulated.rest("healthy", 100))
    yield "result-pending", replace(_result(healthy, clock_ok=False), result=None)
    yield "result-details", after(_result(ill), "details")
    yield "result-details-more", after(_result(ill), "details", "page-down")
    for turns in range(3):
        taps = ["details", "values", *["page-down"] * turns]
        yield f"result-values-{turns + 1}", after(_result(healthy), *taps)
    yield "result-delete", after(_result(healthy), "delete")
    yield "stage-none", _result(simulated.battery("healthy")[1])
    yield "stage-neuropathy", _result(simulated.battery("neuropathy")[1])
    yield "stage-incomplete", _result(simulated.battery("healthy", spoilt=True)[1])
    yield "stage-test", after(_result(simulated.battery("neuropathy")[1]), "test:standing")
    day = simulated.long(24)
    yield "long", _result(day)
    yield "long-short", _result(simulated.long(2))
    yield "long-hierarchy", _result({**day, "hierarchy": examples.hierarchy(4)})
    for steps in (2, 4):
        path = _result({**day, "hierarchy": examples.hierarchy(steps)})
        yield f"long-path-{steps}", after(path, "path")
    yield from (
        (name, _result(result)) for name, result in simulated.unusual_batteries()[1].items()
    )
    strip = {**simulated.trace(10), "total_s": 86_400}
    yield "ecg", EcgViewer(new_flow(), examples.record(healthy), strip)


def manual_entry() -> Scenes:
    model = simulated.model()
    described = {"model": model.describe(), "inputs": [asdict(each) for each in model.inputs]}
    yield "manual", after(manual_form(new_flow(), described), "key:3", "key:1")
    yield "manual-sex", after(manual_form(new_flow(), described), "field:sex", "sex:f")
    many = {**described, "inputs": examples.SEVENTEEN_INPUTS}
    yield "manual-17", after(manual_form(new_flow(), many), "key:9", "next")
    prediction = simulated.rest("neuropathy")["prediction"]
    yield "manual-result", ManualResult(new_flow(), prediction, ["SDNN 12 ms", "RMSSD 8 ms"])
