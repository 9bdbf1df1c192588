"""The base of the records that users fill in through flags, campaign files or the API."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationError,
    model_validator,
)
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


class TableSettings(Settings):
    """Settings of which some name a file. A DataFrame can stand for any file, and then goes by a name."""

    FILE_KEYS: ClassVar[tuple[str, ...]]
    _frames: dict[str, Any] = PrivateAttr(default_factory=dict)

    def frame(self, name: str) -> Any:
        """The DataFrame that goes by this name, or None."""
        return self._frames.get(name)

    @staticmethod
    def _is_in_memory(given: Any) -> bool:
        return bool(getattr(given, "ndim", 0))

    def with_frames_of(self, other: "TableSettings") -> Self:
        self._frames = other._frames
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _as_text(cls, value: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        value = {cls.FILE_KEYS[0]: value} if isinstance(value, str | Path) else value
        if not isinstance(value, dict):
            return validate(value)
        frames = {key: item for key in cls.FILE_KEYS if cls._is_in_memory(item := value.get(key))}
        first_keys = {id(item): key for key, item in reversed(frames.items())}
        names = {
            key: f"the {first_keys[id(item)]} frame".replace("file ", "") for key, item in frames.items()
        }
        options = validate({key: _text(key, item) for key, item in value.items()} | names)
        options._frames = {names[key]: item for key, item in frames.items()}
        return options


def _text(key: str, value: Any) -> Any:
    """Settings are kept as the text of their flags, though Python and YAML can give them in other forms."""
    if key in ("columns", "repeated", "where"):
        if isinstance(value, dict):
            lists = {name: one if isinstance(one, list | tuple) else [one] for name, one in value.items()}
            value = [f"{name}={'' if one is None else one}" for name in lists for one in lists[name]]
        return ",".join(map(str, value)) if isinstance(value, list | tuple) else value
    is_amount = key == "link_cost" and isinstance(value, int | float)
    return str(value) if is_amount or isinstance(value, Path) else value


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
