"""Quotas in the relaxation. Each is one row, has @ y >= need, whose multiplier kappa goes to its sites.

Some come from the splits of the tree. The others are covers: sets of sites of which one must open, since a
required commodity would be late without them. The LP implies those. But there a tiny commodity would have to
pay for a whole hub, and hundreds would try at once.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import approximate_inline_kernel, lean_kernel
from hlctdp.decomposition.region import Quota
from hlctdp.decomposition.relaxation.multipliers import DIVERGED
from hlctdp.decomposition.relaxation.siting import Centre
from hlctdp.problem.arrays import Bools, Floats, Ints

MET = 0.98
"""A cover whose sites are this far open in all is not worth a row. Nor is a quota that is as near."""


class Quotas(NamedTuple):
    """R rows. They hold in the region where they were found, and so in its parts."""

    has: Floats  # (R, S)
    need: Floats  # (R,)
    kappa: Floats  # (R,)

    @classmethod
    def none(cls, data: Data) -> "Quotas":
        return cls(np.zeros((0, len(data.site_hub))), np.zeros(0), np.zeros(0))

    def renewed(self, quotas: Iterable[Quota], y: Floats) -> "Quotas":
        """With the `quotas` that y misses, and without the idle rows. An overflow starts again from 0."""
        kappa = np.where(self.kappa < DIVERGED, self.kappa, 0)
        stays = (kappa > 0) | (self.has @ y - self.need < 1 - MET)
        known = {(has.tobytes(), need) for has, need in zip(self.has[stays], self.need[stays], strict=True)}
        new = [q for q in quotas if q.need - q.has @ y > 1 - MET and (q.has.tobytes(), q.need) not in known]
        return Quotas(
            np.vstack([self.has[stays], *(quota.has for quota in new)]),
            np.append(self.need[stays], [quota.need for quota in new]),
            np.append(kappa[stays], np.zeros(len(new))),
        )

    def steps(self, sites: Ints, site_step: Floats, share: float) -> "QuotaSteps":
        """Rows that have a site in common share its step."""
        has = self.has.take(sites, axis=1)
        size = np.abs(has)
        stiffness = np.maximum(size @ (site_step * size.sum(axis=0)), site_step.min())
        return QuotaSteps(has, self.need, self.kappa, share / stiffness)


class QuotaSteps(NamedTuple):
    """The same for the active sites."""

    has: Floats
    need: Floats
    kappa: Floats
    step: Floats


@approximate_inline_kernel
def move_quotas(now: QuotaSteps, centre: Centre) -> None:
    """kappa += step * (need - has @ y), ahead."""
    for r in range(len(now.kappa)):
        lacking = now.need[r]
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

    The search goes on as if each were then met at its first site. So no two are much alike.
    """
    y, order = y.copy(), order.copy()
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
