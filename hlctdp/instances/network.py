"""A network: the flows and distances from which instances are generated."""

from dataclasses import dataclass

from hlctdp.problem.arrays import Bools, Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Matrices and per-node values, all in the order of `nodes`. `time` defaults to `distance`.

    `coordinates` are (longitude, latitude) if `geographic`. `setup_costs_found` marks costs that came along
    with a workbook, as opposed to costs that the user pointed at. `layout` names the form of the files, and
    `assumptions` lists what the readers took for granted. Only the packaged CAB100 is `builtin`.
    """

    name: str
    nodes: tuple[str, ...]
    flow: Floats
    distance: Floats
    time: Floats | None = None
    setup_costs: Floats | None = None
    setup_costs_found: bool = False
    candidates: Bools | None = None
    labels: tuple[str, ...] | None = None
    coordinates: Floats | None = None
    geographic: bool = False
    layout: str = "arrays"
    assumptions: tuple[str, ...] = ()
    builtin: bool = False
