"""Run one analysis on many cases, here or on an executor."""

import math
import uuid
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, as_completed
from functools import partial
from typing import Any, TypeVar

from tqdm import tqdm

Case = TypeVar("Case")
Result = TypeVar("Result")


def sweep(
    function: Callable[[Case], Result], cases: Iterable[Case], *, executor: Executor | None = None
) -> list[Result]:
    """``function(case)`` for each of ``cases``, in their order, with a progress bar after 2 s.

    ``executor`` is any ``concurrent.futures.Executor``, and is left open. An error or Ctrl-C
    cancels the cases that have not started; an error carries a note of which case raised it.
    """
    if not callable(function):
        raise TypeError(f"function must be callable, not {function!r}")
    # Bound to its function, a case is safe from executors that look inside their arguments.
    # Its ticket stops Dask from merging equal cases, such as unseeded replicates, into one.
    jobs = [partial(_run, function, case, ticket=uuid.uuid4().hex) for case in cases]
    return _gather(jobs, [1] * len(jobs), executor)


def sweep_in_batches(
    function: Callable[[Case], Result], cases: Sequence[Case], executor: Executor | None
) -> list[Result]:
    """``sweep`` for many quick cases. Sending each by itself would cost a tenth of its time."""
    batches, start = [], 0
    while start < len(cases):
        # They shrink towards the end, so that no worker waits long for another's last one.
        size = 1 if executor is None else min(math.ceil((len(cases) - start) / 25), 20)
        batches.append(cases[start : start + size])
        start += size
    jobs = [partial(_run_all, function, batch) for batch in batches]
    results = _gather(jobs, [len(batch) for batch in batches], executor)
    return [result for batch in results for result in batch]


def _run(function: Callable[[Case], Result], case: Case, ticket: str) -> Result:
    return function(case)


def _run_all(function: Callable[[Case], Result], cases: Sequence[Case]) -> list[Result]:
    return [function(case) for case in cases]


def _gather(
    jobs: Sequence[Callable[[], Result]], sizes: list[int], executor: Executor | None
) -> list[Result]:
    """Run ``jobs``, each of which covers one of ``sizes`` in cases."""
    if executor is not None and not isinstance(executor, Executor):
        hint = "; for Dask, pass client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}{hint}")
    results: list[Any] = [None] * len(jobs)
    futures: dict[Future[Result], int] = {}
    try:
        with tqdm(total=sum(sizes), unit="case", delay=2, leave=False) as bar:
            outcomes: Iterable[tuple[int, Callable[[], Result]]] = enumerate(jobs)
            if executor is not None:
                for i, job in enumerate(jobs):
                    futures[executor.submit(job)] = i
                outcomes = ((futures[done], done.result) for done in as_completed(futures))
            for i, outcome in outcomes:
                try:
                    results[i] = outcome()
                except Exception as error:
                    first = sum(sizes[:i])
                    which = first if sizes[i] == 1 else f"{first}:{first + sizes[i]}"
                    error.add_note(f"Raised by cases[{which}], of {sum(sizes)} in the sweep.")
                    raise
                bar.update(sizes[i])
    finally:
        for future in futures:
            future.cancel()
    return results
