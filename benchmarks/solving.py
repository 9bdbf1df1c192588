"""The decomposition on large and hard instances, beside earlier commits or beside F3 on HiGHS.

    python benchmarks/solving.py SUITE... [--networks FOLDER] [--release COMMIT...] [--threads 1 2] [--milp]

FOLDER holds ap25.txt to ap200.txt, the files that the campaign `single-allocation` names, and those of
`wide_soak.py`. A time is building plus search, without compiling and without reading the instance.
"""

import comparing
from suites import SUITES

if __name__ == "__main__":
    parser = comparing.parser(__doc__)
    parser.add_argument("suites", nargs="+", choices=SUITES)
    options = parser.parse_args()
    cases = [
        (f"{suite}, {name}" if ":" in name else f"{suite}: {name}", *rest)
        for suite in options.suites
        for name, *rest in SUITES[suite](options.networks)
    ]
    comparing.compare(cases, options)
