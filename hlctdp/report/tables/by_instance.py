"""What the tables with a row per instance share."""

from collections.abc import Callable, Sequence

import pandas as pd

from hlctdp.report import cells, grid
from hlctdp.report.cells import Cell, Run
from hlctdp.report.study import Study
from hlctdp.report.table import Column, Table

_GAP_MARKS = {
    cells.DASH: "no solution was found",
    "<0.01": "small, but not proven",
    "∞": "no positive profit to measure it by",
}


def instance_table(
    caption: str, rows: pd.DataFrame, axes: Sequence[str], columns: list[Column], note: str
) -> Table:
    keys = grid.key_columns(rows, axes)
    return Table(caption=caption, keys=keys, columns=columns, nested=len(keys) - 1, note=note)


class RunColumns:
    """Makes columns from one configuration's runs. A cell is blank where no run was planned."""

    def __init__(
        self, study: Study, configuration: str, rows: pd.DataFrame, group: str, suffix: str = ""
    ) -> None:
        runs = {run["instance_id"]: run for run in study.by_configuration[configuration].to_dict("records")}
        self.runs = [runs.get(instance_id) for instance_id in rows.index]
        self.group, self.suffix = group, suffix

    def column(self, name: str, header: str | None, cell: Callable[[Run], Cell]) -> Column:
        made = [Cell() if run is None else cell(run) for run in self.runs]
        return Column(name + ("+" if self.suffix else ""), header and header + self.suffix, made, self.group)

    def number(self, name: str, header: str, digits: int = 0) -> Column:
        return self.column(name, header, lambda run: cells.number(run[name], digits))

    def outcome(self) -> dict[str, Column]:
        """The columns that say how each run ended, by name."""
        return {
            "status": self.column("status", None, lambda run: cells.text(run["status"])),
            "proven": self.column("proven", None, lambda run: cells.number(run["proven"])),
            "gap": self.column("gap_pct", "%Gap", cells.gap),
            "dev": self.column("dev_pct", "%Dev", cells.deviation),
            "time": self.column("total_seconds", "Time", cells.time),
            "nodes": self.number("nodes", "Nodes"),
        }


def rows_of(study: Study, configurations: Sequence[str]) -> pd.DataFrame:
    """The instances on which any of the configurations is planned."""
    planned = study.runs.loc[study.runs["configuration"].isin(configurations), "instance_id"]
    return study.instances[study.instances.index.isin(planned)]


def legend(columns: Sequence[Column]) -> str:
    """How to read the runs' cells, with only the marks that occur."""
    used = {cell.text for column in columns if column.header for cell in column.cells}
    marks = [
        f"{mark}: {meaning}."
        for mark, meaning in (*cells.MARKS.values(), *_GAP_MARKS.items())
        if mark in used
    ]
    return " ".join(["Bold: proven optimal. Times are in seconds and include building the model.", *marks])
