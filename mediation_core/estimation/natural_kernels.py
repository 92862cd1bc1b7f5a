"""The compiled loops behind natural effects: Newton's method, and the mean potential outcomes.

`design` has a row of ones, then the covariates, X, M, any X × M, and Y; all but the first and the
last less their `centre`. A fit holds the coefficients of M's equation and of Y's (for the columns
as they were), the SD of M's error and that of Y, the four means and their log-odds.
"""

import math

import numpy as np

from mediation_core.estimation.compiler import kernel

LINEAR, LOGIT, PROBIT = 0, 1, 2
MAX_STEPS = 60
SINGULAR = 1e-11


@kernel(inline=True)
def inverse_link(link: int, eta: float) -> float:
    if link == LOGIT:
        return 1 / (1 + math.exp(-eta))
    return 0.5 * math.erfc(-eta / math.sqrt(2)) if link == PROBIT else eta


@kernel()
def derivatives(
    link: int, eta: np.ndarray, y: np.ndarray, counts: np.ndarray, out: np.ndarray
) -> None:
    """The slope and the curvature of each row's log-likelihood in its linear predictor."""
    for i in range(eta.size):
        sign = 2 * y[i] - 1
        t = sign * eta[i]
        if link == LINEAR:
            slope, curvature = y[i] - eta[i], 1.0
        elif link == LOGIT:
            missed = inverse_link(LOGIT, -t)
            slope, curvature = sign * missed, missed * (1 - missed)
        else:
            density = math.exp(-t * t / 2) / math.sqrt(2 * math.pi)
            ratio = density / inverse_link(PROBIT, t) if t > -30 else -t - 1 / t
            slope, curvature = sign * ratio, ratio * (ratio + t)
        out[0, i], out[1, i] = counts[i] * slope, counts[i] * curvature


@kernel(reorder_sums=True)
def newton(
    link: int,
    design: np.ndarray,
    y: np.ndarray,
    counts: np.ndarray,
    n_covariates: int,
    tolerance: float,
    beta: np.ndarray,
    eta: np.ndarray,
) -> bool:
    """Move `beta` to the maximum. Under separation the steps never shrink, so it gives False."""
    k, n = beta.size, counts.size
    work, hessian, step = np.empty((3, n)), np.empty((k, k)), np.empty(k)
    floor, absent = np.empty(k), np.zeros(k, np.bool_)
    eta[:] = 0.0
    for j in range(k):
        for i in range(n):
            eta[i] += beta[j] * design[j, i]
    for iteration in range(MAX_STEPS):
        derivatives(link, eta, y, counts, work)
        for j in range(k):
            total = 0.0
            for i in range(n):
                total += work[0, i] * design[j, i]
            step[j] = total
            for other in range(j + 1):
                total = 0.0
                for i in range(n):
                    total += work[1, i] * design[j, i] * design[other, i]
                hessian[j, other] = total
            floor[j] = SINGULAR * hessian[j, j]
        for j in range(k):  # elimination; a covariate that a resample lacks is harmless
            if absent[j] or not hessian[j, j] > floor[j]:
                if not (absent[j] or (iteration == 0 and 1 <= j <= n_covariates)):
                    return False
                absent[j], hessian[j, j] = True, math.inf
            for row in range(j + 1, k):
                factor = hessian[row, j] / hessian[j, j]
                step[row] -= factor * step[j]
                for column in range(j + 1, row + 1):
                    hessian[row, column] -= factor * hessian[column, j]
        work[2, :] = 0.0
        for j in range(k - 1, -1, -1):
            for row in range(j + 1, k):
                step[j] -= hessian[row, j] * step[row]
            step[j] /= hessian[j, j]
            beta[j] += step[j]
            for i in range(n):
                work[2, i] += step[j] * design[j, i]
        moved = 0
        for i in range(n):
            eta[i] += work[2, i]
            moved += not abs(work[2, i]) < tolerance
        if link == LINEAR or moved == 0:
            return True
    return False


@kernel(reorder_sums=True)
def mean_response(link: int, eta: np.ndarray, spread: float, counts: np.ndarray) -> float:
    """The weighted sum over rows of E[inverse_link(eta + spread Z)]. It overwrites `eta`."""
    total = 0.0
    if link != LOGIT or spread == 0 or not spread < 1e4:
        scale = 1 / math.sqrt(1 + spread**2) if link != LINEAR else 1.0
        for i in range(eta.size):
            total += counts[i] * inverse_link(link, eta[i] * scale)
        return total
    # The trapezoid rule, which for this smooth integrand is accurate to 1e-8.
    for i in range(eta.size):
        eta[i] = math.exp(-min(max(eta[i], -300.0), 300.0))
    width, mass = 0.8 / max(spread, 1.0), 0.0
    for node in range(-int(6.5 / width), int(6.5 / width) + 1):
        odds, part = math.exp(-spread * node * width), 0.0
        for i in range(eta.size):
            part += counts[i] / (1 + eta[i] * odds)
        weight = math.exp(-((node * width) ** 2) / 2)
        total, mass = total + weight * part, mass + weight
    return total / mass


