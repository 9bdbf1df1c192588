"""The order of the gradient steps: first the variables that all futures share, and then each future."""

from typing import NamedTuple

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.jit import approximate_kernel
from hlctdp.decomposition.relaxation.allocating import Allocations, AllocationSteps, move_allocations
from hlctdp.decomposition.relaxation.covering import QuotaSteps, move_quotas
from hlctdp.decomposition.relaxation.gradient import Ahead, Steps, StepScratch, move_commodities
from hlctdp.decomposition.relaxation.linking import Links, move_links
from hlctdp.decomposition.relaxation.multipliers import ActiveSites, BlockState, Sums
from hlctdp.decomposition.relaxation.pairing import Pairs, move_pairs
from hlctdp.decomposition.relaxation.siting import Centre, move_sites
from hlctdp.problem.arrays import Floats


class Shared(NamedTuple):
    """All that a step of the network needs, with G groups of futures."""

    sites: ActiveSites
    centre: Centre
    links: Links
    pairs: Pairs
    quotas: QuotaSteps
    weight: Floats  # (G,)
    income: Floats  # (G, S) what each site gets in each
    link_income: Floats  # (G, K + 1, K + 1)
    link_toll: Floats  # (K + 1, K + 1) working space
    site_step: Floats  # (K,)
    link_step: Floats  # (K + 1, K + 1)
    steps: Steps


class Own(NamedTuple):
    """All that a step of one future needs, beside its commodities."""

    sites: ActiveSites
    ahead: Ahead
    steps: Steps
    sums: Sums
    allocations: Allocations
    allocation_steps: AllocationSteps
    mu: Floats  # (S,)
    mu_step: Floats
    income: Floats  # its rows of those in `Shared`
    link_income: Floats


@approximate_kernel
def move_network(now: Shared, count: int) -> None:
    """Move y, w, the quotas and the pairs, in one of the `count` steps of a pass."""
    for k in range(len(now.link_toll)):
        for m in range(len(now.link_toll)):
            now.link_toll[k, m] = 0
    for g in range(len(now.weight)):
        if now.weight[g]:
            for s in range(len(now.centre.y)):
                now.centre.income[s] += now.weight[g] * now.income[g, s]
            for k in range(len(now.link_toll)):
                for m in range(len(now.link_toll)):
                    now.link_toll[k, m] += now.weight[g] * now.link_income[g, k, m]
    move_sites(now.sites, now.centre, now.site_step)
    move_quotas(now.quotas, now.centre)
    move_links(now.links, now.link_toll, now.link_step, count)
    move_pairs(
        now.pairs, now.sites, now.centre, now.link_toll, now.links.w_ahead, now.steps.option, now.steps.toll
    )


@approximate_kernel
def begin_future(now: Own, step: int, count: int) -> None:
    """What comes before its commodities."""
    move_allocations(now.allocations, now.ahead.site, now.sums, now.allocation_steps, step, count)
    for s in range(len(now.mu)):
        now.ahead.rent[s] = now.ahead.rent[now.sites.last_start + s] = now.mu[s]


@approximate_kernel
def end_future(now: Own, moves_mu: bool) -> None:
    """mu += step * (load - capacity * y), ahead. Then it adds up what each site and each link gets."""
    sites, sums, mu = now.sites, now.sums, now.mu
    for k in range(len(sites.forced)):
        for s in range(sites.hub_start[k], sites.hub_start[k + 1]):
            paid, excess = 0.0, -sites.capacity[s] * now.ahead.site[s]
            for b in range(len(sums.load)):
                paid += (0.0 if sites.toll_per_side else sums.toll[b, 0, s]) - sums.rule[b, k]
                excess += sums.load[b, s]
            if moves_mu:
                mu[s] = max(0.0, mu[s] + now.mu_step[s] * excess)
            now.income[s] = paid + mu[s] * sites.capacity[s]
    for i in range(len(now.allocations.fee)):
        for s in range(len(mu)):
            now.income[s] += now.allocations.fee[i, s] * now.allocations.allowed[i, s]
    for k in range(len(now.link_income)):
        for m in range(len(now.link_income)):
            now.link_income[k, m] = 0
            for b in range(len(sums.link)):
                now.link_income[k, m] += sums.link[b, k, m]


@approximate_kernel
def move_future(
    now: Own, rows: Commodities, block: BlockState, scratch: StepScratch, step: int, count: int
) -> None:
    """A step of a future with only one block."""
    only = len(now.sums.toll) - 1  # a literal 0 would compile the kernel a second time
    begin_future(now, step, count)
    move_commodities(rows, block, now.sites, now.ahead, now.steps, scratch, now.sums, only)
    end_future(now, count > 0)


@approximate_kernel
def move_all(
    shared: Shared, now: Own, rows: Commodities, block: BlockState, scratch: StepScratch, count: int
) -> None:
    """A whole pass with only one block. A call from Python for each step would take as long as the step."""
    for step in range(count):
        move_network(shared, count)
        move_future(now, rows, block, scratch, step, count)
