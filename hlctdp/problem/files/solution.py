"""The JSON file of a solution."""

from contextlib import suppress
from itertools import chain
from types import NoneType
from typing import Any

from hlctdp.errors import InputError
from hlctdp.problem import strict_json
from hlctdp.problem.bulk import BulkRecords, no_garbage_collection
from hlctdp.problem.files.document import FORMAT, content, plain, read_document, write_document
from hlctdp.problem.solution import OpenHub, Route, Solution
from hlctdp.problem.strict_json import (
    integer,
    list_of,
    nullable,
    number,
    record,
    string,
)
from hlctdp.storage import StrPath

NEWEST = 2
_ROUTE = record(
    Route,
    {
        "origin": string,
        "destination": string,
        "level": integer,
        "hubs": list_of(string),
        "future": nullable(string),
    },
    optional={"future"},
)


def _routes(rows: Any) -> tuple[Route, ...]:
    """All at once if all is in order. Otherwise one by one, which finds the place of the fault."""
    with suppress(strict_json.NotPlainError, InputError, TypeError):
        kinds: dict[str, set[type]] = {"origin": {str}, "destination": {str}, "level": {int}, "hubs": {list}}
        origin, destination, level, hubs, future = strict_json.columns(
            rows, kinds | {"future": {str, NoneType}}, {"future": None}
        )
        list_of(string)(list({*origin, *destination, *chain.from_iterable(hubs), *filter(None, future)}))
        list_of(integer)(list(set(level)))
        return tuple(BulkRecords(Route, origin, destination, level, list(map(tuple, hubs)), future))
    return list_of(_ROUTE)(rows)


_SOLUTION_KEYS: dict[str, strict_json.Reader] = {
    "status": string,
    "objective": nullable(number),
    "bound": nullable(number),
    "hubs": list_of(record(OpenHub, {"node": string, "level": integer})),
    "routes": _routes,
}
_SOLUTION = record(Solution, _SOLUTION_KEYS, optional={"bound"})


def read_solution(path: StrPath) -> Solution:
    """Read a solution file. Whether it fits an instance is for `check` to say."""
    return read_document(path, lambda text: solution_from_dict(strict_json.parse(text)))


def write_solution(solution: Solution, path: StrPath) -> None:
    """Write a solution file, atomically."""
    write_document(path, solution_to_dict(solution))


def solution_from_dict(document: Any) -> Solution:
    """Other programs may note their own keys beside ours; only those that look like typos are refused."""
    entries = content(document, NEWEST)
    if "commodities" in entries and "routes" not in entries:
        raise InputError("this is an instance, where a solution is expected")
    absent = _SOLUTION_KEYS.keys() - entries.keys()
    ours = [key for key in entries if key in _SOLUTION_KEYS or strict_json.nearest_key(key, absent)]
    return _SOLUTION({key: entries[key] for key in ours})


def format_of(solution: Solution) -> int:
    """The lowest that holds the solution. Format 1 has no direct routes and no futures."""
    return FORMAT if all(route.hubs and route.future is None for route in solution.routes) else NEWEST


def solution_to_dict(solution: Solution) -> dict[str, Any]:
    with no_garbage_collection():
        routes = [
            {"origin": r.origin, "destination": r.destination, "level": int(r.level), "hubs": list(r.hubs)}
            for r in solution.routes
        ]
        for entry, route in zip(routes, solution.routes, strict=True):
            if route.future is not None:
                entry["future"] = route.future
    return {
        "format": format_of(solution),
        "status": solution.status,
        "objective": plain(solution.objective),
        "bound": plain(solution.bound),
        "hubs": [{"node": hub.node, "level": int(hub.level)} for hub in solution.hubs],
        "routes": routes,
    }
