import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="module", autouse=True)
def cluster():
    """The tests cancel jobs, so they run only on the cluster that run.sh starts."""
    if not os.environ.get("HLCTDP_TEST_SLURM"):
        pytest.fail("run these tests through `make test-slurm`")
    before = Path.cwd()
    yield
    os.chdir(before)
    subprocess.run(["scancel", "--partition=main"], check=True)
