"""The compiled loops behind natural effects: Newton's method, and the mean of a response.

`counts` has a row of weights for each version of the sample. The data are read a tile at a time,
so that what is computed from them stays in the cache.
"""

import math

import numpy as np

from mediation_core.estimation.compiler import kernel

LINEAR, LOGIT, PROBIT = 0, 1, 2
MAX_STEPS, TILE = 60, 512
SINGULAR = 1e-11
WIDE = 40.0  # beside a normal error with this SD, a logistic one is as good as normal


@kernel(inline=True, reorder_sums=True)
def logistic(eta: float) -> float:
    """Accurate to 1e-12, by Padé's ratio for exp(eta / 16): math.exp would not be vectorised."""
    z = (64.0 if eta > 64 else -64.0 if eta < -64 else eta) / 16
    even, odd = 1680 + z * z * (180 + z * z), z * (840 + 20 * z * z)
    yes, no = (even + odd) ** 16, (even - odd) ** 16
    return yes / (yes + no)


@kernel(inline=True)
def normal(eta: float) -> float:
    return 0.5 * math.erfc(-eta * math.sqrt(0.5))


@kernel(reorder_sums=True)
def predict(design: np.ndarray, beta: np.ndarray, start: int, stop: int, eta: np.ndarray) -> None:
    for i in range(stop - start):
        eta[i] = beta[0]
    for j in range(1, beta.size):
        column, slope = design[j, start:stop], beta[j]
        for i in range(column.size):
            eta[i] += slope * column[i]


@kernel(reorder_sums=True)
def derivatives(
    link: int, eta: np.ndarray, y: np.ndarray, counts: np.ndarray, out: np.ndarray
) -> None:
    """The slope and the curvature of each row's log-likelihood in its linear predictor."""
    if link == LINEAR:
        for i in range(y.size):
            out[0, i], out[1, i] = counts[i] * (y[i] - eta[i]), counts[i]
    elif link == LOGIT:
        for i in range(y.size):
            sign = 2 * y[i] - 1
            missed = logistic(-sign * eta[i])
            out[0, i] = counts[i] * sign * missed
            out[1, i] = counts[i] * missed * (1 - missed)
    else:
        for i in range(y.size):
            sign, ratio = 2 * y[i] - 1, 0.0
            t = sign * eta[i]
            if counts[i]:
                density = math.exp(-t * t / 2) / math.sqrt(2 * math.pi)
                ratio = density / normal(t) if t > -30 else -t - 1 / t
            out[0, i], out[1, i] = counts[i] * sign * ratio, counts[i] * ratio * (ratio + t)


