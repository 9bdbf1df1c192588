"""Writes a formulation as a file for other solvers."""

from pathlib import Path

from hlctdp.errors import InputError
from hlctdp.formulations import PRESETS, Size, memory, survey
from hlctdp.formulations.names import names
from hlctdp.methods import formulation_of, preset_of
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.instance import Instance
from hlctdp.solvers import highs
from hlctdp.storage import StrPath, replacing

SUFFIXES = (".mps", ".lp")


def export(
    instance: Instance, path: StrPath, *, method: str = "F2", preprocessing: str | None = None
) -> Size:
    """Write the model, which maximises profit in the instance's own units, and return its size."""
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"the name must end in {' or '.join(SUFFIXES)}", file=path)
    formulation, preset, data = formulation_of(method), preset_of(preprocessing), Arrays.of(instance)
    plan = survey(data, formulation, preset)
    plan.require_room(memory.export_bytes(plan.size))
    model = formulation.build(data, PRESETS[preset])
    with replacing(path) as scratch:
        highs.write(model, scratch, names(instance, model.variables), names(instance, model.rows))
    return plan.size
