import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

from eva_assets.inla.sparse.neighbours import farthest_first, nearest_earlier

generator = np.random.default_rng(0)
LAYOUTS = {
    "scattered": generator.uniform(0, 100, (200, 3)),
    "town": np.vstack([generator.normal(0, 0.1, (120, 2)), generator.uniform(-90, 90, (40, 2))]),
    "grid": np.indices((11, 11), dtype=float).reshape(2, -1).T,
    "few": generator.uniform(0, 100, (4, 2)),
}
each_layout = pytest.mark.parametrize("spots", LAYOUTS.values(), ids=LAYOUTS)


@each_layout
def test_each_spot_is_the_farthest_from_those_before_it(spots):
    order = farthest_first(spots)
    assert sorted(order) == list(range(len(spots)))
    distance = cdist(spots[order], spots[order])
    for taken in range(1, len(spots)):
        gaps = distance[taken:, :taken].min(axis=1)
        assert gaps[0] == pytest.approx(gaps.max())


@each_layout
def test_neighbours_are_the_nearest_earlier_spots(spots):
    distance = cdist(spots, spots)
    for spot, row in enumerate(nearest_earlier(spots, 7)):
        found = row[row >= 0]
        assert (found < spot).all()
        assert_allclose(np.sort(distance[spot, found]), np.sort(distance[spot, :spot])[:7])
