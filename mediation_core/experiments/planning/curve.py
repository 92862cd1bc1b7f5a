"""Where a power curve that can only be simulated reaches its target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

MAX_SIMULATED_N = 100_000
N_SIZES = 5  # that the answer is read from
TYPICAL_START = -3  # the probit of a typical power curve, continued back to n = 0

Rates = Callable[[list[int], int], np.ndarray]  # (sizes, n_reps) -> the power at each


class NotReachedError(ValueError):
    """The curve does not cross the target, or too gently to say where."""


@dataclass(frozen=True)
class SampleSize:
    """The result of `sample_size`.

    Attributes
    ----------
    n : int
        The sample size.
    power : float
        The power there.
    n_mcse : float
        The Monte Carlo standard error of `n`.
    exact : bool
        Whether nothing had to be simulated.
    """

    n: int
    power: float
    n_mcse: float
    exact: bool


@dataclass(frozen=True)
class Curve:
    """On the normal scale, power is nearly a straight line in the root of n.

    If `rates` are a guide's, the share `left` of their variance is not in them, but in the
    `n_learnt` samples that taught it. That error moves the whole curve up or down.
    """

    rates: Rates
    target: float
    least: int
    left: float = 0.0
    n_learnt: int = 1

    def scout(self, n: int, n_reps: int) -> int:
        """Step along a typical curve, but never beyond the sizes that bracket the target."""
        low, high, goal = self.least - 1, MAX_SIMULATED_N + 1, ndtri(self.target) - TYPICAL_START
        while high - low > 1:
            (rate,) = self.rates([n], n_reps)
            low, high = (low, n) if rate >= self.target else (n, high)
            guess = n * np.clip(goal / max(ndtri(rate) - TYPICAL_START, 0.01), 0.5, 2) ** 2
            if abs(guess - n) < 0.08 * n:
                return min(max(round(guess), self.least), MAX_SIMULATED_N)
            n = min(round(guess), MAX_SIMULATED_N)
            n = n if low < n < high else (low + high) // 2
        if low == MAX_SIMULATED_N:
            raise NotReachedError(f"This method does not reach power={self.target} by n={low:,}.")
        return high

    def read_off(self, start: int, n_reps: int) -> SampleSize:
        """From a line through five sizes, which move along until the answer lies among them."""
        ratio = 1 + np.clip(2.5 / math.sqrt(n_reps), 0.08, 0.2)  # few samples need a wider base
        powers: dict[int, float] = {}
        centre, tried = 0, set()

        def size(step: int) -> int:
            """At least one participant on from the last."""
            further = max if step > 0 else min
            return max(self.least, further(start + step, round(start * ratio**step)))

        while size(centre) <= MAX_SIMULATED_N:
            sizes = sorted({size(centre + step) for step in range(-2, 3)})
            if new := [n for n in sizes if n not in powers]:
                powers.update(zip(new, self.rates(new, n_reps), strict=True))
            if sizes[0] == self.least and powers[self.least] >= self.target:
                return SampleSize(self.least, float(powers[self.least]), 0.0, False)
            found = self._through(sizes, np.array([powers[n] for n in sizes]), n_reps)
            reach = 2 if centre in tried else 1
            if found and size(centre - reach) <= found.n <= size(centre + reach):
                return found
            if not found or centre in tried:
                raise NotReachedError(
                    f"Power rises too slowly near n={size(centre):,}, where it is "
                    f"{powers[size(centre)]:.2f}, to find power={self.target}. Raise n_reps, "
                    "unless this method never reaches that power."
                )
            tried.add(centre)
            steps = range(centre - N_SIZES, centre + N_SIZES + 1)
            centre = min(steps, key=lambda step: (abs(size(step) - found.n), -step))
        raise NotReachedError(
            f"This method does not reach power={self.target} by n={MAX_SIMULATED_N:,}."
        )

    def _through(self, sizes: list[int], powers: np.ndarray, n_reps: int) -> SampleSize | None:
        """Where the fitted line meets the target; None unless it clearly rises."""
        powers = (powers * n_reps + 0.5) / (n_reps + 1)
        errors = _probit_sd(powers) * math.sqrt((1 - self.left) / n_reps)
        line, covariance = np.polyfit(
            np.sqrt(sizes), ndtri(powers), 1, w=1 / errors, cov="unscaled"
        )
        if line[0] <= 2 * np.sqrt(covariance[0, 0]):
            return None
        covariance[1, 1] += _probit_sd(self.target) ** 2 * self.left / self.n_learnt
        root = max((ndtri(self.target) - line[1]) / line[0], 0)
        root_error = np.sqrt([root, 1] @ covariance @ [root, 1]) / line[0]
        n = max(self.least, math.ceil(root**2))
        power = ndtr(np.polyval(line, n**0.5))
        return SampleSize(n, float(power), float(2 * root * root_error), False)


def _probit_sd(power: np.ndarray | float) -> np.ndarray:
    """That of one sample's verdict, on the normal scale."""
    return np.sqrt(power * (1 - power) * 2 * np.pi) * np.exp(ndtri(power) ** 2 / 2)
