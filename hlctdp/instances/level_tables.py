"""An instance from the user's own tables of hub levels and demand levels, without the recipe."""

from collections.abc import Iterator
from typing import ClassVar, Self

from pydantic import model_validator

from hlctdp.errors import InputError
from hlctdp.instances import futures
from hlctdp.instances.declarations import Amount, VariantFields
from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.sheet import Row, node_name
from hlctdp.instances.reading.cells.words import (
    NO_LIMIT,
    SETUP_COST,
    Vocabulary,
    header_words,
    listed,
    name_key,
    quoted,
    suggests,
)
from hlctdp.instances.reading.network import read_network
from hlctdp.instances.reading.options import ReadingOptions
from hlctdp.instances.reading.places import Nodes
from hlctdp.instances.reading.reader import Reader
from hlctdp.instances.reading.tables import repeats, spare
from hlctdp.instances.reading.tables.choices import ENDS
from hlctdp.instances.reading.tables.columns import HeadedTable, find_header, read_table
from hlctdp.instances.reading.tables.rows import carried_down
from hlctdp.problem.future import Future
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.problem.strict_json import nearest_key

_REQUIRED = "required mandatory"
_COLUMNS: dict[str, Vocabulary] = {
    "hubs": {
        "node": "node hub nodeid hubid id code city site location",
        "capacity": "capacity maxflow maxload",
        "setup_cost": SETUP_COST,
        "transit_time": "transittime transit handlingtime delay",
        "handling_cost": "handlingcost handlingcosts handlingfee handlingcharge unithandlingcost",
        "level": "level servicelevel hublevel",
        "required": f"{_REQUIRED} mustopen",
    },
    "demand": {
        **dict.fromkeys(ENDS, ""),
        "demand": "demand flow volume quantity",
        "revenue": "revenue unitrevenue revenueperunit price unitprice",
        "max_time": "maxtime maximumtime timelimit deadline",
        "level": "level demandlevel",
        "cost_factor": "costfactor",
        "required": f"{_REQUIRED} mustserve",
        "together": "together",
        **futures.NAME_COLUMNS,
    },
}
_NEEDED = {"hubs": ("node",), "demand": (*ENDS, "demand")}
_NO_MONEY = {"x", "y", "lat", "latitude", "lon", "lng", "long", "longitude", "id", "index", "code", "zip"}


_FIGURES = {
    "capacity": "no hub has a limit",
    "setup_cost": "hubs cost nothing to open",
    "transit_time": "a stop at a hub takes no time",
    "handling_cost": "",
    "revenue": "the aim is the least cost, and all demand is required unless a column says otherwise",
    "max_time": "no level has a time limit",
}
"""The columns that may be absent, and what follows from that."""
_MONEY = ("setup_cost", "revenue")
"""It goes by too many names for a list of hints, so any spare column of figures may hold it."""


class LevelTables(ReadingOptions, VariantFields):
    """The files of the tables. One that is not given is looked for among the sheets of `file`."""

    FILE_KEYS: ClassVar[tuple[str, ...]] = (*ReadingOptions.FILE_KEYS, "hubs", "demand")

    alpha: Amount
    gamma: Amount | None = None
    hubs: str | None = None
    demand: str | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.file and not (self.hubs and self.demand and (self.distance or self.node_table)):
            raise ValueError(
                "give a workbook, or all of --hubs, --demand and --distance; "
                "a --node-table with coordinates can stand in for --distance"
            )
        return self


