"""The sizes past which input is refused. Below them, time and memory follow the input's size."""

from hlctdp.errors import InputError
from hlctdp.problem.instance import MAX_NODES

MAX_FILE_BYTES = 64 * 2**20
MAX_CELLS = 6_000_000
MAX_ROWS = 1_100_000
MAX_TITLE_ROWS = 1000
MAX_MATRICES = 100
MAX_SHEETS = 100
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_NESTING = 64


def require_node_count(count: float, place: str = "") -> None:
    if not 2 <= count <= MAX_NODES:
        raise InputError(f"a network has 2 to {MAX_NODES} nodes, not {count:.12g}", place=place)


def require_table_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"the file is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
