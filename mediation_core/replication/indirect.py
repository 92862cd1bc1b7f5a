"""Whether an indirect effect replicated: this book's extension of the sceptical p-value."""

import warnings
from dataclasses import dataclass
from textwrap import fill

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.analysis.result import Mediation
from mediation_core.replication.design import type1_error
from mediation_core.replication.evidence import sceptical_p
from mediation_core.replication.fits import (
    Chosen,
    choose,
    differences_of_meaning,
    require_same_contrast,
)
from mediation_core.replication.numbers import Floats, one_of, one_sided
from mediation_core.replication.rules import RULES
from mediation_core.reporting.markup import printable

Names = str | tuple[str | None, str | None] | None

SUSPECT_RATIO = 4  # a variance ratio this many times off n_r / n_o suggests other units


@dataclass(frozen=True, eq=False)
class IndirectReplication:
    """The result of `assess_indirect`.

    Attributes
    ----------
    effect, rule, calibration, alpha
        What was assessed, and how.
    p_value : float
        One-sided, under `rule`.
    success : bool
        Whether `p_value` is at most `alpha`.
    d : float
        The replication's indirect effect over the original's.
    paths : DataFrame
        A row per path: both estimates, ``z_o``, ``z_r``, ``c``, ``d``, and the path's own
        ``p_sceptical`` and ``success``.
    rules : Series
        The p-value under every rule that applies, for comparison. Choose the rule in advance.
    notes : list of str
        Reasons for caution.
    """

    effect: str
    rule: str
    calibration: str
    alpha: float
    p_value: float
    success: bool
    d: float
    paths: pd.DataFrame
    rules: pd.Series
    notes: list[str]

    def __repr__(self) -> str:
        level = "" if self.rule == "two_trials" else f", {self.calibration} level"
        verdict = "replicated" if self.success else "not replicated"
        paths = self.paths.assign(p_sceptical=self.paths.p_sceptical.map(self._p_text))
        text = "\n".join(
            [
                f"{self.effect}: {verdict}",
                f"One-sided p = {self._p_text(self.p_value)} against {self.alpha:g} "
                f"(rule {self.rule!r}{level}); relative effect size {self.d:.2f}",
                paths.rename_axis(None).to_string(float_format="{:.3f}".format),
                *(fill(f"Note: {note}", 88) for note in self.notes),
            ]
        )
        return printable(text)

    def _p_text(self, p: float) -> str:
        """Two significant digits, or as many as it takes to stay on the right side of alpha."""
        texts = (f"{p:#.{digits}g}" for digits in range(2, 18))
        return next(text for text in texts if (float(text) <= self.alpha) == (p <= self.alpha))


def assess_indirect(
    original: Mediation,
    replication: Mediation,
    *,
    effect: Names = None,
    rule: str = "paths",
    alpha: float = 0.025,
    calibration: str = "golden",
    c: float | None = None,
) -> IndirectReplication:
    """Assess whether an indirect effect replicated in an independent study.

    The sceptical p-value assumes a normal estimate, and a product of paths is not normal. By
    default each path is therefore assessed on its own, and all must succeed. This is the book's
    extension, not part of the published method; Chapter 19 compares the rules.

    Parameters
    ----------
    original, replication : Mediation
        Results of `mediate` or `from_summary`, in any mix, with the variables in the same units
        and coded in the same direction. Covariates, several mediators and HC3 errors carry over.
    effect : str, or a pair of them, optional
        With several mediators or groups, an indirect effect as named in ``fit.effects``. Give a
        pair if the two studies name it differently. A total or a contrast has no single set of
        paths, so only the rule "sobel" applies to it.
    rule : {"paths", "sobel", "product", "two_trials"}
        "paths": the largest of the paths' sceptical p-values. "sobel" and "product": the
        sceptical p-value of the whole effect, with z-values from Sobel's test or from the
        distribution of the product; these two pass a replication in which two paths changed sign.
        "two_trials": every path is significant in both studies, with the same sign.
    alpha : float
        The one-sided level.
    calibration : {"golden", "nominal", "controlled"}
        See `sceptical_p`.
    c : float, optional
        If the studies use different units, pass n_r / n_o to replace the ratios of variances.
        Relative effect sizes are then inferred from the test statistics, and are free of units.

    Returns
    -------
    IndirectReplication

    Examples
    --------
    >>> import mediation_core as mc
    >>> first = mc.from_summary(a=0.50, se_a=0.18, b=0.45, se_b=0.10, n=120)
    >>> second = mc.from_summary(a=0.42, se_a=0.12, b=0.40, se_b=0.07, n=250)
    >>> result = assess_indirect(first, second)
    >>> result.success, round(result.d, 2)
    (True, 0.75)
    >>> result.paths.p_sceptical.round(3).tolist()
    [0.007, 0.0]
    """
    one_of("rule", rule, tuple(RULES))
    alpha = float(one_sided("alpha", checks.number("alpha", alpha)))
    c = None if c is None else checks.positive("c", c)
    first, second = _both(original, replication, effect, allow_sum=rule == "sobel")
    before, after = first.route, second.route

    ratio = (before.se / after.se) ** 2 if c is None else np.full(len(first.names), c)
    p_paths = sceptical_p(before.z, after.z, ratio, calibration)
    t_o = np.where(before.estimate == 0, np.nan, before.estimate / before.se)
    d = after.estimate / after.se / t_o / np.sqrt(ratio)
    named = first if original.record.has_rows else second
    paths = pd.DataFrame(
        {
            "original": before.estimate,
            "replication": after.estimate,
            "z_o": before.z,
            "z_r": after.z,
            "c": ratio,
            "d": d,
            "p_sceptical": p_paths,
            "success": p_paths <= alpha,
        },
        index=pd.Index(named.names, name="path"),
    )
    applicable = list(RULES) if first.n_routes == 1 else ["sobel"]
    rules = {name: float(RULES[name](before, after, calibration, c)) for name in applicable}

    notes = _doubts(original, replication, paths, check_units=c is None and first.n_routes == 1)
    notes += differences_of_meaning(original, replication, first, second)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    if first.contrast == second.contrast != "":
        notes.append(f"X is {first.contrast} in both studies.")
    if rule != "two_trials":
        notes += _leniency(ratio, alpha, calibration)
    return IndirectReplication(
        effect=named.label,
        rule=rule,
        calibration=calibration,
        alpha=alpha,
        p_value=rules[rule],
        success=rules[rule] <= alpha,
        d=float(d.prod()),
        paths=paths,
        rules=pd.Series(rules, name="p_value").rename_axis("rule"),
        notes=notes,
    )


