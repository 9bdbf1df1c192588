"""Which column of a list holds the origins, and whether those of a matrix are its rows."""

import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import (
    MAX_HEADER_CELLS,
    header_words,
    name_key,
    role_named,
    suggests,
)
from hlctdp.instances.reading.tables import choices as flags
from hlctdp.instances.reading.tables.choices import DEGREES, ENDS, PLANE, TableChoices

_CLEAR = {
    "origin": "origin origins orig from origen origem origine von",
    "destination": "destination destinations dest dst to destino destinazione nach",
}
_VAGUE = {
    "origin": "source src start sender sending shipper consignor departure dep pickup loading pol exporter "
    "pulocation quelle absender départ",
    "destination": "target sink end receiver receiving recipient consignee arrival arr delivery dropoff "
    "dolocation discharge pod importer ziel empfänger arrivée",
}
"""These words have other meanings too, as in "start date" or "data source", so they count second."""

_ROLE = {word: role for words in (_CLEAR, _VAGUE) for role in ENDS for word in words[role].split()}
_NODE_WORDS = {"node", "id", "city", "ship"}
_PLACE_WORDS = _NODE_WORDS | {
    "code", "name", "port", "airport", "station", "terminal", "depot", "zone", "zip", "location", "site",
    "address", "party", "of", "taz",
}  # fmt: skip
_OTHER_THINGS = {
    "date", "time", "day", "year", "valid", "lat", "latitude", "lon", "lng", "long", "longitude", "x", "y",
    "datetime", "timestamp", "hour",
}  # fmt: skip
_PLACE = "|".join(sorted(_PLACE_WORDS))
_RUN_TOGETHER = re.compile(rf"({_PLACE})?({'|'.join(_ROLE)})({_PLACE})?|(origin(?!a)|destination)(.+)")
_LETTERS = (("i", "j"), ("o", "d"))
_SAMPLE_ROWS = 1000
_IDENTIFIERS = {"id", "code", "number", "name"}
_AXIS = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_AXIS |= {axis: axis for axis in (*DEGREES, *PLANE)}
_END_OF_POSITION = _ROLE | dict.fromkeys(("o", "ori", "org", "pu", "pick", "1"), "origin")
_END_OF_POSITION |= dict.fromkeys(("d", "des", "do", "drop", "stop", "2"), "destination")
_END, _ANGLE = "|".join(_END_OF_POSITION), "|".join(word for word in _AXIS if len(word) > 1)
_JOINED_POSITION = re.compile(rf"({_END})(?:{_PLACE})?({_ANGLE})|({_ANGLE})({_END})")


class Axes(NamedTuple):
    """The columns of a list that hold x and y of the origin, and x and y of the destination."""

    columns: tuple[int, ...] = ()
    geographic: bool = False

    def __bool__(self) -> bool:
        return bool(self.columns)


class _End(NamedTuple):
    """A header that names one end of a pair, and its other words."""

    role: str
    vague: bool = False
    rest: frozenset[str] = frozenset()

    @property
    def is_place(self) -> bool:
        return self.rest <= _PLACE_WORDS


def headed_ends(header: Row, choices: TableChoices, *, by_number: bool = True) -> list[tuple[int, int]]:
    """The origin and destination columns that the user or the header names. Several pairs are a tie."""
    origins, destinations = _named_ends(header, choices, by_number)
    # Places come before other things, clear words before vague ones, and like headers before unlike ones.
    ranks = {
        (i, j): (
            not (a.is_place and b.is_place),
            a.vague + b.vague,
            not a.rest | b.rest <= _NODE_WORDS,
            a.rest != b.rest,
        )
        for (i, a), (j, b) in product(origins.items(), destinations.items())
        if i != j and (a.rest == b.rest or all(end.is_place or not end.vague for end in (a, b)))
    }
    if not ranks:
        letters = [cell.lower() for cell in header.cells]
        pairs = [(letters.index(a), letters.index(b)) for a, b in _LETTERS if a in letters and b in letters]
        return pairs[:1]
    best = min(ranks.values())
    pairs = [pair for pair, rank in ranks.items() if rank == best]
    if not best[2]:  # "origin" and "origin id" are the same nodes
        return pairs[:1]
    if len({end.rest - _IDENTIFIERS for i, j in pairs for end in (origins[i], destinations[j])}) == 1:
        pairs = [min(pairs, key=lambda pair: "name" in origins[pair[0]].rest)]  # so are an id and a name
    return pairs


