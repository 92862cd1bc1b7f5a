"""Each method against SciPy, or against its textbook formula written out afresh."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import mediation_core as mc
from mediation_core.analysis.inference import _percentile_p
from mediation_core.intervals.quantiles import quantile
from mediation_core.intervals.studentized import remove_skew, restore_skew
from mediation_core.intervals.table import INTERVALS

DATA = mc.datasets.tal_or()
FIT = mc.mediate(DATA, x="cond", m="pmi", y="reaction", n_resamples=20_000, rng=1)
COLUMNS = DATA[["cond", "pmi", "reaction"]].to_numpy().T


def paths(x, m, y):
    """a, b and their standard errors, along the last axis."""
    n = x.shape[-1]
    x, m, y = (v - v.mean(axis=-1, keepdims=True) for v in (x, m, y))

    def regress(outcome, predictor, df):
        squares = (predictor**2).sum(-1, keepdims=True)
        slope = (predictor * outcome).sum(-1, keepdims=True) / squares
        residual = outcome - slope * predictor
        return slope[..., 0], np.sqrt((residual**2).sum(-1) / df / squares[..., 0]), residual

    a, se_a, rest = regress(m, x, n - 2)
    b, se_b, _ = regress(regress(y, x, n - 2)[2], rest, n - 3)
    return a, b, se_a, se_b


def indirect(x, m, y, axis=-1):
    a, b, *_ = paths(x, m, y)
    return a * b


def assert_same_quantiles(ours, draws, tails, size):
    """Our limits cut off the right shares of independent draws, within the noise of both."""
    shares = np.mean(draws < np.reshape(ours, (2, 1)), axis=1)
    error = np.sqrt(np.multiply(tails, np.subtract(1, tails)) * (1 / size + 1 / len(draws)))
    assert (np.abs(shares - tails) < 4 * error).all()


@pytest.mark.parametrize("level", [0.8, 0.95, 0.99])
@pytest.mark.parametrize("method", ["percentile", "bca"])
def test_scipy_gives_the_same_limits_from_the_same_resamples(method, level):
    ours = type("Result", (), {"bootstrap_distribution": FIT.bootstrap()})
    theirs = stats.bootstrap(
        COLUMNS,
        indirect,
        paired=True,
        n_resamples=0,
        bootstrap_result=ours,
        method=method,
        confidence_level=level,
    )
    assert FIT.interval(method, level=level) == pytest.approx(theirs.confidence_interval)


def test_our_resamples_have_the_distribution_of_scipys():
    theirs = stats.bootstrap(COLUMNS, indirect, paired=True, method="percentile", rng=1)
    assert stats.ks_2samp(FIT.bootstrap(), theirs.bootstrap_distribution).pvalue > 1e-4


def test_bc():
    draws = FIT.bootstrap()
    z0 = stats.norm.ppf(np.mean(draws < FIT.indirect))
    expected = np.quantile(draws, stats.norm.cdf(2 * z0 + stats.norm.ppf([0.05, 0.95])))
    assert FIT.interval("bc", level=0.9) == pytest.approx(expected)


def test_sobel_and_jackknife():
    a, b, se_a, se_b = paths(*COLUMNS)
    assert FIT.interval("sobel") == pytest.approx(
        stats.norm.interval(0.95, a * b, np.hypot(a * se_b, b * se_a))
    )
    left_out = np.array([indirect(*np.delete(COLUMNS, i, axis=1)) for i in range(123)])
    se = np.sqrt(122 / 123 * np.sum((left_out - left_out.mean()) ** 2))
    assert FIT.interval("jackknife") == pytest.approx(
        stats.norm.interval(0.95, left_out.mean(), se)
    )


def test_bootstrap_t_and_q():
    def skewness(a, b, se_a, se_b):
        variance = b**2 * se_a**2 + (a**2 + se_a**2) * se_b**2
        return 6 * a * b * se_a**2 * se_b**2 / variance**1.5

    def straighten(t, s):
        return t + s * t**2 / 3 + s**2 * t**3 / 27 + s / (6 * 123)

    a, b, se_a, se_b = each = paths(
        *COLUMNS[:, np.random.default_rng(2).integers(123, size=(20_000, 123))]
    )
    t = (a * b - FIT.indirect) / np.hypot(a * se_b, b * se_a)
    used_t, used_q = (
        (FIT.indirect - np.array(FIT.interval(method))) / FIT.se
        for method in ("bootstrap_t", "bootstrap_q")
    )
    assert_same_quantiles(used_t, t, [0.975, 0.025], 20_000)
    used_q = straighten(used_q, skewness(*paths(*COLUMNS)))
    assert_same_quantiles(used_q, straighten(t, skewness(*each)), [0.975, 0.025], 20_000)


@pytest.mark.parametrize(("a", "b", "n"), [(2, 3, 10), (-0.5, 1, 25), (0, -6, 200)])
def test_the_product_methods_against_simulated_slopes(a, b, n):
    fit = mc.from_summary(a=a, se_a=1, b=b, se_b=1, n=n, rng=1)
    rng, tails = np.random.default_rng(3), [0.025, 0.975]
    normal = rng.normal(a, 1, 200_000) * rng.normal(b, 1, 200_000)
    assert_same_quantiles(fit.interval("product"), normal, tails, np.inf)
    assert_same_quantiles(fit.interval("monte_carlo"), normal, tails, fit.n_resamples)

    def standardized(method):
        return a * b + (np.array(fit.interval(method)) - a * b) / fit.se * np.sqrt(1 + a**2 + b**2)

    assert_same_quantiles(standardized("meeker"), normal, tails, np.inf)
    # Real regressions on real samples: the slopes' errors, scaled to unit variance.
    error_a, error_b, *_ = paths(*rng.standard_normal((3, 20_000, n)))
    slopes = (a + error_a * np.sqrt(n - 3)) * (b + error_b * np.sqrt(n - 4))
    assert_same_quantiles(standardized("empirical_m"), slopes, tails, 10_946)


def test_empirical_m_becomes_m_in_a_huge_sample_and_differs_in_a_tiny_one():
    huge, tiny = (mc.from_summary(a=2, se_a=1, b=3, se_b=1, n=n) for n in (10**7, 7))
    # The lattice does better than as many random draws, whose quantile has an SE of .04 here.
    assert huge.interval("empirical_m") == pytest.approx(
        huge.interval("meeker"), abs=0.02 * huge.se
    )
    assert (
        tiny.interval("empirical_m", level=0.999).high
        > tiny.interval("meeker", level=0.999).high + 3
    )


@pytest.mark.parametrize("method", INTERVALS)
def test_intervals_nest_and_the_p_value_inverts_them(method):
    low, high = np.array([FIT.interval(method, level=level) for level in (0.5, 0.8, 0.95, 0.99)]).T
    assert (np.diff(low) < 0).all() and (np.diff(high) > 0).all()
    p = FIT.p_value(method)
    assert (
        FIT.interval(method, level=1 - p * 1.001).low
        > 0
        > FIT.interval(method, level=1 - p * 0.999).low
    )


@given(st.floats(-8, 8), st.floats(-3, 3))
def test_restoring_the_skew_undoes_removing_it(t, skew):
    # At the cubic's flat point the root turns rounding of 1e-16 into 1e-5.
    assert restore_skew(remove_skew(t, skew, 30), skew, 30) == pytest.approx(t, abs=1e-4)


@given(st.integers(2, 50), st.floats(0, 1))
def test_quantile_is_numpys(size, p):
    ordered = np.sort(np.random.default_rng(size).standard_normal((3, size)))
    np.testing.assert_allclose(
        quantile(ordered, np.array(p)), np.quantile(ordered, p, axis=1), atol=1e-12
    )


@given(st.lists(st.integers(-6, 9), min_size=2, max_size=60))
@settings(derandomize=True, deadline=None)
def test_the_percentile_p_value_is_where_numpys_quantiles_first_exclude_zero(draws):
    alphas = np.linspace(0, 1, 2001)
    excludes = (np.quantile(draws, alphas / 2) > 1e-9) | (
        np.quantile(draws, 1 - alphas / 2) < -1e-9
    )
    assume(not excludes[0])  # the floor answers then
    searched = alphas[excludes].min(initial=1)
    assert _percentile_p(np.sort(draws).astype(float)) == pytest.approx(searched, abs=1 / 1999)
