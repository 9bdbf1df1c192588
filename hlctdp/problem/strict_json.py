"""JSON read strictly: every value has the expected type, and every error names its place."""

import json
import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

import numpy as np

from hlctdp.errors import InputError

T = TypeVar("T")
Reader = Callable[[Any], Any]

MAX_DEPTH = 32


class _RepeatedKey(dict[str, Any]):
    """An object that gave `key` twice. It is refused later, when its place is known."""

    key: str


def parse(text: str) -> Any:
    """The value that `text` spells."""
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON: {error.msg.removesuffix(' at')}", place=place) from None
    except RecursionError:
        raise InputError(f"values are nested more than {MAX_DEPTH} deep") from None
    except ValueError:
        raise InputError("a number has thousands of digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) == len(pairs):
        return entries
    repeated = _RepeatedKey(entries)
    repeated.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return repeated


def at(place: str, read: Callable[[Any], T], value: Any) -> T:
    """Read a value that stands at `place`, which is a key or an [index]."""
    try:
        return read(value)
    except InputError as error:
        joint = "." if error.place and not error.place.startswith("[") else ""
        raise InputError(error.cause, place=place + joint + error.place) from None


def _expected(kind: str, value: Any) -> InputError:
    if isinstance(value, Mapping | list | tuple):
        found = "an object" if isinstance(value, Mapping) else "a list"
    else:
        found = json.dumps(value, default=str)[:40]
    return InputError(f"expected {kind}, found {found}")


def number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise _expected("a number", value)
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError("NaN is not a number" if math.isnan(result) else "the number is infinite")
    return result


def integer(value: Any) -> int:
    if not number(value).is_integer():
        raise _expected("a whole number", value)
    return int(value)


def boolean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise _expected("true or false", value)
    return value


def string(value: Any) -> str:
    if not isinstance(value, str):
        raise _expected("text in double quotes", value)
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise _expected("valid Unicode text", value)
    return value


def nullable(read: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda value: None if value is None else read(value)


def list_of(read: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    def read_list(value: Any) -> tuple[T, ...]:
        if not isinstance(value, list | tuple):
            raise _expected("a list", value)
        return tuple(at(f"[{index}]", read, entry) for index, entry in enumerate(value))

    return read_list


def mapping(value: Any) -> Mapping[str, Any]:
    if isinstance(value, _RepeatedKey):
        raise InputError(f'the key "{value.key}" is given twice')
    if not isinstance(value, Mapping):
        raise _expected("an object", value)
    return value


def free_form(value: Any, depth: int = 0) -> Any:
    """Any JSON value that can be written back as it was read."""
    if depth > MAX_DEPTH:
        raise InputError(f"values are nested more than {MAX_DEPTH} deep")

    def deeper(entry: Any) -> Any:
        return free_form(entry, depth + 1)

    if isinstance(value, Mapping):
        return {string(key): at(key, deeper, entry) for key, entry in mapping(value).items()}
    if isinstance(value, list | tuple):
        return list(list_of(deeper)(value))
    if isinstance(value, str):
        return string(value)
    return value if value is None or isinstance(value, int) else number(value)


def record(
    build: Callable[..., T], readers: Mapping[str, Reader], optional: Collection[str] = ()
) -> Callable[[Any], T]:
    """A reader of objects with just these keys, whose values become the keyword arguments of `build`."""

    def read_record(value: Any) -> T:
        entries = mapping(value)
        for key in entries:
            if key not in readers:
                nearest = nearest_key(key, readers)
                hint = f'did you mean "{nearest}"?' if nearest else f"the keys are {', '.join(readers)}"
                raise InputError(f'unknown key "{key[:40]}"; {hint}')
        for key in readers:
            if key not in entries and key not in optional:
                raise InputError(f'the key "{key}" is missing')
        return build(**{key: at(key, readers[key], entry) for key, entry in entries.items()})

    return read_record


def nearest_key(key: str, valid: Collection[str]) -> str | None:
    """The valid key of which `key` looks like a misspelling."""
    lowered = {name.lower(): name for name in valid}
    matches = get_close_matches(key[:100].lower(), lowered, n=1, cutoff=0.75)
    return lowered[matches[0]] if matches else None


def dumps(document: Mapping[str, Any]) -> str:
    """JSON with a line for each key, and one for each row or record of a list."""

    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False, default=lambda array: array.tolist())

    def block(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(f"    {line(entry)}" for entry in value) + "\n  ]"
        return line(value)

    return "{\n" + ",\n".join(f"  {line(key)}: {block(value)}" for key, value in document.items()) + "\n}\n"
