"""The life of a helper process, and the form in which work travels to it and back."""

import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

from eva_assets.workers.memory import importing
from eva_assets.workers.pool import call

PIECE_BYTES = 2**20


class Parcel(NamedTuple):
    """A pickle whose arrays lie beside it, so that neither end needs a second copy of them."""

    pickled: bytes
    arrays: Sequence[memoryview | bytearray]

    @classmethod
    def of(cls, value: object) -> "Parcel":
        arrays: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(value, 5, buffer_callback=arrays.append)
        return cls(pickled, [array.raw() for array in arrays])

    def send(self, pipe: Any) -> None:
        """Small arrays go in one message, since each message may wait for the sender's turn."""
        listed = [bytearray(one) if len(one) <= PIECE_BYTES else len(one) for one in self.arrays]
        pipe.send((self.pickled, listed))
        for array in (one for one in self.arrays if len(one) > PIECE_BYTES):
            for first in range(0, len(array), PIECE_BYTES):
                pipe.send_bytes(array[first : first + PIECE_BYTES])

    @classmethod
    def receive(cls, pipe: Any) -> "Parcel":
        pickled, listed = pipe.recv()
        arrays = [bytearray(one) if isinstance(one, int) else one for one in listed]
        for array in (one for one in arrays if len(one) > PIECE_BYTES):
            for first in range(0, len(array), PIECE_BYTES):
                pipe.recv_bytes_into(array, first)
        return cls(pickled, arrays)

    def opened(self) -> Any:
        return pickle.loads(self.pickled, buffers=self.arrays)


class Outcome(NamedTuple):
    value: Any = None
    error: Exception | None = None

    def result(self) -> Any:
        if self.error is not None:
            raise self.error
        return self.value


def serve(pipe: Any, modules: Sequence[str]) -> None:
    """Leaves Ctrl-C to the parent, and does not outlive it even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with importing():
        for module in modules:
            import_module(module)
    with suppress(EOFError, OSError):
        pipe.send("ready")
        while True:
            _work(pipe, Parcel.receive(pipe).opened())


def _work(pipe: Any, function: Callable[[Any], Any]) -> None:
    pipe.send("ready")
    while tasks := pipe.recv():
        try:
            parcel = Parcel.of(Outcome(call(function, tasks[0])))
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            parcel = Parcel.of(Outcome(error=error))
        parcel.send(pipe)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
