"""What the paper says of service levels and demand levels."""

import pandas as pd

from hlctdp.report.claims.claim import Claim, Evidence, alike, falls, rises, steps

_POINTS = 5
"""What the paper calls no clear difference, in percentage points."""


def _steady(subject: str, measure: str) -> Claim:
    def test(solutions: pd.DataFrame, axes: list[str]) -> Evidence:
        before, after = steps(solutions, axes, measure, "L")
        change = (after - before).abs()
        return Evidence(int((change <= _POINTS).sum()), 0, int((change > _POINTS).sum()))

    return Claim(f"{subject} barely moves with |L| (taken as {_POINTS} points at most)", measure, test)


def _two_hubs_beyond_one_level(solutions: pd.DataFrame, axes: list[str]) -> Evidence:
    share, single = solutions["two_hubs_pct"], solutions["R"] == 1
    at_one_level = share.where(single).groupby(alike(solutions, axes, "R")).transform("max")
    return Evidence.of(share.mask(single), at_one_level)


CLAIMS = [
    rises("Profit rises with |L|", "profit", "L"),
    falls("Fewer hubs open as |L| rises", "hubs", "L"),
    rises("More routes pass two hubs as |L| rises", "two_hubs_pct", "L"),
    _steady("The share served", "served_pct"),
    _steady("Occupancy", "occupancy_pct"),
    rises("Profit rises with |R|", "profit", "R"),
    rises("Occupancy rises with |R|", "occupancy_pct", "R"),
    Claim(
        "More routes pass two hubs with |R| > 1 than with |R| = 1", "two_hubs_pct", _two_hubs_beyond_one_level
    ),
]
