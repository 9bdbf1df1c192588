"""What is known of each node: its name, coordinates and set-up cost, and whether it may be a hub."""

from dataclasses import dataclass, replace
from itertools import compress, zip_longest

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells import words
from hlctdp.instances.reading.cells.records import Records
from hlctdp.instances.reading.cells.sheet import Row, Sheet, node_name
from hlctdp.instances.reading.cells.words import NODE, header_words, listed, name_key, quoted
from hlctdp.instances.reading.geometry import Points, fit_degrees, require_degrees
from hlctdp.instances.reading.options import split_sheet
from hlctdp.instances.reading.places import Nodes
from hlctdp.instances.reading.reader import Reader
from hlctdp.instances.reading.tables.choices import DEGREES, ENDS, PLANE, TableChoices, columns_flag
from hlctdp.instances.reading.tables.columns import HeadedTable, find_header, read_table
from hlctdp.problem.arrays import Bools, Floats

COLUMNS: words.Vocabulary = {
    **NODE,
    "latitude": "latitude lat latitudedeg",
    "longitude": "longitude lon long lng longitudedeg",
    "x": "x xcoord xcoordinate easting",
    "y": "y ycoord ycoordinate northing",
    "setup_cost": words.SETUP_COST,
    "may_be_hub": "maybehub canbehub ishub hub candidate iscandidate hubcandidate candidatehub potentialhub "
    "huballowed eligible",
}
_SIDEWAYS_WITHIN = 20


def find_node_table(reader: Reader) -> HeadedTable | None:
    """The node table that the user gave, or else the one that the main workbook holds."""
    options, choices = reader.options, reader.choices.of("node_table")
    file = options.node_table or (None if options.built_in() else options.file or options.flow)
    if file is None or not (options.node_table or options.node_sheet or reader.sheets(file)[0].title):
        return None
    file = reader.with_sheet(file if options.node_table else split_sheet(file)[0], "node") or file
    sheets = reader.sheets(file)
    if not (options.node_table or options.node_sheet) or len(sheets) > 1:
        sheets = [sheet for sheet in sheets if sheet not in reader.claimed and _is_node_table(sheet, choices)]
    if len(sheets) > 1 or (options.node_table and not sheets):
        titles = listed([sheet.title for sheet in sheets or reader.sheets(file)])
        cause = f"cannot tell which of {titles} is the node table; choose with --node-sheet"
        raise InputError(cause, file=file)
    reader.claimed += sheets
    return _read(sheets[0], choices) if sheets else None


def _is_node_table(sheet: Sheet, choices: TableChoices) -> bool:
    named = find_header(sheet, COLUMNS, choices)[1]
    has_pairs = len(find_header(sheet, dict.fromkeys(ENDS, ""), choices)[1]) == 2
    if has_pairs or words.role_named(sheet.title) in ("flow", "distance", "time"):
        return False
    titled = name_key(sheet.title) in ("nodes", "cities", "locations", "sites")
    return set(DEGREES) <= named or (
        bool(named & set(NODE)) and (titled or bool(named - {*NODE, "x", "y"}) or {"x", "y"} < named)
    )


def _read(sheet: Sheet, choices: TableChoices) -> HeadedTable:
    firsts = {words.meaning(row.filled[0], COLUMNS) for row in sheet.head[:_SIDEWAYS_WITHIN]}
    if any(set(axes) <= firsts for axes in (DEGREES, PLANE)):
        columns = zip_longest(*(row.cells for row in sheet.rows if len(row.filled) > 1), fillvalue="")
        sheet.rows = sheet.head = [Row(k, list(cells)) for k, cells in enumerate(columns, 1) if any(cells)]
        sheet.note("the table lies on its side, so each of its columns counts as a row")
    table = read_table(sheet, COLUMNS, choices)
    if any(map(choices.about, PLANE)) and not any(map(choices.about, DEGREES)):
        table = table._replace(columns={role: k for role, k in table.columns.items() if role not in DEGREES})
    if not table.columns:
        raise table.lacks(["node", "latitude", "longitude"], "; a node table needs a header, or that flag")
    axes = next((axes for axes in (DEGREES, PLANE) if table.columns.keys() & axes), ())
    if missing := [axis for axis in axes if axis not in table.columns]:
        raise table.lacks(missing, "; coordinates need both columns")
    return table


