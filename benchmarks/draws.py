"""Random instances over four public networks and every key of an instance, as planners might state them."""

import functools
import warnings
from dataclasses import replace

import numpy as np

import hlctdp

FILES = {
    "CAB": {"file": "cab100"},
    "AP": {"file": "ap100.txt"},
    "TR": {"flow": "tr81_flow.csv", "distance": "tr81_distance.csv"},
    "US": {"flow": "us_flights.csv", "node_table": "us_airports.csv"},
}
KINDS = {
    "optional demand": 0.2,
    "some demand required": 0.1,
    "all demand required": 0.25,
    "classical": 0.3,
    "classical, capacities": 0.15,
}
"""Each kind of problem with its chance. The first three follow the paper's recipe."""


@functools.cache
def network(name, folder):
    files = {key: file if name == "CAB" else str(folder / file) for key, file in FILES[name].items()}
    with warnings.catch_warnings(action="ignore"):
        return hlctdp.read_network(**files)


def draw(seed, folder):
    """The instance, its class, and the words that say what else was drawn."""
    rng = np.random.default_rng(seed)

    def one_of(*choices, p=None):
        return choices[rng.choice(len(choices), p=p)]

    def sometimes(chance, **keys):
        return keys if rng.random() < chance else {}

    name, kind = one_of(*FILES), one_of(*KINDS, p=list(KINDS.values()))
    source, hubs = network(name, folder), int(rng.integers(2, 21))
    limit = one_of(None, "hubs", "max_hubs", "min_hubs", p=[0.4, 0.4, 0.1, 0.1])
    keys = {"n": int(rng.integers(25, min(len(source.nodes), 100) + 1))}
    keys |= {"alpha": one_of(0.2, 0.4, 0.5, 0.6, 0.75, 0.8)} | ({limit: hubs} if limit else {})
    keys |= sometimes(0.25, collection=3, distribution=2) | sometimes(0.25, allocation="single")
    keys |= sometimes(0.25, load="collected") if kind != "classical" else {}
    # The share of all demand that a hub must hold, so that few draws lack room for what they require.
    share = max(2.4 / hubs if limit in ("hubs", "max_hubs") else 0, rng.uniform(0.25, 0.6))

    with warnings.catch_warnings(action="ignore"):
        if kind.startswith("classical"):
            plain = hlctdp.generate(source, n=keys["n"], L=1, R=1)
            instance = hlctdp.generate(source, problem="classical", **keys)
            room = share * instance.commodity_table.demand.sum() * rng.uniform(0.75, 1.25, len(plain.hubs))
            price = 0 if limit == "hubs" and rng.random() < 0.7 else one_of(0.5, 1, 2)
            sizes = (
                hlctdp.HubLevel(None if kind == "classical" else size, price * hub.levels[0].setup_cost, 0)
                for hub, size in zip(plain.hubs, room.tolist(), strict=True)
            )
            priced = [replace(hub, levels=[size]) for hub, size in zip(instance.hubs, sizes, strict=True)]
            instance, keys = replace(instance, hubs=priced), keys | {"setup_scale": price}
        else:
            keys |= {"L": one_of(1, 2), "R": one_of(1, 2, 3)}
            keys |= sometimes(0.1, together=True) | sometimes(0.15, cost_factors=(1, 1.5, 0.8))
            if kind != "optional demand":
                patience = (
                    one_of(0.8, 1.2) * (2 if "together" in keys else 1) / (1.5 if keys["R"] == 3 else 1)
                )
                keys |= {"beta_H": round(patience, 2), "beta_W": round(share / keys["L"], 2)}
                keys["beta_W"] *= keys["R"] if "together" in keys else 1
            instance = hlctdp.generate(source, seed=seed, serve_all=kind == "all demand required", **keys)
    words = [name, *(f"{key}={value}".replace(" ", "") for key, value in keys.items())]

    changes = {
        "some required": (kind == "some demand required", _some_required),
        "no limit": (not kind.startswith("classical") and rng.random() < 0.1, _unlimited),
        "a required hub": (rng.random() < 0.15, _required_hub),
        "fewer candidates": (rng.random() < 0.1, _fewer_candidates),
        "links": (rng.random() < 0.2, _priced_links),
    }
    for word, (is_drawn, change) in changes.items():
        instance, words = (change(instance, rng), [*words, word]) if is_drawn else (instance, words)
    later = np.random.default_rng([seed, 4])  # so that the keys above stay as they were drawn
    for word, chance, change in (
        ("direct", 0.15, _direct),
        ("handling", 0.15, _handling),
        ("futures", 0.12, _futures),
    ):
        instance, words = (
            (change(instance, later), [*words, word]) if later.random() < chance else (instance, words)
        )
    group = kind + ", single" * (instance.allocation == "single") + ", links" * ("links" in words)
    group += ", futures" * bool(instance.futures)
    return instance, group, " ".join(words)


def _some_required(instance, rng):
    table = instance.stated_commodities
    return replace(
        instance, commodities=replace(table, required=rng.random(len(table)) < rng.uniform(0.1, 0.9))
    )


def _unlimited(instance, rng):
    hubs = [replace(h, levels=[*h.levels[:-1], replace(h.levels[-1], capacity=None)]) for h in instance.hubs]
    return replace(instance, hubs=hubs)


def _required_hub(instance, rng):
    return hlctdp.vary(instance, open=instance.hubs[rng.integers(len(instance.hubs))].node)


def _fewer_candidates(instance, rng):
    """A fifth of them are closed."""
    free = [hub.node for hub in instance.hubs if not hub.required]
    return hlctdp.vary(instance, close=rng.choice(free, len(free) // 5, replace=False).tolist())


def _priced_links(instance, rng):
    """A link costs 0.05% to 1% of sending all demand straight. Half the time, the links differ."""
    table = instance.commodity_table
    straight = table.demand[table.start[: len(table)]] @ instance.cost[table.origin, table.destination]
    return with_links(instance, straight * 0.0005 * 20 ** rng.random(), rng if rng.random() < 0.5 else None)


def _direct(instance, rng):
    """Half the time, a direct route also costs as much as carrying a usual pair's demand."""
    table = instance.commodity_table
    usual = np.median(
        table.demand[table.start[: len(table)]] * instance.cost[table.origin, table.destination]
    )
    return hlctdp.vary(instance, direct=rng.uniform(1, 4), direct_cost=usual * rng.integers(2))


def _handling(instance, rng):
    """Up to a fifth of the mean distance, and different at each hub."""
    fees = rng.uniform(0, rng.uniform(0, 0.2) * instance.cost.mean(), len(instance.hubs)).tolist()
    return replace(
        instance, hubs=[replace(h, handling_cost=f) for h, f in zip(instance.hubs, fees, strict=True)]
    )


def _futures(instance, rng):
    """Two to five drawn ones. Sometimes hubs fail in the last, and sometimes only the worst count."""
    count, tail = int(rng.integers(2, 6)), float(rng.choice([1, 1, 0.5, 0]))
    instance = hlctdp.vary(instance, draw_futures=count, spread=0.15, seed=int(rng.integers(99)), tail=tail)
    failed = [hub.node for hub in instance.hubs if rng.random() < 0.1] if rng.random() < 0.4 else []
    return replace(instance, futures=[*instance.futures[:-1], replace(instance.futures[-1], failed=failed)])


def with_links(instance, cost, rng=None):
    """Each link has this cost or, given a generator, between half and one and a half times as much."""
    factor = 1 if rng is None else rng.uniform(0.5, 1.5, instance.cost.shape)
    return replace(instance, link_cost=cost * factor * (1 - np.eye(len(instance.nodes))))
