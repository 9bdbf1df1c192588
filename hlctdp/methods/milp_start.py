"""A start in the variables of a formulation.

Elimination may have removed a route of the start, in favour of one of its hubs alone or of its reverse, and
each formulation has variables of its own. So the solver itself translates the start, by solving the tiny
model that is left when only such routes are allowed. A partial start would not do: HiGHS completes one by a
search whose bounds reach the callbacks as if they held for the whole model.
"""

from dataclasses import replace

import numpy as np

from hlctdp.formulations import ModelPlan
from hlctdp.formulations.model import Model, Positions
from hlctdp.methods.start import choices_of
from hlctdp.problem.instance import Instance
from hlctdp.problem.solution import Solution


def near(start: Solution, instance: Instance, plan: ModelPlan, model: Model) -> tuple[Model, Positions]:
    """The part of the model around the start, and the columns that this part consists of.

    Its hubs are the start's, at their level or below. It serves only the start's demand levels, each through
    the hubs of its route there.
    """
    choices, opened = choices_of(instance, start)
    top_level = np.full(len(instance.hubs), -1)
    top_level[opened] = [hub.level - 1 for hub in start.hubs]
    stops = np.full((len(instance.commodity_table) * len(plan.data.failed), plan.data.demand.shape[1], 2), -1)
    stops[choices[:, 0], choices[:, 3]] = choices[:, 1:3]
    stops = np.where(plan.data.has_demand_level[..., None], stops[plan.data.commodity], -1)
    is_served, hubs = stops[..., 0] >= 0, stops.max(axis=1)  # at most one level of each is served

    allowed = model.upper > 0
    for block in model.variables.values():
        axes, kept = block.axes, np.ones(len(block.columns), dtype=bool)
        if "c" in axes and "r" in axes:
            kept &= is_served[axes["c"], axes["r"]]
        if "c" in axes and "m" in axes:
            for hub in "km":
                kept &= (hubs[axes["c"]] == axes[hub][:, None]).any(axis=1)
        for hub, level in ("kl", "mn"):
            if level in axes:
                kept &= axes[level] <= top_level[axes[hub]]
        allowed[block.columns] &= kept
    columns = np.flatnonzero(allowed)
    part = {name: getattr(model, name)[columns] for name in ("objective", "upper", "binary")}
    return replace(model, matrix=model.matrix[:, columns], variables={}, **part), columns
