"""Inference for conditional effects and indices, against brute force and closed forms."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from patsy import dmatrix
from pytest import approx
from scipy import stats

import mediation_core as mc
from mediation_core.estimation import kernels
from mediation_core.intervals.table import METHODS

N, INDEX = 90, "index: x -> m -> y by w"
RNG = np.random.default_rng(0)
DATA = pd.DataFrame(RNG.normal(size=(N, 6)), columns=["x", "w", "z", "c", "m", "y"]).eval("""
    w = w + 2
    m = m + 0.6 * x * (w - 2) + 0.3 * c
    y = y + 0.6 * m - 0.7 * x * (w - 2)
    u = 3.0 * (z > 0) + 1
    v = 1.0 * (c > 0)
""")


def fitted(model, data=DATA, **options):
    roles = {"x": "x", "m": "m", "y": "y", "w": "w", "covariates": ["c"], "rng": 1}
    return mc.mediate(data, model=model, **roles | options)


def slopes_at(rows, w):
    """Those of model 59, by moving the moderator's zero to w."""
    x, moderator, _, c, m, y = rows.T[:6]
    moderator = moderator - w
    first = [x, x * moderator, moderator, c, np.ones_like(x)]
    second = [m, m * moderator, *first]
    return [np.linalg.lstsq(np.transpose(d), v)[0][0] for d, v in [(first, m), (second, y)]]


