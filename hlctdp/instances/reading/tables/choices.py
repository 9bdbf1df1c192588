"""The setting `columns`, by which the user says which column holds what."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import listed, name_key, quoted
from hlctdp.instances.reading.limits import MAX_TITLE_ROWS

ENDS = ("origin", "destination")
MATRIX_ROLES = ("flow", "distance", "time", "link_cost")
AXES = ("rows", "columns")
"""What stands for a header when origins or destinations are those of a matrix."""

DEGREES, PLANE = ("longitude", "latitude"), ("x", "y")
ENDS_FLAG = (
    "--columns origin=HEADER,destination=HEADER, "
    "or with origin_lat, origin_lon, destination_lat and destination_lon for positions"
)
"""The advice where no columns suggest themselves."""

_ROLES = (
    *(f"{end}_{axis}" for end in ENDS for axis in (*DEGREES, *PLANE)),
    *ENDS, *MATRIX_ROLES, "node", "name", "latitude", "longitude", "x", "y", "setup_cost", "may_be_hub",
    "level", "capacity", "transit_time", "revenue", "max_time", "cost_factor", "required", "together",
    "handling_cost", "future", "probability",
)  # fmt: skip
_TABLES = (*MATRIX_ROLES, "node_table", "setup_costs", "capacities", "hubs")
_SYNONYMS = {
    "demand": "flow",
    "cost": "distance",
    "label": "name",
    "dest": "destination",
    "lat": "latitude",
    "lon": "longitude",
    "lng": "longitude",
}
_NO_COLUMN = ("", "none")


class Choice(NamedTuple):
    """`[TABLE.]ROLE=HEADER`. Without a table, it holds for every table that has such a column."""

    table: str
    role: str
    header: str

    @property
    def is_header(self) -> bool:
        return not self.header.isdecimal() and self.header.lower() not in (*AXES, *_NO_COLUMN)


def standard_role(word: str) -> str:
    word = word.strip().lower().replace("-", "_")
    return _SYNONYMS.get(word) or "_".join(
        _SYNONYMS.get(part, part) if word.startswith(("origin_", "dest")) else part
        for part in word.split("_")
    )


def parse_choices(text: str | None) -> list[Choice]:
    """Raises ValueError. A header may hold commas."""
    choices = []
    for entry in re.split(r",(?=\s*[\w.-]+\s*=)", text) if text else []:
        key, equals, header = entry.partition("=")
        table, _, role = map(standard_role, key.rpartition("."))
        if not equals:
            raise ValueError("write ROLE=HEADER for each column, as in origin=FROM,destination=TO,flow=TONS")
        if role not in _ROLES:
            raise ValueError(f"{quoted(role)} is not one of the roles {', '.join(_ROLES)}")
        if table and table not in _TABLES:
            raise ValueError(f"{quoted(table)} is not one of the tables {', '.join(_TABLES)}")
        choice = Choice(table, role, header.strip())
        # A position fits every table, so on its own it is meant for the flows.
        choices.append(
            choice._replace(table="flow") if role in ENDS and not (table or choice.is_header) else choice
        )
    return choices


@dataclass(frozen=True)
class TableChoices:
    """What the user has said of some tables. All views of one setting share the record of what was used."""

    _choices: list[Choice]
    counts: bool = False  # the flow is the number of a pair's rows
    keeps_blanks: bool = False  # a row of flows may lack an end
    needs_positions: bool = False  # no other table has distances or coordinates
    are_links: bool = False  # distances and times are those of links
    matrix_role: str = "flow"  # the role that messages suggest for a list's values
    _used: set[Choice] = field(default_factory=set)

    def of(self, *tables: str) -> "TableChoices":
        """The view for a file or sheet that holds these tables."""
        names = {"", *map(standard_role, tables)}
        concerned = [
            c for c in self._choices if c.table in names and (c.role in names or c.role not in MATRIX_ROLES)
        ]
        view = self if "flow" in tables else TableChoices([], are_links=self.are_links, _used=self._used)
        return replace(view, _choices=sorted(concerned, key=lambda c: not c.table), matrix_role=tables[0])

    def about(self, role: str) -> list[Choice]:
        return [choice for choice in self._choices if choice.role == standard_role(role)]

    def column(self, header: Row, role: str, *, by_number: bool = True) -> int | None:
        """The column chosen for a role: by its header, or by its number from 1."""
        for choice in self.about(role):
            column = _headed(header, choice.header)
            if column is None and by_number and choice.header.isdecimal():
                column = int(choice.header) - 1 if 1 <= float(choice.header) <= len(header.cells) else None
            if column is not None:
                self._used.add(choice)
                return column
        return None

    def says(self, role: str, *words: str) -> bool:
        """Whether one of the words stands in place of the role's header."""
        found = [choice for choice in self.about(role) if choice.header.lower() in words]
        self._used.update(found)
        return bool(found)

    def declines(self, role: str) -> bool:
        return self.says(role, *_NO_COLUMN)

    def require_headers(self, sheets: list[Sheet]) -> None:
        """Refuse a misspelt header before it causes a more puzzling error."""
        for choice in self._choices:
            if choice.is_header and not any(mentions(sheet, choice.header) for sheet in sheets):
                rows = (max(s.head[:5], key=lambda row: len(row.filled)) for s in sheets[:4])
                found = "; ".join(
                    f"{s.file} has {listed(row.filled)}" for s, row in zip(sheets, rows, strict=False)
                )
                raise InputError(f"no column is headed {quoted(choice.header)}; {found}", place="--columns")

    def require_used(self) -> None:
        for choice in self._choices:
            if choice not in self._used:
                entry = quoted(f"{choice.role}={choice.header}")
                raise InputError(f"{entry} fits none of the tables that were read", place="--columns")


def mentions(sheet: Sheet, header: str) -> bool:
    wanted = _compact(header)
    rows = (row for k, row in enumerate(sheet.head[:MAX_TITLE_ROWS]) if k < 50 or not row.has_number)
    return any(wanted in _compact(" ".join(row.cells)) for row in rows)


def columns_flag(header: Row, columns: Mapping[str, int], table: str = "flow") -> str:
    """The flag that chooses these columns, ready to be pasted into a shell."""
    entries = []
    for role, column in columns.items():
        name = " ".join(header.at(column).split())
        if name.isprintable() and len(name) <= 60 and _headed(header, name) == column:
            entries.append(f"{role}={name}")
        else:
            entries.append(f"{f'{table}.' if role in ENDS and table != 'flow' else ''}{role}={column + 1}")
    return f"--columns {shlex.quote(','.join(entries))}"


def column_title(header: Row, column: int) -> str:
    return f"column {quoted(header.at(column)) if header.at(column) else column + 1}"


def _headed(header: Row, name: str) -> int | None:
    """The first column with this header: exactly so, or else apart from letter case and punctuation."""
    if name.isdecimal() and float(name) <= len(header.cells):
        return None  # it is a column's number
    for key in (str, name_key, _compact):
        if key(name) and key(name) in (keys := [key(cell) for cell in header.cells]):
            return keys.index(key(name))
    return None


def _compact(text: str) -> str:
    return re.sub(r"[\W_]", "", name_key(text))
