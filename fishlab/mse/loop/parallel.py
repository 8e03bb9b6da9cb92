"""Running a simulation's chunks on the user's pool or cluster."""

import pickle
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from typing import Any

import cloudpickle

from fishlab.language import get_language, input_error, set_language
from fishlab.mse.loop.cycle import Loop
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.result import Simulation

Job = tuple[Loop, Noise]
UNSENDABLE = (pickle.PicklingError, AttributeError, TypeError)


def in_parallel(executor: Any, jobs: list[Job], advance: Callable[[int], None]) -> list[Simulation]:
    if hasattr(executor, "get_executor"):  # A Dask client.
        executor = executor.get_executor(pure=False)
    packed = isinstance(executor, ProcessPoolExecutor)
    calls: list[tuple[Any, ...]] = [
        (_run_packed, _pack(job), get_language()) if packed else (Loop.run, *job) for job in jobs
    ]
    futures, runs = [], []
    try:
        futures = [executor.submit(*call) for call in calls]
        for future, (loop, noise) in zip(futures, jobs, strict=True):
            runs.append(future.result())
            advance(loop.years * noise.shape[1])
    except BrokenExecutor:
        raise input_error(
            "A worker of the pool stopped, perhaps for lack of memory. Make a new pool. In a "
            'script, make it under: if __name__ == "__main__":'
        ) from None
    finally:
        for future in futures[len(runs) :]:
            future.cancel()
    return runs


def _pack(job: Job) -> bytes:
    """With each rule's code: on Windows and macOS a worker has not seen the notebook."""
    with suppress(*UNSENDABLE):
        return cloudpickle.dumps(job)
    try:
        return pickle.dumps(job)  # By name alone, which is enough for a forked worker.
    except UNSENDABLE as error:
        raise _unsendable(error) from None


def _run_packed(job: bytes, language: str) -> Simulation:
    set_language(language)
    try:
        loop, noise = pickle.loads(job)
    except (AttributeError, ImportError) as error:
        raise _unsendable(error) from None
    return loop.run(noise)


def _unsendable(error: Exception) -> Exception:
    return input_error(
        "A rule, estimator or model cannot be sent to another process ({problem}). It may use "
        "an open file or a widget. Give it plain values, or use a ThreadPoolExecutor.",
        problem=str(error),
    )
