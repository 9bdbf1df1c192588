"""What the columns and the marks of the tables mean. report.html and the manual both show these lists."""

from hlctdp.report import cells
from hlctdp.report.measures.convergence import CLOSE_PCT
from hlctdp.report.measures.runs import NODE_SHIFT, PROOF_GAP, TIME_SHIFT

COLUMNS = {
    "%Gap": "How far the bound lies above the profit, in percent of the size of the profit.",
    "%Dev": "How far the profit falls short of the best that any run found for the instance, in percent.",
    "Time": "Seconds for building the model and for the search together.",
    "%E, %C1 to %C3": "The share of routing variables that were eliminated, in all and by each rule.",
    "T_P": "The seconds that the elimination took.",
    "Cost": "A classical problem shows its cost, as a positive number, and a lower bound on it.",
    "#H, then %M and %H": "The number of open hubs, even if unused, and the shares of them at the medium and "
    "the high service level. Levels have these names if their factors are the paper's, and else are "
    "numbered. A scenario that opens a hub at a given level has no such shares.",
    "%Oc": "Served demand over installed capacity, unless an open hub has no limit. Like the paper, it "
    "counts demand once, even if it passes two hubs. In the CSV file, load_pct is the hubs' load over their "
    "capacity.",
    "%Served, then %H, %M and %L": "The share of commodities that are served, and the shares of their "
    "routes at the high, medium and low demand level.",
    "%Direct": "The share of the routes that pass no hub.",
    "%T, %I, %Links": "Travel, set-up and link costs, as shares of the total cost.",
    "SD": "Sample standard deviation.",
    "SGM": f"Shifted geometric mean: {TIME_SHIFT:g} seconds or {NODE_SHIFT:g} tree nodes are added to each "
    "value, and taken off the mean again. A run that is marked or ran out of memory counts at its time "
    "limit, so that ending early is no gain.",
    "Shortfall, %Short": "How far the final profit lies below the optimum, in percent. If no built-in "
    "method has proven an optimum, the best solution of any run takes its place.",
    f"Within {CLOSE_PCT:g}%, To {CLOSE_PCT:g}%": "How many runs reach so small a shortfall, and how soon.",
    "Primal integral": "The integral over time of the distance between the optimum and the run's best "
    "profit, divided by the larger of their sizes. That ratio counts as 1 before the first solution, and "
    "while the two differ in sign. The integral runs to the longest time limit of any run on the instance. "
    "It is in seconds, and smaller is better.",
    "Seed SD": "The standard deviation of the shortfall over the seeds, averaged over the instances.",
}

MARKS = {
    "Bold": f"A proof: the instance is infeasible, or the relative gap is at most {PROOF_GAP:g}. A run that "
    "was allowed a wider gap, and stopped there, does not count as proven.",
    **{mark: f"{meaning[0].upper()}{meaning[1:]}." for mark, meaning in cells.MEANINGS.items()},
    "no bound": "The run has a solution but no bound. That makes the mean gap ∞, unless the method never "
    "gives a bound.",
    cells.CLAIM: "The figure before it is only the claim of an own method.",
    "*": "No built-in method proved the instance's best solution optimal.",
    "Blank": "No run was planned, or the run has no such figure.",
}
