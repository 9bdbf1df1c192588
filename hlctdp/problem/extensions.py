"""Which of the optional keys an instance uses."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from hlctdp.errors import InputError
from hlctdp.problem.future import Future
from hlctdp.problem.instance import Instance
from hlctdp.problem.keys import KEYS, Futures, Matrix

_FIRST = (
    "collection", "distribution", "min_hubs", "max_hubs", "required", "capacity", "cost_factor", "together",
    "link_cost", "allocation", "load",
)  # fmt: skip
EXTENSIONS = (*_FIRST, *sorted(KEYS.keys() - _FIRST))
"""The order in which the keys enter a digest. Where a key is declared has no part in that."""


def _values(instance: Instance, name: str) -> NDArray[np.float64] | None:
    """All values of a key as numbers, or None if each is the default."""
    key, parts = KEYS[name], []
    if "instance" in key.about.of:
        if (value := getattr(instance, name)) is None or (key.kind is not Matrix and value == key.default):
            return None
        if key.kind is Futures:
            return np.concatenate([_numbers(instance, future) for future in value])
        return np.asarray(key.words.index(value) if key.words else value, np.float64)
    if "hub" in key.about.of:
        parts.append(
            [h.levels[-1].capacity is None if name == "capacity" else getattr(h, name) for h in instance.hubs]
        )
    if key.about.of != ("hub",):
        parts.append(getattr(instance.commodity_table, name))
    return values if ((values := np.concatenate(parts, dtype=np.float64)) != key.default).any() else None


def _numbers(instance: Instance, future: Future) -> NDArray[np.float64]:
    """Its name counts too, since routes go by it. Each part comes after its length."""
    failed = [hub.node in future.failed for hub in instance.hubs]
    parts = list(future.name.encode()), future.probability, future.cost_scale, failed
    flat = map(np.ravel, (*parts, future.demand_scale, future.revenue_scale))
    return np.concatenate([np.append(len(part), part) for part in flat], dtype=np.float64)


def extensions_used(instance: Instance) -> tuple[str, ...]:
    return tuple(name for name in EXTENSIONS if _values(instance, name) is not None)


def extension_bytes(instance: Instance) -> bytes:
    """What the extensions add to the instance's digest: nothing, if it uses none."""
    parts = []
    for name in EXTENSIONS:
        if (values := _values(instance, name)) is not None:  # adding 0.0 turns -0.0 into 0.0
            parts += [
                name.encode(),
                values.size.to_bytes(8, "little"),
                (values + 0.0).astype("<f8").tobytes(),
            ]
    return b"".join(parts)


def require_taken(used: Collection[str], takes: Collection[str], method: str, advice: str = "") -> None:
    """Refuse an instance that has `used` a key which `method` would otherwise ignore."""
    if others := [key for key in used if key not in takes]:
        keys = ", ".join("capacity: null" if key == "capacity" else key for key in others)
        raise InputError(f"the instance uses {keys}, which the method {method} does not take{advice}")


def may_open_nothing(instance: Instance) -> bool:
    """Whether the empty network is feasible, so that the optimum is at least 0."""
    return not instance.min_hubs and _values(instance, "required") is None
