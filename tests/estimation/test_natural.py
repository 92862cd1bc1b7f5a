import inspect
import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad_vec
from scipy.linalg import block_diag
from scipy.optimize import linprog
from scipy.special import expit, logit, ndtr
from statsmodels.stats.mediation import Mediation

import mediation_core as mc
from mediation_core.estimation import kernels

ROLES = {"x": "x", "m": "m", "y": "y", "rng": 1}
RESPONSE = {None: lambda eta: eta, "logit": expit, "probit": ndtr}
CASES = [
    (binary, link, interaction)
    for binary, link, interaction in itertools.product(
        ["", "m", "y", "my"], ["logit", "probit"], [False, True]
    )
    if binary or link == "logit"
]


def study(binary="y", n=150, seed=0):
    rng = np.random.default_rng(seed)
    c, x = rng.normal(size=n), rng.integers(2, size=n)

    def observed(name, eta):
        return (
            1.0 * (eta + rng.logistic(size=n) > 0) if name in binary else eta + rng.normal(size=n)
        )

    m = observed("m", 0.8 * x + 0.5 * c - 0.3)
    y = observed("y", 0.3 * x + 0.7 * m + 0.4 * x * m - 0.5 * c - 0.4)
    return pd.DataFrame({"c": c, "x": x, "m": m, "y": y})


class Reference:
    """The regressions of statsmodels, and the mediation formula by adaptive quadrature."""

    def __init__(self, data, binary, link="logit", interaction=True, contrast=(0, 1)):
        self.links = [link if name in binary else None for name in "my"]
        self.c, x, m, y = data[["c", "x", "m", "y"]].to_numpy(float).T
        design = np.column_stack([np.ones_like(x), self.c, x, m, x * m][: 4 + interaction])
        self.fits = [
            (sm.Logit if kind == "logit" else sm.Probit)(outcome, given).fit(disp=0)
            if kind
            else sm.OLS(outcome, given).fit()
            for kind, outcome, given in zip(
                self.links, [m, y], [design[:, :3], design], strict=True
            )
        ]
        self.contrast, sigma = contrast, np.sqrt(self.fits[0].scale)
        self.parameters = np.r_[sigma, self.fits[0].params, self.fits[1].params]
        variances = [sigma**2 / (2 * (len(x) - 3)), *(fit.cov_params() for fit in self.fits)]
        self.covariance = block_diag(*variances)

    def means(self, parameters):
        """Of Y(x, M(x')), by x, x' and row of parameters."""
        sigma, a0, a_c, a, b0, b_c, c_prime, b, *product = np.atleast_2d(parameters).T[..., None]
        for_m = np.reshape(self.contrast, (2, 1, 1))
        for_y, (of_m, of_y) = for_m[:, None], map(RESPONSE.get, self.links)
        centre = of_m(a0 + a_c * self.c + a * for_m)

        def y_given(m):
            return of_y(b0 + b_c * self.c + c_prime * for_y + (b + sum(product) * for_y) * m)

        if self.links[0]:
            return np.mean(centre * y_given(1) + (1 - centre) * y_given(0), axis=-1)
        return quad_vec(
            lambda z: y_given(centre + sigma * z).mean(axis=-1) * np.exp(-z * z / 2), -8, 8, 1e-10
        )[0] / np.sqrt(2 * np.pi)

    def effects(self, parameters=None, scale=lambda mean: mean):
        means = self.means(self.parameters if parameters is None else parameters)
        (y00, y01), (y10, y11) = scale(means)
        return np.squeeze([y01 - y00, y11 - y10, y10 - y00, y11 - y01, y11 - y00])

    def se(self):
        steps = 1e-5 * np.eye(len(self.parameters))
        up, down = np.split(self.effects(self.parameters + np.vstack([steps, -steps])), 2, axis=1)
        gradient = (up - down) / 2e-5
        return np.sqrt(np.diag(gradient @ self.covariance @ gradient.T))


