"""A backfill of all of `cv_scores` on EVA2017, through a real webserver and daemon.

It borrows the tests' server, so run it from the checkout with PYTHONPATH=. set.
"""

import sys
import tempfile
from pathlib import Path
from time import monotonic, sleep

from reference import create

from eva_assets_tests.system.servers import serving, wait_for


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        root = create("eva2017", Path(folder) / "study")
        command = [sys.executable, "-m", "eva_assets", "ui", root]
        with serving(command, Path(folder) / "ui.log") as server:
            wait_for("the hold-outs", lambda: server.node("holdouts", "dataVersion")["dataVersion"])
            began, backfill = monotonic(), server.backfill_everything("cv_scores")
            while not (outcome := server.backfill_outcome(backfill)):
                sleep(5)
            seconds = monotonic() - began
            found = server.node("cv_scores", "partitionStats { numMaterialized numPartitions }")
            print(f"{outcome} after {seconds:.0f} s: {found['partitionStats']}")


if __name__ == "__main__":
    main()
