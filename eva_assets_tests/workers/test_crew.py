"""Helpers in real processes. The caller's own tasks wait for them, so that both take part."""

import multiprocessing
import os
import pickle
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from eva_assets.errors import EvaError, InputError
from eva_assets.workers import Crew, Errands, in_order


@dataclass
class Meeting:
    """Gives the process and the task's value. A helper does `deed` first."""

    sign: Path
    values: np.ndarray
    deed: object = None

    def __call__(self, task):
        if multiprocessing.parent_process():
            self.sign.touch()
            if self.deed:
                self.deed(1)
        deadline = time.monotonic() + 60
        while not self.sign.exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        return os.getpid(), self.values[task::4]


def refuse(_):
    raise InputError("refused")


@pytest.fixture
def crew():
    with closing(Crew()) as crew:
        yield crew


def test_one_helper_serves_every_job_beside_the_caller_until_it_is_dismissed(crew, tmp_path):
    processes, values = set(), np.arange(1_000_001.0)
    for job in "ab":
        found = list(in_order(crew.of(2), Meeting(tmp_path / job, values), range(4)))
        for task, (_, part) in enumerate(found):
            np.testing.assert_array_equal(part, values[task::4])
        processes |= {process for process, _ in found}
        with pytest.raises(InputError, match="refused"):
            list(crew.of(2).map(Meeting(tmp_path / (2 * job), values[:4], refuse), range(4)))
    (helper,) = processes - {os.getpid()}
    assert helper in {child.pid for child in multiprocessing.active_children()}
    crew.close()
    assert helper not in {child.pid for child in multiprocessing.active_children()}


def test_a_helper_that_dies_gives_a_clear_error_and_later_work_is_still_done(crew, tmp_path):
    with pytest.raises(EvaError, match="worker process died"):
        list(crew.of(2).map(Meeting(tmp_path / "sign", np.zeros(4), os._exit), range(4)))
    assert dict(crew.of(2).map(Errands({"a": int, "b": str}), "ab")) == {"a": 0, "b": ""}


def test_work_that_cannot_be_sent_fails_at_once(crew):
    with pytest.raises((AttributeError, pickle.PicklingError), match="local object"):
        crew.of(2).map(lambda task: task, [1, 2])
