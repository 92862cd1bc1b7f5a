"""What the reader sees, against statsmodels, SciPy and pandas."""

import re

import numpy as np
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mediation_core as mc
from mediation_core.reporting import numbers

pytestmark = pytest.mark.filterwarnings("ignore:.v_school. has only 48 clusters")

ROLES = {"x": "v_x", "m": "v_m", "y": "v_y", "n_resamples": 400, "rng": 1}


def agrees(text, *expected):
    """Each number in the text is the expected one, to the last digit that it shows."""
    found = re.findall(r"-?\d*\.\d+|-?\d+", text.replace("−", "-"))
    assert len(found) == len(expected), text
    for shown, value in zip(found, expected, strict=True):
        if not (f"< {shown}" in text and value < float(shown)):
            half = 0.5 * 10.0 ** -len(shown.partition(".")[2])
            assert float(shown) == pytest.approx(value, abs=half * 1.001), text


def row_agrees(row, model, term, alpha=0.05):
    figures = [model.params[term], model.bse[term], *model.conf_int(alpha).loc[term]]
    agrees(f"{row['b']} {row['SE']} {row['95% CI' if alpha == 0.05 else '90% CI']}", *figures)
    agrees(f"{row.get('t') or row['z']} {row['p']}", model.tvalues[term], model.pvalues[term])


@pytest.mark.parametrize("se", ["ols", "hc3"])
def test_the_regressions(data, tables, se):
    report = mc.mediate(data, **ROLES, covariates="v_age", se=se).report(level=0.9, decimals=4)
    table = tables(report)["Regression Coefficients"]
    z = data.select_dtypes("number").apply(stats.zscore)
    for heading, formula in [
        ("Outcome: v_m", "v_m ~ v_x + v_age"),
        ("Outcome: v_y", "v_y ~ v_x + v_m + v_age"),
        ("Outcome: v_y (total effect)", "v_y ~ v_x + v_age"),
    ]:
        ols = smf.ols(formula, data).fit(cov_type="HC3" if se == "hc3" else "nonrobust", use_t=True)
        for term in ols.params.index:
            row_agrees(table[heading, term], ols, term, alpha=0.1)
            agrees(table[heading, term]["df"], ols.df_resid)
        for term, beta in smf.ols(formula, z).fit().params[1:].items():
            agrees(table[heading, term]["β"], beta)
        sizes = [ols.rsquared**0.5, ols.rsquared, ols.mse_resid, ols.df_model, ols.df_resid]
        agrees(table[heading, "fit"], *sizes, ols.fvalue, ols.f_pvalue)


def test_descriptives_use_what_is_observed(data, tables):
    fit = mc.mediate(data, **ROLES | {"x": "v_arm", "m": "v_gappy"}, missing="fiml")
    found, seen = tables(report := fit.report(decimals=4)), data[["v_gappy", "v_y"]]
    table = found["Means, Standard Deviations, and Correlations"]
    for i, name in enumerate(seen, start=1):
        row = table["", f"{i}. {name}"]
        agrees(f"{row['n']} {row['M']} {row['SD']}", *seen[name].agg(["count", "mean", "std"]))
        for arm, own in seen.groupby(data.v_arm):
            cell = found["Descriptive Statistics by Group"]["", name][f"{arm} (n = {len(own)})"]
            agrees(cell, own[name].mean(), own[name].std())
    agrees(table["", "2. v_y"]["1"], seen.corr().iloc[0, 1])
    lost = data.v_gappy.isna()
    agrees(
        " ".join(found["Patterns of Missing Values"]["", "v_gappy"].values()),
        lost.sum(),
        100 * lost.mean(),
    )
    assert f"; {(~lost).sum()} participants (" in report.to_markdown()


