"""What every pool offers, and the one that has no workers."""

import os
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol, TypeVar

from threadpoolctl import ThreadpoolController

Task = TypeVar("Task", bound=Hashable)
Result = TypeVar("Result")


class Pool(Protocol):
    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result]]: ...


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _threads() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    return ThreadpoolController()


def one_thread() -> Any:
    """A context in which BLAS uses a single thread."""
    return _threads().limit(limits=1, user_api="blas")


def call(function: Callable[[Task], Result], task: Task) -> Result:
    with one_thread():
        return function(task)


class Serial:
    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result]]:
        for task in tasks:
            yield task, call(function, task)


@dataclass(frozen=True)
class Errands:
    """Different calls as the tasks of one function, so that the data they share travels once."""

    calls: Mapping[Hashable, Callable[[], Any]]

    def __call__(self, key: Hashable) -> Any:
        return self.calls[key]()


def in_order(
    pool: Pool, function: Callable[[Task], Result], tasks: Sequence[Task]
) -> Iterator[Result]:
    """The results in the order of the tasks, which must be distinct, each as soon as it is due."""
    return _sorted(pool.map(function, tasks), tasks)


def _sorted(results: Iterator[tuple[Task, Result]], tasks: Sequence[Task]) -> Iterator[Result]:
    early: dict[Task, Result] = {}
    for task in tasks:
        while task not in early:
            early.update([next(results)])
        yield early.pop(task)