def tabulate(source: LevelTables) -> tuple[Instance, tuple[str, ...]]:
    """The instance, and how the tables were understood."""
    reader = Reader(source)
    hubs, demand = _table(reader, "hubs"), _table(reader, "demand")
    if beside := next((role for role in ("setup_cost", "capacity") if role in hubs.columns), None):
        columns = hubs.columns["node"], hubs.columns[beside]
        hubs = hubs._replace(rows=carried_down(hubs.sheet, hubs.header, hubs.rows, *columns))
    cells = [demand.cell(row, end) for row in demand.rows for end in ENDS] + [
        hubs.cell(row, "node") for row in hubs.rows
    ]
    name = source.name or source.stem(source.file or demand.sheet.file) or "tables"
    heading = " ".join(demand.header.at(demand.columns[end]) for end in ENDS)
    network = read_network(
        reader, name, in_use=Nodes(tuple(map(node_name, dict.fromkeys(cells))), heading=heading)
    )
    nodes = Nodes(network.nodes, network.labels)
    if network.candidates is not None or network.setup_costs is not None:
        reader.notes.append("the table of hub levels, not the node table, sets the hubs and their costs")
    if network.time is None:
        reader.notes.append("travel times equal the distances; --time or --speed gives others")
    commodities, stated = _demand(demand, nodes, reader.rules.get("flow"), source.together)
    instance = Instance(
        name=network.name,
        nodes=network.nodes,
        alpha=source.alpha,
        gamma=source.alpha if source.gamma is None else source.gamma,
        collection=source.collection,
        distribution=source.distribution,
        cost=network.distance,
        time=network.distance if network.time is None else network.time,
        link_cost=network.link_cost,
        hubs=tuple(_hubs(hubs, nodes)),
        commodities=commodities,
        futures=stated,
        labels=network.labels,
        coordinates=None if network.coordinates is None else tuple(map(tuple, network.coordinates.tolist())),
        geographic=network.geographic,
    )
    return instance, reader.assumptions()


def _table(reader: Reader, key: str) -> HeadedTable:
    columns, choices = _COLUMNS[key], reader.choices.of(key)
    telling = {*_NEEDED[key], *_FIGURES}
    sheets = reader.sheets(getattr(reader.options, key) or reader.options.file or "")
    scores = [
        (len(find_header(sheet, columns, choices)[1] & telling), name_key(sheet.title) == key)
        for sheet in sheets
    ]
    best = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        cause = f"cannot tell which of {listed([sheet.title for sheet in best])} is the table of {key}"
        raise InputError(f"{cause}; name its sheet, as in --{key} FILE#SHEET", file=best[0].file)
    reader.claimed += best
    counts = key == "demand" and reader.choices.counts
    if "probability" in find_header(best[0], columns, choices)[1]:
        columns = {**columns, "future": f"{columns['future']} forecast case outlook"}
    table = read_table(best[0], columns, choices)
    absent = [role for role in columns if role in _FIGURES and role not in table.columns]
    needed = [role for role in (ENDS if counts else _NEEDED[key]) if role not in table.columns]
    _require_columns(table, needed, {role: columns[role] for role in absent if not choices.declines(role)})
    table.note_columns(choices)
    for role in filter(_FIGURES.get, absent):
        table.sheet.note(f"there is no {role} column, so {_FIGURES[role]}")
    return table


def _require_columns(table: HeadedTable, needed: list[str], optional: Vocabulary) -> None:
    """One refusal names all that is missing. An optional figure under an unknown header would be lost."""
    unread = {k: table.header.at(k) for k in table.spare_columns()}
    alike = {
        role: [
            k
            for k, heading in unread.items()
            if suggests(heading, role)
            or nearest_key("".join(header_words(heading)), optional.get(role, "").split())
        ]
        for role in (*needed, *optional)
    }
    if len(sizes := alike.get("capacity", [])) > 1:
        cause = f"{listed([unread[k] for k in sizes])} seem to be the sizes of a hub; give each size a row"
        raise table.sheet.error(f"{cause}, with the columns node, capacity and setup_cost", table.header)
    figures = [
        k
        for k, heading in unread.items()
        if heading and not (_NO_MONEY & {*header_words(heading)} or spare.is_exclusive(heading))
        if not any(k in columns for columns in alike.values())
        and any(is_number(row.at(k)) for row in table.rows)
    ]
    doubtful = [role for role in optional if alike[role] or (role in _MONEY and figures)]
    if needed or doubtful:
        only = {role: k for role, found in alike.items() for k in found if found == [k]}
        offered = {role: k for role, k in only.items() if list(only.values()).count(k) == 1}
        declined = f"; if there is no such column, write {doubtful[0]}=none there" if doubtful else ""
        raise table._replace(columns=table.columns | offered).lacks(needed + doubtful, declined)


