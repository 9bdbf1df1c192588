"""The Parquet tables of a campaign: one explicit, versioned Arrow schema each."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from hlctdp.campaign.store.columns import COLUMNS
from hlctdp.errors import InputError
from hlctdp.problem.keys import SETTINGS
from hlctdp.storage import StrPath, patiently, replacing

FORMAT = 4
_KEY = b"hlctdp"

SCHEMAS = {
    name: pa.schema([(column, kind) for column, kind, _ in columns]) for name, columns in COLUMNS.items()
}

_EARLIER: dict[str, Any] = {name: key.default for name, key in SETTINGS.items()}
_EARLIER |= {"problem": "profit", "scenario": "{}", "own": False, "futures": 0, "handling_paid": 0.0}
"""The value of a column that a table of an earlier format lacks, if that is not null."""


@dataclass(frozen=True, kw_only=True)
class Description:
    """What a campaign is about. It travels in the metadata of each of its tables.

    `axes` names what varies between instances, outermost first: `network`, recipe parameters, `instance`
    if there are instance files, and scenario keys. `configurations` lists the labels in the file's order.
    `state` changes whenever the plan or one of its results does.
    """

    name: str
    title: str
    axes: tuple[str, ...]
    configurations: tuple[str, ...]
    state: str = ""


def described_schema(name: str, description: Description) -> pa.Schema:
    """The schema with which table `name` is written."""
    return SCHEMAS[name].with_metadata({_KEY: json.dumps({"format": FORMAT, **vars(description)})})


def read_description(directory: StrPath) -> Description:
    """The description of the campaign whose tables are in `directory`."""
    header = _header(Path(directory, "runs.parquet"))
    return Description(
        name=header["name"],
        title=header["title"],
        axes=tuple(header["axes"]),
        configurations=tuple(header["configurations"]),
        state=header["state"],
    )


def format_of(directory: StrPath) -> int:
    return int(_header(Path(directory, "runs.parquet"))["format"])


def is_older_than(directory: StrPath, name: str) -> bool:
    """Whether the campaign's tables are of a format that did not have table `name` yet."""
    return name == "futures" and format_of(directory) < 4


def read_table(directory: StrPath, name: str) -> pa.Table:
    """Table `name` of the campaign in `directory`, with exactly the columns of its schema."""
    if is_older_than(directory, name):
        return SCHEMAS[name].empty_table()
    with open_table(directory, name) as file:
        return conformed(file.read(), name)


@contextmanager
def open_table(directory: StrPath, name: str) -> Iterator[pq.ParquetFile]:
    """The file of table `name`, for reading one row group at a time.

    The groups follow the order of `runs`, and never split the rows of one run or of one instance.
    """
    path = Path(directory, f"{name}.parquet")
    version = _header(path)["format"]
    try:
        with path.open("rb") as stream:
            yield pq.ParquetFile(stream)
    except (OSError, KeyError, pa.ArrowException) as error:
        raise InputError(f"not a `{name}` table of format {version} ({error})", file=path) from None


def conformed(table: pa.Table, name: str) -> pa.Table:
    """Rows of table `name` in any format, with exactly the columns of today's."""
    if table.schema.equals(SCHEMAS[name]):
        return table.replace_schema_metadata()
    given = dict(zip(table.column_names, table.columns, strict=True))
    given = {f"base_{key}": given.get(key) for key in ("instance_id", "instance")} | given
    columns = [
        given[c.name] if c.name in given else pa.repeat(pa.scalar(_EARLIER.get(c.name), c.type), len(table))
        for c in SCHEMAS[name]
    ]
    return pa.table(columns, SCHEMAS[name].names).cast(SCHEMAS[name])


def write_part(path: Path, table: pa.Table) -> None:
    """Write one run's rows of a table, in Arrow's own format, which opens far quicker than Parquet."""
    schema = table.schema.with_metadata({_KEY: json.dumps({"format": FORMAT})})
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with (
        replacing(path) as scratch,
        scratch.open("wb") as stream,
        pa.ipc.new_file(stream, schema, options=options) as writer,
    ):
        writer.write_table(table)


def read_part(path: Path) -> pa.Table:
    """What `write_part` wrote. Its run's record, which is read first, has vouched for the format."""
    try:
        options = pa.ipc.IpcReadOptions(use_threads=False)
        return pa.ipc.open_file(pa.py_buffer(patiently(path.read_bytes)), options=options).read_all()
    except (OSError, pa.ArrowException):
        remedy = "remove record.json beside it, and the next start rebuilds both from the run's attempts"
        raise InputError(f"the file is missing or damaged; {remedy}", file=path) from None


def _header(path: Path) -> dict[str, Any]:
    remedy = "`hlctdp collect` writes it"
    try:
        with path.open("rb") as stream:
            header: dict[str, Any] = json.loads(pq.read_schema(stream).metadata[_KEY])
    except FileNotFoundError:
        raise InputError(f"no such file; {remedy}", file=path) from None
    except (OSError, KeyError, TypeError, ValueError):
        raise InputError(f"not a Parquet table of hlctdp; {remedy}", file=path) from None
    if header["format"] > FORMAT:
        raise InputError(f"format {header['format']} is newer than {FORMAT}; upgrade hlctdp", file=path)
    return header