def fitted(data, binary, link="logit", interaction=True, **options):
    options = {"covariates": ["c"], "n_resamples": 200, "contrast": (0, 1)} | options
    return mc.mediate(
        data, **ROLES, binary=list(binary), link=link, interaction=interaction, **options
    )


def drawn_rows(fit, version, attempt=0):
    counts = np.empty((1, fit.n), np.int32)
    kernels.fill_counts(fit.record.samples.keys[0], np.array([version]), attempt, counts)
    return np.repeat(np.arange(fit.n), counts[0])


@pytest.mark.parametrize(("binary", "link", "interaction"), CASES)
def test_every_model_agrees_with_statsmodels_and_quadrature(binary, link, interaction):
    data = study(binary)
    fit, theirs = (make(data, binary, link, interaction) for make in (fitted, Reference))
    for outcome, regression in zip("my", theirs.fits, strict=True):
        terms = ["intercept", "c", "x", "m", "x:m"][: len(regression.params)]
        ours = fit.regressions.loc[outcome].loc[terms]
        expected = np.column_stack([regression.params, regression.bse, regression.pvalues])
        np.testing.assert_allclose(ours[["estimate", "se", "p_value"]], expected, 1e-6, 1e-9)
        r_squared = regression.prsquared if outcome in binary else regression.rsquared
        assert ours["r_squared"].iloc[0] == pytest.approx(r_squared)
    table = fit.natural_effects
    np.testing.assert_allclose(table["estimate"], theirs.effects(), atol=1e-7)
    se = [fit.record.effect(name).se[0] for name in table.index]
    np.testing.assert_allclose(se, theirs.se(), rtol=1e-5)
    assert [fit.indirect, fit.direct, fit.total] == pytest.approx(table["estimate"].iloc[[1, 2, 4]])
    assert ("odds_ratio" in table) == ("y" in binary)
    if "y" in binary:
        np.testing.assert_allclose(table["odds_ratio"], np.exp(theirs.effects(scale=logit)), 1e-6)


@pytest.mark.parametrize(("binary", "link"), [("y", "logit"), ("my", "probit"), ("", "logit")])
def test_resamples_and_the_jackknife_are_refits(binary, link):
    data = study(binary, n=700)  # more than one tile
    fit = fitted(data, binary, link, n_resamples=300)
    for i in (0, 299):
        resample = Reference(data.iloc[drawn_rows(fit, i)], binary, link).effects()[1]
        assert fit.bootstrap()[i] == pytest.approx(resample, abs=1e-3 * fit.se)
    left_out = Reference(data.drop(600), binary, link).effects()[1]
    assert fit.jackknife()[600] == pytest.approx(left_out, abs=1e-7)


def test_monte_carlo_limits_come_from_normal_parameters():
    data, draws = study("my", n=60), 4000
    fit, theirs = fitted(data, "my", n_resamples=draws), Reference(data, "my")
    rng = np.random.default_rng(0)
    effects = theirs.effects(rng.multivariate_normal(theirs.parameters, theirs.covariance, draws))
    shares = np.mean(effects[1][:, None] < fit.interval("monte_carlo", level=0.8), axis=0)
    assert shares == pytest.approx([0.1, 0.9], abs=4 * np.sqrt(2 * 0.09 / draws))


@pytest.mark.skipif(
    "rng" not in inspect.signature(Mediation.fit).parameters, reason="needs statsmodels 0.15"
)
def test_statsmodels_mediation_agrees_within_its_monte_carlo_error():
    data, draws = study(n=1000), 60
    design = sm.add_constant(data[["c", "x", "m"]].to_numpy())
    outcome = sm.GLM(data["y"].to_numpy(), design, family=sm.families.Binomial())
    theirs = Mediation(outcome, sm.OLS(data["m"].to_numpy(), design[:, :3]), [2, 2], 3)
    found = theirs.fit(n_rep=draws, rng=0)
    effects = [found.ACME_ctrl, found.ACME_tx, found.ADE_ctrl, found.ADE_tx, found.total_effect]
    ours = fitted(data, "y", interaction=False).natural_effects["estimate"]
    errors = np.std(effects, axis=1, ddof=1) / np.sqrt(draws)
    assert (np.abs(ours - np.mean(effects, axis=1)) < 4 * errors).all()