def _hubs(table: HeadedTable, nodes: Nodes) -> Iterator[Hub]:
    for names, unordered in _grouped(table, ("node",), nodes).items():
        rows = _by_level(table, names, unordered)
        levels = tuple(
            HubLevel(
                _limit(table, row, "capacity"),
                _amount(table, row, "setup_cost"),
                _amount(table, row, "transit_time"),
            )
            for row in rows
        )
        if levels[-1].capacity is None and "capacity" in table.columns:
            table.sheet.note("a level without a capacity has no limit")
        with table.sheet.blamed(rows[0]):
            hub = Hub(names[0], levels, _marked(table, rows, "required"), _handling_cost(table, rows))
        yield hub


def _handling_cost(table: HeadedTable, rows: list[Row]) -> float:
    """It holds for a whole hub, so that one of its rows is enough to give it."""
    filled = [row for row in rows if table.cell(row, "handling_cost")] or rows[:1]
    costs = {_amount(table, row, "handling_cost") for row in filled}
    if len(costs) > 1:
        cause = f"handling_cost holds for all levels at once, but the rows from line {rows[0].line} differ"
        raise table.sheet.error(cause, filled[-1], table.columns["handling_cost"])
    return costs.pop()


def _demand(
    table: HeadedTable, nodes: Nodes, rule: str | None, together: bool
) -> tuple[list[Commodity], tuple[Future, ...]]:
    if "future" not in table.columns:
        if "probability" in table.columns:
            cause = "a probability needs a column of futures; name that with --columns future=HEADER"
            raise table.sheet.error(f"{cause}, or write probability=none there", table.header)
        return list(_commodities(table, nodes, rule, together)), ()
    rows = futures.rows_by_future(table)
    demands = {
        name: list(_commodities(table._replace(rows=own), nodes, rule, together))
        for name, own in rows.items()
    }
    table.sheet.note("a pair that a future does not list has no demand in it")
    with table.sheet.blamed():
        return futures.from_demands(nodes.names, demands, futures.probabilities(table, rows))


def _commodities(
    table: HeadedTable, nodes: Nodes, rule: str | None, all_together: bool
) -> Iterator[Commodity]:
    groups = _grouped(table, ENDS, nodes)
    several = [rows for rows in groups.values() if len(rows) > 1 and "level" not in table.columns]
    telling = spare.telling(table.header, table.spare_columns(), several)
    is_summed = bool(telling) and rule == "sum" and "together" not in table.columns
    rivals = 0
    for names, rows in groups.items():
        levels = _merged(table, names, rows, rule)
        together = all_together or (is_summed and len(levels) > 1) or _marked(table, rows, "together")
        rivals += len(levels) > 1 and not together
        ordered = tuple(
            levels[row.line] for row in _by_level(table, names, [r for r in rows if r.line in levels])
        )
        is_owed = not {"revenue", "required"} & table.columns.keys() and any(
            level.demand for level in ordered
        )
        required = is_owed or _marked(table, rows, "required")
        yield Commodity(names[0], names[1], ordered, required=required, together=together)
    apart = spare.told_apart(table.header, telling, several[0]) if telling else ""
    if rivals and "level" not in table.columns:
        (table.sheet.warn if telling or rule == "sum" else table.sheet.note)(
            "rows of one pair that differ in revenue or deadline are demand levels, of which one at most is "
            f"served ({rivals:,} such pairs); with --together, all can be" + f"; {apart}" * bool(apart)
        )
    elif apart and (rule != "count" or spare.is_exclusive(table.header.at(telling[0]))):
        table.sheet.warn(f"all rows count, though {apart}")