def coordinate_axes(table: HeadedTable | None) -> tuple[str, str] | None:
    return next((axes for axes in (DEGREES, PLANE) if table and axes[0] in table.columns), None)


def places_in(table: HeadedTable, wanted: Nodes, choices: TableChoices) -> Nodes:
    """The nodes of a network without distances: the table's rows that are `wanted` or may be hubs."""
    key = _key_column(table, wanted, choices) if wanted.named else None
    if key is None:
        return wanted
    index = wanted.index()
    rows = [row for row in table.rows if _key(row, key) in index or table.yes(row, "may_be_hub")]
    names = {_key(row, key): table.sheet.name(row, key) for row in rows}
    spare = tuple(row.at(key) for row in table.rows)
    return Nodes(tuple(names.values()), heading=wanted.heading, spare=spare)


def as_sites(table: HeadedTable, places: Nodes) -> tuple[HeadedTable, Nodes]:
    """The table as candidate hubs beside places with positions of their own, and all those places."""
    width, index = len(table.header.cells), places.index()
    names = [table.cell(row, "name") or table.cell(row, "node") or str(row.line) for row in table.rows]
    names = [f"site {name}" if name.isdecimal() else name for name in map(node_name, names)]
    rows = [Row(r.line, [*map(r.at, range(width)), n, "yes"]) for r, n in zip(table.rows, names, strict=True)]
    table.sheet.note("the trips have positions of their own, so these are further places: the candidate hubs")
    more = tuple(dict.fromkeys(name for name in names if name_key(name) not in index))
    header = Row(table.header.line, [*table.header.cells, "site", "any site"])
    table = HeadedTable(table.sheet, header, {"may_be_hub": width + 1, **table.columns, "node": width}, rows)
    return table, Nodes(places.names + more, places.labels and places.labels + more)


