"""The figures. Each is a function that yields a Drawing for whatever the Study gives it to show."""

from collections.abc import Callable, Iterator

from hlctdp.report.figures import bounds, effects, hub_count, hub_flows, network, profile, two_hubs
from hlctdp.report.figures.style import Drawing
from hlctdp.report.study import Study

FIGURES: list[tuple[str, Callable[[Study], Iterator[Drawing]]]] = [
    ("Methods", profile.solved),
    ("Methods", profile.performance),
    ("Methods", profile.close),
    ("Methods", bounds.drawings),
    ("Scenarios", hub_count.drawings),
    ("Solutions", effects.drawings),
    ("Solutions", two_hubs.drawings),
    ("Solutions", network.drawings),
    ("Solutions", hub_flows.drawings),
]
"""The section of the documents that shows each figure, and its function.

The first line of the function's docstring names and describes the figure in the manual.
"""