@kernel(reorder_sums=True)
def fill_means(
    design: np.ndarray,
    centre: np.ndarray,
    counts: np.ndarray,
    links: np.ndarray,
    x: np.ndarray,
    fit: np.ndarray,
) -> None:
    """E[Y(x, M(x'))], averaged over the rows' covariates; `x` has the columns of each value."""
    q, k_y = x.shape[1], design.shape[0] - 1
    k_m = fit.size - k_y - 10
    of_m, of_y, sigma = fit[:k_m], fit[k_m : k_m + k_y], abs(fit[-10])
    if k_m == 1 + q:  # without covariates every row is alike
        counts = counts[:1]
    n = counts.size
    base, eta, share = np.zeros((2, n)), np.empty(n), np.empty(n)
    for j in range(k_m - q):
        for i in range(n):
            base[0, i] += of_m[j] * (design[j, i] + centre[j])
            base[1, i] += of_y[j] * (design[j, i] + centre[j])
    for world in range(4):
        to_m, to_y, b, total = 0.0, 0.0, of_y[k_m], 0.0
        for j in range(q):
            to_m += of_m[k_m - q + j] * x[world % 2, j]
            to_y += of_y[k_m - q + j] * x[world // 2, j]
            b += of_y[k_m + 1 + j] * x[world // 2, j] if k_y > k_m + 1 else 0.0
        if links[0] == LINEAR:
            for i in range(n):
                eta[i] = base[1, i] + to_y + b * (base[0, i] + to_m)
            total = mean_response(links[1], eta, abs(b) * sigma, counts)
        else:
            for m in range(2):
                for i in range(n):
                    eta[i] = base[1, i] + to_y + b * m
                    share[i] = counts[i] * inverse_link(links[0], (2 * m - 1) * (base[0, i] + to_m))
                total += mean_response(links[1], eta, 0.0, share)
        mean = fit[world - 8] = total / counts.sum()
        fit[world - 4] = math.log(mean / (1 - mean)) if links[1] != LINEAR and 0 < mean < 1 else 0.0


@kernel(reorder_sums=True)
def refit(
    design: np.ndarray,
    centre: np.ndarray,
    units: np.ndarray,
    links: np.ndarray,
    x: np.ndarray,
    tolerance: float,
    unit_counts: np.ndarray,
    fits: np.ndarray,
) -> None:
    """Refit for each row of counts. Each row of `fits` comes in holding the starting values."""
    p, n = design.shape
    k_m = fits.shape[1] - (p - 1) - 10
    rows, drawn, weights, room = np.empty(n, np.int64), np.empty((p, n)), np.empty(n), np.empty(n)
    for version in range(fits.shape[0]):
        size, fit = 0, fits[version]
        for i in range(n):  # over a third of the rows are not drawn; leave them out
            rows[size], weights[size] = i, unit_counts[version, units[i]]
            size += weights[size] > 0
        for j in range(p):
            for i in range(size):
                drawn[j, i] = design[j, rows[i]]
        counts, eta, found = weights[:size], room[:size], True
        total = counts.sum()
        for equation in range(2):
            beta = fit[:k_m] if equation == 0 else fit[k_m : k_m + p - 1]
            y = drawn[k_m if equation == 0 else p - 1, :size]
            y = y + centre[k_m] if equation == 0 else y
            link, covariates = links[equation], k_m - 1 - x.shape[1]
            beta[0] += np.sum(beta * centre[: beta.size])
            if not newton(link, drawn, y, counts, covariates, tolerance, beta, eta):
                beta[:] = 0.0  # the start may have been too far out
                found &= newton(link, drawn, y, counts, covariates, tolerance, beta, eta)
            beta[0] -= np.sum(beta * centre[: beta.size])
            if equation == 0:
                fit[-10] = math.sqrt(np.sum(counts * (y - eta) ** 2) / (total - k_m))
            else:
                fit[-9] = math.sqrt(
                    np.sum(counts * (y - np.sum(counts * y) / total) ** 2) / (total - 1)
                )
        if found:
            fill_means(drawn, centre, counts, links, x, fit)
        else:
            fit[:] = np.nan
