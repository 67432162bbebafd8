import subprocess
import sys
from pathlib import Path

import pytest

FACTORISE_AND_COUNT_NEW_THREADS = """
import os
import numpy as np
from scipy import sparse
from eva_assets.inla.sparse.backends import Cholmod

matrix = sparse.csc_array(np.eye(400) + 1)
from sksparse import cholmod
before = len(os.listdir("/proc/self/task"))
Cholmod.order(matrix)
print(len(os.listdir("/proc/self/task")) - before)
"""


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="threads are counted in /proc")
def test_cholmod_starts_no_threads():
    pytest.importorskip("sksparse.cholmod")
    command = [sys.executable, "-c", FACTORISE_AND_COUNT_NEW_THREADS]
    assert int(subprocess.check_output(command)) == 0
