"""The JSON file of an instance."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from hlctdp.errors import InputError
from hlctdp.problem import strict_json
from hlctdp.problem.extensions import extensions_used
from hlctdp.problem.files.commodities import commodity_lines, read_commodities
from hlctdp.problem.files.document import FORMAT, content, plain, read_document, write_document
from hlctdp.problem.future import SCALED_BY_PAIR, Future
from hlctdp.problem.instance import Hub, HubLevel, Instance
from hlctdp.problem.keys import KEYS, SETTINGS, Futures, Matrix
from hlctdp.problem.strict_json import (
    boolean,
    integer,
    list_of,
    mapping,
    nullable,
    number,
    numbers,
    record,
    string,
)
from hlctdp.storage import StrPath


def _scale(value: Any) -> Any:
    return list_of(numbers)(value) if isinstance(value, list) else number(value)


_FUTURE_KEYS: dict[str, strict_json.Reader] = dict.fromkeys(SCALED_BY_PAIR, _scale)
_FUTURE_KEYS |= {"cost_scale": number, "failed": list_of(string)}
_FUTURE = record(Future, {"name": string, "probability": number, **_FUTURE_KEYS}, optional=_FUTURE_KEYS)


def _readers(part: str) -> dict[str, strict_json.Reader]:
    """For the optional keys of the instance or of a hub."""
    by_kind: dict[Any, strict_json.Reader] = {
        float: number,
        int: integer,
        bool: boolean,
        Matrix: list_of(numbers),
        Futures: list_of(_FUTURE),
    }
    readers = {name: by_kind.get(key.kind, string) for name, key in KEYS.items() if part in key.about.of}
    readers.pop("capacity", None)  # it is spelled in the hub's last level
    return {name: nullable(read) if KEYS[name].default is None else read for name, read in readers.items()}


def _point(value: Any) -> tuple[float, ...]:
    point = numbers(value)
    if len(point) != 2:
        raise InputError(f"expected the two numbers x and y, found {len(point)}")
    return point


_HUB_LEVEL = record(HubLevel, {"capacity": nullable(number), "setup_cost": number, "transit_time": number})
_HUB_KEYS, _EXTENSIONS = _readers("hub"), _readers("instance")
_HUB = record(Hub, {"node": string, "levels": list_of(_HUB_LEVEL), **_HUB_KEYS}, optional=_HUB_KEYS)
_NETWORK: dict[str, strict_json.Reader] = {
    "nodes": list_of(string),
    "alpha": number,
    "gamma": number,
    "cost": list_of(numbers),
    "time": list_of(numbers),
    "hubs": list_of(_HUB),
}
_DESCRIPTION: dict[str, strict_json.Reader] = {
    "name": string,
    "labels": nullable(list_of(string)),
    "coordinates": nullable(list_of(_point)),
    "geographic": boolean,
    "recipe": nullable(lambda value: strict_json.free_form(mapping(value))),
}


def read_instance(path: StrPath) -> Instance:
    """Read an instance file, or raise an InputError that names the place and the cause."""
    return read_document(path, _instance_from_text)


def write_instance(instance: Instance, path: StrPath) -> None:
    """Write an instance file, atomically."""
    document = _instance_document(instance)
    for key, read in {"nodes": _NETWORK["nodes"], **_DESCRIPTION}.items():
        if key in document:  # an Instance takes any values for these, but a file does not
            strict_json.at(key, read, strict_json.parse(strict_json.line(document[key])))
    write_document(path, document)


def _instance_from_text(text: str) -> Instance:
    """In batches if all is in order. Otherwise as a whole, which finds the place of the fault."""
    with suppress(strict_json.NotPlainError, InputError, OverflowError):
        return _instance_from_dict(strict_json.parse_in_batches(text, "commodities", first_key="origin"))
    return _instance_from_dict(strict_json.parse(text))


def _instance_from_dict(document: Any) -> Instance:
    entries = content(document, max(key.about.format for key in KEYS.values()))
    if "routes" in entries and "commodities" not in entries:
        raise InputError("this is a solution, where an instance is expected")
    optional = _EXTENSIONS | _DESCRIPTION
    readers = {**_NETWORK, "commodities": lambda rows: read_commodities(rows, entries["nodes"]), **optional}
    return record(Instance, readers, optional)(entries)


def _instance_document(instance: Instance) -> dict[str, Any]:
    """It has the lowest format that holds the instance, so an older release refuses only what it must."""
    used = extensions_used(instance)
    document: dict[str, Any] = {
        "format": max((KEYS[name].about.format for name in used), default=FORMAT),
        "name": instance.name,
        "nodes": list(instance.nodes),
        "alpha": plain(instance.alpha),
        "gamma": plain(instance.gamma),
        **{name: _spelled(instance, name) for name in SETTINGS if name in used},
        "cost": _matrix_lines(instance.cost),
        "time": _matrix_lines(instance.time),
        **{name: _matrix_lines(getattr(instance, name)) for name in used if KEYS[name].kind is Matrix},
        "hubs": [_hub_to_dict(hub) for hub in instance.hubs],
        **({"futures": ([_future_line(future)] for future in instance.futures)} if instance.futures else {}),
        "commodities": commodity_lines(instance.stated_commodities),
    }
    if instance.labels is not None:
        document["labels"] = list(instance.labels)
    if instance.coordinates is not None:
        document["coordinates"] = np.asarray(instance.coordinates, dtype=float).tolist()
        document["geographic"] = bool(instance.geographic)
    if instance.recipe is not None:
        document["recipe"] = dict(instance.recipe)
    return document


def _matrix_lines(matrix: Any) -> Iterator[list[str]]:
    return ([f"[{', '.join(strict_json.spell(row))}]"] for row in matrix)


def _future_line(future: Future) -> str:
    """Only what differs from the instance."""
    entries: dict[str, Any] = {"name": future.name, "probability": plain(future.probability)}
    for name in (*SCALED_BY_PAIR, "cost_scale"):
        if np.ndim(scale := getattr(future, name)) or scale != 1:
            entries[name] = scale if np.ndim(scale) else plain(scale)
    return strict_json.line(entries | ({"failed": future.failed} if future.failed else {}))


def _hub_to_dict(hub: Hub) -> dict[str, Any]:
    keys = "capacity", "setup_cost", "transit_time"
    levels = [{key: plain(getattr(level, key)) for key in keys} for level in hub.levels]
    used = {name: _spelled(hub, name) for name in _HUB_KEYS if getattr(hub, name) != KEYS[name].default}
    return {"node": hub.node, "levels": levels, **used}


def _spelled(owner: Instance | Hub, name: str) -> Any:
    return {float: plain, bool: bool}.get(KEYS[name].kind, lambda value: value)(getattr(owner, name))
