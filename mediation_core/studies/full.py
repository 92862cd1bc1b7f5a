"""`make full`: remake the stored runs, which are too large for every build. It resumes."""

import argparse
import hashlib
import platform
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from mediation_core.studies import binary, clustered, missing, moderation, stored
from mediation_core.studies.caron_valois import tables as caron_valois
from mediation_core.studies.chen import beyond
from mediation_core.studies.chen import design as chen
from mediation_core.studies.chen.methods import NESTED
from mediation_core.studies.fritz import design as fritz
from mediation_core.studies.mackinnon import design as mackinnon

PACKAGES = ["mediation-core", "numpy", "scipy", "numba", "pandas"]


@dataclass(frozen=True)
class Run:
    what: str
    make: Callable[[int, int, Path], pd.DataFrame]  # (n_reps, seed, checkpoint folder) -> table
    n_reps: int
    seed: int
    fresh: Callable[[], pd.DataFrame]  # the smaller run that every build makes


def _risky_nulls() -> pd.DataFrame:
    chosen = "a == 0 and b >= 0.39 and level == 0.95 and method in ['percentile', 'bc']"
    return mackinnon.study_2().query(chosen)


def _chen(*, nested: bool) -> pd.DataFrame:
    results = chen.results()
    return results[results["method"].isin(NESTED) == nested]


# Each seed is that of the build's run plus 10,000 or 20,000, so that no two share samples.
RUNS = {
    "caron-valois": Run(
        "Caron and Valois's Table 2",
        caron_valois.run_power,
        50_000,
        10_002,
        caron_valois.power_study,
    ),
    "mackinnon-1": Run(
        "MacKinnon's Study 1", mackinnon.run_study_1, 100_000, 10_001, mackinnon.study_1
    ),
    "mackinnon-2": Run(
        "MacKinnon's Study 2", mackinnon.run_study_2, 10_000, 10_002, mackinnon.study_2
    ),
    "mackinnon-bc": Run(
        "Its eight riskiest nulls", mackinnon.run_risky_nulls, 100_000, 20_002, _risky_nulls
    ),
    "chen": Run(
        "Chen's study, T3 aside", chen.run_pooled, 10_000, 12_018, partial(_chen, nested=False)
    ),
    "chen-t3": Run("Chen's T3", chen.run_nested, 1000, 12_018, partial(_chen, nested=True)),
    "equal-type-1": Run(
        "Ours: power at six levels", beyond.run_by_alpha, 10_240, 12_019, beyond.rejections_by_alpha
    ),
    "hc3": Run(
        "Ours: HC3 in both designs", beyond.run_with_hc3, 10_000, 12_021, beyond.hc3_in_both_designs
    ),
    "false-moderation": Run(
        "Ours: false claims of moderation",
        moderation.run_false_claims,
        2500,
        12_022,
        moderation.false_claims,
    ),
    "index": Run(
        "Ours: intervals for an index",
        moderation.run_index_intervals,
        2500,
        12_023,
        moderation.index_intervals,
    ),
    "off-normal": Run(
        "Ours: non-normal errors", beyond.run_off_normal, 10_000, 12_020, beyond.off_normal
    ),
    "fritz": Run("Fritz and MacKinnon's Table 3", fritz.run, 2000, 12_007, fritz.rerun),
    "binary": Run("Ours: a yes-or-no outcome", binary.run, 2000, 12_400, binary.rerun),
    "missing": Run("Ours: missing values", missing.run, 800, 10_025, missing.rerun),
    "clustered": Run("Ours: how many clusters", clustered.run, 1500, 10_026, clustered.rerun),
}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", help=f"by default all of: {', '.join(RUNS)}")
    parser.add_argument("--checkpoints", type=Path, default=Path("checkpoints"))
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.runs if name not in RUNS]:
        parser.error(f"{unknown[0]!r} is not a run; choose from {', '.join(RUNS)}.")
    versions = {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}
    folder = options.checkpoints / _edition(versions)
    for name in options.runs or RUNS:
        run, began = RUNS[name], time.perf_counter()
        how = {
            "command": f"make full RUNS={name}",
            "seed": run.seed,
            "n_reps": run.n_reps,
            "versions": versions,
            "platform": f"{platform.system()} {platform.machine()}",
        }
        stored.save(name, run.make(run.n_reps, run.seed, folder / name), how)
        print(f"Stored {name} in {stored.FOLDER} after {time.perf_counter() - began:.0f} s.")


def _edition(versions: dict[str, str]) -> str:
    """Changes with the code, so that work begun by other code is never resumed and stored."""
    digest = hashlib.sha256(repr(versions).encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


if __name__ == "__main__":
    main()
