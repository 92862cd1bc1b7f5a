"""This book's extension of Held, Micheloud and Pawel: which rule suits an indirect effect?

Pairs of studies are drawn from the same `Population`, and every rule judges the same pairs.
Success is counted for a positive indirect effect, as `type1_error` counts it.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mediation_core.checks import Seed
from mediation_core.replication import success_level
from mediation_core.replication.rules import RULES, Route
from mediation_core.studies.store import once

SEED = 20220601
SEEDS = {"Rules for replicating an indirect effect (our extension)": SEED}
ALPHA = 0.025
NULLS = [(0, 0), (0, 0.14), (0, 0.39), (0, 0.59), (0.59, 0)]
EFFECTS = [(0.14, 0.14), (0.14, 0.39), (0.26, 0.26), (0.26, 0.59), (0.39, 0.39), (0.59, 0.59)]
ORIGINAL_SIZES = [50, 200]
RELATIVE_SIZES = [0.5, 1, 2, 4]
NULL_PAIRS, EFFECT_PAIRS = 1_000_000, 20_000


def draw_route(a: float, b: float, n: int, size: int, rng: np.random.Generator) -> Route:
    """The estimates of `size` studies of `Population(a=a, b=b)`, without drawing their rows.

    With normal X and errors, the three sums of squares are independent χ² variables, and each
    slope is normal given them. So this is exact, and its cost does not grow with n.
    """
    sum_x, residual_m, residual_y = (rng.chisquare(n - lost, size) for lost in (1, 2, 3))
    true_se = 1 / np.sqrt([sum_x, residual_m])
    df = np.array([[n - 2], [n - 3]])
    estimate = np.array([[a], [b]]) + true_se * rng.standard_normal((2, size))
    return Route(estimate, true_se * np.sqrt(np.array([residual_m, residual_y]) / df), df)


def success_rates(
    a: float,
    b: float,
    *,
    n_o: int,
    n_r: Sequence[int],
    n_pairs: int,
    calibration: str = "golden",
    rng: Seed = None,
) -> pd.DataFrame:
    """How often each rule finds a positive indirect effect replicated: a row per n_r and rule."""
    rng = np.random.default_rng(rng)
    # No rule's z-value exceeds the weakest t, so most null studies fail without being assessed.
    least = 0 if calibration == "controlled" else -ndtri(success_level(ALPHA))

    def hopeful(studies: Route) -> np.ndarray:
        return (studies.product > 0) & (np.abs(studies.estimate / studies.se).min(axis=0) > least)

    def only(studies: Route, kept: np.ndarray) -> Route:
        return Route(studies.estimate[:, kept], studies.se[:, kept], studies.df)

    originals = draw_route(a, b, n_o, n_pairs, rng)
    originals = only(originals, hopeful(originals))
    rows = []
    for n in n_r:
        repeats = draw_route(a, b, n, originals.product.size, rng)
        kept = hopeful(repeats)
        pair = only(originals, kept), only(repeats, kept)
        for name, rule in RULES.items():
            rate = np.sum(rule(*pair, calibration) <= ALPHA) / n_pairs
            rows.append((a, b, n_o, n, name, rate, np.sqrt(rate * (1 - rate) / n_pairs)))
    return pd.DataFrame(rows, columns=["a", "b", "n_o", "n_r", "rule", "rate", "mcse"])


@once
def rule_comparison() -> pd.DataFrame:
    """The whole design. Where a·b is zero the rate is Type I error; elsewhere, project power."""
    cells = [(a, b, n) for a, b in NULLS + EFFECTS for n in ORIGINAL_SIZES]
    streams = np.random.default_rng(SEED).spawn(len(cells))
    table = pd.concat(
        success_rates(
            a,
            b,
            n_o=n,
            n_r=[round(c * n) for c in RELATIVE_SIZES],
            n_pairs=EFFECT_PAIRS if a * b else NULL_PAIRS,
            rng=rng,
        )
        for (a, b, n), rng in zip(cells, streams, strict=True)
    )
    return table.assign(c=table.n_r / table.n_o)
