"""Set-up costs in a file of their own: a bare list, `node cost` rows, or a table with a header."""

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.alignment import Nodes
from hlctdp.instances.reading.columns import Table, find_header, is_total_row, read_table
from hlctdp.instances.reading.node_table import COLUMNS, in_node_order, setup_cost_column
from hlctdp.instances.reading.numbers import is_number
from hlctdp.instances.reading.reader import Reader
from hlctdp.instances.reading.sheet import Row, Sheet
from hlctdp.instances.reading.words import listed, name_key
from hlctdp.problem.arrays import Bools, Floats


def read_cost_list(reader: Reader, file: str, nodes: Nodes, candidates: Bools | None) -> Floats:
    sheet = _sheet(reader, file, nodes)
    reader.claimed.append(sheet)
    named = find_header(sheet, COLUMNS)[1]
    if "setup_cost" in named and len(named) > 1:
        table = read_table(sheet, COLUMNS, ())
    else:
        start = next((k for k, row in enumerate(sheet.rows) if _is_entry(row, nodes)), 0)
        rows = [row for row in sheet.rows[start:] if not is_total_row(row)]
        sheet.note_skipped(sheet.rows[:start] + [row for row in sheet.rows[start:] if is_total_row(row)])
        if len(rows) != len(nodes.names) or any(len(row.filled) != 2 for row in rows):
            return _bare(sheet, rows, len(nodes.names))
        table = Table(sheet, rows[0], {"node": 0, "setup_cost": 1}, rows)
    return setup_cost_column(table, in_node_order(table, nodes)[1], candidates)


def _sheet(reader: Reader, file: str, nodes: Nodes) -> Sheet:
    sheets = reader.sheets(file)
    if len(sheets) > 1:
        titles = listed([sheet.title for sheet in sheets])
        sheets = [sheet for sheet in sheets if "setup_cost" in find_header(sheet, COLUMNS)[1]]
        if len(sheets) != 1:
            cause = f"cannot tell which of {titles} has the set-up costs; use --node-table with --node-sheet"
            raise InputError(cause, file=file)
    # In a single column, the comma of 1250,5 or 1,250 separates no fields.
    rows = [row for row in sheets[0].rows if row.has_number]
    if sheets[0].separator == "," and len(rows) > 1 and all(is_number(",".join(row.cells)) for row in rows):
        firsts = {name_key(row.cells[0]) for row in rows}
        if firsts not in (set(map(name_key, nodes.names)), set(map(str, range(len(nodes.names))))):
            return reader.sheets(file, separator="\t")[0]
    return sheets[0]


def _is_entry(row: Row, nodes: Nodes) -> bool:
    return is_number(row.filled[0]) or (len(row.filled) == 2 and name_key(row.filled[0]) in nodes.index())


def _bare(sheet: Sheet, rows: list[Row], n: int) -> Floats:
    costs = [sheet.number(row, column) for row in rows for column, cell in enumerate(row.cells) if cell]
    if len(costs) == n + 1 and costs[0] == n:
        del costs[0]
    if len(costs) != n or (len(rows) > 2 and all(len(row.filled) == 2 for row in rows)):
        raise sheet.error(f"{len(costs)} numbers in {len(rows)} rows, where each of {n} nodes needs one cost")
    sheet.note("the set-up costs have no labels, so they follow the order of the nodes")
    return np.array(costs)
