"""The setting `columns`, by which the user says which column holds what."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import compact, headed, listed, quoted, suggests
from hlctdp.instances.reading.limits import MAX_TITLE_ROWS

ENDS = ("origin", "destination")
MATRIX_ROLES = ("flow", "distance", "time", "link_cost")
AXES = ("rows", "columns")
"""What stands for a header when origins or destinations are those of a matrix."""

DEGREES, PLANE = ("longitude", "latitude"), ("x", "y")

_ROLES = (
    *(f"{end}_{axis}" for end in ENDS for axis in (*DEGREES, *PLANE)),
    *ENDS, *MATRIX_ROLES, "node", "name", "latitude", "longitude", "x", "y", "setup_cost", "may_be_hub",
    "level", "capacity", "transit_time", "revenue", "max_time", "cost_factor", "required", "together",
    "handling_cost", "future", "probability", "one_way", "two_way",
)  # fmt: skip
_TABLES = (*MATRIX_ROLES, "node_table", "setup_costs", "capacities", "hubs")
_SYNONYMS = {"demand": "flow", "cost": "distance", "label": "name", "dest": "destination"}
_SYNONYMS |= {"lat": "latitude", "lon": "longitude", "lng": "longitude"}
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
        is_for_flows = role in ENDS and not (table or choice.is_header)
        choices.append(choice._replace(table="flow") if is_for_flows else choice)
    return choices


@dataclass(frozen=True)
class TableChoices:
    """What the user has said of some tables. All views of one setting share the record of what was used."""

    _choices: list[Choice]
    counts: bool = False  # the flow is the number of a pair's rows
    keeps_blanks: bool = False  # a row of flows may lack an end
    needs_positions: bool = False  # no other table has distances or coordinates
    sites: frozenset[str] = frozenset()  # all cells of the node table, if that has coordinates
    are_links: bool = False  # distances and times are those of links
    matrix_role: str = "flow"  # the role that messages suggest for a list's values
    _used: set[Choice] = field(default_factory=set)

    def of(self, *tables: str) -> "TableChoices":
        """The view for a file or sheet that holds these tables."""
        names = {"", *map(standard_role, tables)}
        concerned = [c for c in self._choices if c.table in names and c.role not in {*MATRIX_ROLES} - names]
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

    def require_headers(self, sheets: list[Sheet], unfiltered: set[str]) -> None:
        """Refuse a misspelt header before it causes a more puzzling error. The `unfiltered` are lacking."""
        headers = (choice.header for choice in self._choices if choice.is_header)
        lacking = {name: "--columns" for name in headers if not any(mentions(s, name) for s in sheets)}
        for name, place in (lacking | dict.fromkeys(unfiltered if sheets else (), "--where")).items():
            rows = {sheet.file: max((row.filled for row in sheet.head[:5]), key=len) for sheet in sheets[:4]}
            found = "; ".join(f"{file} has {listed(row, 30)}" for file, row in rows.items())
            raise InputError(f"no column is headed {quoted(name)}; {found}", place=place)

    def require_used(self) -> None:
        for choice in self._choices:
            if choice not in self._used:
                entry = quoted(f"{choice.role}={choice.header}")
                raise InputError(f"{entry} fits none of the tables that were read", place="--columns")


def mentions(sheet: Sheet, header: str) -> bool:
    wanted = compact(header)
    rows = (row for k, row in enumerate(sheet.head[:MAX_TITLE_ROWS]) if k < 50 or not row.has_number)
    return any(wanted in compact(" ".join(row.cells)) for row in rows)


def columns_flag(header: Row, columns: Mapping[str, int | None], table: str = "flow") -> str:
    """The flag that chooses these columns, for a shell. The user must fill in a role that has none."""
    entries = []
    for role, column in columns.items():
        name = "HEADER" if column is None else " ".join(header.at(column).split())
        is_plain = name.isprintable() and len(name) <= 60 and _headed(header, name) == column
        if column is not None and not is_plain:
            role, name = f"{table}." * (role in ENDS and table != "flow") + role, str(column + 1)
        entries.append(f"{role}={name}")
    return f"--columns {shlex.quote(','.join(entries))}"


def advice(header: Row, roles: Iterable[str], known: Mapping[str, int], table: str = "flow") -> str:
    """The headers, and the flag for these roles. It offers a column only if no other's header suits."""
    columns: dict[str, int | None] = dict(known)
    for role in (role for role in roles if role not in known):
        fits = [k for k, c in enumerate(header.cells) if k not in columns.values() and suggests(c, role)]
        columns[role] = fits[0] if len(fits) == 1 else None
    found = f"the headers are {listed(header.filled, 30)}" if header.filled else "a HEADER may be a number"
    return f"{found}; name the columns with {columns_flag(header, {r: columns[r] for r in roles}, table)}"


def column_title(header: Row, column: int) -> str:
    return f"column {quoted(header.at(column)) if header.at(column) else column + 1}"


def _headed(header: Row, name: str) -> int | None:
    """A small number is that of a column, and no header."""
    return None if name.isdecimal() and float(name) <= len(header.cells) else headed(header.cells, name)