def label_columns(header: Row, ends: tuple[int, ...]) -> tuple[int, ...]:
    """The columns with the names of origins and destinations that `ends` identify, if there are both."""
    named = [(k, end) for k, cell in enumerate(header.cells) if k not in ends and (end := _end_named(cell))]
    found = {end.role: k for k, end in named if end.is_place and "name" in end.rest}
    return tuple(found[role] for role in ENDS) if len(found) == 2 else ()


def position_columns(header: Row, choices: TableChoices) -> Axes:
    """Those that the user names, or with headers such as start_lat, "Dest Longitude", olng and x1."""
    named = dict[str, int]()
    for column, cell in enumerate(header.cells[:MAX_HEADER_CELLS]):
        words = [part for word in header_words(cell) for part in _parts(_JOINED_POSITION, word)]
        axes = {_AXIS[word] for word in words if word in _AXIS}
        ends = {_END_OF_POSITION[w] for w in words if w in _END_OF_POSITION and w != "stop"} or {
            _END_OF_POSITION.get(word, "") for word in re.findall(r"\d+|stop", cell.lower())
        }
        if len(axes) == len(ends) == 1:
            named.setdefault(f"{ends.pop()}_{axes.pop()}", column)
    for pair in sorted((DEGREES, PLANE), key=lambda pair: not choices.about(f"origin_{pair[0]}")):
        roles = [f"{end}_{axis}" for end in ENDS for axis in pair]
        chosen = {role: k for role in roles if (k := choices.column(header, role)) is not None}
        found = {role: k for role, k in named.items() if k not in chosen.values()} | chosen
        if all(role in found and not choices.declines(role) for role in roles):
            return Axes(tuple(found[role] for role in roles), pair == DEGREES)
    return Axes()


def names_an_end(cell: str) -> bool:
    return bool((end := _end_named(cell)) and end.is_place)


def list_ends(
    sheet: Sheet, header: Row, rows: list[Row], choices: TableChoices, axes: Axes
) -> tuple[int, ...]:
    """Those of `headed_ends`. If the header is silent, the first two columns, unless others fit as well.

    There are none if the places are known only by their positions.
    """
    pairs = headed_ends(header, choices)
    if len(pairs) == 1:
        return pairs[0]
    if not pairs and axes and choices.needs_positions and not _start_with_places(rows, axes):
        return ()
    if not pairs:
        origins, destinations = (
            {k for k, end in ends.items() if end.is_place and (k < 2 or not end.vague)}
            for ends in _named_ends(header, choices, True)
        )
        if beyond := [k for k in origins | destinations if k > 1]:
            pairs = [(k, k + 1) if k in origins else (k - 1, k) for k in beyond]
        elif _third_column_has_nodes(header, rows):
            pairs = [(1, 2)]
        else:
            return (1, 0) if origins == {1} or destinations == {0} else (0, 1)
    cause = "cannot tell which columns hold the origin and the destination"
    known = () if {*pairs[0]} & {*axes.columns} else pairs[0]
    cause += f"; {list_advice(header, rows, known, choices)}"
    raise sheet.error(cause, header if header.line else rows[0])


def list_advice(header: Row, rows: list[Row], ends: tuple[int, ...], choices: TableChoices) -> str:
    """It offers two columns as the `ends` only if they share some places."""
    table = choices.matrix_role
    roles = [*ENDS, *[table] * (not choices.counts and any(suggests(cell, table) for cell in header.cells))]
    sides = [{name_key(row.at(k)) for row in rows[:_SAMPLE_ROWS]} - {""} for k in ends]
    if sides and sides[0] & sides[1] and not any("." in name and is_number(name) for name in sides[0]):
        return flags.advice(header, roles, dict(zip(ENDS, ends, strict=True)), table)
    others = "or with origin_lat, origin_lon, destination_lat and destination_lon for positions"
    return f"{flags.advice(header, roles, {}, table)}, {others}"


def in_words(header: Row, ends: tuple[int, ...], choices: TableChoices) -> str:
    if not ends:
        return "places known only by their positions; --columns origin=...,destination=... names them"
    direction = "origins in {} and destinations in {}".format(*(flags.column_title(header, k) for k in ends))
    if headed_ends(header, choices):
        return direction
    reverse = flags.columns_flag(header, dict(zip(ENDS, ends[::-1], strict=True)), choices.matrix_role)
    return f"{direction}; no header names both, and {reverse} turns them round"


