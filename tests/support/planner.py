"""Seeded instances as planners state them. Unlike sparse random ones, they make the tree fix and branch."""

import numpy as np

from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance


def planners_instance(seed, nodes=5, hubs=4):
    """Places in a square, of which most send to most. Hubs are nearly full, and links differ by direction.

    None, half or all of the demand is required, by turns.
    """
    rng, names = np.random.default_rng([seed, 4]), [f"n{i}" for i in range(nodes)]
    points, size = rng.uniform(0, 10, (nodes, 2)), rng.uniform(1, 3, nodes)
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    flow = np.outer(size, size) * rng.uniform(0.5, 1.5, distance.shape)
    flow *= (rng.random(flow.shape) < rng.choice([0.6, 1])) & (distance + (rng.random() < 0.2) > 0)
    share, has_deadlines, offers = (0, 0.5, 1)[seed % 3], rng.random() < 0.5, rng.choice([1, 1, 2])
    room, price = flow.sum() * rng.choice([0.35, 0.5, 0.7, 2]), rng.choice([5, 20, 40])

    def hub(name, required):
        capacity, cost, transit = (
            room * rng.uniform(0.8, 1.2),
            price * rng.uniform(0.5, 1.5),
            rng.uniform(0, 1),
        )
        larger = HubLevel(rng.choice([1.5 * capacity, None]), 1.5 * cost, transit + 1)
        return Hub(name, [HubLevel(capacity, cost, transit), larger][: rng.integers(1, 3)], required)

    def offer(i, j, level):
        deadline = distance[i, j] + rng.uniform(2, 9) / (1 + level) if has_deadlines else None
        return DemandLevel(flow[i, j] / (1 + level), rng.uniform(6, 14) * (1 + level / 2), deadline)

    kept, count = rng.choice([0, 0, 0, 1, 3]), int(rng.integers(2, hubs))
    links = rng.uniform(0, rng.choice([4, 15]), flow.shape) * (distance > 0) * (rng.random(flow.shape) < 0.9)
    limits = [{}, {}, {"min_hubs": count}, {"max_hubs": 3}, {"min_hubs": 3, "max_hubs": 3}][rng.integers(5)]
    return Instance(
        nodes=names, alpha=rng.choice([0.2, 0.5]), gamma=0.8, cost=distance, time=distance, **limits,
        allocation=["multiple", "single"][int(rng.random() < 0.4)],
        load=["passing", "collected"][int(rng.random() < 0.3)],
        link_cost=links if rng.random() < 0.6 else None,
        hubs=[hub(name, bool(k < kept)) for k, name in enumerate(names[:hubs])],
        commodities=[
            Commodity(names[i], names[j], [offer(i, j, r) for r in range(offers)], bool(rng.random() < share))
            for i, j in np.argwhere(flow)
        ],
    )  # fmt: skip
