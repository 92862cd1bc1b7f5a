"""The simulation of clusters, and the warning that rests on it."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import mediation_core as mc
from mediation_core.analysis.cautions import FEW_CLUSTERS, few_clusters
from mediation_core.studies import clustered, stored

G = 2000


def sample(within, sizes, number=G):
    members = clustered.members(number, sizes)
    rng = np.random.default_rng(1)
    return members, *clustered.draw(members, within, 0.8, 0.5, 1, len(members), rng)[0]


@pytest.mark.parametrize("sizes", clustered.SIZES)
@pytest.mark.parametrize("within", [False, True])
def test_the_paths_are_the_stated_ones(within, sizes):
    members, x, m, y = sample(within, sizes)
    assert len(members) == G * clustered.MEAN_SIZE
    for outcome, predictors, truth in [(m, [x], 0.8), (y, [x, m], 0.5)]:
        model = sm.OLS(outcome, np.column_stack([np.ones(len(x)), *predictors]))
        fit = model.fit(cov_type="cluster", cov_kwds={"groups": members})
        assert abs(fit.params[-1] - truth) < 4 * fit.bse[-1]
    assert (pd.Series(x).groupby(members).nunique() == 1 + within).all()


def test_cluster_means_vary_as_the_icc_implies():
    _, x, m, _ = sample(False, "equal")
    means = (m - 0.8 * x).reshape(G, -1).mean(axis=1)
    expected = clustered.ICC + (1 - clustered.ICC) / clustered.MEAN_SIZE
    assert means.var() == pytest.approx(expected, rel=4 * np.sqrt(2 / G))


@pytest.mark.parametrize(
    ("errors", "enough"),
    [([0.1, 0.075, 0.05], 20), ([0.05, 0.08, 0.05], 30), ([0.05, 0.05, 0.08], None)],
)
def test_enough_clusters_must_pass_at_every_larger_number_too(errors, enough):
    table = pd.DataFrame({"n": [100, 200, 300], "true_left": errors}).assign(
        true_right=0, rejection=1, a=1, b=1, method="percentile"
    )
    assert clustered.enough_clusters(table, "percentile") == enough


def test_the_warning_starts_where_the_stored_run_says():
    assert clustered.enough_clusters(stored.load("clustered"), "percentile") == FEW_CLUSTERS


def test_the_warning_advises_what_the_stored_run_supports():
    run, (text,) = stored.load("clustered"), few_clusters("g", np.ones(10))
    assert clustered.enough_clusters(run, "joint_significance") == min(clustered.CLUSTERS)
    assert f"adequate from {clustered.enough_clusters(run, 'product')} clusters" in text


def test_mediate_warns_below_that_number_only():
    members, x, m, y = sample(False, "equal", FEW_CLUSTERS)
    data = pd.DataFrame({"g": members, "x": x, "m": m, "y": y})
    with warnings.catch_warnings(action="error"):
        mc.mediate(data, x="x", m="m", y="y", cluster="g")
    with pytest.warns(UserWarning, match=f"fewer than {FEW_CLUSTERS}.*joint_significance"):
        mc.mediate(data[data["g"] > 0], x="x", m="m", y="y", cluster="g")
