"""The places of a list: known by the names in two of its columns, or by the positions in four."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading import limits
from hlctdp.instances.reading.cells.records import Records
from hlctdp.instances.reading.cells.sheet import Row, Sheet, node_name
from hlctdp.instances.reading.cells.words import is_void, name_key, quoted
from hlctdp.instances.reading.geometry import Points, require_degrees
from hlctdp.instances.reading.tables.choices import TableChoices
from hlctdp.instances.reading.tables.direction import Axes, label_columns
from hlctdp.instances.reading.tables.rows import require_ends
from hlctdp.problem.arrays import Floats, Ints

BLANK = "(blank)"
"""The place of the rows that give none. It never has a position."""
_SPREAD = 0.2
"""A place's positions should agree to within this share of the network's extent."""


class Ends(NamedTuple):
    """The places, and the position among them of each row's origin and destination."""

    nodes: tuple[str, ...]
    origins: Ints
    destinations: Ints
    labels: tuple[str, ...] | None = None
    locate: Callable[[], Points] | None = None


def list_places(
    sheet: Sheet, header: Row, records: Records, ends: tuple[int, ...], axes: Axes, choices: TableChoices
) -> Ends:
    """Numbered places are sorted, and named ones keep their first order. Each has its commonest spelling."""
    if not ends:
        return _placed(sheet, records, axes)
    columns, spellings = [records.column(k) for k in ends], dict[str, dict[str, int]]()
    if not choices.keeps_blanks:
        require_ends(sheet, records, ends, choices.matrix_role == "flow")
    keys, is_placed = [], bool(axes and choices.needs_positions)
    unknown = _signs_of_no_place([text for column in columns for text in column.texts]) if is_placed else ()
    for codes, texts in columns:
        uses = np.bincount(codes, minlength=len(texts))
        first = _firsts(codes, len(texts), int(np.count_nonzero(uses)))
        _require_few(sheet, int(np.count_nonzero(uses)), "check which columns --columns should name")
        keys.append([""] * len(texts))
        for k in np.argsort(first)[: np.count_nonzero(uses)].tolist():
            name = BLANK if texts[k] in unknown else node_name(texts[k]) or BLANK
            keys[-1][k] = name_key(name)
            counts = spellings.setdefault(keys[-1][k], {})
            counts[name] = counts.get(name, 0) + int(uses[k])
    is_numbered = all(key.isdecimal() for key in spellings.keys() - {BLANK})
    order = sorted(spellings, key=lambda key: (len(key), key)) if is_numbered else list(spellings)
    if len(order) < 2:
        raise sheet.error("a network has 2 nodes at least, but the list names only one")
    position = {key: k for k, key in enumerate(order)}
    origins, destinations = (
        np.array([position.get(key, 0) for key in known], column.codes.dtype)[column.codes]
        for known, column in zip(keys, columns, strict=True)
    )
    names = tuple(max(spellings[key], key=spellings[key].__getitem__) for key in order)
    found = Ends(names, origins, destinations)
    if not is_placed:
        return found
    labels = _labels(records, label_columns(header, ends), found)
    return found._replace(labels=labels, locate=partial(_located, sheet, records, axes, found))


def _signs_of_no_place(cells: list[str]) -> set[str]:
    """What databases write for a blank. NA and NAN may be places, unless the others are numbered."""
    signs = set(filter(is_void, cells))
    are_numbered = 2 * sum(cell[:1].isdigit() for cell in cells) > len(cells)
    return signs if are_numbered else {sign for sign in signs if not sign.isalpha() or sign.lower() == "null"}


