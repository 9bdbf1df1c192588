"""A solution: the open hubs, the routes, and what is known about its quality."""

from dataclasses import dataclass

from hlctdp.errors import InputError
from hlctdp.problem.status import STATUSES, Status
from hlctdp.wording import readable

_HUBS_SHOWN = 8


@dataclass(frozen=True, slots=True)
class OpenHub:
    """A hub and the level, from 1, at which it is opened."""

    node: str
    level: int


@dataclass(frozen=True, slots=True)
class Route:
    """A served commodity, its demand level, from 1, and its one or two hubs. A direct route has none.

    If the instance has futures, it names the one in which it runs.
    """

    origin: str
    destination: str
    level: int
    hubs: tuple[str, ...]
    future: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution:
    """`objective` is the profit of the routes, or None if none was found; `bound` is a proven upper bound."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    hubs: tuple[OpenHub, ...] = ()
    routes: tuple[Route, ...] = ()

    def __post_init__(self) -> None:
        if self.status not in STATUSES:
            raise InputError(f'"{self.status}" is none of {", ".join(STATUSES)}', place="status")

    @property
    def gap_pct(self) -> float | None:
        return gap_pct(self.objective, self.bound)

    def __repr__(self) -> str:
        text = f"<Solution {self.status}: {standing(self.objective, self.bound)}"
        if self.objective is None:
            return f"{text}>"
        names = [hub.node for hub in self.hubs[:_HUBS_SHOWN]] + ["..."] * (len(self.hubs) > _HUBS_SHOWN)
        hubs = counted(len(self.hubs), "hub") + (f" ({', '.join(names)})" if names else "")
        return f"{text}, {hubs}, {counted(len(self.routes), 'route')}>"


def gap_pct(objective: float | None, bound: float | None) -> float | None:
    """100 (bound - objective) / |objective|. None if either is unknown; infinite above a profit of 0."""
    if objective is None or bound is None:
        return None
    if bound <= objective:
        return 0.0
    return 100 * (bound - objective) / abs(objective) if objective else float("inf")


def standing(objective: float | None, bound: float | None) -> str:
    """The profit, the bound and the gap, as far as they are known."""
    parts = ["no solution" if objective is None else f"profit {readable(objective)}"]
    if bound is not None:
        parts.append(f"bound {readable(bound)}")
    if (gap := gap_pct(objective, bound)) is not None:
        parts.append(f"gap {gap:.3g}%")
    return ", ".join(parts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
