"""A row per planned run."""

from collections.abc import Callable

from hlctdp.report import cells, grid
from hlctdp.report.cells import Cell, Run
from hlctdp.report.study import Study
from hlctdp.report.table import Column, Table
from hlctdp.report.tables.by_instance import legend


def table(study: Study) -> Table:
    runs = study.runs.to_dict("records")

    def column(name: str, header: str | None, cell: Callable[[Run], Cell]) -> Column:
        return Column(name, header, [cell(run) for run in runs])

    def words(name: str, header: str | None) -> Column:
        return Column(name, header, [cells.text(run[name]) for run in runs], prose=True)

    def amount(name: str, header: str) -> Column:
        return column(
            name, header, lambda run: cells.money(run[name]) if run["finished"] else cells.number(run[name])
        )

    columns = [
        words("status", "Status"),
        amount("objective", "Profit"),
        amount("bound", "Bound"),
        column("gap_pct", "%Gap", cells.gap),
        column("dev_pct", "%Dev", cells.deviation),
        column("total_seconds", "Time", cells.time),
        column("nodes", "Nodes", lambda run: cells.number(run["nodes"])),
        column("peak_memory_mb", "MiB", lambda run: cells.number(run["peak_memory_mb"])),
        words("reason", "Reason" if study.runs["reason"].notna().any() else None),
        *(words(name, None) for name in ("solver", "instance", "run_id")),
    ]
    keys = grid.key_columns(study.instances.loc[study.runs["instance_id"]], study.axes)
    return Table(
        caption="Every planned run",
        keys=[*keys, words("configuration", "Configuration")],
        columns=columns,
        note=legend(columns),
    )
