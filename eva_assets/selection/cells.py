"""Cross-validation cells: one combination, refitted without one hold-out and scored on it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from eva_assets.arrays import Array, BoolArray
from eva_assets.errors import FitError
from eva_assets.selection.holdouts import Holdout
from eva_assets.selection.loss import Scorer
from eva_assets.tail.network import Network
from eva_assets.tail.record import Record
from eva_assets.tail.refit import Refitter
from eva_assets.tail.specification import Combination, Smoothing

# A block's cells times the number of stations stays below this, so that a block takes seconds.
BLOCK_SIZE = 20_000


class Block(NamedTuple):
    """Cells that warm-start each other. They share a hold-out, so none has seen its data."""

    holdout: Holdout
    combinations: tuple[Combination, ...]


class Cell(NamedTuple):
    """A failed cell has an `error` and no loss."""

    combination: Combination
    holdout: Holdout
    days: int
    loss_by_year: Array | None
    error: str | None = None


def blocks_of(cells: Iterable[tuple[Combination, Holdout]], stations: int) -> list[Block]:
    """Group cells by hold-out, each next to its nearest neighbour on the grid."""
    groups: dict[Holdout, list[Combination]] = defaultdict(list)
    for combination, holdout in cells:
        groups[holdout].append(combination)
    size, blocks, winding = max(BLOCK_SIZE // stations, 1), [], cache(_winding)
    for holdout, group in groups.items():
        path = winding(tuple(group))
        blocks += [Block(holdout, path[i : i + size]) for i in range(0, len(path), size)]
    return blocks


def _winding(combinations: tuple[Combination, ...]) -> tuple[Combination, ...]:
    """Up the ranges at one seasonal sd and down them at the next, with the thresholds innermost."""
    paper = {c: c.smoothing for c in combinations if isinstance(c.smoothing, Smoothing)}
    sds = sorted({smoothing.seasonal_sd for smoothing in paper.values()})

    def place(combination: Combination) -> tuple[tuple[str, ...], float, int, float, float]:
        smoothing, probability = paper[combination], combination.threshold_probability
        row = sds.index(smoothing.seasonal_sd)
        along = -smoothing.range_km if row % 2 else smoothing.range_km
        return smoothing.covariates, smoothing.nugget, row, along, probability

    return *sorted(paper, key=place), *sorted(c for c in combinations if c not in paper)


@dataclass(frozen=True, eq=False)
class CrossValidation:
    network: Network
    record: Record
    scored: BoolArray
    level: float

    def quantiles(
        self, block: Block, stations: BoolArray | None = None
    ) -> Iterator[Array | FitError]:
        """For each cell its station × week predictions, or why there are none.

        If only some `stations` are wanted, the others get 0.
        """
        rows = slice(None) if stations is None or stations.all() else np.flatnonzero(stations)
        refitter = Refitter(self.network, block.holdout.training(self.record), rows)
        for law in refitter.laws(block.combinations):
            if isinstance(law, FitError):
                yield law
                continue
            quantiles, own = np.zeros(self.record.days.shape[1:]), law.quantile(self.level)
            quantiles[rows], finite = own, np.isfinite(own).all()
            yield quantiles if finite else FitError("The refit gave quantiles that are not finite.")

    def __call__(self, block: Block) -> list[Cell]:
        years, stations = block.holdout.masks(self.record)
        scorer = Scorer(self.record, years, stations & self.scored, self.level)
        return [
            Cell(combination, block.holdout, scorer.days, None, str(outcome))
            if isinstance(outcome, FitError)
            else Cell(combination, block.holdout, scorer.days, scorer.weekly(outcome))
            for combination, outcome in zip(
                block.combinations, self.quantiles(block, stations & self.scored), strict=True
            )
        ]
