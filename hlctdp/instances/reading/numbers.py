"""Numbers with a decimal point or comma and with thousands separators. One sheet has one convention."""

import re
from itertools import islice, zip_longest

from hlctdp.errors import InputError
from hlctdp.instances.reading.words import quoted

_CURRENCIES = "$€£¥₺"


class Stored(str):
    """A workbook's number cell, whose value does not depend on any convention."""

    __slots__ = ()


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group} '’\xa0\u202f\u2009]\d{{3}})++|\d++"
    fraction = r"\.\d*+" if mark == "." else r",\d++"
    digits = rf"(?:(?:{whole})(?:{fraction})?|[{mark}]\d++)(?:[eE][-+]?\d++)?"
    return re.compile(rf"[-+−]?(?:[{_CURRENCIES}][ \xa0]?)?{digits}(?:[ \xa0]?[{_CURRENCIES}])?")


_FORMS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_GROUPS = dict.fromkeys(map(ord, _CURRENCIES + " '’\xa0\u202f\u2009")) | {ord("−"): "-"}
_TO_PYTHON = {"point": _GROUPS | {ord(","): None}, "comma": _GROUPS | {ord("."): None, ord(","): "."}}
_SAMPLE = 20_000


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either convention."""
    return cell.isdecimal() or bool(_FORMS["point"].fullmatch(cell) or _FORMS["comma"].fullmatch(cell))


class Numbers:
    """Reads the numbers of one sheet. Cells that only one convention can read, such as 12,5, choose it."""

    def __init__(self, rows: list[list[str]], separator: str, decimal: str | None) -> None:
        votes, doubtful = {"point": 0, "comma": 0}, dict[str, str]()
        marked = (c for cells in rows for c in cells if ("." in c or "," in c) and not isinstance(c, Stored))
        for cell in islice(marked, _SAMPLE):
            readers = [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
            if len(readers) == 1:
                votes[readers[0]] += 1
            elif readers:
                doubtful.setdefault("." if "." in cell else ",", cell)
        self._mark = decimal or max(votes, key=lambda mark: votes[mark])
        self._settled = bool(decimal) or bool(votes["point"]) != bool(votes["comma"])
        self.assumption = ""
        if (
            not decimal
            and not any(votes.values())
            and doubtful
            and _suggests_point(rows, separator, doubtful)
        ):
            self._settled, example = True, next(iter(doubtful.values()))
            self.assumption = (
                f"the decimal mark is a point, so {example} is {self.read(example):g}; "
                "--decimal comma reads it the other way"
            )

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

    def _why_not(self, cell: str) -> str:
        if is_number(cell):
            return f"{quoted(cell)} does not fit the decimal {self._mark} used for this table (see --decimal)"
        if cell.startswith("="):
            return (
                f"the formula {quoted(cell)} has no stored result; open the file in a spreadsheet and save it"
            )
        return f"{quoted(cell)} is not a number" if cell else "the cell is empty, where a number is needed"


def _suggests_point(rows: list[list[str]], separator: str, doubtful: dict[str, str]) -> bool:
    """Commas between fields rule out decimal commas; semicolons, and text in a workbook, hint at them.

    So does a column that has 425 beside 2.603: with three fixed decimals it would be 425.000.
    """
    if separator in (",", ";", "") or "," in doubtful:
        return separator == ","
    return not any(
        any(cell.isdecimal() and cell != "0" for cell in column) and any("." in cell for cell in column)
        for column in zip_longest(*(cells[:100] for cells in rows[:1000]), fillvalue="")
    )
