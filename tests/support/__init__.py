"""What many tests share: the cases with known optima, random instances and a brute-force optimum."""

from pathlib import Path

from tests.support.brute_force import brute_force
from tests.support.generator import random_instance, rescaled

__all__ = ["CASES", "KNOWN_OPTIMA", "brute_force", "random_instance", "rescaled"]

CASES = Path(__file__).parents[1] / "cases"
KNOWN_OPTIMA = {
    "example1": 550,
    "no_discount": 110,
    "cheap_route_is_slow": 45,
    "fractional_flow": 10,
    "congestion_misses_deadline": 79,
    "nothing_pays": 0,
}
