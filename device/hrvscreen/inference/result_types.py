"""The JSON types of a prediction and of a hierarchy's path, as they stand in a result."""

from typing import TypedDict

from hrvscreen.i18n import CodedMessageJson


class PredictionJson(TypedDict):
    model: str
    score: float
    band: str
    evidence: str
    advice: str
    checksum: str
    title: str
    demonstration: bool
    flags: list[CodedMessageJson]
    scores: dict[str, float]


StepJson = TypedDict(
    "StepJson",
    {"stage": str, "label": str, "class": str, "outcome": str, "score": float, "hour": int | None},
)


class HierarchyJson(TypedDict):
    model: str
    checksum: str
    simulated: bool
    complete: bool
    path: list[StepJson]
    conclusion: str
    notes: list[CodedMessageJson]
