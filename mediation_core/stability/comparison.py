"""One coefficient's p-value by nine methods."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.stability import resampling, robust
from mediation_core.stability.least_squares import LeastSquares, two_sided, verdict
from mediation_core.stability.leave_one_out import by_strength
from mediation_core.stability.regression import Regression, read, require_deletable

METHODS = (
    "ols",
    "without_influencer",
    "mm",
    "theil_sen",
    "lad",
    "quantile",
    "isolation_forest",
    "bootstrap",
    "jackknife",
)
N_TREES = 200
Answer = tuple[float, float, str]  # estimate, p-value, note


def compare_methods(
    model: Any,
    term: Hashable | None = None,
    *,
    methods: Sequence[str] | None = None,
    alpha: float = 0.05,
    quantile: float = 0.9,
    n_resamples: int = 1_000,
    rng: checks.Seed = None,
) -> pd.DataFrame:
    """Estimate and test one coefficient by nine methods, most of them resistant to outliers.

    Disagreement between them is a sign of influential rows. It is not a menu: the methods ask
    different questions, and in small samples some reject too often and others too seldom.

    Parameters
    ----------
    model : fitted statsmodels OLS or WLS
    term : str, optional
        The coefficient; needed if there are several predictors.
    methods : list of str, optional
        Some of ``ols``, ``without_influencer``, ``mm``, ``theil_sen``, ``lad``, ``quantile``,
        ``isolation_forest`` (which needs scikit-learn), ``bootstrap`` and ``jackknife``.
    alpha : float
        The strongest influencer is the row that does most to move the p-value towards alpha.
    quantile : float
        The quantile of the outcome that ``quantile`` models.
    n_resamples : int
        For ``bootstrap``, which resamples cases.
    rng : int, numpy.random.Generator or None

    Returns
    -------
    pandas.DataFrame
        A row per method, with ``estimate``, ``p_value`` and ``note``. A method that has no
        answer for these data gives NaN, a warning, and the reason as its note.

    Examples
    --------
    >>> import mediation_core as mc, statsmodels.formula.api as smf
    >>> model = smf.ols("y ~ x", mc.stability.exact_data(range(20), slope=2, rng=1)).fit()
    >>> found = mc.stability.compare_methods(model, methods=["ols", "mm", "lad"], rng=1)
    >>> found["estimate"].round(1).tolist()
    [2.0, 2.0, 2.0]
    """
    regression = read(model)
    chosen = METHODS if methods is None else [methods] if isinstance(methods, str) else methods
    for name in chosen:
        if name not in METHODS:
            raise checks.unknown("method", name, METHODS)
    comparison = _Methods(
        regression,
        regression.column(term),
        checks.proportion("alpha", alpha),
        checks.proportion("quantile", quantile),
        checks.count("n_resamples", n_resamples, 3, checks.MAX_RESAMPLES),
        checks.seed_of(rng),
    )
    rows = {}
    for name in chosen:
        try:
            rows[name] = getattr(comparison, name)()
        except (robust.UndefinedError, np.linalg.LinAlgError) as reason:
            warnings.warn(f"{name} has no answer: {reason}.", stacklevel=2)
            rows[name] = (np.nan, np.nan, str(reason))
    index = pd.Index(list(rows), name="method")
    return pd.DataFrame(list(rows.values()), index, ["estimate", "p_value", "note"])


@dataclass(frozen=True)
class _Methods:
    regression: Regression
    column: int
    alpha: float
    tau: float
    n_resamples: int
    seed: int

    @property
    def fit(self) -> LeastSquares:
        return self.regression.fit

    def _t_test(self, coefficients: np.ndarray, se: np.ndarray, note: str = "") -> Answer:
        estimate = coefficients[self.column]
        return estimate, float(two_sided(estimate / se[self.column], self.fit.df)), note

    def ols(self) -> Answer:
        return self._t_test(self.fit.coefficients, self.fit.se)

    def without_influencer(self) -> Answer:
        require_deletable(self.fit, self.regression.labels)
        estimates, se = self.fit.without(self.column)
        before = float(verdict(*self.ols()[:2], self.alpha))
        row = by_strength(np.ones(self.fit.n), estimates / se, before)[0]
        p_value = float(two_sided(estimates[row] / se[row], self.fit.df - 1))
        return estimates[row], p_value, f"without row {self.regression.labels[row]}"

    def mm(self) -> Answer:
        return self._t_test(*robust.mm_estimate(self.fit, np.random.default_rng(self.seed)))

    def theil_sen(self) -> Answer:
        x, y = self.regression.x[:, self.column], self.regression.y
        if np.ptp(x) == 0:
            raise robust.UndefinedError("it estimates slopes, not the intercept")
        others = np.delete(self.fit.x, self.column, axis=1)
        if others.shape[1] == 1 and np.ptp(others) == 0:
            return (*robust.theil_sen(x, y), "Kendall's test")
        pair = np.column_stack([self.fit.x[:, self.column], self.fit.y])
        if others.size:
            others = others / np.linalg.norm(others, axis=0)
            pair = pair - others @ np.linalg.lstsq(others, pair, rcond=None)[0]
        # Rounding keeps tied values tied.
        pair = np.round(pair / pair.std(axis=0), 10) * pair.std(axis=0)
        return (*robust.theil_sen(*pair.T), "approximate: on the added-variable plot")

    def lad(self) -> Answer:
        return self._t_test(*robust.median_estimate(self.fit))

    def quantile(self) -> Answer:
        found = robust.quantile_estimate(self.fit, self.tau)
        return self._t_test(*found, f"the {self.tau:g} quantile of the outcome")

    def isolation_forest(self) -> Answer:
        try:
            from sklearn.ensemble import IsolationForest
        except ImportError:
            raise robust.UndefinedError(
                "it needs scikit-learn (pip install scikit-learn)"
            ) from None
        residuals = (self.fit.residuals / self.fit.residuals.std())[:, None]
        forest = IsolationForest(n_estimators=N_TREES, random_state=self.seed % 2**32)
        root = np.sqrt(-1 / forest.fit(residuals).score_samples(residuals))
        weighted = LeastSquares(self.fit.x * root[:, None], self.fit.y * root)
        return self._t_test(weighted.coefficients, weighted.se, "p tends to be too small")

    def bootstrap(self) -> Answer:
        # Only the p-value is wanted, and it does not depend on the level.
        found = resampling.bootstrap_regression(
            self.regression, "cases", self.n_resamples, 0.5, self.seed
        )
        row = found.table.iloc[self.column]
        return row["estimate"], row["p_value"], f"{len(found.draws):,} resamples of cases"

    def jackknife(self) -> Answer:
        row = resampling.jackknife_regression(self.regression, 0.95).table.iloc[self.column]
        return row["estimate"], row["p_value"], ""
