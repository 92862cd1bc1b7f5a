"""Our results pooled over conditions, and set beside the published tables."""

from importlib.resources import files

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.studies.chen import design

TABLES = ("1", "2", "A.1", "A.2", "A.3", "A.4", "A.5")
PUBLISHED_BIAS = {"mean": 0.03, "sd": 0.10, "min": -0.59, "max": 0.63}
# Chance alone takes one of sixty comparisons beyond this many standard errors 3% of the time.
TOLERANCE = 3.5

# Each pooled measure: the column of `simulate` that it averages, and over which conditions.
MEASURES = {
    "type1": ("rejection", "indirect == 0"),
    "power": ("rejection", "indirect != 0"),
    "coverage": ("coverage", "n > 0"),
    "true_left": ("true_left", "n > 0"),
    "true_right": ("true_right", "n > 0"),
}


def published(name: str) -> pd.DataFrame:
    """One of the thesis's tables, as printed, by method.

    Examples
    --------
    >>> from mediation_core.studies import chen
    >>> print(chen.published("1").loc["t3", "mean"])
    0.9269
    """
    if name not in TABLES:
        raise checks.unknown("table", name, TABLES)
    path = files(__package__) / "published" / f"table_{name.replace('.', '').lower()}.csv"
    with path.open("rb") as file:
        return pd.read_csv(file, index_col="method")


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Pool a table of `simulate` by method, giving each condition the same weight.

    The columns are type1, power, coverage, true_left and true_right, each with its `_mcse`.
    """
    columns = {}
    for name, (column, conditions) in MEASURES.items():
        rows = table.query(conditions).assign(variance=table[f"{column}_mcse"] ** 2)
        groups = rows.groupby("method")
        columns[name] = groups[column].mean()
        columns[f"{name}_mcse"] = np.sqrt(groups["variance"].mean() / groups[column].count())
    return pd.DataFrame(columns).reindex(table["method"].unique()).rename_axis("method")


def compare(
    measure: str, *, variant: str = "", results: pd.DataFrame | None = None
) -> pd.DataFrame:
    """A pooled measure beside the thesis's: Table 1, A.3, A.4, or one side of A.5.

    `z` is the difference in standard errors, which count the Monte Carlo error of both studies.
    A `variant` such as "_n1000" compares our methods whose names have that ending.
    `results` is a table of `simulate` to use in place of the book's run.
    """
    if measure not in MEASURES:
        raise checks.unknown("measure", measure, MEASURES)
    theirs = {
        "type1": published("1")["mean"],
        "power": published("A.3")["mean"],
        "coverage": published("A.4")["covered"] / (64 * design.N_REPS),
        "true_left": published("A.5")["left_percent"] / 100,
        "true_right": published("A.5")["right_percent"] / 100,
    }[measure].dropna()
    results = design.results() if results is None else results
    ours = summary(results).assign(n_reps=results.groupby("method")["n_reps"].first())
    ours = ours[ours.index.str.endswith(variant)].rename(lambda name: name.removesuffix(variant))
    table = pd.DataFrame({"published": theirs}).join(ours, how="inner")
    table = table.rename(columns={measure: "ours", f"{measure}_mcse": "mcse"})
    # As in any test of two proportions, the variance is that at the rate of both studies pooled.
    ratio, rate = table["n_reps"] / design.N_REPS, table["ours"]
    pooled = (table["published"] + ratio * rate) / (1 + ratio)
    shrinkage = table["mcse"] ** 2 / (rate * (1 - rate))  # about 1 / the number of samples
    conditions = results.query(MEASURES[measure][1]).groupby(["a", "b", "n"]).ngroups
    shrinkage = shrinkage.fillna(1 / (conditions * table["n_reps"]))  # at a rate of 0 or 1
    se = np.sqrt(pooled * (1 - pooled) * shrinkage * (1 + ratio))
    table["z"] = (table["ours"] - table["published"]) / se
    table["agrees"] = table["z"].abs() <= TOLERANCE
    return table[["published", "ours", "mcse", "z", "agrees"]]


def spread(measure: str) -> pd.DataFrame:
    """The other columns of Table 1 ("type1") or A.3 ("power"): SD and range over conditions."""
    if measure not in ("type1", "power"):
        raise checks.unknown("measure", measure, ["type1", "power"])
    theirs = published("1" if measure == "type1" else "A.3")[["sd", "min", "max"]]
    rates = design.results().query(MEASURES[measure][1]).groupby("method")["rejection"]
    ours = rates.agg(sd="std", min="min", max="max").loc[theirs.index]
    both = pd.concat({"published": theirs, "ours": ours}, axis=1).swaplevel(axis=1)
    return both[["sd", "min", "max"]]


def bias_summary() -> pd.DataFrame:
    """The distribution of z0 over all samples. The extremes have no standard error."""
    samples = design.replications()
    z0, groups = samples["z0"], [samples["a"], samples["b"], samples["n"]]

    def mcse(values: pd.Series) -> float:
        return np.sqrt(values.groupby(groups).var().mean() / len(values))

    return pd.DataFrame(
        {
            "published": PUBLISHED_BIAS,
            "ours": {"mean": z0.mean(), "sd": z0.std(), "min": z0.min(), "max": z0.max()},
            "mcse": {"mean": mcse(z0), "sd": mcse((z0 - z0.mean()) ** 2) / (2 * z0.std())},
        }
    )
