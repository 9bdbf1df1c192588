"""A solution as JSON, a workbook, CSV files or GeoJSON. The file's name says which."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import repeat
from pathlib import Path

from hlctdp.errors import InputError
from hlctdp.problem import files as json_files
from hlctdp.problem.files.document import read_document
from hlctdp.problem.instance import Instance
from hlctdp.problem.solution import OpenHub, Route, Solution
from hlctdp.sheets import Rows, read_csv, read_sheet, write_csv, write_workbook
from hlctdp.solutions.explanation import Explanation
from hlctdp.solutions.geojson import require_degrees, solution_from_json, write_geojson
from hlctdp.solutions.ownership import is_users_table
from hlctdp.solutions.tables import FORMAT, HEADERS, bare_tables, solution_tables
from hlctdp.storage import require_replaceable

ENDINGS = (".json", ".xlsx", ".csv", ".geojson")


def _ending(path: Path) -> str:
    """A name without an ending stands for JSON. The dot in a name such as alpha0.5 starts no ending."""
    return path.suffix.lower() if re.fullmatch(r"\.[A-Za-z]\w*", path.suffix) else ".json"


def csv_files(path: Path) -> dict[str, Path]:
    """The file of each table, if `path` names a CSV file. That file itself holds the routes."""
    if _ending(path) != ".csv":
        return {}
    others = {title: path.with_stem(f"{path.stem}-{title.replace('_', '-')}") for title in HEADERS}
    return {"routes": path} | {title: file for title, file in others.items() if title != "routes"}


def require_writable(path: Path, instance: Instance | None) -> None:
    """Refuse a name under which no solution of the instance can be saved. Call it before the search."""
    if _ending(path) not in ENDINGS:
        raise InputError(f"the name must end in {', '.join(ENDINGS[:-1])} or {ENDINGS[-1]}", file=path)
    if _ending(path) == ".geojson":
        if instance is None:
            raise InputError("GeoJSON needs the positions of the nodes; give instance= too", file=path)
        require_degrees(instance, path)
    for file in csv_files(path).values() or [path]:
        require_replaceable(file)


def write_solution(explained: Explanation, path: Path) -> list[Path]:
    """Write the solution, and return the files that hold it."""
    require_writable(path, explained.instance)
    tables = solution_tables(explained)
    if _ending(path) == ".geojson":
        write_geojson(explained, path)
    else:
        _write(explained.solution, tables, path)
    return [file for title, file in csv_files(path).items() if title in tables] or [path]


def write_bare_solution(solution: Solution, path: Path) -> None:
    """Write a solution whose instance is not at hand."""
    require_writable(path, None)
    _write(solution, bare_tables(solution), path)


def _write(solution: Solution, tables: Mapping[str, Rows], path: Path) -> None:
    if files := csv_files(path):
        for title, file in files.items():
            if title in tables:
                write_csv(file, tables[title])
            elif file.exists() and not is_users_table(file):  # it describes an earlier solution
                file.unlink()
    elif _ending(path) == ".xlsx":
        write_workbook(path, tables)
    else:
        json_files.write_solution(solution, path)


def _holds_json(path: Path) -> bool:
    """JSON has been written under any name, that of a table too."""
    with suppress(OSError), path.open("rb") as stream:
        return stream.read(1) == b"{"
    return False


def read_solution(path: Path) -> Solution:
    """Read what `write_solution` wrote. The user may have sorted its rows, or added columns and sheets."""
    if _ending(path) not in (".csv", ".xlsx") or _holds_json(path):
        return read_document(path, solution_from_json)
    summary = _Table(path, "summary")
    version = max((n or 0 for n in summary.numbers("format")), default=0) if "format" in summary.header else 1
    has_direct = version >= FORMAT  # before that, a blank is the name of a node
    if version > FORMAT:
        raise summary.error(
            f"the format is newer than format {FORMAT}, which this version reads; upgrade hlctdp"
        )
    if len(status := summary.names("status")) != 1:
        raise summary.error(f"expected one row below the header, found {len(status)}")
    hubs, routes = _Table(path, "hubs"), _Table(path, "routes")
    stops = zip(routes.names("first_hub"), routes.names("last_hub"), strict=True)
    paths = (tuple(dict.fromkeys(hubs)) if any(hubs) or not has_direct else () for hubs in stops)
    ends = routes.names("origin"), routes.names("destination")
    futures = [name or None for name in routes.names("future")] if "future" in routes.header else repeat(None)
    try:
        return Solution(
            status=status[0],  # type: ignore[arg-type]
            objective=summary.numbers("objective")[0],
            bound=summary.numbers("bound")[0],
            hubs=tuple(map(OpenHub, hubs.names("node"), hubs.whole_numbers("level"))),
            routes=tuple(map(Route, *ends, routes.whole_numbers("level"), paths, futures)),
        )
    except InputError as error:
        raise error.within(file=summary.file) from None


class _Table:
    """One of a solution's tables, read column by column."""

    def __init__(self, path: Path, title: str) -> None:
        files = csv_files(path)
        self.file, self._place = files.get(title, path), "" if files else f'sheet "{title}"'
        heading = HEADERS[title][0]
        rows = enumerate(read_csv(self.file, heading) if files else read_sheet(path, title), start=1)
        headers = ([str(cell).strip().lower().replace(" ", "_") for cell in row] for _, row in rows)
        self.header = next((header for header in headers if heading in header), [])
        if not self.header:
            raise self.error(f'no column is headed "{heading}", so this is not a solution that hlctdp wrote')
        self._rows = {number: row for number, row in rows if any(str(cell).strip() for cell in row)}

    def error(self, cause: str, row: int | None = None) -> InputError:
        return InputError(cause, place=f"row {row}" if row else "").within(place=self._place, file=self.file)

    def _cells(self, name: str) -> list[object]:
        if name not in self.header:
            raise self.error(f'the column "{name}" is missing')
        at = self.header.index(name)
        return [row[at] if at < len(row) else "" for row in self._rows.values()]

    def names(self, name: str) -> list[str]:
        """A name that was typed into a spreadsheet may have become a number."""
        return [cell if isinstance(cell, str) else str(cell).removesuffix(".0") for cell in self._cells(name)]

    def numbers(self, name: str) -> list[float | None]:
        numbers: list[float | None] = []
        for row, text in zip(self._rows, self.names(name), strict=True):
            try:
                numbers.append(float(text.replace(",", ".")) if text else None)
            except ValueError:
                raise self.error(f'{name} must be a number, not "{text}"', row) from None
        return numbers

    def whole_numbers(self, name: str) -> list[int]:
        numbers = self.numbers(name)
        for row, number in zip(self._rows, numbers, strict=True):
            if number is None or not number.is_integer():
                raise self.error(f"{name} must be a whole number", row)
        return [int(number or 0) for number in numbers]