def test_without_an_interaction_they_are_ab_and_c_prime():
    data = study("")
    plain = mc.mediate(data, **ROLES, covariates=["c"], n_resamples=200)
    expected = np.array([plain.indirect, plain.indirect, plain.direct, plain.direct, plain.total])
    np.testing.assert_allclose(plain.natural_effects["estimate"], expected)
    wide = fitted(data, "", interaction=False, contrast=(0.25, 0.75))
    np.testing.assert_allclose(wide.natural_effects["estimate"], expected / 2)
    np.testing.assert_allclose(wide.bootstrap(), plain.bootstrap() / 2)
    shares = wide.natural_effects["proportion_mediated"].dropna()
    np.testing.assert_allclose(shares, [plain.indirect / plain.total] * 2)


def test_hc3_with_an_interaction_is_that_of_statsmodels():
    data = study("")
    paths = fitted(data, "", se="hc3").paths["se"][["x -> y", "m -> y", "x:m -> y"]]
    np.testing.assert_allclose(paths, Reference(data, "").fits[1].HC3_se[2:])


@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize("binary", ["", "m", "y"])
def test_a_contrast_is_in_the_units_of_x(binary, center):
    data = study(binary).assign(x=lambda d: 5 + d["x"] + np.sin(d.index))
    table = fitted(data, binary, contrast=(6, 4.5), center=center).natural_effects
    expected = Reference(data, binary, contrast=(6, 4.5)).effects()
    np.testing.assert_allclose(table["estimate"], expected, atol=1e-7)


def test_a_contrast_outside_the_data_draws_a_warning():
    with pytest.warns(UserWarning, match="Choose two values in that range"):
        fitted(study().assign(x=lambda d: 5 + d["c"] ** 2), "y", contrast=None)


def test_two_values_may_be_any_numbers_or_words():
    data = study()
    expected = fitted(data, "y").natural_effects["estimate"]
    words = data.assign(
        x=np.where(data["x"], "drug", "control"), y=np.where(data["y"], "yes", "no")
    )
    for coded in (
        words,
        data.assign(x=10 + 5 * data["x"], y=1 + data["y"]),
        data.astype({"y": bool}),
    ):
        found = fitted(coded, "y", contrast=None).natural_effects["estimate"]
        np.testing.assert_allclose(found, expected)
    backwards = fitted(words, "y", contrast=("drug", "control"))
    assert backwards.indirect == pytest.approx(-expected["indirect (control)"])


def test_value_labels_name_the_groups_of_a_contrast(tmp_path):
    import pyreadstat

    data, labels = study(), {"x": {0: "waiting", 1: "therapy"}, "y": {0: "well", 1: "ill"}}
    pyreadstat.write_sav(data, str(tmp_path / "study.sav"), variable_value_labels=labels)
    read, expected = mc.read_data(tmp_path / "study.sav"), fitted(data, "y").indirect
    for contrast in [None, (0, 1), ("waiting", "therapy")]:
        assert fitted(read, "y", contrast=contrast).indirect == pytest.approx(expected)


