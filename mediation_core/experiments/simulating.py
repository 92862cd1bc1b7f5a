"""`simulate`: any populations by sample sizes by methods by levels."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor

import pandas as pd

from mediation_core import checks
from mediation_core.experiments.resuming.folder import Checkpoint, stored_seed
from mediation_core.simulation.design import AnyPopulation, At, Methods, conditions_of, plan_of
from mediation_core.simulation.engine import tabulate

DEFAULT_METHODS = ("sobel", "product", "percentile")


def simulate(
    populations: AnyPopulation | Iterable[AnyPopulation],
    *,
    n: int | Iterable[int],
    effect: str | None = None,
    at: At = None,
    methods: Methods = DEFAULT_METHODS,
    levels: float | Iterable[float] = 0.95,
    n_reps: int = 1000,
    n_resamples: int = 1000,
    rng: checks.Seed = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Draw many samples from each population, and score each method against the truth.

    All methods see the same samples and resamples. For a given `rng` the table is the same on
    any executor, and a row does not change when other conditions or methods are added.

    Parameters
    ----------
    populations : Population or PathPopulation, or several
    n : int, or several
        The sample sizes.
    effect : str, optional
        An effect of a `PathPopulation`, named as in a result. By default, the indirect effect.
    at : dict, optional
        The value of each moderator that the effect depends on.
    methods : list, or dict by the names to show
        Names of built-in intervals and tests, or functions ``method(effect, level)`` of an
        `Effect` that return ``(low, high)``, or a boolean array of rejections. A sample where a
        method gives NaN or raises is counted in `failed`, and still serves the other methods.
        The default leaves out "product" for an effect that is no product of two paths.
    levels : float, or several
        Confidence levels. A test rejects at alpha = 1 - level.
    n_reps : int
        The samples per condition; at most 100 million.
    n_resamples : int
        The bootstrap resamples, and Monte Carlo draws, per sample.
    rng : int, numpy Generator or None
    executor : concurrent.futures.Executor, optional
        By default, a thread per core.
    checkpoint : folder, optional
        Finished work is kept here, and the same call resumes from it.
    progress : bool
        Whether to show a bar in a terminal or notebook.

    Returns
    -------
    DataFrame
        A row per population, n, method and level. `true_left` is the share of intervals with
        the truth below the lower limit, and `true_right` above the upper; `coverage` is the
        rest. `rejection` is the share that exclude zero, and `width` their mean width. Each is
        among the samples that did not fail, and has its Monte Carlo standard error in
        ``<measure>_mcse``. The seed is in ``table.attrs["seed"]``.

    Examples
    --------
    >>> import mediation_core as mc
    >>> table = mc.simulate(mc.Population(0.39, 0.39), n=[50, 100], methods=["sobel", "bc"], rng=1)
    >>> table[["n", "method", "n_reps", "failed"]]
         n method  n_reps  failed
    0   50  sobel    1000       0
    1   50     bc    1000       0
    2  100  sobel    1000       0
    3  100     bc    1000       0
    """
    conditions = conditions_of(populations, n, effect, at)
    if methods is DEFAULT_METHODS and any([*map(len, c.formula.routes)] != [2] for c in conditions):
        methods = ("sobel", "percentile")
    if rng is None and checkpoint is not None:
        rng = stored_seed(checkpoint)
    plan = plan_of(methods, levels, n_reps, n_resamples, checks.seed_of(rng))
    store = None if checkpoint is None else Checkpoint(checkpoint, conditions, plan)
    return tabulate(conditions, plan, executor=executor, store=store, progress=progress)
