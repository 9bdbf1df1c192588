"""Each method against each other."""

from itertools import combinations

import numpy as np
import pandas as pd

from hlctdp.report import cells, grid
from hlctdp.report.cells import Cell
from hlctdp.report.measures.convergence import by_method
from hlctdp.report.measures.pairs import FEWEST_INSTANCES, LEVEL, RESAMPLES, compare, holm, log_times
from hlctdp.report.measures.runs import PROOF_GAP, TIME_SHIFT
from hlctdp.report.study import Study
from hlctdp.report.table import Column, Table

MOST_METHODS = 24
"""Of more, each is compared only with the first."""
_NOTE = (
    "Over the instances on which both have ended. A run without a proof counts at its time limit, and none "
    "counts for more. The seeds of a method count as one run, with their shifted geometric mean time and "
    "their mean profit. Wins and losses are those of the first method; the rest are ties. Ratio: the first "
    f"over the second, of the geometric means shifted by {TIME_SHIFT:g} s, with a {1 - LEVEL:.0%} interval "
    f"from {RESAMPLES:,} paired bootstrap samples. p: Wilcoxon's two-sided signed-rank test on the "
    f"logarithms of the shifted times. Holm: p, corrected for the number of tests, and bold below {LEVEL:g}. "
    f"With fewer than {FEWEST_INSTANCES} instances, there is neither an interval nor a test."
)
_CLAIMS = " An own method's proofs count here, though they are only its claims."


def table(study: Study) -> Table | None:
    """Wins and losses, the ratio of times and a test of significance, for each pair of methods."""
    runs = study.runs[study.runs["finished"] | (study.runs["own"] & (study.runs["status"] == "error"))]
    methods = by_method(study, runs.assign(pooled=runs["configuration"].map(grid.without_seed)))
    pairs = list(combinations(methods, 2))[: None if len(methods) <= MOST_METHODS else len(methods) - 1]
    if not pairs:
        return None
    times = pd.DataFrame({label: log_times(own) for label, own in methods.items()}).sort_index()
    worst = {
        label: own["objective"].fillna(-1e300).groupby(own["instance_id"]) for label, own in methods.items()
    }
    profits = pd.DataFrame(
        {label: each.mean() for label, each in worst.items()}
    )  # no solution is worse than any
    found = [compare(*times[list(pair)].dropna().to_numpy().T) for pair in pairs]

    def more_profit(one: str, other: str) -> Cell:
        is_equal = np.isclose(profits[one], profits[other], rtol=PROOF_GAP, atol=0)
        return cells.number(((profits[one] > profits[other]) & ~is_equal).sum())

    def figure(name: str, header: str, group: str, digits: int = 0, title: str = "") -> Column:
        made = [cells.number(getattr(one, name), digits, absent=cells.DASH) for one in found]
        return Column(title or name, header, made, group)

    p = np.array([one.p for one in found])
    return Table(
        caption="Each pair of methods",
        keys=[
            Column(name, name.title(), [cells.text(pair[at]) for pair in pairs], prose=True)
            for at, name in enumerate(("first", "second"))
        ],
        columns=[
            figure("instances", "Instances", ""),
            Column("wins", "Wins", [more_profit(*pair) for pair in pairs], "Profit"),
            Column("losses", "Losses", [more_profit(*pair[::-1]) for pair in pairs], "Profit"),
            figure("wins", "Wins", "Time"),
            figure("losses", "Losses", "Time"),
            figure("ratio", "Ratio", "Time", 3, "ratio_of_sgm_seconds"),
            figure("low", "From", "Time", 3),
            figure("high", "To", "Time", 3),
            Column("p", "p", [_p(value, False) for value in p], "Time"),
            Column("holm_p", "Holm", [_p(value, value < LEVEL) for value in holm(p)], "Time"),
        ],
        note=_NOTE + _CLAIMS * bool(runs["claimed"].any()),
    )


def _p(value: float, is_bold: bool) -> Cell:
    if np.isnan(value):
        return Cell(cells.DASH)
    return Cell("<0.001" if value < 0.001 else f"{value:.3f}", value, bool(is_bold))