@kernel(reorder_sums=True)
def accumulate(
    link: int,
    design: np.ndarray,
    counts: np.ndarray,
    beta: np.ndarray,
    work: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add the information to the lower triangle of `sums`, and the score to its last row.

    `design` has a row of ones, the predictors, and then the outcome.
    """
    k, eta = beta.size, work[2]
    for start in range(0, counts.size, TILE):
        stop = min(start + TILE, counts.size)
        predict(design, beta, start, stop, eta)
        derivatives(link, eta, design[k, start:stop], counts[start:stop], work)
        for j in range(k + 1):
            factor, row = (1, j) if j < k else (0, 0)  # the curvature, or the slope
            for other in range(j + 1):
                one, two, total = design[row, start:stop], design[other, start:stop], 0.0
                for i in range(stop - start):
                    total += work[factor, i] * one[i] * two[i]
                sums[j, other] += total


@kernel()
def newton(
    link: int,
    design: np.ndarray,
    counts: np.ndarray,
    n_covariates: int,
    tolerance: float,
    fits: np.ndarray,
) -> None:
    """Move each row of `fits` to its maximum, or to NaN: under separation the steps never shrink.

    A row holds the coefficients and then, for a linear fit from zero, its residual sum of squares.
    """
    k, work = fits.shape[1] - 1, np.empty((3, TILE))
    sums, floor = np.empty((k + 1, k + 1)), np.empty(k)
    for version in range(len(fits)):
        beta, step, lacking, moved = fits[version, :k], sums[k], 0, np.inf
        for iteration in range(MAX_STEPS):
            for j in range(k + 1):
                for other in range(j + 1):
                    sums[j, other] = 0.0
            accumulate(link, design, counts[version], beta, work, sums)
            for j in range(k):
                floor[j] = SINGULAR * sums[j, j]
            moved, singular = 0.0, 0
            for j in range(k):  # elimination; a covariate that a resample lacks is harmless
                if not sums[j, j] > floor[j]:
                    sums[j, j], singular = np.inf, singular + 1
                    lacking += iteration == 0 and 1 <= j <= n_covariates
                for row in range(j + 1, k + 1):
                    for column in range(j + 1, row + 1):
                        sums[row, column] -= sums[row, j] / sums[j, j] * sums[column, j]
            for j in range(k - 1, -1, -1):
                for row in range(j + 1, k):
                    step[j] -= sums[row, j] * step[row]
                step[j] /= sums[j, j]
                beta[j] += step[j]
                moved += abs(step[j])
            moved = np.nan if singular != lacking else 0.0 if link == LINEAR else moved
            if not moved > tolerance:
                break
        fits[version, k] = sums[k, k]
        if not moved <= tolerance:
            for j in range(k + 1):
                fits[version, j] = np.nan


@kernel(reorder_sums=True)
def total_response(
    links: np.ndarray,
    covariates: np.ndarray,
    counts: np.ndarray,
    of_m: np.ndarray,
    of_y: np.ndarray,
    b: np.ndarray,
    sigma: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add up E[Y] over the rows, for each version (first axis) and each world (second).

    In a world X is fixed, so M and Y have coefficients for a row of ones and the covariates
    alone, and Y has the slope `b` on M. The error of a continuous M has the SD `sigma`.
    """
    n, work, is_binary = covariates.shape[1], np.empty((3, TILE)), links[0] != LINEAR
    m, eta, share = work[0], work[1], work[2]
    for case in range(totals.size):
        version, world = case // 4, case % 4
        link, slope, scale = links[1], b[version, world], 1.0
        spread = 0.0 if is_binary or link == LINEAR else abs(slope * sigma[version])
        if link == PROBIT or not spread < WIDE:  # two normal errors add up to one
            variance = 1.0 if link == PROBIT else math.pi**2 / 3
            link, spread, scale = PROBIT, 0.0, 1 / math.sqrt(variance + spread**2)
        # The trapezoid rule, which for this smooth integrand is accurate to 1e-7.
        # A binary M has the two nodes 0 and 1 instead, each with its own share of a row.
        width = 0.8 / max(spread, 1.0)
        last = int(6.5 / width) if spread else 0
        for start in range(0, n, TILE):
            stop = min(start + TILE, n)
            weights = counts[version, start:stop]
            predict(covariates, of_m[version, world], start, stop, m)
            predict(covariates, of_y[version, world], start, stop, eta)
            for i in range(weights.size):
                share[i] = weights[i]
                eta[i] += 0.0 if is_binary else slope * m[i]
            for node in range(-last, 2 if is_binary else last + 1):
                z, total = node * width, 0.0
                shift = node * slope if is_binary else z * spread
                for i in range(weights.size if is_binary else 0):
                    t = (2 * node - 1) * m[i]
                    share[i] = weights[i] * (logistic(t) if links[0] == LOGIT else normal(t))
                if link == LOGIT:
                    for i in range(weights.size):
                        total += share[i] * logistic(eta[i] + shift)
                else:
                    for i in range(weights.size):
                        t = eta[i] + shift
                        total += share[i] * (normal(t * scale) if link == PROBIT else t)
                mass = width * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) if spread else 1.0
                totals[version, world] += mass * total
