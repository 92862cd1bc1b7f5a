"""Run chunks on an executor, and hand their results back in order."""

import contextlib
import os
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.reduction import ForkingPickler
from typing import Any

from mediation_core.estimation.threads import available_cores
from mediation_core.simulation.design import Chunk, Plan

# Only so many chunks are submitted ahead, which bounds memory however long the run is.
AHEAD_PER_THREAD, AHEAD_ON_EXECUTOR = 4, 512
MAX_THREADS = 16  # each holds a chunk of some 40 MB

Task = Callable[[Plan, Chunk, threading.Event | None], Any]


def run(
    task: Task,
    plan: Plan,
    chunks: Iterable[Chunk],
    receive: Callable[[Chunk, Any], None],
    *,
    executor: Executor | None = None,
    stored: Callable[[Chunk], Any] = lambda chunk: None,
) -> None:
    """Call `receive` with each chunk's result: the `stored` one, or else the task's.

    The order is fixed, so sums of floats come out the same whichever worker finishes first.
    """
    require_executor(executor)
    stop, ahead = None, AHEAD_ON_EXECUTOR
    pending: deque[tuple[Chunk, Future]] = deque()

    def deliver() -> None:
        chunk, future = pending[0]
        receive(chunk, _result(future))
        pending.popleft()

    with contextlib.ExitStack() as cleanup:
        if executor is None:
            threads = min(available_cores(), MAX_THREADS)
            executor = cleanup.enter_context(ThreadPoolExecutor(threads))
            stop, ahead = threading.Event(), AHEAD_PER_THREAD * threads
            cleanup.callback(stop.set)
        unchecked = isinstance(executor, ProcessPoolExecutor)
        cleanup.enter_context(_explaining_dead_workers())
        cleanup.callback(lambda: [future.cancel() for _, future in pending])
        for chunk in chunks:
            if (result := stored(chunk)) is None:
                if unchecked:
                    _require_methods_to_reach(executor, plan)
                    unchecked = False
                future = executor.submit(task, plan, chunk, stop)
            else:
                future = Future()
                future.set_result(result)
            pending.append((chunk, future))
            while pending and (len(pending) >= ahead or pending[0][1].done()):
                deliver()
        while pending:
            deliver()


def require_executor(executor: Executor | None) -> None:
    if executor is not None and (not hasattr(executor, "map") or hasattr(executor, "get_executor")):
        raise ValueError(
            "executor must be a concurrent.futures executor; for Dask, pass client.get_executor()."
        )


def _result(future: Future) -> Any:
    while not wait([future], timeout=0.2).done:  # on Windows an endless wait ignores Ctrl-C
        if future.cancelled():
            break
    return future.result()


def _require_methods_to_reach(pool: Executor, plan: Plan) -> None:
    """Try each method's journey: a task that cannot be unpickled would break the whole pool."""
    for label, method in plan.methods.items():
        if isinstance(method, str):
            continue
        try:
            pickled = bytes(ForkingPickler.dumps(method))
        except Exception as error:
            fault = f"it cannot be pickled, as no lambda or nested function can ({error})"
        else:
            missing = _result(pool.submit(_unpickling_error, pickled))
            if missing is None:
                continue
            fault = (
                "they cannot import it, as when it is defined in a notebook or under "
                f"`if __name__ == '__main__':` ({missing})"
            )
        raise ValueError(
            f"Method {label!r} cannot be sent to the executor's processes: {fault}. Define it "
            "with def at the top level of a .py file and import it from there, or leave out "
            "executor= to use threads, or use Dask, which can send such functions."
        )


def _unpickling_error(pickled: bytes) -> str | None:
    try:
        pickle.loads(pickled)
    except Exception as error:
        return str(error)
    return None


@contextlib.contextmanager
def _explaining_dead_workers() -> Iterator[None]:
    try:
        yield
    except BrokenProcessPool as error:
        raise BrokenProcessPool(
            "A process of the executor died. In a script, start the pool under "
            "`if __name__ == '__main__':`. Otherwise it may have run out of memory, or a method "
            "may have crashed it. Make a new pool, or leave out executor= to use threads."
        ) from error


@contextlib.contextmanager
def progress_bar(total: int, wanted: bool) -> Iterator[Callable[[int], Any]]:
    """A function that advances a bar, which appears in a terminal or notebook after a second."""
    if not wanted or os.environ.get("MEDIATION_CORE_BOOK") == "1":
        yield lambda samples: None
        return
    from tqdm.auto import tqdm

    with tqdm(total=total, unit=" samples", unit_scale=True, delay=1, disable=None) as bar:
        yield bar.update
