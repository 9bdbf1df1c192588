"""Each scenario against its base case."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from hlctdp.report import cells, grid
from hlctdp.report.cells import Cell
from hlctdp.report.measures.objective import objectives
from hlctdp.report.study import Study
from hlctdp.report.table import Column, Table
from hlctdp.report.tables.by_instance import objective_cells, unproven_marks

_WRAP_EMS = 11.0
_CAUSES = 3
"""How many causes of infeasibility the note gives. The CSV file has all."""
_BASES = 4
_NOTE = "Changes are against the base case. *: not proven optimal. %Share: of the most that could be served."
_NO_BASE = (
    " No change is given where the campaign has no solution of the base case. To add the base case, put "
    "null in the list of each scenario key."
)


def table(study: Study) -> Table | None:
    """Each scenario against its base case: the change in profit, in hubs and in served demand."""
    if "scenario" not in study.axes:
        return None
    varied = study.best.loc[study.best["scenario"] != grid.BASE, "base_instance_id"]
    rows = study.best[study.best["base_instance_id"].isin(varied)]
    changed = rows["profit"].notna() & (rows["scenario"] != grid.BASE)
    bases = study.solved.reindex(rows["base_instance_id"].where(changed)).set_index(rows.index)
    lacks_base = bool((changed & bases["profit"].isna()).any())

    columns = [Column("status", None, list(map(cells.text, rows["status"]))), unproven_marks(rows)]
    for objective, has in objectives(rows):
        now, before = (objective.sign * side["profit"].where(has) for side in (rows, bases))
        columns += [
            Column(
                objective.name, "Value", objective_cells(rows, objective, cells.aligned(now)), objective.title
            ),
            *_changes(now, before, objective.title),
        ]
    columns += [
        _column("hubs", "#H", rows["hubs"], cells.number, "Hubs"),
        *_hub_lists(study, rows, bases, lacks_base),
        _column(
            "demand", "Amount", rows["served_demand"], cells.aligned(rows["served_demand"]), "Demand served"
        ),
        *_changes(rows["served_demand"], bases["served_demand"], "Demand served"),
        _column(
            "share_pct", "%Share", rows["served_demand_pct"], partial(cells.number, digits=1), "Demand served"
        ),
    ]
    columns.append(Column("reason", None, list(map(cells.text, rows["reason"]))))
    explained = rows[(rows["status"] == "infeasible") & rows["reason"].notna()].drop_duplicates("scenario")
    causes = (
        f' "{r["scenario"]}" is infeasible: {r["reason"]}.'
        for r in explained.head(_CAUSES).to_dict("records")
    )
    note = _base_hubs(study, rows) + _NOTE + _NO_BASE * lacks_base + "".join(causes)
    # The table is wide, so what all its rows share is said once, in the caption.
    shared = [axis for axis in study.axes[:-1] if rows[axis].nunique(dropna=False) == 1]
    keys = [
        replace(key, header=None if key.name in shared else key.header, wrap_ems=_WRAP_EMS)
        for key in grid.key_columns(rows, study.axes)
    ]
    caption = f"Scenarios against the base case ({grid.describe(rows.iloc[0].to_dict(), shared)})"
    nested = len(keys) - len(shared) - 1
    return Table(caption=caption.removesuffix(" ()"), keys=keys, columns=columns, nested=nested, note=note)


def _base_hubs(study: Study, rows: pd.DataFrame) -> str:
    """Those of each base case, as long as there are few."""
    bases, said = rows[(rows["scenario"] == grid.BASE) & rows["profit"].notna()], []
    axes = [axis for axis in study.axes if bases[axis].nunique(dropna=False) > 1]
    for key in bases.index[:_BASES]:
        nodes, row = study.nodes[key], bases.loc[key].to_dict()
        hubs = ", ".join(nodes.loc[nodes["node"].isin(row["hub_nodes"]), "label"]) or "no hub"
        said.append(f"The base case{f' ({grid.describe(row, axes)})' * bool(axes)} opens {hubs}. ")
    return "".join(said) + "The CSV file has the hubs of the other base cases. " * (len(bases) > _BASES)


def _column(
    name: str, header: str | None, values: pd.Series, cell: Callable[[float], Cell], group: str
) -> Column:
    return Column(name, header, [cell(value) if pd.notna(value) else Cell() for value in values], group)


def _changes(now: pd.Series, before: pd.Series, group: str) -> list[Column]:
    """A change from 0 has no percentage."""
    percent = (100 * (now - before) / before.abs()).where(before != 0)
    return [
        _column("change", None, now - before, cells.money, group),
        _column(
            "change_pct",
            "%Change" if percent.count() else None,
            percent,
            lambda v: Cell(f"{v:+z.2f}", v),
            group,
        ),
    ]


def _hub_lists(study: Study, rows: pd.DataFrame, bases: pd.DataFrame, lacks_base: bool) -> Iterator[Column]:
    """The hubs that are open, and those that the scenario opens and closes, by their labels."""
    lists = dict[str, list[Cell]]()
    for key in sorted(rows.index, key=study.nodes.position):
        now, before = rows.at[key, "hub_nodes"], bases.at[key, "hub_nodes"]
        nodes = study.nodes.table(key)
        labels = list(zip(nodes["node"].to_pylist(), nodes["label"].to_pylist(), strict=True))
        sets: list[frozenset[str]] = [now] if isinstance(now, frozenset) else []
        if isinstance(now, frozenset) and isinstance(before, frozenset):
            sets += [now - before, before - now]
        lists[key] = [cells.text(", ".join(label for node, label in labels if node in hubs)) for hubs in sets]
    for place, name in enumerate(("open", "opened", "closed")):
        made = [lists[key][place] if place < len(lists[key]) else Cell() for key in rows.index]
        printed = lacks_base if name == "open" else bases["profit"].notna().any()
        yield Column(
            name, name.capitalize() if printed else None, made, "Hubs", prose=True, wrap_ems=_WRAP_EMS
        )
