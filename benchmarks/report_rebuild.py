"""Time and peak memory of rebuilding a campaign's report from its Parquet files alone.

    python benchmarks/report_rebuild.py [results/reference]

The files are copied to an empty folder first, so no store of runs or instances is in reach.
"""

import argparse
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq

TARGET_SECONDS = 60


def rebuild(campaign: Path) -> tuple[float, bool]:
    """The wall time of one `hlctdp report`, and whether it made report.pdf."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, campaign.name)
        copy.mkdir()
        for path in campaign.glob("*.parquet"):
            shutil.copy(path, copy)
        start = time.perf_counter()
        command = [sys.executable, "-m", "hlctdp", "report", str(copy)]
        subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start, (copy / "report.pdf").exists()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("campaign", nargs="?", type=Path, default=Path("results/reference"))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    runs = pq.read_table(arguments.campaign / "runs.parquet", columns=["seconds"])["seconds"].to_pandas()
    times, with_pdf = zip(*(rebuild(arguments.campaign) for _ in range(arguments.repeats)), strict=True)
    usage, median = resource.getrusage(resource.RUSAGE_CHILDREN), statistics.median(times)
    print(f"{len(runs)} runs, {'with' if all(with_pdf) else 'without'} report.pdf")
    print(f"wall time    {median:.1f} s (median of {len(times)}, slowest {max(times):.1f} s)")
    print(f"CPU time     {(usage.ru_utime + usage.ru_stime) / len(times):.1f} s")
    print(f"peak memory  {usage.ru_maxrss / 1024:.0f} MiB")
    print(f"ratio        {median / runs.sum():.3g} of the campaign's search time")
    if median >= TARGET_SECONDS:
        sys.exit(f"The target of {TARGET_SECONDS} s was missed.")


if __name__ == "__main__":
    main()
