"""The design and its analyses, on small runs and on made-up results whose truth is known."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import mediation_core as mc
from mediation_core.studies import chen
from mediation_core.studies.chen import beyond, design, methods

SMALL = 16


@pytest.fixture(scope="module")
def small_run():
    return design.run(SMALL)


def made_up_samples(n_reps, sizes=design.SIZES):
    """Methods that see the same evidence, with a little noise each; g1 is the boldest."""
    cells = itertools.product(design.PATHS, design.PATHS, sizes, range(n_reps))
    table = pd.DataFrame(cells, columns=["a", "b", "n", "rep"])
    rng = np.random.default_rng(1)
    evidence = rng.normal(size=len(table))
    for name in design.COMPARED:
        noisy = evidence + rng.normal(0.5 * (name == "g1"), 0.5, len(table))
        table[name] = (noisy > 0.3).astype(int)
    return table.assign(z0=rng.normal(size=len(table)), skewness=0.0)


def test_the_published_tables_are_consistent_where_they_should_be():
    assert list(chen.published("1").index) == list(methods.AS_PRINTED)
    counts = chen.published("A.4")
    assert (counts["covered"] + counts["missed"] == 64_000).all()
    assert list(counts["covered"] / 640) == pytest.approx(
        list(counts["covered_percent"]), abs=0.006
    )
    assert list(chen.published("A.5").sum(axis=1)) == pytest.approx([100] * 13, abs=0.016)
    with pytest.raises(ValueError, match="table"):
        chen.published("3")


def test_the_errata_of_tables_a3_and_a5():
    power, type1 = chen.published("A.3"), chen.published("1")
    rows = power.loc[["t1_lower", "t1_upper", "t2_lower", "t2_upper", "t3", "t4z"]]
    assert list(np.sqrt(rows["mean"] * (1 - rows["mean"]))) == pytest.approx(rows["sd"], abs=4e-4)
    for name in ["t1_upper", "t2_upper"]:
        below_zero = 100 * (28 * type1["mean"][name] + 36 * power["mean"][name]) / 64
        assert below_zero == pytest.approx(chen.published("A.5")["right_percent"][name], abs=0.01)


def test_the_run_is_simulates_and_its_two_tables_agree(small_run):
    table, samples = small_run
    alone = mc.simulate(design.POPULATIONS, n=50, methods="bc", n_reps=SMALL, rng=2018)
    ours = table.query("method == 'bc' and n == 50").reset_index(drop=True)
    pd.testing.assert_frame_equal(ours[alone.columns], alone)
    rates = table.pivot(index=["a", "b", "n"], columns="method", values="rejection")
    counted = samples.groupby(["a", "b", "n"])[design.COMPARED].mean()
    assert np.allclose(counted, rates[design.COMPARED])
    assert len(rates) == 64 and table["failed"].sum() == 0


def test_the_failures_appear_and_the_repairs_remove_them(small_run):
    pooled = chen.summary(small_run[0])

    def near(name, target):
        return abs(pooled["coverage"][name] - target) < 3.5 * pooled["coverage_mcse"][name]

    for name in ["t1_lower_n1000", "t2_lower", "t4z", "g1"]:
        assert near(name, chen.published("A.4")["covered"][name.removesuffix("_n1000")] / 64_000)
    assert all(near(name, 0.95) for name in ["t1_repaired", "hall", "t4z_repaired", "g1_repaired"])


def test_summary_pools_rates_and_errors():
    rates = {name: [0.1, 0.3, 0.8] for name in ["rejection", "coverage", "true_left", "true_right"]}
    errors = {f"{name}_mcse": [0.03, 0.04, 0.02] for name in rates}
    table = pd.DataFrame({"method": "m", "n": 50, "indirect": [0, 0, 1], **rates, **errors})
    found = chen.summary(table).loc["m", ["type1", "type1_mcse", "power", "power_mcse", "coverage"]]
    assert list(found) == pytest.approx([0.2, 0.025, 0.8, 0.02, 0.4])


def test_full_resumes_from_its_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(design, "POPULATIONS", [mc.Population(0.59, 0.59)])
    monkeypatch.setattr(design, "SIZES", (50,))
    first = chen.full(tmp_path, n_reps=30)
    published, repaired = first["width"]
    assert repaired / published == pytest.approx(1000**0.5, rel=0.1)
    assert chen.compare("power", results=first).ours.to_dict() == {"t3": first.rejection[0]}
    monkeypatch.setattr(methods.nested, "nested_t", None)  # nothing may be computed again
    pd.testing.assert_frame_equal(chen.full(tmp_path, n_reps=30), first)


def test_the_model_is_statsmodels_gee():
    samples = made_up_samples(40, sizes=(50, 100))
    chosen = samples.query("a > 0 and b == 0").reset_index(names="sample")
    long = chosen.melt(["sample", "a", "n"], design.COMPARED, "method", "rejected")
    formula = "rejected ~ C(method, Sum) * C(n, Sum) * C(a, Sum)"
    gee = sm.GEE.from_formula(formula, "sample", long, family=sm.families.Binomial()).fit()
    expected = gee.wald_test_terms(scalar=True).table.drop("Intercept")
    found = chen.interaction_tests(samples)
    assert sorted(found["chi2"]) == pytest.approx(sorted(expected["statistic"]), rel=1e-5)
    assert found["chi2"]["method"] > found["chi2_unpaired"]["method"]


def test_the_model_explains_what_it_cannot_fit():
    with pytest.raises(ValueError, match="always or never"):
        chen.interaction_tests(made_up_samples(20).assign(bc=0))
    with pytest.raises(ValueError, match="outcome"):
        chen.interaction_tests(made_up_samples(20), outcome="width")


def test_slices_and_differences_agree_with_scipy():
    samples = made_up_samples(50)
    null = samples.query("a * b == 0")
    expected = stats.chi2_contingency(pd.crosstab([null["n"], null["b"]], null["bc"]))
    found = chen.slices(samples, path="b").loc["bc"]
    assert list(found) == pytest.approx([expected.dof, expected.statistic, expected.pvalue])
    one = samples.query("a == 0 and b == 0 and n == 50")
    gap = chen.paired_difference(one, "g1", "bc")
    t = stats.ttest_rel(one["g1"], one["bc"]).statistic
    assert gap["difference"] / gap["mcse"] == pytest.approx(t)
    r = stats.pearsonr(one["z0"], one["bc"]).statistic
    assert chen.bias_association(one)["r"] == pytest.approx(r)


def test_tuning_takes_away_power_that_was_bought_and_leaves_power_that_is_real():
    tests = {"percentile": (0, 2), "bold": (0.2, 2), "better": (0, 2.5)}  # head start, signal
    rates = pd.DataFrame(
        {"batch": batch, "a": a, "b": 0.39, "n": 50, "method": name, "alpha": alpha}
        | {"rejection": stats.norm.sf(stats.norm.isf(alpha) - start - signal * (a > 0))}
        for batch, a, alpha in itertools.product(range(3), [0, 0.39], beyond.ALPHAS)
        for name, (start, signal) in tests.items()
    )
    tuned = chen.at_equal_type1(rates, equal="worst")
    z = stats.norm.isf(0.05)
    assert list(tuned["alpha"]) == pytest.approx([0.05, stats.norm.sf(z + 0.2), 0.05])
    assert list(tuned["power"]) == pytest.approx(stats.norm.sf(z - np.array([2, 2, 2.5])))
    assert tuned["gain_mcse"].max() < 1e-12
    with pytest.raises(ValueError, match="No alpha"):
        chen.at_equal_type1(rates, target=0.5)


def test_the_comparison_follows_the_results(small_run):
    results = small_run[0].copy()
    assert chen.compare("type1", results=results)["agrees"]["t4z"]
    results.loc[results["method"] == "t4z", "rejection"] = 0.5
    assert not chen.compare("type1", results=results)["agrees"]["t4z"]
