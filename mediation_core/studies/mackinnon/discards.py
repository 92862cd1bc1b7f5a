"""What discarding samples did to the 2021 cells at n = 1,000 and b = .59.

The report counts the samples that its software rejected, and gives their mean estimate of b.
We suppose that they were the ones with the largest z for b. Their number then fixes the cut,
and nothing is fitted to the table that the model is to explain.
"""

import numpy as np
import pandas as pd

from mediation_core.estimation.effect import Effect
from mediation_core.population.single import Population
from mediation_core.simulation.design import conditions_of, plan_of
from mediation_core.simulation.engine import every_outcome
from mediation_core.studies.store import once

from .design import EFFECT_SIZES, SEEDS, STUDY_1
from .tables import pair

N, B = 1000, 0.59
PUBLISHED_DISCARDS = 13_262


@once
def discard_model() -> pd.DataFrame:
    """Our cells of Tables 1 and 2 once that many samples are discarded, as `our_cells` gives them.

    The column `discarded_b` holds the mean estimate of b in the discarded samples.
    """
    kept_in_all = len(EFFECT_SIZES) * STUDY_1["n_reps"]
    n_reps = STUDY_1["n_reps"] + PUBLISHED_DISCARDS // len(EFFECT_SIZES)
    methods = ["sobel", "meeker"]
    plan = plan_of([*methods, _b_and_z], 0.95, n_reps, 2, SEEDS["the discarded samples of 2021"])
    conditions = conditions_of([Population(a, B) for a in EFFECT_SIZES], N)
    outcomes = every_outcome(conditions, plan)[:, :, 0]
    b, z_b = outcomes[:, -1, 0], outcomes[:, -1, 1]
    kept = z_b < np.sort(z_b, axis=None)[kept_in_all]
    rows = []
    for a, limits, keep in zip(EFFECT_SIZES, outcomes, kept, strict=True):
        for method, (low, high, _) in zip(methods, limits[:-1], strict=True):
            for measure, missed in [("left", a * B < low), ("right", a * B > high)]:
                cell = {"table": 2 if a else 1, "effects": pair(a, B), "method": method, "n": N}
                rate = {"measure": measure, "rate": missed[keep].mean(), "samples": keep.sum()}
                rows.append(cell | rate)
    return pd.DataFrame(rows).assign(spread=1.0, discarded_b=b[~kept].mean())


def _b_and_z(effect: Effect, level: float) -> tuple[np.ndarray, np.ndarray]:
    """Not an interval: the engine records these two numbers for each sample."""
    return effect.b, effect.b / effect.se_b
