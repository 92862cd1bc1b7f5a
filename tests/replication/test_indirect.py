import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mediation_core as mc
from mediation_core.replication import assess_indirect, sceptical_p
from mediation_core.replication.rules import Route

ROUTE = "x -> m1 -> m2 -> y"


def study(n, seed):
    w, x, *errors = np.random.default_rng(seed).standard_normal((5, n))
    m1 = 0.5 * x + 0.3 * w + errors[0]
    m2 = 0.2 * x - 0.5 * m1 + errors[1]
    y = 0.3 * m1 + 0.5 * m2 + 0.4 * w + errors[2] * (1 + np.abs(x) / 2)
    return pd.DataFrame({"w": w, "x": x, "m1": m1, "m2": m2, "y": y})


STUDIES = study(150, 1), study(260, 2)


def fits(**options):
    options = {"x": "x", "m": ["m1", "m2"], "y": "y", "covariates": ["w"], "serial": True} | options
    return [mc.mediate(data, **options) for data in STUDIES]


def summary(a=0.5, b=0.45, se=0.1, **more):
    return mc.from_summary(a=a, se_a=se, b=b, se_b=se, **more)


@pytest.mark.parametrize(("se", "cov_type"), [("ols", "nonrobust"), ("hc3", "HC3")])
def test_a_serial_route_with_a_covariate_against_statsmodels(se, cov_type):
    result = assess_indirect(*fits(se=se), effect=ROUTE)
    expected = []
    for formula, term in [("m1 ~ w+x", "x"), ("m2 ~ w+x+m1", "m1"), ("y ~ w+x+m1+m2", "m2")]:
        models = [smf.ols(formula, data).fit(cov_type=cov_type, use_t=True) for data in STUDIES]
        z = [np.sign(m.params[term]) * stats.norm.isf(m.pvalues[term] / 2) for m in models]
        c = (models[0].bse[term] / models[1].bse[term]) ** 2
        expected.append(sceptical_p(*z, c))
    np.testing.assert_allclose(result.paths.p_sceptical, expected, rtol=1e-7)
    assert result.p_value == pytest.approx(max(expected))
    assert result.paths.index.tolist() == ["x -> m1", "m1 -> m2", "m2 -> y"]
    first, second = (fit.effects_table("sobel").estimate[ROUTE] for fit in fits())
    assert result.d == pytest.approx(second / first)


@given(st.floats(0.02, 0.6), st.floats(-0.6, -0.02))
def test_whole_effect_rules_use_the_tests_of_the_results_themselves(a, b):
    first, second = summary(a, b), summary(0.2, -0.3, se=0.07)
    result = assess_indirect(first, second)
    for rule in ["sobel", "product"]:
        z = [stats.norm.isf(fit.p_value(rule) / 2) for fit in (first, second)]
        assert result.rules[rule] == pytest.approx(
            sceptical_p(*z, (first.se / second.se) ** 2), rel=1e-4
        )
    larger = max(fit.p_value("joint_significance") for fit in (first, second))
    assert result.rules["two_trials"] == pytest.approx(larger / 2)


def test_the_product_of_three_paths_against_simulation():
    estimate = np.array([1.0, -1.5, 2.0])
    draws = np.random.default_rng(4).normal(estimate, size=(400_000, 3)).prod(axis=1)
    tail = stats.norm.cdf(Route(estimate, np.ones(3)).product_z)
    assert np.mean(draws > 0) == pytest.approx(tail, abs=4 * np.sqrt(tail * (1 - tail) / 400_000))


def test_two_reversed_paths_fool_only_the_whole_effect_rules():
    result = assess_indirect(summary(), summary(-0.5, -0.45))
    assert result.d == pytest.approx(1)
    passed = (result.rules <= 0.025).to_dict()
    assert passed == {"paths": False, "sobel": True, "product": True, "two_trials": False}


def test_zero_and_overwhelming_paths():
    assert (assess_indirect(summary(0, 0), summary(0, 0)).rules == 0.5).all()
    certain = summary(se=1e-6, n=5000)
    result = assess_indirect(certain, certain)
    assert np.isfinite(result.paths.z_o).all()
    assert (result.rules == 0).all()


def test_a_total_needs_the_sobel_rule():
    with pytest.raises(ValueError, match=r"effect='x -> m1 -> y'.*rule='sobel'"):
        assess_indirect(*fits())
    first, second = fits()
    result = assess_indirect(first, second, rule="sobel")
    z = [fit.indirect / fit.se for fit in (first, second)]
    assert result.rules.to_dict() == pytest.approx(
        {"sobel": sceptical_p(*z, (first.se / second.se) ** 2)}
    )


