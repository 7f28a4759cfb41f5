"""What a model says of itself and advises. Fixed sentences, so the touchscreen translates them."""

from dataclasses import dataclass

from hrvscreen.i18n import N_, CodedMessage
from hrvscreen.inference.shipped import DEFAULT_MODEL


@dataclass(frozen=True)
class Wording:
    """A model's advice for each band, and perhaps its title and evidence. Recipes name one."""

    lower: str
    uncertain: str
    higher: str
    title: str | None = None
    evidence: str | None = None


RISK_WORDING = "high-glucose"
"""The wording of a model whose score is the share of such people who had high blood sugar."""
SHARE = N_("About 1 in {n} people like this had high blood sugar.")
# No survey here is large enough to tell rarer shares apart.
_RAREST = 1000


def one_in(score: float) -> int:
    """The score as "1 in n", for the sentence SHARE."""
    return max(1, round(1 / max(score, 1 / _RAREST)))


_DIABETES_ADVICE = (
    N_(
        "A lower result does not rule diabetes out. If there are symptoms or risk factors, "
        "confirm with a glucose or HbA1c test."
    ),
    N_(
        "This result cannot tell either way, and does not rule diabetes out. "
        "Confirm with a glucose or HbA1c test."
    ),
    N_(
        "This pattern is more common with diabetes, but is not a diagnosis. "
        "Confirm with a glucose or HbA1c test."
    ),
)
_DEMONSTRATION_ADVICE = N_(
    "Demonstration only: do not act on this result. Use a glucose or HbA1c test."
)

WORDINGS = {
    "general": Wording(
        N_("A lower result does not rule the condition out. If in doubt, use the usual test."),
        N_("This result cannot tell either way. Use the usual test for the condition."),
        N_("This is not a diagnosis. Confirm with the usual test for the condition."),
    ),
    "diabetes": Wording(*_DIABETES_ADVICE, title=N_("Type 2 diabetes")),
    "diabetes-43-people": Wording(
        *_DIABETES_ADVICE,
        title=N_("Type 2 diabetes"),
        evidence=N_(
            "Research model from 43 people, not clinically validated. "
            "A lower result does not rule diabetes out."
        ),
    ),
    RISK_WORDING: Wording(
        N_("A lower chance does not rule diabetes out. Only a blood sugar test can tell."),
        N_("Test the blood sugar. This estimate is not a diagnosis."),
        N_("Test this person's blood sugar first. This estimate is not a diagnosis."),
        title=N_("Chance of high blood sugar"),
        evidence=N_(
            "From a survey of 24,780 adults in India, not clinically validated. "
            "It only orders the queue for a blood test."
        ),
    ),
    "diabetes-demonstration": Wording(
        _DEMONSTRATION_ADVICE,
        _DEMONSTRATION_ADVICE,
        _DEMONSTRATION_ADVICE,
        title=N_("Type 2 diabetes (demonstration)"),
        evidence=N_(
            "Demonstration, fitted to simulated people. It flags most healthy older adults."
        ),
    ),
}


def default_model_notes(asked: object, in_use: str) -> list[CodedMessage]:
    """A note for a command that ran the default model, on a device that screens with another."""
    if asked or in_use == DEFAULT_MODEL:
        return []
    message = f"The default model, {DEFAULT_MODEL}, was run. This device screens with another."
    return [CodedMessage("other_model_in_use", message, f"to run that, give --model {in_use}")]


DEMONSTRATION = N_("This model is a demonstration. Do not use it for care.")
FAR_FROM_TRAINING = N_(
    "A value is far outside those the model learned from. Trust the result less."
)
INPUT_MISSING = N_("A value was missing, so the model did without it.")
OUTSIDE_NORMS = N_("The healthy reference does not cover this age. The nearest age was used.")

CAUTIONS = {
    "no_better_than_chance": N_("In testing, this model was not clearly better than chance."),
    "no_better_than_age": N_("In testing, a simpler rule based on age did about as well."),
    "not_resting_values": N_(
        "This model learned from values unlike five minutes of rest. Trust the result less."
    ),
}
"""What the export tool found wrong with a model. Every result of that model carries it."""
