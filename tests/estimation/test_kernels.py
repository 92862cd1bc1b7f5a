import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mediation_core.estimation import kernels
from mediation_core.estimation.effect import Effect
from mediation_core.estimation.samples import Samples
from mediation_core.model.catalogue import Catalogue
from mediation_core.model.process import equations_of
from mediation_core.model.system import Model

KEYS = np.array([12345], dtype=np.uint64)


def counts_of(key, n):
    padded = n + -n % kernels.PADDING
    counts = np.empty(padded, np.int32)
    kernels.draw_counts(np.uint64(key), n, np.empty(padded // 2, np.uint64), counts)
    assert not counts[n:].any()
    return counts[:n]


def resample_counts(version, n):
    return counts_of(kernels.splitmix64(KEYS[0], version * kernels.MAX_ATTEMPTS), n)


def effect_in(data, keys, n_resamples):
    covariates = [f"c{i}" for i in range(data.shape[1] - 3)]
    model = Model(tuple(equations_of(4, "x", ["m"], "y", covariates)), ("x",), ("y",))
    catalogue = Catalogue(model)
    samples = Samples(data, keys, n_resamples, model=model)
    return Effect(samples, catalogue.formula(catalogue.find(None)))


def refit(data, covariates):
    """ab and its Sobel standard error by plain least squares."""

    def last_slope(predictors, outcome):
        design = np.column_stack([np.ones(data.shape[1]), *predictors])
        slopes, residual, *_ = np.linalg.lstsq(design, outcome)
        variance = residual[0] / (len(design) - len(slopes)) * np.linalg.inv(design.T @ design)
        return slopes[-1], variance[-1, -1]

    a, var_a = last_slope(data[: covariates + 1], data[-2])
    b, var_b = last_slope(data[:-1], data[-1])
    return a * b, np.sqrt(a**2 * var_b + b**2 * var_a)


def test_the_generator_is_splitmix64():
    words = [kernels.splitmix64(np.uint64(1234567), i) for i in range(3)]
    assert words == [6457827717110365317, 3203168211198807973, 9817491932198370423]


@pytest.mark.parametrize("n", [7, 100, 1001])
def test_counts_are_multinomial_and_resamples_independent(n):
    counts = np.array([resample_counts(version, n) for version in range(4000)])
    assert (counts.sum(axis=1) == n).all()
    assert stats.chisquare(counts.sum(axis=0)).pvalue > 1e-4
    observed = np.bincount(np.minimum(counts[:, -1], 3))
    chances = stats.binom.pmf(range(3), n, 1 / n)
    assert stats.chisquare(observed, 4000 * np.r_[chances, 1 - chances.sum()]).pvalue > 1e-4
    serial = np.corrcoef(counts[:-1].ravel(), counts[1:].ravel())[0, 1]
    assert abs(serial) < 4 / np.sqrt(3999 * (n - 1))


@given(st.integers(25, 70), st.integers(0, 6), st.integers(0, 1000))
def test_every_version_of_a_sample_equals_a_refit(n, covariates, seed):
    data = np.random.default_rng(seed).standard_normal((covariates + 3, n)).cumsum(axis=0) + 5
    effect = effect_in(data[None], KEYS, 6)
    assert (effect.estimate[0], effect.se[0]) == pytest.approx(refit(data, covariates))
    resampled = [
        refit(np.repeat(data, resample_counts(v, n), axis=1), covariates) for v in range(6)
    ]
    np.testing.assert_allclose(np.c_[effect.bootstrap[0], effect.bootstrap_se[0]], resampled, 1e-7)
    left_out = [refit(np.delete(data, row, axis=1), covariates)[0] for row in range(n)]
    np.testing.assert_allclose(effect.jackknife[0], left_out, 1e-7)


@pytest.mark.parametrize("covariates", [0, 1])
def test_a_singular_sample_is_undefined_and_leaves_its_neighbour_alone(covariates):
    data = np.random.default_rng(1).standard_normal((2, covariates + 3, 10))
    data[0, covariates] = 1.0
    both = effect_in(data, np.repeat(KEYS, 2), 20)
    assert np.isnan(both.estimate[0]) and np.isnan(both.bootstrap[0]).all()
    assert (both.bootstrap[1] == effect_in(data[1:], KEYS, 20).bootstrap).all()


@pytest.mark.parametrize(
    ("name", "versions"), [("resample", "resampled"), ("observe", "jackknifed")]
)
def test_two_batches_can_be_in_a_kernel_at_once(name, versions, monkeypatch):
    data = np.random.default_rng(0).normal(size=(2, 1, 3, 20))
    batches = [Samples(part, np.ones(1, np.uint64), 10) for part in data]
    kernel, both = getattr(kernels, name), threading.Barrier(2, timeout=20)

    def when_both_are_here(*arguments):
        both.wait()
        return kernel(*arguments)

    monkeypatch.setattr(kernels, name, when_both_are_here)
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda batch: getattr(batch, versions), batches))
    assert found == [getattr(batch, versions) for batch in batches]
