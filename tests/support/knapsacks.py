"""Random knapsacks, and all of their solutions."""

import itertools

import numpy as np

from hlctdp.decomposition.leaves.knapsack.core import Choices


def random_knapsack(seed, most_items=59, most_choices=6, most_rows=8):
    """Small whole numbers, for every second seed, bring ties and degenerate bases."""
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(1, most_rows + 1))
    start = np.append(0, np.cumsum(rng.integers(1, most_choices + 1, rng.integers(1, most_items + 1))))
    first, last = rng.integers(0, rows, start[-1]), rng.integers(0, rows + 1, start[-1])
    last[last == first] = rows
    load, profit, capacity = (
        rng.uniform(1, top, size) for top, size in ((5, len(first)), (9, len(first)), (30, rows))
    )
    if seed % 2:
        load, profit, capacity = load.round(), profit.round(), capacity.round()
    first[start[:-1]], last[start[:-1]], load[start[:-1]], profit[start[:-1]] = rows, rows, 0, 0
    return Choices(start, first, last, last, np.zeros_like(first), load, profit), capacity


def all_profits(choices, capacity):
    """The profit of each feasible solution, by its choices."""
    picks = np.array(list(itertools.product(*map(range, choices.start[:-1], choices.start[1:]))))
    rows = np.arange(len(capacity))[:, None]
    loads = choices.load * ((choices.first == rows) | (choices.last == rows))
    fits = (loads[:, picks].sum(axis=2) <= capacity[:, None]).all(axis=0)
    return dict(zip(map(tuple, picks[fits].tolist()), choices.profit[picks[fits]].sum(axis=1), strict=True))


def finish(steps):
    """What a search returns. Each of its steps must have done some work."""
    while True:
        try:
            assert next(steps)[1] > 0
        except StopIteration as end:
            return end.value
