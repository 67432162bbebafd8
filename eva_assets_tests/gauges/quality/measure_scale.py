"""Prints the time and peak memory of the checks on a simulated network of 30-year records.

python -m eva_assets_tests.gauges.quality.measure_scale GAUGES
"""

import resource
import sys
import time

import numpy as np

from eva_assets.gauges.quality import find_faults
from eva_assets_tests.gauges.quality.simulated import readings_of, simulate

TILE_GAUGES, TILE_KM, TILES_ACROSS = 100, 200.0, 6


def measure(gauges):
    """One tile is mirrored across the map, so that the rows need not all be held to be loaded."""
    rain, tile_points = simulate(gauges=TILE_GAUGES, years=30, side_km=TILE_KM)
    tile, column = np.divmod(np.arange(gauges), TILE_GAUGES)
    corner = np.column_stack(np.divmod(tile, TILES_ACROSS))
    within = np.where(corner % 2, TILE_KM - tile_points[column], tile_points[column])
    loads = []

    def load(rows):
        started = time.process_time()
        readings = readings_of(rain[column[rows]].set_axis(rows, axis=1))
        loads.append((len(readings), time.process_time() - started))
        return readings

    started = time.process_time()
    find_faults(load, corner * TILE_KM + within)
    rows, loading = np.array(loads).T
    seconds = time.process_time() - started - loading.sum()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{gauges * len(rain):,} days: {seconds:.1f} CPU s, peak {megabytes:.0f} MB")
    print(f"{len(rows)} loads, {rows.sum():,.0f} rows in all, at most {rows.max():,.0f} at once")


if __name__ == "__main__":
    measure(int(sys.argv[1]))
