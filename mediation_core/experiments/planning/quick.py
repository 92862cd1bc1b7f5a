"""Fits of a `Population`'s samples at about a tenth of the usual cost, without resamples.

The rows are read from tables of quantiles instead of being drawn one by one.
"""

import functools
from collections.abc import Callable

import numpy as np

from mediation_core.estimation.effect import Effect
from mediation_core.estimation.paths import ReportedPaths
from mediation_core.estimation.samples import Estimates
from mediation_core.estimation.threads import available_cores, sum_over_pieces
from mediation_core.experiments.planning import kernels
from mediation_core.intervals.table import METHODS, TESTS
from mediation_core.model.catalogue import INDIRECT
from mediation_core.model.system import SINGLE_MEDIATOR
from mediation_core.population.single import QUANTILES, Population, spread_at

# The methods whose p-values follow from the paths at little cost.
P_VALUES = TESTS | {name: method.exact_p for name, method in METHODS.items() if method.exact_p}
PLACES = 2**16  # in a table, so that a uint16 wraps round at its end
PIECE_SAMPLES, PIECE_ROWS = 5000, 5_000_000


def read_fits(
    read: Callable[[np.ndarray, int], np.ndarray],
    population: Population,
    sizes: list[int],
    n_reps: int,
    seed: int,
    second_pass: bool,
) -> np.ndarray:
    """`read(fits, n)` of `n_reps` samples of each size, with a row for each size."""
    found, tables = np.empty((len(sizes), n_reps)), _tables(population.errors, population.binary_x)
    paths = (population.a, population.b, population.c_prime, population.sd_x, *population.error_sds)
    count = -(-n_reps // min(PIECE_SAMPLES, PIECE_ROWS // max(sizes)))
    pieces = [
        (n, part)
        for n, row in zip(sizes, found, strict=True)
        for part in np.array_split(row, count)
    ]

    def fill(piece: int) -> int:
        n, part = pieces[piece]
        rng = np.random.default_rng([seed, n, n_reps, piece])
        starts = rng.integers(PLACES, size=(n, 3), dtype=np.uint16)
        fits = np.zeros((kernels.NUMBERS, len(part)))
        with np.errstate(all="ignore"):
            kernels.draw_and_fit(tables, starts, paths, second_pass, fits)
            part[:] = read(fits, n)
        return 0

    sum_over_pieces(fill, len(pieces), min(available_cores(), len(pieces)))
    return found


def as_effect(fits: np.ndarray, n: int, robust: bool) -> Effect:
    arrows = filter(None, [*INDIRECT.pair(), SINGLE_MEDIATOR.total(INDIRECT.x, "Y")])
    slopes, ordinary, hc3, _ = kernels.parts(fits)
    paths = dict(zip(arrows, zip(slopes, hc3 if robust else ordinary, strict=True), strict=True))
    return Effect(Estimates(ReportedPaths(paths, {}, n - 1), n, 0, np.empty(0, np.uint64)))


@functools.cache
def _tables(errors: str, binary_x: bool) -> np.ndarray:
    rng = np.random.default_rng(0)
    of_x, of_errors = ((rng.permutation(PLACES) + 0.5) / PLACES for _ in range(2))
    x = np.sign(of_x - 0.5) if binary_x else QUANTILES["normal"](of_x)
    spread = spread_at(x, binary_x) if errors == "heteroscedastic" else np.ones(PLACES)
    return np.array([x, spread, QUANTILES[errors](of_errors)], np.float32)
