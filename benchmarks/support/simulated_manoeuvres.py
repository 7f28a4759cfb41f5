"""Simulated reflex responses of known size, and ways to spoil them."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from hrvscreen.arrays import Bools, Floats
from hrvscreen.ecg.simulation.reflexes import PEOPLE, Physiology, reflex_rr_ms

START_S = 32.0
FLAWS = ("ventricular", "atrial", "missed", "extra", "couplet")


def body_with(ratio: float, rr_ms: float = 850, scatter_ms: float = 1) -> Physiology:
    """A person whose three heart-rate tests all have this ratio."""
    return replace(
        PEOPLE["neuropathy"],
        rr_ms=rr_ms,
        scatter_ms=scatter_ms,
        ei_ratio=ratio,
        ratio_30_15=ratio,
        valsalva_ratio=ratio,
    )


def beats_of(body: Physiology, test: str, seed: int = 0) -> Floats:
    """Beat times of a rest until `START_S`, and then the manoeuvre."""
    random = np.random.default_rng(seed)
    time_s = [random.uniform(0.3, 1.0)]
    while time_s[-1] < START_S + 65:
        since_s = max(time_s[-1] - START_S, 0.0)
        rr_ms = reflex_rr_ms(body, test, since_s) + body.scatter_ms * random.standard_normal()
        time_s.append(time_s[-1] + rr_ms / 1000)
    return np.array(time_s)


def beats_over(resting_ms: Floats, body: Physiology, test: str, seed: int = 0) -> Floats:
    """`beats_of`, with a real heart's resting variation added throughout.

    Its quick part is ordinary breathing, which stops while the breath is paced or held.
    """
    time_s = beats_of(body, test, seed)
    varying_ms = np.resize(resting_ms - resting_ms.mean(), len(time_s) - 1)
    until_s = {"deep-breathing": 60, "valsalva": 2 + body.strain_s, "standing": 0}[test]
    held = (time_s[1:] > START_S) & (time_s[1:] < START_S + until_s)
    varying_ms[held] = gaussian_filter1d(varying_ms, 1.5)[held]
    time_s[1:] += np.cumsum(varying_ms) / 1000
    return time_s


def spoil(time_s: Floats, flaw: str, at: int, early: float) -> tuple[Floats, Bools]:
    """Make beat `at` early (by a share of its interval) or missed, and mark ventricular beats."""
    shift_s = early * (time_s[at] - time_s[at - 1])
    time_s = time_s.copy()
    if flaw == "missed":
        time_s = np.delete(time_s, at)
    elif flaw == "extra":
        time_s = np.insert(time_s, at, time_s[at] - max(shift_s, 0.22))
    elif flaw == "atrial":  # resets the sinus node, so there is no full pause
        time_s[at:] -= shift_s
    else:
        time_s[at] -= shift_s
        time_s[at + 1] -= 2 * shift_s if flaw == "couplet" else 0
    ventricular = np.zeros(len(time_s), bool)
    ventricular[at : at + {"ventricular": 1, "couplet": 2}.get(flaw, 0)] = True
    return time_s, ventricular