def test_correlations_have_their_stars_and_go_on_in_a_second_table(data, tables):
    others = ["v_w", "v_z", "v_age", "v_treated", "v_m2"]
    found = tables(mc.mediate(data, **ROLES, covariates=others).report(decimals=3))
    order, seen = ["v_x", "v_m", "v_y", *others], []
    for title in (title for title in found if "Correlations" in title):
        for (_, label), row in found[title].items():
            for j, cell in row.items():
                if j.isdigit() and cell not in ("", "—"):
                    r, p = stats.pearsonr(data[label.split()[1]], data[order[int(j) - 1]])
                    agrees(cell, r)
                    assert not cell.lstrip("−").startswith("0")
                    seen.append(cell.count("*"))
                    assert seen[-1] == sum(p < alpha for alpha in (0.05, 0.01, 0.001))
    assert len(seen) == 8 * 7 / 2 and {0, 3} <= set(seen)


def test_the_standardized_effect_is_standardized_in_each_resample(data, tables):
    fit = mc.mediate(data, **ROLES)
    a = smf.ols("v_m ~ v_x", data).fit().params["v_x"]
    ab = a * smf.ols("v_y ~ v_x + v_m", data).fit().params["v_m"]
    draws, scaled = fit.bootstrap(), fit.interval(standardize="complete")
    for method in ("percentile", "sobel"):  # the second has no standardized interval of its own
        table = tables(fit.report(method, decimals=4))["Indirect and Direct Effects"]
        row = table["", "Indirect through v_m"]
        agrees(f"{row['Estimate']} {row['95% CI']}", ab, *fit.interval(method))
        agrees(row["SE"], fit.se if method == "sobel" else draws.std(ddof=1))
        size = ab * data.v_x.std() / data.v_y.std()
        agrees(f"{row['Std.']} {row['95% CI for std.']}", size, *scaled)
    assert "Standardized effects have percentile" in fit.report("sobel").to_markdown()


def test_omnibus_tests_and_relative_paths(data, tables):
    report = mc.mediate(data, **ROLES | {"x": "v_arm"}).report(decimals=4)
    full, less = (smf.ols(f"v_y ~ {right}", data).fit() for right in ("v_arm + v_m", "v_m"))
    f, p, df = full.compare_f_test(less)
    said = re.search(
        r"omnibus test of the direct effect.*?significant, (.*?)\. ", report.to_markdown()
    )
    agrees(said[1], full.rsquared - less.rsquared, df, full.df_resid, f, p)
    row = tables(report)["Regression Coefficients"]["Outcome: v_y", "v_arm (drug vs. cbt)"]
    row_agrees(row, full, "v_arm[T.drug]")
    agrees(row["β"], full.params["v_arm[T.drug]"] / data.v_y.std())
    assert "not adjusted for multiple comparisons" in report.to_markdown()


@pytest.mark.parametrize("center", [False, True])
def test_moderation(data, tables, center):
    fit = mc.mediate(data, **ROLES, model=7, w="v_w", center=center)
    found, text = tables(report := fit.report(decimals=4)), report.to_markdown()
    b = smf.ols("v_y ~ v_x + v_m", data).fit().params["v_m"]
    for w in np.percentile(data.v_w, [16, 50, 84], method="weibull"):
        shifted = smf.ols("v_m ~ v_x * v_w", data.assign(v_w=data.v_w - w)).fit()
        row = found["Simple Slopes of the Moderated Paths"]["v_x → v_m", f"v_w = {w:.4f}"]
        row_agrees(row, shifted, "v_x")
        agrees(row["β"], shifted.params["v_x"] * data.v_x.std() / data.v_m.std())
        row = found["Indirect and Direct Effects"]["Indirect through v_m", f"v_w = {w:.4f}"]
        agrees(
            f"{row['Estimate']} {row['95% CI']}",
            shifted.params["v_x"] * b,
            *fit.interval(at={"v_w": w}),
        )
    agrees(re.search(r"index = (\S+),", text)[1], shifted.params["v_x:v_w"] * b)

    z = smf.ols("v_m ~ v_x * v_w", data[["v_x", "v_w", "v_m"]].apply(stats.zscore, ddof=1)).fit()
    betas = {
        t: found["Regression Coefficients"]["Outcome: v_m", t.replace(":", " × ")]["β"]
        for t in z.params.index[1:]
    }
    for term in betas if center else ["v_x:v_w"]:
        agrees(betas.pop(term) if not center else betas[term], z.params[term])
    assert center or set(betas.values()) == {"—"}

    start, share = re.search(
        r"significantly positive for v\\_w above (\S+) \((\S+)%", text
    ).groups()
    agrees(share, 100 * (data.v_w > float(start)).mean())
    below, above = (fit.interval(at={"v_w": float(start) + step}).low for step in (-1e-4, 1e-4))
    assert below < 0 < above


