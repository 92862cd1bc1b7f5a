"""Path models against lavaan, PyProcessMacro and the output of PROCESS in Hayes' examples."""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mediation_core as mc

REFERENCE = Path(__file__).parents[1] / "reference"
DATA = pd.read_csv(REFERENCE / "paths_data.csv")
HAYES = Path(os.environ.get("MEDIATION_CORE_DATA", "")) / "hayes"


def could_be_limits(fit, limits, n_theirs, rounding=0.0, **which):
    """Whether each lies at its tail of our resamples, within four errors of both bootstraps."""
    draws = fit.bootstrap(**which)
    margin = 4 * np.sqrt(0.025 * 0.975 * (1 / n_theirs + 1 / len(draws)))
    return all(
        np.mean(draws < limit - rounding) - margin
        < tail
        < np.mean(draws < limit + rounding) + margin
        for limit, tail in zip(limits, [0.025, 0.975], strict=True)
    )


@pytest.mark.parametrize(
    ("name", "equations", "x", "y"),
    [
        ("moderated", "m1 ~ x1*w + age; m2 ~ x1 + m1; y1 ~ x1 + m1 + m2 + age", "x1", "y1"),
        (
            "several",
            "m1 ~ x1 + x2; m2 ~ x1 + m1 + age; y1 ~ x1 + m1; y2 ~ m2 + y1",
            ["x1", "x2"],
            ["y1", "y2"],
        ),
        ("parallel", "m1 ~ x1*w; m2 ~ x1*w; y1 ~ x1 + m1 + m2", "x1", "y1"),
    ],
)
def test_effects_and_standard_errors_agree_with_lavaan(name, equations, x, y):
    fit = mc.path_model(DATA, equations.split(";"), x=x, y=y)
    stored = pd.read_csv(REFERENCE / "paths_values.csv", index_col="model").loc[name]
    for effect, estimate, se in stored.itertuples(index=False):
        at = {"w": 3} if "w" in equations else None
        low, high = fit.interval("sobel", effect=effect, at=at)
        assert (low + high) / 2 == approx(estimate, abs=1e-5)
        # lavaan divides sums of squares by n, and we by n less the 3 to 5 coefficients.
        assert 150 / 147 - 1e-4 < ((high - low) / (2 * 1.959964) / se) ** 2 < 150 / 145 + 1e-4


@pytest.mark.parametrize(
    ("model", "their_w", "their_z"),
    [
        *((model, "w", None) for model in (7, 8, 58, 59)),
        *((model, "v", None) for model in (14, 15)),
        *[(9, "w", "z"), (10, "w", "z"), (16, "v", "q"), (21, "w", "v")],
    ],
)
def test_conditional_effects_agree_with_pyprocessmacro(model, their_w, their_z):
    from pyprocessmacro import Process

    roles, boot = {"x": "x1", "m": ["m1", "m2"], "y": "y1"}, 3000 if model == 8 else 20
    ours = {"w": "w"} | ({"z": "x2"} if their_z else {})
    theirs = dict(zip([their_w, their_z], ours.values(), strict=False))
    options = {"controls": ["age"], "boot": boot, "percent": True, "suppr_init": True}
    with warnings.catch_warnings(action="ignore"):
        table = Process(DATA, model, **roles, **theirs, **options).tidy()
    fit = mc.mediate(DATA, **roles, **ours, covariates=["age"], model=model, rng=1)
    rows = table[table.component.isin(["direct", "indirect", "index_mm", "index_pmm"])]
    assert (rows.component == "indirect").sum() == 2 * 3 ** len(ours)
    for row in rows.itertuples():
        at = {name: np.nan_to_num(getattr(row, name), nan=1.0) for name in ours.values()}
        effect = "direct" if row.component == "direct" else f"x1 -> {row.term} -> y1"
        effect = f"index: {effect} by {row.moderator}" if "index" in row.component else effect
        limits = [row.conf_low, row.conf_high]
        assert np.mean(fit.interval("sobel", effect=effect, at=at)) == approx(row.estimate)
        if effect == "direct":
            line = fit.conditional_effects(at, effect=effect).iloc[0]
            assert [line.se, line.low, line.high] == approx([row.std_error, *limits])
        elif model == 8:
            assert could_be_limits(fit, limits, boot, effect=effect, at=at)


# As printed by PROCESS for R 4.0.1 with 5,000 resamples: the probes, then for each cause the
# conditional effects there, the index and its limits.
PUBLISHED = {
    "teams": (
        {"x": "dysfunc", "m": "negtone", "y": "perform", "w": "negexp", "model": 14},
        "-.5308 -.06 .60",
        {"dysfunc": "-.09999 -.25083 -.46229 -.32039 -.761 -.042"},
    ),
    "disaster": (
        {"x": "frame", "m": "justify", "y": "donate", "w": "skeptic", "model": 8},
        "1.59 2.80 5.20",
        {"frame": ".22 -.00 -.45 -.19 -.30 -.06"},
    ),
    "protest": (
        {"x": "protest", "m": "respappr", "y": "liking", "w": "sexism", "model": 8},
        "4.25 5.12 5.90",
        {"protest[1]": ".14 .45 .73 .36 .06 .70", "protest[2]": ".37 .61 .82 .27 -.01 .58"},
    ),
}


def rounding(printed):
    return 0.5 * 10.0 ** -len(printed.split(".")[1])


def as_printed(figures):
    return [approx(float(figure), abs=rounding(figure)) for figure in figures]


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_published_output_of_process(name):
    roles, probes, causes = PUBLISHED[name]
    if name == "protest":
        fit = mc.mediate(mc.datasets.protest(), **roles, categorical="protest", rng=1)
    elif HAYES.is_dir():
        fit = mc.mediate(pd.read_csv(HAYES / f"{name}.csv"), **roles, rng=1)
    else:
        pytest.skip("Hayes' data are not in MEDIATION_CORE_DATA.")
    for cause, figures in causes.items():
        *estimates, low, high = figures.split()
        route = f"{cause} -> {roles['m']} -> {roles['y']}"
        ours, index = fit.conditional_effects().loc[route], f"index: {route} by {roles['w']}"
        assert [*ours.index] == as_printed(probes.split())
        assert [*ours.estimate, fit.effects.estimate[index]] == as_printed(estimates)
        assert could_be_limits(fit, [float(low), float(high)], 5000, rounding(low), effect=index)
