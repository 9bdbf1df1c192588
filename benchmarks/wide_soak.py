"""The decomposition on random instances over four networks and every key, with 30 s each.

    python benchmarks/wide_soak.py --networks FOLDER [--first 1000] [--count 300] [--release COMMIT...]

FOLDER holds ap100.txt, tr81_flow.csv, tr81_distance.csv, us_flights.csv and us_airports.csv.
Run it after every change to the method. Tune on seeds below 1000, and judge on the others.
"""

import comparing
from draws import draw


def cases(seeds, folder):
    for seed in seeds:
        _, group, words = draw(seed, folder)
        yield f"{group}: seed {seed}, {words}", lambda seed=seed: draw(seed, folder)[0], {"time_limit": 30}


if __name__ == "__main__":
    parser = comparing.parser(__doc__)
    parser.add_argument("--first", type=int, default=1000, metavar="SEED")
    parser.add_argument("--count", type=int, default=300)
    options = parser.parse_args()
    comparing.compare(cases(range(options.first, options.first + options.count), options.networks), options)
