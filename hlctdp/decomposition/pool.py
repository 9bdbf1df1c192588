"""The options of the whole instance, packed and scaled for the relaxation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import kernel
from hlctdp.decomposition.memory import require_room
from hlctdp.decomposition.options import Options, option_batches
from hlctdp.problem.arrays import Floats, Ints

OPTION = np.dtype(
    [("value", np.float32), ("first", np.uint16), ("last", np.uint16), ("kind", np.uint32)], align=True
)
"""`value` is the profit over the commodity's scale, rounded up. The `last` of a one-hub option is the number
of sites. `kind` is 4 * demand level, plus the two flags below."""

LEAVES_ORIGIN = 2
"""The first hub is not the origin."""
LEAVES_DESTINATION = 1
"""The last hub is not the destination."""

Packed = NDArray[np.void]


class Pool(NamedTuple):
    """Options `start[c]` to `start[c + 1]` belong to commodity c, most profitable first."""

    start: Ints
    options: Packed


def build_pool(data: Data, checkpoint: Callable[[], None]) -> tuple[Pool, Floats]:
    """All options, and each commodity's scale. `checkpoint` is called between batches.

    The scale is the best profit, raised where that is tiny for the commodity's demand, so that no
    commodity is so sensitive to the price of capacity that it dictates the step sizes.
    """
    sites = np.flatnonzero(data.site_exists)
    best, heaviest = np.zeros((2, len(data.origin)))
    batches, listed = [], 0
    for begin, batch in option_batches(data, sites, np.zeros(len(data.site_hub), np.bool_)):
        checkpoint()
        listed += len(batch.profit)
        done = (begin + len(batch.start) - 1) / len(best)
        require_room(listed, done)
        owner = begin + np.repeat(np.arange(len(batch.start) - 1), np.diff(batch.start))
        np.maximum.at(best, owner, batch.profit)
        np.maximum.at(heaviest, owner, data.demand[owner, batch.level])
        batches.append((begin, np.diff(batch.start), _pack(data, sites, batch, owner, best)))

    scale = np.maximum(best, 0.25 * heaviest * best.sum() / (heaviest.sum() or 1))
    start = np.cumsum(np.concatenate([[0], *(counts for _, counts, _ in batches)]))
    options = np.empty(start[-1], OPTION)
    while batches:
        begin, counts, packed = batches.pop()
        owner = begin + np.repeat(np.arange(len(counts)), counts)
        packed["value"] = _rounded_up(packed["value"] * (best[owner] / scale[owner]))
        options[start[begin] : start[begin + len(counts)]] = packed
    return Pool(start, options), scale


def _pack(data: Data, sites: Ints, batch: Options, owner: Ints, best: Floats) -> Packed:
    first, last = sites[batch.first], sites[batch.last]
    packed = np.empty(len(owner), OPTION)
    packed["value"] = _rounded_up(batch.profit / best[owner])
    packed["first"] = first
    packed["last"] = np.where(first == last, len(data.site_hub), last)
    packed["kind"] = (
        4 * batch.level
        + LEAVES_ORIGIN * (data.site_node[first] != data.origin[owner])
        + LEAVES_DESTINATION * (data.site_node[last] != data.destination[owner])
    )
    # Positive floats are ordered as their bits are, so one integer key sorts by owner and falling value.
    return packed.take(np.argsort((owner << 32) - packed["value"].view(np.int32)))


def _rounded_up(values: Floats) -> NDArray[np.float32]:
    return np.nextafter(values.astype(np.float32), np.float32(np.inf))


def restrict(pool: Pool, position: Ints, barred: Ints, room: Packed) -> Pool:
    """The options whose sites have a `position`, renumbered by it, and whose kind has no `barred` flag."""
    start = np.zeros_like(pool.start)
    _copy_allowed(pool.start, pool.options, position, barred, start, room)
    return Pool(start, room[: start[-1]])


@kernel
def _copy_allowed(
    start: Ints, source: Packed, position: Ints, barred: Ints, ends: Ints, target: Packed
) -> None:
    """Every option is written and only the allowed ones are counted, which spares the loop a branch."""
    size = 0
    for c in range(len(barred)):
        for o in range(np.uint64(start[c]), np.uint64(start[c + 1])):
            option, copy = source[o], target[np.uint64(size)]
            first, last = position[option.first], position[option.last]
            copy.value, copy.first, copy.last, copy.kind = option.value, first, last, option.kind
            size += ((first | last) >= 0) & ((option.kind & barred[c]) == 0)
        ends[c + 1] = size
