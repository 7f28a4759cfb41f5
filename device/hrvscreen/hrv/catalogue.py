"""Every feature, declared once. Light: it imports no numpy."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from hrvscreen.errors import InputError
from hrvscreen.i18n import N_

# Raise this when a feature's value for the same intervals changes: trained models record it.
DEFINITIONS_VERSION = 1

CORRECTIONS = ("lipponen", "sd-rom", "none")

# Below the first the trend is the whole series; above the second its equations lose precision.
_DETREND_RANGE = (1, 100_000)


@dataclass(frozen=True)
class Options:
    """The choices that change the features of a recording."""

    detrend: float | None = None
    """Lambda of smoothness-priors detrending at 4 Hz, as in Kubios; None for no detrending."""
    correction: str = "lipponen"

    def __post_init__(self) -> None:
        low, high = _DETREND_RANGE
        is_number = isinstance(self.detrend, int | float) and not isinstance(self.detrend, bool)
        if self.detrend is not None and not (is_number and low <= self.detrend <= high):
            raise InputError(
                f"the detrending lambda is out of range; give {low} to {high}, or leave it out"
            )
        if self.correction not in CORRECTIONS:
            raise InputError(f"there is no such correction; choose from {', '.join(CORRECTIONS)}")


@dataclass(frozen=True)
class Feature:
    name: str
    unit: str
    label: str
    low: float
    high: float
    """`low` to `high` is what is possible, not what is healthy."""
    family: str
    decimals: int
    """Decimal places worth showing."""
    definition: str

    def format(self, value: float | None) -> str:
        """The value as people read it, without its unit."""
        return "-" if value is None else f"{value:.{self.decimals}f}"


# Name, unit, label, low, high, decimals, definition.
_Row = tuple[str, str, str, float, float, int, str]

_MAX_POWER = 1_000_000

# fmt: off
_FAMILIES: dict[str, list[_Row]] = {
    "time": [
        ("mean_rr", "ms", N_("Mean RR"), 250, 2400, 1, "Mean of the N intervals"),
        ("mean_hr", "/min", N_("Heart rate"), 25, 240, 1, "60,000 / `mean_rr`"),
        ("sd_hr", "/min", N_("SD of heart rate"), 0, 100, 2, "SD of 60,000 / interval"),
        ("sdnn", "ms", N_("SDNN"), 0, 1000, 1, "SD of the intervals"),
        ("sem", "ms", N_("Standard error of RR"), 0, 100, 2, "`sdnn` / √N"),
        ("rmssd", "ms", N_("RMSSD"), 0, 1000, 1, "Root mean square of successive differences"),
        ("nn50", "", N_("NN50"), 0, 1_000_000, 0, "Successive differences strictly above 50 ms"),
        ("pnn50", "%", N_("pNN50"), 0, 100, 1, "`nn50` as a share of the differences"),
    ],
    "geometric": [
        ("triangular_index", "", N_("Triangular index"), 1, 300, 1,
         "N / the fullest bin's count, in bins of 7.8125 ms"),
        ("tinn", "ms", N_("TINN"), 0, 3000, 0,
         "Base of the triangle that fits that histogram best, by least squares"),
        ("stress_index", "", N_("Stress index"), 0, 1000, 1,
         "√(AMo / (2 Mo MxDMn)): the fullest 50 ms bin's share in %, the median and range in s"),
    ],
    "spectrum": [
        ("vlf_power", "ms²", N_("VLF power"), 0, _MAX_POWER, 1, "Power from 0.0033 to 0.04 Hz"),
        ("lf_power", "ms²", N_("LF power"), 0, _MAX_POWER, 1, "Power from 0.04 to 0.15 Hz"),
        ("hf_power", "ms²", N_("HF power"), 0, _MAX_POWER, 1, "Power from 0.15 to 0.4 Hz"),
        ("vlf_peak", "Hz", N_("VLF peak"), 0, 0.04, 3, "Frequency of the highest density in VLF"),
        ("lf_peak", "Hz", N_("LF peak"), 0.04, 0.15, 3, "The same in LF"),
        ("hf_peak", "Hz", N_("HF peak"), 0.15, 0.4, 3, "The same in HF"),
        ("vlf_log", "ln ms²", N_("Log VLF power"), -15, 14, 2, "Natural logarithm of `vlf_power`"),
        ("lf_log", "ln ms²", N_("Log LF power"), -15, 14, 2, "The same of `lf_power`"),
        ("hf_log", "ln ms²", N_("Log HF power"), -15, 14, 2, "The same of `hf_power`"),
        ("vlf_percent", "%", N_("VLF share"), 0, 100, 1, "`vlf_power` as a share of `total_power`"),
        ("lf_percent", "%", N_("LF share"), 0, 100, 1, "The same of `lf_power`"),
        ("hf_percent", "%", N_("HF share"), 0, 100, 1, "The same of `hf_power`"),
        ("total_power", "ms²", N_("Total power"), 0, _MAX_POWER, 1, "VLF + LF + HF"),
        ("lf_nu", "n.u.", N_("Normalised LF"), 0, 100, 1, "100 LF / (LF + HF)"),
        ("hf_nu", "n.u.", N_("Normalised HF"), 0, 100, 1, "100 HF / (LF + HF)"),
        ("lf_hf", "", N_("LF/HF"), 0, 100_000, 2, "LF / HF"),
        ("beta", "", N_("Spectral slope"), -20, 20, 2,
         "Slope of log density on log frequency in VLF; negative where power falls"),
    ],
    "poincare": [
        ("sd1", "ms", N_("SD1"), 0, 1000, 1, "SD of successive differences / √2"),
        ("sd2", "ms", N_("SD2"), 0, 1500, 1, "SD of successive sums / √2"),
        ("sd1_sd2", "", N_("SD1/SD2"), 0, 100, 2, "`sd1` / `sd2`"),
        ("sd2_sd1", "", N_("SD2/SD1"), 0, 1000, 2, "`sd2` / `sd1`"),
        ("ellipse_area", "ms²", N_("Ellipse area"), 0, 5_000_000, 0, "π `sd1` `sd2`"),
    ],
    "scaling": [
        ("dfa_alpha1", "", N_("DFA alpha 1"), -1, 3, 2,
         "Detrended fluctuation exponent over boxes of 4 to 16 beats"),
        ("dfa_alpha2", "", N_("DFA alpha 2"), -1, 3, 2, "The same over boxes of 16 to 64 beats"),
        ("dfa_ratio", "", N_("DFA ratio"), -100, 1000, 2, "`dfa_alpha1` / `dfa_alpha2`"),
    ],
    "entropy": [
        ("apen", "", N_("Approximate entropy"), -1, 5, 2,
         "Approximate entropy: m = 2, r = 0.2 `sdnn`, Chebyshev distance"),
        ("sampen", "", N_("Sample entropy"), 0, 10, 2, "Sample entropy, with the same settings"),
    ],
    "fragmentation": [
        ("pip", "%", N_("Inflection points"), 0, 100, 1,
         "Inflections (a strictly negative product of successive differences) / N"),
        ("ials", "", N_("Inverse run length"), 0, 1, 3,
         "1 / the mean number of differences in a run; inflections end runs"),
        ("pss", "%", N_("Short runs"), 0, 100, 1, "Share of the series in runs shorter than 3"),
        ("pas", "%", N_("Alternating runs"), 0, 100, 1,
         "Share of the series in 4 or more successive runs of length 1"),
    ],
    "breathing": [
        ("breathing_rate", "/min", N_("Breathing rate"), 2, 60, 1,
         "Breaths a minute, from the ECG; null when unsure"),
    ],
}
# fmt: on

FEATURES: Mapping[str, Feature] = MappingProxyType(
    {
        name: Feature(name, unit, label, low, high, family, decimals, definition)
        for family, rows in _FAMILIES.items()
        for name, unit, label, low, high, decimals, definition in rows
    }
)
