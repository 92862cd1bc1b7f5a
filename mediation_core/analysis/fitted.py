"""The record behind a result, which its tables, its write-up and the other packages read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.checks import NotDefinedError
from mediation_core.estimation.effect import Effect
from mediation_core.estimation.paths import ReportedPaths
from mediation_core.estimation.samples import NEEDS_ROWS, Estimates
from mediation_core.model.catalogue import Catalogue, Entry, in_label
from mediation_core.model.formula import Formula
from mediation_core.model.system import Arrow, Factor, Model
from mediation_core.reporting.records import Design, Variable

At = Mapping[Any, Any] | None


@dataclass(frozen=True)
class Rows:
    """Which of a user's rows were used, and what must be said about them."""

    used: pd.Index = field(default_factory=lambda: pd.Index([]))
    dropped: pd.Index = field(default_factory=lambda: pd.Index([]))
    cautions: list[str] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)
    values: dict[Factor, np.ndarray] = field(default_factory=dict)  # before any centring
    missing: dict[str, np.ndarray] = field(default_factory=dict)  # over all the user's rows
    design: Design = field(default_factory=Design)
    clusters: np.ndarray | None = None  # each row's, numbered from 0
    units: pd.Index | None = None  # what is resampled: the rows used, or the clusters by name

    def missing_patterns(self) -> pd.DataFrame:
        incomplete = {name: where for name, where in self.missing.items() if where.any()}
        if not incomplete:
            return pd.DataFrame({"n": [len(self.used) + self.design.n_lone]})
        counts = pd.DataFrame(incomplete).value_counts()
        return counts.to_frame("n").reset_index(allow_duplicates=True)


class Fitted:
    def __init__(self, samples: Estimates, rows: Rows, seed: int) -> None:
        self.samples, self.rows, self.seed = samples, rows, seed
        self.model: Model = samples.model
        self.catalogue = Catalogue(self.model)
        self.has_rows = not isinstance(samples.fitted, ReportedPaths)
        self.default_method = "percentile" if self.has_rows else "product"
        self._effects: dict[tuple, Effect] = {}

    def effect(
        self, label: str | Entry | None = None, standardize: str | None = None, at: At = None
    ) -> Effect:
        """An effect by name. The last few are kept, with their sorted resamples."""
        if standardize not in (None, "partial", "complete"):
            raise checks.unknown("way to standardize", standardize, [None, "partial", "complete"])
        if standardize == "complete" and any(len(self.groups(x)) > 2 for x in self.model.causes):
            raise NotDefinedError(
                "X has three or more groups and so no SD; use standardize='partial'."
            )
        entry = label if isinstance(label, Entry) else self.catalogue.find(label)
        formula = replace(self.catalogue.formula(entry, at), standardize=standardize)
        key = (*formula.routes.items(), formula.x, standardize)
        if key not in self._effects:
            if len(self._effects) >= 16:  # each holds several arrays of resamples
                del self._effects[next(iter(self._effects))]
            self._effects[key] = Effect(self.samples, formula)
        return self._effects[key]

    def require_least_squares(self, purpose: str) -> None:
        """For what is worked out only for linear regressions on independent, complete rows."""
        design = self.rows.design
        if not self.has_rows:
            raise NotDefinedError(f"There is no {purpose} here. {NEEDS_ROWS}")
        for option, reason, applies in [
            ("cluster=", "it treats the rows as independent", design.cluster),
            ("missing='fiml'", "it needs complete rows", design.fiml),
        ]:
            if applies:
                raise NotDefinedError(f"There is no {purpose} with {option}: {reason}.")

    def require_products_of_paths(self, purpose: str) -> None:
        if self.model.contrast:
            raise NotDefinedError(
                f"There is no {purpose} for natural effects (binary=, interaction= or contrast=): "
                "its formulas are those of a product of linear regression slopes."
            )

    def single_valued(self, label: str | None, purpose: str) -> Entry:
        """For what takes no values of moderators."""
        if (entry := self.catalogue.find(label)).moderators:
            others = [e.label for e in self.catalogue.of_kind("index") if not e.moderators]
            raise NotDefinedError(
                f"{entry.label!r} varies with {' and '.join(entry.moderators)}, and {purpose} "
                "needs an effect with a single value. "
                + (f"Choose effect={others[0]!r}." if others else "This model has no such index.")
            )
        return entry

    def groups(self, variable: str) -> tuple[str, ...]:
        return self.model.groups.get(variable, ())

    @cached_property
    def arrows(self) -> dict[str, Arrow]:
        """The coefficients of all but the covariates, then the total effects, by name."""
        model, found = self.model, {}
        for outcome, predictors in model.predictors.items():
            for i in predictors:
                if any(factor.variable not in model.covariates for factor in model.columns[i]):
                    label = f"{in_label(model.names[i])} -> {in_label(outcome)}"
                    found[label] = model.coefficient(i, outcome)
        for entry in self.catalogue.of_kind("total"):
            if total := model.total(entry.x, entry.outcome):
                label = f"{in_label(model.names[entry.x])} -> {in_label(entry.outcome)} (total)"
                found[label] = total
        if self.is_simple:
            a, c_prime, b, *c = found.values()
            found = dict(zip(["a", "b", "c_prime", "c"], [a, b, c_prime, *c], strict=False))
        return {label: arrow for label, arrow in found.items() if self.knows(arrow)}

    def named(self, arrows: Collection[Arrow]) -> dict[Arrow, str]:
        """Slopes by the name of their first coefficient, in the order of the table of paths."""
        found: dict[Arrow, str] = {}
        for name, own in self.arrows.items():
            alike = [i for i in arrows if (i.source, *i[1:]) == (own.source, *own[1:])]
            found |= {i: name + f" ({k + 1})" * (len(alike) > 1) for k, i in enumerate(alike)}
        return found

    @cached_property
    def is_simple(self) -> bool:
        """Whether its paths are just a, b and c'."""
        model = self.model
        plain = len(model.equations) == 2 and not model.products and len(model.outcomes) == 1
        return plain and len(model.positions.get(model.causes, ())) == 1 and len(model.chains) == 2

    def knows(self, what: Arrow | Formula) -> bool:
        """A summary may lack the direct or the total effect."""
        fitted, arrows = self.samples.fitted, what.arrows if isinstance(what, Formula) else [what]
        return not isinstance(fitted, ReportedPaths) or set(arrows) <= fitted.slopes.keys()

    def effect_size(self, entry: Entry | None = None) -> str:
        """Group differences are given in SDs of Y alone: the SD of X reflects only group sizes."""
        if not self.has_rows or self.model.contrast:
            return "partial" if self.has_rows else "complete"
        x = self.rows.values[self.model.columns[(entry or self.catalogue.find(None)).x][0]]
        return "partial" if ((x == np.nanmin(x)) | ~(x < np.nanmax(x))).all() else "complete"
