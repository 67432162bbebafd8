"""An order of the spots from coarse to fine, and each one's nearest predecessors."""

import heapq

import numpy as np
from scipy.spatial import KDTree

from eva_assets.arrays import Array, IntArray


def farthest_first(spots: Array) -> IntArray:
    """From the centre, always the spot that is farthest from all taken so far (maximin order).

    Taking a spot can only narrow the gaps of those within its own gap, so the work is n·log n.
    """
    tree = KDTree(spots)
    order = [int(tree.query(spots.mean(axis=0))[1])]
    gap = np.linalg.norm(spots - spots[order[0]], axis=1)
    waiting = [(-width, spot) for spot, width in enumerate(gap.tolist()) if spot != order[0]]
    heapq.heapify(waiting)
    while waiting:
        key, spot = heapq.heappop(waiting)
        if -key > gap[spot]:
            heapq.heappush(waiting, (-float(gap[spot]), spot))
            continue
        order.append(spot)
        near = np.array(tree.query_ball_point(spots[spot], gap[spot]))
        gap[near] = np.minimum(gap[near], np.linalg.norm(spots[near] - spots[spot], axis=1))
    return np.array(order)


def nearest_earlier(spots: Array, count: int) -> IntArray:
    """For each spot the `count` nearest among those before it, padded with −1 if too few."""
    found = np.full((len(spots), count), -1)
    start = min(count + 1, len(spots))
    found[:start] = np.where(np.tri(start, count, -1), np.arange(count), -1)
    while start < len(spots):
        stop = min(2 * start, len(spots))
        found[start:stop] = _search(spots[:stop], np.arange(start, stop), count)
        start = stop
    return found


def _search(spots: Array, rows: IntArray, count: int) -> IntArray:
    """Half of the spots or more precede each row, so a few times `count` candidates suffice."""
    tree, asked = KDTree(spots), count
    found, unsettled = np.empty((len(rows), count), dtype=int), np.arange(len(rows))
    while len(unsettled):
        asked = min(2 * asked, len(spots))
        candidates = tree.query(spots[rows[unsettled]], asked)[1]
        earlier = candidates < rows[unsettled, None]
        enough = earlier.sum(axis=1) >= count
        chosen = earlier & (earlier.cumsum(axis=1) <= count) & enough[:, None]
        found[unsettled[enough]] = candidates[chosen].reshape(-1, count)
        unsettled = unsettled[~enough]
    return found
