"""Beyond the thesis: power at equal Type I error, and data that are not normal."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from mediation_core import Population, checks
from mediation_core.intervals.table import INTERVALS
from mediation_core.simulation.design import conditions_of, plan_of
from mediation_core.studies.chen.design import POPULATIONS, SEEDS
from mediation_core.studies.chen.methods import N_RESAMPLES
from mediation_core.studies.running import WITH_HC3, run_design
from mediation_core.studies.store import once

SMALL_SIZES, ALL_SIZES = (50, 100), (25, 50, 100, 200, 500, 1000)
ALPHAS = (0.01, 0.025, 0.05, 0.075, 0.11, 0.17)
CONTENDERS = ["joint_significance", "sobel", "product", "percentile", "bc", "bca"]
CONTENDERS += ["bc_mean", "bc_medcouple", "bootstrap_t", "bootstrap_q", "hall"]
BATCHES, BATCH_REPS = 8, 128

SCENARIOS: dict[str, dict] = {
    "normal": {},
    "skewed": {"errors": "skewed"},
    "heavy-tailed": {"errors": "heavy_tailed"},
    "heteroscedastic": {"errors": "heteroscedastic"},
    "binary X": {"binary_x": True},
}
SCENARIO_PATHS = [(0.0, 0.39), (0.39, 0.0), (0.26, 0.26)]
SCENARIO_SIZES, SCENARIO_REPS = (50, 200), 1000


@once
def rejections_by_alpha() -> pd.DataFrame:
    """Rejection rates at several nominal levels, in independent batches of samples."""
    table = run_by_alpha(BATCHES * BATCH_REPS, SEEDS["equal Type I error"], with_hc3=False)
    return table[["batch", "a", "b", "n", "method", "alpha", "rejection", "n_reps"]]


def run_by_alpha(
    n_reps: int, seed: int, folder: Path | None = None, *, with_hc3: bool = True
) -> pd.DataFrame:
    """The same at any size: `n_reps` samples a condition, shared among the batches."""
    rng, conditions = np.random.default_rng(seed), conditions_of(POPULATIONS, SMALL_SIZES)
    levels = [1 - alpha for alpha in ALPHAS]
    batches = []
    for batch in range(BATCHES):
        plan = plan_of(CONTENDERS, levels, n_reps // BATCHES, N_RESAMPLES, checks.seed_of(rng))
        table = run_design(conditions, plan, folder and folder / str(batch), with_hc3=with_hc3)
        batches.append(table.assign(batch=batch, alpha=(1 - table["level"]).round(6)))
    return pd.concat(batches)[["batch", "a", "b", "n", "method", "alpha", "n_reps", "rejection"]]


def trade_off(rates: pd.DataFrame, by: tuple[str, ...] = ()) -> pd.DataFrame:
    """For each method and nominal alpha: its Type I error, on `average` and at `worst`, and power.

    A null's size is that of its nonzero path. The worst is over sizes and n, after pooling the
    two nulls of a size, since the greatest of many noisy rates overstates the greatest true one.
    """
    keys = [*by, "method", "alpha"]
    is_null = rates["a"] * rates["b"] == 0
    null = rates[is_null].assign(size=lambda table: table["a"] + table["b"])
    by_size = null.groupby([*keys, "n", "size"])["rejection"].mean()
    return pd.DataFrame(
        {
            "average": null.groupby(keys)["rejection"].mean(),
            "worst": by_size.groupby(keys).max(),
            "power": rates[~is_null].groupby(keys)["rejection"].mean(),
        }
    )


def at_equal_type1(
    rates: pd.DataFrame, *, equal: str = "average", target: float = 0.05
) -> pd.DataFrame:
    """Each method's power once its alpha is tuned to give the same Type I error as the others'.

    `equal` is "average" or "worst", as in `trade_off`. `gain` is the power less the percentile
    interval's. The errors come from a jackknife over the batches, so they allow for the shared
    samples and for the tuning.
    """
    if equal not in ("average", "worst"):
        raise ValueError(f"equal must be 'average' or 'worst', not {equal!r}.")

    def tuned(part: pd.DataFrame) -> pd.DataFrame:
        rows = {}
        for method, curve in trade_off(part).groupby("method"):
            if not curve[equal].min() <= target <= curve[equal].max():
                raise ValueError(f"No alpha that was run gives {method!r} a rate of {target}.")
            # On the normal scale the curves are nearly straight.
            points = ndtri(curve.reset_index("alpha")[[equal, "alpha", "power"]].to_numpy().T)
            rows[method] = [ndtr(np.interp(ndtri(target), points[0], y)) for y in points[1:]]
        table = pd.DataFrame(rows, index=["alpha", "power"]).T
        return table.assign(gain=table["power"] - table["power"]["percentile"])

    table = tuned(rates)
    left_out = np.array([tuned(rates[rates["batch"] != k]) for k in rates["batch"].unique()])
    table[[f"{name}_mcse" for name in table]] = np.sqrt(len(left_out) - 1) * left_out.std(axis=0)
    return table.loc[rates["method"].unique()].rename_axis("method")


@once
def off_normal() -> pd.DataFrame:
    """The table of `simulate` for every method of the core, with a column `scenario`.

    Two methods are repeated on the same samples with HC3 standard errors, as "joint_hc3" and
    "product_hc3".
    """
    return run_off_normal(SCENARIO_REPS, SEEDS["off the normal model"], paths=SCENARIO_PATHS)


def run_off_normal(
    n_reps: int,
    seed: int,
    folder: Path | None = None,
    *,
    paths: Sequence[tuple[float, float]] = (*SCENARIO_PATHS, (0.0, 0.59), (0.59, 0.0)),
) -> pd.DataFrame:
    """The same at any size, and by default with two more nulls."""
    plan = plan_of(["joint_significance", *INTERVALS], 0.95, n_reps, N_RESAMPLES, seed)
    tables = []
    for scenario, options in SCENARIOS.items():
        conditions = conditions_of([Population(a, b, **options) for a, b in paths], SCENARIO_SIZES)
        table = run_design(conditions, plan, folder and folder / scenario, with_hc3=True)
        tables.append(table.assign(scenario=scenario))
    return pd.concat(tables)


@once
def hc3_in_both_designs() -> pd.DataFrame:
    """The two HC3 methods in every condition of Chen's design and of MacKinnon's Study 2."""
    return run_with_hc3(SCENARIO_REPS, SEEDS["HC3 in both designs"])


def run_with_hc3(n_reps: int, seed: int, folder: Path | None = None) -> pd.DataFrame:
    conditions = conditions_of(POPULATIONS, ALL_SIZES, se="hc3")
    return run_design(conditions, plan_of(WITH_HC3, 0.95, n_reps, N_RESAMPLES, seed), folder)
