"""A Dask cluster as a pool."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from eva_assets import __version__
from eva_assets.errors import EvaError
from eva_assets.workers.pool import Result, Task, call

# Long enough for a batch queue.
WORKER_WAIT_SECONDS = 3600


def _call_as(version: str, function: Callable[[Task], Result], task: Task) -> Result:
    if version != __version__:
        raise EvaError(f"A Dask worker has eva-assets {__version__}. Install {version} there too.")
    return call(function, task)


@dataclass(frozen=True)
class DaskCluster:
    """The scheduler gives the tasks of a lost worker to the others."""

    address: str

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result]]:
        if not tasks:
            return
        with self._connect() as client:
            import dask
            import distributed

            # As a task of its own, unlike scattered data, it can be sent again after a loss.
            shared = client.compute(dask.delayed(function, traverse=False, pure=False))
            try:
                self._await_workers(client)
                futures = {
                    client.submit(_call_as, __version__, shared, task, pure=False): task
                    for task in tasks
                }
                for future in distributed.as_completed(futures, loop=client.loop):
                    yield futures.pop(future), future.result()
            except (
                distributed.KilledWorker,
                distributed.CancelledError,
                ImportError,
                OSError,
            ) as error:
                raise EvaError(
                    f"The Dask cluster at {self.address} gave up the work ({error}). "
                    "Finished work is kept: check the cluster, and run again."
                ) from error

    def is_ready(self) -> bool:
        """Whether it has workers now. If not, says so."""
        try:
            with self._connect() as client:
                if client.nthreads():
                    return True
            reason = f"The Dask cluster at {self.address} has no workers."
        except EvaError as error:
            reason = str(error)
        logging.getLogger(__name__).warning("%s This machine does the work instead.", reason)
        return False

    def _await_workers(self, client: Any) -> None:
        if not client.nthreads():
            logging.getLogger(__name__).warning("Waiting for workers to join %s", self.address)
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)

    def _connect(self) -> Any:
        try:
            import distributed
        except ImportError as error:
            raise EvaError(
                "A Dask scheduler is set, but Dask is not installed. Install eva-assets with "
                "the extra `dask`, or leave the scheduler out."
            ) from error
        try:
            return distributed.Client(self.address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise EvaError(
                f"No Dask scheduler answers at {self.address} ({error}). Start it, or correct "
                "`scheduler` under [compute] or --scheduler."
            ) from error
