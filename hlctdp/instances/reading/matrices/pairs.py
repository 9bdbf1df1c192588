"""Lists: one row for each origin and destination, or for each trip, with any columns of values."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hlctdp.instances.reading import limits
from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.records import Bulk, Records
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import is_void, name_key, quoted, role_named, spoken
from hlctdp.instances.reading.matrices.ends import Ends, list_places
from hlctdp.instances.reading.matrices.matrix import COUNT, Columns, Entries, Matrix
from hlctdp.instances.reading.matrices.sections import MatrixSection, usual_width
from hlctdp.instances.reading.tables import direction, repeats
from hlctdp.instances.reading.tables.choices import ENDS, MATRIX_ROLES, TableChoices, advice, column_title
from hlctdp.instances.reading.tables.columns import HeadedTable, named_columns
from hlctdp.instances.reading.tables.rows import pair_records
from hlctdp.instances.reading.tables.spare import is_exclusive, on_repeats, telling, told_apart
from hlctdp.instances.reading.tables.totals import is_total_row
from hlctdp.problem.arrays import Ints

_SAMPLE_ROWS, _SAMPLE_PAIRS = 1000, 5
_WIDEST = 6
"""Rows of more numbers than this are taken for a matrix, unless a header says otherwise."""
_WAYS = {
    "one_way": "oneway isoneway directed isdirected unidirectional",
    "two_way": "twoway istwoway undirected bidirectional isbidirectional bothways",
}


def looks_like_pairs(section: MatrixSection) -> bool:
    """Whether rows without a known header are `origin destination value...`, and not a matrix."""
    body, width = section.body, usual_width(section.body)
    rows = [row for row in body[:_SAMPLE_ROWS] if not is_total_row(row)]
    first, second = ([name_key(row.at(k)) for row in rows if not is_void(row.at(k))] for k in (0, 1))
    above = section.heading[-1].cells if section.heading else []
    if width >= 3 and first and second and not any(map(is_number, first + second)):
        return bool(set(first) & set(second)) or not {*first, *second} & set(map(name_key, above))
    if not 3 <= width <= _WIDEST:
        return False
    if len(body) > 3 * width + 3:
        labelled = not is_number(body[0].at(0)) or (len(above) == width and any(map(is_number, above[1:])))
        return not (labelled and len(set(first)) == len(first))  # or else a tall pivot table
    ends = [(name_key(row.at(0)), name_key(row.at(1))) for row in rows]
    ids = {end for pair in ends for end in pair}
    counted = any(ids == set(map(str, range(start, start + len(ids)))) for start in (0, 1))
    return counted and not is_hollow(body) and len(set(ends)) == len(ends) >= len(ids) * (len(ids) - 1) / 2


def is_hollow(body: list[Row]) -> bool:
    """Whether the rows would be matrices with nothing on their diagonals."""
    width = usual_width(body)
    return all(name_key(row.at(k % width)) in ("", "0") for k, row in enumerate(body))


def read_pairs(
    sheet: Sheet, section: MatrixSection, choices: TableChoices, bulk: Bulk | None = None
) -> list[Matrix]:
    """One matrix for each column of values. With `bulk`, the section has only the first of its rows."""
    header, titles, layout = list_header(section)
    sheet.note_skipped([row for row in titles if role_named(" ".join(row.filled)) is None or len(titles) > 1])
    axes, body = direction.position_columns(header, choices), section.body
    if axes and choices.sites and not choices.needs_positions:
        ends = (*direction.headed_ends(header, choices), (0, 1))[0]
        places = {name_key(row.at(k)) for row in body[:_SAMPLE_ROWS] for k in ends}
        choices = replace(choices, needs_positions=are_other_sites(choices.sites, places))
    names, rows = direction.list_ends(sheet, header, body, choices, axes), bulk or Records(body)
    is_placed = bool(axes and choices.needs_positions)
    is_grouped = bool(names) and not choices.counts and not is_placed
    records = pair_records(sheet, header, rows, names or axes.columns[::2], may_be_grouped=is_grouped)
    marks = named_columns(header, _WAYS, choices) if names and choices.matrix_role != "flow" else {}
    if ways := {role: columns[0] for role, columns in list(marks.items())[:1]}:
        records = _with_ways_back(HeadedTable(sheet, header, ways, records.rows()), *names)
    pairs = _Pairs(sheet, records, list_places(sheet, header, records, names, axes, choices))
    taken = {
        *names,
        *ways.values(),
        *(axes.columns + direction.label_columns(header, names) * bool(names)) * is_placed,
    }
    spare = [k for k in HeadedTable(sheet, header, {}, body).spare_columns() if k not in taken]
    sample = body if bulk else records.rows(range(min(len(records), _SAMPLE_ROWS)))

    chosen = {role: k for role in MATRIX_ROLES if (k := choices.column(header, role)) not in (None, *names)}
    if choices.counts and "flow" not in chosen:
        chosen["flow"] = COUNT
    roles = {
        k: "position" if k in axes.columns else role_named(header.at(k))
        for k in spare[: limits.MAX_MATRICES] + list(axes.columns * is_placed)
        if role_named(header.at(k)) or any(is_number(row.at(k)) for row in sample)
    }
    roles = dict(sorted(roles.items())) | {
        k: None for k in chosen.values() if k is not None and k not in roles
    }
    if set(roles.values()) <= {"position"}:
        cause = f"no column of numbers is left for the {spoken(role := choices.matrix_role)}; "
        cause += f"{repeats.COUNT_ADVICE}; otherwise " * (role == "flow") + advice(header, [role], {})
        raise sheet.error(cause, sample[0])
    titled = role_named(" ".join(titles[-1].filled)) if titles else None
    nodes, origins, destinations, labels, locate = pairs.ends
    is_raw = pairs.repeat or not np.bincount(origins, minlength=len(nodes))[destinations].any()
    shared = partial(
        Matrix, sheet=sheet, size=len(nodes), nodes=nodes, labels=labels, locate=locate, sparse=True,
        raw=is_raw, columns=Columns(header, names, spare), is_one_way=bool(ways),
        layout="sections" if titled and layout == "long list" and len(roles) == 1 else layout,
        direction=direction.in_words(header, names, choices),
        advice=f"; if the wrong columns were taken, {advice(header, ENDS, {})}" * bool(names),
    )  # fmt: skip
    start = f" from line {sample[0].line}" * bool(titled)
    return [
        shared(
            title="the number of rows" if column == COUNT else column_title(header, column) + start,
            column=column,
            role=role or (titled if len(roles) == 1 else None),
            chosen_as=tuple(role for role in chosen if chosen[role] == column),
            read=partial(pairs.entries, column),
            merge=pairs.merged if pairs.repeat else None,
        )
        for column, role in roles.items()
    ]


def are_other_sites(cells: frozenset[str], places: set[str]) -> bool:
    """Whether a node table with these cells knows so few of the places of some trips that it lists others."""
    return 2 * len(cells & places) <= len(places)


def _with_ways_back(table: HeadedTable, i: int, j: int) -> Records:
    """The links as one-way ones. One that runs both ways gets a row back, unless it has such a row."""
    ((role, column),) = table.columns.items()
    both = [row for row in table.rows if table.yes(row, role) == (role == "two_way")]
    given, turned = {(name_key(row.at(j)), name_key(row.at(i))) for row in both}, {i: j, j: i}
    once = (row for row in both if (name_key(row.at(i)), name_key(row.at(j))) not in given)
    back = [Row(row.line, [row.at(turned.get(k, k)) for k in range(len(row.cells))]) for row in once]
    count = len(table.rows) - len(both)
    table.sheet.note(f"{count:,} links run one way, by {column_title(table.header, column)}")
    return Records(table.rows + back)


def list_header(section: MatrixSection) -> tuple[Row, list[Row], str]:
    """The header, blank if there is none; the titles above it; the layout's name."""
    width = usual_width(section.body)
    if section.heading:
        last, above = section.heading[-1], section.heading[:-1]
        if last.cells[0] == "param" and len(last.cells) == width - 1:
            return Row(last.line, ["i", "j", *last.cells[1:]]), above, "AMPL rows"
        if section.is_list or (len(last.cells) == width and len(last.filled) > 2):
            return last, above, "long list"
    return Row(0, [""] * width), section.heading, "long list"


