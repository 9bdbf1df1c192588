"""The questions of a brief, in the order in which they are asked."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from hlctdp.briefing.answer import Answer
from hlctdp.briefing.futures import Foresight, foresight, plan_for_the_mean
from hlctdp.briefing.ranking import Ranking
from hlctdp.briefing.running import Outage, outage
from hlctdp.briefing.solver import Solver
from hlctdp.errors import InputError
from hlctdp.instances.scenario import open_hubs
from hlctdp.problem.instance import Hub, Instance
from hlctdp.problem.operation import with_hubs
from hlctdp.problem.solution import Solution
from hlctdp.solutions.files import ENDINGS, read_solution
from hlctdp.storage import StrPath

COUNTS_AROUND = 3
MOST_ALTERNATIVES = 1000


@dataclass
class Findings:
    """`outages` begin with the worst. `lacks_alternatives` says that time ran out before all were found."""

    best: Answer
    today: Answer | None = None
    alternatives: list[Answer] = field(default_factory=list)
    lacks_alternatives: bool = False
    hub_counts: dict[int, Answer] = field(default_factory=dict)
    outages: list[Outage] = field(default_factory=list)
    for_the_mean: Answer | None = None
    foresight: Foresight | None = None

    @property
    def networks(self) -> dict[str, Answer]:
        """Those that have a profit, by the names under which the futures compare them."""
        named = {"best": self.best, "for the mean": self.for_the_mean, "today": self.today}
        named |= {f"alternative {rank}": one for rank, one in enumerate(self.alternatives, start=1)}
        return {name: one for name, one in named.items() if one and one.profit is not None}

    @property
    def in_all(self) -> list[str]:
        """The hubs that the best network shares with every alternative."""
        return [hub for hub in self.best.nodes if all(hub in one.nodes for one in self.alternatives)]


def todays_hubs(
    instance: Instance, given: Solution | StrPath | Iterable[str] | None, place: str
) -> dict[str, Hub] | None:
    """The hubs that names, a solution or its file stand for."""
    if isinstance(given, Solution):
        if given.objective is None and not given.hubs:
            raise InputError(f"it holds no network (status {given.status})", place=place)
        return open_hubs(instance, given.hubs, place)
    texts = [str(given)] if isinstance(given, str | int | os.PathLike) else list(map(str, given or ()))
    is_name = {*instance.nodes, *(instance.labels or ())}.__contains__
    if files := [t for t in texts if not is_name(t) and (t.lower().endswith(ENDINGS) or os.path.isfile(t))]:  # noqa: PTH113
        if len(texts) > 1:
            raise InputError("give either hubs or one solution file", place=place)
        try:
            return todays_hubs(instance, read_solution(Path(files[0])), place)
        except InputError as error:
            raise error.within(file=files[0]) from None
    return open_hubs(instance, texts, place) if texts else None


def investigate(
    instance: Instance, today: dict[str, Hub] | None, alternatives: int, solver: Solver
) -> Findings:
    if not 0 <= alternatives <= MOST_ALTERNATIVES:
        raise InputError(f"must be from 0 to {MOST_ALTERNATIVES}, not {alternatives}", place="alternatives")
    return solver.run(_Inquiry(instance, today, alternatives, solver).run)


class _Inquiry:
    def __init__(
        self, instance: Instance, today: dict[str, Hub] | None, alternatives: int, solver: Solver
    ) -> None:
        self._instance, self._today, self._alternatives, self._solver = instance, today, alternatives, solver

    def run(self) -> Findings:
        """Other searches may beat a network that is not proven. Then they come before the tests of it."""
        self._solver.begin("The best network", 0.4)
        (best,) = self._solver.each(self._solver.solve, [self._instance])
        self._found, self._ranking = Findings(best), Ranking(best, self._alternatives + 1)
        today, counts = [(self._ask_today, 1)] * (self._today is not None), [(self._ask_counts, 3)]
        ranks = [(self._ask_rank, 4 / self._alternatives) for _ in range(self._alternatives)]
        futures = [(self._ask_mean, 2), (self._ask_foresight, 3)]
        tests = [(self._ask_outages, 3), *futures * bool(self._instance.futures)]
        parts = [*today, *tests, *counts, *ranks] if best.is_proven else [*today, *counts, *ranks, *tests]
        for at, (ask, weight) in enumerate(parts):
            ask(weight / sum(weight for _, weight in parts[at:]))
            self._found.best, *self._found.alternatives = self._ranking.answers(self._solver)
        self._found.lacks_alternatives = not self._ranking.is_complete
        for one in (*self._found.alternatives, self._found.best):
            row = self._found.hub_counts.get(len(one.hubs))
            if (
                row
                and not row.is_proven
                and one.profit is not None
                and (row.profit is None or one.profit > row.profit)
            ):
                self._found.hub_counts[len(one.hubs)] = replace(
                    row, instance=one.instance, solution=one.solution
                )
        return self._found

    def _ask_today(self, share: float) -> None:
        """Today's network need not keep the limits on the hubs of a new one."""
        self._solver.begin("Today's network", share)
        hubs = [(self._today or {}).get(hub.node) for hub in self._instance.hubs]
        exactly = with_hubs(self._instance, list(filter(None, hubs)), min_hubs=None, max_hubs=None)
        (self._found.today,) = self._solver.each(self._solver.solve, [exactly])
        self._ranking.offer(self._found.today)

    def _ask_counts(self, share: float) -> None:
        instance, best = self._instance, self._found.best
        middle = len(best.hubs) if best.profit is not None else instance.max_hubs or instance.min_hubs
        if middle is None:
            return
        self._solver.begin("Numbers of hubs", share)

        def ask(count: int) -> Answer:
            return self._solver.solve(with_hubs(instance, instance.hubs, min_hubs=count, max_hubs=count))

        middle = min(middle, len(instance.hubs))
        counts = range(
            max(middle - COUNTS_AROUND, min(middle, 1)), min(middle + COUNTS_AROUND, len(instance.hubs)) + 1
        )
        rows = {} if best.profit is None else {middle: best}
        asked = sorted(
            (count for count in counts if count not in rows), key=lambda count: abs(count - middle)
        )
        rows |= zip(asked, self._solver.each(ask, asked), strict=True)
        self._found.hub_counts = dict(sorted(rows.items()))
        for row in rows.values():
            self._ranking.offer(row)

    def _ask_rank(self, share: float) -> None:
        self._solver.begin("Alternatives", share)
        self._ranking.advance(self._solver)

    def _ask_outages(self, share: float) -> None:
        self._solver.begin("Outages", share)
        best = self._found.best
        outages = self._solver.each(lambda hub: outage(best, hub, self._solver), best.nodes)

        def rank(one: Outage) -> tuple[bool, bool, float]:
            profit, stranded = one.answer.profit, sum((one.stranded or {}).values())
            return one.answer.status != "infeasible", profit is None, -stranded if profit is None else profit

        self._found.outages = sorted(outages, key=rank)

    def _ask_mean(self, share: float) -> None:
        if self._found.best.profit is not None:
            self._found.for_the_mean = plan_for_the_mean(self._instance, self._solver, share)

    def _ask_foresight(self, share: float) -> None:
        if self._found.best.profit is not None:
            self._solver.begin("A perfect forecast", share)
            self._found.foresight = foresight(self._found.best, self._solver)
