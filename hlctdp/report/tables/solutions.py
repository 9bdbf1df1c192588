"""The paper's table of the characteristics of the best-known solutions."""

import math
from collections.abc import Callable

import pandas as pd

from hlctdp.report import cells, grid
from hlctdp.report.cells import Cell
from hlctdp.report.measures.objective import objectives
from hlctdp.report.study import Study
from hlctdp.report.table import Column, Table
from hlctdp.report.tables.by_instance import instance_table, objective_cells, unproven_marks

_HUBS, _COMMODITIES = "Hubs (capacity)", "Commodities (revenue)"
_NOTE = (
    "*: not proven optimal. %Oc: served demand, counted once, over installed capacity. %T, %I: travel and "
    "set-up, as shares of the cost. –: no such level, or a share of nothing or of an unlimited capacity."
)


def table(study: Study) -> Table:
    """The paper's characteristics of the best-known solutions."""
    best = study.best
    found = best["profit"].notna()

    def column(name: str, header: str | None, group: str) -> Column:
        made = [
            cells.number(v, absent=cells.DASH if f else "") for v, f in zip(best[name], found, strict=True)
        ]
        return Column(name, header, made, group)

    def levels(prefix: str, names: list[str], order: list[str], group: str) -> list[Column]:
        shown = [name for name in order if name in names] or names
        return [
            column(f"{prefix}_level_{names.index(name) + 1}_pct", _level_header(name), group)
            for name in shown
        ]

    demand, service = grid.level_names(best)
    links, direct = (bool((best[name] > 0).any()) for name in ("link_cost_pct", "direct_pct"))
    amounts = []
    for objective, has in objectives(best):
        unit, cell = profit_format(best["profit"][has])
        amounts.append(Column(objective.name, unit, objective_cells(best, objective, cell), objective.title))
    columns = [
        Column("status", None, [cells.text(status) for status in best["status"]]),
        unproven_marks(best),
        column("hubs", "#H", _HUBS),
        *levels("hubs", service, ["medium", "high"], _HUBS),
        column("occupancy_pct", "%Oc", _HUBS),
        column("load_pct", None, _HUBS),
        column("served_pct", "%Served", _COMMODITIES),
        *levels("served", demand, ["high", "medium", "low"], _COMMODITIES),
        column("two_hubs_pct", None, _COMMODITIES),
        *([column("direct_pct", "%Direct", _COMMODITIES)] if direct else []),
        *amounts,
        column("travel_cost_pct", "%T", "Cost"),
        column("setup_cost_pct", "%I", "Cost"),
        *([column("link_cost_pct", "%Links", "Cost")] if links else []),
    ]
    note = _NOTE + " %Links: the links between hubs, as a share of the cost." * links
    note += " %Direct: the routes without a hub, as a share of all routes." * direct
    return instance_table("Some characteristics of the best-known solutions", best, study.axes, columns, note)


def _level_header(name: str) -> str:
    return "%" + (name.removeprefix("level ") if name.startswith("level ") else name[0].upper())


def profit_format(profits: pd.Series) -> tuple[str, Callable[[float], Cell]]:
    """A column's unit and cells: two decimals in a power of 1000 in which no profit but 0 reads as 0."""
    sizes = profits[profits.notna() & (profits != 0)].abs()
    if sizes.empty or sizes.max() > 1e4 * sizes.min():
        return "Value", cells.money
    exponent = 3 * math.floor(math.log10(sizes.min() * 10) / 3)
    return (
        f"E{exponent:+03d}" if exponent else "Value",
        lambda value: Cell(cells.number(value / 10.0**exponent, 2, absent=cells.DASH).text, value),
    )
