"""Each equation's residuals, and tests of what it assumes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from mediation_core.analysis import regressions
from mediation_core.analysis.fitted import Fitted
from mediation_core.checks import NotDefinedError
from mediation_core.estimation.natural import LINKS
from mediation_core.estimation.natural_kernels import derivatives
from mediation_core.estimation.samples import NEEDS_ROWS
from mediation_core.model.system import Factor
from mediation_core.reporting.diagnostics import Check, Residuals
from mediation_core.reporting.records import Design

UNTESTABLE = {"f": np.nan, "df1": 0, "df2": np.nan, "p_value": np.nan}


def residuals(fit: Fitted) -> list[Residuals]:
    if not fit.has_rows:
        raise NotDefinedError(f"There are no residuals here. {NEEDS_ROWS}")
    return [_Equation(fit, outcome).examined() for outcome in fit.model.terms]


def table(fit: Fitted) -> pd.DataFrame:
    rows = {
        (found.outcome, check.name({})): check.figures
        for found in residuals(fit)
        for check in found.checks
    }
    index = pd.MultiIndex.from_tuples(rows, names=["outcome", "test"])
    return pd.DataFrame(list(rows.values()), index)


class _Equation:
    """In the rows where all its variables are observed."""

    def __init__(self, fit: Fitted, outcome: str) -> None:
        self.fit, self.outcome, self.link = fit, outcome, fit.model.links.get(outcome)
        given = fit.model.predictors[outcome]
        data = fit.samples.data[0][[*given, fit.model.position(outcome)]]
        self.seen = ~np.isnan(data).any(axis=0)
        if self.seen.sum() < len(data) + 2:
            raise NotDefinedError(f"Too few rows are complete to examine {outcome!r}.")
        self.x, self.y = data[:-1, self.seen], data[-1, self.seen]
        self.regression = regressions.regress(fit, outcome, given)
        self.linear = self.regression.estimates[0] + self.regression.estimates[1:] @ self.x
        self.clusters = fit.rows.clusters
        if self.clusters is not None:
            self.clusters = np.unique(self.clusters[self.seen], return_inverse=True)[1]

    def examined(self) -> Residuals:
        model, linear = self.fit.model, self.linear
        straight = {}
        for (name,) in (term for term in model.terms[self.outcome] if len(term) == 1):
            values = self.x[i := model.predictors[self.outcome].index(model.position(name))]
            if name not in model.covariates and len(np.unique(self._raw(name)[0])) > 2:
                straight[name] = values, self.regression.estimates[1 + i]
        checks = [*self._interactions()]
        for name in straight:
            centred = self._raw(name) - self._raw(name).mean()
            checks.append(Check("curve", (name,), self._added(centred**2)))
        if not self.link:
            squares = (self.y - linear) ** 2
            spread = self._wald(self.x, squares, len(self.x), robust=False)
            checks.append(Check("variances", (), spread))
        return Residuals(self.outcome, self.link, linear, self.y, straight, checks)

    def _interactions(self) -> Iterator[Check]:
        model, terms = self.fit.model, self.fit.model.terms[self.outcome]
        for m in (name for name in model.mediators if (name,) in terms):
            for x in (x for x in model.causes if x in model.upstream[m]):
                if {x, m} in map(set, terms):
                    (term,) = (term for term in terms if set(term) == {x, m})
                    yield Check("interaction", (x, m), self.regression.wald(model.positions[term]))
                elif (x,) in terms:
                    one, other = (v - v.mean(axis=1, keepdims=True) for v in map(self._raw, (x, m)))
                    yield Check("interaction", (x, m), self._added(one * other))

    def _raw(self, name: str) -> np.ndarray:
        groups = self.fit.model.groups.get(name, (None, None))[1:]
        return np.array([self.fit.rows.values[Factor(name, g)][self.seen] for g in groups])

    def _added(self, extra: np.ndarray) -> dict[str, float]:
        """The test of further columns in the equation, with the fit's own kind of errors."""
        if self.fit.rows.design.within and self.clusters is not None:
            means = [np.bincount(self.clusters, row) / np.bincount(self.clusters) for row in extra]
            extra = extra - np.array(means)[:, self.clusters]
        x = np.vstack([self.x, extra])
        centred = x - x.mean(axis=1, keepdims=True)
        sizes = np.linalg.norm(centred, axis=1, keepdims=True)
        if not sizes.all() or np.linalg.matrix_rank(centred / sizes, 1e-7) < len(x):
            return UNTESTABLE
        if len(self.y) <= len(x) + 1:
            return UNTESTABLE
        if self.link:
            return self._score(extra)
        return self._wald(x, self.y, len(extra), self.fit.rows.design.robust)

    def _wald(self, x: np.ndarray, y: np.ndarray, k: int, robust: bool) -> dict[str, float]:
        """Of the last k slopes."""
        clusters, columns = self.clusters, tuple(range(len(x)))
        count = 0 if clusters is None else int(clusters.max()) + 1
        design = Design(robust, n_clusters=count, within=self.fit.rows.design.within)
        with np.errstate(divide="ignore", invalid="ignore"):
            found = regressions.least_squares(self.outcome, columns, x, y, design, clusters)
            return found.wald(columns[-k:])

    def _score(self, extra: np.ndarray) -> dict[str, float]:
        """Rao's test, which needs no refit and so cannot meet separation."""
        found, ones, k = np.empty((2, len(self.y))), np.ones_like(self.y), len(extra)
        derivatives(LINKS[self.link], self.linear, np.array(self.y), ones, found)
        (slope, curvature), x = found, np.vstack([ones, self.x])
        root = np.sqrt(curvature)
        new = extra - np.linalg.lstsq((x * root).T, (extra * root).T, rcond=None)[0].T @ x
        parts = new * root
        if self.clusters is not None:
            parts = np.array([np.bincount(self.clusters, row * slope) for row in new])
        chi_square = float(new @ slope @ np.linalg.pinv(parts @ parts.T) @ (new @ slope))
        return {"f": chi_square / k, "df1": k, "df2": np.inf, "p_value": chdtrc(k, chi_square)}
