"""A simulated cohort with the sizes, means and SDs of Table 2 in Shashikant et al. (2021)."""

import numpy as np

from hrvscreen.formats.read.text.table import Table

# Label, people, and the mean and SD of SD1 and of SD2, in ms.
_GROUPS = (("0", 35, (38.22, 19.34), (87.63, 34.06)), ("1", 100, (24.83, 13.40), (44.97, 16.72)))
# Between the logarithms. The paper gives none, but this one yields about the SD of SD1/SD2
# that it prints: 0.14 and 0.19.
_CORRELATION = 0.75


def simulated_table(seed: int) -> Table:
    """Draw log-normal values, shifted and stretched so that their logarithms' moments are exact."""
    rng = np.random.default_rng(seed)
    rows: list[tuple[str, ...]] = []
    for label, count, *moments in _GROUPS:
        mean, sd = np.array(moments).T
        variance = np.log1p((sd / mean) ** 2)
        z = rng.normal(size=(count, 2))
        z[:, 1] = _CORRELATION * z[:, 0] + (1 - _CORRELATION**2) ** 0.5 * z[:, 1]
        z = (z - z.mean(axis=0)) / z.std(axis=0)
        for sd1, sd2 in mean * np.exp(z * np.sqrt(variance) - variance / 2):
            rows.append((f"S{len(rows)}", label, f"{sd1:.2f}", f"{sd2:.2f}", "simulated"))
    columns = ("id", "diabetes", "sd1", "sd2", "origin")
    return Table(columns, tuple(rows), ".", tuple(range(2, len(rows) + 2)))
