"""The typed model of a campaign file. The JSON schema and the reference page are made from it."""

import contextlib
import math
from collections.abc import Sequence
from types import GenericAlias
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import AfterValidator, BeforeValidator, Field, create_model, model_validator

from hlctdp.formulations import DEFAULT_PRESET, PRESETS
from hlctdp.instances.recipe import Recipe
from hlctdp.instances.scenario import Scenario
from hlctdp.instances.settings import Settings
from hlctdp.instances.source import NetworkSource
from hlctdp.methods import DECOMPOSITION, METHODS
from hlctdp.problem.extensions import EXTENSIONS
from hlctdp.problem.search import DEFAULT_GAP
from hlctdp.solvers import SOLVER_CHOICES

MAX_SECONDS = 365 * 24 * 3600


def _depth(value: Any) -> int:
    """How deeply a value nests lists."""
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list) else 0


def _depth_of_type(kind: Any) -> int:
    return (get_origin(kind) is tuple) + max(map(_depth_of_type, get_args(kind)), default=0)


def _one_or_more(
    kind: Any, *, depth: int = 0, written: Any = None, least: int = 1, null_is_empty: bool = False
) -> Any:
    """A list of `kind`, for which one value may stand. `depth` is how deeply one value nests lists itself."""

    def listed(value: Any) -> Any:
        values = value if _depth(value) > depth else [value]
        return [() if one is None else one for one in values] if null_is_empty else values

    one = written or kind
    validator = BeforeValidator(listed, json_schema_input_type=one | GenericAlias(list, one))
    return Annotated[list[kind], Field(min_length=least), validator]


def _any_case(choices: Sequence[str]) -> BeforeValidator:
    spelling = {choice.lower(): choice for choice in choices}
    return BeforeValidator(lambda word: spelling.get(str(word).lower(), word))


def _choice(choices: Sequence[str]) -> Any:
    return Annotated[Literal[tuple(choices)], _any_case(choices)]


def _parameter(value: bool | int | float | str) -> bool | int | float | str:
    """What the text of a parameter spells. Equal numbers become the same value."""
    if str(value).lower() in ("true", "false"):
        return str(value).lower() == "true"
    with contextlib.suppress(ValueError):
        if math.isfinite(number := float(value)):
            return int(number) if number.is_integer() and abs(number) < 2**31 else number
    return value


def _axis(kind: Any, default: Any, description: str, **options: Any) -> tuple[Any, Any]:
    field = Field(default=[default], description=description, json_schema_extra={"default": default})
    return _one_or_more(kind, **options), field


def _axes_of(model: type[Settings]) -> dict[str, tuple[Any, Any]]:
    """An axis for each field of `model`."""
    return {
        key: _axis(
            _choice(get_args(field.annotation))
            if get_origin(field.annotation) is Literal
            else Annotated[field.annotation, Field(), *field.metadata],
            field.default,
            field.description or "",
            depth=_depth_of_type(field.annotation),
            null_is_empty=field.default == (),
        )
        for key, field in model.model_fields.items()
    }


_RECIPE_AXES, _SCENARIO_AXES = _axes_of(Recipe), _axes_of(Scenario)
_RUN_AXES = {
    "method": _axis(
        Annotated[str, Field(examples=list(METHODS)), _any_case(METHODS)],
        DECOMPOSITION,
        "One of the formulations `F1`, `F2` and `F3`, `decomposition`, or a name defined under `methods`.",
    ),
    "preprocessing": _axis(
        _choice(tuple(PRESETS)),
        DEFAULT_PRESET,
        "Which routes are eliminated in advance. Applies to F1 and F2.",
    ),
    "solver": _axis(
        _choice(SOLVER_CHOICES),
        "highs",
        "Applies to F1, F2 and F3. `auto` keeps a run that either solver has finished. "
        "Otherwise it chooses Gurobi if the licence covers the model, and HiGHS if not.",
    ),
    "time_limit": _axis(Annotated[float, Field(gt=0, le=MAX_SECONDS)], 7200.0, "Seconds of search."),
    "gap": _axis(
        Annotated[float, Field(ge=0, lt=1)], DEFAULT_GAP, "The relative gap that counts as a proof."
    ),
    "threads": _axis(Annotated[int, Field(ge=1, le=1024)], 1, "Threads of the method, and CPUs of its job."),
    "solver_seed": _axis(
        Annotated[int, Field(ge=0, le=2_000_000_000)],
        0,
        "The method's random seed. Applies to F1, F2, F3 and the own methods that ask for a seed.",
    ),
}
_NETWORK_AXIS = _axis(
    NetworkSource,
    "cab100",
    "`cab100`, `cab25`, the path of a network file, or a mapping of network keys.",
    written=str | NetworkSource,
)
RECIPE_KEYS, SCENARIO_KEYS, RUN_KEYS = tuple(_RECIPE_AXES), tuple(_SCENARIO_AXES), tuple(_RUN_AXES)

