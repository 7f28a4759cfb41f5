"""How often `records validate` says "better than age here", in simulated clinics."""

from benchmarks.support.simulated_clinic import KINDS, simulated_clinic
from hrvscreen.inference.validation import validate

_CLINICS = 1000
_SIZES = ((40, 0.4), (120, 0.1), (300, 0.1), (1000, 0.1))


def share_better(kind: str, people: int, share: float, clinics: int, n_models: int = 1) -> float:
    """The share of the clinics with enough people in which the model is said to beat age."""
    found = (simulated_clinic(kind, people, share, seed) for seed in range(clinics))
    verdicts = [validate("", "", each, n_models).verdict for each in found]
    return verdicts.count("better") / (clinics - verdicts.count("too_few"))


def main() -> None:
    print("| Score |", " | ".join(f"{n} people, {share:.0%} high" for n, share in _SIZES), "|")
    for kind in KINDS:
        print(
            f"| {kind} |",
            " | ".join(f"{share_better(kind, *s, _CLINICS):.1%}" for s in _SIZES),
            "|",
        )


if __name__ == "__main__":
    main()
