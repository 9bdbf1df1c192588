"""The large Parquet tables, read one row group at a time so that their size never matters."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hlctdp.campaign.store.schema import SCHEMAS, conformed, is_older_than, open_table
from hlctdp.errors import InputError


class Span(NamedTuple):
    """Consecutive rows of one row group."""

    group: int
    start: int
    length: int


class Parts:
    """A table whose rows are looked up by their owner, a run or an instance.

    `rows` says where each owner's rows are. Lookups are quickest in the order of `position`.
    """

    def __init__(self, directory: Path, name: str, owner: str) -> None:
        self.name, self._path = name, directory / f"{name}.parquet"
        self.rows: dict[str, list[Span]] = {}
        if is_older_than(directory, name):
            return
        with open_table(directory, name) as file:
            self._version = _version(self._path)
            for group in range(file.num_row_groups):
                owners = file.read_row_group(group, [owner]).select([owner]).column(0).cast(pa.string())
                stretches, start = pc.run_end_encode(owners.combine_chunks()), 0
                for key, end in zip(stretches.values.tolist(), stretches.run_ends.tolist(), strict=True):
                    self.rows.setdefault(key, []).append(Span(group, start, end - start))
                    start = end

    def __getitem__(self, owner: str) -> pd.DataFrame:
        frame: pd.DataFrame = self.table(owner).to_pandas()
        return frame

    def table(self, owner: str) -> pa.Table:
        """The owner's rows in Arrow's own form, which is far quicker to get than a data frame."""
        pieces = [
            _row_group(self._path, self._version, span.group).slice(span.start, span.length)
            for span in self.rows.get(owner, ())
        ]
        return pa.concat_tables(pieces) if pieces else SCHEMAS[self.name].empty_table()

    def position(self, owner: str) -> list[Span]:
        return self.rows.get(owner, [])


def _version(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


@lru_cache(maxsize=len(SCHEMAS))
def _row_group(path: Path, version: tuple[int, int, int], group: int) -> pa.Table:
    with open_table(path.parent, path.stem) as file:
        if _version(path) != version:
            raise InputError("the file changed while the report was being made; make it again", file=path)
        return conformed(file.read_row_group(group, use_threads=False), path.stem)
