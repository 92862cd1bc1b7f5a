"""One study's interval and p-value by a named method, with what must be said about them."""

from typing import NamedTuple

import numpy as np

from mediation_core import checks
from mediation_core.checks import NotDefinedError
from mediation_core.estimation.effect import Effect
from mediation_core.intervals.percentile import sorted_bootstrap
from mediation_core.intervals.table import TESTS, interval_method, require_enough_draws

FEW_DRAWS = 5  # a limit with fewer draws beyond it is mostly noise
SMALLEST_ALPHA = 1e-15  # 1 - alpha cannot be told from 1 much below this


class Interval(NamedTuple):
    """A confidence interval: a named tuple of its two limits, `low` and `high`."""

    low: float
    high: float


def interval(effect: Effect, method: str, level: float) -> Interval:
    interval_method(method)
    require_enough_draws(method, checks.proportion("level", level), effect.samples.n_resamples)
    return _limits(effect, method, level)


def thin_tail_note(effect: Effect, method: str, level: float, limits: Interval) -> str:
    """A caution if hardly any draws lie beyond a limit; otherwise the empty string."""
    kind, size = interval_method(method).quantiles_of, effect.samples.n_resamples
    if kind == "bootstrap":  # a correction may have pushed a limit far into its tail
        draws = effect.bootstrap
        beyond = int(min(np.sum(draws <= limits.low), np.sum(draws >= limits.high)))
    elif kind == "other draws":
        beyond = round(size * (1 - level) / 2)
    else:
        return ""
    if beyond >= FEW_DRAWS:
        return ""
    return (
        f"Too few resamples for a steady {method!r} interval at level={level}: only {beyond} of "
        f"{size:,} reach beyond one of its limits. Raise n_resamples."
    )


def p_value(effect: Effect, method: str) -> float:
    """The smallest alpha at which the method's interval excludes zero."""
    exact = TESTS.get(method) or interval_method(method).exact_p
    if exact is not None:
        try:
            with np.errstate(invalid="ignore"):
                # With both paths exactly 0, Sobel's z is 0 / 0: no evidence at all.
                return float(np.nan_to_num(exact(effect)[0], nan=1.0))
        except NotDefinedError as reason:
            raise _not_defined(method, reason) from None

    def rejects(alpha: float) -> bool:
        low, high = _limits(effect, method, 1 - alpha)
        return low > 0 or high < 0

    keeps, rejecting = p_floor(effect, method), 1.0
    if rejects(keeps):
        return keeps
    if method == "percentile":
        return max(keeps, _percentile_p(sorted_bootstrap(effect)[0]))
    while rejecting > keeps * (1 + 1e-10):
        middle = (keeps * rejecting) ** 0.5
        keeps, rejecting = (keeps, middle) if rejects(middle) else (middle, rejecting)
    return rejecting


def _percentile_p(ordered: np.ndarray) -> float:
    """What the search would find: twice the quantile at which the draws cross zero."""
    if ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2] < 0:
        ordered = -ordered[::-1]
    below = int(np.searchsorted(ordered, 0, "right"))
    if below == len(ordered):
        return 1.0
    left, right = ordered[below - 1 : below + 1]
    return min(1.0, float(2 * (below - 1 - left / (right - left)) / (len(ordered) - 1)))


def p_floor(effect: Effect, method: str) -> float:
    """The smallest p-value that searching the method's intervals can return."""
    return max(interval_method(method).smallest_alpha(effect.samples.n_resamples), SMALLEST_ALPHA)


def _limits(effect: Effect, name: str, level: float) -> Interval:
    method = interval_method(name)
    try:
        with np.errstate(invalid="ignore", divide="ignore"):
            low, high = method.limits(effect, level)
    except NotDefinedError as reason:
        raise _not_defined(name, reason) from None
    if np.isnan(low[0]) or np.isnan(high[0]):
        cause = method.undefined_when
        if method.source == "bootstrap" and np.isnan(effect.bootstrap).any():
            cause = "nearly every resample is singular, because X has too many rare groups"
        raise NotDefinedError(f"{name!r} is undefined for these data: {cause}.")
    return Interval(float(low[0]), float(high[0]))


def _not_defined(method: str, reason: Exception) -> NotDefinedError:
    return NotDefinedError(f"{method!r} is not defined here. {reason}")