def test_a_conditional_direct_effect_stands_with_the_other_effects(data, tables):
    found = tables(mc.mediate(data, **ROLES, model=5, w="v_treated").report(decimals=4))
    for w in (0, 1):
        shifted = smf.ols("v_y ~ v_x * w + v_m", data.assign(w=data.v_treated - w)).fit()
        row = found["Indirect and Direct Effects"]["Direct", f"v_treated = {w}"]
        agrees(f"{row['Estimate']} {row['95% CI']}", shifted.params.v_x, *shifted.conf_int().T.v_x)


def test_clusters_rule_out_the_likelihood_ratio_test(data):
    options = ROLES | {"x": "v_treated", "y": "v_well", "binary": "v_well"}
    fit = mc.mediate(data, **options, cluster="v_school")
    text = fit.report().to_markdown()
    assert "likelihood ratio" not in text and re.search(
        r"McFadden’s \S+ = \S+ \*F\*\(2, 47\)", text
    )


def test_a_binary_outcome(data, tables):
    fit = mc.mediate(data, **ROLES | {"x": "v_treated", "y": "v_well"}, binary="v_well")
    found, heading = tables(fit.report(decimals=3)), "Outcome: v_well"
    coded = data.assign(v_well=(data.v_well == "well").astype(int))
    logit, table = (
        smf.logit("v_well ~ v_treated + v_m", coded).fit(disp=0),
        found["Logistic Regression Coefficients"],
    )
    for term in ("v_treated", "v_m"):
        row_agrees(row := table[heading, term], logit, term)
        agrees(
            f"{row['OR']} {row['95% CI for OR']}",
            *np.exp([logit.params[term], *logit.conf_int().loc[term]]),
        )
    cox_snell, most = (1 - np.exp(2 * (logit.llnull - ll) / len(data)) for ll in (logit.llf, 0))
    sizes = [-2, -2 * logit.llf, logit.prsquared, cox_snell, cox_snell / most]
    agrees(table[heading, "fit"], *sizes, 2, logit.llr, logit.llr_pvalue)

    own = fit.natural_effects.loc["indirect (treated)"]
    row = found["Natural Effects in Percentage Points"]["", "Total natural indirect"]
    agrees(f"{row['Estimate']} {row['95% CI']}", *100 * own[["estimate", "low", "high"]])
    agrees(f"{row['OR']} {row['95% CI for OR']}", *own.filter(like="odds_ratio"))


def test_within_clusters(data, tables):
    found = tables(mc.mediate(data, **ROLES, cluster="v_school", within=True).report(decimals=4))
    row = found["Regression Coefficients"]["Outcome: v_m", "v_x"]
    a = smf.ols("v_m ~ v_x + C(v_school)", data).fit().params["v_x"]
    own = data[["v_x", "v_m"]] - data.groupby("v_school")[["v_x", "v_m"]].transform("mean")
    agrees(f"{row['b']} {row['df']} {row['β']}", a, 47, own.v_x.corr(own.v_m))
    row = found["Means, Standard Deviations, and Correlations"]["", "2. v_m"]
    agrees(f"{row['M']} {row['1']}", data.v_m.mean(), data.v_m.corr(data.v_x))
    assert "*" not in row["1"]


@given(
    st.lists(st.floats(-1e4, 1e4).filter(lambda v: abs(v) > 1e-6), min_size=3, max_size=3),
    st.integers(1, 5),
    st.sampled_from([0, 1]),
)
def test_an_interval_has_one_number_of_decimals_and_stays_on_its_side(offsets, decimals, null):
    shown = numbers.alike([null + offset for offset in offsets], decimals, null)
    assert len({len(text.split(".")[1]) for text in shown}) == 1
    read = [float(text.replace("−", "-").replace(",", "")) - null for text in shown]
    assert list(np.sign(read)) == list(np.sign(offsets))
