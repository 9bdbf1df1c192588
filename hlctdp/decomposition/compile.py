"""Getting every kernel compiled or loaded before a clock starts. Run as a module to fill the cache."""

import functools
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.jit import CACHE_FOLDER
from hlctdp.decomposition.leaf import Leaf
from hlctdp.decomposition.pool import build_pool
from hlctdp.decomposition.relaxation import Descent, Region, Relaxer
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance


@functools.cache
def load_kernels() -> None:
    """Of jobs that start together, one compiles and the others load. A damaged cache is rebuilt."""
    with _turn():
        try:
            _call_every_kernel()
        except Exception:
            if CACHE_FOLDER is None:
                raise
            for folder in CACHE_FOLDER.glob("*/"):
                shutil.rmtree(folder, ignore_errors=True)
            _call_every_kernel()


@contextmanager
def _turn() -> Iterator[None]:
    """Where the file system has no locks, jobs repeat work, but each cache file is still written whole."""
    with ExitStack() as stack:
        if CACHE_FOLDER is not None and sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                fcntl.flock(stack.enter_context((CACHE_FOLDER / "lock").open("a")), fcntl.LOCK_EX)
        yield


def _call_every_kernel() -> None:
    hubs = (Hub("a", (HubLevel(3, 1, 0),)),)
    commodities = tuple(Commodity(i, j, (DemandLevel(w, 9),)) for i, j, w in (("a", "b", 2), ("b", "a", 1.5)))
    matrix = 1 - np.eye(2)
    toy = Instance(
        nodes=("a", "b"), alpha=1, gamma=1, cost=matrix, time=matrix, hubs=hubs, commodities=commodities
    )
    data, sites = Data.of(Arrays.of(toy)), np.arange(1)
    relaxer = Relaxer(data, *build_pool(data, lambda: None))
    Descent(relaxer, Region(sites, np.zeros(1, np.bool_)), relaxer.origin()).advance()
    list(Leaf(data, sites, Incumbent(0)).search(lambda: (0.0, 0.0, 0.0), np.zeros((2, 2)), 1))


if __name__ == "__main__":
    load_kernels()
