"""Numbers with a decimal point or comma and with thousands separators. One sheet has one convention."""

import re
from functools import lru_cache
from itertools import islice, zip_longest

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.words import quoted

_CURRENCIES = "$€£¥₺"


class Stored(str):
    """A number cell of a workbook or a DataFrame, whose value does not depend on any convention."""

    __slots__ = ()


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group} '’\xa0\u202f\u2009]\d{{3}})++|\d++"
    fraction = r"\.\d*+" if mark == "." else r",\d++"
    digits = rf"(?:(?:{whole})(?:{fraction})?|[{mark}]\d++)(?:[eE][-+]?\d++)?"
    return re.compile(rf"[-+−]?(?:[{_CURRENCIES}][ \xa0]?)?{digits}(?:[ \xa0]?[{_CURRENCIES}])?")


_FORMS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_GROUPS = dict.fromkeys(map(ord, _CURRENCIES + " '’\xa0\u202f\u2009")) | {ord("−"): "-"}
_TO_PYTHON = {"point": _GROUPS | {ord(","): None}, "comma": _GROUPS | {ord("."): None, ord(","): "."}}
_PLAIN = re.compile(r"[0-9.]*+")
_SAMPLE = 20_000


@lru_cache(maxsize=2**14)
def is_number(cell: str) -> bool:
    """Whether the cell is a number under either convention."""
    return cell.isdecimal() or bool(_FORMS["point"].fullmatch(cell) or _FORMS["comma"].fullmatch(cell))


class Numbers:
    """Reads the numbers of one sheet. Cells that only one convention can read, such as 12,5, choose it."""

    def __init__(self, rows: list[list[str]], separator: str, decimal: str | None) -> None:
        votes, doubtful = {"point": 0, "comma": 0}, list[str]()
        marked = (c for cells in rows for c in cells if ("." in c or "," in c) and not isinstance(c, Stored))
        for cell in islice(marked, _SAMPLE):
            readers = [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
            if len(readers) == 1:
                votes[readers[0]] += 1
            elif readers:
                doubtful.append(cell)
        self._mark = decimal or max(votes, key=lambda mark: votes[mark])
        self._settled = bool(decimal) or bool(votes["point"]) != bool(votes["comma"])
        self.assumption = ""
        if (
            doubtful
            and not decimal
            and not any(votes.values())
            and (mark := _hinted(rows, separator, doubtful))
        ):
            self._mark, self._settled = mark, True
            self.assumption = (
                f"the decimal mark is a {mark}, so {doubtful[0]} is {self.read(doubtful[0]):g}; "
                "--decimal overrides this"
            )

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is settled."""
        return self._mark if self._settled else None

    def read(self, cell: str) -> float:
        if isinstance(cell, Stored) or cell.isdecimal():
            return float(cell)
        if not _FORMS[self._mark].fullmatch(cell):
            raise InputError(self._why_not(cell))
        if (
            not self._settled
            and ("." in cell or "," in cell)
            and all(f.fullmatch(cell) for f in _FORMS.values())
        ):
            raise InputError(
                f"the mark in {quoted(cell)} may separate decimals or thousands; "
                "give --decimal point or --decimal comma"
            )
        return float(cell.translate(_TO_PYTHON[self._mark]))

    def read_plain(self, cells: list[str]) -> list[float] | None:
        """Many cells at once, which is far quicker. None unless all are digits with a sure decimal point."""
        if not (self.mark == "point" and _PLAIN.fullmatch("".join(cells))):
            return None
        try:
            return list(map(float, cells))
        except ValueError:
            return None

    def _why_not(self, cell: str) -> str:
        if is_number(cell):
            return f"{quoted(cell)} does not fit the decimal {self._mark} used for this table (see --decimal)"
        if cell.startswith("="):
            return (
                f"the formula {quoted(cell)} has no stored result; open the file in a spreadsheet and save it"
            )
        return f"{quoted(cell)} is not a number" if cell else "the cell is empty, where a number is needed"


def _hinted(rows: list[list[str]], separator: str, doubtful: list[str]) -> str | None:
    """The decimal mark, where every number with a mark has just three digits after it."""
    if separator == ",":
        return "point"
    commas = {"," in cell for cell in doubtful}
    columns = zip_longest(*(cells[:100] for cells in rows[:1000]), fillvalue="")
    marked = (column for column in columns if any("." in cell or "," in cell for cell in column))
    plain = max((sum(cell.isdecimal() and cell != "0" for cell in column) for column in marked), default=0)
    # Decimals come padded (425.000 and 2.600) or trimmed (425 and 2.6), so 425 beside 2.600 means thousands.
    if len(commas) == 1 and plain > 1 and len(set(doubtful)) > 4 and any(c.endswith("0") for c in doubtful):
        return "point" if commas.pop() else "comma"
    return "point" if commas == {False} and not plain and separator not in (";", "") else None
