"""The columns that have no role. Each is named, and one that could change the result gets a warning."""

import re
import shlex
from collections.abc import Iterable, Sequence

from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import header_words, listed, name_key, quoted, suggests

_EXCLUSIVE = re.compile(r"year|yr|jahr|année|año|scenario|forecast|future|version|case")
"""Rows that differ in such a column do not all happen at once."""


def account(sheet: Sheet, header: Row, spare: Iterable[int], guessed: dict[str, int]) -> None:
    """`guessed` has the column of each role that the user did not choose."""
    if names := [header.at(k) or str(k + 1) for k in spare]:
        sheet.note(f"columns not used: {listed(names, len(names))}")
    for role, column in guessed.items():
        if rivals := [name for name in names if suggests(name, role)]:
            cause = f"the {role} is {quoted(header.at(column))}, but could also be {listed(rivals)}"
            sheet.warn(f"{cause}; say which with --columns {role}=HEADER")
    if ways := [name for name in names if suggests(name, "direction") and "distance" in guessed]:
        sheet.warn(f"{listed(ways)} is not used; if it marks one-way links, give --columns one_way=HEADER")


def telling(header: Row, spare: Iterable[int], groups: Sequence[list[Row]]) -> list[int]:
    """The columns in which the rows of some group differ. Those that exclude each other come first."""
    found = (k for k in spare if any(len({name_key(row.at(k)) for row in rows}) > 1 for rows in groups))
    return sorted(found, key=lambda k: not is_exclusive(header.at(k)))


def is_exclusive(heading: str) -> bool:
    return any(map(_EXCLUSIVE.fullmatch, header_words(heading)))


def told_apart(header: Row, columns: list[int], rows: list[Row]) -> str:
    """The start of a message on rows of one pair."""
    names = listed([header.at(k) or str(k + 1) for k in columns])
    example = shlex.quote(f"{header.at(columns[0])}={rows[-1].at(columns[0])}"[:120])
    keep = f"; to keep only some, give a filter such as --where {example}" * bool(header.at(columns[0]))
    return f"the rows of a pair differ in the column{'s' * (len(columns) > 1)} {names}{keep}"


def on_repeats(header: Row, spare: Iterable[int], rows: list[Row], remedy: str) -> str:
    """The advice on these rows of one pair. It is no `remedy` to merge rows that exclude each other."""
    if not (columns := telling(header, spare, [rows])):
        return remedy
    return told_apart(header, columns, rows) + f"; or {remedy}" * (not is_exclusive(header.at(columns[0])))
