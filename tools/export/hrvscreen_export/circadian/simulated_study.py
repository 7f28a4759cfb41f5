"""Runs every circadian study on a simulated cohort, and compares it with what was planted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hrvscreen.durable import writing
from hrvscreen.formats.origin import SIMULATED
from hrvscreen.formats.reading import read_recording
from hrvscreen.inference.hierarchy import Hierarchy
from hrvscreen.inference.library import ModelLibrary
from hrvscreen.screening.long.assessment import assess_long
from hrvscreen.screening.plan import Person
from hrvscreen_export.bundling.writing import write_bundle
from hrvscreen_export.circadian import hierarchy_training, simulation
from hrvscreen_export.circadian.by_hour import Design, HourlyResults
from hrvscreen_export.circadian.cohort_tables import read_cohort_table, write_tables
from hrvscreen_export.circadian.cube import hour_label
from hrvscreen_export.circadian.hour_report import studies_page
from hrvscreen_export.circadian.hrvef import Hrvef, study_hrvef
from hrvscreen_export.circadian.hrvef_report import hrvef_page
from hrvscreen_export.training.method import Method

_MODEL = "simulated-can"
_NOTHING = "nothing"
# The kind of person whose path takes all four tests.
_NEW_PERSON = "both"


@dataclass(frozen=True)
class PlantedCheck:
    what: str
    planted: str
    found: str
    detail: str

    @property
    def passed(self) -> bool:
        return self.found == self.planted

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "passed": self.passed}

    def __str__(self) -> str:
        verdict = "as it should" if self.passed else f"WRONG: it should be {self.planted}"
        return f"{self.what}: {self.found}, {verdict}\n      {self.detail}"


def write_cohort(folder: Path, *, planted: bool, seed: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_tables(folder, *simulation.simulate_cohort(planted=planted, seed=seed))


def run_example(
    folder: Path,
    planted: bool,
    methods: Sequence[Method],
    design: Design,
    progress: Callable[[str], Callable[[float], None]],
) -> list[PlantedCheck]:
    """Study the tables in `folder`, and write the reports and the bundle beside them."""
    cohort = read_cohort_table(folder / "windows.csv", for_device=True)
    cube, lvef = cohort.cube, cohort.fact(["lvef"])
    assert lvef is not None
    found = hierarchy_training.study_tests(
        cube, hierarchy_training.conditions(cohort), methods, design, progress
    )
    _write(folder / "hierarchy.html", studies_page(hierarchy_training.REPORT_TITLE, found))
    groups = study_hrvef(cube, lvef, shuffles=design.shuffles, seed=design.seed, progress=progress)
    _write(folder / "hrvef.html", hrvef_page(groups))
    checks = [*_hour_checks(found, planted), _cutoff_check(groups, planted)]
    if planted and (stages := hierarchy_training.stages_to_export(found.studies)):
        content = hierarchy_training.hierarchy_content(cube, stages, _MODEL)
        checks.append(_device_check(write_bundle(folder / f"{_MODEL}.hrvmodel", content), design))
    return checks


def _write(path: Path, text: str) -> None:
    with writing(path) as file:
        file.write(text.encode())


def _hour_checks(found: HourlyResults, planted: bool) -> Iterator[PlantedCheck]:
    for study in found.studies:
        yield PlantedCheck(
            study.question.title,
            hour_label(simulation.PLANTED_HOURS[study.question.name]) if planted else _NOTHING,
            hour_label(found.cube.hours[study.best.hour]) if study.found else _NOTHING,
            f"accuracy {study.flattering.calls.accuracy:.2f} at the best of 24 hours; inside the "
            f"folds {study.honest.accuracy:.2f}, balanced {study.honest.balanced:.2f}",
        )


def _cutoff_check(study: Hrvef, planted: bool) -> PlantedCheck:
    def said(cutoffs: dict[int, tuple[float, ...]]) -> str:
        places = (
            f"{' and '.join(f'{cut:g}%' for cut in cuts)} at {hour_label(hour)}"
            for hour, cuts in sorted(cutoffs.items())
        )
        return "; ".join(places) or _NOTHING

    confirmed = sorted((c for c in study.cells if c.confirmed), key=lambda c: c.breaks.gvf)
    return PlantedCheck(
        "HRVEF cut-offs",
        said(dict(simulation.PLANTED_CUTOFFS) if planted else {}),
        said({cell.hour: cell.breaks.cutoffs for cell in confirmed if cell.hour is not None}),
        f"{len(confirmed)} of {len(study.cells)} feature-hours confirmed",
    )


def _device_check(bundle: Path, design: Design) -> PlantedCheck:
    """A new person's intervals, from a file through the gate and the bundle, as on the device."""
    path = bundle.with_name("new-person.txt")
    rr_ms = simulation.simulate_recording(_NEW_PERSON, design.seed + 1)
    _write(path, f"# {SIMULATED}\n" + "".join(f"{rr:.3f}\n" for rr in rr_ms))
    model = ModelLibrary().load_any(bundle)
    assert isinstance(model, Hierarchy)
    result = assess_long(read_recording(path).track(), Person(), clock_s=0, model=model)
    assert result["hierarchy"]
    return PlantedCheck(
        "The device's path for a new person",
        f"diabetes > complications > can-and-more > {_NEW_PERSON}",
        " > ".join(step["class"] for step in result["hierarchy"]["path"]),
        f"hrvscreen long {path} --start-time 00:00 --model {bundle}",
    )
