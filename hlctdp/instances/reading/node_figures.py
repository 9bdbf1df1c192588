"""Set-up costs and capacities, one for each node: from a list, a node table or the end of an AP file."""

from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.network import Network
from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import CAPACITY, SETUP_COST, Vocabulary, flag, listed, name_key
from hlctdp.instances.reading.matrices.counted import AP_LAYOUT
from hlctdp.instances.reading.matrices.layouts import read_matrices
from hlctdp.instances.reading.matrices.matrix import Matrix
from hlctdp.instances.reading.node_table import COLUMNS, NodeRows
from hlctdp.instances.reading.places import Nodes
from hlctdp.instances.reading.reader import Reader
from hlctdp.instances.reading.tables.choices import TableChoices
from hlctdp.instances.reading.tables.columns import HeadedTable, find_header, read_table
from hlctdp.instances.reading.tables.totals import is_total_row
from hlctdp.problem.arrays import Bools, Floats


class Kind(NamedTuple):
    """A figure's setting, the role and headers of its column, and its name in messages."""

    key: str
    role: str
    headers: str
    singular: str
    plural: str

    @property
    def vocabulary(self) -> Vocabulary:
        return {**COLUMNS, self.role: self.headers}


SETUP_COSTS = Kind("setup_costs", "setup_cost", SETUP_COST, "set-up cost", "set-up costs")
CAPACITIES = Kind("capacities", "capacity", CAPACITY, "capacity", "capacities")


class Figures(NamedTuple):
    """A figure or NaN for each place, and the sheet that they come from."""

    kind: Kind
    values: Floats
    sheet: Sheet

    def of(self, places: Nodes, kept: Bools, candidates: Bools | None) -> Floats:
        """Those of the `kept` places. A node that may not be a hub needs none."""
        lacking = np.isnan(self.values) & kept & (True if candidates is None else candidates)
        if lacking.any():
            names = listed(list(compress(places.names, lacking)))
            raise self.sheet.error(f"no {self.kind.singular} is given for {names}")
        return np.where(np.isnan(self.values), 0.0, self.values)[kept]


class HubFacts(NamedTuple):
    """What is known of each place as a hub. Costs that only came along with the network have their `file`."""

    candidates: Bools | None
    costs: Figures | None
    capacities: Figures | None
    file: str | None
    is_found: bool  # in a sheet that the user did not point at

    @classmethod
    def of(
        cls, reader: Reader, distance: Matrix | None, rows: NodeRows | None, places: Nodes, used: Bools
    ) -> "HubFacts":
        candidates, options = rows.candidates() if rows else None, reader.options
        along = {kind: _that_came_along(kind, distance, rows) for kind in (SETUP_COSTS, CAPACITIES)}
        costs, capacities = (_asked_for(kind, reader, along[kind], places, used) for kind in along)
        if costs or not (costs := along[SETUP_COSTS]):
            return cls(candidates, costs, capacities, None, False)
        is_found = bool(rows and rows.table.sheet is costs.sheet)
        is_found &= not (options.node_table or options.node_sheet)
        return cls(candidates, costs, capacities, costs.sheet.file, is_found)

    @property
    def named_as_candidates(self) -> Bools | bool:
        if self.candidates is not None:
            return self.candidates
        return ~np.isnan(self.costs.values) if self.costs else False

    def added_to(self, network: Network, places: Nodes, kept: Bools) -> Network:
        """The network of the `kept` places, with their facts."""
        costs, capacities = (
            f.of(places, kept, self.candidates) if f else None for f in (self.costs, self.capacities)
        )
        return replace(
            network,
            candidates=None if self.candidates is None else self.candidates[kept],
            setup_costs=costs,
            capacities=capacities,
            setup_costs_file=self.file,
            setup_costs_found=self.is_found,
        )


def _that_came_along(kind: Kind, distance: Matrix | None, rows: NodeRows | None) -> Figures | None:
    """Those in the network's node table, or else at the end of its AP file."""
    if rows and kind.role in rows.table.columns:
        return Figures(kind, rows.figures(kind.role), rows.table.sheet)
    if distance and kind.role in distance.node_figures:
        return Figures(kind, distance.node_figures[kind.role], distance.sheet)
    return None


def _asked_for(
    kind: Kind, reader: Reader, along: Figures | None, places: Nodes, used: Bools
) -> Figures | None:
    """Those in the file that the kind's setting names, which may be the one that brought some `along`."""
    if not (file := getattr(reader.options, kind.key)):
        return None
    if along and along.sheet in reader.sheets(file):
        return along
    choices = reader.choices.of(kind.key)
    sheet = _sheet(kind, reader, file, places, choices)
    reader.claimed.append(sheet)
    return Figures(kind, _read(kind, sheet, choices, places, used), sheet)


