"""Route elimination and the MILP formulations: an instance in, a sparse model out."""

from hlctdp.formulations.f1 import F1
from hlctdp.formulations.f2 import F2
from hlctdp.formulations.f3 import F3
from hlctdp.formulations.rules import DEFAULT_PRESET, PRESETS
from hlctdp.formulations.sizes import Dimensions, Size
from hlctdp.formulations.survey import survey

__all__ = ["DEFAULT_PRESET", "FORMULATIONS", "PRESETS", "Dimensions", "Size", "survey"]

FORMULATIONS = {formulation.name: formulation for formulation in (F1, F2, F3)}
