"""Lists: one row for each origin and destination, or for each trip, with any columns of values."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from hlctdp.instances.reading import limits
from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.records import Bulk, Records
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import is_void, name_key, quoted, role_named, spoken
from hlctdp.instances.reading.matrices.ends import Ends, named_ends, placed_ends
from hlctdp.instances.reading.matrices.matrix import COUNT, Columns, Entries, Matrix
from hlctdp.instances.reading.matrices.sections import MatrixSection, usual_width
from hlctdp.instances.reading.tables import repeats
from hlctdp.instances.reading.tables.choices import (
    ENDS,
    MATRIX_ROLES,
    TableChoices,
    column_title,
    columns_flag,
)
from hlctdp.instances.reading.tables.direction import headed_ends, list_ends, position_columns
from hlctdp.instances.reading.tables.repeats import COUNT_ADVICE
from hlctdp.instances.reading.tables.rows import pair_records
from hlctdp.instances.reading.tables.totals import is_total_row
from hlctdp.problem.arrays import Ints

_SAMPLE_ROWS = 1000
_WIDEST = 6
"""Rows of more numbers than this are taken for a matrix, unless a header says otherwise."""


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
    axes = position_columns(header, choices)
    names = list_ends(sheet, header, section.body, choices, axes)
    may_be_grouped = bool(names) and not choices.counts and not (axes and choices.needs_positions)
    rows, columns = bulk or Records(section.body), names or axes.columns[::2]
    records = pair_records(sheet, header, rows, columns, may_be_grouped=may_be_grouped)
    if names:
        ends = named_ends(sheet, header, records, names, axes, choices)
    else:
        ends = placed_ends(sheet, records, axes)
    pairs = _Pairs(sheet, records, ends)
    sample = section.body if bulk else records.rows(range(min(len(records), _SAMPLE_ROWS)))

    chosen = {role: k for role in MATRIX_ROLES if (k := choices.column(header, role)) not in (None, *names)}
    if choices.counts and "flow" not in chosen:
        chosen["flow"] = COUNT
    roles = {
        k: "position" if k in axes.columns else role_named(header.cells[k])
        for k in range(min(len(header.cells), limits.MAX_MATRICES))
        if k not in names and (role_named(header.cells[k]) or any(is_number(row.at(k)) for row in sample))
    }
    roles |= {k: None for k in chosen.values() if k is not None and k not in roles}
    if set(roles.values()) <= {"position"}:
        cause = "the list has no column of numbers beside its origins and destinations"
        raise sheet.error(f"{cause}; {COUNT_ADVICE}" if choices.matrix_role == "flow" else cause, sample[0])
    titled = role_named(" ".join(titles[-1].filled)) if titles else None
    return [
        Matrix(
            sheet=sheet,
            title="the number of rows"
            if column == COUNT
            else column_title(header, column) + (f" from line {sample[0].line}" if titled else ""),
            layout="sections" if titled and layout == "long list" and len(roles) == 1 else layout,
            role=role or (titled if len(roles) == 1 else None),
            chosen_as=tuple(role for role in chosen if chosen[role] == column),
            size=len(ends.nodes),
            nodes=ends.nodes,
            labels=ends.labels,
            sparse=True,
            raw=pairs.repeat
            or not np.bincount(ends.origins, minlength=len(ends.nodes))[ends.destinations].any(),
            direction=_direction(header, names, choices),
            columns=Columns(header, names, column),
            read=partial(pairs.entries, column),
            merge=partial(pairs.merged, column) if pairs.repeat else None,
            locate=ends.locate,
        )
        for column, role in roles.items()
    ]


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


def _direction(header: Row, ends: tuple[int, ...], choices: TableChoices) -> str:
    if not ends:
        return "places known only by their positions; --columns origin=...,destination=... names them"
    direction = "origins in {} and destinations in {}".format(*(column_title(header, k) for k in ends))
    if headed_ends(header, choices):
        return direction
    reverse = columns_flag(header, dict(zip(ENDS, ends[::-1], strict=True)), choices.matrix_role)
    return f"{direction}; no header names both, and {reverse} turns them round"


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

    def merged(self, column: int, matrix: Matrix, role: str, rule: str | None) -> Entries:
        """Each repeated pair merged by the rule. A distance that is merely stated again needs none."""
        (codes, groups, counts), values = self._groups, matrix.entries.values
        result = repeats.merged(groups, values, len(codes), rule or "min")
        if rule:
            merging = f"a pair with several rows has the {rule} of them as its {spoken(role)}"
            self.sheet.note(f"{merging} ({(counts > 1).sum():,} in all)")
        elif (clashes := (counts[groups] > 1) if role == "flow" else values > result[groups]).any():
            group = groups[clashes.argmax()]
            first, second = self.records.rows(np.flatnonzero(groups == group)[:2])
            pair = " to ".join(quoted(self.ends.nodes[k]) for k in divmod(codes[group], len(self.ends.nodes)))
            remedy = repeats.remedy(role)
            if role == "flow" and matrix.names_no_flow:
                remedy = f"{COUNT_ADVICE}, since the header of {matrix.title} names no flow"
            raise self.sheet.error(
                f"{pair} is given twice, first at {self.sheet.line(first)}; {remedy}", second
            )
        return Entries(*np.divmod(codes, len(self.ends.nodes)), result)
