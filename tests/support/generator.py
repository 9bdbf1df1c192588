"""Seeded general instances, with everything that the paper's instances lack."""

from dataclasses import replace

import numpy as np

from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance


def random_instance(seed, *, nodes=6, hubs=4, commodities=8, hub_levels=3, demand_levels=3):
    """An instance of at most these sizes. The seed also decides its character.

    Whole numbers bring ties and hubs that are filled exactly; matrices may be asymmetric and non-metric;
    time need not follow cost; demand may be fractional or 0; a commodity may end where it starts.
    """
    rng = np.random.default_rng(seed)
    whole, symmetric = rng.random() < 0.5, rng.random() < 0.35

    def draw(low, high, size=None):
        values = rng.uniform(low, high, size)
        return np.round(values) if whole else values

    def count(most):
        return 0 if rng.random() < 0.015 else int(rng.integers((most + 1) // 2, most + 1))

    def matrix():
        values = draw(0, 10, (n, n)) * rng.choice([0, 1, 4], (n, n), p=[0.05, 0.7, 0.25])
        values = np.triu(values) + np.triu(values).T if symmetric else values
        np.fill_diagonal(values, 0)
        return values

    def offers():
        return [
            DemandLevel(
                demand=0.0 if rng.random() < 0.06 else float(draw(0.6, 9)),
                revenue=float(draw(4, 26)),
                max_time=None if rng.random() < 0.25 else float(draw(5, 28)),
            )
            for _ in range(rng.integers(1, demand_levels + 1))
        ]

    def sizes(room):
        levels = rng.integers(1, hub_levels + 1)
        capacity = np.cumsum(draw(1, 1 + room, levels))
        setup = np.cumsum(draw(0, 35, levels) * (rng.random(levels) < 0.9))
        transit = np.cumsum(draw(0, 3, levels) * (rng.random(levels) < 0.8))
        return [HubLevel(*map(float, level)) for level in zip(capacity, setup, transit, strict=True)]

    n = int(rng.integers((nodes + 2) // 2, nodes + 1))
    names = [f"n{i}" for i in range(n)]
    cost = matrix()
    time = cost if rng.random() < 0.3 else matrix()
    alpha = float(rng.choice([0, 0.2, 0.2, 0.5, 0.5, 0.8, 1, 1.5]))
    gamma = alpha if rng.random() < 0.5 else float(rng.choice([0, 0.3, 1, 1.5]))

    pairs = [(i, j) for i in range(n) for j in range(n) if i != j or rng.random() < 0.1]
    wanted, served = count(commodities), {}
    for i, j in rng.permutation(pairs):
        twin = served.setdefault((i, j), offers())
        if symmetric:
            served.setdefault((j, i), twin)
    listed = [Commodity(names[i], names[j], levels) for (i, j), levels in served.items()][:wanted]
    room = rng.choice([0.8, 1.5, 2.5, 6]) * max(wanted, 3)
    candidates = [Hub(names[k], sizes(room)) for k in rng.permutation(n)[: count(hubs)]]
    return Instance(
        name=f"random{seed}", nodes=names, alpha=alpha, gamma=gamma, cost=cost, time=time,
        hubs=candidates, commodities=listed,
    )  # fmt: skip


def rescaled(instance, money=1.0, demand=1.0, time=1.0):
    """The same instance in other units. Its optimum is multiplied by `money * demand`."""

    def size(level):
        return HubLevel(level.capacity * demand, level.setup_cost * money * demand, level.transit_time * time)

    def offer(level):
        deadline = None if level.max_time is None else level.max_time * time
        return DemandLevel(level.demand * demand, level.revenue * money, deadline)

    return replace(
        instance,
        cost=instance.cost * money,
        time=instance.time * time,
        hubs=[replace(hub, levels=[size(level) for level in hub.levels]) for hub in instance.hubs],
        commodities=[replace(c, levels=[offer(level) for level in c.levels]) for c in instance.commodities],
    )


def hard_instance():
    """Five knapsacks that take a MILP solver long to fill exactly, yet fit Gurobi's bundled licence."""
    rng = np.random.default_rng(1)
    names = [f"n{i}" for i in range(15)]
    pairs = [(i, j) for i in names[5:] for j in names[5:] if i != j][:40]
    cost = rng.uniform(1, 1.001, (15, 15)) * (1 - np.eye(15))
    return Instance(
        nodes=names, alpha=1, gamma=1, cost=cost, time=cost,
        hubs=[Hub(name, [HubLevel(rng.uniform(600, 800), 1, 0)]) for name in names[:5]],
        commodities=[Commodity(i, j, [DemandLevel(rng.uniform(100, 200), 9)]) for i, j in pairs],
    )  # fmt: skip
