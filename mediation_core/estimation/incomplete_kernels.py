"""The compiled loops of maximum likelihood with missing values: EM on sums, pattern by pattern.

Variable 0 is the constant 1, so one matrix of `moments` holds the means too. `sums` has such a
matrix of totals for each pattern, with zeros where a variable is not `observed`.
"""

import numpy as np

from mediation_core.estimation.compiler import kernel

SINGULAR = 1e-6  # of a standardized variable's variance
MAX_STEPS = 20_000
TILE = 512  # rows read at a time, so that they stay in the cache


@kernel()
def sweep(matrix: np.ndarray, pivot: int, sign: float) -> None:
    """Add a predictor to every regression (sign 1), or take it out again (sign -1)."""
    p, scale = len(matrix), 1 / matrix[pivot, pivot]
    for j in range(p):
        if j != pivot:
            factor = matrix[j, pivot] * scale
            for k in range(p):
                if k != pivot:
                    matrix[j, k] -= factor * matrix[pivot, k]
            matrix[j, pivot] = sign * factor
    for j in range(p):
        matrix[pivot, j] = matrix[j, pivot]
    matrix[pivot, pivot] = -scale


@kernel(inline=True)
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for j in range(len(source)):
        for k in range(len(source)):
            target[j, k] = source[j, k]


@kernel()
def expect(
    moments: np.ndarray, sums: np.ndarray, observed: np.ndarray, work: np.ndarray, out: np.ndarray
) -> bool:
    """The E-step: add to `out` what the missing values are expected to add to the totals."""
    p = len(moments)
    inverse, swept, row = work[0], work[1], work[2, 0]
    copy(moments, inverse)
    for j in range(p):
        if not inverse[j, j] > SINGULAR:
            return False
        sweep(inverse, j, 1.0)
    for pattern in range(len(sums)):
        begun = False
        for u in range(p):
            if not observed[pattern, u]:
                if not begun:
                    copy(inverse, swept)
                    begun = True
                sweep(swept, u, -1.0)
        for u in range(p):  # `swept` now regresses the missing on the observed
            if observed[pattern, u]:
                continue
            for j in range(p):
                total = 0.0
                for k in range(p):
                    total += swept[u, k] * sums[pattern, j, k]
                row[j] = total
                out[u, j] += total
                out[j, u] += total
            for v in range(p):
                if not observed[pattern, v]:
                    total = sums[pattern, 0, 0] * swept[u, v]
                    for j in range(p):
                        total += row[j] * swept[v, j]
                    out[u, v] += total
    return True


@kernel()
def constrain(moments: np.ndarray, parents: np.ndarray, work: np.ndarray) -> None:
    """The M-step: the moments implied when each variable is regressed on its parents alone."""
    free, swept = work[0], work[1]
    copy(moments, free)
    for j in range(1, len(moments)):
        copy(free, swept)
        for k in range(j):
            if parents[j, k]:
                sweep(swept, k, 1.0)
        for other in range(j + 1):
            total = swept[j, j] if other == j else 0.0
            for k in range(j):
                total += swept[j, k] * moments[other, k] if parents[j, k] else 0.0
            moments[j, other] = moments[other, j] = total


@kernel(reorder_sums=True)
def fill_sums(data: np.ndarray, starts: np.ndarray, counts: np.ndarray, sums: np.ndarray) -> None:
    """Add to `sums`. `data` is sorted by pattern, and has zeros for its missing values."""
    for version in range(len(counts)):
        for pattern in range(len(starts) - 1):
            for start in range(starts[pattern], starts[pattern + 1], TILE):
                stop = min(start + TILE, starts[pattern + 1])
                weights, totals = counts[version, start:stop], sums[version, pattern]
                for j in range(len(data)):
                    for k in range(j + 1):
                        one, other, total = data[j, start:stop], data[k, start:stop], totals[j, k]
                        for i in range(weights.size):
                            total += weights[i] * one[i] * other[i]
                        totals[j, k] = totals[k, j] = total


@kernel()
def maximise(
    sums: np.ndarray,
    known: np.ndarray,
    observed: np.ndarray,
    parents: np.ndarray,
    is_saturated: bool,
    tolerance: float,
    fits: np.ndarray,
) -> None:
    """Run EM for each version. Each matrix of `fits` comes in holding the starting values."""
    p = len(parents)
    work = np.empty((4, p, p))
    for version in range(len(fits)):
        moments, new, change = fits[version], work[3], np.inf
        for _ in range(MAX_STEPS):
            copy(known[version], new)
            if not expect(moments, sums[version], observed, work, new):
                change = np.inf
                break
            if change < tolerance:  # only now is the last step known not to be singular
                break
            for j in range(p):
                for k in range(p):
                    new[j, k] /= known[version, 0, 0]
            if not is_saturated:
                constrain(new, parents, work)
            change = 0.0
            for j in range(p):
                for k in range(p):
                    change += abs(new[j, k] - moments[j, k]) / p
                    moments[j, k] = new[j, k]
        if not change < tolerance:
            moments[0, 0] = np.nan
