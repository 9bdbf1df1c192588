"""The search for good multipliers in one region: gradient steps, with pricing in between."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.options import Legs, Prices
from hlctdp.decomposition.region import Region, run_starts
from hlctdp.decomposition.relaxation.bounds import Bounds, choose_hubs
from hlctdp.decomposition.relaxation.gradient import Ahead, Centre, Steps, StepScratch, move_commodities
from hlctdp.decomposition.relaxation.lifting import Lifted, better_prices, lift, transfers
from hlctdp.decomposition.relaxation.multipliers import DIVERGED, ActiveSites, BlockState, Sums
from hlctdp.decomposition.relaxation.pairing import Pairing, SavedPairs
from hlctdp.decomposition.relaxation.pricing import PriceSettings, price
from hlctdp.decomposition.relaxation.stepping import move_all, move_centre
from hlctdp.decomposition.relaxation.switching import Saved, Switching, SwitchSteps
from hlctdp.decomposition.relaxation.weights import Before, reweigh
from hlctdp.decomposition.switches import UNDECIDED
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Bools, Floats, Ints

LEAST_DAMPING, RECOVERY = 0.3, 1.05
"""Damped steps never vanish, and they recover by this factor in each pass that lowers the bound."""
ROUNDING = 1e-11
"""Added to every bound, as a share of the sums that it is made of."""


@dataclass(frozen=True)
class Point:
    """A primal-dual point, from which the search in another region can start."""

    y: Floats  # for all sites of the instance
    mu: Floats  # likewise
    gain: Floats  # likewise
    sites: Ints  # those that the blocks cover
    blocks: list[BlockState]  # or none, if lambda, nu and x are all 0
    switches: Saved
    pairs: SavedPairs
    damping: float

    @classmethod
    def origin(cls, data: Data) -> "Point":
        y, mu = np.zeros((2, len(data.site_hub)))
        sites = np.empty(0, np.int64)
        return cls(y, mu, -data.setup_cost, sites, [], Saved.origin(data), SavedPairs.origin(data), 1.0)

    def without_tolls(self) -> "Point":
        """A start for other commodities."""
        return replace(self, blocks=[], switches=self.switches._replace(fee=np.zeros_like(self.switches.fee)))

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for arrays in (*self.blocks, self.switches, self.pairs) for array in arrays)


class Relaxation:
    """Only the sites of the `active` hubs take part in the steps. The others are covered by lifting."""

    def __init__(self, data: Data, region: Region, active: Bools, start: Point, share: Share) -> None:
        self._data, self._region, self._share = data, region, share
        self._tuning, self._sides = data.tuning.gradient, 2 if data.places else 1
        fixed_costs = data.setup_cost[region.sites].sum() + data.switch_cost.sum() + data.pair_cost.sum()
        self.floor = data.floor - 1.001 * float(fixed_costs)  # below every solution
        is_active = active[data.site_hub[region.sites]]
        self.sites, self.inactive = region.sites[is_active], region.sites[~is_active]
        self._y, self._mu, self.gain = np.zeros_like(start.y), start.mu * data.may_fill, start.gain.copy()
        self._lp = lp = _active_sites(data, region, self.sites)
        self._legs = Legs.of(data, self.sites, region.forced, region.switches)
        self._centre = Centre.of(start.y[self.sites], self._mu[self.sites], lp)
        self.switching = Switching(data, region, self.sites, lp, start.switches)
        self._pairing = Pairing(data, region, lp, start.pairs)
        self.mean_y = self._centre.y.copy()
        self._sums = Sums.zero(len(data.blocks), max(data.places, 1), lp)
        if start.blocks:
            new, old = (self._columns(sites) for sites in (self.sites, start.sites))
            column = np.append(_positions(new, old, len(old)), len(old))
            position = np.append(_positions(old, new, -1), len(new))
            self._blocks = share(lambda block: block.moved(column, position), start.blocks)
        else:
            self._blocks = [
                BlockState.zero(rows, self._sides * len(self.sites), self._tuning.first_weight)
                for rows in data.blocks
            ]
        self._damping, self._rises, self._passes, self.work = start.damping, 0, 0, 0
        self._price()

    def advance(self) -> None:
        """One pass: gradient steps, and then pricing."""
        data, lp, centre, sums, blocks = self._data, self._lp, self._centre, self._sums, self._blocks
        tuning, switches, (steps, switch_steps) = self._tuning, self.switching.variables, self._steps()
        payees = switches.z_ahead if data.places else centre.site_ahead[None]
        ahead = Ahead(payees, switches.w_ahead, switches.pi, np.asarray(self.switching.overfills.any(axis=1)))
        scratch = [StepScratch.of(block) for block in blocks]

        earlier = [Before.of(block) for block in blocks]

        def move(b: int) -> None:
            move_commodities(data.blocks[b], blocks[b], lp, centre, ahead, steps, scratch[b], sums, b)

        centre.y_total[:] = switches.z_total[:] = switches.w_total[:] = 0
        centre.income[:] = (switches.fee * switches.allowed).sum(axis=0) - self._for_pairs
        pairs = self._pairing.variables
        shared, count = (lp, centre, sums, steps, switches, switch_steps, pairs), tuning.steps_per_pass
        if len(blocks) == 1:
            move_all(*shared, count, data.blocks[0], blocks[0], ahead, scratch[0])
        else:
            for step in range(count):
                move_centre(*shared, step, count)
                self._share(move, range(len(blocks)))
        rule = tuning.balance, tuning.still, tuning.speed
        self._share(lambda b: reweigh(blocks[b], earlier[b], data.blocks[b].scale, *rule), range(len(blocks)))
        overload = sums.load.sum(axis=0) - lp.capacity * centre.site_ahead
        np.maximum(centre.mu + steps.capacity * overload, 0, out=centre.mu)
        self.mean_y = centre.y_total / tuning.steps_per_pass

        before = self.active_bounds.total
        self._price()
        rise = self.active_bounds.total - before
        self._rises = self._rises + 1 if rise > 0 else 0
        if self._rises >= 2 or (self._passes and rise > tuning.sharp_rise):
            self._damping = max(self._damping * tuning.damping, LEAST_DAMPING)
        elif rise < 0:
            self._damping = min(self._damping * RECOVERY, 1.0)
        self._passes += 1

    def bounds(self) -> Bounds:
        """The bounds of the whole region, by lifting. It also improves the inactive hubs' mu for next time.

        With a choice made, its tolls may be lowered by their surplus. Under single allocation an option pays
        two different tolls, so all of them can be lowered at once by half of it.
        """
        data, sites, inactive, mu = self._data, self._region.sites, self.inactive, self._mu
        carried = self.mean_y * self._lp.capacity
        change = carried @ (self._centre.mu - mu[self.sites]) / (carried.sum() or 1)
        mu[self.sites], mu[inactive] = self._centre.mu, np.maximum(mu[inactive] + change, 0)
        mu *= data.may_fill

        at, lifted = self._lift(inactive, keep=False)
        toll, load, surplus = (_total(lifted, name) for name in ("toll", "load", "surplus"))
        order = np.argsort(np.append(self.sites, inactive))
        column = np.append(np.arange(len(self.sites)), len(self.sites) + at)[order]
        toll = np.hstack([self._toll, self._with_pi(toll[:, at], inactive)])[:, order]
        surplus = surplus[:, column]
        if data.places:
            surplus /= 2
            toll -= surplus
        fees, is_inactive = self.switching.fees(toll, sites), order >= len(self.sites)
        self.gain[sites] = fees.sum(axis=0) + mu[sites] * data.capacity[sites] - data.setup_cost[sites]
        self.gain[self.sites] -= self._fines
        self.gain[inactive] -= self._pairing.lifted(inactive)
        if len(link := _total(lifted, "link")):
            hubs = np.empty(len(link), np.int64)
            hubs[at] = data.site_hub[inactive]
            self.gain[inactive] += self.switching.lifted_links(hubs, link)[at]
        fees = fees[:, is_inactive].clip(min=0)
        mu[inactive] = data.may_fill[inactive] * better_prices(
            data, inactive, mu[inactive], fees.sum(0), (load[:, at] * (fees > 0)).sum(0)
        )
        bounds = choose_hubs(self._served, self.gain[sites], data.site_hub[sites], self._region)
        if not data.places:
            bounds = bounds._replace(if_open=bounds.if_open - surplus[0])
        if len(data.switch_cost):
            bounds = self.switching.bounds(bounds, toll, surplus)
        return bounds.proven(self.floor)

    def point(self, entering: Ints) -> Point:
        """The current point, with lifted multipliers for the inactive sites that are `entering`."""
        sites, blocks = np.append(self.sites, entering), self._share(BlockState.support, self._blocks)
        toll = np.empty(0)
        if len(entering):
            (at, lifted), count = self._lift(entering, keep=True), len(self.sites)
            toll = self._with_pi(_total(lifted, "toll")[:, at], entering)
            for b, (block, part) in enumerate(zip(blocks, lifted, strict=True)):
                block.options["last"][block.options["last"] >= count] += len(entering)
                by_side = block.toll[:, :-1].reshape(-1, self._sides, count)
                wider = np.concatenate([by_side, part.each[:, :, at]], axis=2)
                wider = wider.reshape(-1, self._sides * len(sites))
                blocks[b] = block._replace(toll=np.hstack([wider, block.toll[:, -1:]]))
        self._y[self.sites], self._mu[self.sites] = self._centre.y, self._centre.mu
        switches = self.switching.saved(entering, toll)
        pairs = self._pairing.saved()
        return Point(self._y, self._mu, self.gain, sites, blocks, switches, pairs, self._damping)

    def _with_pi(self, toll: Floats, sites: Ints) -> Floats:
        """All that the allocations to these inactive sites get, from their lifted tolls."""
        return toll + self.switching.pi_at(sites) * self._data.capacity[sites] if self._data.places else toll

    def _columns(self, sites: Ints) -> Ints:
        """A number for each column of tolls, which is the same in every region."""
        return np.append(sites, sites + len(self._y)) if self._data.places else sites

    def _steps(self) -> tuple[Steps, SwitchSteps]:
        """Each primal step is divided by the weight of the commodities whose tolls move its variable."""
        lp, tuning, damping = self._lp, self._tuning, self._damping
        reach = np.maximum.reduceat(self._reach, lp.hub_start[:-1]) + self._pairing.reach
        reach += tuning.rule_reach * np.bincount(lp.undecided, self._place_weight, len(reach) + 1)[:-1]
        least = tuning.least_reach_single if self._data.places else tuning.least_reach
        site_step = tuning.site_step / np.maximum(reach, least)
        stiffness = (
            tuning.option_step * self._stiffness + site_step.repeat(np.diff(lp.hub_start)) * lp.capacity**2
        )
        capacity_step = tuning.capacity_step * self._data.may_fill[self.sites] / np.maximum(stiffness, 1e-30)
        weight = self._place_weight[: self._data.places]
        place_step = np.divide(tuning.place_step, weight, out=np.zeros_like(weight), where=weight > 0)
        stiffness = tuning.option_step * self._place_stiffness[:, None] + np.outer(place_step, lp.capacity**2)
        pi_step = tuning.pi_step * self.switching.overfills / np.maximum(stiffness, 1e-30)
        return Steps(
            tuning.option_step * damping, site_step * damping, tuning.toll_step, capacity_step
        ), SwitchSteps(
            place_step * damping,
            tuning.fee_step * tuning.toll_step * weight,
            pi_step,
            tuning.link_step * damping / np.maximum(self._link_reach, tuning.least_link_reach) * lp.tolled,
        )

    def _price(self) -> None:
        """Any multipliers from 0 up give a bound, so those that have overflowed start again from 0."""
        data, lp, mu, sums, tuning = self._data, self._lp, self._centre.mu, self._sums, self._tuning
        for values in (mu, self._centre.y, self.mean_y, pi := self.switching.variables.pi):
            values[~(values < DIVERGED)] = 0
        prices = Prices.of(self._legs, mu, pi)
        least_toll = tuning.least_toll if len(self.inactive) else 0.0
        settings = PriceSettings(tuning.margin, least_toll, self.switching.home)
        results = self._share(
            lambda b: price(data.blocks[b], self._blocks[b], lp, self._legs, prices, settings),
            range(len(data.blocks)),
        )
        priced, self._blocks = [part for part, _ in results], [block for _, block in results]
        for b, part in enumerate(priced):
            sums.toll[b], sums.link[b], sums.rule[b] = part.toll, part.link, part.rule
        self.work += 100_000 + sum(30 * len(block.options) + 10 * block.toll.size for block in self._blocks)
        self._best = [part.best for part in priced]
        self._toll, link, rule, self._stiffness, self._reach, self._link_reach, self._place_weight = (
            _total(priced, name)
            for name in ("toll", "link", "rule", "stiffness", "reach", "link_reach", "place_weight")
        )
        self._place_stiffness = _total(priced, "place_stiffness")[: data.places]
        self._toll[: data.places] += pi * lp.capacity
        switched, size = self.switching.settle(self._toll, link)
        self._for_pairs, paired, pair_size = self._pairing.settle(link, self._link_reach)
        self._fines = np.repeat(rule[:-1], np.diff(lp.hub_start)) + self._for_pairs
        fees = self.switching.fees(self._toll, self.sites).sum(axis=0)
        gain = self.gain[self.sites] = fees + mu * lp.capacity - lp.setup_cost - self._fines
        best = np.concatenate(self._best)
        size += 1 + np.abs(best).sum() + rule.sum() + self._toll.sum() + mu @ lp.capacity + abs(data.ceiling)
        self._served = float(best.sum() + rule.sum() + switched + paired + ROUNDING * (size + pair_size))
        self.active_bounds = choose_hubs(self._served, gain, lp.hub, self._region).proven(self.floor)
        if any(part.stranded[0] for part in priced) and not len(self.inactive):
            self.active_bounds = Bounds.uniform(-np.inf)

    def _lift(self, sites: Ints, *, keep: bool) -> tuple[Ints, list[Lifted]]:
        """Lift the hubs of these inactive sites, the most promising first. Returns each site's turn, too.

        One site stands for its whole group: it is as fast as the lowest, and as large as the highest.
        """
        data = self._data
        group = data.site_group[sites]
        starts = run_starts(group)
        order = np.argsort(-np.maximum.reduceat(self.gain[sites], starts), kind="stable")
        lowest = sites[starts[order]]
        legs = Legs.of(data, np.append(self.sites, lowest), self._region.forced, self._region.switches)
        legs.capacity[len(self.sites) :] = np.maximum.reduceat(data.capacity[sites], starts)[order]
        at = _positions(group, data.site_group[lowest], -1)
        self._mu[sites] = self._mu[lowest][at]
        pi = np.hstack([self.switching.variables.pi, self.switching.pi_at(lowest)])
        prices, transfer = Prices.of(legs, np.append(self._centre.mu, self._mu[lowest]), pi), transfers(legs)
        by_link = legs.has_links and not (keep or len(data.forced_cost))
        return at, self._share(
            lambda b: lift(
                data.blocks[b], self._blocks[b], self._best[b], legs, prices, transfer, keep, by_link
            ),
            range(len(data.blocks)),
        )


def _active_sites(data: Data, region: Region, sites: Ints) -> ActiveSites:
    hub = data.site_hub[sites]
    starts, links = run_starts(hub), region.switches[data.places :]
    hubs, forced = hub[starts], region.forced[hub[starts]]
    undecided, tolled = np.full(len(data.first_cost), len(hubs)), np.zeros((0, 0), np.bool_)
    if not data.places:  # else the rule follows from each hub's allocation to itself
        undecided[data.hub_node[hubs[~forced]]] = np.flatnonzero(~forced)
    if len(links):
        tolled = links[np.ix_(hubs, hubs)] == UNDECIDED
        if len(data.forced_cost):  # beside a hub that must open, the other's own toll will do
            tolled |= (data.forced_cost[np.ix_(hubs, hubs)] > 0) & np.outer(~forced, ~forced)
        tolled = np.pad(tolled, (0, 1))
    return ActiveSites(
        data.capacity[sites], data.setup_cost[sites], hub, np.append(starts, len(sites)),
        _positions(np.arange(len(region.forced)), hubs, len(hubs)), forced, undecided, tolled,
        float(region.min_hubs), float(region.max_hubs), data.places > 0, data.loads_last,
        len(sites) if data.places else 0,
    )  # fmt: skip


def _total(blocks: Sequence[tuple], name: str) -> Floats:
    return np.asarray(sum(getattr(block, name) for block in blocks))


def _positions(items: Ints, among: Ints, absent: int) -> Ints:
    """Where each of the `items` stands `among` the others."""
    position = np.full(max(items.max(initial=0), among.max(initial=0)) + 1, absent)
    position[among] = np.arange(len(among))
    return position[items]
