"""The stored proofs, each of which stands for the same run under any longer time limit."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

from hlctdp.campaign.store.folders import STORE, RunFolder
from hlctdp.campaign.store.plan import Spec
from hlctdp.problem.status import PROVEN


class Proofs:
    """It reads the store once, when it is first asked."""

    @cached_property
    def _limits(self) -> dict[str, list[float]]:
        """Those under which a run is proven, by the id that it would have with a limit of 0."""
        limits = defaultdict(list)
        for path in STORE.glob("runs/[!.]*"):
            if (record := RunFolder(path.name).record()) and record["status"] in PROVEN and "spec" in record:
                spec = Spec(**record["spec"])
                limits[replace(spec, time_limit=0).run_id].append(spec.time_limit)
        return limits

    def standing_for(self, spec: Spec) -> list[str]:
        """The ids of the proven runs that differ only in a shorter limit, the longest first."""
        limits = self._limits.get(replace(spec, time_limit=0).run_id, []) if self._limits else []
        return [
            replace(spec, time_limit=t).run_id for t in sorted(limits, reverse=True) if t < spec.time_limit
        ]
