"""Applies a preset's rules, a batch at a time, so that eliminated routes are never listed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from hlctdp.formulations.model import Index, Positions
from hlctdp.formulations.routes import Batch, batches
from hlctdp.formulations.rules import RULES
from hlctdp.problem.arrays import Arrays, Bools


@dataclass
class Tally:
    """How many routing variables are kept, and how many each rule removed of what earlier ones left."""

    kept: int = 0
    removed: Counter[str] = field(default_factory=Counter)

    def shares(self) -> dict[str, float]:
        """The paper's %E and the part of each rule, in percent of all routing variables."""
        percent = 100 / max(self.kept + self.removed.total(), 1)
        by_rule = {f"{name}_pct": self.removed[name] * percent for name in RULES}
        return {"eliminated_pct": self.removed.total() * percent, **by_rule}


def tally(data: Arrays, rules: tuple[str, ...], *, by_level: bool) -> Tally:
    """Count routes for each demand level or, if not `by_level`, those that are left for any level."""
    result = Tally()
    for routes in batches(data):
        left = [int(np.count_nonzero(s if by_level else s.any(axis=3))) for s in _stages(routes, rules)]
        result.kept += left[-1]
        result.removed.update({name: left[i] - left[i + 1] for i, name in enumerate(rules)})
    return result


def survivors(routes: Batch, rules: tuple[str, ...]) -> Bools:
    *_, last = _stages(routes, rules)
    return last


def _stages(routes: Batch, rules: tuple[str, ...]) -> Iterator[Bools]:
    alive = routes.exists
    yield alive
    for name in rules:
        alive = alive & ~RULES[name](routes)
        yield alive


def members(routes: Batch, alive: Bools) -> tuple[Positions, ...]:
    """The subscripts at which `alive` holds, with commodities numbered as in the instance."""
    c, *others = np.nonzero(alive)
    return tuple(positions.astype(np.int32) for positions in (c + routes.start, *others))


def joined(axes: str, shape: tuple[int, ...], parts: Iterable[tuple[Positions, ...]]) -> Index:
    """The subscripts of all batches, as one index."""
    nothing = (np.empty(0, dtype=np.int32),) * len(axes)
    columns = (np.concatenate(column) for column in zip(nothing, *parts, strict=True))
    return Index(dict(zip(axes, columns, strict=True)), shape)