def _merged(
    table: HeadedTable, names: tuple[str, ...], rows: list[Row], rule: str | None
) -> dict[int, DemandLevel]:
    """A pair's levels, by their first line. Rows that differ only in demand are shipments of one level."""
    alike = dict[tuple[str, float, float | None, float], list[Row]]()
    for row in rows:
        factor = table.number(row, "cost_factor") if table.cell(row, "cost_factor") else 1.0
        terms = (
            name_key(table.cell(row, "level")),
            _amount(table, row, "revenue"),
            _limit(table, row, "max_time"),
            factor,
        )
        alike.setdefault(terms, []).append(row)
    levels = {}
    for (_, revenue, max_time, factor), same in alike.items():
        if len(same) > 1 and not rule:
            pair = " to ".join(map(quoted, names))
            cause = f"{pair} is given twice with the same revenue and deadline, first at line {same[0].line}"
            remedy = spare.on_repeats(table.header, table.spare_columns(), same, repeats.remedy("flow"))
            raise table.sheet.error(f"{cause}; {remedy}", same[1])
        if len(same) > 1:
            table.sheet.note(f"where rows differ only in demand, the demand is the {rule} of them")
        demand = repeats.RULES[rule or "sum"]([_amount(table, row, "demand") for row in same])
        levels[same[0].line] = DemandLevel(demand, revenue, max_time, factor)
    return levels


def _amount(table: HeadedTable, row: Row, role: str) -> float:
    return table.number(row, role) if role in table.columns else 0.0


def _limit(table: HeadedTable, row: Row, role: str) -> float | None:
    return None if table.cell(row, role).lower() in NO_LIMIT else table.number(row, role)


def _marked(table: HeadedTable, rows: list[Row], role: str) -> bool:
    """A yes or no that holds for a whole hub or pair, so that one of its rows is enough to give it."""
    answers = {table.yes(row, role) for row in rows if table.cell(row, role)}
    if len(answers) > 1:
        cause = (
            f"{role} holds for all levels at once, but the rows from line {rows[0].line} say both yes and no"
        )
        raise table.sheet.error(cause, rows[-1], table.columns[role])
    return True in answers


def _grouped(table: HeadedTable, roles: tuple[str, ...], nodes: Nodes) -> dict[tuple[str, ...], list[Row]]:
    """The rows of each hub or pair."""
    index, groups = nodes.index(), dict[tuple[str, ...], list[Row]]()

    def node(row: Row, column: int) -> str:
        name = table.sheet.name(row, column)
        if name_key(name) not in index:
            known = f"; known nodes are {listed(list(nodes.names))}" if nodes.names else ""
            raise table.sheet.error(
                f"unknown node {quoted(name)}, which has no distances{known}", row, column
            )
        return nodes.names[index[name_key(name)]]

    for row in table.rows:
        groups.setdefault(tuple(node(row, table.columns[role]) for role in roles), []).append(row)
    return groups


def _by_level(table: HeadedTable, names: tuple[str, ...], rows: list[Row]) -> list[Row]:
    """Numbered levels are sorted. Named ones, such as "express", keep the order of their rows."""
    if "level" not in table.columns:
        return rows
    cells = [table.cell(row, "level") for row in rows]
    levels: list[float] | list[str] = list(map(name_key, cells))
    valid = len(set(levels)) == len(levels) and all(cells)
    if any(map(is_number, cells)):
        levels = [table.number(row, "level") for row in rows]
        valid = sorted(levels) == list(range(1, len(rows) + 1))
        rows = [row for _, row in sorted(zip(levels, rows, strict=True))]
    if not valid:
        cause = f"the levels of {' to '.join(map(quoted, names))} are {listed(cells)}"
        raise table.sheet.error(f"{cause}; number them 1, 2, ... once each", rows[-1])
    return rows
