import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import mediation_core as mc
from mediation_core.estimation import kernels

pytestmark = pytest.mark.filterwarnings("ignore:.* clusters")

REFERENCE = Path(__file__).parents[1] / "reference"
DATA = pd.read_csv(REFERENCE / "estimators_data.csv").assign(event=lambda d: d["y"] > 1)
SANDWICH = pd.read_csv(REFERENCE / "estimators_values.csv", index_col=["case", "outcome", "term"])
IDS = DATA["g"].unique()
MODELS = {
    "plain": {},
    "within": {"within": True},
    "serial": {"m": ["m1", "m2"], "serial": True},
    "moderated": {"model": 7, "w": "aux"},
    "moderated within": {"model": 14, "w": "aux", "within": True},
    "interaction": {"interaction": True},
    "binary": {"y": "event", "binary": ["event"]},
    "fiml": {"m": "m1_", "y": "y_", "missing": "fiml"},
}


def fitted(data=DATA, **options):
    usual = {"x": "x", "m": "m1", "y": "y", "covariates": ["age"], "cluster": "g"}
    return mc.mediate(data, **usual | {"n_resamples": 100, "rng": 1} | options)


def test_standard_errors_are_those_of_sandwich():
    moderated = fitted(model=7, w="age", covariates=None)
    for case, fit in [("clusters", fitted()), ("moderated clusters", moderated)]:
        theirs = SANDWICH.loc[case]
        ours = fit.regressions.loc[theirs.index]
        np.testing.assert_allclose(ours[["estimate", "se"]], theirs, rtol=1e-8)
        p_values = 2 * stats.t.sf(np.abs(theirs["estimate"] / theirs["se"]), len(IDS) - 1)
        np.testing.assert_allclose(ours["p_value"], p_values, rtol=1e-6)


@pytest.mark.parametrize("case", MODELS)
def test_whole_clusters_are_left_out_and_resampled(case):
    data, options = DATA.assign(g=DATA["g"] // 3).sample(frac=1, random_state=0), MODELS[case]
    fit, ids = fitted(data, **options), data["g"].unique()
    at = {"at": {"aux": 1}} if "w" in options else {}

    def refit(rows):
        """Without cluster=, unless the centring needs it."""
        other = fitted(rows, **options, cluster="g" if "within" in options else None)
        return np.r_[other.record.effect(**at).estimate, other.paths["estimate"]]

    left_out, g = np.array([refit(data[data["g"] != one]) for one in ids]), len(ids)
    np.testing.assert_allclose(fit.jackknife(**at)[ids], left_out[:, 0], rtol=1e-6)
    se = np.sqrt((g - 1) / g * np.sum((left_out - refit(data)) ** 2, axis=0))
    np.testing.assert_allclose(fit.paths["se"], se[1:], rtol=1e-6)
    assert (fit.paths["df"] == g - 1).all()
    for path in fit.paths.itertuples():
        outcome = path.target + " (total)" * (path.Index == "c" or "total" in path.Index)
        row = fit.regressions.loc[(outcome, path.source)]
        assert [row["se"], row["p_value"]] == pytest.approx([path.se, path.p_value])

    counts = np.empty((1, g), np.int32)
    kernels.fill_counts(fit.record.samples.keys[0], np.array([99]), 0, counts)
    drawn = [data[data["g"] == one].assign(g=i) for i, one in enumerate(ids.repeat(counts[0]))]
    assert fit.bootstrap(**at)[99] == pytest.approx(refit(pd.concat(drawn))[0], abs=1e-3 * se[0])


def test_within_is_least_squares_with_a_dummy_for_each_cluster():
    fit, dummies = fitted(model=14, w="aux", within=True), pd.get_dummies(DATA["g"], dtype=float)
    columns = DATA.assign(**{"m1:aux": DATA["m1"] * DATA["aux"]})
    for outcome in ("m1", "y"):
        ours = fit.regressions.loc[outcome, "estimate"]
        theirs = sm.OLS(DATA[outcome], columns[ours.index].join(dummies)).fit()
        np.testing.assert_allclose(ours, theirs.params[ours.index])
        assert fit.fit_statistics.loc[outcome, "mse"] == pytest.approx(theirs.scale)


def test_centring_by_hand_allows_a_moderator_that_is_constant_in_each_cluster():
    data = DATA.assign(w=DATA.groupby("g")["aux"].transform("mean"))
    names, dummies = ["x", "m1", "y"], pd.get_dummies(DATA["g"], dtype=float)
    centred = data.assign(**data[names] - data.groupby("g")[names].transform("mean"))
    ours = fitted(centred, model=7, w="w", covariates=None).regressions.loc["m1", "estimate"]
    theirs = sm.OLS(data["m1"], dummies.assign(x=data["x"], xw=data["x"] * data["w"])).fit()
    np.testing.assert_allclose(ours[["x", "x:w"]], theirs.params[["x", "xw"]])


def test_rounding_is_not_taken_for_variation_within_clusters():
    varying = DATA["g"].isin(DATA["g"].value_counts().index[:2])
    tenths = DATA.assign(x=DATA["x"].where(varying, DATA["g"] / 10))
    zeros = DATA.assign(x=DATA["x"].where(varying, 0))
    fit, other = (fitted(data, within=True) for data in (tenths, zeros))
    assert fit.n_redrawn == other.n_redrawn > 0


def test_a_covariates_group_may_lie_in_one_cluster():
    data = DATA.assign(age=np.where(DATA["g"] == IDS[0], "rare", "usual"))
    plain = fitted(data)
    for options in [{"missing": "fiml"}, {"contrast": (0, 1)}]:
        assert fitted(data, **options).se == pytest.approx(plain.se)
    assert plain.regressions.loc[("y", "m1"), "se"] == pytest.approx(plain.paths.loc["b", "se"])


def test_identifiers_may_be_text_or_missing():
    names = ("class " + DATA["g"].astype(str)).where(DATA.index % 2 == 0, lambda s: s + " ")
    fit, plain = fitted(DATA.assign(g=names.mask(DATA.index < 3))), fitted(DATA[3:])
    assert list(fit.dropped) == [0, 1, 2]
    np.testing.assert_array_equal(fit.bootstrap(), plain.bootstrap())
    assert list(fit.jackknife().index) == [f"class {g}" for g in plain.jackknife().index]


def test_long_identifiers_stay_distinct():
    assert len(fitted(DATA.assign(g=DATA["g"] + 10**18)).jackknife()) == len(IDS)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"g": DATA["g"] % 3}, {}, "'g' has 3 clusters, and at least 4"),
        ({"age": DATA["g"] / 10}, {"within": True}, "'age' does not vary within any cluster"),
        ({"x": DATA["g"] == IDS[0]}, {}, "without one cluster of 'g'"),
        ({"g": DATA.index}, {"within": True}, "No cluster of 'g' has two complete rows"),
    ],
)
def test_too_little_variation_is_refused(change, options, message):
    with pytest.raises(ValueError, match=message):
        fitted(DATA.assign(**change), **options)