def _both(
    original: Mediation, replication: Mediation, effect: Names, *, allow_sum: bool
) -> tuple[Chosen, Chosen]:
    labels: list[str | None]
    labels = list(effect) if isinstance(effect, tuple | list) else [effect, effect]
    if len(labels) != 2:
        raise ValueError("effect must be one name, or two: the original's and the replication's.")
    named = [isinstance(fit, Mediation) and fit.record.has_rows for fit in (original, replication)]
    if isinstance(effect, str) and any(named):
        # A summary has one effect and no column names, so the name is meant for its partner.
        labels = [effect if has_names else None for has_names in named]
    first = choose("original", original, labels[0], allow_sum=allow_sum)
    second = choose("replication", replication, labels[1], allow_sum=allow_sum)
    if (len(first.names), first.n_routes) != (len(second.names), second.n_routes):
        raise ValueError(
            f"{first.label!r} in the original and {second.label!r} in the replication are not "
            "made of the same number of paths. Fit the same model to both, or name the two "
            "effects that correspond: effect=(in the original, in the replication)."
        )
    require_same_contrast(original, replication)
    return first, second


def _doubts(
    original: Mediation, replication: Mediation, paths: pd.DataFrame, *, check_units: bool
) -> list[str]:
    """Signs that the two studies do not estimate the same thing."""
    doubts = []
    if check_units and original.n and replication.n:
        expected = replication.n / original.n
        suspect = paths.c[~(paths.c / expected).between(1 / SUSPECT_RATIO, SUSPECT_RATIO)]
        if len(suspect):
            doubts.append(
                f"The variance ratio of path {suspect.index[0]!r} is {suspect.iloc[0]:.3g}, but "
                f"the ratio of sample sizes is {expected:.3g}. If the studies use different units, "
                f"convert them or pass c={expected:.3g}."
            )
    if original.record.has_rows and replication.record.has_rows:
        shapes = [
            (len(model.covariates), len(model.mediators), sorted(map(len, model.chains)))
            for model in (original.record.model, replication.record.model)
        ]
        if shapes[0] != shapes[1]:
            doubts.append(
                "The two models differ in their covariates or mediators, so their paths hold "
                "different things constant. Fit the same model to both if you can."
            )
    return doubts


def _leniency(c: Floats, alpha: float, calibration: str) -> list[str]:
    if calibration != "golden" or (worst := type1_error(c.min(), alpha=alpha)) <= alpha**2:
        return []
    return [
        f"At c = {c.min():.2f} the golden level's Type I error can reach {worst:.4%}, above "
        f"alpha² = {alpha**2:.4%}. calibration='controlled' holds it at alpha²."
    ]
