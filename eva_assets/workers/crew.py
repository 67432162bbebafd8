"""Helper processes that stay for a whole run, and work beside the process that calls them.

The caller takes tasks too. So it never waits for a helper that is still starting, and two cores
need only one more copy of the data.
"""

import multiprocessing
import sys
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from itertools import islice
from queue import SimpleQueue
from types import ModuleType
from typing import Any

from eva_assets.errors import EvaError
from eva_assets.workers.helper import Outcome, Parcel, serve
from eva_assets.workers.pool import Result, Task, call

# Windows cannot wait on more.
MOST_HELPERS = 60 if sys.platform == "win32" else sys.maxsize
_DIED = (
    "A worker process died, perhaps for lack of memory. Finished work is kept: run again, with "
    "fewer `workers` under [compute] if memory is short."
)


@dataclass(frozen=True, eq=False)
class _Job:
    function: Parcel
    waiting: deque[Any]
    finished: SimpleQueue[tuple[Any, Outcome]] = field(default_factory=SimpleQueue)

    def claims(self) -> Iterator[Any]:
        """The tasks that no one else has taken."""
        with suppress(IndexError):
            while True:
                yield self.waiting.popleft()


@contextmanager
def _without_script() -> Iterator[None]:
    """A process that starts now does not run the user's script again, as Python would have it."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


class _Helper:
    """A process, and a thread here that hands it the tasks of each job in turn."""

    def __init__(self, modules: Sequence[str]) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=serve, args=(theirs, modules), daemon=True)
        with theirs, _without_script() if modules else nullcontext():
            self._process.start()
        self.jobs: SimpleQueue[_Job | None] = SimpleQueue()
        threading.Thread(target=self._attend, daemon=True).start()

    def dismiss(self) -> None:
        self.jobs.put(None)
        self._process.kill()
        self._process.join()

    def _attend(self) -> None:
        """A helper that dies between tasks is merely missed: the others take its share."""
        with self._pipe, suppress(EOFError, OSError):
            self._pipe.recv()
            while job := self.jobs.get():
                if job.waiting:
                    self._work_on(job)
                del job

    def _work_on(self, job: _Job) -> None:
        job.function.send(self._pipe)
        self._pipe.recv()
        for task in job.claims():
            try:
                self._pipe.send([task])
                job.finished.put((task, Parcel.receive(self._pipe).opened()))
            except (EOFError, OSError):
                job.finished.put((task, Outcome(error=EvaError(_DIED))))
                raise
            except Exception as error:  # the task or its result could not travel
                job.finished.put((task, Outcome(error=error)))
        self._pipe.send([])


@dataclass(frozen=True)
class _Shift:
    helpers: Sequence[_Helper]

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result]]:
        """The helpers begin at once, and the caller joins them when it asks for a result."""
        job = _Job(Parcel.of(function), deque(tasks))
        for helper in self.helpers[: max(len(tasks) - 1, 0)]:
            helper.jobs.put(job)
        return _results(job, function, len(tasks))


def _results(
    job: _Job, function: Callable[[Task], Result], count: int
) -> Iterator[tuple[Task, Result]]:
    own = job.claims()
    try:
        for _ in range(count):
            if job.finished.empty() and (mine := [*islice(own, 1)]):
                yield mine[0], call(function, mine[0])
            else:
                task, outcome = job.finished.get()
                yield task, outcome.result()
    finally:
        job.waiting.clear()


class Crew:
    """Starts helpers as they are asked for.

    Each imports `modules` ahead of its first task; if there are none, the script that is running.
    """

    def __init__(self, modules: Sequence[str] = ()) -> None:
        self._modules = modules
        self._helpers: list[_Helper] = []
        weakref.finalize(self, _dismiss, self._helpers)

    def __len__(self) -> int:
        return len(self._helpers)

    def of(self, processes: int) -> _Shift:
        """A pool of so many, the caller included."""
        wanted = min(processes - 1, MOST_HELPERS)
        while len(self._helpers) < wanted:
            self._helpers.append(_Helper(self._modules))
        return _Shift(self._helpers[:wanted])

    def send(self, function: Callable[[Task], object], task: Task) -> None:
        """Gives a helper something to do whose outcome no one waits for."""
        self.of(2).helpers[0].jobs.put(_Job(Parcel.of(function), deque([task])))

    def close(self) -> None:
        _dismiss(self._helpers)


def _dismiss(helpers: list[_Helper]) -> None:
    while helpers:
        helpers.pop().dismiss()


@dataclass(frozen=True)
class Processes:
    """A crew of its own for each call."""

    count: int

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result]]:
        with closing(Crew()) as crew:
            yield from crew.of(min(self.count, len(tasks))).map(function, tasks)
