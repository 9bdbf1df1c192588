"""A solution in a few lines of text."""

from collections import Counter

import numpy as np

from hlctdp.instances.invented import invented_line
from hlctdp.instances.layout import node_labels
from hlctdp.problem.extensions import extensions_used
from hlctdp.problem.operation import in_future
from hlctdp.problem.solution import counted, gap_pct
from hlctdp.solutions.explanation import REASONS, Explanation, is_cost_problem, most_demand
from hlctdp.wording import percent, readable

MOST_FUTURES = 7
"""Of more futures, the summary lists only the worst and the best."""
Lines = list[tuple[str, str]]
"""A name and a text for each line."""


def standing(objective: float | None, bound: float | None, *, as_cost: bool) -> dict[str, str]:
    """The objective, the bound and the gap, by the names under which they are shown."""
    names, sign = (("cost", "lower bound"), -1) if as_cost else (("profit", "bound"), 1)
    figures = (readable(None if value is None else sign * value) for value in (objective, bound))
    gap = gap_pct(objective, bound)
    return dict(zip(names, figures, strict=True)) | {"gap": "-" if gap in (None, np.inf) else f"{gap:.4f}%"}


def summary(explained: Explanation) -> Lines:
    solution, as_cost = explained.solution, is_cost_problem(explained.instance)
    lines: Lines = [("Status", solution.status)]
    if solution.status != "infeasible":
        figures = standing(solution.objective, solution.bound, as_cost=as_cost)
        first, *proof = [(name.capitalize(), text) for name, text in figures.items()]
        if solution.objective is None:
            lines += [(first[0], "no solution found"), proof[0]]
        else:
            lines += [
                first,
                *_money(explained, as_cost),
                *proof,
                *_service(explained),
                *_hubs(explained),
                *_futures(explained, as_cost),
            ]
    if explained.cause:
        lines.append(("Cause", explained.cause))
    if line := invented_line(explained.instance):
        lines.append(("Note", line))
    return lines


def _money(explained: Explanation, as_cost: bool) -> Lines:
    verdict = explained.verdict
    parts = {} if as_cost else {"Revenue": verdict.revenue}
    used, parts["Routing cost"] = extensions_used(explained.instance), verdict.routing_cost
    parts |= {"  of it handling": verdict.handling_cost} if "handling_cost" in used else {}
    parts["Set-up cost"] = verdict.setup_cost
    parts |= {"Link cost": verdict.link_cost} if "link_cost" in used else {}
    parts |= {"Direct cost": verdict.direct_cost} if "direct_cost" in used else {}
    return [(f"  {name}", readable(value)) for name, value in parts.items()]


def _service(explained: Explanation) -> Lines:
    served, most = explained.served_demand, most_demand(explained.instance)
    whole = "the most that could be served" if explained.alternatives else "the demand"
    share = f", {percent(served, most)} of {whole} ({readable(served)} of {readable(most)})" if most else ""
    mean = ", on average" * bool(explained.instance.futures)
    lines = [
        (
            "Served",
            f"{explained.served_pairs:,} of {explained.pairs_with_demand:,} pairs with demand{share}{mean}",
        )
    ]
    lines += [("Alternatives", explained.alternatives)] * bool(explained.alternatives)
    if explained.instance.direct is not None:
        direct = explained.traffic.direct
        share = f", {percent(sum(direct.values()), served)} of the served demand" if served else ""
        lines.append(("Direct", f"{counted(len(direct), 'pair')}{share}"))
    if (explained.solution.hubs or explained.solution.routes) and not explained.instance.futures:
        counts = np.bincount(explained.unserved.obstacles, minlength=len(REASONS))
        reasons = [
            f"{reason}: {counts[obstacle]:,}" for obstacle, reason in REASONS.items() if counts[obstacle]
        ]
        lines += [("Not served", "; ".join(reasons))] * bool(reasons)
    return lines


def _hubs(explained: Explanation) -> Lines:
    instance, hubs = explained.instance, explained.verdict.hubs
    labels = dict(zip(instance.nodes, node_labels(instance), strict=True))
    required = {hub.node for hub in instance.hubs if hub.required}
    lines = [("Open hubs", f"{len(hubs):,} of {counted(len(instance.hubs), 'candidate')}")]
    load = "load" if instance.loads_last_hub else "collected load"
    load = f"highest {load}" if instance.futures else load
    is_single = instance.ties_nodes_to_hubs and not instance.futures
    places = Counter(used[0] for used in explained.hubs_of_places.values()) if is_single else {}
    for hub in hubs:
        name = hub.node if labels[hub.node] == hub.node else f"{hub.node} ({labels[hub.node]})"
        limit = ", no limit" if hub.capacity is None else f" of {readable(hub.capacity)}"
        use = f"level {hub.level}, {load} {readable(hub.load)}{limit}{', required' * (hub.node in required)}"
        if hub.handling_cost:
            use += f", handling {readable(hub.handling_paid)}"
        if is_single:
            use += f", the hub of {counted(places[hub.node], 'place')}"
        lines.append(("", f"{name}: {use}"))
    return lines


def _futures(explained: Explanation, as_cost: bool) -> Lines:
    instance, verdict = explained.instance, explained.verdict
    if not instance.futures:
        return []
    counts = {1.0: "the mean of all", 0.0: "that of the worst"}.get(
        instance.tail, f"the mean of the worst {100 * instance.tail:g}%"
    )
    lines = [
        (
            "Futures",
            f"{len(instance.futures):,}, from the worst; the {'cost' if as_cost else 'profit'} is {counts}",
        )
    ]
    ranked = sorted(zip(verdict.futures, instance.futures, strict=True), key=lambda pair: pair[0].earnings)
    hidden = len(ranked) - (MOST_FUTURES - 1) if len(ranked) > MOST_FUTURES else 0
    for use, future in ranked[:4] + ranked[-2:] if hidden else ranked:
        money = f"routes cost {readable(-use.earnings)}" if as_cost else f"earns {readable(use.earnings)}"
        most = most_demand(in_future(instance, future))
        parts = [money, *[f"serves {percent(use.served_demand, most or 1)}"] * bool(most)]
        full = [
            load / hub.capacity for hub, load in zip(verdict.hubs, use.loads, strict=True) if hub.capacity
        ]
        parts += [f"fullest hub {percent(max(full), 1)}"] if full else []
        lines.append(("", f"{use.name} ({percent(use.probability, 1)}): {', '.join(parts)}"))
    lines[5:5] = [("", f"... {hidden:,} more, which a workbook lists")] * bool(hidden)
    return lines
