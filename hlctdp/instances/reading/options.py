"""The files of a network, and the settings that settle what they leave open."""

import codecs
import os
import re
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import ValidationInfo, field_validator, model_validator

from hlctdp.declaring import declared
from hlctdp.instances.cab import BUILT_IN, CAB100
from hlctdp.instances.declarations import ReadingFields
from hlctdp.instances.reading.cells.where import parse_where
from hlctdp.instances.reading.tables.choices import parse_choices
from hlctdp.instances.reading.tables.repeats import parse_rules
from hlctdp.instances.settings import TableSettings


class ReadingOptions(TableSettings, ReadingFields):
    """What the readers are given. A bare string is `file`."""

    FILE_KEYS: ClassVar = tuple(
        name for name, one in declared(ReadingFields).items() if one.about.metavar == "FILE"
    )

    @property
    def uniform_link_cost(self) -> float | None:
        """`link_cost`, if it is a number."""
        try:
            return float(self.link_cost or "")
        except ValueError:
            return None

    def paths(self, folder: str | Path = "") -> dict[str, str]:
        """The settings that name a file."""
        no_file = {"file": self.built_in(folder) is not None, "link_cost": self.uniform_link_cost is not None}
        return {key: name for key in self.FILE_KEYS if (name := getattr(self, key)) and not no_file.get(key)}

    def stem(self, name: str) -> str:
        """A file's name without its endings. A DataFrame has none."""
        path = Path(re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", split_sheet(name)[0]))
        return "" if name in self._frames else path.stem

    def files(self) -> tuple[Path, ...]:
        """Every file that is read."""
        return tuple(dict.fromkeys(Path(split_sheet(name)[0]) for name in self.paths().values()))

    def built_in(self, folder: str | Path = "") -> str | None:
        """The built-in network that `file` names. A file called cab25 in `folder` goes before it."""
        if self.file == CAB100 or (self.file in BUILT_IN and not Path(folder, self.file).is_file()):
            return self.file
        return None

    @field_validator("*", mode="before")
    @classmethod
    def _names_a_table(cls, value: Any, info: ValidationInfo) -> Any:
        if info.field_name in cls.FILE_KEYS and not isinstance(value, str | None):
            raise ValueError("give the name of a file, or in Python a DataFrame")
        return value

    @model_validator(mode="after")
    def _one_source_of_times(self) -> Self:
        if self.speed and (self.time or self.time_sheet):
            raise ValueError("give either travel times (--time) or a speed (--speed), not both")
        return self

    @field_validator(
        "columns", "repeated", "where", "shortest_paths", "one_way", "both_ways", "drop_unplaced"
    )
    @classmethod
    def _well_formed(cls, value: Any, info: ValidationInfo) -> Any:
        """What is empty or false counts as not given."""
        parsers = {"columns": parse_choices, "repeated": parse_rules, "where": parse_where}
        parsers.get(str(info.field_name), bool)(value)
        return value or None

    @field_validator("name")
    @classmethod
    def _not_empty(cls, name: str | None) -> str | None:
        if name == "":
            raise ValueError("a name cannot be empty")
        return name

    @field_validator("link_cost")
    @classmethod
    def _usable_amount(cls, text: str | None) -> str | None:
        try:
            amount = float(text or 0)
        except ValueError:
            return text
        if not 0 <= amount <= 1e30:
            raise ValueError("a link cost must be from 0 to 1e30")
        return text

    @field_validator("order")
    @classmethod
    def _known_roles(cls, order: str | None) -> str | None:
        if order is None:
            return None
        words = order.lower().replace(",", " ").split()
        roles = [word for word in words if word != "skip"]
        if not roles or len(set(roles)) < len(roles) or not set(roles) <= {"flow", "distance", "time"}:
            raise ValueError("list flow, distance and time at most once each, and skip for any other matrix")
        return ",".join(words)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            b"0000".decode(encoding or "utf-8", errors="replace")
        except (LookupError, UnicodeError):
            raise ValueError("unknown encoding; examples are cp1252, cp1254 and utf-8") from None
        return encoding and codecs.lookup(encoding).name


def split_sheet(name: str) -> tuple[str, str | None]:
    """The file and the sheet of FILE#SHEET. The names of both may hold that sign too."""
    cuts = [] if os.path.exists(name) else [k for k, sign in enumerate(name) if sign == "#"]  # noqa: PTH110
    cut = next((k for k in cuts if os.path.isfile(name[:k])), cuts[-1] if cuts else None)  # noqa: PTH113
    return name[:cut], None if cut is None else name[cut + 1 :]