def _start_with_places(rows: list[Row], axes: Axes) -> bool:
    """Whether the first two columns hold the same places, each with one position wherever it comes."""
    firsts, seconds = ({row.at(k) for row in rows} for k in (0, 1))
    placed = {(row.at(k), row.at(axes.columns[2 * k])) for row in rows for k in (0, 1)}
    return min(axes.columns) > 1 and bool(firsts & seconds) and len(placed) == len(firsts | seconds)


def origins_are_columns(corner: str, above: list[str], choices: TableChoices) -> bool:
    """Whether a matrix runs from its columns to its rows.

    Its `corner` names the rows and then perhaps the columns, as "To / From" does, unless it says otherwise
    in words or arrows. The cells `above` its columns name the columns.
    """
    for role, other in (ENDS, ENDS[::-1]):
        if any([choices.says(role, "rows"), choices.says(other, "columns")]):
            return role == "destination"
    parts = Row(0, [part.strip() for part in re.split(r"[\\/|\n]", corner)])
    chosen = {k: role for role in ENDS if (k := choices.column(parts, role, by_number=False)) is not None}
    if chosen:
        return (chosen[min(chosen)] == "destination") == (min(chosen) == 0)
    words = header_words(corner)
    roles = [_ROLE[word] for word in words if word in _ROLE]
    if len(set(roles)) == 2 or _end_named(corner):
        pointers = re.findall(r"([→➡►>]|column)|[↓⬇▼]|\brow", corner.lower())
        names_columns = len(pointers) == len(roles) and any(pointers[:1])
        return bool(roles) and (roles[0] == "destination") != names_columns
    return [end.role for end in map(_end_named, above) if end and end.is_place] == ["origin"]


def _named_ends(header: Row, choices: TableChoices, by_number: bool) -> list[dict[int, _End]]:
    """The possible origin columns, and the possible destination columns."""
    chosen = [choices.column(header, role, by_number=by_number) for role in ENDS]
    named = {k: _end_named(cell) for k, cell in enumerate(header.cells[:MAX_HEADER_CELLS]) if k not in chosen}
    return [
        {k: end for k, end in named.items() if end and end.role == role}
        if column is None
        else {column: _End(role)}
        for role, column in zip(ENDS, chosen, strict=True)
    ]


@lru_cache(maxsize=2**14)
def _end_named(cell: str) -> _End | None:
    """Such as "Origin", "Ship To", "dest_id" or "fromUNLOCODE", but not "Tons to ship" or "Start date"."""
    if is_number(cell):
        return None
    plain = header_words(re.sub(r"\(.*\)", "", cell))
    words = [part for word in plain for part in _parts(_RUN_TOGETHER, word)]
    if len(words) > 1 and set(words) - {"o", "d"} <= _PLACE_WORDS:  # as in o_zone_id
        words = [{"o": "source", "d": "target"}.get(word, word) for word in words]
    found = [word for word in words if word in _ROLE]
    rest = frozenset(words) - set(found)
    if len({_ROLE[word] for word in found}) != 1 or rest & _OTHER_THINGS or role_named(cell):
        return None
    if words[0] not in found and words[-1] not in found and not rest <= _PLACE_WORDS:
        return None
    role = _ROLE[found[0]]
    return _End(role, not set(found) & set(_CLEAR[role].split()), rest)


def _parts(joined: re.Pattern[str], word: str) -> list[str]:
    match = joined.fullmatch(word)
    return list(filter(None, match.groups())) if match else [word]


def _third_column_has_nodes(header: Row, rows: list[Row]) -> bool:
    """As in "week, a, b, tons", where the first column is not the origin."""
    if (
        len(header.cells) < 4
        or role_named(header.cells[2])
        or not any(row.at(3) for row in rows[:_SAMPLE_ROWS])
    ):
        return False
    names = {name_key(row.at(k)) for row in rows for k in (0, 1)}
    third = [name_key(row.at(2)) for row in rows[:_SAMPLE_ROWS]]
    if header.line:
        return 2 * sum(name in names for name in third) > len(third)
    return len({(row.at(0), row.at(1)) for row in rows}) < len(rows) and names.issuperset(third)
