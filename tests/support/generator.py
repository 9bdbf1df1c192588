"""Seeded general instances, with everything that the paper's instances lack."""

from dataclasses import asdict, replace

import numpy as np

import hlctdp
from hlctdp import Future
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


def extended_instance(seed, *, links=True, allocation=False, **sizes):
    """A `random_instance` with a random choice of extensions. It may be infeasible, or make a loss.

    Without `links` it has no `link_cost`. With `allocation`, the keys `allocation` and `load` are drawn too.
    Neither changes anything else.
    """
    base = random_instance(seed, **({"commodities": 6} | sizes))
    rng = np.random.default_rng([seed, 1])
    whole = rng.random() < 0.5

    def often():
        """How often a key is set within this instance."""
        return rng.choice([0, 0.25, 0.6, 1], p=[0.45, 0.3, 0.15, 0.1])

    def factor(chance):
        return float(rng.choice([0, 0.5, 2, 3], p=[0.1, 0.3, 0.4, 0.2])) if rng.random() < chance else 1.0

    kept, unlimited, required, together, priced = often() / 2, often(), often(), often(), often()
    patience, price = rng.choice([1, 2, 4]), rng.choice([1, 1, 1, 0.25, 0])

    def hub(old):
        last = replace(old.levels[-1], capacity=None) if rng.random() < unlimited else old.levels[-1]
        return Hub(old.node, [*old.levels[:-1], last], bool(rng.random() < kept))

    def commodity(old):
        must = bool(rng.random() < required)
        levels = [
            DemandLevel(
                0.0 if must and rng.random() < 0.08 else v.demand,
                v.revenue * (price if must else 1),
                v.max_time and v.max_time * (patience if must else 1),
                factor(priced),
            )
            for v in old.levels
        ]
        return Commodity(old.origin, old.destination, levels, must, bool(rng.random() < together))

    counts = range(len(base.hubs) + 2) if rng.random() < 0.1 else range(1, max(len(base.hubs), 1) + 1)
    fewest, most = sorted(rng.choice(counts, 2).tolist())
    link_cost = rng.uniform(0, rng.choice([5, 30]), base.cost.shape) * (1 - np.eye(len(base.nodes)))
    has_links = rng.random() < 0.4 and links
    single, collected = allocation & (np.random.default_rng([seed, 2]).random(2) < [0.7, 0.5])
    return replace(
        base,
        allocation="single" if single else "multiple",
        load="collected" if collected else "passing",
        hubs=[hub(old) for old in base.hubs],
        commodities=[commodity(old) for old in base.commodities],
        collection=factor(0.4),
        distribution=factor(0.4),
        min_hubs=int(rng.choice([fewest, most])) if rng.random() < 0.35 else None,
        max_hubs=most if rng.random() < 0.35 else None,
        link_cost=(np.round(link_cost) if whole else link_cost) if has_links else None,
    )


def with_routes(instance, seed):
    """The instance with handling costs, direct routes, or both. A direct route may have a cost of its own."""
    rng, n = np.random.default_rng([seed, 5]), len(instance.nodes)
    kind, whole = rng.integers(3), rng.random() < 0.5

    def draw(high, size=None):
        values = rng.uniform(0, high, size) * (rng.random(size) < 0.8)
        return np.round(values) if whole else values

    hubs = [replace(hub, handling_cost=float(draw(3)) * (kind != 0)) for hub in instance.hubs]
    if kind == 1:
        return replace(instance, hubs=hubs)
    fixed = draw(rng.choice([10, 60]), (n, n)) * (1 - np.eye(n)) if rng.random() < 0.6 else None
    return replace(
        instance,
        hubs=hubs,
        direct=float(rng.choice([0, 1, 2, 3, 5], p=[0.04, 0.16, 0.3, 0.3, 0.2])),
        direct_cost=fixed,
    )


def with_futures(instance, seed):
    """The instance with one to four futures, which may differ in anything, and any `tail`."""
    rng, shape = np.random.default_rng([seed, 7]), instance.cost.shape
    count, failing = rng.choice([1, 2, 3, 4], p=[0.1, 0.3, 0.35, 0.25]), rng.choice([0, 0.15, 0.35])
    chances, differing = rng.integers(1, 5, count), rng.choice([0, 0.5, 1], p=[0.2, 0.5, 0.3])

    def scale():
        matrix = rng.choice([0, 0.5, 1, 1.5, 2], shape, p=[0.08, 0.27, 0.3, 0.25, 0.1])
        return 1.0 if rng.random() >= differing else matrix if rng.random() < 0.5 else rng.uniform(0.5, 1.6)

    futures = [
        Future(
            f"f{number}", chance / chances.sum(), scale(), scale(),
            rng.uniform(0.5, 1.5) if rng.random() < differing / 2 else 1.0,
            [hub.node for hub in instance.hubs if rng.random() < failing],
        )
        for number, chance in enumerate(chances)
    ]  # fmt: skip
    return replace(instance, futures=futures, tail=float(rng.choice([1, 1, 1, 0.7, 0.5, 0.2, 0])))


