"""Figures and names as a brief says them."""

import unicodedata
from collections.abc import Iterable

from hlctdp.briefing.answer import Answer
from hlctdp.instances.layout import node_labels
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import DEFAULT_GAP
from hlctdp.wording import joined, percent, readable

_LARGE = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))
_STOPS = {"interrupted": "the search was stopped", "time_limit": "time ran out"}


class Words:
    """Where nothing earns, people speak of the cost, which is minus the profit."""

    def __init__(self, instance: Instance, title: str | None, money_unit: str, demand_unit: str) -> None:
        self.title = title or "Which hubs to open"
        self.money_unit, self.demand_unit = money_unit.strip(), demand_unit.strip()
        self.is_cost = not instance.commodity_table.revenue.any()
        self.figure, self.sign = ("cost", -1) if self.is_cost else ("profit", 1)
        self.better, self.worse = ("lower", "higher") if self.is_cost else ("higher", "lower")
        self.label = dict(zip(instance.nodes, node_labels(instance), strict=True))
        self.mean = "" if not instance.futures else _counting(instance.tail)

    def money(self, amount: float) -> str:
        """A sign such as € goes before the number, and any other unit after it."""
        sign, number, unit = "−" * (amount < 0), rounded(abs(amount)), self.money_unit
        if unit and unicodedata.category(unit[0]) == "Sc":
            return f"{sign}{unit[0]}{number}{unit[1:]}"
        return f"{sign}{number} {unit}".strip()

    def demand(self, amount: float) -> str:
        return f"{rounded(amount)} {self.demand_unit or 'units'}"

    def value(self, profit: float) -> str:
        return self.money(self.sign * profit)

    def change(self, amount: float, against: float | None) -> str:
        """The size of a difference, and its share of a profit or a cost."""
        if not against or self.sign * against < 0:
            return self.money(abs(amount))
        share = 100 * abs(amount / against)
        text = f"{share:,.0f}" if share >= 9.95 else f"{share:.2g}" if share >= 0.01 else "under 0.01"
        return f"{self.money(abs(amount))} ({text}%)"

    def beside(self, one: Answer, best: Answer) -> str:
        """Such as "3 (1%) lower"."""
        if (less := best.less(one)) is None:
            return ""
        if abs(less) <= DEFAULT_GAP * abs(best.profit or 0):
            return "the same"
        return f"{self.change(less, best.profit)} {self.worse if less > 0 else self.better}"

    def names(self, nodes: Iterable[str]) -> str:
        return joined([self.label[node] for node in nodes])

    def served(self, answer: Answer) -> str:
        return percent(*answer.served)

    def sureness(self, answer: Answer) -> str:
        """What to know of a row beside its figure."""
        if answer.status == "infeasible":
            return f"Not possible: {answer.cause}"
        why = _STOPS.get(answer.status, "the search failed")
        if answer.profit is None:
            return f"Not known: {why}"
        if answer.is_proven:
            return "Proven"
        if answer.doubt is None:
            return f"Not proven: {why}, and the {self.figure} could be {self.better} by any amount"
        doubt = self.change(answer.doubt, answer.profit)
        return f"Not proven: {why}, and the {self.figure} could be up to {doubt} {self.better}"


def rounded(amount: float) -> str:
    """To about four digits."""
    scale, word = next((one for one in _LARGE if abs(amount) >= one[0]), (1, ""))
    return f"{amount:,.0f}" if 1000 <= abs(amount) < 1e6 else readable(float(f"{amount / scale:.4g}")) + word


def _counting(tail: float) -> str:
    if tail in (0, 1):
        return " on average" if tail else " in the worst future"
    return f" on average over the worst {100 * tail:g}% of the futures"
