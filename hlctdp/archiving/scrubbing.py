"""Taking the author's paths and licence settings out of what hlctdp itself has written."""

import os
import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

from hlctdp.solvers.interface import is_private

_ABSOLUTE = re.compile(r"(?<![^\s\"'(=])/(?:[^\s/\"']+/)+")
"""The folders of an absolute path."""


class Scrubber:
    """`places` gives each of the user's data files a path inside a study folder."""

    def __init__(self, files: Iterable[str]) -> None:
        self.places: dict[str, str] = {}
        for number, name in enumerate(sorted(set(files)), start=1):
            inner = Path(os.path.relpath(name))
            is_outside = ".." in inner.parts
            self.places[name] = f"outside/{number}/{inner.name}" if is_outside else inner.as_posix()
        changed = sorted((name for name, place in self.places.items() if not _stays(name, place)), key=len)
        self._changed = re.compile("|".join(map(re.escape, reversed(changed))) or "(?!)")

    def text(self, text: str) -> str:
        text = self._changed.sub(lambda found: self.places[found[0]], text)
        text = text.replace(f"{Path.cwd()}/", "")
        return _ABSOLUTE.sub("", text)

    def __call__(self, value: Any, key: str = "") -> Any:
        """Any JSON or YAML content. The names of places stay as they are, whatever they look like."""
        if isinstance(value, dict):
            kept = (name for name in value if not (key == "parameters" and is_private(name)))
            return {
                self.text(name): value[name] if name in ("node", "label") else self(value[name], name)
                for name in kept
            }
        if isinstance(value, list):
            return [self(item, key) for item in value]
        if key in ("configuration", "configurations"):
            return ", ".join(
                part
                for part in self.text(value).split(", ")
                if not ("=" in part and is_private(part.partition("=")[0]))
            )
        return self.text(value) if isinstance(value, str) else value


def _stays(name: str, place: str) -> bool:
    return PurePosixPath(name) == PurePosixPath(place)


def names_this_machine(path: Path) -> bool:
    """Whether a file of the user's own, which we do not change, holds their home or their study folder."""
    folders = {str(folder).encode() for folder in (Path.home(), Path.cwd()) if len(folder.parts) > 1}
    return any(map(path.read_bytes().__contains__, folders))
