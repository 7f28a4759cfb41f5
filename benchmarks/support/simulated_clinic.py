"""Simulated clinics: people with an age, a blood test, and a model's score."""

import numpy as np

from hrvscreen.inference.model import BANDS
from hrvscreen.inference.validation import ScoredPerson

# What each kind of score is made of: age, noise, and the person's true state.
KINDS = {
    "noise": (0.0, 1.0, 0.0),
    "age and noise": (1.0, 0.3, 0.0),
    "as good as age": (0.0, 1.0, 0.6),
    "planted": (0.5, 1.0, 1.5),
}
_AGE_SHIFT = 0.6  # SDs by which the cases are older, for an AUC of 0.66


def simulated_clinic(kind: str, people: int, share: float, seed: int) -> list[ScoredPerson]:
    """People of whom about `share` have a high sugar. Only the kind `planted` truly beats age."""
    random = np.random.default_rng(seed)
    is_high = random.random(people) < share
    age = random.normal(_AGE_SHIFT * is_high, 1)
    raw = np.array(KINDS[kind]) @ np.array([age, random.normal(size=people), is_high])
    years, scores = np.clip(48 + 11 * age, 18, 95).round(), 1 / (1 + np.exp(-raw))
    return [
        ScoredPerson(score, BANDS[(score > 0.3) + (score > 0.8)], years_old, high)
        for score, years_old, high in zip(
            scores.tolist(), years.tolist(), is_high.tolist(), strict=True
        )
    ]
