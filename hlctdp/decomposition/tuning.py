"""The tuning parameters. Money is in units that make the total at stake about 1."""

from dataclasses import dataclass, field

from hlctdp.decomposition.leaves.tuning import Packing
from hlctdp.decomposition.record import Fraction, Record


@dataclass(frozen=True, kw_only=True)
class Gradient(Record):
    """The search for multipliers. Steps are scaled by the commodities' weights, so they hold in any units."""

    steps_per_pass: int = 30
    """Gradient steps between two pricings. So many take about as long as two pricings."""
    option_step: float = 3.0
    site_step: float = 18.0
    toll_step: float = 0.024
    """The steps of x, y and lambda. They cycle if a primal times a dual step is large."""
    place_step: float = 10.0
    fee_step: float = 0.8
    link_step: float = 11.0
    """Likewise for z, rho and w. That of rho is a share of that of lambda, since z answers to both."""
    pair_weight: float = 10.0
    """The weight of a row for two hubs, as a multiple of what is at stake for a usual pair."""
    least_link_reach: Fraction = 0.03
    """A link's step is divided by the weight of the commodities that may use it, or else by this."""
    least_toll: Fraction = 0.05
    """With inactive hubs, a required commodity pays this share of its scale for each allocation."""
    capacity_step: Fraction = 0.27
    pi_step: Fraction = 0.2
    """The steps of mu and pi, times the squared norm of their row in the metric of the primal steps."""
    quota_step: Fraction = 1.0
    """Likewise for kappa. At twice this, the bound swings."""
    rule_reach: float = 4.0
    """A hub's own commodities count this much more in its step, since they also move it by their fines."""
    least_reach: Fraction = 0.3
    least_reach_single: Fraction = 1.0
    """A hub's step is divided by the weight of the commodities that may use it, but not by less than this.
    Under single allocation the fees of all places answer to it, so a remote hub would flip at every step."""
    margin: Fraction = 0.06
    """An option joins the working set if it loses at most this share of its commodity's weight. With a
    narrower one, tolls fall so far within a pass that options outside the set raise the bound."""
    balance: float = 4.8
    still: float = 0.06
    speed: Fraction = 0.6
    """A weight aims at `balance` times the multipliers' move for each unit that x moves. Moves below `still`
    say little. In logarithms, each pass covers the share `speed` of the way."""
    first_weight: float = 2.0
    """As a multiple of the scale. From lambda = 0 the tolls have far to go."""
    tail_step: float = 3.0
    """The step of the futures' weights, as a multiple of the most that a usual one may have."""
    damping: Fraction = 0.75
    """What is left of the primal steps once the bound has risen sharply, or twice in a row."""
    sharp_rise: float = 1e-3
    """A rise of the bound that is more than the usual oscillation."""


@dataclass(frozen=True, kw_only=True)
class Branching(Record):
    """The tree. A child starts from its parent's multipliers, so passes that a node saves are not lost."""

    least_passes: int = 2
    root_passes: int = 6
    """The least passes at a node, and at one whose tolls start from 0."""
    most_passes: int = 16
    patience: float = 4.0
    """A node gets another pass, up to the most, if this many at the latest rate would prune it."""
    widest_gap: float = 0.01
    """A wider gap counts as this one. It mostly means that no good solution is known yet."""
    far: Fraction = 0.2
    """Or as this share of what the inactive hubs added to the bound, since more of them will soon enter."""
    inherit_from: int = 20_000
    inherit_work: int = 60_000
    """From so many commodities on, the instance without switches gets up to this work for each of them."""
    spare_hubs: int = 8
    """The greedy network's hubs are active at first, and this many others."""
    excess_share: Fraction = 0.25
    excess_limit: float = 0.002
    """More hubs become active if the inactive ones add this share of the node's gap, or this much."""
    least_entering: int = 4
    entering_share: Fraction = 0.4
    """So many then become active, or this share of those that are, so that few rounds are needed."""
    place_weight: float = 0.5
    """How much of the scale of its commodities a place's allocation counts for, against a set-up cost."""
    hub_weight: float = 0.02
    """The least that a site counts for against a switch, since even a free one changes many routes."""
    zone_weight: float = 1.3
    zone_power: float = 0.3
    """A zone counts as its sites do, times this weight, and this power of how remote and how few they are.
    More favours networks whose hubs come in tight groups, at the cost of those where they lie evenly."""
    trust: float = 1.0
    """What is known of a kind of choice counts as so many trials of each one."""


