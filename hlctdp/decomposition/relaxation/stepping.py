"""The order of the gradient steps: first the variables that all share, then each block of commodities."""

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.jit import approximate_kernel
from hlctdp.decomposition.relaxation.gradient import (
    Ahead,
    Centre,
    Steps,
    StepScratch,
    move_commodities,
    move_sites,
)
from hlctdp.decomposition.relaxation.multipliers import ActiveSites, BlockState, Sums
from hlctdp.decomposition.relaxation.pairing import Pairs, move_pairs
from hlctdp.decomposition.relaxation.switching import SwitchSteps, SwitchVariables, move_switches


@approximate_kernel
def move_centre(
    sites: ActiveSites, centre: Centre, sums: Sums, steps: Steps, switches: SwitchVariables,
    switch_steps: SwitchSteps, pairs: Pairs, step: int, count: int,
) -> None:  # fmt: skip
    """Move mu, y and the switches, in one of the `count` steps of a pass."""
    move_sites(sites, centre, sums, steps, step > 0)
    move_switches(switches, centre, sums, switch_steps, 1 / count, step > 0)
    move_pairs(pairs, sites, centre, sums, switches.w_ahead, steps.option, steps.toll)


@approximate_kernel
def move_all(
    sites: ActiveSites, centre: Centre, sums: Sums, steps: Steps, switches: SwitchVariables,
    switch_steps: SwitchSteps, pairs: Pairs, count: int, rows: Commodities, block: BlockState, ahead: Ahead,
    scratch: StepScratch,
) -> None:  # fmt: skip
    """A whole pass with only one block. A call from Python for each step would take as long as the step."""
    only = len(sums.toll) - 1  # a literal 0 would compile the kernel a second time
    for step in range(count):
        move_centre(sites, centre, sums, steps, switches, switch_steps, pairs, step, count)
        move_commodities(rows, block, sites, centre, ahead, steps, scratch, sums, only)
