"""R's default random numbers, so that published R examples regenerate exactly."""

import numpy as np
from scipy.special import ndtri

from mediation_core import checks


class RStream:
    """The numbers that R draws after ``set.seed(seed)``, with its default generators.

    Parameters
    ----------
    seed : int
        The argument of R's ``set.seed``.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.RStream(123).standard_normal(3).round(6)
    array([-0.560476, -0.230177,  1.558708])
    """

    def __init__(self, seed: int) -> None:
        word = checks.count("seed", seed, -(2**31) + 1, 2**31 - 1)
        # R stirs the seed with a congruential generator and keeps the last 624 words.
        words = []
        for _ in range(50 + 625):
            word = (69069 * word + 1) % 2**32
            words.append(word)
        self._twister = np.random.MT19937()
        self._twister.state = {
            "bit_generator": "MT19937",
            "state": {"key": np.array(words[-624:], dtype=np.uint32), "pos": 624},
        }

    def random(self, size: int) -> np.ndarray:
        """R's ``runif(size)``."""
        words = self._twister.random_raw(checks.count("size", size, 0))
        return np.maximum(words, 0.5) / 2**32  # R never returns exactly 0

    def standard_normal(self, size: int) -> np.ndarray:
        """R's ``rnorm(size)``: the normal quantile of two uniforms joined for precision."""
        coarse, fine = self.random(2 * checks.count("size", size, 0)).reshape(-1, 2).T
        return ndtri((np.floor(2**27 * coarse) + fine) / 2**27)
