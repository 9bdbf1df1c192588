"""How much memory the method takes, known before anything is built or compiled."""

BASE_BYTES = 700 * 2**20
"""The interpreter and the compiler, at its peak during the first run."""
WARM_START_BYTES = 2**30
"""The most that the multipliers of waiting tree nodes may take."""


def estimate_bytes(commodities: int, hubs: int, hub_levels: int, demand_levels: int) -> int:
    """An estimate of the peak for an instance of these dimensions."""
    return BASE_BYTES + 3 * commodities * demand_levels * (hubs * hub_levels) ** 2
