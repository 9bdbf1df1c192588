"""One row of a brief."""

from dataclasses import dataclass, replace
from functools import cached_property

from hlctdp.problem.instance import Instance
from hlctdp.problem.solution import OpenHub, Solution
from hlctdp.problem.status import PROVEN, Status
from hlctdp.solutions.explanation import Explanation, most_demand


@dataclass(frozen=True, eq=False)
class Answer:
    """A `solution` of `instance`. No answer to the question earns more than `bound`.

    If the network was built before the question, the instance has the hubs that work, and at no cost. Then
    `built` has all hubs with their levels, and what was `paid` for them counts in the profit and the bound.
    """

    instance: Instance
    solution: Solution
    status: Status
    bound: float | None = None
    cause: str | None = None
    built: tuple[OpenHub, ...] | None = None
    paid: float = 0.0

    @property
    def profit(self) -> float | None:
        return None if self.solution.objective is None else self.solution.objective - self.paid

    @property
    def hubs(self) -> tuple[OpenHub, ...]:
        return self.solution.hubs if self.built is None else self.built

    @property
    def nodes(self) -> list[str]:
        return [hub.node for hub in self.hubs]

    @property
    def is_proven(self) -> bool:
        return self.status in PROVEN

    @property
    def doubt(self) -> float | None:
        """How much more the true answer could earn, if that is known."""
        return None if self.profit is None or self.bound is None else max(self.bound - self.profit, 0)

    @cached_property
    def explained(self) -> Explanation:
        """The checker's account of an answer that has a profit."""
        return Explanation(self.instance, replace(self.solution, status="feasible", bound=None))

    @cached_property
    def served(self) -> tuple[float, float]:
        """The demand that is served, and the most that could be."""
        return self.explained.served_demand, most_demand(self.instance)

    @property
    def future_profits(self) -> list[float]:
        verdict = self.explained.verdict
        return [use.earnings - verdict.setup_cost - verdict.link_cost - self.paid for use in verdict.futures]

    def less(self, other: "Answer") -> float | None:
        """How much more this earns than the other."""
        return None if self.profit is None or other.profit is None else self.profit - other.profit
