"""How a result shows itself: in print, in a write-up and in figures."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from mediation_core import checks
from mediation_core.analysis import conditional, details, diagnostics, summary, tables
from mediation_core.analysis.fitted import At
from mediation_core.analysis.inferences import Inferences
from mediation_core.intervals.table import interval_method
from mediation_core.model.system import Factor
from mediation_core.reporting import overview
from mediation_core.reporting.diagnostics import plot as plot_residuals
from mediation_core.reporting.markup import legible
from mediation_core.reporting.records import Curve, Results
from mediation_core.reporting.report import Report
from mediation_core.reporting.writeup import write

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Presentation(Inferences):
    def report(
        self,
        method: str | None = None,
        *,
        level: float = 0.95,
        names: Mapping[Hashable, str] | None = None,
        decimals: int = 2,
    ) -> Report:
        """A results section in APA style with its tables, for Word, HTML, Markdown or LaTeX.

        `names` maps columns to the words to use for them. An estimate and its interval get more
        than `decimals` where one of them would otherwise be rounded to zero.
        """
        level = checks.level(level)
        decimals = checks.count("decimals", decimals, 1, 10)
        results = summary.results(self.record, method := self._method(method), level)
        summary.require_every_interval(results)
        return write(results, details.gather(self.record, results, method), names or {}, decimals)

    def plot_diagram(
        self,
        *,
        names: Mapping[Hashable, str] | None = None,
        decimals: int = 3,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw the path diagram. `names` maps columns to the words to use for them."""
        from mediation_core.reporting import figures

        paths, decimals = tables.paths(self.record), checks.count("decimals", decimals, 1, 10)
        return figures.diagram(self.record.model, paths, ax, names, decimals)

    def plot_bootstrap(
        self,
        method: str = "percentile",
        *,
        level: float = 0.95,
        effect: str | None = None,
        at: At = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw the bootstrap distribution, with one method's limits."""
        from mediation_core.reporting import figures

        fit, method = self.record, self._method(method)
        self.interval(method, level=level, effect=effect, at=at)  # raises where it is not defined
        line = tables.line(
            fit, fit.catalogue.find(effect), fit.effect(effect, at=at), method, level
        )
        draws, title = self.bootstrap(effect=effect, at=at), interval_method(method).title
        return figures.bootstrap_distribution(draws, line, title, level, ax)

    def plot_intervals(
        self,
        *,
        level: float = 0.95,
        effect: str | None = None,
        at: At = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw all the intervals side by side."""
        from mediation_core.reporting import figures

        table = self.intervals(level=level, effect=effect, at=at).dropna(subset="low")
        label = self.record.catalogue.find(effect).label
        estimate = self.record.effect(effect, at=at).estimate[0]
        return figures.intervals(table, label, estimate, level, ax)

    def plot_conditional(
        self,
        effect: str | None = None,
        *,
        at: At = None,
        method: str | None = None,
        level: float = 0.95,
        ax: "Axes | None" = None,
        names: Mapping[Hashable, str] | None = None,
    ) -> "Figure":
        """Draw the moderated effects along a moderator, with their Johnson–Neyman boundaries.

        By default those are the specific indirect effects. A second moderator gives a curve for
        each of its values in `at`, or each of its usual ones. `names` maps columns to words.
        """
        from mediation_core.reporting import figures

        level, method = checks.level(level), self._method(method)
        curves = conditional.curves(self.record, effect, at, method, level)
        seen = self.record.rows.values.get(Factor(curves[0].moderator))
        if names is not None:
            curves = [self._in_words(curve, self._words(names)) for curve in curves]
        return figures.conditional(curves, seen, level, ax)

    @property
    def diagnostics(self) -> pd.DataFrame:
        """Tests of what each equation assumes, by outcome and test: f, df1, df2 and p_value.

        They are of each X × M interaction, of a curve (the square of a quantity), and of unequal
        variances (Breusch and Pagan's, in Koenker's form). The first two use the fit's kind of
        standard errors, and score tests for a binary outcome. Under FIML all use the rows that
        are complete for the equation.
        """
        return diagnostics.table(self.record)

    def plot_diagnostics(self, *, names: Mapping[Hashable, str] | None = None) -> "Figure":
        """Draw each equation's residuals, under the tests in `diagnostics` (● where p < .05).

        The panels show residuals against predicted values, against a normal distribution, and
        along each quantity that is not a covariate. A red point is the mean of a slice of the
        data, with two standard errors, and should lie near the line.
        """
        return plot_residuals(diagnostics.residuals(self.record), self._words(names or {}))

    def _words(self, names: Mapping[Hashable, str]) -> dict[str, str]:
        """For every variable. Like `report`, it accepts words for a cluster or an auxiliary."""
        model, rows = self.record.model, self.record.rows
        known = [*model.upstream, *(v.name for v in rows.variables), rows.design.cluster]
        return {name: legible(word) for name, word in checks.words_for(known, names).items()}

    def _in_words(self, curve: Curve, words: dict[str, str]) -> Curve:
        model, entry = self.record.model, self.record.catalogue.find(curve.label)
        ((x, group),), label = model.columns[entry.x], curve.label
        cause = words[x] + (f" ({group} vs. {model.groups[x][0]})" if group is not None else "")
        if entry.kind in ("specific", "direct"):
            (chain,) = entry.chains
            label = " → ".join([cause, *(words[name] for name in chain[1:])])
            label += " (direct)" * (entry.kind == "direct")
        at = {words[name]: value for name, value in curve.at.items()}
        return replace(curve, label=label, moderator=words[curve.moderator], at=at)

    def __repr__(self) -> str:
        return overview.as_text(self._results())

    def _repr_html_(self) -> str:
        return overview.as_html(self._results())

    def _results(self) -> Results:
        return summary.results(self.record, self._method(None), 0.95)
