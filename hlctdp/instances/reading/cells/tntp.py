"""The trip files and link files of transport research (TNTP), as lists of origins and destinations."""

import math
import re
from collections.abc import Iterator

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.frames import columns_sheet
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import quoted

_TAG = re.compile(r"^\s*<([A-Z ]+)>[ \t]*([\d.eE+]*)", re.MULTILINE)
_TRIPS = re.compile(r"(\d++)\s*:\s*([^\s;:]+)[\s;]*")
_LINK_COLUMNS = ["origin", "destination", "capacity", "distance", "time", "directed"]


def is_tntp(data: bytes) -> bool:
    return bool(re.search(rb"(?im)^\s*<(NUMBER OF ZONES|NUMBER OF LINKS|END OF METADATA)>", data[:4000]))


def is_tntp_nodes(data: bytes) -> bool:
    """Such a file is an ordinary table, but for the mix of tabs and blanks between its cells."""
    return bool(re.match(rb"(?i)\s*node\s+x\s+y\s+;", data))


def tntp_sheet(text: str) -> Sheet:
    """A link's distance is its length, and its time is the free-flow time."""
    import pandas as pd

    text = "\n".join(text.splitlines())
    tags = dict(_TAG.findall(text[:4000].upper()))
    lines = (Row(k, [line.partition("~")[0].strip()]) for k, line in enumerate(text.splitlines(), start=1))
    lines = (line for line in lines if line.cells[0] and not line.cells[0].startswith("<"))
    is_trips = bool(re.search(r"(?im)^\s*origin\s+\d", text))
    if not (rows := list(_trips(lines) if is_trips else _links(lines))):
        raise InputError("this TNTP file has neither trips nor links")
    header = Row(1, ["origin", "destination", "flow"] if is_trips else _LINK_COLUMNS)
    frame = pd.DataFrame([row.cells for row in rows])
    sheet = columns_sheet(header, frame, np.array([row.line for row in rows]))
    sheet.decimal, sheet.separator = "point", " "
    sheet.first_through_node = int(re.sub(r"\D.*", "", tags.get("FIRST THRU NODE", "")) or 0)
    stated, found = (
        (tags.get("TOTAL OD FLOW"), pd.to_numeric(frame[2], errors="coerce").sum())
        if is_trips
        else (tags.get("NUMBER OF LINKS"), len(rows))
    )
    if stated and not math.isclose(pd.to_numeric(stated, errors="coerce"), found, rel_tol=1e-3):
        sheet.warn(f"the file announces {stated} {'trips' if is_trips else 'links'} but holds {found:.10g}")
    return sheet


def _trips(lines: Iterator[Row]) -> Iterator[Row]:
    origin, unlisted = "", dict[str, Row]()
    for number, (line,) in lines:
        if start := re.match(r"(?i)origin\s+(\d+)\s*", line):
            origin, line = start[1], line[start.end() :]
            unlisted[origin] = Row(number, [origin, origin, "0"])
        if not origin or _TRIPS.sub("", line).strip("; "):
            cause = f'{quoted(line)} is not "Origin N", nor "destination : trips;" below one'
            raise InputError(cause, place=f"line {number}")
        for destination, trips in _TRIPS.findall(line):
            unlisted.pop(origin, None)
            yield Row(number, [origin, destination, trips])
    yield from unlisted.values()


def _links(lines: Iterator[Row]) -> Iterator[Row]:
    for number, (line,) in lines:
        if len(cells := line.replace(";", " ").split()) < 5:
            cause = "a link needs its two nodes, its capacity, its length and its free-flow time"
            raise InputError(cause, place=f"line {number}")
        yield Row(number, [*cells[:5], "yes"])