def _placed(sheet: Sheet, records: Records, axes: Axes) -> Ends:
    """A place for each distinct position, in their first order, with a name such as "48.1N 11.5E"."""
    import pandas as pd

    points = _points(sheet, records, axes)
    codes, distinct = pd.factorize(points.view(complex).ravel(), use_na_sentinel=False, size_hint=1024)
    _require_few(sheet, len(distinct), "round the positions, or name columns of zones with --columns")
    points = np.column_stack([distinct.real, distinct.imag])

    def name(x: float, y: float) -> str:
        if np.isnan(x):
            return BLANK
        east, north = (repr(abs(value) if axes.geographic else value).removesuffix(".0") for value in (x, y))
        return f"{north}{'NS'[y < 0]} {east}{'EW'[x < 0]}" if axes.geographic else f"x{east} y{north}"

    nodes = tuple(name(*point) for point in points.tolist())
    origins, destinations = np.split(codes, 2)
    return Ends(nodes, origins, destinations, locate=lambda: Points(points, axes.geographic))


def _points(sheet: Sheet, records: Records, axes: Axes) -> Floats:
    """The origins' positions and then the destinations'. Exports write 0, 0 for unknown degrees."""
    n = len(records)
    x, y = (points := np.empty((2 * n, 2))).T
    for part, column in zip((x[:n], y[:n], x[n:], y[n:]), axes.columns, strict=True):
        part[:] = records.numbers(sheet, column, True, signed=True)
    points[np.isnan(x) | np.isnan(y) | ((x == 0) & (y == 0) & axes.geographic)] = np.nan
    if axes.geographic:

        def error(cause: str, k: int, axis: int) -> InputError:
            return sheet.error(cause, records.rows([k % n])[0], axes.columns[k // n * 2 + axis])

        require_degrees(points, error)
    return points


def _located(sheet: Sheet, records: Records, axes: Axes, ends: Ends) -> Points:
    """Each place is at the median of the positions that its rows give."""
    import pandas as pd

    points, codes = _points(sheet, records, axes), np.append(ends.origins, ends.destinations)
    first = points[_firsts(codes, len(ends.nodes))]
    if np.array_equal(first.take(codes, axis=0), points):
        return Points(first, axes.geographic)
    groups = pd.DataFrame(points).groupby(codes)
    low, high = groups.min().to_numpy(), groups.max().to_numpy()
    spread = np.nan_to_num(np.hypot(*(high - low).T)) * [name != BLANK for name in ends.nodes]
    if not spread.any():
        return Points(low, axes.geographic)
    points = groups.median().to_numpy()
    sheet.note(
        f"a place whose rows give several positions is at their median ({np.count_nonzero(spread):,} in all)"
    )
    if spread.max() > _SPREAD * np.hypot(*(np.nanmax(points, axis=0) - np.nanmin(points, axis=0))):
        name, unit = quoted(ends.nodes[spread.argmax()]), " degrees" * axes.geographic
        sheet.warn(
            f"the positions of {name} are up to {spread.max():.3g}{unit} apart; is it more than one place?"
        )
    return Points(points, axes.geographic)


def _labels(records: Records, columns: tuple[int, ...], ends: Ends) -> tuple[str, ...] | None:
    if not columns:
        return None
    sides, at = np.divmod(_firsts(np.append(ends.origins, ends.destinations), len(ends.nodes)), len(records))
    cells = (row.at(columns[side]) for side, row in zip(sides, records.rows(at), strict=True))
    return tuple(node_name(cell) or name for cell, name in zip(cells, ends.nodes, strict=True))


def _firsts(codes: Ints, size: int, used: int | None = None) -> Ints:
    """Where each code comes first, or past the end if it never does. By default all are `used`."""
    first = np.full(size, len(codes))
    for part in (codes[: 50 * size], codes):  # most often the start has them all
        if (first < len(codes)).sum() < (used or size):
            np.minimum.at(first, part, np.arange(len(part)))
    return first


def _require_few(sheet: Sheet, places: int, remedy: str) -> None:
    if places > limits.MAX_PLACES:
        cause = f"the list has {places:,} places, over the limit of {limits.MAX_PLACES:,}; {remedy}"
        raise sheet.error(cause)
