"""Four rules for whether a product of paths replicated, each over a batch of study pairs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp, stdtr

from mediation_core.replication.evidence import sceptical_p, two_trials_p
from mediation_core.replication.numbers import Floats, Values


@dataclass(frozen=True)
class Route:
    """Independent path estimates whose product is the effect. The first axis runs over paths."""

    estimate: Floats
    se: Floats
    df: float | Floats = np.inf  # residual degrees of freedom

    @cached_property
    def z(self) -> Floats:
        """The z-values with the same p-values as the paths' t statistics."""
        t = self.estimate / self.se
        if np.all(np.isinf(self.df)):
            return t
        tail = stdtr(self.df, -np.abs(t))
        # Beyond the smallest float, the leading term of the same conversion takes over.
        far = np.sqrt(np.multiply(self.df, np.log1p(t**2 / self.df)))
        return np.copysign(np.where(tail > 0, ndtri(tail), far), t)

    @cached_property
    def product(self) -> Floats:
        return self.estimate.prod(axis=0)

    @cached_property
    def sobel_se(self) -> Floats:
        paths = range(len(self.se))
        terms = [self.se[i] * np.delete(self.estimate, i, axis=0).prod(axis=0) for i in paths]
        return np.hypot.reduce(terms, axis=0)

    @cached_property
    def sobel_z(self) -> Floats:
        return self.product / np.where(self.sobel_se > 0, self.sobel_se, 1)

    @cached_property
    def product_z(self) -> Floats:
        """The z-value whose tail is the chance that the product of normals has the other sign."""
        size = np.abs(self.estimate / self.se)
        flips, stays = log_ndtr(-size), log_ndtr(size)
        odd, even = flips[0], stays[0]  # log chances of an odd and an even number of flips so far
        for flip, stay in zip(flips[1:], stays[1:], strict=True):
            odd, even = np.logaddexp(odd + stay, even + flip), np.logaddexp(even + stay, odd + flip)
        return np.sign(self.product) * np.abs(ndtri_exp(odd))


def every_path(original: Route, replication: Route, calibration: str, c: Values = None) -> Values:
    """Each path replicates by its own sceptical p-value, so the largest of them decides."""
    c = (original.se / replication.se) ** 2 if c is None else c
    return sceptical_p(original.z, replication.z, c, calibration).max(axis=0)


def sobel(original: Route, replication: Route, calibration: str, c: Values = None) -> Values:
    """The sceptical p-value of the two Sobel z-values."""
    c = sobel_ratio(original, replication) if c is None else c
    return sceptical_p(original.sobel_z, replication.sobel_z, c, calibration)


def product(original: Route, replication: Route, calibration: str, c: Values = None) -> Values:
    """The sceptical p-value of two z-values read off the distribution of the product."""
    c = sobel_ratio(original, replication) if c is None else c
    return sceptical_p(original.product_z, replication.product_z, c, calibration)


def two_trials(original: Route, replication: Route, calibration: str, c: Values = None) -> Values:
    """Every path is significant in both studies, with the same sign."""
    return two_trials_p(original.z, replication.z).max(axis=0)


def sobel_ratio(original: Route, replication: Route) -> Floats:
    # A Sobel standard error is zero only with the z-value, and then c makes no difference.
    return (original.sobel_se / np.where(replication.sobel_se > 0, replication.sobel_se, 1)) ** 2


RULES: dict[str, Callable[..., Values]] = {
    "paths": every_path,
    "sobel": sobel,
    "product": product,
    "two_trials": two_trials,
}
