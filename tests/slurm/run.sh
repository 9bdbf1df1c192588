#!/usr/bin/env bash
# Starts four throw-away Slurm clusters, runs the tests that need one, and stops them. Debian 12, as root.
# The tests mostly wait, so four run at once, each on its own cluster. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/../.."

state=$(mktemp -d /tmp/hlctdp-slurm.XXXXXX)
stop() {
    local cluster stopped=true
    for cluster in "$state"/*/; do
        tests/slurm/local-slurm.sh stop "$cluster" || stopped=false
    done
    $stopped && rm -rf "$state"
}
trap stop EXIT
trap 'exit 130' INT TERM

# The node claims more CPUs than it has, so that the jobs of a test run side by side.
for worker in gw0 gw1 gw2 gw3; do
    LOCAL_SLURM_CPUS=8 LOCAL_SLURM_MEM_MB=16000 LOCAL_SLURM_KILL_WAIT=10 \
        tests/slurm/local-slurm.sh start "$state/$worker"
done
. "$state/gw0/env.sh"
HLCTDP_TEST_SLURM=$state "${PYTHON:-.venv/bin/python}" -m pytest -m slurm -n 4 --dist loadgroup --durations 10 tests/slurm "$@"
