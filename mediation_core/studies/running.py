"""Run a design whose conditions `simulate` cannot describe."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from mediation_core.estimation.choice import Fitting
from mediation_core.experiments.resuming.folder import Checkpoint
from mediation_core.simulation.design import Condition, Plan
from mediation_core.simulation.engine import tabulate

WITH_HC3 = {"joint_hc3": "joint_significance", "product_hc3": "product"}


def run_design(
    conditions: list[Condition], plan: Plan, folder: Path | None = None, *, with_hc3: bool = False
) -> pd.DataFrame:
    """The table of `simulate`, resumed from `folder`. WITH_HC3's methods see the same samples."""
    store = Checkpoint(folder, conditions, plan) if folder else None
    table = tabulate(conditions, plan, store=store)
    if not with_hc3:
        return table
    robust = [replace(condition, fitting=Fitting(robust=True)) for condition in conditions]
    rerun = run_design(robust, replace(plan, methods=dict(WITH_HC3)), folder and folder / "hc3")
    return pd.concat([table, rerun])