@dataclass(frozen=True)
class NodeRows:
    """A table's row for each of the `nodes`, or None where it has none. The nodes bear the table's names."""

    table: HeadedTable
    nodes: Nodes
    rows: list[Row | None]
    spare: list[str]

    @classmethod
    def of(cls, table: HeadedTable, nodes: Nodes, choices: TableChoices) -> "NodeRows":
        if (key := _key_column(table, nodes, choices)) is None:
            matched = cls._by_position(table, nodes)
        else:
            matched = cls._by_name(table._replace(columns=table.columns | {"node": key}), nodes)
        matched.table.note_columns(choices)
        if "name" not in table.columns:
            return matched
        labels = tuple(
            node_name(table.cell(row, "name")) if row and table.cell(row, "name") else name
            for row, name in zip(matched.rows, matched.nodes.labels or matched.nodes.names, strict=True)
        )
        return replace(matched, nodes=replace(matched.nodes, labels=labels))

    @classmethod
    def _by_name(cls, table: HeadedTable, nodes: Nodes) -> "NodeRows":
        index, key = nodes.index(), table.columns["node"]
        rows: list[Row | None] = [None] * len(nodes.names)
        spare = []
        for row in table.rows:
            if (position := index.get(_key(row, key))) is None:
                spare.append(row.at(key))
            elif rows[position]:
                raise table.sheet.error(f"the node {quoted(row.at(key))} appears twice", row)
            else:
                rows[position] = row
        if spare:
            table.sheet.note(f"the rows of places outside the network are not used: {listed(spare)}")
        return cls(table, nodes, rows, spare)

    @classmethod
    def _by_position(cls, table: HeadedTable, nodes: Nodes) -> "NodeRows":
        sheet, rows, n = table.sheet, table.rows, len(nodes.names)
        if len(rows) != n:
            raise sheet.error(f"{len(rows)} rows for {n} nodes")
        sheet.note("nodes are matched by position, for lack of labels on both sides")
        if "node" in table.columns:
            ids = [sheet.name(row, table.columns["node"]) for row in rows]
            if (repeat := words.first_repeat(ids)) is not None:
                raise sheet.error(f"the node {quoted(ids[repeat])} appears twice", rows[repeat])
            is_count = set(ids) == set(map(str, range(n)))
            order = np.argsort(list(map(int, ids))).tolist() if is_count else range(n)
            nodes, rows = Nodes(tuple(ids[k] for k in order)), [rows[k] for k in order]
        return cls(table, nodes, list(rows), [])

    def candidates(self) -> Bools | None:
        if "may_be_hub" not in (table := self.table).columns:
            return None
        allowed = np.array([row is not None and self.table.yes(row, "may_be_hub") for row in self.rows])
        if not allowed.any():
            raise table.sheet.error("no node may be a hub", table.header, table.columns["may_be_hub"])
        return allowed

    def figures(self, role: str) -> Floats:
        """NaN where there is none. A row that leaves its capacity open has no limit."""

        def figure(row: Row) -> float:
            cell = self.table.cell(row, role)
            if role == "capacity" and cell.lower() in words.NO_LIMIT:
                return np.inf
            return np.nan if words.is_void(cell) else self.table.number(row, role)

        return np.array([figure(row) if row else np.nan for row in self.rows])

    def require(self, kept: Bools) -> None:
        """Each of the `kept` nodes must have a row."""
        if absent := list(compress(self.nodes.names, kept & [row is None for row in self.rows])):
            others = f"; the table has the unknown nodes {listed(self.spare)}" if self.spare else ""
            raise self.table.sheet.error(f"nothing is given for the nodes {listed(absent)}{others}")

    @property
    def has_points(self) -> bool:
        return coordinate_axes(self.table) is not None

    def points(self, kept: Bools) -> Points | None:
        """The coordinates that the table has for the `kept` nodes."""
        table, sheet = self.table, self.table.sheet
        if (axes := coordinate_axes(table)) is None:
            return None
        points, given = np.full((len(kept), 2), np.nan), kept & [row is not None for row in self.rows]
        rows, columns = list(filter(None, compress(self.rows, kept))), [table.columns[axis] for axis in axes]
        points[given] = np.transpose([Records(rows).numbers(sheet, k, True, signed=True) for k in columns])
        if axes == DEGREES:
            require_degrees(points[given], lambda cause, k, axis: sheet.error(cause, rows[k], columns[axis]))
        elif fit_degrees(points):
            flag = columns_flag(table.header, dict(zip(DEGREES, columns, strict=True)))
            sheet.note(f"x and y lie in a plane; if they are degrees, say so with {flag}")
        return Points(points, axes == DEGREES)


def _key_column(table: HeadedTable, nodes: Nodes, choices: TableChoices) -> int | None:
    """The column that holds the network's nodes, whatever its header. None if rows go by position."""
    index = nodes.index()
    headed = [table.columns[role] for role in NODE if role in table.columns]
    if not nodes.named:
        ids = {_key(row, table.columns["node"]) for row in table.rows} if "node" in table.columns else set()
        return table.columns["node"] if ids >= set(index) and "0" not in ids else None
    if choices.column(table.header, "node") is not None:
        return table.columns["node"]
    unheaded = [k for k in (0,) if not table.header.at(k) and k not in table.columns.values()]
    found = {
        k: len({index.get(_key(row, k)) for row in table.rows} - {None})
        for k in headed + table.spare_columns() + unheaded
    }
    most = min(len(table.rows), len(nodes.names))
    # Without a header, numbers may merely count the rows, as those that pandas writes do.
    counts = [k for k in unheaded if found[k] < len(nodes.names) and _key(table.rows[0], k).isdecimal()]
    fitting = (k for k in found if k in headed or (2 * found[k] > most and k not in counts))
    asked = set(header_words(nodes.heading)) - {"id", "code", "name"}
    ranked = sorted(fitting, key=lambda k: (-found[k], not asked & set(header_words(table.header.at(k)))))
    for k in (k for k in ranked[1:] if found[k] == found[ranked[0]] > 0):
        if any(index.get(_key(row, k)) != index.get(_key(row, ranked[0])) for row in table.rows):
            both = listed([table.header.at(ranked[0]), table.header.at(k)])
            table.sheet.warn(f"the places fit both {both}; the first is used, or give --columns node=HEADER")
    return ranked[0] if ranked else None


def _key(row: Row, column: int) -> str:
    return name_key(node_name(row.at(column)))
