"""What planning for futures is worth: against a plan for the mean, and against a perfect forecast."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from hlctdp.briefing.answer import Answer
from hlctdp.briefing.running import run_network
from hlctdp.briefing.solver import Solver
from hlctdp.problem.future import SCALED_BY_PAIR, Future
from hlctdp.problem.instance import Instance
from hlctdp.problem.solution import Route
from hlctdp.problem.tail import Tail


@dataclass(frozen=True)
class Foresight:
    """The best network for each future if that were certain. The profits count as those of the futures do."""

    answers: list[Answer]
    profit: float | None
    bound: float | None

    @property
    def status(self) -> str:
        return next((one.status for one in self.answers if one.status != "optimal"), "optimal")


def plan_for_the_mean(instance: Instance, solver: Solver, share: float) -> Answer:
    """The best network for the mean of each scale and for no failure, as it does in the real futures."""
    means: dict[str, Any] = {
        name: sum(one.probability * getattr(one, name) for one in instance.futures)
        for name in (*SCALED_BY_PAIR, "cost_scale")
    }
    solver.begin("A plan for the mean", share / 2)
    (plan,) = solver.each(solver.solve, [_certain(instance, Future("mean", 1, **means))])
    if plan.profit is None:
        return replace(plan, cause=plan.cause and f"even for the mean demand, {plan.cause}")
    solver.begin("A plan for the mean", share / (2 - share))
    (answer,) = solver.each(lambda plan: run_network(instance, plan, solver), [plan])
    return (
        answer if plan.is_proven or answer.profit is None else replace(answer, status=plan.status, bound=None)
    )


def foresight(best: Answer, solver: Solver) -> Foresight:
    instance, routes = best.instance, defaultdict[str | None, list[Route]](list)
    for route in best.solution.routes:
        routes[route.future].append(route)

    def knowing(future: Future) -> Answer:
        start = replace(best.solution, routes=tuple(routes[future.name]))
        return solver.solve(_certain(instance, future), start)

    answers = solver.each(knowing, instance.futures)
    tail = Tail.of([one.probability for one in instance.futures], instance.tail)
    profits, bounds = [one.profit for one in answers], [one.bound for one in answers]
    return Foresight(answers, *(None if None in each else tail.mean(each) for each in (profits, bounds)))  # type: ignore[arg-type]


def _certain(instance: Instance, future: Future) -> Instance:
    table = instance.stated_commodities
    return replace(instance, commodities=table, futures=(replace(future, probability=1.0),), tail=1.0)
