"""Paired comparisons of the times that two methods take."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hlctdp.problem.arrays import Floats
from hlctdp.problem.status import PROVEN
from hlctdp.report.measures.runs import TIME_SHIFT

LEVEL = 0.05
FEWEST_INSTANCES = 10
RESAMPLES = 2000


@dataclass(frozen=True)
class Comparison:
    """The first method against the second. With too few instances, `low`, `high` and `p` are NaN."""

    instances: int
    wins: int
    losses: int
    ratio: float
    low: float = np.nan
    high: float = np.nan
    p: float = np.nan


def log_times(runs: pd.DataFrame) -> pd.Series:
    """By instance, log(1 + seconds / shift), as the mean over the seeds. No run counts for over its limit.

    One without a proof counts at its limit, so that two such runs are equal and ending early is no gain.
    """
    seconds = runs["total_seconds"].where(runs["status"].isin(PROVEN), np.inf).clip(upper=runs["time_limit"])
    logs: pd.Series = (seconds / TIME_SHIFT).apply(np.log1p)
    return logs.groupby(runs["instance_id"]).mean()


def compare(first: Floats, second: Floats) -> Comparison:
    """Of `log_times` on the same instances. The interval is a paired bootstrap, and the test Wilcoxon's."""
    from scipy import stats

    differences = (first - second).round(12)  # so that rounding breaks no tie
    counts = len(first), int((differences < 0).sum()), int((differences > 0).sum())
    if len(first) < FEWEST_INSTANCES:
        return Comparison(*counts, float(_ratio(first, second)) if len(first) else np.nan)
    drawn = stats.bootstrap(
        (first, second), _ratio, paired=True, n_resamples=RESAMPLES, batch=100, method="percentile",
        confidence_level=1 - LEVEL, rng=0,
    )  # fmt: skip
    p = stats.wilcoxon(differences).pvalue if differences.any() else 1.0
    return Comparison(*counts, float(_ratio(first, second)), *map(float, (*drawn.confidence_interval, p)))


def _ratio(first: Floats, second: Floats, axis: int = -1) -> Floats:
    """That of the shifted geometric means."""
    return np.expm1(first.mean(axis)) / np.maximum(np.expm1(second.mean(axis)), 1e-12)


def holm(p: Floats) -> Floats:
    """The p-values after Holm's correction for their number. A NaN stays, and does not count."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected
