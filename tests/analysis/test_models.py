"""Covariates, groups and several mediators, against statsmodels, PyProcessMacro and the truth."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

import mediation_core as mc
from mediation_core.estimation.effect import Effect
from mediation_core.estimation.samples import Samples, draw_keys
from mediation_core.intervals.table import INTERVALS
from mediation_core.model.catalogue import Catalogue
from mediation_core.model.process import equations_of
from mediation_core.model.system import Model

MEDIATORS = ["m1", "m2", "m3"]


def study(n=90, seed=0):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({"x": rng.normal(size=n), "age": rng.normal(40, 9, n)})
    data["site"] = rng.permutation(np.resize(["north", "south", "east"], n))
    data["arm"] = rng.permutation(np.resize(["wait", "drug", "talk"], n))
    cause = data.x + (data.arm == "drug")
    data["m1"] = 0.5 * cause + 0.03 * data.age + rng.normal(size=n)
    data["m2"] = 0.3 * cause + 0.4 * data.m1 + (data.site == "east") + rng.normal(size=n)
    data["m3"] = -0.4 * data.m2 + rng.exponential(size=n)
    noise = rng.normal(size=n) * np.exp(data.x / 3)
    data["y"] = 0.2 * cause + 0.4 * data.m1 - 0.3 * data.m2 + 0.5 * data.m3 + noise
    return data


def by_statsmodels(data, x, serial, se="ols"):
    def ols(outcome, predictors):
        model = smf.ols(f"{outcome} ~ {' + '.join([x, *predictors])} + age + site", data)
        return model.fit(cov_type="HC3" if se == "hc3" else "nonrobust", use_t=True)

    fits = {m: ols(m, MEDIATORS[:i] if serial else []) for i, m in enumerate(MEDIATORS)}
    return fits | {"y": ols("y", MEDIATORS), "y (total)": ols("y", [])}


def term(name):
    return "Intercept" if name == "intercept" else name.replace("[", "[T.")


def product(fits, route):
    steps = route.split(" -> ")
    return np.prod([fits[to].params[term(steps[i])] for i, to in enumerate(steps[1:])])


@pytest.mark.parametrize("se", ["ols", "hc3"])
@pytest.mark.parametrize("serial", [False, True])
@pytest.mark.parametrize("x", ["x", "arm"])
def test_every_path_regression_and_effect_agrees_with_statsmodels(x, serial, se):
    data = study()
    options = {"covariates": ["age", "site"], "serial": serial, "se": se, "n_resamples": 400}
    fit = mc.mediate(data, x=x, m=MEDIATORS, y="y", rng=1, **options)
    fits = by_statsmodels(data, x, serial, se)

    def check(row, theirs, name):
        expected = [theirs.params[name], theirs.bse[name], theirs.df_resid, theirs.pvalues[name]]
        assert row[["estimate", "se", "df", "p_value"]].tolist() == pytest.approx(expected)

    for label, row in fit.paths.iterrows():
        check(row, fits["y (total)" if label.endswith("(total)") else row.target], term(row.source))
    assert len(fit.regressions) == sum(len(theirs.params) for theirs in fits.values())
    for (outcome, name), row in fit.regressions.iterrows():
        check(row, fits[outcome], term(name))
        assert row.r_squared == pytest.approx(fits[outcome].rsquared)

    effects = fit.effects
    for source in ["x"] if x == "x" else ["arm[talk]", "arm[wait]"]:
        suffix = "" if x == "x" else f": {source}"
        routes = {r: product(fits, r) for r in effects.index if r.startswith(f"{source} ->")}
        assert len(routes) == (7 if serial else 3)
        expected = routes | {f"total indirect{suffix}": sum(routes.values())}
        expected |= {f"({i}) - ({j})": routes[i] - routes[j] for i, j in combinations(routes, 2)}
        assert effects.estimate[list(expected)].to_dict() == pytest.approx(expected)
        for name, theirs in [("direct", fits["y"]), ("total", fits["y (total)"])]:
            limits = effects.loc[name + suffix, ["low", "high"]].tolist()
            assert limits == pytest.approx(theirs.conf_int().loc[term(source)].tolist())


@pytest.mark.parametrize("standardize", [None, "partial", "complete"])
def test_the_jackknife_refits_and_restandardizes_without_each_row(standardize):
    data, route = study(30), "x -> m1 -> m3 -> y"
    fit = mc.mediate(data, x="x", m=MEDIATORS, y="y", covariates=["age", "site"], serial=True)
    for row in (0, 17):
        rest = data.drop(row)
        scale = {None: 1, "partial": 1 / rest.y.std(), "complete": rest.x.std() / rest.y.std()}
        expected = product(by_statsmodels(rest, "x", True), route) * scale[standardize]
        assert fit.jackknife(effect=route, standardize=standardize)[row] == pytest.approx(expected)


@given(seed=st.integers(0, 1000), count=st.integers(2, 3), x=st.sampled_from(["x", "arm"]))
def test_serial_and_parallel_models_share_their_total_in_every_resample(seed, count, x):
    options = {"x": x, "m": MEDIATORS[:count], "y": "y", "rng": seed, "n_resamples": 20}
    total = "total indirect" if x == "x" else "total indirect: arm[wait]"
    data = study(40, seed)
    draws = [mc.mediate(data, serial=s, **options).bootstrap(effect=total) for s in (False, True)]
    np.testing.assert_allclose(*draws, atol=1e-10)


def test_two_groups_give_the_same_effects_however_they_are_written():
    data = mc.datasets.tal_or()

    def draws(cond, **options):
        coded = data.assign(cond=cond)
        return mc.mediate(coded, x="cond", m="pmi", y="reaction", rng=1, **options).bootstrap()

    words, expected = data.cond.map({0: "inside", 1: "front"}), draws(data.cond)
    for cond in (data.cond == 1, pd.Categorical(words, ["inside", "front"])):
        np.testing.assert_allclose(draws(cond), expected)
    np.testing.assert_allclose(draws(words, reference="inside"), expected)
    np.testing.assert_allclose(draws(words), -expected)


@pytest.mark.parametrize("se", ["ols", "hc3"])
@pytest.mark.parametrize("standardize", [None, "complete"])
def test_each_method_gives_an_interval_or_says_why_not(standardize, se):
    fit = mc.mediate(study(), x="x", m=["m1", "m2"], y="y", serial=True, se=se, rng=1)
    for effect in fit.effects.index[:5]:
        table = fit.intervals(effect=effect, standardize=standardize)
        defined = table.low.notna()
        assert defined[["percentile", "bc", "bca", "jackknife"]].all()
        assert table.note[~defined].str.contains("is not defined here. It").all()
        excludes = (table.low > 0) | (table.high < 0)
        assert (excludes == (table.p_value < 0.05))[defined].all()
        assert defined["bootstrap_t"] == (se == "ols" and not standardize)
        assert defined["product"] == (effect.count("->") == 2 and not standardize)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize("model", [4, 6])
def test_percentile_intervals_agree_with_pyprocessmacro(model):
    from pyprocessmacro import Process

    data, size = study(), 4000
    theirs = Process(
        data, model=model, x="x", m=["m1", "m2"], y="y", controls=["age"], percent=True,
        total=True, contrast=True, boot=size, seed=1, suppr_init=True,
    ).indirect_model.coeff_summary()  # fmt: skip
    fit = mc.mediate(
        data, x="x", m=["m1", "m2"], y="y", covariates="age", serial=model == 6,
        n_resamples=50_000, rng=1,
    )  # fmt: skip
    labels = fit.effects.estimate.iloc[:-2]
    assert len(theirs) == len(labels)
    for _, row in theirs.iterrows():
        (label,) = labels.index[np.isclose(labels.abs(), abs(row["Effect"]), rtol=1e-8)]
        draws = fit.bootstrap(effect=label) * np.sign(labels[label] * row["Effect"])
        # Their limits should cut 2.5% from each end of our distribution, to binomial error.
        shares = [np.mean(draws < row["BootLLCI"]), np.mean(draws > row["BootULCI"])]
        error = np.sqrt(0.025 * 0.975 * (1 / size + 1 / len(draws)))
        assert shares == pytest.approx([0.025, 0.025], abs=4 * error)


@pytest.mark.parametrize(("serial", "robust"), [(False, False), (True, False), (False, True)])
def test_intervals_cover_specific_total_contrasted_and_standardized_effects(serial, robust):
    reps, n, d = 1000, 200, 0.4 * serial
    rng = np.random.default_rng(2)
    c, x, e1, e2, e3 = rng.normal(size=(5, reps, n))
    x = 0.6 * c + 0.8 * x
    spread = np.abs(x) if robust else 1
    m1 = 0.5 * x + 0.5 * c + e1 * spread
    m2 = 0.4 * x + d * m1 + (e2 if serial else 0.6 * e1 + 0.8 * e2)
    y = 0.4 * m1 + 0.6 * m2 - 0.5 * c + e3
    model = Model(
        tuple(equations_of(6 if serial else 4, "x", ["m1", "m2"], "y", ["c"])), ("x",), ("y",)
    )
    data = np.stack([c, x, m1, m2, y], axis=1)
    samples = Samples(data, draw_keys(rng, reps), 499, model=model, robust=robust)
    catalogue = Catalogue(model)
    last = ("x -> m1 -> m2 -> y", 0.5 * d * 0.6) if serial else ("x -> m2 -> y", 0.4 * 0.6)
    whole = ("total indirect", 0.5 * 0.4 + 0.4 * 0.6 + 0.5 * d * 0.6)
    for label, truth in [last, whole, ("(x -> m1 -> y) - (x -> m2 -> y)", 0.5 * 0.4 - 0.4 * 0.6)]:
        formula = catalogue.formula(catalogue.find(label))
        # Sobel's interval ignores skew and need not cover, but its standard error must be right.
        effect = Effect(samples, formula)
        spread = pytest.approx(effect.estimate.std(), rel=4 / np.sqrt(2 * reps))
        assert np.sqrt(np.mean(effect.se**2)) == spread
        cases = [(m, None, truth) for m in ("percentile", "monte_carlo", "jackknife")]
        for method, standardize, target in [*cases, ("percentile", "partial", truth / y.std())]:
            scaled = Effect(samples, replace(formula, standardize=standardize))
            low, high = INTERVALS[method].limits(scaled, 0.95)
            coverage = np.mean((low <= target) & (target <= high))
            assert coverage == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / reps)), method


def test_a_rare_group_of_a_covariate_does_not_stop_the_bootstrap():
    data = study()
    data.loc[0, "site"] = "west"
    fit = mc.mediate(data, x="x", m="m1", y="y", covariates="site", rng=1)
    assert fit.n_redrawn == 0
    assert np.isfinite(fit.interval("bca")).all()


@pytest.mark.parametrize("role", ["m", "y"])
def test_a_binary_mediator_or_outcome_is_named_in_a_warning_and_the_report(role):
    data = study().assign(passed=lambda d: d.m3 > 0)
    with pytest.warns(UserWarning, match="'passed' takes only two values"):
        fit = mc.mediate(data, **{"x": "x", "m": "m1", "y": "y", role: "passed"}, rng=1)
    assert "outside the linear model" in fit.report().to_html()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"m": [f"v{i}" for i in range(11)]}, "1 to 10 mediators"),
        ({"m": [f"v{i}" for i in range(7)], "serial": True}, "1 to 6 mediators"),
        ({"x": "id"}, "'id' has 500 different values.*ID"),
        ({"covariates": "id"}, "at most 100 groups"),
        ({"n_resamples": 10**9}, "at most 1,000,000"),
        ({"m": [f"v{i}" for i in range(10)], "n_resamples": 10**6}, "for this model"),
    ],
)
def test_limits(options, message):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(500, 13))).add_prefix("v")
    data["id"] = [f"person {i}" for i in range(500)]
    with pytest.raises(ValueError, match=message):
        mc.mediate(data, **{"x": "v11", "m": "v0", "y": "v12", **options})


@pytest.mark.parametrize(("count", "serial", "routes"), [(10, False, 10), (6, True, 63)])
def test_the_largest_models_can_be_fitted_and_reported(count, serial, routes):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 12)))
    fit = mc.mediate(data, x=10, m=range(count), y=11, serial=serial, n_resamples=400, rng=1)
    assert fit.direct + fit.indirect == pytest.approx(fit.total)
    latex = fit.report().to_latex()
    assert latex.count("{}Indirect through") == routes
    assert r"\begin{longtable}" in latex