def uncertain_instance(seed, **sizes):
    """An instance with futures, which may use any other key."""
    return with_futures(mixed_instance(seed, **({"hubs": 3, "commodities": 5} | sizes)), seed)


def mixed_instance(seed, **sizes):
    """An instance that may use any key."""
    instance = extended_instance(seed, allocation=True, **sizes)
    return with_routes(instance, seed) if np.random.default_rng([seed, 6]).random() < 0.6 else instance


def rescaled(instance, money=1.0, demand=1.0, time=1.0):
    """The same instance in other units. Its optimum is multiplied by `money * demand`."""

    def size(level):
        capacity = level.capacity and level.capacity * demand
        return HubLevel(capacity, level.setup_cost * money * demand, level.transit_time * time)

    def offer(level):
        deadline = level.max_time and level.max_time * time
        return DemandLevel(level.demand * demand, level.revenue * money, deadline, level.cost_factor)

    return replace(
        instance,
        cost=instance.cost * money,
        time=instance.time * time,
        link_cost=None if instance.link_cost is None else instance.link_cost * money * demand,
        direct_cost=None if instance.direct_cost is None else instance.direct_cost * money * demand,
        hubs=[
            replace(h, levels=list(map(size, h.levels)), handling_cost=h.handling_cost * money)
            for h in instance.hubs
        ],
        commodities=[replace(c, levels=[offer(level) for level in c.levels]) for c in instance.commodities],
    )


def with_extremes(instance, seed):
    """The instance with -0.0 for some figures, and one or two kinds of figure from 1e9 to 1e100.

    People type such figures for "no road", "never open this hub" or "no limit".
    """
    rng, n = np.random.default_rng([seed, 3]), len(instance.nodes)
    kinds = rng.choice(
        ["cost", "cost", "time", "link_cost", "setup_cost", "setup_cost", "capacity", "max_time"], 2
    )
    kinds = [*kinds, "direct_cost"]
    size = float(10.0 ** rng.choice([9, 10, 12, 15, 17, 20, 30, 45, 100]))

    def figure(name, value, chance=0.3):
        if name in kinds and rng.random() < chance:
            return size
        return -0.0 if value == 0 or (name != "capacity" and rng.random() < 0.02) else value

    def matrix(name):
        values, chance = getattr(instance, name), rng.choice([0.05, 0.3])
        return None if values is None else [
            [figure(name, values[i, j], chance * (i != j)) for j in range(n)] for i in range(n)
        ]  # fmt: skip

    def hub(old):
        *levels, last = old.levels if rng.random() < 0.5 else old.levels[-1:]
        dear = max(last.setup_cost, figure("setup_cost", last.setup_cost))
        return replace(
            old, levels=[*levels, HubLevel(figure("capacity", last.capacity), dear, last.transit_time)]
        )

    def offer(level):
        return DemandLevel(**{name: figure(name, value) for name, value in asdict(level).items()})

    return replace(
        instance,
        **{name: matrix(name) for name in ("cost", "time", "link_cost", "direct_cost")},
        hubs=[hub(old) for old in instance.hubs],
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


def profit_maximising_cab(revenue, hub_cost, alpha, allocation):
    """CAB25 with flows that add up to 1. A link costs a tenth of a hub, and a direct route a fiftieth."""
    cab = hlctdp.generate("cab25", problem="classical", alpha=alpha, allocation=allocation)
    table = cab.stated_commodities
    table = replace(
        table,
        demand=table.demand / table.demand.sum(),
        revenue=table.revenue + revenue,
        required=~table.required,
    )
    cab = replace(
        cab, commodities=table, hubs=[Hub(node, [HubLevel(None, hub_cost, 0)]) for node in cab.nodes]
    )
    return hlctdp.vary(cab, link_cost=hub_cost / 10, direct=1, direct_cost=hub_cost / 50)
