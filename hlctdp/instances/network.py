"""A network: the flows and distances from which instances are generated."""

from dataclasses import dataclass

from hlctdp.problem.arrays import Bools, Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Matrices and per-node values, all in the order of `nodes`. `time` defaults to `distance`."""

    name: str
    nodes: tuple[str, ...]
    flow: Floats
    distance: Floats
    time: Floats | None = None
    setup_costs: Floats | None = None
    candidates: Bools | None = None
    labels: tuple[str, ...] | None = None
    coordinates: Floats | None = None
    geographic: bool = False
