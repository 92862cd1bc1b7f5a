"""Value labels hold for as long as the codes do, whatever pandas does with attrs."""

import json
import pickle

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from mediation_core import read_data
from mediation_core.files import labels
from mediation_core.files.labels import Labelled, labels_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

LABELS = {
    "x": {1: "Control", 2: "Placebo", 3: "Drug"},
    "two": {0: "No", 1: "Yes"},
    "site": dict(enumerate("ABCDEF", start=1)),
}
ARMS, RECODED = Labelled(LABELS["x"], "nominal"), Labelled({}, "nominal")
N = 60
OTHER = pd.DataFrame({"id": range(N), "age": np.arange(N) % 37 + 20})


def study(seed, kind="scores", n=N):
    """Studies share their serial numbers and their pattern of assignment."""
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({"id": range(n), "x": np.resize([1, 2, 3], n), "two": np.resize([0, 1], n)})
    data["site"] = rng.integers(1, 7, n)
    scores = rng.normal(4, size=(n, 1)) + rng.normal(size=(n, 2))
    data[["m", "y"]] = scores.round(2) if kind == "scores" else scores.round().clip(1, 7)
    return data


@pytest.fixture
def read(tmp_path):
    def write_and_read(data, names=LABELS, **options):
        names = {name: values for name, values in names.items() if name in data}
        measures = dict.fromkeys(names, "nominal")
        path = tmp_path / "a.sav"
        pyreadstat.write_sav(data, path, variable_value_labels=names, variable_measure=measures)
        return read_data(path, **options)

    labels.forget()
    yield write_and_read
    labels.forget()


@pytest.fixture(params=["scores", "ratings"])
def data(read, request):
    return read(study(0, request.param))


STEPS = {
    "nothing": lambda d: d,
    "filter": lambda d: d[d.m > 3.5].reset_index(drop=True),
    "sort": lambda d: d.sort_values("y").reset_index(drop=True),
    "resample": lambda d: d.sample(100, replace=True, random_state=0, ignore_index=True),
    "missing": lambda d: d.assign(x=d.x.mask(d.index < 5), m=d.m.mask(d.index > 50)),
    "select": lambda d: d[["x", "site", "m", "y"]],
    "merge": lambda d: d.merge(OTHER, on="id"),
    "merge from the right": lambda d: OTHER[::-1].merge(d, on="id", how="left"),
    "merge and standardize": lambda d: d.merge(OTHER).assign(y=(d.y - d.y.mean()) / d.y.std()),
    "merge and centre all": lambda d: d.merge(OTHER).assign(m=d.m - 4.5, y=4.5 - d.y),
    "stack": lambda d: pd.concat([d, study(1).assign(id=range(N, 2 * N))], ignore_index=True),
    "side by side": lambda d: pd.concat([OTHER[["age"]], d], axis="columns"),
    "pickle": lambda d: pickle.loads(pickle.dumps(d)).iloc[10:],
    "category": lambda d: d.astype({"site": "category"}),
}


@pytest.mark.parametrize("step", STEPS)
def test_labels_survive(data, step):
    changed = STEPS[step](data)
    assert labels_of(changed, "x") == ARMS
    assert labels_of(changed, "site") == Labelled(LABELS["site"], "nominal")
    assert labels_of(changed, "m") is None


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("recoding", [{1: 3, 3: 1}, {2: 1, 3: 2}, {1: 0, 2: 1, 3: 2}])
def test_labels_do_not_outlive_a_recoding(data, step, recoding):
    changed = STEPS[step](data)
    assert labels_of(changed.assign(x=changed.x.replace(recoding)), "x") == RECODED


def test_edits_in_place(data):
    data["two"] = 1 - data["two"]
    data.loc[4, "x"] = 3
    assert labels_of(data, "two") == labels_of(data, "x") == RECODED
    assert labels_of(data, "site").labels


@pytest.mark.parametrize("step", ["nothing", "merge"])
def test_renaming(data, step):
    changed = STEPS[step](data)
    assert labels_of(changed.rename(columns={"x": "arm"}), "arm") == ARMS
    assert labels_of(changed.rename(columns=str.upper), "X") == ARMS
    swapped = changed.rename(columns={"x": "site", "site": "x"})
    assert labels_of(swapped, "site").labels in ({}, ARMS.labels)
    renamed = changed.rename(columns={"x": "arm"})
    assert labels_of(renamed.assign(arm=4 - renamed.arm), "arm") == RECODED


@pytest.mark.parametrize("kind", ["scores", "ratings"])
@pytest.mark.parametrize("n", [30, 600])
def test_another_study_with_the_same_design_has_no_labels(read, kind, n):
    read(study(0, kind, n))
    assert not any(labels_of(study(seed, kind, n), "x") for seed in range(1, 8))


def test_a_file_of_a_few_ratings_and_no_id(read):
    data = read(study(0, "ratings", 300)[["x", "m", "y"]])
    for changed in (data, data[["x"]], STEPS["filter"](data), STEPS["sort"](data)):
        assert labels_of(changed, "x") == ARMS
        assert labels_of(changed.assign(x=4 - changed.x), "x") == RECODED


def test_a_few_columns_of_a_wide_file_after_a_merge(read):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(N, 20))).add_prefix("t")
    merged = read(study(0, "ratings").join(noise))[["id", "x", "m"]].merge(OTHER)
    assert labels_of(merged, "x") == ARMS
    assert labels_of(merged.assign(x=4 - merged.x), "x") == RECODED


def test_stacked_files_must_agree(read):
    first, second = read(study(0)), read(study(1))
    assert labels_of(pd.concat([first, second]), "x") == ARMS
    third = read(study(2), {"x": {1: "Drug", 2: "Placebo", 3: "Control"}})
    assert labels_of(pd.concat([first, third]), "x") == RECODED


def test_groups_settles_the_measure(read):
    assert labels_of(read(study(0), groups=[]).merge(OTHER), "x") == Labelled(ARMS.labels, None)


def test_a_table_in_another_process(data):
    saved = pickle.loads(pickle.dumps(data))
    labels.forget()
    for attrs in (saved.attrs, json.loads(json.dumps(data.attrs))):  # as Parquet keeps them
        saved.attrs = attrs
        assert labels_of(saved.sort_values("y"), "x") == ARMS
        assert labels_of(saved.assign(two=1 - saved.two), "two") == RECODED


def test_memory_is_bounded_but_a_table_keeps_its_own_record(read, monkeypatch):
    monkeypatch.setattr(labels, "MAX_RECORDS", 1)
    first, _ = read(study(0)), read(study(1))
    assert labels_of(first[10:], "x") == ARMS
    assert labels_of(first.merge(OTHER), "x") is None
