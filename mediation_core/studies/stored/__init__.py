"""The large runs that `make full` made, from which the book takes its verdicts and advice.

Each is a CSV file here, beside a JSON file with its seed, size, versions and command.
"""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from mediation_core import checks
from mediation_core.simulation.measures import RATES, rate_mcse

FOLDER = Path(__file__).parent
KEYS = ["scenario", "batch", "a", "b", "n", "method", "level", "alpha"]
VALUES = ["n_reps", "failed", "true_left", "true_right", "rejection", "width", "width_mcse"]


def load(name: str) -> pd.DataFrame:
    """A stored run, with the columns of `simulate`.

    Examples
    --------
    >>> from mediation_core.studies import stored
    >>> stored.load("mackinnon-2")["n_reps"].unique()
    array([10000])
    """
    table = pd.read_csv(_file(name, ".csv"))
    if "indirect" not in table:
        table["indirect"] = table["a"] * table["b"]
    if "true_left" in table:
        table["coverage"] = 1 - table["true_left"] - table["true_right"]
    usable = table["n_reps"] - table.get("failed", 0)
    errors = {f"{rate}_mcse": rate_mcse(table[rate], usable) for rate in RATES if rate in table}
    return table.assign(**errors)


def record(name: str) -> dict[str, Any]:
    """How a stored run was made."""
    return json.loads(_file(name, ".json").read_text("utf-8"))


def save(name: str, table: pd.DataFrame, how: dict[str, Any]) -> None:
    truth = [] if "a" in table else ["indirect"]  # otherwise it is ab
    kept = table[[column for column in [*KEYS, *truth, *VALUES] if column in table]]
    kept.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")
    (FOLDER / f"{name}.json").write_text(json.dumps(how, indent=2) + "\n", "utf-8")


def _file(name: str, ending: str) -> Path:
    names = sorted(path.stem for path in FOLDER.glob("*.json"))
    if name not in names:
        raise checks.unknown("stored run", name, names)
    return FOLDER / f"{name}{ending}"
