"""Reading sample sizes off power curves, and comparing them with Fritz and MacKinnon's."""

import numpy as np
import pandas as pd
import pytest

import mediation_core as mc
from mediation_core.studies import stored
from mediation_core.studies.fritz import comparison, design


def exact_curve(a, b, n_reps):
    """The exact power of joint significance, at sizes like those of the stored run."""
    sizes = design.sizes_around(design.published().loc[[("joint_significance", a, b)], "original"])
    curve = mc.power_curve(mc.Population(a, b), n=sizes, methods="joint_significance")
    return pd.DataFrame({"n": sizes, "rejection": curve["power"], "n_reps": n_reps})


@pytest.mark.parametrize(("a", "b"), [(0.14, 0.14), (0.14, 0.59), (0.39, 0.26), (0.59, 0.59)])
def test_curvature_moves_a_crossing_by_less_than_its_error(a, b):
    read, exact = comparison.crossing(exact_curve(a, b, 30_000)), comparison.exact_crossing(a, b)
    assert abs(read.n - exact.n) < read.mcse
    assert read.slope == pytest.approx(exact.slope, rel=0.03)


def test_the_mcse_of_a_crossing_is_its_spread_over_reruns():
    curve, rng, reruns = exact_curve(0.26, 0.26, 2000), np.random.default_rng(1), 300
    noisy = rng.binomial(2000, curve["rejection"], (reruns, len(curve))) / 2000
    spread = np.std([comparison.crossing(curve.assign(rejection=rates)).n for rates in noisy])
    assert spread == pytest.approx(comparison.crossing(curve).mcse, rel=3.5 / np.sqrt(2 * reruns))


@pytest.fixture(scope="module")
def ours():
    return comparison.sample_sizes(stored.load("fritz"))


def test_every_answer_lies_among_the_sizes_that_were_run(ours):
    sizes = stored.load("fritz").groupby(["method", "a", "b"])["n"]
    assert set(ours.index) == set(design.published().index)
    assert ours["crossing"].loc[sizes.min().index].between(sizes.min(), sizes.max()).all()


@pytest.mark.parametrize(("method", "mistaken_for"), [("sobel", "product"), ("bc", "percentile")])
def test_the_comparison_notices_the_wrong_method(ours, method, mistaken_for):
    swapped = ours.rename({method: mistaken_for, mistaken_for: method}, level="method")
    z = comparison.compare(swapped).loc[mistaken_for, ["original_z", "replication_z"]]
    assert (z.abs() > 3.5).any().all()
