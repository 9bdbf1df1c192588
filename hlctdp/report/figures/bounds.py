"""Profit and bound against time, for the longest runs."""

import math
from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hlctdp.report import grid
from hlctdp.report.cells import Run
from hlctdp.report.figures.style import WIDTH, Drawing, legend_below, series, shortened
from hlctdp.report.study import Study

_PANELS = 4


def drawings(study: Study) -> Iterator[Drawing]:
    traced = study.runs[study.runs["run_id"].isin(list(study.bounds.rows)) & (study.runs["objective"] > 0)]
    longest = traced.sort_values("seconds", ascending=False, kind="stable")
    turns = longest.groupby("configuration").cumcount().argsort(kind="stable")
    runs = longest.iloc[turns[:_PANELS]].to_dict("records")
    if not runs:
        return
    rows = math.ceil(len(runs) / 2)
    figure = Figure(figsize=(WIDTH, 0.4 + 2.0 * rows), layout="constrained")
    for place, run in enumerate(runs, start=1):
        axes = figure.add_subplot(rows, min(len(runs), 2), place)
        _draw(axes, run, study.bounds[run["run_id"]])
        instance = grid.describe(study.instances.loc[run["instance_id"]].to_dict(), study.axes)
        axes.set_title(f"{shortened(run['configuration'], 44)}\n{shortened(instance, 44)}")
    legend_below(figure, axes)
    caption = (
        "Profit and bound during the longest runs, near their final values. All runs are in bounds.parquet."
    )
    yield Drawing("bounds", caption, figure)


def _draw(axes: Axes, run: Run, trace: pd.DataFrame) -> None:
    seconds = [*trace["seconds"], max(trace["seconds"].max(), run["seconds"])]
    for index, (name, label) in enumerate((("objective", "Best profit"), ("bound", "Bound"))):
        shares = [100 * value / run["objective"] for value in (*trace[name], run[name])]
        axes.step(seconds, shares, where="post", label=label, marker="o", markevery=[-1], **series(index))
    gap = run["gap_pct"] if math.isfinite(run["gap_pct"]) else 0
    # The median bound sets the scale, since the first ones are often far too high.
    typical = 100 * (trace["bound"].median() / run["objective"] - 1) if trace["bound"].count() else 0
    above = max(2.0, 1.5 * gap, min(50.0, 2 * typical))
    axes.set(
        xlabel="Search time (s)",
        ylabel="% of final profit",
        xlim=(0, None),
        ylim=(max(0, 100 - above), 100 + above),
    )
    axes.grid()
