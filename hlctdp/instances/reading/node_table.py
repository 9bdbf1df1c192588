"""What is known of each node: its name, coordinates and set-up cost, and whether it may be a hub."""

from dataclasses import replace
from typing import Any

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.alignment import Nodes
from hlctdp.instances.reading.columns import Table, find_header, read_table
from hlctdp.instances.reading.matrix import first_repeat
from hlctdp.instances.reading.reader import Reader
from hlctdp.instances.reading.sheet import Row, Sheet
from hlctdp.instances.reading.words import (
    ENDS,
    NODE,
    SETUP_COST,
    Vocabulary,
    listed,
    name_key,
    quoted,
    role_named,
)
from hlctdp.problem.arrays import Floats

COLUMNS: Vocabulary = {
    "node": NODE["node"],
    "label": NODE["label"],
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "x": "x xcoord xcoordinate easting",
    "y": "y ycoord ycoordinate northing",
    "setup_cost": SETUP_COST,
    "may_be_hub": "maybehub canbehub ishub hub candidate iscandidate hubcandidate candidatehub potentialhub "
    "huballowed eligible",
}
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0", "")


def find_node_sheet(reader: Reader) -> Sheet | None:
    """The node table that the user gave, or else the one that the main workbook holds."""
    given = reader.options.node_table
    file = given or reader.options.file or reader.options.flow
    if file is None or (not given and not reader.options.node_sheet and not reader.sheets(file)[0].title):
        return None
    sheets = reader.sheets(file)
    if titled := reader.titled(file, "node"):
        sheets = [titled]
    elif not given or len(sheets) > 1:
        sheets = [sheet for sheet in sheets if sheet not in reader.claimed and _is_node_table(sheet)]
    if len(sheets) > 1 or (given and not sheets):
        titles = listed([sheet.title for sheet in sheets or reader.sheets(file)])
        raise InputError(
            f"cannot tell which of {titles} is the node table; choose with --node-sheet", file=file
        )
    reader.claimed += sheets
    return sheets[0] if sheets else None


def read_node_table(sheet: Sheet, nodes: Nodes) -> tuple[Nodes, dict[str, Any]]:
    """The nodes with the table's names, and the fields of `Network` that the table fills."""
    if not find_header(sheet, COLUMNS)[1]:
        raise sheet.error(f"a node table needs a header with some of {', '.join(COLUMNS)}", sheet.rows[0])
    table = read_table(sheet, COLUMNS, ())
    nodes, rows = in_node_order(table, nodes)
    fields = _coordinates(table, rows)
    if "may_be_hub" in table.columns:
        fields["candidates"] = np.array([_yes(table, row) for row in rows])
        if not fields["candidates"].any():
            raise sheet.error("no node may be a hub", table.header, table.columns["may_be_hub"])
    if "setup_cost" in table.columns:
        fields["setup_costs"] = setup_cost_column(table, rows, fields.get("candidates"))
    return nodes, fields


def setup_cost_column(table: Table, rows: list[Row], candidates: np.ndarray | None) -> Floats:
    """A node that may not be a hub needs no cost."""
    column = table.columns["setup_cost"]
    needed = [candidates is None or candidates[k] or bool(row.at(column)) for k, row in enumerate(rows)]
    return np.array(
        [table.sheet.number(row, column) if need else 0.0 for row, need in zip(rows, needed, strict=True)]
    )


def in_node_order(table: Table, nodes: Nodes) -> tuple[Nodes, list[Row]]:
    """The table's rows in the order of the nodes, and the nodes with the names that it gives them."""
    sheet, rows, n = table.sheet, table.rows, len(nodes.names)
    ids = [sheet.name(row, table.columns["node"]) for row in rows] if "node" in table.columns else None
    labels = None
    if (column := table.columns.get("label")) is not None:
        labels = [
            ids[k] if ids and not row.at(column) else sheet.name(row, column) for k, row in enumerate(rows)
        ]
    numbered = ids is not None and set(map(name_key, ids)) == set(nodes.index())
    if (nodes.named and (ids or labels)) or numbered:
        order = np.argsort(nodes.locate(sheet, ids, labels)).tolist()
    elif len(rows) != n:
        raise sheet.error(f"{len(rows)} rows for {n} nodes")
    else:
        from_zero = ids is not None and set(ids) == set(map(str, range(n)))
        order = np.argsort([int(name) for name in ids]).tolist() if ids and from_zero else list(range(n))
        sheet.note("nodes are matched by position, for lack of labels on both sides")
        if ids:
            if (repeat := first_repeat(ids)) is not None:
                raise sheet.error(f"the node {quoted(ids[repeat])} appears twice", rows[repeat])
            nodes = Nodes(tuple(ids[k] for k in order))
    if labels:
        nodes = replace(nodes, labels=tuple(labels[k] for k in order))
    return nodes, [rows[k] for k in order]


def _is_node_table(sheet: Sheet) -> bool:
    named = find_header(sheet, COLUMNS)[1]
    if role_named(sheet.title) in ("flow", "distance", "time") or len(find_header(sheet, ENDS)[1]) == 2:
        return False
    titled = name_key(sheet.title) in ("nodes", "cities", "locations", "sites")
    return bool(named & {"node", "label"}) and (
        titled or bool(named - {"node", "label", "x", "y"}) or {"x", "y"} < named
    )


def _coordinates(table: Table, rows: list[Row]) -> dict[str, Any]:
    for axes in (("longitude", "latitude"), ("x", "y")):
        if sum(axis in table.columns for axis in axes) == 1:
            raise table.sheet.error(f"coordinates need both columns, {axes[0]} and {axes[1]}", table.header)
        if axes[0] in table.columns:
            points = np.array([[table.number(row, axis, signed=True) for axis in axes] for row in rows])
            geographic = axes[0] == "longitude"
            for k, axis in np.argwhere(np.abs(points) > (360, 90)) if geographic else ():
                cause = f"{points[k, axis]:g} is no {axes[axis]} in degrees"
                raise table.sheet.error(cause, rows[k], table.columns[axes[axis]])
            return {"coordinates": points, "geographic": geographic}
    return {}


def _yes(table: Table, row: Row) -> bool:
    column = table.columns["may_be_hub"]
    answer = name_key(row.at(column))
    if answer not in _YES + _NO:
        raise table.sheet.error(f"{quoted(row.at(column))} is neither yes nor no", row, column)
    return answer in _YES
