"""The setting `where`, which keeps some rows of every table that has a certain column."""

import re

from hlctdp.instances.reading import limits
from hlctdp.instances.reading.cells.records import Bulk, Records
from hlctdp.instances.reading.cells.sheet import Sheet
from hlctdp.instances.reading.cells.words import headed, listed, name_key, quoted


def parse_where(text: str | None) -> dict[str, set[str]]:
    """The values that are kept in each column. Raises ValueError."""
    kept = dict[str, set[str]]()
    for entry in re.split(r",(?=[^,=]+=)", text) if text else []:
        column, equals, value = map(str.strip, entry.partition("="))
        if not (column and equals):
            raise ValueError("write COLUMN=VALUE, as in year=2028")
        kept.setdefault(column, set()).add(name_key(value))
    return kept


def keep_rows(sheet: Sheet, name: str, values: set[str]) -> bool:
    """Whether the sheet has the column. If so, it loses the rows with any other value there."""
    found = ((at, k) for at, row in enumerate(sheet.head[:50]) if (k := headed(row.cells, name)) is not None)
    if (place := next(found, None)) is None:
        return False
    above, column = sheet.head[: place[0] + 1], place[1]
    rows = sheet.bulk.from_line(above[-1].line + 1) if sheet.bulk else Records(sheet.head[len(above) :])
    cells = rows.column(column)
    if not (kept := rows.only(cells.where(lambda cell: name_key(cell) in values))):
        cause = f"no row has {listed(sorted(values))} as its {quoted(name)}, which --where asks for"
        raise sheet.error(f"{cause}; there are {listed(list(filter(None, cells.texts))) or 'no rows'}")
    sheet.note(f"--where keeps {len(kept):,} of {len(rows):,} rows by their {quoted(name)}")
    blank = rows.only(rows.blanks(column))
    if "" not in values and any(row.has_number for row in blank.rows(range(min(len(blank), 50)))):
        sheet.warn(f"--where leaves out rows whose {quoted(name)} is blank; keep them with --where {name}=")
    sheet.bulk = kept if isinstance(kept, Bulk) and len(kept) > limits.HEAD_ROWS else None
    sheet.head = above + kept.rows(range(limits.HEAD_ROWS) if sheet.bulk else None)
    sheet.all_rows, sheet.filtered = lambda: above + kept.rows(), {*sheet.filtered, column}
    return True
