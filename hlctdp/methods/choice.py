"""The methods by name, and what each of them takes."""

from collections.abc import Collection

from hlctdp import decomposition
from hlctdp.errors import InputError
from hlctdp.formulations import DEFAULT_PRESET, FORMULATIONS, PRESETS
from hlctdp.formulations.formulation import Formulation
from hlctdp.problem.extensions import require_taken

DECOMPOSITION = "decomposition"
METHODS = (*FORMULATIONS, DECOMPOSITION)


def takes_solver(method: str) -> bool:
    return method in FORMULATIONS


def takes_preset(method: str) -> bool:
    return method in FORMULATIONS and FORMULATIONS[method].takes_preset


def require_takes(method: str, used: Collection[str]) -> None:
    """Raise an InputError that names those of the keys `used` which the method does not take."""
    takes = {DECOMPOSITION: decomposition.TAKES} | {name: one.takes for name, one in FORMULATIONS.items()}
    able = " or ".join(name for name in takes if takes[name].issuperset(used))
    require_taken(used, takes[method], method, f"; use the method {able}" * bool(able))


def choose(value: str, choices: tuple[str, ...], place: str) -> str:
    """The one of `choices` that `value` spells, in any letter case."""
    for choice in choices:
        if choice.lower() == str(value).lower():
            return choice
    raise InputError(f'"{value}" is none of {", ".join(choices)}', place=place)


def formulation_of(method: str) -> Formulation:
    return FORMULATIONS[choose(method, tuple(FORMULATIONS), "method")]


def preset_of(preprocessing: str | None) -> str:
    return choose(preprocessing or DEFAULT_PRESET, tuple(PRESETS), "preprocessing")
