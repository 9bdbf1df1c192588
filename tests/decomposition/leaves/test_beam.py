"""The rows' tables and the beam search, against all solutions of small knapsacks."""

import itertools

import numpy as np
import pytest
from scipy.stats import binomtest

from hlctdp.decomposition.leaves.knapsack.beam import beam_search
from hlctdp.decomposition.leaves.knapsack.core import Choices, whole
from hlctdp.decomposition.leaves.knapsack.moves import Moves
from hlctdp.decomposition.leaves.knapsack.rounds import beam_round
from hlctdp.decomposition.leaves.knapsack.rows import with_hard_sums
from hlctdp.decomposition.leaves.knapsack.search import lp_prices
from hlctdp.decomposition.leaves.knapsack.shares import split
from hlctdp.decomposition.leaves.knapsack.tables import new_tables
from hlctdp.decomposition.leaves.tuning import Packing
from tests.support.knapsacks import all_profits, finish, random_knapsack

MEMORY = 2**26


def small_case(seed):
    """Every third has arbitrary prices, and every fourth has loads of very different sizes."""
    choices, capacity = random_knapsack(seed, most_items=8, most_choices=4, most_rows=4)
    rng = np.random.default_rng(seed)
    if seed % 4 == 0:
        size = 10.0 ** rng.integers(-7, 1, len(choices.load))
        choices = choices._replace(load=choices.load * size, profit=choices.profit * size)
        capacity = capacity / 20
    else:
        capacity = np.ceil(capacity / 3)
    core = whole(choices, capacity)
    prices = lp_prices(core) if seed % 3 else rng.uniform(-1, 2, len(capacity)).clip(0)
    return choices, capacity, Moves.of(core.knapsack, prices)


def by_size(moves):
    return split(moves, np.abs(moves.loads) * moves.weights)


def read(tables, item, row, rooms):
    table = tables.by_item[item, row]
    cell = np.clip(np.floor(rooms * table["density"]) - table["first"], 0, table["cells"] - 1)
    return tables.unit * tables.values[table["at"] + cell.astype(int)]


def least_cost(moves, item, row, rooms):
    """What the items from `item` on must cost one row, by trying all their moves."""
    ways = [
        list(way) for way in itertools.product(*map(range, moves.start[item:-1], moves.start[item + 1 :]))
    ]
    shares = by_size(moves)[:, row]
    left = rooms[:, None] - np.array([moves.loads[way, row].sum() for way in ways])
    cost = np.array([shares[way].sum() for way in ways]) + moves.prices[row] * left
    return np.where(left >= 0, cost, np.inf).min(axis=1)


@pytest.mark.parametrize("seed", range(40))
def test_a_table_is_never_above_its_rows_cost_and_a_fine_one_is_close_to_it(seed):
    _, capacity, moves = small_case(seed)
    rooms, limit = np.random.default_rng(seed).normal(0, 8, 200), 6.0
    coarse, fine = (new_tables(moves, by_size(moves), limit, cells) for cells in (16, 2**15))
    assert (by_size(moves).sum(axis=1) <= moves.loss * (1 + 1e-12)).all()
    for item, row in itertools.product(range(len(moves.start)), range(len(capacity))):
        cost = least_cost(moves, item, row, rooms)
        assert (read(coarse, item, row, rooms) <= cost + 1e-12).all()
        assert (read(fine, item, row, rooms) <= cost + 1e-12).all()
        reachable = rooms <= max(moves.room[row], 0)
        is_close = read(fine, item, row, rooms) >= np.minimum(cost, limit) - 0.1
        assert is_close[reachable].mean() > 0.9


@pytest.mark.parametrize("seed", range(120))
def test_no_beam_proves_too_much_and_a_wide_one_finds_the_optimum(seed):
    choices, capacity, moves = small_case(seed)
    profits = all_profits(choices, capacity)
    optimum = max(profits.values())
    limit = (moves.bound - optimum) * (1.01, 3)[seed % 2] + 1e-6
    summed, _ = finish(with_hard_sums(moves, limit, 64, 0))
    for ordered in (moves, summed.largest_first(summed.weights)):
        claims = np.random.default_rng(seed).uniform(0, 1, ordered.loads.shape) ** 4
        tables = new_tables(ordered, split(ordered, claims), limit, (16, 64, 4096)[seed % 5 % 3])
        for width, memory in ((1, MEMORY), (3, MEMORY), (50, 200), (5000, MEMORY)):
            outcome = finish(beam_search(ordered, tables, limit, width, memory))
            assert moves.bound - outcome.proven >= optimum - 1e-12
            if outcome.columns is not None:
                assert profits[tuple(sorted(outcome.columns))] <= moves.bound - outcome.proven + 1e-12
        assert profits[tuple(sorted(outcome.columns))] == pytest.approx(optimum, abs=1e-12)
        assert moves.bound - outcome.proven == pytest.approx(optimum, abs=1e-12)


@pytest.mark.parametrize("seed", range(1, 20))
def test_a_limit_short_of_the_optimum_is_proven_without_a_solution(seed):
    choices, capacity, moves = small_case(seed)
    limit = 0.9 * (moves.bound - max(all_profits(choices, capacity).values())) - 1e-9
    tables = new_tables(moves, by_size(moves), max(limit, 1e-9), 256)
    outcome = finish(beam_search(moves, tables, limit, 5000, MEMORY))
    assert (outcome.proven, outcome.columns) == (limit, None)


def round_of(moves, limit, width, tuning):
    outcomes = []
    finish(beam_round(moves, limit, width, tuning, lambda outcome: outcomes.append(outcome) or limit))
    return outcomes


@pytest.mark.parametrize("seed", range(60))
def test_no_beam_of_a_round_proves_too_much(seed):
    choices, capacity, moves = small_case(seed)
    shortfall = moves.bound - max(all_profits(choices, capacity).values())
    outcomes = round_of(moves, 2 * shortfall + 1e-6, 8, Packing(first_width=1, lessons=2))
    assert max(outcome.proven for outcome in outcomes) <= shortfall + 1e-12


def test_learning_the_shares_raises_what_a_narrow_beam_proves():
    gains = []
    for seed in range(0, 120, 2):
        choices, capacity = random_knapsack(seed)
        core = whole(choices, capacity)
        trials = round_of(Moves.of(core.knapsack, lp_prices(core)), 20.0, 128, Packing(first_width=16))[:-1]
        gains += [trials[-1].proven - trials[0].proven] if len(trials) > 4 else []
    rises = sum(gain > 0 for gain in gains)
    assert binomtest(rises, np.count_nonzero(gains), alternative="greater").pvalue < 0.01


def test_the_sum_of_two_rows_sees_what_neither_sees_alone():
    """Nine loads of 2 and one of 1 may use either row. Only a load of 10 can fill the 5 that they leave."""
    load = np.array([*[2.0] * 18, 1, 1, 0, 10])
    first = np.array([*[0, 1] * 10, 2, 0])
    choices = Choices(np.arange(0, 23, 2), first, np.full(22, 2), first, np.zeros(22, int), load, load)
    moves = Moves.of(whole(choices, np.array([12.0, 12.0])).knapsack, np.ones(2))
    _, hardness = finish(with_hard_sums(moves, 10.0, 4096, 1.2))
    assert 10 * hardness == pytest.approx([0, 0, 5], abs=0.2)
