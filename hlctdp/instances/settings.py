"""The base of the records that users fill in through flags, campaign files or the API."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from hlctdp.declaring import About, Declared, declared
from hlctdp.errors import InputError
from hlctdp.problem.strict_json import nearest_key


class Settings(BaseModel):
    """Frozen, finite, and closed to unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Hand the meanings and limits of declared fields to Pydantic, just before it collects them."""
        super().__init_subclass__(**keywords)
        for base in cls.__mro__:
            for name, setting in () if issubclass(base, BaseModel) else declared(base).items():
                if name not in vars(cls):
                    setattr(cls, name, field_of(setting))

    @classmethod
    def from_flags(cls, values: Mapping[str, Any], spelling: Mapping[str, str] | None = None) -> Self:
        """Build from the values that are not None. An error names the flag: its `spelling`, or the key."""
        try:
            return cls.model_validate({key: value for key, value in values.items() if value is not None})
        except ValidationError as error:
            first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        key = str(first["loc"][0]) if first["loc"] else ""
        about = next(
            (m for m in getattr(cls.model_fields.get(key), "metadata", ()) if isinstance(m, About)), None
        )
        flag = key and (spelling or {}).get(key, (about and about.flag) or "--" + key.replace("_", "-"))
        if first["type"] == "extra_forbidden":
            nearest = nearest_key(key, cls.model_fields)
            raise InputError("unknown keyword" + f'; did you mean "{nearest}"?' * bool(nearest), place=flag)
        raise InputError(in_our_words(first), place=flag)


def field_of(setting: Declared) -> Any:
    about, kind = setting.about, setting.kind
    limits: dict[str, Any] = {}
    if kind in (int, float):
        limits = {"gt" if about.positive else "ge": kind(about.least), "le": kind(about.most)}
    return Field(setting.default, description=about.meaning, **limits)


def in_our_words(error: ErrorDetails) -> str:
    """The cause of one of Pydantic's errors, with the value if the fault lies in a single one."""
    cause = error["msg"].removeprefix("Value error, ").split(", unable to parse")[0]
    if not error["loc"]:
        return cause
    shown = type(error["input"]).__name__ if getattr(error["input"], "shape", ()) else str(error["input"])
    given = "" if isinstance(error["input"], dict) else f" (got {shown[:80]})"
    return f"{cause[0].lower()}{cause[1:]}{given}"