@dataclass(frozen=True, eq=False)
class _Pairs:
    sheet: Sheet
    records: Records
    ends: Ends

    @cached_property
    def _groups(self) -> tuple[Ints, Ints, Ints]:
        """The code of each distinct pair, the pair of each row, and how many rows each pair has."""
        n = len(self.ends.nodes)
        codes = np.multiply(self.ends.origins, n, dtype=int)
        codes += self.ends.destinations
        if n * n > 4 * len(codes):
            return np.unique(codes, return_inverse=True, return_counts=True)
        counts = np.bincount(codes)  # far quicker than sorting
        return np.flatnonzero(counts), ((counts > 0).cumsum() - 1).take(codes), counts[counts > 0]

    @property
    def repeat(self) -> bool:
        return len(self._groups[0]) < len(self.records)

    def entries(self, column: int) -> Entries:
        origins, destinations = self.ends.origins, self.ends.destinations
        if column == COUNT:
            return Entries(origins, destinations, np.ones(len(origins)))
        within = origins == destinations
        values = self.records.numbers(self.sheet, column, within)
        if self.sheet.separator and not isinstance(self.records, Bulk):
            for row in self.records.rows(np.flatnonzero(np.isnan(values) & ~within)):
                if column >= len(row.cells):
                    raise self.sheet.error(f"the row ends after {len(row.cells)} values", row)
        return Entries(origins, destinations, values)

    def merged(self, matrix: Matrix, role: str, rule: str | None) -> Entries:
        """Each repeated pair merged by the rule. A distance that is merely stated again needs none."""
        (codes, groups, counts), values = self._groups, matrix.entries.values
        result = repeats.merged(groups, values, len(codes), rule or "min")
        header, _, spare = matrix.columns or Columns(Row(0, []), (), [])
        spare = [k for k in spare if rule != "count" or is_exclusive(header.at(k))]
        some: list[list[Row]] = []
        if spare or not rule:
            clashes = (counts > 1)[groups] if rule or role == "flow" else values > result[groups]
            first = list(dict.fromkeys(groups[np.flatnonzero(clashes)[:_SAMPLE_PAIRS]]))
            some = [self.records.rows(np.flatnonzero(groups == group)[:50]) for group in first]
        if rule:
            merging = f"a pair with several rows has the {rule} of them as its {spoken(role)}"
            self.sheet.note(f"{merging} ({(counts > 1).sum():,} in all)")
            if columns := telling(header, spare, some):
                self.sheet.warn(f"{merging}, though {told_apart(header, columns, some[0])}")
        elif some:
            nodes, rows, remedy = self.ends.nodes, some[0], repeats.remedy(role)
            pair = " to ".join(quoted(nodes[k]) for k in divmod(codes[first[0]], len(nodes)))
            if role == "flow" and matrix.names_no_flow:
                remedy = f"{repeats.COUNT_ADVICE}, since the header of {matrix.title} names no flow"
            cause = f"{pair} is given twice, first at {self.sheet.line(rows[0])}"
            raise self.sheet.error(f"{cause}; {on_repeats(header, spare, rows, remedy)}", rows[1])
        return Entries(*np.divmod(codes, len(self.ends.nodes)), result)
