"""A binary outcome against statsmodels, FIML against complete data, and how each one grows."""

from pathlib import Path

import numpy as np
import pandas as pd
from timing import Row, best_time, peak_megabytes

import mediation_core as mc

OPTIONS: dict[str, dict] = {
    "Complete data": {},
    "Binary Y": {"binary": ["y"]},
    "FIML": {"missing": "fiml"},
    "Clusters of 10": {"cluster": "g"},
}

LARGE = """
import sys
sys.path.insert(0, {folder!r})
from bench_estimators import fit, study
repr(fit(study({kind!r}, 100_000), {kind!r}, 5000))
"""


def study(kind: str, n: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    x = rng.integers(2, size=n).astype(float)
    m = 0.5 * x + rng.normal(size=n)
    eta = 0.2 * x + 0.5 * m
    y = eta + rng.logistic(size=n) > 0 if kind == "Binary Y" else eta + rng.normal(size=n)
    data = pd.DataFrame({"x": x, "m": m, "y": y.astype(float), "g": np.arange(n) // 10})
    for name in "my" if kind == "FIML" else "":
        data.loc[rng.choice(n, n // 4, replace=False), name] = np.nan
    return data


def fit(data: pd.DataFrame, kind: str, n_resamples: int) -> mc.Mediation:
    return mc.mediate(data, x="x", m="m", y="y", **OPTIONS[kind], n_resamples=n_resamples, rng=1)


def seconds(kind: str, n: int, n_resamples: int, repeats: int) -> float:
    data = study(kind, n)
    return best_time(lambda: fit(data, kind, n_resamples).effects, repeats)


def binary_outcome() -> Row:
    import statsmodels.api as sm
    from statsmodels.stats.mediation import Mediation

    data = study("Binary Y", 500)

    def from_formulas() -> pd.DataFrame:
        outcome = sm.GLM.from_formula("y ~ x + m", data, family=sm.families.Binomial())
        mediator = sm.OLS.from_formula("m ~ x", data)
        return Mediation(outcome, mediator, "x", "m").fit("boot", n_rep=1000).summary()

    def from_arrays() -> pd.DataFrame:
        design = sm.add_constant(data[["x", "m"]].to_numpy())
        outcome = sm.GLM(data["y"].to_numpy(), design, family=sm.families.Binomial())
        mediator = sm.OLS(data["m"].to_numpy(), design[:, :2])
        return Mediation(outcome, mediator, [1, 1], 2).fit("boot", n_rep=1000).summary()

    ours = seconds("Binary Y", 500, 1000, 30)
    formulas, arrays = best_time(from_formulas, 1), best_time(from_arrays, 2)
    return Row(
        "Binary Y, n = 500, 1,000 resamples: the effects, against statsmodels' Mediation given "
        "formulas",
        f"{1000 * ours:.1f} ms against {formulas:.1f} s: {formulas / ours:,.0f}× (given arrays it "
        f"takes {arrays:.1f} s: {arrays / ours:,.0f}×)",
        "500×",
        formulas >= 500 * ours,
    )


def missing_values() -> Row:
    fiml, complete = (seconds(kind, 1000, 5000, 15) for kind in ("FIML", "Complete data"))
    return Row(
        "FIML, n = 1,000, a quarter of M and of Y missing, 5,000 resamples, against complete data",
        f"{1000 * fiml:.0f} ms against {1000 * complete:.1f} ms: {fiml / complete:.1f}×",
        "at most 25×",
        fiml <= 25 * complete,
    )


def growth(kind: str) -> Row:
    small, large = seconds(kind, 10_000, 1000, 7), seconds(kind, 100_000, 1000, 3)
    return Row(
        f"{kind}, 1,000 resamples: 100,000 rows against 10,000",
        f"{1000 * large:,.0f} ms against {1000 * small:.0f} ms: {large / small:.1f}×",
        "at most 12×",
        large <= 12 * small,
    )


def memory(kind: str) -> Row:
    peak = peak_megabytes(LARGE.format(folder=str(Path(__file__).parent), kind=kind))
    what = f"{kind}, 100,000 rows, 5,000 resamples: the printed result"
    return Row(what, f"{peak:,.0f} MB", "1,000 MB", peak <= 1000)


def run() -> list[Row]:
    kinds = list(OPTIONS)[1:]
    return [binary_outcome(), missing_values(), *map(growth, kinds), *map(memory, kinds)]
