"""Resampling for any estimator that takes a weight for each unit: a row, or a whole cluster."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from mediation_core.checks import NotDefinedError
from mediation_core.estimation import kernels
from mediation_core.estimation.paths import Paths, Spread
from mediation_core.estimation.samples import Estimates
from mediation_core.estimation.threads import sum_over_pieces
from mediation_core.model.system import Model

BLOCK_VERSIONS, BLOCK_CELLS = 250, 500_000
MAX_ATTEMPTS = 50
MAX_LEFT_OUT = 400_000_000  # units times rows, where each unit left out costs a refit
NUDGE = 1e-4  # standard errors


class Estimator(ABC):
    """Fits one sample. A fit is a row of numbers, all NaN if it failed, which `paths` can read."""

    estimate: np.ndarray

    def __init__(self, data: np.ndarray, model: Model, units: np.ndarray) -> None:
        self.model, self.n, self.units, self.n_units = model, data.shape[1], units, units.max() + 1
        self._cells = self.n  # the numbers that a refit holds in memory

    @abstractmethod
    def refit(self, counts: np.ndarray, exact: bool = True) -> np.ndarray:
        """A fit for each row of counts. A resample's need not be `exact` to the last digits."""

    @abstractmethod
    def paths(self, values: np.ndarray) -> Paths:
        """Of fits laid out as (numbers, samples, versions)."""

    def nudged(self) -> np.ndarray:
        """The fit moved NUDGE both ways along each axis of its parameters' covariance."""
        raise NotImplementedError

    def completed(self, values: np.ndarray) -> np.ndarray:
        """Fits whose parameters were changed, with all that follows from those."""
        return values

    def whole(self) -> np.ndarray:
        return self.refit(np.ones((1, self.n_units), np.int32))[0]

    def left_out(self, n_threads: int) -> np.ndarray:
        if self.n_units * self.n > MAX_LEFT_OUT:
            raise NotDefinedError(
                f"The jackknife would refit {self.n:,} rows {self.n_units:,} times, which is too "
                "slow. The percentile interval needs none, but cluster= and se='hc3' do: with "
                "those, analyse a random part of the clusters or rows."
            )
        fits, blocks = np.empty((self.n_units, len(self.estimate))), self.blocks(self.n_units)

        def fill(piece: int) -> int:
            block = blocks[piece]
            counts = np.ones((len(block), self.n_units), np.int32)
            counts[np.arange(len(block)), block] = 0
            fits[block] = self.refit(counts)
            return 0

        sum_over_pieces(fill, len(blocks), min(n_threads, len(blocks)))
        return fits

    def blocks(self, versions: int) -> list[np.ndarray]:
        size = max(1, min(BLOCK_VERSIONS, BLOCK_CELLS // self._cells))
        return np.split(np.arange(versions), range(size, versions, size))


class Reweighted(Estimates):
    """With `clusters` or `robust`, standard errors come from leaving out each unit in turn."""

    def __init__(
        self,
        data: np.ndarray,
        keys: np.ndarray,
        n_resamples: int,
        model: Model,
        estimator: Callable[[np.ndarray, Model, np.ndarray], Estimator],
        clusters: np.ndarray | None = None,
        robust: bool = False,
        n_threads: int = 1,
    ) -> None:
        units = np.arange(data.shape[2]) if clusters is None else clusters
        self.model, self.robust, self._data, self._n_threads = model, robust, data, n_threads
        self.estimators = [estimator(sample, model, units) for sample in data]
        self._fits: dict[str, list[np.ndarray]] = {}
        self._paths: dict[str, Paths] = {}
        self._redrawn, g = 0, int(units.max()) + 1
        self._spread = "nudged" if clusters is None and not robust else "left_out"
        self._factor = 1.0 if robust else (g - 1) / g if clusters is not None else 0.5 / NUDGE**2
        whole = self._as_paths([one.estimate[None] for one in self.estimators])
        df = None if clusters is None else g - 1
        fitted = Spread(whole, lambda: self._versions(self._spread), self._factor, df)
        super().__init__(fitted, data.shape[2], n_resamples, keys)

    @property
    def data(self) -> np.ndarray:
        return self._data

    @property
    def jackknifed(self) -> Paths:
        return self._versions("left_out")

    @property
    def resampled(self) -> Paths:
        if "resampled" not in self._paths:
            fits = list(map(self._resample, self.estimators, self.keys))
            self._paths["resampled"] = self._as_paths(fits)
        return self._paths["resampled"]

    @property
    def n_redrawn(self) -> int:
        _ = self.resampled
        return self._redrawn

    def drawn(self, keys: np.ndarray) -> Paths:
        self._versions(self._spread)
        fits = []
        for one, versions, key in zip(self.estimators, self._fits[self._spread], keys, strict=True):
            root = np.linalg.qr(versions - one.estimate, mode="r") * np.sqrt(self._factor)
            noise = np.random.default_rng(key).standard_normal((self.n_resamples, len(root)))
            fits.append(one.completed(one.estimate + noise @ root))
        return self._as_paths(fits)

    def _versions(self, kind: str) -> Paths:
        if kind not in self._paths:
            self._fits[kind] = [
                one.nudged() if kind == "nudged" else one.left_out(self._n_threads)
                for one in self.estimators
            ]
            self._paths[kind] = self._as_paths(self._fits[kind])
        return self._paths[kind]

    def _as_paths(self, fits: list[np.ndarray]) -> Paths:
        return self.estimators[0].paths(np.ascontiguousarray(np.transpose(fits, (2, 0, 1))))

    def _resample(self, estimator: Estimator, key: np.uint64) -> np.ndarray:
        """A resample that cannot be fitted is drawn again, and counted."""
        fits = np.full((self.n_resamples, len(estimator.estimate)), np.nan)
        blocks = [] if np.isnan(estimator.estimate[0]) else estimator.blocks(self.n_resamples)

        def fill(piece: int) -> int:
            waiting, redrawn = blocks[piece], 0
            for attempt in range(MAX_ATTEMPTS):
                counts = np.empty((len(waiting), estimator.n_units), np.int32)
                with np.errstate(over="ignore"):
                    kernels.fill_counts(key, waiting, attempt, counts)
                fits[waiting] = estimator.refit(counts, exact=False)
                waiting = waiting[np.isnan(fits[waiting, 0])]
                redrawn += len(waiting)
                if not len(waiting):
                    break
            return redrawn

        self._redrawn += sum_over_pieces(fill, len(blocks), min(self._n_threads, len(blocks)))
        return fits