def _read(kind: Kind, sheet: Sheet, choices: TableChoices, places: Nodes, used: Bools) -> Floats:
    """A table with a header, rows of `node figure`, an AP file, or bare figures in the order of the nodes."""
    position, named = find_header(sheet, kind.vocabulary, choices)
    is_wide = len(sheet.rows[position].filled) > 2
    if (kind.role in named and (len(named) > 1 or is_wide or choices.about(kind.role))) or (
        len(named) > 1 and (is_wide or named & {SETUP_COSTS.role})
    ):
        table = read_table(sheet, kind.vocabulary, choices, [kind.role])
        return NodeRows.of(table, places, choices).figures(kind.role)
    start = next((k for k, row in enumerate(sheet.rows) if _is_entry(row, places)), 0)
    rows = [row for row in sheet.rows[start:] if not is_total_row(row)]
    skipped = sheet.rows[:start] + [row for row in sheet.rows[start:] if is_total_row(row)]
    if len(rows) >= used.sum() and all(len(row.filled) == 2 for row in rows):
        sheet.note_skipped(skipped)
        table = HeadedTable(sheet, Row(0, []), {"node": 0, kind.role: 1}, rows)
        return NodeRows.of(table, places, choices).figures(kind.role)
    if len(rows) > len(used) + 1 and (ap := _ap_coordinates(sheet, choices)):
        if kind.role not in ap.node_figures:
            raise sheet.error(f"this AP file ends without {kind.plural}, which {flag(kind.key)} asks for")
        return _in_order(kind, sheet, ap.node_figures[kind.role].tolist(), used)
    sheet.note_skipped(skipped)
    return _bare(kind, sheet, rows, used)


def _ap_coordinates(sheet: Sheet, choices: TableChoices) -> Matrix | None:
    with suppress(InputError):
        return next((m for m in read_matrices(sheet, choices) if m.layout == AP_LAYOUT and m.locate), None)
    return None


def _sheet(kind: Kind, reader: Reader, file: str, nodes: Nodes, choices: TableChoices) -> Sheet:
    sheets = reader.sheets(file)
    if len(sheets) > 1:
        titles = listed([sheet.title for sheet in sheets])
        sheets = [sheet for sheet in sheets if kind.role in find_header(sheet, kind.vocabulary, choices)[1]]
        if len(sheets) != 1:
            cause = f"cannot tell which of {titles} has the {kind.plural}; name the sheet, as in FILE#SHEET"
            raise InputError(cause, file=file)
    # In a single column, the comma of 1250,5 or 1,250 separates no fields.
    rows = [row for row in sheets[0].rows if row.has_number]
    if sheets[0].separator == "," and len(rows) > 1 and all(is_number(",".join(row.cells)) for row in rows):
        firsts = {name_key(row.cells[0]) for row in rows}
        names = (set(map(name_key, nodes.names)), set(map(str, range(len(nodes.names)))))
        if len(firsts) < len(rows) or not any(firsts <= known or firsts >= known for known in names):
            return reader.sheets(file, separator="\t")[0]
    return sheets[0]


def _is_entry(row: Row, nodes: Nodes) -> bool:
    return is_number(row.filled[0]) or (len(row.filled) == 2 and name_key(row.filled[0]) in nodes.index())


def _bare(kind: Kind, sheet: Sheet, rows: list[Row], used: Bools) -> Floats:
    figures = [sheet.number(row, column) for row in rows for column, cell in enumerate(row.cells) if cell]
    n = int(used.sum())
    if figures and len(figures) == figures[0] + 1 and figures[0] in (n, len(used)):
        del figures[0]
    if len(figures) not in (n, len(used)) or (len(rows) > 2 and all(len(row.filled) == 2 for row in rows)):
        cause = f"{len(figures)} numbers in {len(rows)} rows, where each of {n} nodes needs one"
        raise sheet.error(f"{cause} {kind.singular}")
    sheet.note(f"the {kind.plural} have no labels, so they follow the order of the nodes")
    return _in_order(kind, sheet, figures, used)


def _in_order(kind: Kind, sheet: Sheet, figures: list[float], used: Bools) -> Floats:
    """The figures are those of all the places, or of the `used` ones."""
    if len(figures) not in (used.sum(), len(used)):
        raise sheet.error(f"{len(figures)} {kind.plural} for {used.sum()} nodes")
    values = np.full(len(used), np.nan)
    values[used | (len(figures) == len(used))] = figures
    return values
