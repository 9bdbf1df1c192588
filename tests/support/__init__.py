"""What many tests share: the cases with known optima, random instances and a brute-force optimum."""

import csv
from itertools import product
from pathlib import Path

from tests.support.brute_force import brute_force
from tests.support.generator import (
    extended_instance,
    hard_instance,
    mixed_instance,
    random_instance,
    rescaled,
    uncertain_instance,
    with_extremes,
    with_futures,
    with_routes,
)
from tests.support.planner import planners_instance

__all__ = [
    "ALLOCATION_OPTIMA",
    "CASES",
    "CONFIGURATIONS",
    "EXTENDED_OPTIMA",
    "FUTURE_OPTIMA",
    "KNOWN_OPTIMA",
    "ROUTE_OPTIMA",
    "brute_force",
    "extended_instance",
    "hard_instance",
    "mixed_instance",
    "planners_instance",
    "random_instance",
    "rescaled",
    "uncertain_instance",
    "with_extremes",
    "with_futures",
    "with_routes",
]

CASES = Path(__file__).parents[1] / "cases"
KNOWN_OPTIMA = {
    "example1": 550,
    "no_discount": 110,
    "cheap_route_is_slow": 45,
    "fractional_flow": 10,
    "congestion_misses_deadline": 79,
    "nothing_pays": 0,
}
EXTENDED_OPTIMA, ALLOCATION_OPTIMA, ROUTE_OPTIMA, FUTURE_OPTIMA = (
    {
        f"{folder}/{row['case']}": None if row["optimum"] == "infeasible" else float(row["optimum"])
        for row in csv.DictReader((CASES / folder / "optima.csv").read_text().splitlines())
    }
    for folder in ("extended", "allocation", "routes", "futures")
)
"""The cases with the keys of format 2, those of format 3, direct routes and futures.

None stands for infeasible.
"""
CONFIGURATIONS = [*product(("F1", "F2"), ("none", "paper", "full")), ("F3", "full")]
"""Each formulation with each preset that it tells apart."""
