"""The part of the relaxation for one future: its commodities, its prices of capacity and its allocations.

All of it is in the future's own money. Its weight only says how far that counts for the sites and links.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.options import Legs, Prices, Singles
from hlctdp.decomposition.region import Region, run_starts
from hlctdp.decomposition.relaxation.allocating import Allocating, AllocationSteps, SavedAllocations
from hlctdp.decomposition.relaxation.gradient import Ahead, StepScratch, move_commodities
from hlctdp.decomposition.relaxation.lifting import Lifted, better_prices, lift, transfers
from hlctdp.decomposition.relaxation.multipliers import DIVERGED, ActiveSites, BlockState, Sums, positions
from hlctdp.decomposition.relaxation.pricing import PriceSettings, price
from hlctdp.decomposition.relaxation.stepping import (
    Own,
    Shared,
    begin_future,
    end_future,
    move_all,
    move_future,
)
from hlctdp.decomposition.relaxation.weights import Before, reweigh
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Floats, Ints


class SavedRouting(NamedTuple):
    """What the same future starts from in another region."""

    mu: Floats  # for all sites of the instance
    sites: Ints  # those that the blocks cover
    blocks: list[BlockState]  # or none, if lambda, nu and x are all 0
    allocations: SavedAllocations

    @classmethod
    def origin(cls, data: Data) -> "SavedRouting":
        return cls(np.zeros(len(data.site_hub)), np.empty(0, np.int64), [], SavedAllocations.origin(data))

    def without_tolls(self) -> "SavedRouting":
        """A start for other commodities."""
        allocations = self.allocations._replace(fee=np.zeros_like(self.allocations.fee))
        return self._replace(blocks=[], allocations=allocations)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for arrays in (*self.blocks, self.allocations) for array in arrays)


class Covered(NamedTuple):
    """What lifting gives, by site of the region."""

    income: Floats
    toll: Floats  # (E, S)
    surplus: Floats  # (E, S)
    link: Floats  # as in `Lifted`


class Routing:
    """After `price`, the future earns at most `served`, plus the `income` of the open sites and links."""

    def __init__(
        self, data: Data, region: Region, sites: Ints, inactive: Ints, start: SavedRouting, share: Share
    ) -> None:
        self._data, self._region, self._sites, self._inactive, self._share = (
            data,
            region,
            sites,
            inactive,
            share,
        )
        self._tuning, self._sides = data.tuning.gradient, 2 if data.places else 1
        self._all_mu = start.mu * data.may_fill
        self._mu, self.lp = self._all_mu[sites], ActiveSites.of(data, region, sites)
        self._legs = Legs.of(data, sites, region.forced, region.switches)
        self.allocating = Allocating(data, region, sites, self.lp, start.allocations)
        self._sums = Sums.zero(len(data.blocks), max(data.places, 1), self.lp)
        if start.blocks:
            new, old = (self._columns(some) for some in (sites, start.sites))
            column = np.append(positions(new, old, len(old)), len(old))
            position = np.append(positions(old, new, -1), len(new))
            self.blocks = share(lambda block: block.moved(column, position), start.blocks)
        else:
            columns = self._sides * len(sites)
            self.blocks = [BlockState.zero(rows, columns, self._tuning.first_weight) for rows in data.blocks]

    def price(self) -> None:
        """Any multipliers from 0 up give a bound, so those that have overflowed start again from 0."""
        data, lp, mu, sums, tuning = self._data, self.lp, self._mu, self._sums, self._tuning
        for values in (mu, pi := self.allocating.variables.pi):
            values[~(values < DIVERGED)] = 0
        prices = Prices.of(self._legs, mu, pi)
        least_toll = tuning.least_toll if len(self._inactive) else 0.0
        settings = PriceSettings(tuning.margin, least_toll, self.allocating.home)
        results = self._share(
            lambda b: price(data.blocks[b], self.blocks[b], lp, self._legs, prices, settings),
            range(len(data.blocks)),
        )
        priced, self.blocks = [part for part, _ in results], [block for _, block in results]
        for b, part in enumerate(priced):
            sums.toll[b], sums.link[b], sums.rule[b] = part.toll, part.link, part.rule
        self.work = 100_000 + sum(30 * len(block.options) + 10 * block.toll.size for block in self.blocks)
        self.best, self.is_stranded = [part.best for part in priced], any(part.stranded[0] for part in priced)
        self._toll, self.link, rule, self._stiffness, reach, self.link_reach, self._place_weight = (
            _total(priced, name)
            for name in ("toll", "link", "rule", "stiffness", "reach", "link_reach", "place_weight")
        )
        self.reach = np.maximum.reduceat(reach, lp.hub_start[:-1])
        self.reach += (
            tuning.rule_reach * np.bincount(lp.undecided, self._place_weight, len(lp.forced) + 1)[:-1]
        )
        self._place_stiffness = _total(priced, "place_stiffness")[: data.places]
        self._toll[: data.places] += pi * lp.capacity
        allocated, size = self.allocating.settle(self._toll)
        self._fines, best = np.repeat(rule[:-1], np.diff(lp.hub_start)), np.concatenate(self.best)
        self.income = (
            self.allocating.fees(self._toll, self._sites).sum(axis=0) + mu * lp.capacity - self._fines
        )
        self.served = float(best.sum() + rule.sum() + allocated)
        self.size = (
            size + np.abs(best).sum() + rule.sum() + self._toll.sum() + mu @ lp.capacity + abs(data.ceiling)
        )

    def begin_pass(self, shared: Shared, group: int, site_step: Floats, damping: float) -> None:
        """Each primal step is divided by the weight of the commodities whose tolls move its variable."""
        data, lp, tuning, z = self._data, self.lp, self._tuning, self.allocating.variables
        stiffness = (
            tuning.option_step * self._stiffness + site_step.repeat(np.diff(lp.hub_start)) * lp.capacity**2
        )
        mu_step = tuning.capacity_step * data.may_fill[self._sites] / np.maximum(stiffness, 1e-30)
        weight = self._place_weight[: data.places]
        place_step = np.divide(tuning.place_step, weight, out=np.zeros_like(weight), where=weight > 0)
        stiffness = tuning.option_step * self._place_stiffness[:, None] + np.outer(place_step, lp.capacity**2)
        pi_step = tuning.pi_step * self.allocating.overfills / np.maximum(stiffness, 1e-30)
        steps = AllocationSteps(place_step * damping, tuning.fee_step * tuning.toll_step * weight, pi_step)

        centre, rent = shared.centre, np.zeros(self._sides * len(self._sites) + 1, np.float32)
        payees: Singles = z.z_ahead if data.places else centre.site_ahead[None]
        is_large = np.asarray(self.allocating.overfills.any(axis=1))
        ahead = Ahead(centre.site_ahead, centre.hub_ahead, payees, shared.links.w_ahead, rent, z.pi, is_large)
        incomes = shared.income[group], shared.link_income[group]
        self._own = Own(lp, ahead, shared.steps, self._sums, z, steps, self._mu, mu_step, *incomes)
        self._scratch, self._earlier = (
            [StepScratch.of(b) for b in self.blocks],
            [Before.of(b) for b in self.blocks],
        )
        z.z_mean[:] = 0
        end_future(self._own, False)

    def move(self, step: int) -> None:
        own, rows, count = self._own, self._data.blocks, self._tuning.steps_per_pass
        if len(rows) == 1:
            move_future(own, rows[0], self.blocks[0], self._scratch[0], step, count)
            return
        begin_future(own, step, count)
        self._share(
            lambda b: move_commodities(
                rows[b], self.blocks[b], own.sites, own.ahead, own.steps, self._scratch[b], own.sums, b
            ),
            range(len(rows)),
        )
        end_future(own, True)

    def move_with(self, shared: Shared) -> None:
        """All steps of a pass, if this is the only block."""
        move_all(
            shared,
            self._own,
            self._data.blocks[0],
            self.blocks[0],
            self._scratch[0],
            self._tuning.steps_per_pass,
        )

    def end_pass(self) -> None:
        tuning, rows = self._tuning, self._data.blocks
        rule = tuning.balance, tuning.still, tuning.speed
        self._share(
            lambda b: reweigh(self.blocks[b], self._earlier[b], rows[b].scale, *rule), range(len(rows))
        )
        del self._own, self._scratch, self._earlier
        self.price()

    def cover(self, lowest: Ints, mean_y: Floats) -> Covered:
        """Lift the inactive hubs, in the order of their groups' `lowest` sites, and improve their mu.

        With a choice made, its tolls may be lowered by their surplus. Under single allocation an option pays
        two different tolls, so all of them can be lowered at once by half of it.
        """
        data, sites, inactive, mu = self._data, self._region.sites, self._inactive, self._all_mu
        carried = mean_y * self.lp.capacity
        change = carried @ (self._mu - mu[self._sites]) / (carried.sum() or 1)
        mu[self._sites], mu[inactive] = self._mu, np.maximum(mu[inactive] + change, 0)
        mu *= data.may_fill

        at, lifted = self._lift(inactive, lowest, keep=False)
        toll, load, surplus = (_total(lifted, name) for name in ("toll", "load", "surplus"))
        order = np.argsort(np.append(self._sites, inactive))
        column = np.append(np.arange(len(self._sites)), len(self._sites) + at)[order]
        toll, surplus = (
            np.hstack([self._toll, self._with_pi(toll[:, at], inactive)])[:, order],
            surplus[:, column],
        )
        if data.places:
            surplus /= 2
            toll -= surplus
        fees, is_inactive = self.allocating.fees(toll, sites), order >= len(self._sites)
        income = (
            fees.sum(axis=0) + mu[sites] * data.capacity[sites] - np.append(self._fines, 0 * inactive)[order]
        )
        fees = fees[:, is_inactive].clip(min=0)
        mu[inactive] = data.may_fill[inactive] * better_prices(
            data, inactive, mu[inactive], fees.sum(0), (load[:, at] * (fees > 0)).sum(0)
        )
        return Covered(income, toll, surplus, _total(lifted, "link"))

    def saved(self, entering: Ints, lowest: Ints) -> SavedRouting:
        """The current point, with lifted multipliers for the inactive sites that are `entering`."""
        sites, blocks = np.append(self._sites, entering), self._share(BlockState.support, self.blocks)
        toll = np.empty(0)
        if len(entering):
            (at, lifted), count = self._lift(entering, lowest, keep=True), len(self._sites)
            toll = self._with_pi(_total(lifted, "toll")[:, at], entering)
            for b, (block, part) in enumerate(zip(blocks, lifted, strict=True)):
                block.options["last"][block.options["last"] >= count] += len(entering)
                by_side = block.toll[:, :-1].reshape(-1, self._sides, count)
                wider = np.concatenate([by_side, part.each[:, :, at]], axis=2).reshape(
                    -1, self._sides * len(sites)
                )
                blocks[b] = block._replace(toll=np.hstack([wider, block.toll[:, -1:]]))
        self._all_mu[self._sites] = self._mu
        return SavedRouting(self._all_mu, sites, blocks, self.allocating.saved(entering, toll))

    def _with_pi(self, toll: Floats, sites: Ints) -> Floats:
        """All that the allocations to these inactive sites get, from their lifted tolls."""
        return toll + self.allocating.pi_at(sites) * self._data.capacity[sites] if self._data.places else toll

    def _columns(self, sites: Ints) -> Ints:
        """A number for each column of tolls, which is the same in every region."""
        return np.append(sites, sites + len(self._all_mu)) if self._data.places else sites

    def _lift(self, sites: Ints, lowest: Ints, *, keep: bool) -> tuple[Ints, list[Lifted]]:
        """Lift the hubs of these inactive sites. Returns each site's turn, too.

        One site stands for its whole group: it is as fast as the lowest, and as large as the highest.
        """
        data, mu = self._data, self._all_mu
        starts = run_starts(data.site_group[sites])
        at = positions(data.site_group[sites], data.site_group[lowest], -1)
        legs = Legs.of(data, np.append(self._sites, lowest), self._region.forced, self._region.switches)
        legs.capacity[len(self._sites) + at[starts]] = np.maximum.reduceat(data.capacity[sites], starts)
        mu[sites] = mu[lowest][at]
        pi = np.hstack([self.allocating.variables.pi, self.allocating.pi_at(lowest)])
        prices, transfer = Prices.of(legs, np.append(self._mu, mu[lowest]), pi), transfers(legs)
        by_link = legs.has_links and not (keep or len(data.forced_cost))
        return at, self._share(
            lambda b: lift(
                data.blocks[b], self.blocks[b], self.best[b], legs, prices, transfer, keep, by_link
            ),
            range(len(data.blocks)),
        )


def _total(blocks: Sequence[tuple], name: str) -> Floats:
    return np.asarray(sum(getattr(block, name) for block in blocks))
