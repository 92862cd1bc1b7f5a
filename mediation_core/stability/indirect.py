"""An indirect effect and its tests: without each row, on a subset of rows, and in resamples."""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from mediation_core import checks
from mediation_core.analysis.result import Mediation
from mediation_core.estimation.effect import delta_se, value
from mediation_core.estimation.paths import Paths
from mediation_core.estimation.samples import Samples, draw_keys
from mediation_core.model.formula import Formula
from mediation_core.model.system import Arrow, Model
from mediation_core.stability.least_squares import LeastSquares, verdict
from mediation_core.stability.leave_one_out import RowsLeftOut, by_strength, describe
from mediation_core.stability.paths import EachLeftOut, Refitted
from mediation_core.stability.regression import require_deletable, require_testable, warn_of_repeats
from mediation_core.stability.resampling import batches

TESTS = ("joint_significance", "product", "sobel")


class Outcome(NamedTuple):
    """Flat arrays. A statistic has the estimate's sign, and grows as its p-value falls."""

    estimate: np.ndarray
    se: np.ndarray
    p_values: dict[str, np.ndarray]
    statistics: dict[str, np.ndarray]
    path_statistics: list[np.ndarray]


@dataclass(frozen=True)
class IndirectEffect:
    effect: str
    labels: pd.Index
    data: np.ndarray  # a row for each column of the model
    model: Model
    formula: Formula
    arrows: dict[Arrow, str]
    test: str

    @property
    def name(self) -> str:
        return f"{self.effect} ({self.test})"

    @property
    def fits(self) -> list[LeastSquares]:
        paths = Refitted(self.data)
        return [paths.equation(arrow) for arrow in self.arrows]

    def refit(self, keep: np.ndarray) -> tuple[float, float]:
        outcome = self.evaluate(Refitted(self.data[:, keep]))
        return float(outcome.estimate[0]), float(outcome.p_values[self.test][0])

    def statistics_without(self, keep: np.ndarray) -> list[np.ndarray]:
        """Test statistics without each row, signed as the estimate; NaN if it cannot be spared.

        The first is the test's own. Any others belong to single paths, since weakening just
        one of them is often the shortest way to a reversal.
        """
        outcome = self.evaluate(EachLeftOut(self.data[:, keep]))
        return [outcome.statistics[self.test], *outcome.path_statistics]

    def resample(self, n_resamples: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Each resample's estimate and p-value. Singular resamples are drawn again."""
        estimates, p_values = [], []
        for size in batches(n_resamples, len(self.data) ** 2):
            samples = Samples(self.data[None], draw_keys(rng, 1), size, model=self.model)
            # A resample of very few distinct rows can fit perfectly, and so have no test.
            with np.errstate(divide="ignore", invalid="ignore"):
                outcome = self.evaluate(samples.resampled)
            estimates.append(outcome.estimate)
            p_values.append(outcome.p_values[self.test])
        return np.concatenate(estimates), np.concatenate(p_values)

    def evaluate(self, paths: Paths) -> Outcome:
        estimate, se = value(self.formula, paths).ravel(), delta_se(self.formula, paths).ravel()
        p_values = {"sobel": 2 * special.ndtr(-np.abs(estimate / se))}
        statistics = {"sobel": estimate / se}
        if len(self.formula.routes) > 1:
            return Outcome(estimate, se, p_values, statistics, [])
        sign = np.sign(estimate)
        z = [np.abs(paths.slope(arrow) / paths.se(arrow)).ravel() for arrow in self.arrows]
        each = [paths.p_value(arrow).ravel() for arrow in self.arrows]
        p_values["joint_significance"] = weakest = np.max(each, axis=0)
        # Paths differ in degrees of freedom, so the smallest |t| serves only where p underflows.
        statistics["joint_significance"] = sign * np.where(
            weakest > 0, -special.ndtri(weakest / 2), np.min(z, axis=0)
        )
        if len(z) == 2:
            # The product has the other sign when exactly one of its factors has.
            ways = [special.log_ndtr(-one) + special.log_ndtr(other) for one, other in (z, z[::-1])]
            with np.errstate(invalid="ignore"):  # NaN marks a row that cannot be spared
                log_p = np.minimum(np.log(2) + np.logaddexp(*ways), 0)
            p_values["product"], statistics["product"] = np.exp(log_p), -sign * log_p
        return Outcome(estimate, se, p_values, statistics, [sign * size for size in z])


@dataclass(frozen=True, repr=False, eq=False)
class IndirectInfluence(RowsLeftOut):
    """What each row does to an indirect effect's test. `influence` describes the fields."""

    effect: str
    test: str

    def __repr__(self) -> str:
        return describe(f"{self.effect} ({self.test})", self)


def indirect_influence(effect: IndirectEffect, alpha: float) -> IndirectInfluence:
    paths = EachLeftOut(effect.data)
    for arrow in effect.arrows:
        require_deletable(paths.equation(arrow), effect.labels)
    warn_of_repeats(effect.labels)
    full = effect.evaluate(Refitted(effect.data))
    without = effect.evaluate(paths)

    columns = {
        "p_value": without.p_values[effect.test],
        "estimate": without.estimate,
        "delta_estimate": full.estimate - without.estimate,
        "se": without.se,
    }
    before = {test: verdict(full.estimate, p, alpha)[0] for test, p in full.p_values.items()}
    flags = {}
    for test in filter(without.p_values.__contains__, TESTS):
        columns[f"p_{test}"] = without.p_values[test]
        flags[f"p_{test}"] = (
            verdict(without.estimate, without.p_values[test], alpha) != before[test]
        )
    for arrow, name in effect.arrows.items():
        columns[name], columns[f"p_{name}"] = paths.slope(arrow)[:, 0], paths.p_value(arrow)[:, 0]
    reverses = flags[f"p_{effect.test}"]
    order = by_strength(reverses, without.statistics[effect.test], before[effect.test])
    return IndirectInfluence(
        effect=effect.effect,
        test=effect.test,
        estimate=float(full.estimate[0]),
        p_value=float(full.p_values[effect.test][0]),
        alpha=alpha,
        table=pd.DataFrame(columns, index=effect.labels),
        flags=pd.DataFrame({"p_value": reverses} | flags, index=effect.labels),
        reversers=effect.labels[order].tolist(),
    )


def _choose_test(test: str | None, name: str, formula: Formula) -> str:
    if test is None:
        return "joint_significance" if len(formula.routes) == 1 else "sobel"
    if test not in TESTS:
        raise ValueError(
            f"{checks.unknown('test', test, TESTS)} A resampling method is not offered: "
            "its verdict moves with the seed as well as with the rows."
        )
    if test != "sobel" and len(formula.routes) > 1:
        raise ValueError(
            f"{name!r} adds or subtracts several routes, and {test} tests one. Use test='sobel'."
        )
    if test == "product" and (length := len(formula.route())) != 2:
        raise ValueError(
            f"{name!r} has {length} paths, and the product test is for two. "
            "Use test='joint_significance' or 'sobel'."
        )
    return test


def read(fit: Mediation, effect: str | None, test: str | None) -> IndirectEffect:
    record, samples = fit.record, fit.record.samples
    record.require_least_squares("stability analysis")
    record.require_products_of_paths("stability analysis")
    if samples.robust:
        raise ValueError(
            "This result has robust standard errors (HC3), and these diagnostics are for the "
            "classical ones. Call mediate again with se='ols'."
        )
    entry = record.single_valued(effect, "a stability analysis")
    if entry.kind in ("direct", "total"):
        raise ValueError(
            f"{effect!r} is one coefficient of a regression, not an indirect effect. "
            "Fit that regression with statsmodels, and pass it with term=."
        )
    name, formula = entry.label, record.catalogue.formula(entry)
    names = record.named(formula.arrows)
    for one, other in combinations(formula.arrows, 2):
        if one.predictors != other.predictors and samples.fitted.correlated(one, other):
            raise ValueError(
                f"{name!r} combines mediators whose equations have different predictors, which "
                "these formulas do not cover. Examine each route with effect=."
            )
    found = IndirectEffect(
        effect=name,
        labels=record.rows.used,
        data=samples.data[0],
        model=samples.model,
        formula=formula,
        arrows={arrow: names[arrow] for route in formula.routes for arrow in route},
        test=_choose_test(test, name, formula),
    )
    for equation in found.fits:
        require_testable(equation)
    return found
