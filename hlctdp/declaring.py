"""Settings that are declared once, as the annotated fields of a class, for files, flags and campaigns alike.

The command line reads these classes when it starts, so their modules import no large library.
"""

from dataclasses import KW_ONLY, dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin, get_type_hints


@dataclass(frozen=True, eq=False)
class About:
    """What a setting means, and what stands for its value in a help text. A number is never negative."""

    meaning: str
    metavar: str | None = None
    _: KW_ONLY
    flag: str | None = None  # if it is not spelled like the name
    alias: str | None = None  # another name, where no other setting has it
    repeats: bool = False  # the flag may be given several times
    least: float = 0
    most: float = 10**30
    positive: bool = False


class Declared(NamedTuple):
    name: str
    annotation: Any
    default: Any
    about: Any

    @property
    def kind(self) -> Any:
        """The type of a value other than None."""
        is_union = get_origin(self.annotation) in (Union, UnionType)
        return (
            next(t for t in get_args(self.annotation) if t is not NoneType) if is_union else self.annotation
        )

    @property
    def words(self) -> tuple[str, ...]:
        """The choices of a Literal."""
        return tuple(word for word in get_args(self.kind) if isinstance(word, str))

    @property
    def flag(self) -> str:
        return self.about.flag or "--" + self.name.replace("_", "-")


def declared(fields: type) -> dict[str, Declared]:
    """The fields of the form `name: Annotated[type, About(...)] = default`."""
    hints = get_type_hints(fields, include_extras=True)
    parts = {name: get_args(hint) for name, hint in hints.items() if get_origin(hint) is Annotated}
    return {name: Declared(name, kind, getattr(fields, name), about) for name, (kind, about) in parts.items()}