def test_few_clusters_draw_a_warning_and_still_give_a_table():
    with pytest.warns(UserWarning, match="'g' has only 4 clusters"):
        fit = fitted(DATA.assign(g=DATA["g"] % 4), m=["m1", "m2", "aux"], serial=True)
    assert np.isfinite(fit.intervals().loc[["percentile", "monte_carlo"], "low"]).all()


def test_clusters_of_one_row_do_not_count_within():
    with pytest.warns(UserWarning, match="'g' has only 5 clusters"):
        fitted(DATA.assign(g=np.where(DATA.index < 25, DATA.index // 5, DATA.index)), within=True)


def test_a_repeated_identifier_draws_a_warning_and_ordinary_data_none():
    with pytest.warns(UserWarning, match="pass cluster='subject_id'"):
        fitted(DATA.assign(subject_id=DATA["g"]), cluster=None)
    with warnings.catch_warnings(action="error"):
        fitted(DATA.assign(id=DATA.index, valid=DATA["g"], subject=DATA["g"] % 3), cluster=None)
        fitted(pd.concat([DATA, DATA]).reset_index(names="id"), cluster="id")


def test_clusters_of_one_row_change_nothing_within_and_are_counted():
    lone = DATA[:40].assign(g=-1 - np.arange(40), y=lambda d: d["y"].mask(d.index < 2))
    fit = fitted(pd.concat([DATA, lone], ignore_index=True), within=True)
    plain = fitted(within=True)
    pd.testing.assert_frame_equal(fit.paths, plain.paths)
    pd.testing.assert_frame_equal(fit.effects, plain.effects)
    assert (fit.n, fit.n_dropped) == (len(DATA), 2)
    assert "within them: 38" in str(fit)
    assert f"Of {len(DATA) + 40} " in str(fit.report())
    assert "38 with no other in the same cluster" in str(fit.report())


def test_one_huge_cluster_draws_a_warning():
    with pytest.warns(UserWarning, match="'-99' of 'g' holds 60% of the rows"):
        fitted(DATA.assign(g=DATA["g"].mask(DATA.index < 0.6 * len(DATA), -99)))


def test_clusters_of_one_row_count_among_the_rows_given():
    data = pd.concat([DATA, DATA[:100].assign(g=-1 - np.arange(100))], ignore_index=True)
    assert fitted(data, within=True).missing_patterns["n"].tolist() == [len(data)]
    holed = data.assign(y=data["y"].mask(data.index < len(data) // 5))
    assert "20% of the rows were dropped" in str(fitted(holed, within=True))
    with pytest.raises(ValueError, match="'g' has 2 clusters of two or more rows"):
        fitted(DATA.assign(g=np.r_[0, 0, 1, 1, 4 : len(DATA)]), within=True)
