"""The decomposition beside hakkape/sahlp, an open Benders solver, on single-allocation p-hub medians.

    python benchmarks/against_sahlp.py PROGRAM --networks FOLDER [--nodes 25 50 100] [--hubs 5]

PROGRAM is the peer's interactive shell, and FOLDER holds ap/25ll.txt and so on. Both run on one thread, and
times leave out starting and reading. Where the peer does not finish, a ratio marked ">" is a lower bound.
For a fair comparison, the peer needs one of the flow solvers that its README recommends.
"""

import argparse
import itertools
import re
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
from suites import published_single

import hlctdp


def peer(program, file, hubs, limit):
    """Its seconds, best cost and lower bound."""
    network = hlctdp.read_network(file)
    with tempfile.TemporaryDirectory() as folder:
        tables = np.vstack([network.distance, network.flow])
        np.savetxt(Path(folder, "i.hlp"), tables, "%.9f", header=f"{len(network.nodes)}\nALL", comments="")
        Path(folder, "i.hlps").write_text(f"{hubs}\n3\n0.75\n2\n", encoding="ascii")
        commands = f"read i.hlp\nread i.hlps\nset limits time {limit}\noptimize\nquit\n"
        log = subprocess.check_output([program.resolve()], input=commands, cwd=folder, text=True)
    lines = (r"Solving Time \(sec\)", "Primal Bound", "Dual Bound")
    return [float(re.findall(rf"^{line} *: (\S+)", log, re.MULTILINE)[-1]) for line in lines]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program", type=Path)
    parser.add_argument("--networks", type=Path, default=Path("data"), metavar="FOLDER")
    parser.add_argument("--nodes", type=int, nargs="+", default=[25, 50, 100])
    parser.add_argument("--hubs", type=int, nargs="+", default=[5])
    parser.add_argument("--limit", type=float, default=120, help="seconds")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # that these hubs cost nothing to open
    for n, hubs in itertools.product(options.nodes, options.hubs):
        result = hlctdp.solve(published_single(options.networks, f"ap{n}", 0.75, hubs), gap=1e-8)
        ours, cost = result.build_seconds + result.seconds, -result.solution.objective
        theirs, best, bound = peer(options.program, options.networks / f"ap/{n}ll.txt", hubs, options.limit)
        print(
            f"AP{n}, {hubs} hubs: {cost:.2f} in {ours:.2f} s. "
            f"Peer: {bound:.2f} to {best:.2f} in {theirs:.2f} s. "
            f"Ratio {'>' * (theirs >= options.limit)}{theirs / ours:.1f}",
            flush=True,
        )
        if not bound * (1 - 1e-6) <= cost <= best * (1 + 1e-6):
            raise SystemExit("The two contradict each other")


if __name__ == "__main__":
    main()
