"""Regressions that resist outliers. Each gives coefficients and standard errors."""

import numpy as np
from scipy import optimize, stats

from mediation_core.stability.least_squares import LeastSquares

# Tukey's biweight with these constants has a 50% breakdown point, and 95% efficiency.
S_TUNING, M_TUNING = 1.54764, 4.685061
N_STARTS, N_FINALISTS, ROWS_SEARCHED = 500, 5, 1_000
ON_ONE_LINE = "half the rows or more lie exactly on one line"


class UndefinedError(Exception):
    """A method has no answer for these data."""


def mm_estimate(fit: LeastSquares, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Yohai's MM-estimator: an S-estimate, then an efficient M-step that keeps its scale.

    statsmodels' RLMDetSMM does not correct the scale for degrees of freedom, which makes it
    far too small in small samples, and before version 0.15 its RLM cannot be given a scale.
    """
    from statsmodels.robust.norms import TukeyBiweight

    q, y, biweight = fit.q, fit.residuals, TukeyBiweight(M_TUNING)
    start, scale = s_estimate(q, y, rng)
    if scale**2 <= max(fit.negligible, 1e-20 * fit.sse):
        raise UndefinedError(ON_ONE_LINE)
    shift = start
    for _ in range(500):
        root = np.sqrt(biweight.weights((y - q @ shift) / scale))
        previous, shift = shift, np.linalg.lstsq(q * root[:, None], y * root, rcond=None)[0]
        if np.abs(shift - previous).max() <= 1e-8 * scale:
            break

    # A sandwich of each row's influence, which includes its influence through the scale.
    u, u_start = (y - q @ shift) / scale, (y - q @ start) / scale
    slopes = biweight.psi_deriv(u)
    scale_slope = 6 * (u_start / S_TUNING) ** 2 * _closeness(u_start) ** 2
    rho = 1 - _closeness(u_start) ** 3
    on_scale = (rho - rho.mean()) / scale_slope.sum()
    scores = q * biweight.psi(u)[:, None] - np.outer(on_scale, q.T @ (slopes * u))
    effects = scale * fit.r_inverse @ np.linalg.solve(q.T * slopes @ q, scores.T)
    return fit.coefficients + fit.r_inverse @ shift, np.linalg.norm(effects, axis=1)


def s_estimate(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """The coefficients with the smallest robust scale of residuals, and that scale.

    Fits through k random rows get two refining steps, and the best few are refined to the end.
    """
    n, k = x.shape
    searched = rng.permutation(n)[: max(ROWS_SEARCHED, 10 * k)]
    subsets = np.array([rng.choice(searched, k, replace=False) for _ in range(N_STARTS)])
    # The pseudo-inverse copes with subsets that miss a category.
    starts = (np.linalg.pinv(x[subsets], 1e-10) @ y[subsets][..., None])[..., 0]
    starts, scales = _refine(x[searched], y[searched], starts, steps=2)
    best, scales = _refine(x, y, starts[np.argsort(scales)[:N_FINALISTS]], steps=500)
    return best[scales.argmin()], float(scales.min())


def _closeness(u: np.ndarray) -> np.ndarray:
    """Its square is the biweight's weight, and 1 minus its cube the loss, for the S-step."""
    return np.maximum(1 - (u / S_TUNING) ** 2, 0)


def _refine(
    x: np.ndarray, y: np.ndarray, coefficients: np.ndarray, steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """Reweighted least squares from many starts at once, the scale moving in step."""
    (n, k), floor = x.shape, 1e-14 * np.abs(y).max()
    residuals = y - coefficients @ x.T
    scales = np.maximum(np.median(np.abs(residuals), axis=1) / 0.6745, floor)

    def rescaled(scales: np.ndarray) -> np.ndarray:
        loss = (1 - _closeness(residuals / scales[:, None]) ** 3).sum(axis=1) / (n - k)
        return np.maximum(scales * np.sqrt(loss / 0.5), floor)

    for _ in range(steps):
        previous, scales = scales, rescaled(scales)
        weights = _closeness(residuals / scales[:, None]) ** 2
        gram = np.stack([(weights * column) @ x for column in x.T], axis=1)
        step = np.linalg.pinv(gram, hermitian=True) @ ((weights * residuals) @ x)[..., None]
        coefficients = coefficients + step[..., 0]
        residuals = y - coefficients @ x.T
        if np.allclose(scales, previous, rtol=1e-12, atol=0):
            break
    for _ in range(10):
        scales = rescaled(scales)
    return coefficients, scales


def median_estimate(fit: LeastSquares) -> tuple[np.ndarray, np.ndarray]:
    """Least absolute deviations by statsmodels, in units that suit its absolute tolerances."""
    from statsmodels.api import QuantReg

    if fit.n < 8:  # its bandwidth would pass 0 and 1
        return quantile_estimate(fit, 0.5)
    unit = np.abs(fit.residuals).mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        result = QuantReg(fit.y / unit, fit.q * np.sqrt(fit.n)).fit(0.5, max_iter=20_000)
    if stats.iqr(result.resid) < 1e-5:
        raise UndefinedError(ON_ONE_LINE)
    back = unit * np.sqrt(fit.n) * fit.r_inverse
    return back @ result.params, np.sqrt(np.diag(back @ result.cov_params() @ back.T))


def quantile_estimate(fit: LeastSquares, quantile: float) -> tuple[np.ndarray, np.ndarray]:
    """Quantile regression as a linear programme, with Powell's kernel standard errors.

    statsmodels' QuantReg has no standard error when its bandwidth passes 0 or 1, as it does
    for the 0.9 quantile of 20 rows. Here the bandwidth is halved until it fits.
    """
    q, unit = fit.q * np.sqrt(fit.n), np.abs(fit.residuals).mean()
    y = fit.residuals / unit
    dual = optimize.linprog(
        -y, A_eq=q.T, b_eq=(1 - quantile) * q.sum(axis=0), bounds=(0, 1), method="highs-ipm"
    )
    if not dual.success:
        raise UndefinedError("the linear programme was not solved")
    shift = -dual.eqlin.marginals
    residuals = y - q @ shift

    z = stats.norm.ppf(quantile)
    shape = 1.5 * stats.norm.pdf(z) ** 2 / (2 * z**2 + 1)
    reach = (stats.norm.ppf(0.975) ** 2 * shape / fit.n) ** (1 / 3)  # Hall and Sheather's rule
    while reach >= min(quantile, 1 - quantile):
        reach /= 2
    spread = min(residuals.std(ddof=1), stats.iqr(residuals) / 1.34)
    if spread < 1e-9:
        raise UndefinedError(ON_ONE_LINE)
    width = spread * (stats.norm.ppf(quantile + reach) - stats.norm.ppf(quantile - reach))
    density = stats.norm.pdf(residuals, scale=width)
    effects = fit.r_inverse @ np.linalg.solve(q.T * density @ q, q.T)
    se = np.sqrt(quantile * (1 - quantile)) * np.linalg.norm(effects, axis=1)
    back = unit * np.sqrt(fit.n)
    return fit.coefficients + back * fit.r_inverse @ shift, back * se


def theil_sen(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """The median slope between pairs of points, and the p-value of Kendall's test."""
    n = len(x)
    exact = n <= 150 and len(np.unique(x)) == len(np.unique(y)) == n
    p_value = stats.kendalltau(x, y, method="exact" if exact else "asymptotic").pvalue
    if n <= 2_000:
        return stats.theilslopes(y, x).slope, p_value
    # Too many pairs to list; their median is the slope that leaves no rank correlation.
    bound = 2 * np.ptp(y) / np.diff(np.unique(x)).min()

    def correlation(slope: float) -> float:
        return stats.kendalltau(x, y - slope * x).statistic

    tolerance = 1e-12 * y.std() / x.std()
    return optimize.brentq(correlation, -bound, bound, xtol=tolerance, maxiter=500), p_value
