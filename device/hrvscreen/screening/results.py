"""The results, as the dicts and JSON that users get. Types only."""

from typing import Literal, NotRequired, TypedDict

from hrvscreen.care.action import Action, RiskJson
from hrvscreen.care.person import PersonJson
from hrvscreen.i18n import CodedMessageJson
from hrvscreen.inference.result_types import HierarchyJson, PredictionJson

Origin = Literal["board", "replay", "simulated", "file"]
Status = Literal["ok", "refused"]
Grade = Literal["normal", "borderline", "abnormal"]
StageName = Literal["none", "possible", "definite", "severe"]
Features = dict[str, float | None]


class PulseJson(TypedDict):
    mean: float
    lowest: int
    highest: int
    """Both over 15 seconds."""


class FindingJson(CodedMessageJson):
    start_s: float | None
    """Where its ECG strip should be taken. None for a pulse that was typed."""
    duration_s: float | None
    rate_bpm: float | None


class AlarmJson(TypedDict):
    """A span in which the live alarm showed, or for a file would have shown."""

    code: str
    from_s: float
    until_s: float


class PulseAndFindingsJson(TypedDict):
    pulse: PulseJson | None
    findings: list[FindingJson]
    """The gravest first, and at most ten of a code."""
    alarms: list[AlarmJson]


class Heading(TypedDict):
    """The keys that every kind of result has. One that version 0.1 stored lacks the last five."""

    schema: int
    status: Status
    reasons: list[CodedMessageJson]
    notes: list[CodedMessageJson]
    origin: Origin
    software: str
    person: PersonJson
    pulse: NotRequired[PulseJson | None]
    """None if too few beats can be believed, or the rhythm leaves it no meaning."""
    findings: NotRequired[list[FindingJson]]
    alarms: NotRequired[list[AlarmJson]]
    risk: NotRequired[RiskJson | None]
    action: NotRequired[Action]


class OptionsJson(TypedDict):
    detrend: float | None
    correction: str


class SpanJson(TypedDict):
    start_s: float
    duration_s: float


class QualityJson(TypedDict):
    clean_fraction: float
    """Of the time."""
    corrected_fraction: float
    """Of the beats."""
    beats: int
    ectopic: int
    missed: int
    extra: int
    faults_s: dict[str, int]
    """The seconds that have each quality mark."""


class NormJson(TypedDict):
    z: float
    percentile: float
    p5: float
    p50: float
    p95: float


class SeriesJson(TypedDict):
    time_s: list[float]
    rr_ms: list[float]
    joined: list[bool]


class RestResult(Heading):
    kind: Literal["rest"]
    window: SpanJson
    options: OptionsJson
    quality: QualityJson
    features: Features | None
    norms: dict[str, NormJson] | None
    prediction: PredictionJson | None
    hierarchy: NotRequired[HierarchyJson]
    series: NotRequired[SeriesJson]
    """For plots. The commands and `hrvscreen.analyze` leave it out."""


class CurveJson(TypedDict):
    time_s: list[float]
    hr: list[float]
    valid: list[bool]
    used: list[int]
    """The indices of the extremes that were scored."""


class ScoreJson(TypedDict):
    test: str
    label: str
    status: Status | Literal["skipped"]
    reasons: list[CodedMessageJson]
    notes: list[CodedMessageJson]
    """`at_least` means that the ratio may be over 5% too low."""
    measures: dict[str, float] | None
    """`hr_swing` is shown, but does not count towards the grade."""
    grade: Grade | None
    """None where `status` is `refused` or `skipped`."""
    grades: dict[str, Grade]
    limits: dict[str, float]
    pressures: NotRequired[dict[str, list[float]]]
    """Systolic and diastolic, by the names in `reflex.definitions.PRESSURES`."""
    start_s: float | None
    curve: CurveJson | None


class StageJson(TypedDict):
    stage: StageName | None
    complete: bool
    rests_on: list[str]
    label: str
    advice: str


class ReflexResult(Heading):
    kind: Literal["reflex"]
    tests: list[ScoreJson]
    stage: StageJson | None
    """None for a single test."""


class ClockJson(TypedDict):
    start_s: float | None
    estimated: bool


class WindowCounts(TypedDict):
    windows: int
    accepted: int
    refused: dict[str, int]


class WindowJson(TypedDict):
    start_s: float
    status: Status
    reasons: list[CodedMessageJson]
    features: Features | None


class HourJson(TypedDict):
    start_s: float
    clock_hour: int | None
    windows: int
    features: Features | None


class CosinorJson(TypedDict):
    feature: str
    mesor: float
    amplitude: float
    acrophase_h: float | None
    peak_s: float
    r_squared: float
    p_value: float


class LongResult(Heading):
    kind: Literal["long"]
    duration_s: float
    options: OptionsJson
    clock: ClockJson
    quality: WindowCounts
    windows: list[WindowJson]
    hours: list[HourJson]
    day: Features
    cosinor: CosinorJson | None
    hierarchy: HierarchyJson | None


Result = RestResult | ReflexResult | LongResult


class PacerJson(TypedDict):
    phase: str
    fraction: float
    cycle: int


class SafetyQuestionJson(TypedDict):
    name: str
    text: str
    number: int
    count: int


class ReflexStep(TypedDict):
    test: str
    index: int
    count: int
    step: str
    instruction: str
    remaining_s: float | None
    step_s: float | None
    pacer: PacerJson | None
    actions: list[str]
    outcome: ScoreJson | None
    question: NotRequired[SafetyQuestionJson | None]
    """The contraindication that is being asked."""
    again: NotRequired[bool]
    """The test under review was abnormal, so that `next` repeats it."""


class LiveStatus(TypedDict):
    """The status of the signal check. A recording adds the keys that are not required."""

    elapsed_s: float
    heart_rate: float | None
    signal: str
    advice: str
    alarm: FindingJson | None
    protocol: NotRequired[str]
    phase: NotRequired[str]
    remaining_s: NotRequired[float | None]
    total_s: NotRequired[float | None]
    reasons: NotRequired[list[CodedMessageJson]]
    reflex: NotRequired[ReflexStep]
    windows: NotRequired[int]
    accepted: NotRequired[int]
