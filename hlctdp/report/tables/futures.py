"""How each instance's best network fares in its futures."""

import numpy as np
import pandas as pd

from hlctdp.report import cells
from hlctdp.report.study import Study
from hlctdp.report.table import Column, Table
from hlctdp.report.tables.by_instance import instance_table, unproven_marks

_NOTE = (
    "Earnings are those of the routes, before hubs and links are paid. Means go by the probabilities. "
    "%Load: the fullest hub with a capacity, in any future. futures.parquet has each future."
)


def table(study: Study) -> Table | None:
    """The earnings, the demand served and the highest load of each best network over its futures."""
    best = study.solved[study.solved["run_id"].isin(study.futures.rows)]
    if best.empty:
        return None
    figures = pd.DataFrame([_figures(study.futures[run], study.hubs[run]) for run in best["run_id"]])
    columns = [
        unproven_marks(best),
        Column("futures", "Futures", list(map(cells.number, figures["futures"]))),
        Column("hubs", "#H", list(map(cells.number, best["hubs"]))),
        *(
            Column(f"{name}_earnings", name.title(), list(map(cells.money, figures[name])), "Earnings")
            for name in ("worst", "mean", "best")
        ),
        *(
            Column(
                f"{name}_pct",
                header,
                [cells.number(value, 1, absent=cells.DASH) for value in figures[name]],
                group,
            )
            for name, header, group in (
                ("least_served", "Least", "%Demand served"),
                ("served", "Mean", "%Demand served"),
                ("load", "%Load", ""),
            )
        ),
    ]
    return instance_table("The best-known networks over their futures", best, study.axes, columns, _NOTE)


def _figures(futures: pd.DataFrame, hubs: pd.DataFrame) -> dict[str, float]:
    earnings, chance = futures["earnings"], futures["probability"]
    served = 100 * futures["served_demand"] / futures["most_demand"]
    return {
        "futures": len(futures),
        "worst": earnings.min(),
        "mean": chance @ earnings,
        "best": earnings.max(),
        "least_served": served.min(),
        "served": 100 * (chance @ futures["served_demand"]) / (chance @ futures["most_demand"] or np.nan),
        "load": (100 * hubs["load"] / hubs["capacity"]).max(),
    }
