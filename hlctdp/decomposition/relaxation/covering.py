"""Covers: sets of sites of which one must open, since a required commodity would be late without them.

The LP implies them. But there a tiny commodity would have to pay for a whole hub, and hundreds would try
at once. A cover is one row, sum y >= 1, whose multiplier kappa goes to each of its sites.
"""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import approximate_inline_kernel, lean_kernel
from hlctdp.decomposition.relaxation.multipliers import DIVERGED
from hlctdp.decomposition.relaxation.siting import Centre
from hlctdp.problem.arrays import Bools, Floats, Ints

MET = 0.98
"""A cover whose sites are this far open in all is not worth a row."""


class Covers(NamedTuple):
    """R covers. They hold in every region."""

    has: Bools  # (R, S)
    kappa: Floats  # (R,)

    @classmethod
    def none(cls, data: Data) -> "Covers":
        return cls(np.zeros((0, len(data.site_hub)), np.bool_), np.zeros(0))

    def renewed(self, unmet: Bools, y: Floats) -> "Covers":
        """With the `unmet` ones, and without those that are idle at y. An overflow starts again from 0."""
        kappa = np.where(self.kappa < DIVERGED, self.kappa, 0)
        stays = (kappa > 0) | (self.has @ y < 2 - MET)
        known = {row.tobytes() for row in self.has[stays]}
        new = unmet[[row.tobytes() not in known for row in unmet]]
        return Covers(np.vstack([self.has[stays], new]), np.append(kappa[stays], np.zeros(len(new))))

    def steps(self, sites: Ints, site_step: Floats, share: float) -> "CoverSteps":
        """Covers that have a site in common share its step."""
        has = self.has.take(sites, axis=1).astype(float)
        return CoverSteps(
            has, self.kappa, share / np.maximum(has @ (site_step * has.sum(axis=0)), site_step.min())
        )


class CoverSteps(NamedTuple):
    """The same for the active sites."""

    has: Floats
    kappa: Floats
    step: Floats


@approximate_inline_kernel
def move_covers(now: CoverSteps, centre: Centre) -> None:
    """kappa += step * (1 - sum y), ahead."""
    for r in range(len(now.kappa)):
        lacking = 1.0
        for s in range(len(centre.y)):
            lacking -= now.has[r, s] * centre.site_ahead[s]
        now.kappa[r] = kappa = max(now.kappa[r] + now.step[r] * lacking, 0.0)
        for s in range(len(centre.y)):
            centre.income[s] += kappa * now.has[r, s]


class _Times(NamedTuple):
    """As in `Data`."""

    first: Floats
    transfer: Floats
    last: Floats
    transit: Floats
    hub: Ints


def unmet_covers(data: Data, y: Floats, order: Ints) -> Bools:
    """Covers that y does not meet. `order` lists all sites, from the most open and the most promising.

    After each, y is raised in place to meet it, at its first site. So no two are much alike.
    """
    has, count, scratch = np.zeros((len(order), len(y)), np.bool_), 0, np.empty_like(order)
    for future in data.futures:
        if (deadline := future.required_deadline) is not None:
            times = _Times(
                future.first_time, future.transfer_time, future.last_time, data.transit_time, data.site_hub
            )
            count += _find(times, deadline, future.pairs_by_haste, y, order, scratch, has[count:])
    return has[:count]


@lean_kernel
def _find(
    times: _Times, deadline: Floats, pairs: Ints, y: Floats, order: Ints, useless: Ints, has: Bools
) -> int:
    """Site after site is `useless` unless it gives a route, alone or with a useless one. The others cover."""
    count = done = 0
    while done < len(pairs) and count < len(has):
        (i, j), size, opened = divmod(pairs[done], len(deadline)), 0, 0.0
        for a in order:
            k, left = times.hub[a], deadline[i, j] - times.transit[a]
            helps = times.first[i, k] + times.last[j, k] <= left
            for b in useless[: size * (not helps)]:
                m = times.hub[b]
                onward = times.first[i, k] + times.transfer[k, m] + times.last[j, m]
                inward = times.first[i, m] + times.transfer[m, k] + times.last[j, k]
                if helps := k != m and min(onward, inward) + times.transit[b] <= left:
                    break
            useless[size], size, opened = a, size + (not helps), opened + y[a] * helps
            if opened >= MET:
                break
        if opened >= MET or size == len(order):
            done += 1
            continue
        for a in order:
            has[count, a] = True
        for a in useless[:size]:
            has[count, a] = False
        at = 0
        while not has[count, order[at]]:
            at += 1
        y[order[at]], count = y[order[at]] + 1 - opened, count + 1
        while at and y[order[at]] > y[order[at - 1]]:
            order[at], order[at - 1], at = order[at - 1], order[at], at - 1
    return count
