import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import mediation_core as mc


def test_one_mediator_follows_the_closed_form_in_the_residuals():
    data, controls = mc.datasets.jobs(), ["depress1", "age", "educ"]
    fit = mc.mediate(data, x="treat", m="job_seek", y="depress2", covariates=controls, rng=1)
    on_m, on_y = (
        smf.ols(f"{outcome} ~ treat + {' + '.join(controls)}", data).fit()
        for outcome in ("job_seek", "depress2")
    )
    r, rho = on_m.resid.corr(on_y.resid), np.array([-0.8, -0.1, 0, 0.5])
    scale = on_m.params["treat"] * on_y.resid.std() / on_m.resid.std()
    expected = scale * (r - rho * np.sqrt((1 - r**2) / (1 - rho**2)))
    sensitivity = fit.sensitivity(level=0.9)
    np.testing.assert_allclose(sensitivity.at(rho).estimate, expected)
    assert sensitivity.rho_zero == pytest.approx(r)
    assert sensitivity.table.loc[0].tolist() == pytest.approx(
        [fit.indirect, *fit.interval(level=0.9)]
    )


def confounded(serial, which, rho, n=80):
    """Data whose errors have exactly the stated correlations, so the truth can be recovered."""
    raw = np.random.default_rng(0).normal(size=(n, 4))
    correlation = np.eye(4)
    correlation[1, 2] = correlation[2, 1] = 0 if serial else 0.5
    correlation[which, 3] = correlation[3, which] = rho
    white = np.linalg.qr(raw - raw.mean(axis=0))[0] * np.sqrt(n)
    x, e1, e2, e3 = np.linalg.cholesky(correlation) @ white.T
    m1 = 0.5 * x + 2 * e1
    m2 = -0.4 * x + 0.3 * serial * m1 + 0.7 * e2
    return pd.DataFrame({"x": x, "m1": m1, "m2": m2, "y": 0.2 * m1 + 0.6 * m2 + 1.5 * e3})


@pytest.mark.parametrize("rho", [-0.4, 0.6])
@pytest.mark.parametrize("which", [1, 2])
@pytest.mark.parametrize("serial", [False, True])
def test_the_true_rho_gives_back_every_true_effect(serial, which, rho):
    data = confounded(serial, which, rho)
    fit = mc.mediate(data, x="x", m=["m1", "m2"], y="y", serial=serial, n_resamples=400, rng=1)
    truths = {"x -> m1 -> y": 0.1, "x -> m2 -> y": -0.24, "total indirect": -0.14 + 0.09 * serial}
    truths["(x -> m1 -> y) - (x -> m2 -> y)"] = 0.34
    if serial:
        truths["x -> m1 -> m2 -> y"] = 0.09
    for effect, truth in truths.items():
        sensitivity = fit.sensitivity(effect=effect, mediator=f"m{which}")
        assert sensitivity.at(rho).estimate.item() == pytest.approx(truth)
        if serial and which == 1 and effect.startswith("x") and "m2" in effect:
            assert np.isnan(sensitivity.rho_zero)  # holding m1 constant closes that back door
            assert "No correlation" in str(sensitivity).replace("\n", " ")
        else:
            assert sensitivity.at(sensitivity.rho_zero).estimate.item() == pytest.approx(0)


def test_the_band_covers_the_truth_at_the_true_rho():
    rng, reps, covered = np.random.default_rng(3), 400, 0
    for _ in range(reps):
        x, e, u = rng.normal(size=(3, 200))
        m = 0.5 * x + e
        data = {"x": x, "m": m, "y": 0.4 * m + 0.6 * e + 0.8 * u}
        fit = mc.mediate(data, x="x", m="m", y="y", n_resamples=499, rng=rng)
        _, low, high = fit.sensitivity().at(0.6).iloc[0]
        covered += low <= 0.2 <= high
    assert covered / reps == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / reps))


def test_what_it_cannot_do_it_says():
    fit = mc.mediate(confounded(False, 1, 0), x="x", m=["m1", "m2"], y="y", rng=1)
    with pytest.raises(ValueError, match="mediator='m2'"):
        fit.sensitivity()
    with pytest.raises(ValueError, match=r"between -0\.866 and 0\.866"):
        fit.sensitivity(mediator="m1").at(0.9)
    with pytest.raises(ValueError, match="no mediator 'x'"):
        fit.sensitivity(mediator="x")
    with pytest.raises(ValueError, match="rows of data"):
        mc.from_summary(a=1, se_a=1, b=1, se_b=1).sensitivity()


@pytest.mark.parametrize("sign", [1, -1])
def test_it_leads_with_the_rho_at_which_the_interval_reaches_zero(sign):
    data = mc.Population(0.5, sign * 0.5).sample(200, rng=1)
    found = mc.mediate(data, x="x", m="m", y="y", rng=1).sensitivity()
    assert 0 < sign * found.rho_interval < sign * found.rho_zero
    assert found.at(found.rho_interval)[["low", "high"]].abs().min(axis=None) < 1e-6
    assert f"reaches zero at rho = {found.rho_interval:.2f}" in repr(found).split("\n\n")[0]


def test_an_interval_that_includes_zero_needs_no_confounding():
    data = mc.Population(0, 0.8).sample(200, rng=1)
    found = mc.mediate(data, x="x", m="m", y="y", rng=1).sensitivity()
    assert found.rho_interval == 0 and abs(found.rho_zero) > 0.3
    assert "includes zero with no confounding" in repr(found).split("\n\n")[0]
