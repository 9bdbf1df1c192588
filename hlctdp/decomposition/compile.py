"""Getting every kernel compiled or loaded before a clock starts. Run as a module to fill the cache."""

import functools
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import numpy as np

from hlctdp.decomposition.clusters.settling import Layout, Settler
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.jit import CACHE_FOLDER, renew_cache
from hlctdp.decomposition.leaves.knapsack.beam import beam_search
from hlctdp.decomposition.leaves.knapsack.moves import Moves
from hlctdp.decomposition.leaves.knapsack.shares import excess_use
from hlctdp.decomposition.leaves.knapsack.tables import FEWEST_CELLS, new_tables
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.small.annealing import Annealing
from hlctdp.decomposition.tree.networks import Networks
from hlctdp.decomposition.tuning import Tuning
from hlctdp.decomposition.workers import alone
from hlctdp.problem import future
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.problem.search import BACKGROUND


def load_kernels() -> None:
    """Ctrl-C ends the wait at once. The compiler would swallow it, so that runs on a thread of its own."""
    try:
        _loading().result()
    except Exception:
        _loading.cache_clear()
        raise


@functools.cache
def _loading() -> Future[None]:
    """Of jobs that start together, one compiles and the others load. A damaged cache is rebuilt."""
    done: Future[None] = Future()

    def load() -> None:
        try:
            with _turn():
                try:
                    _call_every_kernel()
                except Exception:
                    renew_cache()
                    _call_every_kernel()
            done.set_result(None)
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=load, name=BACKGROUND, daemon=True).start()
    return done


@contextmanager
def _turn() -> Iterator[None]:
    """Where the file system has no locks, jobs repeat work, but each cache file is still written whole."""
    with ExitStack() as stack:
        if CACHE_FOLDER is not None:
            with suppress(ImportError, OSError):  # Windows has no such module
                import fcntl

                fcntl.flock(stack.enter_context((CACHE_FOLDER / "lock").open("a")), fcntl.LOCK_EX)
        yield


def _call_every_kernel() -> None:
    hubs = [Hub(node, (HubLevel(3, 1, 0),)) for node in "ab"]
    commodities = [
        Commodity(i, j, (DemandLevel(w, 9, 9),), required=w < 2)
        for i, j, w in (("a", "b", 2), ("b", "a", 1.5))
    ]
    matrix = 1 - np.eye(2)
    toy = Instance(
        nodes=("a", "b"),
        alpha=1,
        gamma=1,
        cost=matrix,
        time=matrix,
        link_cost=matrix,
        allocation="single",
        hubs=tuple(hubs),
        commodities=tuple(commodities),
    )
    data = Data.of(Arrays.of(toy), Tuning())
    futures = future.Future("one", 0.5), future.Future("other", 0.5, 0.9)
    for variant in (
        Data.of(Arrays.of(replace(toy, futures=futures)), Tuning()),
        replace(data, tuning=Tuning(block=1)),
        data,
    ):
        relaxation = Relaxation(
            variant, Region.whole(variant), np.array([True, False]), Point.origin(variant), alone
        )
        relaxation.advance()
    relaxation.bounds()
    Annealing(data).step(0.0)
    networks = Networks(data, Incumbent(data, 0), alone)
    tight = replace(data, capacity=data.capacity / 9)
    Settler(tight).settled(Layout.of(tight, np.arange(1)))
    leaf = networks.leaf(networks.network(np.arange(1)))
    core, prices = leaf.core(0.0)
    moves = Moves.of(core.knapsack, prices)
    tables = new_tables(moves, moves.loads * 0, 1.0, FEWEST_CELLS)
    excess_use(moves, moves.loads * 0, tables, 0, moves.loads.copy())
    list(beam_search(moves, tables, 1.0, 1, 2**20))


if __name__ == "__main__":
    load_kernels()
