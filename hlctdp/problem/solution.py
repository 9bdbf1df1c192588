"""A solution: the open hubs, the routes, and what is known about its quality."""

from dataclasses import dataclass
from typing import Literal, get_args

from hlctdp.errors import InputError

Status = Literal["optimal", "time_limit", "memory_limit", "interrupted", "error", "missing"]


@dataclass(frozen=True, slots=True)
class OpenHub:
    """A hub and the level, from 1, at which it is opened."""

    node: str
    level: int


@dataclass(frozen=True, slots=True)
class Route:
    """A served commodity, its demand level, from 1, and the one or two hubs that it passes."""

    origin: str
    destination: str
    level: int
    hubs: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Solution:
    """`objective` is the profit of the routes, or None if none was found; `bound` is a proven upper bound."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    hubs: tuple[OpenHub, ...] = ()
    routes: tuple[Route, ...] = ()

    def __post_init__(self) -> None:
        if self.status not in get_args(Status):
            raise InputError(f'"{self.status}" is none of {", ".join(get_args(Status))}', place="status")

    @property
    def gap_pct(self) -> float | None:
        return gap_pct(self.objective, self.bound)


def gap_pct(objective: float | None, bound: float | None) -> float | None:
    """100 (bound - objective) / objective. None if either is unknown; infinite above a profit of 0."""
    if objective is None or bound is None:
        return None
    if bound <= objective:
        return 0.0
    return 100 * (bound - objective) / objective if objective > 0 else float("inf")
