"""The versioned JSON files of the store."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hlctdp.errors import InputError
from hlctdp.storage import patiently, write_text

FORMAT = 4
"""Each format has only added keys and statuses, but for those that `PlannedInstance.of` moves."""


def save(path: Path, content: Mapping[str, Any]) -> None:
    """Write `content` atomically, under the current format."""
    write_text(path, as_text(content))


def as_text(content: Mapping[str, Any]) -> str:
    return json.dumps({"format": FORMAT, **content}, allow_nan=False) + "\n"


def load(path: Path) -> dict[str, Any] | None:
    """What `save` wrote, or None if the file is absent or cut short. A newer format is refused."""
    try:
        content: dict[str, Any] = json.loads(patiently(path.read_bytes))
        version = content.pop("format")
    except (FileNotFoundError, ValueError, KeyError):
        return None
    if version > FORMAT:
        raise InputError(f"format {version} is newer than {FORMAT}; upgrade hlctdp", file=path)
    return content
