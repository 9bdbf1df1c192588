"""The tables. Each is a function from a Study to a Table, or to None if the grid has no use for it."""

from collections.abc import Callable

from hlctdp.report.study import Study
from hlctdp.report.table import Table
from hlctdp.report.tables import (
    claims,
    classical,
    effects,
    elimination,
    factors,
    formulations,
    futures,
    heuristics,
    machine,
    marked,
    methods,
    pairs,
    paper_agreement,
    paper_figures,
    paper_summary,
    runs,
    scenario_summary,
    scenarios,
    seeds,
    solutions,
    summary,
)

TABLES: dict[str, tuple[str | None, Callable[[Study], Table | None]]] = {
    "summary": ("Summary", summary.table),
    "marked": ("Summary", marked.table),
    "p-hub": ("Summary", classical.p_hub),
    "single-allocation": ("Summary", classical.single_allocation),
    "scenario-summary": ("Summary", scenario_summary.table),
    "factors": ("Summary", factors.table),
    "formulations": ("Methods", formulations.table),
    "elimination": ("Methods", elimination.table),
    "methods": ("Methods", methods.table),
    "pairs": ("Methods", pairs.table),
    "heuristics": ("Methods", heuristics.summary),
    "shortfall": ("Methods", heuristics.by_instance),
    "machine": ("Methods", machine.table),
    "scenarios": ("Solutions", scenarios.table),
    "solutions": ("Solutions", solutions.table),
    "futures": ("Solutions", futures.table),
    "seeds": ("Solutions", seeds.table),
    "effects": ("Solutions", effects.table),
    "paper-agreement": ("Beside the paper", paper_agreement.table),
    "claims": ("Beside the paper", claims.table),
    "paper-summary": ("Beside the paper", paper_summary.table),
    "paper-solutions": ("Beside the paper", paper_figures.solutions),
    "paper-sizes": ("Beside the paper", paper_figures.sizes),
    "paper-elimination": ("Beside the paper", paper_figures.elimination),
    "runs": (None, runs.table),
}
"""By the stem of its files: the section of the documents that shows the table, and its function.

The first line of the function's docstring describes the table in the manual.
"""
