"""Moderated mediation against PyProcessMacro, and what `sample_size` costs in `power` calls."""

import warnings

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


def planning(
    what: str, population: mc.Population | mc.PathPopulation, repeats: int, **options: str
) -> Row:
    n = mc.sample_size(population, rng=1, **options).n
    search = best_time(lambda: mc.sample_size(population, rng=1, **options), repeats)
    ratio = search / best_time(lambda: mc.power(population, n=n, rng=1, **options), repeats)
    return Row(
        f"`sample_size` against `power` at its answer: {what}",
        f"{search:.2f} s: {ratio:.1f}×",
        "2×",
        ratio <= 2,
    )


def run() -> list[Row]:
    medium = mc.Population(0.39, 0.39)
    return [
        moderated(),
        planning("percentile bootstrap", medium, 3),
        planning("Sobel's test", medium, 15, method="sobel"),
        planning("Baron and Kenny", mc.Population(0.39, 0.39, 0.14), 15, method="baron_kenny"),
        planning("an index, percentile bootstrap", MODEL_7, 2, effect="index: x -> m -> y by w"),
    ]
