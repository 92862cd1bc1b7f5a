"""The reference page for users of other software must stay true."""

import re
from pathlib import Path

import pytest

import mediation_core as mc

PAGE = (Path(__file__).parents[2] / "book/reference/translations.md").read_text(encoding="utf-8")
OURS = re.findall(r"^\|.*\| (`.*) \|$", PAGE, re.MULTILINE)
SNIPPETS = sorted({code for cell in OURS for code in re.findall(r"`([^`]*[^`=])`", cell)})
ROLES = {"x": "cond", "m": ["import", "pmi"], "y": "reaction"}


@pytest.fixture(scope="module")
def fit():
    return mc.mediate(mc.datasets.tal_or(), **ROLES, covariates=["age"], rng=1)


def test_every_call_on_the_page_runs(fit):
    assert len(SNIPPETS) > 20
    data = mc.datasets.tal_or()
    fits = {"fit": fit, "moderated": mc.mediate(data, **ROLES | {"m": "pmi"}, model=7, w="age")}
    for code in SNIPPETS:
        if code.startswith(("fit.", "moderated.")):
            assert eval(code, fits) is not None
        else:
            assert mc.mediate(data, **ROLES | eval(f"dict({code})")).n == 123


def test_the_figures_that_it_gives_as_ours(fit):
    route = "cond -> import -> reaction"
    for method in ("sobel", "second_order"):
        assert f"{fit.effects_table(method).se[route]:.5f}".lstrip("0") in PAGE
    assert "we [{:.2f}, {:.2f}]".format(*fit.interval("monte_carlo")).replace("0.", ".") in PAGE
    partial = fit.effects_table(standardize="partial").estimate[route]
    assert partial * (123 / 122) ** 0.5 == pytest.approx(0.13356114)  # lavaan 0.6.14's std.nox


def test_what_it_says_of_pingouin(fit):
    import pingouin
    import statsmodels.formula.api as smf

    data = mc.datasets.tal_or()
    theirs = pingouin.mediation_analysis(data, **ROLES, covar=["age"], n_boot=50, seed=1)
    theirs = theirs.set_index("path")["coef"]
    ours = fit.effects["estimate"]
    assert theirs["Indirect pmi"] == pytest.approx(ours["cond -> pmi -> reaction"])
    assert theirs["pmi ~ X"] == pytest.approx(fit.paths.loc["cond -> pmi", "estimate"])
    assert theirs[["Total", "Direct"]].tolist() == pytest.approx([fit.total, fit.direct])
    without_x = smf.ols("reaction ~ Q('import') + pmi + age", data).fit()
    assert theirs["Y ~ pmi"] == pytest.approx(without_x.params["pmi"])
