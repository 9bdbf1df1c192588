from itertools import product

import numpy as np
import pytest

from hlctdp.problem import best_routes
from hlctdp.problem.best_routes import BestRoutes, HubLegs, min_plus


@pytest.mark.parametrize(
    "shape", [(1, 1, 1), (7, 3, 5), (2, 30, 9), (9, 2, 40), (3, 0, 2), (0, 2, 2), (2, 2, 0)]
)
def test_the_product_is_the_least_sum(shape, monkeypatch):
    monkeypatch.setattr(best_routes, "BLOCK", 32)
    rng = np.random.default_rng(1)
    left, right = (rng.choice([*range(9), np.inf], size) for size in (shape[:2], shape[1:]))
    assert np.array_equal(min_plus(left, right), (left[:, :, None] + right).min(axis=1, initial=np.inf))


@pytest.mark.parametrize("seed", range(5))
def test_the_best_route_is_the_least_of_all_that_are_allowed(seed):
    rng, hubs = np.random.default_rng(seed), np.array([4, 0, 2])
    matrix, stop, hub_of = (
        rng.integers(9, size=(6, 6)) * (1 - np.eye(6)),
        rng.random(3),
        rng.integers(-3, 3, 6),
    )
    best = BestRoutes(HubLegs.of(matrix, hubs, (3, 0.5, 2)).with_stops(stop).tied(hub_of.clip(-1)))
    for i, j in product(range(6), repeat=2):
        least = min(
            3 * matrix[i, hubs[k]] + 0.5 * matrix[hubs[k], hubs[m]] + 2 * matrix[hubs[m], j]
            + stop[list({k, m})].sum()
            for k, m in product(*([hub_of[end]] if hub_of[end] >= 0 else range(3) for end in (i, j)))
        )  # fmt: skip
        assert best.least[i, j] == pytest.approx(least) == best.legs.length(i, *best.hubs(i, j), j)
