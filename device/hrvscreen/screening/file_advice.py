"""Rewords a result's advice for a file, whose reader has no electrodes to check."""

from typing import Any, TypeVar

from hrvscreen.screening.results import Result

_Result = TypeVar("_Result", bound=Result)
_BY_REASON = {
    "no_signal": (
        "No heartbeat was found in the file. If the person was just recorded, check on them first, "
        "and call for help if they do not respond. Otherwise check the channel and the sample rate."
    ),
    "too_noisy": (
        "Too much of the file is unclear. Choose another stretch or channel, or record again with "
        "the person lying still."
    ),
    "implausible_rate": (
        "The heart rate is too slow or too fast for a resting test. Count the pulse by hand. If it "
        "agrees, get medical help and a 12-lead ECG now. If not, check the file's sample rate and "
        "units."
    ),
}
_ROWS_LOST = (
    "Too many rows were lost from the file. Export it again, or record again with the recorder "
    "nearer its receiver."
)
_STEP = ("Check the person and the electrodes", "Check the person and the file")


def file_message(code: str, message: str) -> str:
    """The message of a reason for refusal, as it suits a file."""
    return _BY_REASON.get(code, message) if "electrode" in message else message


def reworded_for_file(result: _Result) -> _Result:
    """The result with its action, and each reason for refusal, as they suit a file."""
    reworded: Any = _reworded(result)
    faults_s = reworded.get("quality", {}).get("faults_s", {})
    has_losses = any(
        note["code"] in ("rows_missing", "intervals_missing") for note in result["notes"]
    )
    if has_losses and faults_s.get("gap", 0) >= max(faults_s.values(), default=0):
        for reason in reworded["reasons"]:
            if reason["code"] == "too_noisy" and "usable" in reason["detail"]:
                reason["message"] = _ROWS_LOST
    result.update(reworded)
    return result


def _reworded(value: Any) -> Any:
    if isinstance(value, list):
        return [_reworded(item) for item in value]
    if isinstance(value, dict):
        parts = {key: _reworded(item) for key, item in value.items()}
        if {"code", "message"} <= parts.keys():
            parts["message"] = file_message(parts["code"], parts["message"])
        return parts
    return value.replace(*_STEP) if isinstance(value, str) else value
