"""The stored runs, and the test that holds a build's rerun to them."""

import pandas as pd
import pytest
from scipy.stats import fisher_exact, norm

import mediation_core as mc
from mediation_core.intervals.hall import hall_for_a_mean
from mediation_core.studies import full, stored
from mediation_core.studies.mackinnon.design import STUDY_2
from mediation_core.studies.stored import agreement


@pytest.mark.parametrize("name", full.RUNS)
def test_a_stored_run_has_the_size_and_seed_that_make_full_would_use(name):
    run, record = full.RUNS[name], stored.record(name)
    assert (record["seed"], record["n_reps"]) == (run.seed, run.n_reps)
    assert record["command"] == f"make full RUNS={name}"
    assert set(full.PACKAGES) <= set(record["versions"])
    assert agreement.replications(stored.load(name)) == run.n_reps


def test_a_stored_row_is_what_its_seed_gives():
    run = full.RUNS["mackinnon-1"]
    again = mc.simulate(
        mc.Population(0.39, 0.39), n=50, methods="sobel", n_reps=run.n_reps, rng=run.seed
    )
    row = stored.load("mackinnon-1").query(
        "a == 0.39 and b == 0.39 and n == 50 and method == 'sobel'"
    )
    columns = ["true_left", "true_right", "rejection", "coverage", "rejection_mcse", "width"]
    assert row[columns].to_numpy() == pytest.approx(again[columns].to_numpy(), rel=1e-5)


def test_an_unknown_run_is_explained():
    with pytest.raises(ValueError, match="mackinnon-1"):
        stored.load("mackinnon")


@pytest.fixture(scope="module")
def rerun():
    methods = {"percentile": "percentile", "bc": "bc", "hall": "hall", "first": hall_for_a_mean}
    return mc.simulate(**STUDY_2 | {"n": 50, "methods": methods, "levels": 0.95})


@pytest.mark.parametrize(
    ("run_as", "stored_as", "agrees"),
    [
        ("percentile", "percentile", True),
        ("hall", "hall", True),
        ("bc", "percentile", False),
        ("first", "hall", False),
    ],
)
def test_a_rerun_agrees_only_if_its_method_is_unchanged(rerun, run_as, stored_as, agrees):
    fresh = rerun[rerun["method"] == run_as].assign(method=stored_as)
    assert agreement.comparisons(fresh, stored.load("mackinnon-2"))["agrees"].all() == agrees


def test_a_method_that_was_never_stored_is_an_error(rerun):
    with pytest.raises(ValueError, match=r"lacks.*first"):
        agreement.comparisons(rerun, stored.load("mackinnon-2"))


def test_a_cell_gets_fishers_exact_test():
    def table(rate, n_reps):
        return pd.DataFrame([{"a": 0, "method": "x", "rejection": rate, "n_reps": n_reps}])

    z = agreement.comparisons(table(0.07, 1000), table(0.05, 10_000))["z"][0]
    expected = fisher_exact([[70, 930], [500, 9500]], alternative="greater").pvalue
    assert norm.sf(z) == pytest.approx(expected)


def test_make_full_stores_a_run_with_its_record(tmp_path, monkeypatch):
    def make(n_reps, seed, folder):
        return mc.simulate(mc.Population(0, 0.39), n=25, n_reps=n_reps, rng=seed, checkpoint=folder)

    monkeypatch.setattr(full, "RUNS", {"tiny": full.Run("", make, 40, 7, None)})
    monkeypatch.setattr(stored, "FOLDER", tmp_path)
    full.main(["--checkpoints", str(tmp_path / "work")])
    assert stored.record("tiny")["seed"] == 7
    assert stored.load("tiny")["rejection"].tolist() == make(40, 7, None)["rejection"].tolist()
