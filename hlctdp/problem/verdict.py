"""What the checker says about a solution."""

from dataclasses import dataclass

from hlctdp.problem.lazy import LazyTuple
from hlctdp.problem.solution import Route, counted
from hlctdp.wording import readable


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken rule: `kind` is a stable keyword, `message` names the hub or the commodity."""

    kind: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"


@dataclass(frozen=True, slots=True)
class HubUse:
    """An open hub's level and the load that the routes put on it. A `capacity` of None sets no limit.

    Each unit pays the `handling_cost` there, and all routes together pay `handling_paid`.
    """

    node: str
    level: int
    capacity: float | None
    setup_cost: float
    transit_time: float
    load: float
    handling_cost: float = 0.0
    handling_paid: float = 0.0


@dataclass(frozen=True, slots=True)
class RouteUse:
    """A route's demand, its total revenue and routing cost, and its time including transit."""

    route: Route
    demand: float
    revenue: float
    routing_cost: float
    time: float
    direct_cost: float = 0.0


@dataclass(frozen=True, slots=True)
class FutureUse:
    """How one future goes. It counts by its `weight` in the profit. `loads` follow the open hubs."""

    name: str
    probability: float
    weight: float
    earnings: float
    served_demand: float
    loads: tuple[float, ...]


@dataclass(frozen=True, repr=False)
class Verdict:
    """What the checker found, and the figures that it recomputed. `profit` is revenue less all costs.

    `handling_cost` is a part of `routing_cost`. `direct_cost` is what direct routes pay beside that.
    With `futures`, these and the revenue are means by their weights, and a hub's load is its highest.
    """

    violations: tuple[Violation, ...]
    profit: float
    hubs: tuple[HubUse, ...]
    routes: LazyTuple[RouteUse] = LazyTuple()  # noqa: RUF009
    revenue: float = 0.0
    routing_cost: float = 0.0
    setup_cost: float = 0.0
    link_cost: float = 0.0
    direct_cost: float = 0.0
    handling_cost: float = 0.0
    futures: tuple[FutureUse, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.violations

    def __repr__(self) -> str:
        if self.ok:
            return f"<Verdict ok: profit {readable(self.profit)}, {counted(len(self.hubs), 'open hub')}>"
        return f"<Verdict with {counted(len(self.violations), 'violation')}, first {self.violations[0]}>"
