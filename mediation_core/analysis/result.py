"""The result of `mediate` and `from_summary`."""

import warnings
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mediation_core import _checks
from mediation_core.analysis import calibration, inference, summary, tables
from mediation_core.analysis.estimates import PointEstimates
from mediation_core.analysis.inference import Interval
from mediation_core.analysis.sensitivity import Sensitivity
from mediation_core.intervals.table import INTERVALS, interval_method
from mediation_core.reporting import overview
from mediation_core.reporting.records import Results
from mediation_core.reporting.report import Report
from mediation_core.reporting.writeup import Writer
from mediation_core.simulation.design import Methods, plan_of
from mediation_core.simulation.engine import tabulate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Mediation(PointEstimates):
    """A fitted mediation model, as returned by `mediate` and `from_summary`.

    Its methods share these arguments:

    method
        The name of an interval method. The default is "percentile", or "product" for a summary.
    level
        The confidence level, such as 0.95.
    effect
        With several mediators or groups, an indirect effect named as in `effects`. The default
        is the total indirect effect.
    standardize
        "partial" divides by SD(Y), and "complete" also multiplies by SD(X), in each resample.

    Examples
    --------
    >>> import mediation_core as mc
    >>> fit = mc.mediate(mc.datasets.tal_or(), x="cond", m="pmi", y="reaction", rng=1)
    >>> fit.paths[["estimate", "se", "p_value"]].round(3)  # doctest: +NORMALIZE_WHITESPACE
             estimate     se  p_value
    path
    a           0.477  0.236    0.045
    b           0.506  0.097    0.000
    c_prime     0.254  0.256    0.322
    c           0.496  0.278    0.077
    >>> fit.baron_kenny()
    'none'
    """

    def interval(
        self,
        method: str | None = None,
        *,
        level: float = 0.95,
        effect: str | None = None,
        standardize: str | None = None,
    ) -> Interval:
        """A confidence interval for the indirect effect, as a named tuple (low, high)."""
        method = self._method(method)
        chosen = self.record.effect(effect, standardize)
        limits = inference.interval(chosen, method, _checks.level(level))
        self._warn([method], inference.thin_tail_note(chosen, method, level, limits))
        return limits

    def intervals(
        self, *, level: float = 0.95, effect: str | None = None, standardize: str | None = None
    ) -> pd.DataFrame:
        """Every method's interval, a row each: low, high, width, p_value and note.

        A method that is not defined here has NaN limits, and its note says why.
        """
        _checks.level(level)
        chosen = self.record.effect(effect, standardize)
        table = pd.DataFrame([tables.by_method(chosen, name, level) for name in INTERVALS])
        table.insert(2, "width", table["high"] - table["low"])
        self._warn(list(INTERVALS))
        return table.set_axis(pd.Index(list(INTERVALS), name="method"))

    def p_value(
        self,
        method: str | None = None,
        *,
        effect: str | None = None,
        standardize: str | None = None,
    ) -> float:
        """The two-sided p-value: below alpha exactly when the 1 - alpha interval excludes zero.

        "joint_significance" and "baron_kenny" give the largest p-value of their steps. A method
        that reads quantiles of B draws cannot go below 2 / (B + 1).
        """
        method = self._method(method)
        p = inference.p_value(self.record.effect(effect, standardize), method)
        self._warn([method])
        return p

    def baron_kenny(self, *, alpha: float = 0.05, effect: str | None = None) -> str:
        """The verdict of the causal steps: "none", "partial" or "complete" mediation."""
        alpha = _checks.proportion("alpha", alpha)
        return tables.baron_kenny(self.record, self.record.effect(effect), alpha)

    @property
    def effects(self) -> pd.DataFrame:
        """`effects_table` with its defaults."""
        return self.effects_table()

    def effects_table(
        self, method: str | None = None, *, level: float = 0.95, standardize: str | None = None
    ) -> pd.DataFrame:
        """Every specific indirect effect, their total and contrasts, then direct and total effects.

        The columns are estimate, low, high, p_value, method, note and se, which for a bootstrap
        method is the SD of the resamples. An effect that is one slope has a t interval, unless
        it is standardized.
        """
        method, level = self._method(method), _checks.level(level)
        lines = tables.effects(self.record, method, level, standardize)
        self._warn([method])
        columns = ["estimate", "low", "high", "p_value", "method", "note", "se"]
        return tables.frame(lines, "effect", columns)

    def bootstrap(self, *, effect: str | None = None, standardize: str | None = None) -> np.ndarray:
        """The indirect effect in each resample."""
        draws = self.record.effect(effect, standardize).bootstrap[0].copy()
        self._warn(["percentile"])
        return draws

    def jackknife(self, *, effect: str | None = None, standardize: str | None = None) -> pd.Series:
        """The indirect effect with each row left out, by the data's own index."""
        values = self.record.effect(effect, standardize).jackknife[0].copy()
        return pd.Series(
            values, self.record.rows.used, name=self.record.catalogue.find(effect).label
        )

    @property
    def n_redrawn(self) -> int:
        """The number of resamples that were singular (X constant, say) and drawn again."""
        return self.record.samples.n_redrawn

    def report(
        self,
        method: str | None = None,
        *,
        level: float = 0.95,
        names: Mapping[Hashable, str] | None = None,
        decimals: int = 2,
    ) -> Report:
        """An APA-style paragraph and table, for Markdown, LaTeX or HTML.

        `names` maps columns to the words to use for them. A number too small for `decimals`
        keeps two significant digits.
        """
        level = _checks.level(level)
        decimals = _checks.count("decimals", decimals, 1, 10)
        results = summary.results(self.record, self._method(method), level)
        summary.require_every_interval(results)
        return Writer(results, names or {}, decimals).report()

    def sensitivity(
        self, *, effect: str | None = None, mediator: Hashable | None = None, level: float = 0.95
    ) -> Sensitivity:
        """How an indirect effect depends on unmeasured confounding of a mediator and Y.

        `mediator` is the confounded one, by default the last on the effect's route. The errors
        of any others are still taken to be uncorrelated with the error of Y.
        """
        return Sensitivity(self.record, effect, mediator, _checks.level(level))

    def calibrate(
        self,
        methods: Methods | None = None,
        *,
        level: float = 0.95,
        effect: str | None = None,
        errors: str = "residuals",
        n_reps: int = 1000,
        n_resamples: int = 1000,
        rng: _checks.Seed = None,
    ) -> pd.DataFrame:
        """Simulate this study as estimated, and with each path of the effect set to zero in turn.

        Every sample keeps the study's X and covariates. Its errors are drawn from the study's
        "residuals", or are "normal"; either way their spread is constant. The table is that of
        `simulate`, with a row per `scenario` and method (by default, all that are defined).
        Where the true effect, `indirect`, is 0, `rejection` is the Type I error; elsewhere, power.
        """
        chosen = self.record.effect(effect)
        conditions = list(calibration.scenarios(self.record, chosen, errors))
        methods = calibration.usable_methods(chosen, methods)
        return tabulate(
            conditions, plan_of(methods, level, n_reps, n_resamples, _checks.seed_of(rng))
        )

    def plot_diagram(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the path diagram."""
        from mediation_core.reporting import figures

        return figures.diagram(self.record.model, tables.paths(self.record), ax)

    def plot_bootstrap(
        self,
        method: str = "percentile",
        *,
        level: float = 0.95,
        effect: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw the bootstrap distribution, with one method's limits."""
        from mediation_core.reporting import figures

        fit, method = self.record, self._method(method)
        self.interval(method, level=level, effect=effect)  # raises where it is not defined
        line = tables.line(fit, fit.catalogue.find(effect), fit.effect(effect), method, level)
        draws, title = self.bootstrap(effect=effect), interval_method(method).title
        return figures.bootstrap_distribution(draws, line, title, level, ax)

    def plot_intervals(
        self, *, level: float = 0.95, effect: str | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw all the intervals side by side."""
        from mediation_core.reporting import figures

        table = self.intervals(level=level, effect=effect).dropna(subset="low")
        label, estimate = (
            self.record.catalogue.find(effect).label,
            self.record.effect(effect).estimate,
        )
        return figures.intervals(table, label, estimate[0], level, ax)

    def __repr__(self) -> str:
        return overview.as_text(self._results())

    def _repr_html_(self) -> str:
        return overview.as_html(self._results())

    def _method(self, method: str | None) -> str:
        if method is None:
            return self.record.default_method
        if not isinstance(method, str):
            raise ValueError(f"method must be a name such as 'percentile', not {method!r}.")
        return method

    def _results(self) -> Results:
        return summary.results(self.record, self._method(None), 0.95)

    def _warn(self, methods: list[str], note: str = "") -> None:
        for caution in filter(None, [note, tables.redraw_caution(self.record, methods)]):
            warnings.warn(caution, stacklevel=3)
