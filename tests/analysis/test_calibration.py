import numpy as np
import pytest
from scipy import stats

import mediation_core as mc
from mediation_core.analysis.calibration import generator_of
from mediation_core.intervals.table import INTERVALS, TESTS


def tal_or(**options):
    options = {"x": "cond", "m": "pmi", "y": "reaction", "rng": 1} | options
    return mc.mediate(mc.datasets.tal_or(), **options)


def test_every_method_is_run_at_the_estimates_and_with_each_path_zero():
    fit = tal_or()
    table = fit.calibrate(n_reps=20, n_resamples=200, rng=1)
    truths = table.groupby("scenario", sort=False).indirect.first().to_dict()
    assert truths == pytest.approx({"as estimated": fit.indirect, "a = 0": 0, "b = 0": 0})
    assert set(table.method) == {*INTERVALS, *TESTS}
    assert (table.n == 123).all()
    assert table.equals(fit.calibrate(n_reps=20, n_resamples=200, rng=1))


def test_joint_significance_matches_the_noncentral_t_when_b_is_all_but_certain():
    fit = tal_or(covariates=["age", "gender"])
    table = fit.calibrate("joint_significance", errors="normal", n_reps=4000, rng=1)
    t, df = fit.paths.loc["a", ["t", "df"]]
    # X is held fixed, so the test of a has exactly this power, whatever happens to b.
    power_a = stats.nct.sf(stats.t.ppf(0.975, df), df, t)
    assert fit.paths.loc["b", "t"] > 5
    expected = [power_a, 0.05, 0.05 * power_a]
    assert (np.abs(table.rejection - expected) < 4 * table.rejection_mcse).all()


@pytest.mark.parametrize("normal", [False, True])
@pytest.mark.parametrize("serial", [False, True])
def test_the_simulated_studies_have_the_covariances_of_the_real_one(serial, normal):
    fit = tal_or(m=["import", "pmi"], covariates="age", serial=serial).record
    generator = generator_of(fit, "normal" if normal else "residuals")
    drawn = generator.draw(2000, 123, np.random.default_rng(0))
    real, simulated = np.cov(fit.samples.data[0]), np.cov(np.hstack(drawn))
    scale = np.sqrt(np.outer(real.diagonal(), real.diagonal()))
    # Unbiased error variances exceed the residuals' by up to 4 parts in 123.
    np.testing.assert_allclose(simulated / scale, real / scale, atol=4 / 123)


def test_a_serial_effect_has_a_scenario_for_each_of_its_paths():
    fit = tal_or(m=["import", "pmi"], serial=True, se="hc3")
    route = "cond -> import -> pmi -> reaction"
    table = fit.calibrate(effect=route, n_reps=20, n_resamples=100, rng=1)
    assert list(table.scenario.unique()[1:]) == [
        "cond -> import = 0",
        "import -> pmi = 0",
        "pmi -> reaction = 0",
    ]
    assert not {"product", "bootstrap_t"} & set(table.method)
    with pytest.raises(ValueError, match="'product' is not defined here"):
        fit.calibrate(["product"], effect=route)


def test_bad_input():
    with pytest.raises(ValueError, match="rows of data"):
        mc.from_summary(a=1, se_a=1, b=1, se_b=1, n=50).calibrate()
    with pytest.raises(ValueError, match="Did you mean 'bca'"):
        tal_or().calibrate("BCa")
    with pytest.raises(ValueError, match="kind of errors"):
        tal_or().calibrate(errors="skewed")