@dataclass(frozen=True, kw_only=True)
class Guessing(Record):
    """The search for good networks, which proves nothing."""

    samples: tuple[tuple[int, int], ...] = ((4_000, 8_000), (40_000, 400_000))
    """The samples that guide a large search: each one's size, and the commodities that call for it."""
    sample_first_from: tuple[int, int] = (30_000, 100_000)
    """The commodities in one future, or in all, from which bounding a sample first saves time."""
    sampling_error: Fraction = 0.002
    """A move that loses more than this share of the profit on the sample is not tried on all commodities."""
    nearest: int = 3
    """How many of the closest hubs may take an open hub's place."""
    worth_improving: Fraction = 0.02
    """A network that is further below the best one, as a share, rarely leads to a better one."""
    dive_share: Fraction = 0.25
    """Each step of a dive makes this share of the fractional choices that lean to "yes"."""
    dive_work: Fraction = 0.2
    """Dives get this much work for each unit that the tree takes."""
    dive_gap: Fraction = 1e-4
    """A dive ends once its best network is this close to its bound."""
    first_work: tuple[int, int] = (33_000_000, 1_200)
    """What local search gets at first, and for each commodity. It lets the first descent reach its end."""
    search_work: Fraction = 0.05
    """It then gets this much for each unit that the tree takes."""


@dataclass(frozen=True, kw_only=True)
class Clustering(Record):
    """The search for good solutions under single allocation."""

    nearest: int = 4
    """How many hubs a place tries in a sweep. If there are more, the last is drawn at random."""
    sweeps: int = 6
    price_rounds: int = 12
    tolerance: float = 2e-4
    """The most sweeps for one set of sites, and rounds before each. A smaller change of profit is noise."""
    slope: float = 0.7
    fine: float = 3.0
    """In stakes of a unit of demand: how far a price rises for twice the load, and the highest price."""
    packings: int = 4
    packing_work: int = 200_000
    """How often the hard loads may be packed anew, and about the work of one knapsack."""
    hope: float = 3.0
    """Sweeps go on if this many times the last one's change would be enough."""
    further_move: Fraction = 0.4
    """The chance of another move before the places settle. A new hub may pay only if an old one shrinks."""
    temperature: float = 2e-3
    """A loss of this much is accepted about one time in three."""
    patience: int = 15
    """After so many failures for each hub, it starts again from the LP's solution."""
    close: float = 3e-3
    """A layout this close to the LP is left to the tree."""
    first_work: int = 1000
    """For each commodity. It is enough for about 50 sets of sites."""
    work: Fraction = 0.25
    reward: float = 30.0
    """It gets this much work for each unit that the tree takes, and for each that finds a best solution."""
    drought: int = 100
    """After so many sets of sites without one, it gets half of that."""


@dataclass(frozen=True, kw_only=True)
class Small(Record):
    """Turns on a small instance. Times are in seconds, or in shares of the MILP solver's time."""

    commodities: int = 120
    options: int = 2_000_000
    """With more commodities the tree's bound is good, and with more options the MILP is too slow."""
    head_start: float = 0.5
    """The tree proves most small instances sooner than this, and then nothing else runs."""
    turn: float = 0.1
    """The solver's shortest turn. It is long beside one step of the tree, which may overlap it."""
    annealing_time: float = 0.4
    tree_time: float = 0.3
    """They slow the solver down by less than half."""
    moves: int = 2_500
    cycle: int = 12
    """The moves at one temperature, and the temperatures before it is heated again. The hubs settle early in
    a cycle, so many short cycles find the best ones sooner than a few long cycles do."""
    hottest: float = 0.16
    coldest: float = 0.01
    """As shares of a commodity's mean scale: from where hubs change freely, to where none does."""
    hub_move: Fraction = 0.35
    """The share of moves that change a hub."""
    rise: Fraction = 2e-3
    fall: Fraction = 3e-4
    """The change of a site's price after a move. Their ratio keeps it overfull an eighth of the time."""
    blink: Fraction = 0.15
    """The chance to overlook a better route. Without it, two commodities could not trade places."""


@dataclass(frozen=True, kw_only=True)
class Tuning(Record):
    """All parameters of one search."""

    gradient: Gradient = field(default_factory=Gradient)
    branching: Branching = field(default_factory=Branching)
    guessing: Guessing = field(default_factory=Guessing)
    clustering: Clustering = field(default_factory=Clustering)
    small: Small = field(default_factory=Small)
    packing: Packing = field(default_factory=Packing)
    least_scale: Fraction = 0.25
    """The least scale per unit of demand, as a share of the mean. A tiny one would dictate the steps."""
    block: int = 2500
    """Threads share work in blocks of so many commodities, whose arrays fit the processor's cache."""
    blocks_per_thread: int = 4
    """With this many, the threads share one node. Working on several would spend time on some in vain."""
    fair_share: Fraction = 1 / 32
    """The share of all work that goes to the task that has waited longest, whatever its bound."""
    first_wait: int = 200_000_000
    """The work before its first turn. A search that ends sooner spends nothing on needless tasks."""
