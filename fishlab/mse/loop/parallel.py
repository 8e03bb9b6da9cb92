"""Running a simulation's chunks, or any other jobs, on the user's pool or cluster."""

import linecache
import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import cloudpickle

from fishlab.language import get_language, input_error, set_language

T = TypeVar("T")
UNSENDABLE = (pickle.PicklingError, AttributeError, TypeError)


def in_parallel(
    executor: Any, jobs: Sequence[Callable[[], T]], done: Callable[[int], None] | None = None
) -> Iterator[T]:
    """Each job's result in turn, and then ``done`` with its position. None is held afterwards."""
    if not hasattr(executor, "submit"):
        raise input_error("executor must be a pool, such as ProcessPoolExecutor(2).")
    if hasattr(executor, "get_executor"):  # A Dask client.
        executor = executor.get_executor(pure=False)
    packed, futures = isinstance(executor, ProcessPoolExecutor), deque[Any]()
    caller = Caller(get_language(), _cells())
    try:
        for job in jobs:
            futures.append(executor.submit(caller.run, _pack(job) if packed else job))
        for position in range(len(jobs)):
            yield futures.popleft().result()
            if done:
                done(position)
    except Exception as error:
        # Dask is optional, so its error is known by name.
        if type(error).__name__ == "KilledWorker":
            raise input_error(
                "Dask's workers stopped on this simulation, perhaps for lack of memory. Give each "
                "a higher memory_limit, or pass a smaller chunk, such as chunk=100."
            ) from error
        if isinstance(error, BrokenExecutor):
            raise input_error(
                "A worker of the pool stopped, perhaps for lack of memory. Make a new pool. In a "
                'script, make it under: if __name__ == "__main__":'
            ) from None
        raise
    finally:
        for future in futures:
            future.cancel()


@dataclass(frozen=True)
class Caller:
    """What a worker needs to word an error as the caller would: its language and its cells."""

    language: str
    cells: dict[str, Any]

    def run(self, job: Callable[[], T] | bytes) -> T:
        set_language(self.language)
        linecache.cache.update(self.cells)
        try:
            work = pickle.loads(job) if isinstance(job, bytes) else job
        except (AttributeError, ImportError) as error:
            raise _unsendable(error) from None
        return work()


def _cells() -> dict[str, Any]:
    """The code that has no file, which a notebook keeps here without a date."""
    return {name: entry for name, entry in linecache.cache.copy().items() if entry[1:2] == (None,)}


def _pack(job: Callable[[], Any]) -> bytes:
    """With each rule's code: on Windows and macOS a worker has not seen the notebook."""
    with suppress(*UNSENDABLE):
        return cloudpickle.dumps(job)
    try:
        return pickle.dumps(job)  # By name alone, which is enough for a forked worker.
    except UNSENDABLE as error:
        raise _unsendable(error) from None


def _unsendable(error: Exception) -> Exception:
    return input_error(
        "A rule, estimator or model cannot be sent to another process ({problem}). It may use "
        "an open file or a widget. Give it plain values, or use a ThreadPoolExecutor.",
        problem=str(error),
    )
