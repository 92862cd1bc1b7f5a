"""Moderated mediation against PyProcessMacro, and what `sample_size` costs in `power` calls."""

import statistics
import warnings
from functools import partial

import pandas as pd
from pyprocessmacro import Process
from timing import Row, best_time

import mediation_core as mc

FIRST_STAGE = {"x": 0.3, "w": 0.1, "x:w": 0.3}
MODEL_8 = {
    "m1": FIRST_STAGE | {"c": 0.2},
    "m2": FIRST_STAGE | {"c": 0.2},
    "y": FIRST_STAGE | {"m1": 0.3, "m2": 0.3, "c": 0.2},
}
MODEL_7 = mc.PathPopulation({"m": FIRST_STAGE, "y": {"m": 0.4, "x": 0.1}}, x="x", y="y")
METHODS = [
    "percentile",
    "bca",
    "jackknife",
    "monte_carlo",
    "meeker",
    "product",
    "sobel",
    "joint_significance",
    "baron_kenny",
]
SETTINGS = [
    ("normal", "ols"),
    ("skewed", "ols"),
    ("heavy_tailed", "ols"),
    ("heteroscedastic", "ols"),
    ("heteroscedastic", "hc3"),
]
SEEDS = (1, 2, 3)


def moderated() -> Row:
    data = mc.PathPopulation(MODEL_8, x="x", y="y").sample(1000, rng=1)
    roles = {"x": "x", "m": ["m1", "m2"], "y": "y", "w": "w"}

    def ours() -> tuple[pd.DataFrame, ...]:
        fit = mc.mediate(data, **roles, covariates=["c"], model=8, n_resamples=5000, rng=1)
        return fit.conditional_effects(), fit.effects

    def theirs() -> tuple[pd.DataFrame, ...]:
        with warnings.catch_warnings(action="ignore"):
            options = {"boot": 5000, "percent": True, "suppr_init": True}
            effects = Process(data, 8, **roles, controls=["c"], **options).indirect_model
        return effects.coeff_summary(), effects.MM_index_summary()

    our_time, their_time = best_time(ours, 15), best_time(theirs, 3)
    ratio = their_time / our_time
    return Row(
        "Model 8, 2 mediators, a covariate, n = 1,000, 5,000 resamples: conditional effects and "
        "indices, against PyProcessMacro",
        f"{1000 * our_time:.0f} ms against {1000 * their_time:,.0f} ms: {ratio:.0f}×",
        "25×",
        ratio >= 25,
    )


def calls_of_power(population: mc.Population | mc.PathPopulation, **options: str) -> float:
    """The median over three seeds, since the pilot decides how much work follows."""
    n = mc.sample_size(population, rng=0, **options).n
    repeats = 1 if options.get("method", "percentile") in ("percentile", "bca") else 3
    searches, calls = (
        statistics.median(best_time(partial(job, rng=seed, **options), repeats) for seed in SEEDS)
        for job in (partial(mc.sample_size, population), partial(mc.power, population, n=n))
    )
    return searches / calls


def planning(what: str, ratios: list[float]) -> Row:
    return Row(
        f"`sample_size` against `power` at its answer: {what}",
        ", ".join(f"{ratio:.1f}×" for ratio in ratios),
        "2×",
        max(ratios) <= 2,
    )


def run() -> list[Row]:
    rows = [moderated()]
    for method in METHODS:
        ratios = [
            calls_of_power(mc.Population(0.39, 0.39, 0.14, errors=errors), method=method, se=se)
            for errors, se in SETTINGS
        ]
        rows.append(planning(f"{method}; {', '.join(map(' with '.join, SETTINGS))}", ratios))
    for path in (0.14, 0.59, 0.9):
        populations = [mc.Population(path, path, errors=kind) for kind in ("normal", "skewed")]
        what = f"percentile, paths of {path}; normal, skewed"
        rows.append(planning(what, [*map(calls_of_power, populations)]))
    methods = ["percentile", "monte_carlo", "sobel"]
    ratios = [calls_of_power(MODEL_7, effect="index: x -> m -> y by w", method=m) for m in methods]
    return [*rows, planning(f"an index; {', '.join(methods)}", ratios)]