@pytest.mark.parametrize("center", [False, True])
def test_resamples_and_the_jackknife_equal_refits(center):
    fit, rows = fitted(59, center=center, n_resamples=20), DATA.to_numpy()
    counts = np.empty(N + -N % kernels.PADDING, np.int32)
    for i, found in enumerate(fit.bootstrap(at={"w": 3})):
        key = kernels.splitmix64(fit.record.samples.keys[0], i * kernels.MAX_ATTEMPTS)
        kernels.draw_counts(np.uint64(key), N, np.empty(len(counts) // 2, np.uint64), counts)
        assert found == approx(np.prod(slopes_at(np.repeat(rows, counts[:N], axis=0), 3)))
    without = [np.prod(slopes_at(np.delete(rows, i, axis=0), 3)) for i in range(N)]
    assert fit.jackknife(at={"w": 3}).tolist() == approx(without)


def test_every_method_at_a_value_equals_an_unmoderated_model_of_the_same_columns():
    """With W's zero moved there, W and the product are just covariates."""
    moved = DATA.assign(w=DATA.w - 3, xw=DATA.x * (DATA.w - 3))
    plain = fitted(4, moved, w=None, covariates=["c", "w", "xw"], n_resamples=500)
    fit = fitted(8, n_resamples=500)
    for method in METHODS:
        assert fit.interval(method, at={"w": 3}) == approx(plain.interval(method)), method

    # The index is the indirect effect of the product.
    plain = fitted(4, moved, x="xw", w=None, covariates=["c", "w", "x"], n_resamples=500)
    for method in METHODS:
        assert fit.interval(method, effect=INDEX) == approx(plain.interval(method)), method


@pytest.mark.parametrize(
    "equations", [["m ~ x*u + x*v", "y ~ x + m*u + m*v"], ["m ~ x*u*v", "y ~ x + m*u*v"]]
)
def test_an_index_by_two_moderators_is_a_difference_of_differences(equations):
    fit = mc.path_model(DATA, equations, x="x", y="y", n_resamples=4000, rng=1)
    index = "index: x -> m -> y by u and v"
    (a, b), (c, d) = [[fit.bootstrap(at={"u": u, "v": v}) for v in (0, 1)] for u in (1, 4)]
    assert fit.bootstrap(effect=index) == approx((d - c) - (b - a))
    table = fit.intervals(effect=index)
    undefined = table[table.low.isna()]
    assert set(undefined.index) == {"product", "meeker", "empirical_m", "bootstrap_q"}
    assert undefined.note.str.contains("adds or subtracts several").all()

    def drawn_slopes(equation, source):
        """In the four cells, from the normal distribution of statsmodels' coefficients."""
        theirs, rng = smf.ols(equation, DATA).fit(), np.random.default_rng(ord(source))
        draws = rng.multivariate_normal(theirs.params, theirs.cov_params(), 40_000)
        cells = pd.DataFrame({"u": [1, 1, 4, 4], "v": [0, 1, 0, 1], "x": 0, "m": 0})
        one, zero = (dmatrix(equation[3:], cells.assign(**{source: k})) for k in (1, 0))
        return draws @ (one - zero).T

    draws = drawn_slopes(equations[0], "x") * drawn_slopes(equations[1], "m") @ [1, -1, -1, 1]
    below = [np.mean(draws < limit) for limit in table.loc["monte_carlo", ["low", "high"]]]
    assert below == approx([0.025, 0.975], abs=4 * np.sqrt(0.025 * 0.975 * 1.1 / 4000))


@pytest.mark.parametrize("se", ["nonrobust", "HC3"])
def test_the_region_of_a_direct_effect_solves_johnson_and_neymans_quadratic(se):
    theirs = smf.ols("y ~ x * w + m + c", DATA).fit(cov_type=se)
    terms, t = ["x", "x:w"], stats.t.ppf(0.95, theirs.df_resid)
    form = np.outer(*[theirs.params[terms]] * 2) - t**2 * theirs.cov_params().loc[terms, terms]
    (constant, half), (_, square) = form.to_numpy()
    roots = np.sort(np.roots([square, 2 * half, constant]))
    fit = fitted(8, center=True, se="hc3" if se == "HC3" else "ols")
    found = fit.johnson_neyman("direct", level=0.9)
    assert [*found.start, found.end.iloc[-1]] == approx([DATA.w.min(), *roots, DATA.w.max()])
    assert [*found.interval] == ["positive", "includes zero", "negative"]
    assert [*found.share] == approx(np.bincount(np.digitize(DATA.w, roots)) / N)


@pytest.mark.parametrize(
    ("model", "method", "fixed"),
    [(7, "percentile", {}), (58, "bca", {}), (21, "product", {"z": 1})],
)
def test_the_interval_changes_its_verdict_at_each_boundary(model, method, fixed):
    fit = fitted(model, n_resamples=2000, **{name: name for name in fixed})
    regions = fit.johnson_neyman(method=method, at=fixed)
    assert len(regions) > 1
    for start, end, verdict, _ in regions.itertuples(index=False):
        for w in (start + 1e-7, (start + end) / 2, end - 1e-7):
            low, high = fit.interval(method, at={"w": w} | fixed)
            assert verdict == (
                "positive" if low > 0 else "negative" if high < 0 else "includes zero"
            )


@pytest.mark.parametrize(
    ("model", "single", "varying"),
    [
        (5, "a b indirect se standardized", "direct total"),
        (7, "b direct", "a indirect se standardized total"),
        (15, "a", "b direct indirect total"),
    ],
)
def test_an_attribute_has_one_value_or_says_that_it_has_none(model, single, varying):
    fit = fitted(model)
    assert np.isfinite([getattr(fit, name) for name in single.split()]).all()
    for name in varying.split():
        with pytest.raises(ValueError, match="no single value"):
            getattr(fit, name)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fitted(7).interval(), "say where.*effect='index"),
        (lambda: fitted(7).interval(at={"W": 1}), "Did you mean 'w'"),
        (lambda: fitted(7).interval(at={"w": np.nan}), "finite number"),
        (lambda: fitted(7).conditional_effects([1, 2]), "must be a dict"),
        (lambda: fitted(7).conditional_effects({"w": []}), "no value"),
        (lambda: fitted(7).johnson_neyman("direct"), "depends on none"),
        (lambda: fitted(7).baron_kenny(at={"w": 2}), "no regression gives the total"),
        (lambda: fitted(7, w="u").johnson_neyman(), "two values"),
        (lambda: fitted(7, w="u", categorical="u").interval(at={"u": 2}), "no group"),
        (lambda: fitted(9, z="z").johnson_neyman(), "along one moderator"),
        (lambda: fitted(4, w=None).conditional_effects(), "no moderator"),
        (lambda: fitted(14).sensitivity(at={"w": 2}), "unmoderated"),
        (lambda: mc.stability.influence(fitted(7)), "single value.*index"),
        (lambda: mc.replication.assess_indirect(fitted(58), fitted(58)), "no such index"),
    ],
)
def test_what_is_not_defined_says_why(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_value_beyond_the_data_draws_a_warning():
    with pytest.warns(UserWarning, match="at 20 is an extrapolation"):
        fitted(7).conditional_effects({"w": [2, 20]})
    for ask in (fitted(7).p_value, fitted(7).intervals):
        with pytest.warns(UserWarning, match="at 20 is an extrapolation"):
            ask(at={"w": 20})


def test_a_moderator_with_one_usual_value_draws_a_warning():
    fit = fitted(7, DATA.assign(w=DATA.w.where(DATA.index < 10, 0)))
    with pytest.warns(UserWarning, match="percentiles of 'w' are all 0"):
        fit.conditional_effects()


def test_stability_of_an_index_equals_refits():
    data = DATA.head(30).assign(w=lambda data: 2.0 * (data.w > 2))
    for model, test in [(7, "joint_significance"), (58, "sobel")]:
        table = mc.stability.influence(fitted(model, data), effect=INDEX, test=test).table
        for row in data.index[::6]:
            refit = fitted(model, data.drop(row))
            expected = np.mean(refit.interval("sobel", effect=INDEX))
            assert table.estimate[row] == approx(expected)
            assert table.p_value[row] == approx(refit.p_value(test, effect=INDEX))


def test_the_replication_of_an_index_is_that_of_its_two_coefficients():
    halves, summaries = [DATA.head(45), DATA.tail(45)], []
    for half in halves:
        first, second = (smf.ols(f"{f} + c", half).fit() for f in ("m ~ x * w", "y ~ x * w + m"))
        a, b = [(fit.params[k], fit.bse[k]) for fit, k in [(first, "x:w"), (second, "m")]]
        # A summary of n people has n - 2 and n - 3 degrees of freedom.
        summaries.append(mc.from_summary(a=a[0], se_a=a[1], b=b[0], se_b=b[1], n=45 - 3))
    ours = mc.replication.assess_indirect(*(fitted(8, half) for half in halves), effect=INDEX)
    theirs = mc.replication.assess_indirect(*summaries)
    assert [*ours.rules, ours.d] == approx([*theirs.rules, theirs.d])


@pytest.mark.parametrize("direct", ["x", "x * w"])
def test_sensitivity_at_the_true_rho_undoes_a_confounder(direct):
    rng, n = np.random.default_rng(1), 40_000
    x, w, confounder, e_m, e_y = rng.normal(size=(5, n))
    m = 0.3 * x + 0.5 * x * w + confounder + e_m
    data = {"x": x, "w": w, "m": m, "y": 0.4 * m + 0.2 * x + confounder + e_y}
    fit = mc.path_model(
        data, ["m ~ x * w", f"y ~ m + {direct}"], x="x", y="y", n_resamples=60, rng=1
    )
    for which, truth in [({"effect": INDEX}, 0.2), ({"at": {"w": 1}}, 0.32)]:
        naive, undone = fit.sensitivity(**which).at([0, 0.5]).itertuples()
        four_errors = undone.high - undone.low
        assert abs(undone.estimate - truth) < four_errors < abs(naive.estimate - truth) / 4


@pytest.mark.parametrize(
    ("which", "term", "product"), [({"effect": INDEX}, "x:w", 0), ({"at": {"w": 2.4}}, "x", 2.4)]
)
def test_calibration_gives_the_power_and_the_level_of_the_first_slope(which, term, product):
    data = DATA.assign(y=DATA.y + 50 * DATA.m, m=DATA.m - 0.3 * DATA.x * (DATA.w - 2))
    theirs = smf.ols("m ~ x * w + c", data.assign(w=data.w - product)).fit()
    critical = stats.f.ppf(0.95, 1, theirs.df_resid)
    power = stats.ncf.sf(critical, 1, theirs.df_resid, theirs.tvalues[term] ** 2)
    table = fitted(8, data).calibrate(
        "joint_significance", errors="normal", n_reps=3000, rng=1, **which
    )
    assert table.indirect[0] != 0 and [*table.indirect[1:]] == [0, 0]
    assert (abs(table.rejection - [power, 0.05, 0.05 * power]) < 4 * table.rejection_mcse).all()


def test_slopes_of_equations_with_different_predictors_have_their_simulated_covariance():
    """The causes are fixed, so that the covariance is known; b is all but certain."""
    rng, n, variances = np.random.default_rng(2), 60, []
    x, u, v = np.linalg.cholesky(0.4 * np.eye(3) + 0.6) @ rng.normal(size=(3, n))
    first, second = (np.linalg.pinv(np.column_stack([x, c, np.ones(n)]))[0] for c in (u, v))
    root = np.linalg.cholesky([[1, 0.8], [0.8, 1]])
    for _ in range(60):
        m1, m2 = root @ rng.normal(size=(2, n)) + [x + u, x + v]
        data = {"x": x, "u": u, "v": v, "m1": m1, "m2": m2}
        data["y"] = m1 + m2 + 0.001 * rng.normal(size=n)
        fit = mc.path_model(data, ["m1 ~ x + u", "m2 ~ x + v", "y ~ m1 + m2"], x="x", y="y")
        variances.append(fit.se**2)
    errors = np.einsum("ij,jrn->irn", root, rng.normal(size=(2, 20_000, n)))
    estimates = errors[0] @ first + errors[1] @ second
    margin = 4 * np.hypot(stats.sem(variances), stats.sem(estimates**2))
    assert np.mean(variances) == approx(estimates.var(), abs=margin)
    assert estimates.var() - first @ first - second @ second > 3 * margin


def test_each_cause_and_outcome_has_the_effects_of_its_own_model():
    equations = ["m ~ x + z", "y ~ x + z + m", "c ~ x + z + m"]
    fit = mc.path_model(DATA, equations, x=["x", "z"], y=["y", "c"], n_resamples=300, rng=1)
    effects = fit.effects[["estimate", "low", "high"]]
    for x, other, y in ["xzy", "xzc", "zxy", "zxc"]:
        own = mc.mediate(DATA, x=x, m="m", y=y, covariates=[other], n_resamples=300, rng=1)
        labels = [f"{x} -> m -> {y}", f"direct: {x} -> {y}", f"total: {x} -> {y}"]
        assert np.allclose(effects.loc[labels], own.effects[effects.columns])
    with pytest.raises(ValueError, match="several causes or outcomes"):
        fit.interval()


def test_a_cause_may_have_an_equation():
    fit = mc.path_model(DATA, ["x ~ c", "m ~ x + c", "y ~ m + x + c"], x="x", y="y")
    own = fitted(4, w=None)
    assert fit.variables.role["x"] == "cause"
    assert [fit.indirect, fit.se, fit.total] == approx([own.indirect, own.se, own.total])
