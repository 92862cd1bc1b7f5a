"""Does a fresh run agree with a stored one, to within Monte Carlo error?"""

import numpy as np
import pandas as pd
from scipy.stats import hypergeom, norm

FALSE_ALARM = 0.001  # the chance that two runs of the same code fail any comparison at all
RATES = ["true_left", "true_right", "rejection"]
CONDITION = ["scenario", "a", "b", "n"]
SERIES = ["method", "level", "alpha"]  # its conditions have independent samples


def comparisons(fresh: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """A z for every rate and width in every condition, and for each summed over conditions.

    `agrees` allows for the number of comparisons. Every row of `fresh` must have been stored.
    """
    condition, series = ([k for k in keys if k in stored] for keys in (CONDITION, SERIES))
    both = _totals(fresh, condition + series).merge(
        _totals(stored, condition + series),
        on=condition + series,
        how="left",
        suffixes=("", "_stored"),
    )
    if len(absent := both[both["samples_stored"].isna()]):
        raise ValueError(f"The stored run lacks {absent.iloc[0][condition + series].to_dict()}.")
    parts = []
    for measure in [name for name in [*RATES, "width"] if name in stored]:
        cells = (_widths(both) if measure == "width" else _rates(both, measure)).assign(
            **both[condition + series], measure=measure
        )
        summed = cells.groupby([*series, "measure"], as_index=False)[["excess", "variance"]].sum()
        summed = summed[summed["variance"] > 5]  # fewer events are not normal, and the cells serve
        parts += [cells, summed.assign(z=summed["excess"] / np.sqrt(summed["variance"]))]
    found = pd.concat(parts, ignore_index=True).dropna(subset="z")
    limit = norm.isf(FALSE_ALARM / 2 / len(found))
    found = found[[*condition, *series, "measure", "z"]]
    return found.assign(limit=limit, agrees=found["z"].abs() <= limit)


def replications(table: pd.DataFrame) -> int:
    """The fewest that any condition has, over all its batches."""
    keys = [key for key in [*CONDITION, *SERIES] if key in table]
    return int(table.groupby(keys)["n_reps"].sum().min())


def _totals(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    samples = table["n_reps"] - table.get("failed", 0)
    counts = {name: (table[name] * samples).round() for name in RATES if name in table}
    widths = table.filter(["width", "width_mcse"])
    rows = table[keys].assign(samples=samples, **counts, **widths)
    return rows.groupby(keys, as_index=False).sum(min_count=1)


def _rates(both: pd.DataFrame, name: str) -> pd.DataFrame:
    """Fisher's exact test, as a z, and the terms of the Mantel-Haenszel sum."""
    everything, events = (
        both["samples"] + both["samples_stored"],
        both[name] + both[f"{name}_stored"],
    )
    law = hypergeom(everything, events, both["samples"])
    share = both["samples"] / everything
    excess = both[name] - events * share
    variance = events * share * (1 - share) * (everything - events) / (everything - 1)
    tail = np.minimum(law.cdf(both[name]), law.sf(both[name] - 1)).clip(1e-300, 0.5)
    z = np.sign(excess) * norm.isf(tail)
    return pd.DataFrame({"excess": excess, "variance": variance, "z": z})


def _widths(both: pd.DataFrame) -> pd.DataFrame:
    """The larger of the two SDs is used, since a few methods have rare and enormous widths."""
    sizes = both["samples"], both["samples_stored"]
    sd = np.maximum(
        both["width_mcse"] * sizes[0] ** 0.5, both["width_mcse_stored"] * sizes[1] ** 0.5
    )
    z = (both["width"] - both["width_stored"]) / (sd * np.sqrt(1 / sizes[0] + 1 / sizes[1]))
    return pd.DataFrame({"excess": z, "variance": z.notna().astype(float), "z": z})
