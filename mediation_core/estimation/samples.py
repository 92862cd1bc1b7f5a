"""A batch of samples, with the regressions and resamples that all methods share."""

import math

import numpy as np

from mediation_core.checks import NotDefinedError
from mediation_core.estimation import kernels
from mediation_core.estimation.paths import Paths
from mediation_core.estimation.regressions import Regressions, RobustRegressions
from mediation_core.estimation.threads import sum_over_pieces
from mediation_core.model.system import SINGLE_MEDIATOR, Model

DRAWS_WORTH_A_THREAD = 500_000
DRAWS_PER_CALL = 50_000_000  # a kernel cannot be interrupted, so no call may take long
NEEDS_ROWS = "It needs the rows of data, which a summary lacks; use mediate()."


def draw_keys(rng: np.random.Generator, size: int) -> np.ndarray:
    """One 64-bit key per sample; all of its resamples follow from that."""
    return rng.integers(2**64, size=size, dtype=np.uint64)


def _aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An empty array that starts on a 64-byte cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    spare = np.empty(size + 7)
    start = -spare.ctypes.data % 64 // spare.itemsize
    return spare[start : start + size].reshape(shape)


class Estimates:
    """Fitted paths without the data behind them: enough for the normal-theory methods."""

    model = SINGLE_MEDIATOR
    robust = False

    def __init__(self, fitted: Paths, n: int | None, n_resamples: int, keys: np.ndarray) -> None:
        self.fitted, self.n, self.n_resamples, self.keys = fitted, n, n_resamples, keys

    @property
    def data(self) -> np.ndarray:
        raise NotDefinedError(NEEDS_ROWS)

    @property
    def resampled(self) -> Paths:
        raise NotDefinedError(NEEDS_ROWS)

    @property
    def jackknifed(self) -> Paths:
        raise NotDefinedError(NEEDS_ROWS)

    def drawn(self, keys: np.ndarray) -> Paths:
        """The fit with its parameters drawn from their estimated normal distribution."""
        raise NotDefinedError(NEEDS_ROWS)

    @property
    def n_redrawn(self) -> int:
        """How many resamples could not be fitted, and so were drawn again."""
        return 0


class Samples(Estimates):
    """Samples of shape (samples, columns, n), fitted by least squares."""

    def __init__(
        self,
        data: np.ndarray,
        keys: np.ndarray,
        n_resamples: int,
        *,
        model: Model = SINGLE_MEDIATOR,
        robust: bool = False,
        n_threads: int = 1,
    ) -> None:
        size, p, n = data.shape
        self._data, self._n, self._n_threads = data, n, n_threads
        self._columns = _aligned((size, p, n + -n % kernels.PADDING))
        kernels.centre(np.require(data, float, ["C", "W"]), self._columns)
        self.model, self.robust = model, robust
        # Not cached_property: in Python 3.11 its one lock lets only one thread resample at a time.
        self._jackknifed: Paths | None = None
        self._resampled: tuple[Paths, int] | None = None
        whole = self._observe(1)
        fitted = (
            RobustRegressions(*whole, self._columns[:, :, :n], model)
            if robust
            else Regressions(*whole, n, model)
        )
        super().__init__(fitted, n, n_resamples, keys)

    @property
    def data(self) -> np.ndarray:
        return self._data

    @property
    def jackknifed(self) -> Paths:
        if self._jackknifed is None:
            left_out = self._observe(self._n)
            self._jackknifed = Regressions(*left_out, self._n - 1, self.model)
        return self._jackknifed

    @property
    def resampled(self) -> Paths:
        return self._bootstrap()[0]

    @property
    def n_redrawn(self) -> int:
        return self._bootstrap()[1]

    def _bootstrap(self) -> tuple[Paths, int]:
        if self._resampled is None:
            self._resampled = self._resample()
        return self._resampled

    def _resample(self) -> tuple[Paths, int]:
        results = self._empty(self.n_resamples)
        draws = len(self.keys) * self._n * self.n_resamples
        threads = max(1, min(self._n_threads, draws // DRAWS_WORTH_A_THREAD))
        # Several pieces a thread, so that none waits long for a slower one.
        pieces = min(
            max(1 if threads == 1 else 8 * threads, draws // DRAWS_PER_CALL), self.n_resamples
        )

        def fill(piece: int) -> int:
            start, stop = (self.n_resamples * k // pieces for k in (piece, piece + 1))
            # Under NUMBA_DISABLE_JIT, NumPy would warn of the generator's intended overflow.
            with np.errstate(over="ignore"):
                return kernels.resample(self._columns, self._n, self.keys, start, stop, *results)

        redrawn = sum_over_pieces(fill, pieces, threads)
        return Regressions(*results, self._n, self.model), redrawn

    def _observe(self, versions: int) -> tuple[np.ndarray, np.ndarray]:
        results = self._empty(versions)
        kernels.observe(self._columns, self._n, *results)
        return results

    def _empty(self, versions: int) -> tuple[np.ndarray, np.ndarray]:
        shape = (len(self.model.columns) - self.model.n_partialled, len(self._columns), versions)
        return np.empty((shape[0], *shape)), np.empty(shape)