if TYPE_CHECKING:

    class Axes(Settings):
        method: list[str]

    Paths = list[str]
    Files = list[str]
    Extensions = list[str]
    Parameters = list[bool | int | float | str]
else:
    Axes = create_model(
        "Axes", __base__=Settings, network=_NETWORK_AXIS, **_RECIPE_AXES, **_SCENARIO_AXES, **_RUN_AXES
    )
    Paths = _one_or_more(Annotated[str, Field(min_length=1)])
    Files = _one_or_more(Annotated[str, Field(min_length=1)], least=0)
    Extensions = _one_or_more(_choice(EXTENSIONS), least=0)
    Parameters = _one_or_more(Annotated[bool | int | float | str, AfterValidator(_parameter)])


class MethodDefinition(Settings):
    """An own method, which is a Python function or a program."""

    python: str | None = Field(default=None, description="The function to call, as `FILE.py:FUNCTION`.")
    command: str | None = Field(
        default=None, description="The program to run and its arguments, with placeholders in braces."
    )
    files: Files = Field(
        default=[], description="Other files and folders that it needs. Their content identifies its runs."
    )
    parameters: dict[str, Parameters] = Field(
        default={}, description="Its parameters, each with one value or a list."
    )
    takes: Extensions = Field(default=[], description="The optional keys of the problem that it can handle.")
    gurobi: bool = Field(
        default=False,
        description="It needs Gurobi's licence. Its jobs then count towards the profile's cap, "
        "and wait while the licence is busy or out of reach.",
    )
    keep_proofs: bool = Field(
        default=False,
        description="It takes the same steps whatever its time limit. A run that ended with a proof is then "
        "not solved again under a longer limit.",
    )

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        if bool(self.python) == bool(self.command):
            raise ValueError("an own method needs either `python` or `command`")
        return self


class Exclusion(Axes):
    """Drops the runs that have one of the given values for every key given."""

    instances: Paths = Field(default=[], description="Paths of instance files, as the grid lists them.")


class Block(Axes):
    """A grid: every combination of the values of its keys."""

    instances: Paths = Field(
        default=[], description="Paths of instance files, which take the place of network and recipe."
    )
    parameters: dict[str, Parameters] = Field(
        default={},
        description="Parameters of the solver or of an own method, each with one value or a list.",
    )
    skip_missing: bool = Field(
        default=False, description="Leave out, with a note, each network or instance whose file is absent."
    )
    memory_mb: Annotated[int, Field(ge=1)] | None = Field(
        default=None, description="MiB for the solver's first attempt, in place of the estimate."
    )
    runs_per_job: Annotated[int, Field(ge=1)] = Field(
        default=1,
        description="The most runs that share one cluster job, one after the other. On one machine, each run "
        "keeps its own job unless over 1,000 are to do.",
    )


class Campaign(Block):
    """A campaign file of hlctdp. Its keys are the grid or, if there are blocks, their defaults."""

    title: str | None = Field(default=None, description="The reports' title; the file's name if unset.")
    methods: dict[str, MethodDefinition] = Field(
        default={}, description="Own methods, under the names by which `method` lists them."
    )
    blocks: list[Block] = Field(
        default=[],
        description="Grids, each of which replaces some of the file's keys. Their runs are joined.",
    )
    exclude: list[Exclusion] = Field(
        default=[], description="Each entry drops the runs that match all of its keys."
    )
