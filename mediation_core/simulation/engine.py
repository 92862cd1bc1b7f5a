"""Run every chunk of a design, and gather the results."""

import itertools
import threading
import warnings
from concurrent.futures import Executor
from typing import Protocol

import numpy as np
import pandas as pd

from mediation_core.simulation import measures, runner
from mediation_core.simulation.design import Chunk, Condition, Plan, chunks
from mediation_core.simulation.replicate import Piece, outcomes


class Store(Protocol):
    """Where finished chunks are kept. Its `plan` is the one to run."""

    plan: Plan

    def load(self, chunk: Chunk) -> Piece | None: ...

    def save(self, chunk: Chunk, piece: Piece) -> None: ...


def tabulate(
    conditions: list[Condition],
    plan: Plan,
    *,
    executor: Executor | None = None,
    store: Store | None = None,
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
