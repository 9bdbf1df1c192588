"""What the paper says of profit and cost."""

from hlctdp.report.claims.claim import Claim, Evidence, rises

CLAIMS = [
    rises("Profit rises with the number of nodes", "profit", "n"),
    Claim(
        "Set-up costs more than travel (said of most instances)",
        "setup_cost_pct",
        lambda solutions, _: Evidence.of(solutions["setup_cost_pct"], solutions["travel_cost_pct"]),
    ),
]
