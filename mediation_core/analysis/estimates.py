"""The point estimates of a result."""

import pandas as pd

from mediation_core.analysis import natural, regressions, tables
from mediation_core.analysis.fitted import Fitted
from mediation_core.checks import NotDefinedError


class PointEstimates:
    def __init__(self, record: Fitted) -> None:
        self.record = record  # read by the other packages; not part of the stable interface

    @property
    def n(self) -> int | None:
        """The number of rows analysed; None for a summary that gave none."""
        return self.record.samples.n

    @property
    def n_dropped(self) -> int:
        """The number of rows dropped for a missing value."""
        return len(self.record.rows.dropped)

    @property
    def dropped(self) -> pd.Index:
        """The index labels of the rows dropped for a missing value."""
        return self.record.rows.dropped

    @property
    def variables(self) -> pd.DataFrame:
        """How each column was understood: its role, its kind and n_missing.

        A "quantity" has its range (low, high) in the rows used; "groups" and "binary" have sizes.
        """
        variables = self.record.rows.variables
        columns = ["role", "kind", "low", "high", "sizes", "n_missing"]
        rows = [[getattr(variable, name) for name in columns] for variable in variables]
        return pd.DataFrame(rows, pd.Index([v.name for v in variables], name="variable"), columns)

    @property
    def missing_patterns(self) -> pd.DataFrame:
        """Each combination of missing values (True) in the data given, with its count `n`."""
        return self.record.rows.missing_patterns()

    @property
    def n_resamples(self) -> int:
        """The number of bootstrap resamples and of Monte Carlo draws."""
        return self.record.samples.n_resamples

    @property
    def seed(self) -> int:
        """Pass this as `rng` to get the same resamples again."""
        return self.record.seed

    @property
    def reference(self) -> str | None:
        """The group of X that the others are compared with; None for a numeric X."""
        return next(iter(self.record.groups(self.record.model.causes[0])), None)

    @property
    def a(self) -> float:
        """The path from X to the mediator."""
        return self._path(0)

    @property
    def b(self) -> float:
        """The path from the mediator to Y, holding X constant."""
        return self._path(1)

    @property
    def indirect(self) -> float:
        """The indirect effect ab; with several mediators, the total indirect effect."""
        return float(self.record.effect().estimate[0])

    @property
    def se(self) -> float:
        """The first-order (Sobel) standard error of `indirect`."""
        return float(self.record.effect().se[0])

    @property
    def direct(self) -> float:
        """The direct effect c'."""
        return self._completed("direct", "total", -1)

    @property
    def total(self) -> float:
        """The total effect c = c' + ab."""
        return self._completed("total", "direct", 1)

    @property
    def standardized(self) -> float:
        """The completely standardized indirect effect, ab SD(X) / SD(Y)."""
        return float(self.record.effect(standardize="complete").estimate[0])

    @property
    def paths(self) -> pd.DataFrame:
        """Every path with its standard error, t test and degrees of freedom.

        With one mediator the rows are a, b, c_prime and c; otherwise they are named by their
        two ends, as in "cond -> pmi", and the total effect is "cond -> reaction (total)".
        """
        columns = ["source", "target", "estimate", "se", "t", "df", "p_value"]
        return tables.frame(tables.paths(self.record), "path", columns)

    @property
    def regressions(self) -> pd.DataFrame:
        """Every regression in full, intercepts and covariates included, by outcome and term.

        The columns are estimate, se, t, df, p_value and the regression's r_squared. The last
        outcome, as in "reaction (total)", is Y without the mediators.
        """
        return regressions.coefficients(self.record)

    @property
    def equations(self) -> list[str]:
        """The model, as `path_model` accepts it."""
        return list(map(str, self.record.model.equations))

    @property
    def fit_statistics(self) -> pd.DataFrame:
        """For each regression: r_squared, mse, and its overall test (f, df1, df2, p_value).

        A binary outcome has McFadden's R². Where df2 is infinite, f is Wald's χ² over df1.
        """
        return regressions.fit_statistics(self.record)

    @property
    def term_tests(self) -> pd.DataFrame:
        """Tests of the interactions, and omnibus tests of an X with three or more groups.

        By outcome and term: r_squared_change, f, df1, df2 and p_value. Two moderators of one
        path are also tested together, in a row such as "x:w + x:z".
        """
        return regressions.term_tests(self.record)

    @property
    def natural_effects(self) -> pd.DataFrame:
        """The natural indirect and direct effects of one mediator, with 95% intervals.

        They are differences of means, or of probabilities, averaged over the sample's covariates.
        "indirect (treated)" and "direct (control)" are `indirect` and `direct`, and add up to
        "total"; so do the other two. A binary outcome adds the odds ratios of the same
        probabilities. `note` says where `proportion_mediated` is unstable. For another method or
        level, pass a row's name as `effect`.
        """
        return natural.table(self.record, self.record.default_method, 0.95)

    def _path(self, step: int) -> float:
        fit = self.record
        (route, *others), name = fit.catalogue.of_kind("specific"), "ab"[step]
        if others or len(chain := next(iter(route.chains))) != 3:
            raise NotDefinedError(f"This model has no single path {name}; see the table .paths.")
        if any(fit.model.moderation(*chain[step : step + 2])) or len(fit.groups(chain[0])) > 2:
            raise NotDefinedError(
                f"The path {name} has no single value: it varies with a moderator or with X. See "
                "the table .paths."
            )
        source = fit.model.position(chain[1]) if step else route.x
        return fit.samples.fitted.slope(fit.model.slope(source, chain[step + 1], {})).item()

    def _completed(self, kind: str, counterpart: str, sign: int) -> float:
        """A summary may give only one of c and c'; they differ by the indirect effect."""
        fit = self.record
        effect = fit.effect(fit.catalogue.only(kind))
        if fit.knows(effect.formula):
            return float(effect.estimate[0])
        return float(fit.effect(counterpart).estimate[0]) + sign * self.indirect
