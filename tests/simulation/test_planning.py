import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import mediation_core as mc
from mediation_core.intervals.normal import sobel
from mediation_core.simulation.exact import CHEAP, FEW_NODES, draw_fits, joint_significance_power

SINGLE = mc.Population(0.5, 0.5)
MODERATED = mc.PathPopulation({"m": {"x": 0, "w": 0, "x:w": 0.6}, "y": {"m": 0.6}}, x="x", y="y")
PARALLEL = mc.PathPopulation(
    {"m1": {"x": 0.6}, "m2": {"x": 0.4}, "y": {"m1": 0.5, "m2": 0.3}}, x="x", y="y"
)


@pytest.mark.parametrize("n", [5, 30, 50_000])
def test_few_nodes_give_the_power_at_all_levels_to_five_decimals(n):
    levels, population = [0.89, 0.95, 0.9925], mc.Population(3 / n**0.5, 4 / n**0.5)
    full = [mc.power(population, n=n, method="joint_significance", level=k).power for k in levels]
    assert joint_significance_power(population, n, levels, FEW_NODES) == approx(full, abs=1e-5)


@pytest.mark.parametrize(("n", "binary_x"), [(6, False), (7, True), (40, True)])
def test_fits_drawn_without_rows_reject_as_often_as_fits_of_rows(n, binary_x):
    options = {"sd_x": 2, "error_sds": (1.5, 0.7), "binary_x": binary_x}
    population = mc.Population(2.4 / n**0.5, 1.5 / n**0.5, -0.2, **options)
    fits = draw_fits(population, 200_000, n, np.random.default_rng(1))
    for row in mc.simulate(population, n=n, methods=list(CHEAP), n_reps=40_000, rng=2).itertuples():
        rate = np.mean(CHEAP[row.method](fits) < 0.05)
        assert rate == approx(row.rejection, abs=4 * 1.2**0.5 * row.rejection_mcse)


@pytest.mark.parametrize(
    ("population", "options"),
    [
        (SINGLE, {"method": "percentile"}),
        (mc.Population(0.7, 0.7), {"method": "baron_kenny"}),
        (mc.Population(0.6, 0.6, errors="skewed"), {"method": "bc"}),
        (MODERATED, {"method": "percentile", "effect": "index: x -> m -> y by w"}),
        (MODERATED, {"method": "joint_significance", "at": {"w": 2}}),
        (PARALLEL, {"method": "percentile"}),
    ],
)
def test_the_power_at_the_answer_is_as_stated(population, options):
    options = options | {"n_resamples": 79}
    found = mc.sample_size(population, n_reps=2000, rng=1, **options)
    check = mc.power(population, n=found.n, n_reps=6000, rng=5, **options)
    # No answer is less precise than n_reps samples make it.
    assert found.power >= 0.8 and not found.exact
    assert check.power == approx(found.power, abs=4 * np.hypot(check.mcse, 0.4 / 2000**0.5))


@pytest.mark.parametrize("method", ["sobel", sobel], ids=["without rows", "guided"])
def test_over_seeds_the_answer_is_unbiased_and_its_error_honest(method):
    """Sobel's test by brute force, at about 200 people, where rounding n up adds little."""
    population, rng = mc.Population(0.26, 0.26), np.random.default_rng(0)
    found = [mc.sample_size(population, method=method, n_reps=300, rng=s) for s in range(30)]
    sizes, stated = np.array([[one.n, one.n_mcse] for one in found]).T

    def power(n, size=400_000):
        """From the sums of squares, whose distributions are known."""
        x, m, y = (rng.chisquare(n - k, size) for k in (1, 2, 3))
        t_a = (0.26 * np.sqrt(x) + rng.normal(size=size)) / np.sqrt(m / (n - 2))
        t_b = (0.26 * np.sqrt(m) + rng.normal(size=size)) / np.sqrt(y / (n - 3))
        return np.mean(1 / t_a**2 + 1 / t_b**2 < 1 / 1.959964**2)

    truth = np.interp(0.8, [power(190), power(200)], [190, 200])
    assert sizes.mean() - 0.5 == approx(truth, abs=4 * np.hypot(stated.mean() / 30**0.5, 0.2))
    assert sizes.std(ddof=1) == approx(stated.mean(), rel=3 / np.sqrt(2 * 29))


def test_an_answer_at_which_many_samples_cannot_be_fitted_says_so():
    paths = {"m": {"x": 0, "w": 0, "x:w": 4}, "y": {"m": 0.6}}
    rare = mc.PathPopulation(paths, x="x", y="y", binary={"w": 0.1})
    options = {"effect": "index: x -> m -> y by w", "method": "joint_significance", "rng": 1}
    with pytest.warns(UserWarning, match="no answer in") as caught:
        n = mc.sample_size(rare, **options).n
    # The interaction needs two people in the rare group.
    said = int(re.search(r"(\d+)%", str(caught[0].message))[1]) / 100
    assert said == approx(stats.binom.cdf(1, n, 0.1), abs=0.005 + 4 * 0.5 / 1400**0.5)


def test_a_method_that_no_guide_predicts_is_still_found_or_refused():
    def from_120(effect, level):
        return effect.new_rng().random(len(effect.a)) < min(effect.n / 150, 1)

    found = mc.sample_size(SINGLE, method=from_120, n_reps=1000, rng=1)
    assert found.n == approx(120, abs=1 + 4 * found.n_mcse)
    with pytest.raises(ValueError, match="indirect effect is 0"):
        mc.sample_size(MODERATED, at={"w": 0})
