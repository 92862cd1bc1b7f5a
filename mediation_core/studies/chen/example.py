"""Every method on one data set, and what the published ATLAS intervals reveal."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from mediation_core import Mediation
from mediation_core.studies.chen import manly, methods
from mediation_core.studies.chen.comparison import published

ROUNDING = 0.00005  # Table 2 has four decimals


def every_interval(fit: Mediation) -> pd.DataFrame:
    """The 95% intervals of the thesis's Table 2, and our repairs, for a single-mediator `fit`.

    As in that table, T4p and T4z are left on the transformed scale. This is for study: most of
    the methods as printed are invalid. A method that is undefined for the data has NaN limits.

    Examples
    --------
    >>> import mediation_core as mc
    >>> from mediation_core.studies import chen
    >>> fit = mc.mediate(mc.datasets.tal_or(), x="cond", m="pmi", y="reaction", rng=1)
    >>> width = chen.every_interval(fit).eval("high - low")
    >>> bool(width["t4z"] < width["percentile"] / 50)
    True
    """
    effect, chosen = fit.record.effect(), methods.AS_PRINTED | methods.REPAIRED
    chosen["t4p"] = partial(manly.t4p_as_printed, mapped_back=False)
    chosen["t4z"] = partial(manly.t4z_as_printed, mapped_back=False)
    del chosen["joint_significance"]
    rows = {
        name: fit.interval(method) if isinstance(method, str) else np.ravel(method(effect, 0.95))
        for name, method in chosen.items()
    }
    return pd.DataFrame(rows, index=["low", "high"]).T.rename_axis("method")


def narrowing(intervals: pd.DataFrame) -> pd.Series:
    """How many times narrower than the percentile interval each transformation is.

    The two one-sided limits of T1, and of T2, are taken together.
    """
    low, high = intervals["low"], intervals["high"]
    widths = pd.Series(
        {
            "t1": high["t1_upper"] - low["t1_lower"],
            "t2": high["t2_upper"] - low["t2_lower"],
            "t3": high["t3"] - low["t3"],
            "t4z": high["t4z"] - low["t4z"],
        }
    )
    return (high["percentile"] - low["percentile"]) / widths.abs()


def atlas_lambda() -> tuple[float, float]:
    """The range of lambdas that turn Table 2's lower percentile limit into T4p's, as rounded."""
    before, after = published("2").loc[["percentile", "t4p"], "low"]

    def solve(error: float) -> float:
        return brentq(lambda lam: manly.transform(before + error, lam) - (after - error), 0, 50)

    return solve(ROUNDING), solve(-ROUNDING)
