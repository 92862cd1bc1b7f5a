"""Do the intervals keep their promises for a natural indirect effect on a yes-or-no outcome?"""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from mediation_core import PathPopulation
from mediation_core.simulation.design import conditions_of, plan_of
from mediation_core.studies.running import run_design
from mediation_core.studies.store import once

METHODS = ["joint_significance", "sobel", "monte_carlo", "percentile", "bc"]
N_RESAMPLES, DIRECT, SEED = 499, 0.3, 2400
# Path a, path b in log-odds, the chance of a yes when X and M are 0, and the sample sizes.
SCENARIOS = {
    "a is zero": (0.0, 1.0, 0.3, (50, 150)),
    "b is zero": (0.8, 0.0, 0.3, (50, 150)),
    "common outcome": (0.5, 0.7, 0.3, (50, 150)),
    "rare outcome": (0.5, 0.7, 0.03, (150,)),
}


def population(scenario: str) -> PathPopulation:
    a, b, chance, _ = SCENARIOS[scenario]
    paths = {"m": {"x": a}, "y": {"m": b, "x": DIRECT}}
    return PathPopulation(paths, x="x", y="y", binary={"x": 0.5, "y": chance})


def run(n_reps: int, seed: int, folder: Path | None = None) -> pd.DataFrame:
    """The table of `simulate` for the indirect effect among the treated, by `scenario`."""
    conditions = [
        replace(condition, columns={"scenario": scenario, "indirect": condition.truth})
        for scenario, (*_, sizes) in SCENARIOS.items()
        for condition in conditions_of(population(scenario), sizes)
    ]
    return run_design(conditions, plan_of(METHODS, 0.95, n_reps, N_RESAMPLES, seed), folder)


@once
def rerun() -> pd.DataFrame:
    """Small enough for every build, so it can catch only a gross change."""
    return run(16, SEED)
