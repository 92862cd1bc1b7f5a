import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.stats.stattools import medcouple

import mediation_core as mc
from mediation_core.intervals.hall import critical_t
from mediation_core.intervals.studentized import restore_skew

METHODS = ["bc_mean", "bc_median", "bc_medcouple", "hall"]


def fitted(data=None, n_resamples=1000, m="pmi"):
    data = mc.datasets.tal_or() if data is None else data
    return mc.mediate(data, x="cond", m=m, y="reaction", n_resamples=n_resamples, rng=1)


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize("method", ["bc_mean", "bc_medcouple"])
def test_corrections_follow_their_equations(method, level):
    fit = fitted()
    draws = fit.bootstrap()
    z = stats.norm.ppf(np.mean(draws < draws.mean())) if method == "bc_mean" else medcouple(draws)
    shares = stats.norm.cdf(2 * z + np.array(stats.norm.interval(level)))
    assert fit.interval(method, level=level) == pytest.approx(np.quantile(draws, shares))


@pytest.mark.parametrize("n_resamples", [999, 1000])
def test_the_median_correction_is_the_percentile_interval(n_resamples):
    fit = fitted(n_resamples=n_resamples)
    assert fit.interval("bc_median") == pytest.approx(fit.interval("percentile"), abs=1e-12)


@pytest.mark.parametrize("m", ["pmi", ["import", "pmi"]])
def test_halls_limits_are_where_his_cubic_reaches_z(m):
    fit = fitted(m=m)
    draws = fit.bootstrap()
    g = stats.skew(draws)

    def beyond(theta, z):
        t = (fit.indirect - theta) / draws.std()
        return t + g * t**2 / 6 + g**2 * t**3 / 108 + g / 6 - z

    roots = [optimize.brentq(beyond, -9, 9, args=z) for z in stats.norm.isf([0.025, 0.975])]
    assert fit.interval("hall") == pytest.approx(roots)


@pytest.mark.parametrize("z_paths", [(8, 8), (6, 12), (10, 10, 10)])
def test_the_cubic_balances_the_tails_of_a_product_and_that_for_a_mean_does_not(z_paths):
    """By brute force: normal paths with known standard errors, and the delta method's T."""
    size = 200_000
    paths = np.random.default_rng(1).normal(z_paths, 1, (size, len(z_paths)))
    product = paths.prod(axis=1)
    t = (product - np.prod(z_paths)) / (product * np.sqrt(np.sum(paths**-2.0, axis=1)))
    g, z = stats.skew(product), stats.norm.isf([0.975, 0.025])
    assert stats.skew(t) / g == pytest.approx(-1, abs=0.2)  # a mean's would be -2

    def imbalance(critical):
        return abs(np.mean(t < critical[0]) - np.mean(t > critical[1])) / np.sqrt(0.05 / size)

    assert imbalance(critical_t(z, g)) < 3.5 < imbalance(restore_skew(z, g, 1))


@pytest.mark.parametrize("method", METHODS)
def test_reversing_the_outcome_mirrors_the_interval(method):
    mirrored = fitted(mc.datasets.tal_or().eval("reaction = -100 * reaction")).interval(method)
    low, high = fitted().interval(method)
    assert mirrored == pytest.approx((-100 * high, -100 * low))


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_touches_zero_at_the_p_value(method):
    fit = fitted(n_resamples=4000)
    assert fit.interval(method, level=1 - fit.p_value(method)).low == pytest.approx(0, abs=1e-6)


def test_coverage_is_near_nominal_when_both_paths_are_strong():
    table = mc.simulate(mc.Population(0.59, 0.59), n=300, methods=METHODS, n_reps=500, rng=1)
    assert (table["failed"] == 0).all()
    assert (abs(table["coverage"] - 0.95) < 3.5 * np.sqrt(0.95 * 0.05 / 500)).all()
