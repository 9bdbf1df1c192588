"""Every figure of a brief, against enumeration."""

import json
import math
import os
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import hlctdp
from tests.support import brute_force, mixed_instance, uncertain_instance
from tests.support.brute_force import best_with, earnings, tail_mean

SEEDS = range(int(os.environ.get("HLCTDP_TEST_SEEDS", 0)) or 30)


def near(value):
    return None if value in (None, -math.inf) else pytest.approx(value, rel=1e-7, abs=1e-7)


def best_of_each_set(instance):
    profits = {}
    for levels in product(*[(None, *hub.levels) for hub in instance.hubs]):
        opened = {hub.node: level for hub, level in zip(instance.hubs, levels, strict=True) if level}
        profits[frozenset(opened)] = best_with(instance, opened, profits.get(frozenset(opened), -math.inf))
    return profits


def nodes(row):
    return frozenset(hub["node"] for hub in row["hubs"])


def levels_of(instance, hubs):
    return {
        h["node"]: next(c for c in instance.hubs if c.node == h["node"]).levels[h["level"] - 1] for h in hubs
    }


def run_as_built(instance, hubs, links, without=None):
    """The profit in each future."""
    opened, at = levels_of(instance, hubs), instance.nodes.index
    price = {
        (k, m): 0 if instance.link_cost is None else instance.link_cost[at(k), at(m)]
        for k, m in permutations(opened, 2)
    }
    paid = sum(level.setup_cost for level in opened.values()) + sum(price[link] for link in links)
    barred = {link: math.inf for link in price if price[link] and link not in links}
    opened.pop(without, None)
    return [earnings(instance, future, opened, barred) - paid for future in instance.futures or [None]]


def counted(instance, each):
    return tail_mean(instance, each) if instance.futures else each[0]


def links_of(solution):
    return {route.hubs for route in solution.routes if len(route.hubs) == 2}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_figure_equals_brute_force(seed, tmp_path):
    rng = np.random.default_rng([seed, 27])
    instance = uncertain_instance(seed) if seed % 2 else mixed_instance(seed, hubs=4, commodities=5)
    today = {hub.node: int(rng.integers(len(hub.levels) + 1)) for hub in instance.hubs if rng.random() < 0.6}
    count = int(rng.choice([2, 5, 20]))
    given = [f"{node}:{level}" if level else node for node, level in today.items()]
    brief = hlctdp.brief(instance, today=given, alternatives=count, gap=0, threads=1 + seed % 3)
    brief.write(tmp_path / "b.json")
    found, sets = json.loads((tmp_path / "b.json").read_text()), best_of_each_set(instance)
    required = {hub.node for hub in instance.hubs if hub.required}
    most = len(instance.hubs) if instance.max_hubs is None else instance.max_hubs
    ranked = sorted(
        (v for hubs, v in sets.items() if required <= hubs and (instance.min_hubs or 0) <= len(hubs) <= most),
        reverse=True,
    )
    ranked = [value for value in ranked if value > -math.inf][: count + 1]

    best, rows = found["best"], [found["best"], *found["alternatives"]]
    assert [row["profit"] for row in rows] == (list(map(near, ranked)) or [None])
    assert len(set(map(nodes, rows))) == len(rows)
    for row in rows if ranked else ():
        assert (
            row["profit"]
            == near(sets[nodes(row)])
            == near(best_with(instance, levels_of(instance, row["hubs"])))
        )
        assert row["bound"] == pytest.approx(row["profit"], rel=1e-6, abs=1e-5)
    if today:
        own = [hub for hub in instance.hubs if hub.node in today]
        choices = product(*[[h.levels[today[h.node] - 1]] if today[h.node] else h.levels for h in own])
        assert found["today"]["profit"] == near(
            max(best_with(instance, dict(zip(today, c, strict=True))) for c in choices)
        )
        assert all(today[hub["node"]] in (0, hub["level"]) for hub in found["today"]["hubs"])
        if gain := found["today"]["gain"]:
            assert sum(part["gain"] for part in gain) == near(best["profit"] - found["today"]["profit"])
    for row in found["hub_counts"]:
        allowed = [v for hubs, v in sets.items() if required <= hubs and len(hubs) == row["count"]]
        assert row["profit"] == near(max(allowed, default=None))
    assert {row["failed"] for row in found["outages"]} == nodes(best)
    for row in found["outages"]:
        each = run_as_built(instance, best["hubs"], links_of(brief.solution), row["failed"])
        assert row["profit"] == near(counted(instance, each)) and row["hubs"] == best["hubs"]
    for row in filter(None, [*rows, found["today"], *found["hub_counts"], *found["outages"]]):
        assert row["status"] == ("infeasible" if row["profit"] is None else "optimal")
        assert bool(row["cause"]) == (row["profit"] is None)
    if instance.futures and ranked:
        check_futures(instance, brief, found)
    if seed % 5 == 0:
        brief.write(tmp_path / "b.xlsx")
        assert "None" not in brief._repr_html_().split("base64")[0]


def check_futures(instance, brief, found):
    futures = found["futures"]

    def profits(network):
        return [row["profit"] for row in futures["profits"] if row["network"] == network]

    def certain(future):
        return replace(instance, futures=[replace(future, probability=1)], tail=1)

    assert profits("best") == list(
        map(near, run_as_built(instance, found["best"]["hubs"], links_of(brief.solution)))
    )
    for row in found["alternatives"]:
        assert row["profit"] == near(tail_mean(instance, profits(f"alternative {row['rank']}")))
    knowing = [brute_force(certain(future)) for future in instance.futures]
    assert profits("perfect forecast") == list(map(near, knowing))
    assert futures["worth_of_a_perfect_forecast"] == near(
        tail_mean(instance, knowing) - found["best"]["profit"]
    )
    means = {
        name: sum(one.probability * getattr(one, name) for one in instance.futures)
        for name in ("demand_scale", "revenue_scale", "cost_scale")
    }
    mean, row = certain(hlctdp.Future("mean", 1, **means)), futures["for_the_mean"]
    if (optimum := brute_force(mean)) is not None:
        assert best_with(mean, levels_of(instance, row["hubs"])) == near(optimum)
        if instance.link_cost is None:
            assert row["profit"] == near(tail_mean(instance, run_as_built(instance, row["hubs"], ())))