def test_two_of_three_groups_are_compared():
    data = study("my", n=300).assign(x=lambda d: np.where(d.index % 3, d["x"].map(str), "2"))
    # With X, M and their product, and no covariate, the model is saturated: count the cells.
    p_m, p_y = data.groupby("x")["m"].mean(), data.groupby(["x", "m"])["y"].mean()
    expected = (p_m["1"] - p_m["2"]) * (p_y["1", 1] - p_y["1", 0])
    options = {"covariates": None, "categorical": ["x"]}
    for reference in "012":
        fit = fitted(data, "my", contrast=("2", "1"), reference=reference, **options)
        assert fit.indirect == pytest.approx(expected)
    with pytest.raises(ValueError, match="has 3 groups"):
        fitted(data, "my", contrast=None, **options)


@given(st.integers(-12, 12), st.sampled_from([0, 1e3, -1e6]), st.sampled_from(["y", ""]))
def test_units_and_large_means_change_nothing(power, mean, binary):
    data, unit = study(binary), 10.0**power
    moved = data.assign(c=(data["c"] + mean) / unit, m=(data["m"] + mean) * unit)
    moved["y"] += 0 if binary else mean
    fit, other = (fitted(d, binary, center=True, n_resamples=20) for d in (data, moved))
    assert [other.total, other.se] == pytest.approx([fit.total, fit.se], rel=1e-4)
    np.testing.assert_allclose(other.bootstrap(), fit.bootstrap(), atol=1e-3 * fit.se)


def test_an_unstable_proportion_says_so():
    data = study("", n=400)
    for shift, note in [(0, ""), (-1.1, "unstable"), (-4, "opposed")]:
        found = fitted(data.assign(y=data["y"] + shift * data["x"]), "").natural_effects["note"]
        assert note in found.iloc[1]
        assert bool(note) == bool(found.iloc[1])


@pytest.mark.parametrize("link", ["logit", "probit"])
@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"y": lambda d: d["m"] > 0.2}, "'m' predicts 'y'"),
        ({"y": lambda d: d["y"] * d["x"]}, "'x' predicts 'y'"),
        ({"y": lambda d: d["m"] + d["c"] > 0}, "'c' with 'm' predicts 'y'"),
        ({"c": lambda d: np.where(d["y"] * (d.index < 9), "rare", "all")}, r"'c\[rare\]' predicts"),
        (
            {"c": lambda d: np.where(d["y"] * (d.index < 9), "a", np.where(d.index % 2, "b", "c"))},
            r"'c\[b\]' with 'c\[c\]' predicts",
        ),
    ],
)
def test_separation_names_the_column(change, named, link):
    with pytest.raises(ValueError, match=named):
        fitted(study().assign(**change), "y", link, interaction=False)


def is_separated(rows):
    """Albert and Anderson's criterion: some line has no 1 below it and no 0 above it."""
    signed = sm.add_constant(rows[:, :-1], has_constant="add") * (2 * rows[:, -1:] - 1)
    found = linprog(-signed.sum(axis=0), -signed, np.zeros(len(rows)), bounds=(-1, 1))
    return -found.fun > 1e-6 or np.linalg.matrix_rank(signed) < signed.shape[1]


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_separated_resamples_are_counted_and_reported(link):
    data = study(n=24)
    fit, expected = fitted(data, "y", link, interaction=False, n_resamples=80), 0
    for version in range(80):
        attempts = (data.to_numpy()[drawn_rows(fit, version, i)] for i in itertools.count())
        expected += len(list(itertools.takewhile(is_separated, attempts)))
    assert fit.n_redrawn == expected > 5
    with pytest.warns(UserWarning, match=rf"{expected} resamples could not be fitted \(separation"):
        fit.interval(level=0.5)
    assert fit.natural_effects["note"].str.contains(f"{expected} resamples could not").all()


def test_a_resample_may_lack_a_covariates_group():
    data = study("").assign(c=lambda d: np.where(d.index < 2, "rare", "usual"))
    fit = fitted(data, "", interaction=False)
    assert fit.n_redrawn == 0
    plain = mc.mediate(data, **ROLES, covariates=["c"], n_resamples=200)
    np.testing.assert_allclose(fit.bootstrap(), plain.bootstrap())
