"""The thesis's question of method by sample size by effect size, put to the single samples.

Every method is applied to the same sample, so their decisions come in clusters. The model is a
logistic GEE with a sample for a cluster: ordinary estimates, with a sandwich covariance.
"""

import itertools

import numpy as np
import pandas as pd
from scipy.stats import chi2

from mediation_core import checks
from mediation_core.studies.chen.design import COMPARED


def interaction_tests(
    samples: pd.DataFrame, *, outcome: str = "type1", path: str = "a"
) -> pd.DataFrame:
    """Wald tests of method, n, the size of `path`, and all their interactions.

    `samples` is `replications()`, and `outcome` is "type1" or "power". `chi2_unpaired` is what
    the statistic would be had each method been given samples of its own.
    """
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    # Samples of one cell with the same decisions are alike, so each pattern is fitted once.
    patterns = _chosen(samples, outcome, path).groupby(["n", path, *COMPARED]).size()
    patterns = patterns.rename("count").reset_index().reset_index(names="pattern")
    long = patterns.melt(["pattern", "count", "n", path], COMPARED, "method", "rejected")
    if (long.groupby(["method", "n", path])["rejected"].nunique() < 2).any():
        raise ValueError(
            "A method always or never rejects in some cell, whose log odds are then infinite. "
            "Use more replications."
        )
    design, terms = _factorial(long[["method", "n", path]])
    counts = long["count"].to_numpy()
    fit = GLM(long["rejected"].to_numpy(), design, Binomial(), freq_weights=counts).fit()

    residuals = pd.DataFrame(design * fit.resid_response[:, None])
    scores = residuals.groupby(long["pattern"]).sum().to_numpy()
    unpaired = fit.cov_params()
    sandwich = unpaired @ (scores.T * patterns["count"].to_numpy()) @ scores @ unpaired

    rows = {}
    for term in dict.fromkeys(terms[1:]):
        picked = np.eye(len(terms))[terms == term]
        test, naive = (fit.wald_test(picked, cov_p=v, scalar=True) for v in (sandwich, unpaired))
        rows[term] = (len(picked), test.statistic, float(test.pvalue), naive.statistic)
    columns = ["df", "chi2", "p_value", "chi2_unpaired"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("term")


def slices(samples: pd.DataFrame, *, path: str = "a") -> pd.DataFrame:
    """Tables A.1 and A.2: does a method's Type I error differ among the 16 cells of n by path?

    One method's decisions are independent, so Pearson's test serves.
    """
    cells = samples[samples["a"] * samples["b"] == 0].groupby(["n", path])[COMPARED]
    rates, sizes = cells.mean(), cells.size()
    pooled = rates.mul(sizes, axis=0).sum() / sizes.sum()
    statistic = ((rates - pooled) ** 2).mul(sizes, axis=0).sum() / (pooled * (1 - pooled))
    df = len(sizes) - 1
    return pd.DataFrame({"df": df, "chi2": statistic, "p_value": chi2.sf(statistic, df)})


def paired_difference(samples: pd.DataFrame, first: str, second: str) -> pd.Series:
    """How much more often `first` rejects than `second`, and the samples on which they differ."""
    gap = samples[first] - samples[second]
    within = gap.groupby([samples["a"], samples["b"], samples["n"]]).var().mean()
    return pd.Series(
        {
            "difference": gap.mean(),
            "mcse": np.sqrt(within / len(gap)),
            "first_only": (gap > 0).sum(),
            "second_only": (gap < 0).sum(),
        }
    )


def bias_association(samples: pd.DataFrame, *, absolute: bool = False) -> pd.Series:
    """Within conditions, does a sample's z0 (or its size) go with a rejection by BC?"""
    values = samples[["z0", "bc"]].abs() if absolute else samples[["z0", "bc"]]
    centred = values - values.groupby([samples["a"], samples["b"], samples["n"]]).transform("mean")
    products = centred["z0"] * centred["bc"]
    return pd.Series(
        {"r": centred["z0"].corr(centred["bc"]), "z": products.mean() / products.sem()}
    )


def _chosen(samples: pd.DataFrame, outcome: str, path: str) -> pd.DataFrame:
    if outcome not in ("type1", "power"):
        raise checks.unknown("outcome", outcome, ["type1", "power"])
    if path not in ("a", "b"):
        raise checks.unknown("path", path, ["a", "b"])
    other = samples["b" if path == "a" else "a"]
    # With both paths zero a method may never reject, and log odds of that are infinite.
    return samples[(samples[path] != 0) & ((other == 0) if outcome == "type1" else (other != 0))]


def _factorial(factors: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The full factorial in sum-to-zero coding, and the term that each column belongs to."""
    codes = {}
    for name, values in factors.items():
        dummies = pd.get_dummies(values).to_numpy(float)
        codes[str(name)] = (dummies[:, :-1] - dummies[:, -1:]).T
    columns, terms = [np.ones(len(factors))], ["intercept"]
    for order in (1, 2, 3):
        for names in itertools.combinations(codes, order):
            for parts in itertools.product(*(codes[name] for name in names)):
                columns.append(np.prod(parts, axis=0))
                terms.append(" × ".join(names))
    return np.column_stack(columns), np.array(terms)
