"""Typer reads a command's flags from its signature, so flags that are declared elsewhere are added there."""

import inspect
from collections.abc import Callable, Container, Mapping
from functools import wraps
from inspect import Parameter, Signature
from typing import Annotated, Any, get_args

import typer

from hlctdp.declaring import Declared

Command = Callable[..., None]


def with_parameters(run: Command, own: Mapping[str, Parameter], flags: Mapping[str, Any]) -> Command:
    """Declare that `run` takes a command's `own` parameters, and `flags` of these Annotated types."""
    parameters = list(own.values())
    for name, flag in flags.items():
        default = False if get_args(flag)[0] is bool else None
        parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=flag))
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def with_flags(keyword: str, settings: Mapping[str, Declared], *but: str) -> Callable[[Command], Command]:
    """Replace a command's `keyword` by a flag for each setting, `but` these and names that it has already.

    Under that keyword, the command then gets the values of those flags that were given.
    """

    def extended(command: Command) -> Command:
        own = {name: p for name, p in inspect.signature(command).parameters.items() if name != keyword}
        added = {name: _flag(setting, own) for name, setting in settings.items() if name not in (*own, *but)}

        @wraps(command)
        def run(**arguments: Any) -> None:
            given = {name: value for name in added if (value := arguments.pop(name)) is not None}
            command(**arguments, **{keyword: given})

        return with_parameters(run, own, added)

    return extended


def _flag(setting: Declared, taken: Container[str]) -> Any:
    about, kind, default = setting.about, setting.kind, setting.default
    shown = default if isinstance(default, str) else f"{default:g}" if type(default) in (int, float) else ""
    text = (
        about.meaning.replace("`", "") + " Repeatable." * about.repeats + f" Default: {shown}." * bool(shown)
    )
    metavar = about.metavar or "|".join(setting.words) or {float: "X", int: "N"}.get(kind)
    typed: Any = list[str] if about.repeats else kind if kind in (bool, int, float) else str
    alias = [f"--{about.alias}"] if about.alias and about.alias not in taken else []
    return Annotated[typed | None, typer.Option(setting.flag, *alias, metavar=metavar, help=text)]
