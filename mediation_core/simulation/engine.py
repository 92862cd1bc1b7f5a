"""`simulate`: any populations by sample sizes by methods by levels."""

import itertools
import os
import threading
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from mediation_core import checks
from mediation_core.simulation import measures, runner
from mediation_core.simulation.checkpoint import Checkpoint, Piece, stored_seed
from mediation_core.simulation.design import (
    AnyPopulation,
    At,
    Chunk,
    Condition,
    Methods,
    Plan,
    chunks,
    conditions_of,
    plan_of,
)
from mediation_core.simulation.replicate import outcomes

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


def tabulate(
    conditions: list[Condition],
    plan: Plan,
    *,
    executor: Executor | None = None,
    store: Checkpoint | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """The table of `simulate`, for conditions of any model."""
    plan = plan if store is None else store.plan
    sums = np.zeros((len(conditions), len(plan.methods), len(plan.levels), 8))
    errors: dict[str, str] = {}
    with runner.progress_bar(len(conditions) * plan.n_reps, progress) as advance:

        def receive(chunk: Chunk, piece: Piece) -> None:
            if store is not None:
                store.save(chunk, piece)
            sums[chunk.position] += piece[0]
            errors.update(piece[1] | errors)
            advance(chunk.size)

        stored = store.load if store else lambda chunk: None
        work = chunks(conditions, plan.n_reps)
        runner.run(_tally, plan, work, receive, executor=executor, stored=stored)

    for label, error in errors.items():
        warnings.warn(f"Method {label!r} raised {error}. See the column 'failed'.", stacklevel=3)
    table = pd.DataFrame(
        {**condition.columns, "n": condition.n, "method": label, "level": level}
        for condition, label, level in itertools.product(conditions, plan.methods, plan.levels)
    ).assign(**measures.summarise(sums.reshape(-1, 8), plan.n_reps))
    table.attrs["seed"] = plan.seed
    return table


def every_outcome(
    conditions: list[Condition], plan: Plan, *, executor: Executor | None = None
) -> np.ndarray:
    """The samples behind `tabulate`'s table, for analyses that pair the methods.

    The shape is (conditions, methods, levels, 3, n_reps): low, high and rejected.
    """
    parts: list[list[np.ndarray]] = [[] for _ in conditions]
    with runner.progress_bar(len(conditions) * plan.n_reps, True) as advance:

        def receive(chunk: Chunk, result: Piece) -> None:
            if result[1]:
                raise RuntimeError(f"A method raised: {result[1]}")
            parts[chunk.position].append(result[0])
            advance(chunk.size)

        runner.run(outcomes, plan, chunks(conditions, plan.n_reps), receive, executor=executor)
    return np.array([np.concatenate(part, axis=-1) for part in parts])


def _tally(plan: Plan, chunk: Chunk, stop: threading.Event | None) -> Piece:
    results, errors = outcomes(plan, chunk, stop)
    with np.errstate(invalid="ignore"):
        return measures.tally(results, chunk.condition.truth), errors
