"""Tables that are read for an instance that exists already, and so are matched to its nodes."""

from dataclasses import dataclass, field, replace
from typing import Any

from hlctdp.instances.declarations import FOR_ANY_TABLE
from hlctdp.instances.reading.gaps import filled_distances
from hlctdp.instances.reading.options import ReadingOptions
from hlctdp.instances.reading.places import Nodes, matched
from hlctdp.instances.reading.reader import Reader
from hlctdp.instances.settings import TableSettings
from hlctdp.problem.arrays import Floats
from hlctdp.problem.instance import Instance


@dataclass
class Tables:
    """`assumptions` gathers how the tables were understood."""

    settings: dict[str, Any] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)

    def reader(self, given: TableSettings) -> Reader:
        options = ReadingOptions.from_flags({key: self.settings.get(key) for key in FOR_ANY_TABLE})
        return Reader(options.with_frames_of(given))

    def matrix(self, given: TableSettings, role: str, instance: Instance) -> Floats:
        """A figure for each pair of nodes, from a table like the distances. It may have further nodes."""
        reader, nodes = self.reader(given), Nodes(instance.nodes, instance.labels)
        matrix = reader.matrix(getattr(given, role), role)
        numbers = tuple(map(str, range(1, matrix.size + 1)))
        if not matrix.nodes and set(nodes.names) < set(numbers):  # the instance has the busiest of these
            matrix = replace(matrix, nodes=numbers)
        values = matrix.entries.moved(matched(matrix, role, nodes)).square(len(nodes.names))
        values = filled_distances(matrix, role, values, nodes)
        self.assumptions += reader.assumptions()
        return values
