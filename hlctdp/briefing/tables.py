"""The findings as plain records, from which come the JSON file, the workbook and the DataFrames."""

from collections.abc import Iterator
from typing import Any

from hlctdp.briefing.answer import Answer
from hlctdp.briefing.findings import Findings
from hlctdp.briefing.words import Words
from hlctdp.instances.invented import invented

FORMAT = 1
Record = dict[str, Any]
_ROW = "hubs profit bound status cause served_demand served_demand_pct loss"
COLUMNS = {
    title: columns.split()
    for title, columns in {
        "best": _ROW,
        "hubs": "node label level today_level change capacity load setup_cost in_all_alternatives",
        "today": _ROW,
        "gain": "part today best gain",
        "alternatives": f"rank {_ROW}",
        "hub_counts": f"count {_ROW}",
        "outages": f"failed {_ROW} stranded_demand",
        "stranded": "failed origin destination demand",
        "futures": "network future probability profit",
        "foresight": "network profit bound status loss",
    }.items()
}
PARTS = {
    "revenue": "Revenue",
    "routing_cost": "Transport",
    "setup_cost": "Hubs",
    "link_cost": "Links between hubs",
    "direct_cost": "Direct routes",
}


def document(found: Findings, words: Words) -> Record:
    """What the JSON file holds."""
    best, today = found.best, found.today

    def row(answer: Answer) -> Record:
        served, most = (None, None) if answer.profit is None else answer.served
        return {
            "hubs": [{"node": hub.node, "level": hub.level} for hub in answer.hubs],
            "profit": answer.profit,
            "bound": answer.bound,
            "status": answer.status,
            "cause": answer.cause,
            "served_demand": served,
            "served_demand_pct": 100 * (served or 0) / most if most else None,
            "loss": best.less(answer),
        }

    futures = None
    if found.for_the_mean and (sight := found.foresight):
        worth = None if sight.profit is None or best.profit is None else sight.profit - best.profit
        futures = {
            "for_the_mean": row(found.for_the_mean),
            "gain_over_the_mean": best.less(found.for_the_mean),
            "perfect_forecast": {"profit": sight.profit, "bound": sight.bound, "status": sight.status},
            "worth_of_a_perfect_forecast": worth,
            "profits": list(_future_profits(found)),
        }
    return {
        "format": FORMAT,
        "title": words.title,
        "instance": best.instance.name,
        "money_unit": words.money_unit,
        "demand_unit": words.demand_unit,
        "invented": list(invented(best.instance)),
        "best": row(best),
        "today": today and row(today) | {"gain": gains(found)},
        "alternatives": [{"rank": rank, **row(one)} for rank, one in enumerate(found.alternatives, start=1)],
        "in_all_alternatives": found.in_all,
        "hub_counts": [{"count": count, **row(one)} for count, one in found.hub_counts.items()],
        "outages": [
            {
                "failed": one.failed,
                **row(one.answer),
                "stranded_demand": None if one.stranded is None else sum(one.stranded.values()),
                "stranded": [
                    {"origin": origin, "destination": destination, "demand": demand}
                    for (origin, destination), demand in (one.stranded or {}).items()
                ],
            }
            for one in found.outages
        ],
        "futures": futures,
    }


def gains(found: Findings) -> list[Record]:
    """What the best network gains over today's in each part of the profit."""
    if not found.today or found.best.less(found.today) is None:
        return []
    sides = found.today.explained.verdict, found.best.explained.verdict
    return [
        {
            "part": part,
            "today": before,
            "best": after,
            "gain": after - before if part == "revenue" else before - after,
        }
        for part in PARTS
        for before, after in [[getattr(side, part) for side in sides]]
        if before or after
    ]


def hub_records(found: Findings, words: Words) -> list[Record]:
    """Each hub of the best network or of today's."""
    uses = {} if found.best.profit is None else {hub.node: hub for hub in found.best.explained.verdict.hubs}
    knows_today = found.today is not None and found.best.profit is not None
    before = {hub.node: hub.level for hub in found.today.hubs} if found.today and knows_today else {}
    records = []
    for node in {**uses, **before}:
        new, old = uses[node].level if node in uses else 0, before.get(node, 0)
        change = _change(old, new)
        if old and new and found.today and found.today.profit is None:
            change = "keep"
        records.append(
            {"node": node, "label": words.label[node], "level": new or None, "today_level": old or None}
            | {"change": change if knows_today else None}
            | {name: getattr(uses.get(node), name, None) for name in ("capacity", "load", "setup_cost")}
            | {"in_all_alternatives": "yes" if node in found.in_all else "no"}
        )
    return records


def _change(old: int, new: int) -> str:
    """From one level of a hub to another, where 0 is closed."""
    if new == old:
        return "keep"
    if not (old and new):
        return "open" if new else "close"
    return "enlarge" if new > old else "shrink"


def _future_profits(found: Findings) -> Iterator[Record]:
    profits: dict[str, list[Any]] = {name: one.future_profits for name, one in found.networks.items()}
    profits["perfect forecast"] = [one.profit for one in found.foresight.answers] if found.foresight else []
    for name, each in profits.items():
        for future, profit in zip(found.best.instance.futures, each, strict=True):
            yield {
                "network": name,
                "future": future.name,
                "probability": future.probability,
                "profit": profit,
            }


def tables(found: Findings, words: Words) -> dict[str, list[list[Any]]]:
    """The rows of each table, header first. Where nothing earns, `cost` stands beside `profit`."""
    whole = document(found, words)
    today, futures = whole["today"], whole["futures"]
    records = whole | {
        "best": [whole["best"]],
        "hubs": hub_records(found, words),
        "today": [today] if today else [],
        "gain": gains(found),
        "stranded": [
            {"failed": one["failed"], **pair} for one in whole["outages"] for pair in one["stranded"]
        ],
        "futures": futures["profits"] if futures else [],
        "foresight": [],
    }
    if futures:
        worth = futures["worth_of_a_perfect_forecast"]
        records["foresight"] = [
            {"network": "for the mean", **futures["for_the_mean"]},
            {"network": "perfect forecast", **futures["perfect_forecast"], "loss": worth and -worth},
        ]

    def cell(record: Record, column: str) -> Any:
        if column == "hubs":
            return "; ".join(f"{words.label[hub['node']]}:{hub['level']}" for hub in record["hubs"])
        return record["profit"] and -record["profit"] if column == "cost" else record[column]

    made = {}
    for title, columns in COLUMNS.items():
        header = [name for one in columns for name in [one, *["cost"] * (words.is_cost and one == "profit")]]
        made[title] = [header, *([cell(record, name) for name in header] for record in records[title])]
    return made
