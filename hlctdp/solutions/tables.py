"""A solution as tables for a spreadsheet, with the figures that the checker recomputes."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, filterfalse
from typing import TYPE_CHECKING, Any

import numpy as np

from hlctdp.instances.invented import invented_line
from hlctdp.instances.layout import node_labels
from hlctdp.problem.files.solution import format_of
from hlctdp.problem.solution import Route, Solution
from hlctdp.solutions.explanation import REASONS, Explanation, most_demand

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 3
"""The tables of format 1 are the first three, and have no column `format`. Format 2 has neither direct
routes nor futures.

A reader needs only the columns of `bare_tables`. So a new table, or a new last column, keeps the format.
"""

HEADERS = {
    title: columns.split()
    for title, columns in {
        "summary": "instance status objective bound gap_pct revenue routing_cost setup_cost open_hubs "
        "served_commodities commodities link_cost total_cost served_pairs pairs_with_demand "
        "served_demand most_demand served_demand_pct cause format invented allocation load_rule "
        "direct_demand direct_cost handling_cost",
        "hubs": "node label level capacity load setup_cost transit_time handling_cost handling_paid",
        "routes": "origin destination first_hub last_hub level demand revenue routing_cost time "
        "origin_label destination_label first_hub_label last_hub_label direct direct_cost future max_time",
        "closed_hubs": "node label levels least_setup_cost most_capacity",
        "unserved": "origin destination reason level demand max_time least_time unit_revenue "
        "least_unit_cost origin_label destination_label future",
        "links": "first_hub last_hub demand link_cost first_hub_label last_hub_label",
        "places": "node label hub hub_label other_hubs sent received",
        "futures": "future probability weight earnings profit served_demand most_demand "
        "served_demand_pct failed",
        "loads": "future node label load capacity",
    }.items()
}
FIRST_HEADERS = {
    title: HEADERS[title][:count] for title, count in (("summary", 11), ("hubs", 7), ("routes", 13))
}
OWN_HEADERS = (
    *HEADERS.values(),
    *FIRST_HEADERS.values(),
    *(HEADERS["summary"][:count] for count in (20, 23)),
    HEADERS["unserved"][:11],
)
"""Every header that hlctdp has ever written."""
_TEXT = re.compile(
    "instance|status|cause|invented|allocation|load_rule|reason|direct|future|failed|node|origin|destination|other_hubs|.*hub|.*label"
)

Row = Sequence[object]
Labels = dict[str, str]


def solution_tables(explained: Explanation) -> dict[str, Iterator[Row]]:
    """The rows of each table, header first. They are made as they are written."""
    label = dict(zip(explained.instance.nodes, node_labels(explained.instance), strict=True))
    return {
        title: chain([HEADERS[title]], rows(explained, label))
        for title, rows in (_ROWS | (_FUTURE_ROWS if explained.instance.futures else {})).items()
    }


def bare_tables(solution: Solution) -> dict[str, Iterator[Row]]:
    """The tables that hold the solution itself. The cells that would need its instance are empty."""
    figures = {key: getattr(solution, key) for key in ("status", "objective", "bound", "gap_pct")}
    summary = figures | {"open_hubs": len(solution.hubs), "format": format_of(solution) + 1}
    blanks = [None] * (HEADERS["routes"].index("future") - 5)
    rows: dict[str, Iterable[Row]] = {
        "summary": [[summary.get(column) for column in HEADERS["summary"]]],
        "hubs": ((hub.node, None, hub.level) for hub in solution.hubs),
        "routes": (
            (r.origin, r.destination, *_stops(r), r.level, *blanks, r.future) for r in solution.routes
        ),
    }

    def padded(title: str) -> Iterator[Row]:
        header = HEADERS[title]
        return chain([header], ([*row, *[None] * (len(header) - len(row))] for row in rows[title]))

    return {title: padded(title) for title in rows}


def records(explained: Explanation, title: str) -> list[dict[str, Any]]:
    header, *rows = solution_tables(explained)[title]
    return [dict(zip(map(str, header), row, strict=True)) for row in rows]


def frames(explained: Explanation) -> dict[str, "DataFrame"]:
    """Names stay text, and a column of figures is numeric even if all its cells are empty."""
    import pandas as pd

    made = {}
    for title, (header, *rows) in solution_tables(explained).items():
        made[title] = frame = pd.DataFrame(rows, columns=list(header))
        for column in filterfalse(_TEXT.fullmatch, HEADERS[title]):
            frame[column] = pd.to_numeric(frame[column])
    return made


def _summary(explained: Explanation, _: Labels) -> Iterator[Row]:
    instance, solution, verdict = explained.instance, explained.solution, explained.verdict
    served, most = explained.served_demand, most_demand(instance)
    total_cost = verdict.routing_cost + verdict.setup_cost + verdict.link_cost + verdict.direct_cost
    yield (
        instance.name, solution.status, solution.objective, solution.bound, solution.gap_pct,
        verdict.revenue, verdict.routing_cost, verdict.setup_cost, len(verdict.hubs),
        explained.served_commodities, len(instance.commodity_table), verdict.link_cost,
        None if solution.objective is None else total_cost,
        explained.served_pairs, explained.pairs_with_demand,
        served, most, 100 * (served / most) if most else None, explained.cause, format_of(solution) + 1,
        invented_line(instance), instance.allocation, instance.load,
        math.fsum(explained.traffic.direct.values()), verdict.direct_cost, verdict.handling_cost,
    )  # fmt: skip


def _hubs(explained: Explanation, label: Labels) -> Iterator[Row]:
    for hub in explained.verdict.hubs:
        figures = (
            hub.capacity,
            hub.load,
            hub.setup_cost,
            hub.transit_time,
            hub.handling_cost,
            hub.handling_paid,
        )
        yield hub.node, label[hub.node], hub.level, *figures


def _stops(route: Route) -> tuple[Any, Any]:
    return (route.hubs[0], route.hubs[-1]) if route.hubs else (None, None)


def _routes(explained: Explanation, label: Labels) -> Iterator[Row]:
    for use, deadline in zip(explained.verdict.routes, explained.deadlines, strict=True):
        nodes = use.route.origin, use.route.destination, *_stops(use.route)
        figures = use.route.level, use.demand, use.revenue, use.routing_cost, use.time
        yield (
            *nodes,
            *figures,
            *map(label.get, nodes),
            "no" if use.route.hubs else "yes",
            use.direct_cost,
            use.route.future,
            deadline,
        )


def _closed_hubs(explained: Explanation, label: Labels) -> Iterator[Row]:
    opened = {hub.node for hub in explained.solution.hubs}
    for hub in explained.instance.hubs:
        if hub.node not in opened and explained.solution.objective is not None:
            yield (
                hub.node,
                label[hub.node],
                len(hub.levels),
                hub.levels[0].setup_cost,
                hub.levels[-1].capacity,
            )


def _unserved(explained: Explanation, label: Labels) -> Iterator[Row]:
    return ((*row, name) for name, part in explained.futures.items() for row in _unserved_in(part, label))


def _unserved_in(explained: Explanation, label: Labels) -> Iterator[Row]:
    table, unserved = explained.instance.commodity_table, explained.unserved
    d, c = unserved.levels, table.owner[unserved.levels]
    ends = table.origin[c], table.destination[c]
    names, labels, reasons = (
        np.array(list(v), dtype=object) for v in (label, label.values(), REASONS.values())
    )
    figures = (
        table.demand[d],
        table.max_time[d],
        unserved.least_time,
        table.revenue[d],
        unserved.least_unit_cost,
    )
    yield from zip(
        *(names[end] for end in ends),
        reasons[unserved.obstacles],
        (d - table.start[c] + 1).tolist(),
        *(np.where(np.isfinite(values), values, np.array(None)) for values in figures),
        *(labels[end] for end in ends),
        strict=True,
    )


def _links(explained: Explanation, label: Labels) -> Iterator[Row]:
    nodes, link_cost = explained.instance.nodes, explained.instance.link_cost
    for (first, last), demand in sorted(explained.links.items()):
        cost = 0.0 if link_cost is None else float(link_cost[nodes.index(first), nodes.index(last)])
        yield first, last, demand, cost, label[first], label[last]


def _places(explained: Explanation, label: Labels) -> Iterator[Row]:
    sent, received = dict.fromkeys(label, 0.0), dict.fromkeys(label, 0.0)
    for (place, _), demand in explained.traffic.collection.items():
        sent[place] += demand
    for (_, place), demand in explained.traffic.distribution.items():
        received[place] += demand
    for (origin, destination), demand in explained.traffic.direct.items():
        sent[origin] += demand
        received[destination] += demand
    for place in label:
        hubs = explained.hubs_of_places.get(place)
        uses = (hubs[0], label[hubs[0]], ", ".join(hubs[1:]) or None) if hubs else (None, None, None)
        yield place, label[place], *uses, sent[place], received[place]


def _futures(explained: Explanation, _: Labels) -> Iterator[Row]:
    verdict, failed = explained.verdict, {future.name: future.failed for future in explained.instance.futures}
    for use, part in zip(verdict.futures, explained.futures.values(), strict=False):
        profit, most = use.earnings - verdict.setup_cost - verdict.link_cost, most_demand(part.instance)
        served = use.served_demand, most, 100 * (use.served_demand / most) if most else None
        yield (
            use.name,
            use.probability,
            use.weight,
            use.earnings,
            profit,
            *served,
            "; ".join(failed[use.name]) or None,
        )


def _loads(explained: Explanation, label: Labels) -> Iterator[Row]:
    for use in explained.verdict.futures:
        for hub, load in zip(explained.verdict.hubs, use.loads, strict=True):
            yield use.name, hub.node, label[hub.node], load, hub.capacity


_FUTURE_ROWS = {"futures": _futures, "loads": _loads}
_ROWS: dict[str, Callable[[Explanation, Labels], Iterator[Row]]] = {
    "summary": _summary,
    "hubs": _hubs,
    "routes": _routes,
    "closed_hubs": _closed_hubs,
    "unserved": _unserved,
    "links": _links,
    "places": _places,
}
