"""The names of the methods. A method added here reaches mediate, simulate and power."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mediation_core import checks
from mediation_core.checks import NotDefinedError
from mediation_core.estimation import lattice
from mediation_core.estimation.effect import Effect
from mediation_core.intervals import (
    causal_steps,
    corrections,
    hall,
    normal,
    percentile,
    product,
    studentized,
)
from mediation_core.intervals.quantiles import Limits

LONE_ROW = "leaving out one row makes X constant or collinear with a mediator"
ONE_SIDED = "every resample lies on one side of the estimate, so the bias correction is infinite"


@dataclass(frozen=True)
class Method:
    title: str
    limits: Callable[[Effect, float], Limits]
    # What it computes from: the paths alone, many draws of them, or versions of the data.
    source: Literal["paths", "draws", "jackknife", "bootstrap"]
    # Whose quantiles the limits are; the tails that can be reached depend on their number.
    quantiles_of: Literal["bootstrap", "other draws", "lattice", None] = None
    undefined_when: str = "the estimates are degenerate"
    exact_p: Callable[[Effect], np.ndarray] | None = None

    def smallest_alpha(self, n_resamples: int) -> float:
        """Below this, a tail would lie beyond the most extreme draw."""
        if self.quantiles_of is None:
            return 0.0
        return 2 / ((lattice.POINTS if self.quantiles_of == "lattice" else n_resamples) + 1)


INTERVALS = {
    "sobel": Method("Sobel", normal.sobel, "paths", exact_p=normal.sobel_p),
    "product": Method(
        "distribution of the product", product.product, "paths", exact_p=product.product_p
    ),
    "meeker": Method("M", product.meeker, "paths"),
    "empirical_m": Method("empirical-M", product.empirical_m, "draws", "lattice"),
    "monte_carlo": Method("Monte Carlo", product.monte_carlo, "draws", "other draws"),
    "jackknife": Method("jackknife", normal.jackknife, "jackknife", None, LONE_ROW),
    "percentile": Method("percentile bootstrap", percentile.percentile, "bootstrap", "bootstrap"),
    "bc": Method("bias-corrected bootstrap", percentile.bc, "bootstrap", "bootstrap", ONE_SIDED),
    "bca": Method(
        "BCa bootstrap", percentile.bca, "bootstrap", "bootstrap", f"{ONE_SIDED}, or {LONE_ROW}"
    ),
    "bootstrap_t": Method("bootstrap-t", studentized.bootstrap_t, "bootstrap", "other draws"),
    "bootstrap_q": Method("bootstrap-Q", studentized.bootstrap_q, "bootstrap", "other draws"),
    "bc_mean": Method("mean-corrected bootstrap", corrections.bc_mean, "bootstrap", "bootstrap"),
    "bc_median": Method(
        "median-corrected bootstrap", corrections.bc_median, "bootstrap", "bootstrap"
    ),
    "bc_medcouple": Method(
        "medcouple-corrected bootstrap", corrections.bc_medcouple, "bootstrap", "bootstrap"
    ),
    "hall": Method("Hall-transformed bootstrap", hall.hall, "bootstrap"),
}

# Those above make the tables of all methods; the rest are computed only when asked for by name.
METHODS = INTERVALS | {
    "second_order": Method(
        "second-order (Aroian)", normal.second_order, "paths", exact_p=normal.second_order_p
    ),
}

TESTS = {
    "joint_significance": causal_steps.joint_significance,
    "baron_kenny": causal_steps.baron_kenny,
}


def interval_method(name: str) -> Method:
    if name in TESTS:
        raise ValueError(f"{name!r} is a test and has no interval; ask for its p_value.")
    if name not in METHODS:
        raise checks.unknown("method", name, [*METHODS, *TESTS])
    return METHODS[name]


def require_enough_draws(name: str, level: float, n_resamples: int) -> None:
    method = METHODS[name]
    if 1 - level >= method.smallest_alpha(n_resamples) * (1 - 1e-9):
        return
    if method.quantiles_of == "lattice":
        raise NotDefinedError(f"{name!r} cannot reach level={level}; use 'meeker' instead.")
    raise NotDefinedError(
        f"{n_resamples:,} resamples are too few for {name!r} at level={level}: a limit would lie "
        f"beyond the most extreme one. Use n_resamples={round(50 / (1 - level)):,} or more."
    )
