"""The optional keys that extend the paper's problem. Each is declared here, and nowhere else.

Its field in an instance and in its file, its part in the digest, its flag, its axis, its Parquet column, the
audit's comparison and the reference pages all follow. Every method refuses it until it lists it.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from hlctdp.declaring import About, declared

if TYPE_CHECKING:
    import numpy as np

    from hlctdp.problem.future import Future

    Matrix = np.typing.NDArray[np.float64]
    Futures = tuple[Future, ...]
else:
    Matrix = type("Matrix", (), {"__doc__": "A figure for each pair of nodes."})
    Futures = type("Futures", (), {"__doc__": "A tuple of `Future`."})

MAX_NODES = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Key(About):
    """A key holds a float, an int, a Literal or a Matrix. Its default leaves the problem as it was."""

    most: float = 1e100
    format: int  # the first format of instance files that has it
    of: tuple[str, ...] = ("instance",)  # or "hub", "commodity" or "level"
    varies: bool = True  # it is a flag of generate, tabulate and vary, and an axis of campaigns
    needs: str | None = None  # a key without which it means nothing
    charged: bool = False  # the checker's verdict has a field of this name: what a solution pays for it


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InstanceKeys:
    """The keys of the instance itself, and what follows from them. The checker uses only the keys."""

    collection: Annotated[
        float, Key("The factor on the cost from the origin to the first hub.", format=2, varies=False)
    ] = 1.0
    distribution: Annotated[
        float, Key("The factor on the cost from the last hub to the destination.", format=2, varies=False)
    ] = 1.0
    min_hubs: Annotated[int | None, Key("The fewest open hubs.", "P", format=2, most=MAX_NODES)] = None
    max_hubs: Annotated[int | None, Key("The most open hubs.", "P", format=2, most=MAX_NODES)] = None
    allocation: Annotated[
        Literal["multiple", "single"], Key("With `single`, each node uses only one hub.", format=3)
    ] = "multiple"
    load: Annotated[
        Literal["passing", "collected"], Key("With `collected`, a route loads only its first hub.", format=3)
    ] = "passing"
    link_cost: Annotated[
        Matrix | None, Key("Paid once for each link between two hubs that is used.", format=2, charged=True)
    ] = None
    direct: Annotated[
        float | None,
        Key("A pair may go direct, with no hub, at this factor on its cost.", "FACTOR", format=4),
    ] = None
    direct_cost: Annotated[
        Matrix | None, Key("Paid once for each direct route.", format=4, needs="direct", charged=True)
    ] = None
    futures: Annotated[
        Futures, Key("Forecasts and failures, each with a probability and its own routes.", "FILE", format=4)
    ] = ()
    tail: Annotated[
        float,
        Key("The worst share of the futures that counts: 1 is the mean, and 0 the worst.", format=4, most=1),
    ] = 1.0

    @property
    def loads_last_hub(self) -> bool:
        return self.load == "passing"

    @property
    def ties_nodes_to_hubs(self) -> bool:
        """All routes that start or end at a node do so through one hub."""
        return self.allocation == "single"

    @property
    def may_drop_last_hub(self) -> bool:
        """A route may end at its first hub instead, whatever the other routes are."""
        return not self.ties_nodes_to_hubs

    @property
    def may_drop_first_hub(self) -> bool:
        """Likewise it may start at its last hub, which then gets no load that it did not have."""
        return self.may_drop_last_hub and self.loads_last_hub


class PartKeys:
    """The keys of an instance's parts, whose records have fields of these names."""

    required: Annotated[
        bool,
        Key("The hub must open, or the pair be served.", format=2, of=("hub", "commodity"), varies=False),
    ] = False
    capacity: Annotated[
        bool, Key("`null` at the hub's last level sets no limit.", format=2, of=("hub",), varies=False)
    ] = False
    cost_factor: Annotated[
        float, Key("The factor on the cost of the level's route.", format=2, of=("level",), varies=False)
    ] = 1.0
    together: Annotated[
        bool,
        Key("Several levels of a pair can be served at once.", format=2, of=("commodity",), varies=False),
    ] = False
    handling_cost: Annotated[
        float, Key("What each unit pays at each hub that it passes.", format=4, of=("hub",), charged=True)
    ] = 0.0


INSTANCE_KEYS = declared(InstanceKeys)
KEYS = INSTANCE_KEYS | declared(PartKeys)
SETTINGS = {name: key for name, key in INSTANCE_KEYS.items() if key.kind not in (Matrix, Futures)}
"""The keys that hold one value for the whole instance. Each is a column of a campaign's runs."""
CHARGES = tuple(name for name, key in KEYS.items() if key.about.charged)
"""What a solution pays for each of these is a column too."""
