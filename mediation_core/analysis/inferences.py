"""A result's intervals and tests."""

import warnings

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.analysis import conditional, group_means, inference, tables
from mediation_core.analysis.estimates import PointEstimates
from mediation_core.analysis.fitted import At
from mediation_core.analysis.inference import Interval
from mediation_core.intervals.table import INTERVALS


class Inferences(PointEstimates):
    def interval(
        self,
        method: str | None = None,
        *,
        level: float = 0.95,
        effect: str | None = None,
        at: At = None,
        standardize: str | None = None,
    ) -> Interval:
        """A confidence interval for the indirect effect, as a named tuple (low, high)."""
        method = self._method(method)
        chosen = self.record.effect(effect, standardize, at)
        limits = inference.interval(chosen, method, checks.level(level))
        self._warn([method], inference.thin_tail_note(chosen, method, level, limits), at)
        return limits

    def intervals(
        self,
        *,
        level: float = 0.95,
        effect: str | None = None,
        at: At = None,
        standardize: str | None = None,
    ) -> pd.DataFrame:
        """Every method's interval, a row each: low, high, width, p_value and note.

        A method that is not defined here has NaN limits, and its note says why.
        """
        checks.level(level)
        chosen = self.record.effect(effect, standardize, at)
        table = pd.DataFrame([tables.by_method(chosen, name, level) for name in INTERVALS])
        table.insert(2, "width", table["high"] - table["low"])
        self._warn(list(INTERVALS), at=at)
        return table.set_axis(pd.Index(list(INTERVALS), name="method"))

    def p_value(
        self,
        method: str | None = None,
        *,
        effect: str | None = None,
        at: At = None,
        standardize: str | None = None,
    ) -> float:
        """The two-sided p-value: below alpha exactly when the 1 - alpha interval excludes zero.

        "joint_significance" and "baron_kenny" give the largest p-value of their steps. A method
        that reads quantiles of B draws cannot go below 2 / (B + 1).
        """
        method = self._method(method)
        p = inference.p_value(self.record.effect(effect, standardize, at), method)
        self._warn([method], at=at)
        return p

    def baron_kenny(self, *, alpha: float = 0.05, effect: str | None = None, at: At = None) -> str:
        """The verdict of the causal steps: "none", "partial" or "complete" mediation."""
        alpha = checks.proportion("alpha", alpha)
        return tables.baron_kenny(self.record, self.record.effect(effect, at=at), alpha)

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
        method, level = self._method(method), checks.level(level)
        lines = tables.effects(self.record, method, level, standardize)
        self._warn([method])
        columns = ["estimate", "low", "high", "p_value", "method", "note", "se"]
        return tables.frame(lines, "effect", columns)

    def bootstrap(
        self, *, effect: str | None = None, at: At = None, standardize: str | None = None
    ) -> np.ndarray:
        """The indirect effect in each resample."""
        draws = self.record.effect(effect, standardize, at).bootstrap[0].copy()
        self._warn(["percentile"])
        return draws

    def jackknife(
        self, *, effect: str | None = None, at: At = None, standardize: str | None = None
    ) -> pd.Series:
        """The indirect effect with each row (or cluster) left out, by the data's own index."""
        values = self.record.effect(effect, standardize, at).jackknife[0].copy()
        label = self.record.catalogue.find(effect).label
        return pd.Series(values, self.record.rows.units, name=label)

    @property
    def n_redrawn(self) -> int:
        """The number of resamples that could not be fitted (X constant, say) and were redrawn."""
        return self.record.samples.n_redrawn

    def conditional_effects(
        self,
        at: At = None,
        *,
        effect: str | None = None,
        method: str | None = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Each specific indirect effect and the direct effect, at values of the moderators.

        `at` maps a moderator to a list of values. By default those are its 16th, 50th and 84th
        percentiles, its two values, or its groups. The rows are by effect and value, with the
        columns estimate, se, low, high, p_value, method and note. `effect` chooses one effect
        instead, which may also be a total, a contrast or an index.
        """
        method = self._method(method)
        table = conditional.table(self.record, effect, at, method, checks.level(level))
        self._warn([method], conditional.lone_probes(self.record, at), at)
        return table

    def conditional_means(self, at: At = None, *, level: float = 0.95) -> pd.DataFrame:
        """What each equation predicts for the groups of X, at values of the moderators.

        Mediators and covariates are held at their means, and `at` is as in `conditional_effects`.
        Each mean has estimate, se, low and high. The columns f, df1, df2 and p_value test that
        the groups' means are equal at those values. Of several causes, X is the first that has
        groups, and any other that is no moderator is held at its mean.
        """
        table = group_means.table(self.record, at, checks.level(level))
        self._warn([], at=at)
        return table

    def johnson_neyman(
        self,
        effect: str | None = None,
        *,
        at: At = None,
        method: str | None = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Where, over a moderator's observed range, an effect's interval excludes zero.

        There is a row for each stretch: its start and end, whether the interval there is
        "negative", "positive" or "includes zero", and the share of participants in it. The
        intervals are pointwise. With two moderators, `at` fixes one.
        """
        method = self._method(method)
        regions = conditional.johnson_neyman(self.record, effect, at, method, checks.level(level))
        self._warn([method], at=at)
        return regions

    def _method(self, method: str | None) -> str:
        if method is None:
            return self.record.default_method
        if not isinstance(method, str):
            raise ValueError(f"method must be a name such as 'percentile', not {method!r}.")
        return method

    def _warn(self, methods: list[str], note: str = "", at: At = None) -> None:
        notes = [note, tables.redraw_caution(self.record, methods)]
        for caution in filter(None, [*notes, *conditional.outside_the_data(self.record, at)]):
            warnings.warn(caution, stacklevel=3)
