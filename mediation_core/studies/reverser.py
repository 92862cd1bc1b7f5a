"""The examples in the manual of reverseR 0.2 (Spiess, Burdukiewicz and Roediger, 2024)."""

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.population.r_stream import RStream

SEEDS = {
    "the manual's examples 1, 2 and 4 and lmExact (R's stream)": 123,
    "the manual's example 3 (R's stream)": 125,
    "our resamples and robust fits": 2024,
}
_MANUAL_SEED, _THIRD_SEED, _ = SEEDS.values()


def example(number: int) -> pd.DataFrame:
    """The data of lmInfl's example 1, 2, 3 or 4, with rows numbered from 1 as in R."""
    number = checks.count("number", number, 1, 4)
    n, spread = (100, 5) if number == 4 else (20, 1)
    noise = RStream(_THIRD_SEED if number == 3 else _MANUAL_SEED).standard_normal(n)
    x = np.arange(1.0, n + 1)
    data = pd.DataFrame({"x": x, "y": 5 + 0.08 * x + spread * noise}, index=range(1, n + 1))
    if number == 1:
        data.loc[21] = 25.0, 10.0
    return data
