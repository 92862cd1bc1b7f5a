"""The four replication projects of Held, Micheloud and Pawel's Section 4.

The 143 pairs are not ours to ship, so what we compute from them is kept in the package for
readers who lack them. It covers only what the paper's own tables and figures show: the points
of Figure 6 are rounded, sorted and unnamed, and no correlation or sample size is stored.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from mediation_core.datasets.external import replication_projects
from mediation_core.replication import assess, equivalent_level, success_level

FOLDER = Path(__file__).parent / "stored"
PARTS = ("table1", "table2", "figure6", "figure7")
PROJECTS = ["Psychology", "Experimental Economics", "Social Sciences", "Experimental Philosophy"]

PUBLISHED_TABLE1 = pd.DataFrame(
    [
        ("0.29", "0.03", "0.77", "28.8", "30.1", "3", "73"),
        ("0.67", "0.35", "0.92", "55.6", "55.6", "0", "18"),
        ("0.52", "0.13", "0.65", "61.9", "52.4", "2", "21"),
        ("0.86", "0.47", "1.12", "74.2", "71.0", "1", "31"),
    ],
    index=pd.Index(PROJECTS, name="project"),
    columns=["d_median", "d_q1", "d_q3", "two_trials", "success", "discrepant", "pairs"],
)
PUBLISHED_TABLE2 = pd.DataFrame(
    [
        ("Schmidt and Besner (2008)", "2.58", "1.28", "0.028", "< 0.0001", "0.024"),
        ("Oberauer (2008)", "0.60", "0.67", "0.0003", "0.035", "0.017"),
        ("Payne, Burkley and Stokes (2008)", "2.65", "0.41", "0.001", "0.023", "0.031"),
        ("Balafoutas and Sutter (2012)", "3.48", "0.52", "0.009", "0.011", "0.04"),
        ("Pyc and Rawson (2010)", "9.18", "0.38", "0.011", "0.004", "0.061"),
        ("Nichols (2006)", "9.40", "0.49", "0.015", "0.0006", "0.049"),
    ],
    columns=["study", "c", "d", "p_o", "p_r", "p_sceptical"],
).set_index("study")


@dataclass(frozen=True)
class Results:
    """Our Tables 1 and 2 and the contents of Figures 6 and 7. Success rates are percentages."""

    table1: pd.DataFrame
    table2: pd.DataFrame
    figure6: pd.DataFrame
    figure7: pd.DataFrame
    recomputed: bool  # from the 143 pairs just now, not read from the stored files


def like(printed: str, value: float) -> str:
    """`value` written as `printed` is, so that the two are equal if they agree."""
    if printed.startswith("<"):
        return printed if value < float(printed[1:]) else f"{value:.2g}"
    digits = len(printed.rstrip("%").partition(".")[2])
    return f"{value:.{digits}{'%' if printed.endswith('%') else 'f'}}"


def results() -> Results:
    """Recomputed if the 143 pairs are at hand, and otherwise as stored."""
    try:
        pairs = replication_projects()
    except (FileNotFoundError, ImportError):
        return stored()
    return compute(pairs)


def stored() -> Results:
    table1, table2, figure6, figure7 = (pd.read_csv(_file(part)) for part in PARTS)
    return Results(table1, table2, figure6, figure7, recomputed=False)


def store(computed: Results) -> None:
    for part in PARTS:
        table = getattr(computed, part)
        table.to_csv(_file(part), index=False, float_format="%.6g", lineterminator="\n")


def compute(pairs: pd.DataFrame) -> Results:
    judged = pairs[["study", "project"]].join(assess(pairs))
    discrepant = judged[judged.success != judged.two_trials]
    table2 = discrepant[["study", "project", *PUBLISHED_TABLE2, "success"]].reset_index(drop=True)
    return Results(_table1(judged), table2, _figure6(judged), _figure7(pairs), recomputed=True)


def _table1(judged: pd.DataFrame) -> pd.DataFrame:
    near_miss = judged.p_o.between(0.025, 0.03)
    marked = judged.assign(
        discrepant=judged.success != judged.two_trials,
        borderline=judged.p_o.between(0.025, success_level()),
        near_miss=near_miss,
        near_miss_success=near_miss & judged.success,
    )
    counted = ["discrepant", "borderline", "near_miss", "near_miss_success"]
    return (
        marked.groupby("project", sort=False)
        .agg(
            pairs=("d", "size"),
            d_median=("d", "median"),
            d_q1=("d", lambda d: d.quantile(0.25)),
            d_q3=("d", lambda d: d.quantile(0.75)),
            two_trials=("two_trials", lambda passed: 100 * passed.mean()),
            success=("success", lambda passed: 100 * passed.mean()),
            **{name: (name, "sum") for name in counted},
        )
        .reset_index()
    )


def _figure6(judged: pd.DataFrame) -> pd.DataFrame:
    points = judged[["project", "p_o", "d", "success", "two_trials"]].assign(
        p_o=[float(f"{p:.2g}") for p in judged.p_o], d=judged.d.round(2)
    )
    return points.sort_values(list(points.columns), ignore_index=True)


def _figure7(pairs: pd.DataFrame) -> pd.DataFrame:
    rates = []
    for limit in np.arange(50, 111) / 100:
        judged = assess(pairs, alpha=equivalent_level(limit))
        passed = judged[["success", "two_trials"]].assign(both=judged.success & judged.two_trials)
        by_project = 100 * passed.groupby(pairs.project, sort=False).mean()
        rates.append(by_project.reset_index().assign(limiting_effect=limit))
    return pd.concat(rates, ignore_index=True)


def _file(part: str) -> Path:
    return FOLDER / f"{part}.csv"
