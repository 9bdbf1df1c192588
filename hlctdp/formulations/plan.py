"""From an instance to a model, in two steps: elimination, which gives the exact size, and then building."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass

import numpy as np

from hlctdp import clock, machine
from hlctdp.errors import ModelTooLargeError
from hlctdp.formulations import memory
from hlctdp.formulations.common import HubModel
from hlctdp.formulations.elimination import Kept, Tally
from hlctdp.formulations.formulation import Formulation
from hlctdp.formulations.model import Index, Model, Positions
from hlctdp.formulations.rules import PRESETS
from hlctdp.formulations.sizes import Counts, Size
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.instance import Instance


@dataclass(frozen=True)
class Building:
    """A step in making a model, and the share of it that is done. The `figures` come once, when known."""

    step: str
    share: float
    figures: Mapping[str, float] | None = None


OnBuild = Callable[[Building], None]


class ModelPlan:
    """A formulation of an instance, after elimination and before it is built.

    `needs` gives the bytes that the caller will need for a model of some size, and a model that does not
    fit is refused. Without `needs`, the routing variables are only counted, and nothing can be built.
    """

    def __init__(
        self,
        instance: Instance,
        formulation: Formulation,
        preset: str,
        needs: Callable[[Size], int] | None = None,
        on_build: OnBuild | None = None,
    ) -> None:
        self.formulation, self.preset = formulation, preset
        self.data = Arrays.of(instance)
        self._on_build = on_build or (lambda _: None)
        self._counts, self._tally, self._linked_routes = Counts.of(self.data), Tally(), 0
        self._subscripts: list[tuple[Positions, ...]] = []
        self._levels = np.zeros_like(self.data.has_demand_level)

        start, room = clock.now(), machine.available_bytes() if needs else 0
        for batch in formulation.eliminate(self.data, PRESETS[preset]):
            self._tally.add(batch.tally)
            self._linked_routes += batch.linked_routes()
            c = batch.routes.c.ravel()
            if needs and needs(self.size) <= room:
                self._subscripts.append(batch.subscripts())
                self._levels[c] = batch.alive.any(axis=(1, 2))
            elif needs and self._counts.commodities * self._counts.hubs**2 > memory.MAX_NONZEROS:
                self._require_room(needs, room, "at least ")  # counting the rest could take hours
            self._on_build(Building("eliminating routes", (int(c[-1]) + 1) / self._counts.commodities))
        self._seconds = clock.now() - start
        self._on_build(Building("eliminating routes", 1.0, self.figures()))
        if needs:
            self._require_room(needs, room)

    @property
    def size(self) -> Size:
        size = self.formulation.size(self._counts, self._tally.kept)
        return self._counts.with_extensions(size, self._linked_routes)

    def figures(self) -> dict[str, float]:
        """What `hlctdp stats --json` prints."""
        return {
            **(self._tally.shares() if self.formulation.takes_preset else {}),
            "preprocessing_seconds": self._seconds,
            **asdict(self.size),
            "memory_bytes": memory.solve_bytes(self.size),
        }

    def build(self) -> Model:
        """Build the model. This can be done once, since it takes over the list of routing variables."""
        (C, R), (K, L), axes = self.data.demand.shape, self.data.capacity.shape, self.formulation.axes
        nothing = (np.empty(0, dtype=np.int32),) * len(axes)
        columns = [np.concatenate(column) for column in zip(nothing, *self._subscripts, strict=True)]
        del self._subscripts
        extent = {"c": C, "k": K, "m": K, "r": R, "l": L, "n": L}
        routes = Index(dict(zip(axes, columns, strict=True)), tuple(extent[axis] for axis in axes))

        def on_rows(rows: int) -> None:
            self._on_build(Building("building constraints", rows / max(self.size.constraints, 1)))

        model = HubModel(self.data, on_rows)
        self.formulation.build(model, Kept(routes, self._levels))
        return model.model()

    def _require_room(self, needs: Callable[[Size], int], room: int, at_least: str = "") -> None:
        """Raise a ModelTooLargeError unless the model fits in `room` bytes, and a solver can index it."""
        what = f"{self.formulation.name}, with {at_least}{self.size.variables:,} variables,"
        remedies = ['preprocessing "full"'] * (self.formulation.takes_preset and self.preset != "full")
        remedies.append(
            'the method "decomposition"' if self.data.link_cost is None else "fewer candidate hubs"
        )
        advice = f"; try {' or '.join(remedies)}"
        if (needed := needs(self.size)) > room:
            figures = f"about {needed / 2**30:,.1f} GiB of memory, and {room / 2**30:,.1f} GiB are available"
            raise ModelTooLargeError(f"{what} needs {figures}{advice}")
        if self.size.nonzeros > memory.MAX_NONZEROS:
            raise ModelTooLargeError(f"{what} has more than {memory.MAX_NONZEROS:,} nonzeros{advice}")
