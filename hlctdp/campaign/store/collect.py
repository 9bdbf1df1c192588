"""From the store to a campaign's Parquet files, in bounded memory."""

import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from hlctdp.campaign.store.folders import RunFolder
from hlctdp.campaign.store.plan import Plan
from hlctdp.campaign.store.rows import Row, run_rows, state_digest
from hlctdp.campaign.store.schema import SCHEMAS, Description, conformed, described_schema, read_part
from hlctdp.problem.refutation import lowest_bound
from hlctdp.storage import replacing

GROUP_ROWS = 100_000
"""A row group is closed with the run that brings it to this size, so a reader need hold no more."""


def collect(plan: Plan) -> int:
    """Write every table from the runs that have finished, and return how many have."""
    rows = run_rows(plan)
    finished = [row for row in rows if row["finished"]]
    description = Description(
        name=plan.name,
        title=plan.title,
        axes=tuple(plan.axes),
        configurations=tuple(plan.configurations),
        state=state_digest(plan, rows),
    )
    parts = {
        "runs": [pa.Table.from_pylist(rows, SCHEMAS["runs"])],
        "hubs": (_stored(row, "hubs") for row in finished),
        "routes": (_stored(row, "routes") for row in finished),
        "futures": (
            _stored(row, "futures") for row in finished if row["futures"] and row["objective"] is not None
        ),
        "bounds": (_without_withdrawn(_stored(row, "bounds"), row["bound"]) for row in finished),
        "nodes": _nodes(plan),
    }
    # All are written before any is put in place, and runs.parquet, which vouches for the rest, comes last.
    with ExitStack() as stack:
        for name, tables in parts.items():
            scratch = stack.enter_context(replacing(plan.directory / f"{name}.parquet"))
            _write(scratch, described_schema(name, description), tables)
    return len(finished)


def _stored(row: Row, name: str) -> pa.Table:
    table = conformed(read_part(RunFolder(row["stored"]).table_path(name)), name)
    return table.set_column(0, table.schema.field(0), pa.repeat(row["run_id"], len(table)))


def _without_withdrawn(points: pa.Table, final: float | None) -> pa.Table:
    """A bound on the way stands only if the run's final bound implies it. Any other becomes null."""
    bounds = points["bound"]
    stands = pc.greater_equal(bounds, math.inf if final is None else lowest_bound(final))
    return points.set_column(points.column_names.index("bound"), "bound", pc.if_else(stands, bounds, None))


def _nodes(plan: Plan) -> Iterator[pa.Table]:
    schema = SCHEMAS["nodes"]
    layouts = {key: pa.table(columns, schema.remove(0)) for key, columns in plan.layouts.items()}
    for instance in plan.instances.values():
        layout = layouts[instance.layout]
        yield layout.add_column(0, schema.field(0), pa.repeat(instance.instance_id, len(layout)))


def _write(path: Path, schema: pa.Schema, tables: Iterable[pa.Table]) -> None:
    repetitive = [field.name for field in schema if field.type != pa.float64()]
    with (
        path.open("wb") as stream,
        pq.ParquetWriter(stream, schema, compression="zstd", use_dictionary=repetitive) as writer,
    ):
        group: list[pa.Table] = []
        size = 0
        for table in tables:
            group.append(table)
            size += len(table)
            if size >= GROUP_ROWS:
                writer.write_table(pa.concat_tables(group), row_group_size=size)
                group, size = [], 0
        if size:
            writer.write_table(pa.concat_tables(group), row_group_size=size)