def test_a_summary_or_other_names_on_one_side():
    first, second = fits(serial=False)
    expected = assess_indirect(first, second, effect="x -> m1 -> y")
    a, b = first.paths.loc["x -> m1"], first.paths.loc["m1 -> y"]
    printed = mc.from_summary(
        a=a.estimate, se_a=a.se, b=b.estimate, se_b=b.se, n=150, n_covariates=1
    )
    mixed = assess_indirect(printed, second, effect="x -> m1 -> y")
    assert mixed.paths.p_sceptical["x -> m1"] == pytest.approx(
        expected.paths.p_sceptical["x -> m1"]
    )

    data = STUDIES[1].rename(columns={"m1": "mood"})
    renamed = mc.mediate(data, x="x", m=["m2", "mood"], y="y", covariates=["w"])
    paired = assess_indirect(first, renamed, effect=("x -> m1 -> y", "x -> mood -> y"))
    pd.testing.assert_frame_equal(paired.paths, expected.paths)


def test_groups_must_share_their_reference():
    grouped = [
        data.assign(x=pd.cut(data.x, [-9, -0.5, 0.5, 9], labels=list("ABC"))) for data in STUDIES
    ]
    first, second = (mc.mediate(data, x="x", m="m1", y="y") for data in grouped)
    result = assess_indirect(first, second, effect="x[C] -> m1 -> y")
    assert result.paths.original.iloc[0] == pytest.approx(
        smf.ols("m1 ~ x", grouped[0]).fit().params["x[T.C]"]
    )
    other = mc.mediate(grouped[1], x="x", m="m1", y="y", reference="B")
    with pytest.raises(ValueError, match="same reference"):
        assess_indirect(first, other, effect="x[C] -> m1 -> y")


def test_other_units_draw_a_warning_and_c_removes_them():
    first, second = fits(m="m1")
    rescaled = mc.mediate(
        STUDIES[1].assign(m1=10 * STUDIES[1].m1), x="x", m="m1", y="y", covariates=["w"]
    )
    with pytest.warns(UserWarning, match="different units.*c=1.73"):
        assess_indirect(first, rescaled)
    plain, scaled = (assess_indirect(first, fit, c=260 / 150) for fit in (second, rescaled))
    pd.testing.assert_series_equal(plain.rules, scaled.rules)
    assert plain.d == pytest.approx(scaled.d)


def test_other_covariates_draw_a_warning():
    with pytest.warns(UserWarning, match="differ in their covariates"):
        assess_indirect(fits(m="m1")[0], fits(m="m1", covariates=None)[1])


def test_a_small_replication_is_told_of_the_controlled_level():
    assert "controlled" in repr(assess_indirect(summary(), summary(se=0.14)))
    assert assess_indirect(summary(), summary(se=0.14), calibration="controlled").notes == []
    assert assess_indirect(summary(), summary()).notes == []


def test_the_printed_p_value_never_contradicts_the_verdict():
    second = summary(a=0.1 * stats.norm.isf(0.02501))
    text = repr(assess_indirect(summary(), second, rule="two_trials"))
    assert "not replicated\nOne-sided p = 0.02501 " in text


@pytest.mark.parametrize(
    ("pair", "options", "message"),
    [
        (lambda: (0.3, summary()), {}, "original must be a result of mediate"),
        (lambda: (summary(), summary()), {"rule": "bca"}, "rule must be one of 'paths'"),
        (lambda: (summary(), summary()), {"alpha": 0.95}, "one-sided"),
        (lambda: (summary(), summary()), {"c": -1}, "c must be"),
        (lambda: (summary(), summary()), {"effect": ROUTE}, "no indirect effect"),
        (lambda: (summary(), fits()[1]), {"effect": ROUTE}, "same number of paths"),
        (fits, {"effect": "x -> m3 -> y"}, "Did you mean"),
        (fits, {"effect": [ROUTE] * 3}, "one name, or two"),
    ],
)
def test_impossible_input(pair, options, message):
    with pytest.raises(ValueError, match=message):
        assess_indirect(*pair(), **options)


def test_natural_effects_must_share_their_contrast():
    roles = {"x": "cond", "m": "pmi", "y": "reaction"}
    up, down = (mc.mediate(mc.datasets.tal_or(), **roles, contrast=c) for c in [(0, 1), (1, 0)])
    with pytest.raises(ValueError, match="same contrast="):
        assess_indirect(up, down)


def test_two_arms_under_other_codes_are_only_queried():
    data, roles = mc.datasets.tal_or(), {"x": "cond", "m": "pmi", "y": "reaction"}
    recoded = data.assign(cond=data["cond"] + 1)
    fits = [mc.mediate(study, **roles, interaction=True) for study in (data, recoded)]
    with pytest.warns(UserWarning, match="point the same way.*another contrast="):
        assert assess_indirect(*fits).d == pytest.approx(1)
