"""Reads a solver's incumbent, and deals with what its tolerances let through."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from hlctdp.formulations.model import Model, Positions
from hlctdp.formulations.routes import net_profit, travel_time
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.checker import TOLERANCE


@dataclass(frozen=True)
class _Pick:
    """A served commodity, and the columns that say so."""

    choice: tuple[int, int, int, int]
    hubs: frozenset[int]
    columns: tuple[int, ...]
    demand: float
    gain: float
    travel: float
    deadline: float
    required: bool
    future: int


@dataclass(frozen=True)
class Repaired:
    """The choices that remain after repair, and the sets of columns that can never all be 1.

    `choices` is None if the repair dropped a required commodity, and so left no solution.
    """

    choices: list[tuple[int, int, int, int]] | None
    open_hubs: list[int]
    conflicts: list[list[int]]


def read_incumbent(data: Arrays, model: Model, ones: Positions) -> Repaired:
    """Drop each route that is late, and the least profitable optional routes of each overfull hub."""
    sites = {v["k"]: (v["l"], column) for column, v in _chosen(model, "Y", ones)}
    picks, conflicts = [], []
    for pick in _picks(data, model, ones):
        transit = sum(data.transit_time[k, sites[k][0]] for k in pick.hubs)
        if pick.travel + transit > pick.deadline * (1 + TOLERANCE):
            conflicts.append([*pick.columns, *(sites[k][1] for k in pick.hubs)])
        else:
            picks.append(pick)

    for (k, (l, column)), future in product(sites.items(), range(len(data.failed))):
        room = data.capacity[k, l] * (1 + TOLERANCE)
        loading = [pick for pick in picks if (k in pick.hubs if data.loads_last_hub else k == pick.choice[1])]
        loading = [pick for pick in loading if pick.future == future]
        loading.sort(key=lambda pick: (not pick.required, -pick.gain))
        if _load(loading) > room:
            conflicts.append([column, *(c for pick in _cover(loading, room) for c in pick.columns)])
        while _load(loading) > room:
            picks.remove(loading.pop())
    complete = sum(pick.required for pick in picks) == data.needs_hub.sum()
    return Repaired([pick.choice for pick in picks] if complete else None, list(sites), conflicts)


def _load(picks: list[_Pick]) -> float:
    return math.fsum(pick.demand for pick in picks)


def _cover(picks: list[_Pick], room: float) -> list[_Pick]:
    """The fewest of these routes that overfill the hub."""
    cover = sorted(picks, key=lambda pick: -pick.demand)
    while _load(cover[:-1]) > room:
        cover.pop()
    return cover


def _chosen(model: Model, name: str, ones: Positions) -> Iterator[tuple[int, dict[str, int]]]:
    """The column and the subscripts of each variable of a block that is 1."""
    block = model.variables[name]
    if len(block.columns):
        for column in ones[(ones >= block.columns[0]) & (ones <= block.columns[-1])]:
            yield int(column), {axis: int(at[column - block.columns[0]]) for axis, at in block.axes.items()}


def _picks(data: Arrays, model: Model, ones: Positions) -> Iterator[_Pick]:
    by_level = "r" in model.variables["x"].axes
    levels = {} if by_level else {v["c"]: (v["r"], column) for column, v in _chosen(model, "beta", ones)}
    for column, v in _chosen(model, "x", ones):
        r, *more = (v["r"],) if by_level else levels[v["c"]]
        choice = v["c"], v["k"], v["m"], r
        c, k, m, level = np.array(choice)
        yield _Pick(
            choice, frozenset(choice[1:3]), (column, *more), data.demand[c, r],
            float(net_profit(data, c, k, m, level)), float(travel_time(data, c, k, m)), data.max_time[c, r],
            bool(data.needs_hub[c]), int(data.future[c]),
        )  # fmt: skip
