"""Where runs and instances are kept. All campaigns share the store, and no rule declares a file in it."""

import itertools
import os
from functools import partial
from pathlib import Path
from typing import Any

from hlctdp.campaign.store import records
from hlctdp.campaign.store.attempt import Attempt
from hlctdp.storage import patiently

RESULTS = Path("results")
STORE = RESULTS / "store"
SUPERSEDED = STORE / "superseded"


def instance_path(instance_id: str, results: Path = RESULTS) -> Path:
    return results / STORE.name / "instances" / f"{instance_id}.json"


class AttemptFolder:
    """Numbered attempts at one piece of work, of which only the last can be alive."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def attempts(self) -> list[Attempt]:
        """From the first to the last."""
        try:
            names = [name.partition(".") for name in patiently(partial(os.listdir, self.path))]
        except FileNotFoundError:
            return []
        numbers = sorted(int(number) for stem, _, number in names if stem == "attempt" and number.isdigit())
        return [Attempt(self.path / f"attempt.{number}") for number in numbers]

    def running(self) -> bool:
        return any(attempt.alive() for attempt in self.attempts()[-1:])

    def claim(self, **facts: Any) -> Attempt | None:
        """Start the next attempt, unless one is alive or another process gets there first."""
        last = self.attempts()[-1:]
        if last and last[0].alive():
            return None
        number = int(last[0].path.suffix[1:]) + 1 if last else 1
        return Attempt.create(self.path / f"attempt.{number}", facts)


def controllers(campaign: str) -> AttemptFolder:
    """The Snakemake processes that have run a campaign. They take turns, as they write the same tables."""
    return AttemptFolder(STORE / "controllers" / campaign)


class RunFolder(AttemptFolder):
    """One run's files. It is finished once its record exists, which is written last."""

    def __init__(self, run_id: str) -> None:
        super().__init__(Path(f"{STORE}/runs/{run_id}"))
        self.run_id = run_id

    @property
    def spec_path(self) -> Path:
        return self.path / "spec.json"

    @property
    def record_path(self) -> Path:
        return self.path / "record.json"

    def table_path(self, name: str) -> Path:
        return self.path / f"{name}.arrow"

    def record(self) -> dict[str, Any] | None:
        return records.load(self.record_path)

    @property
    def merged_path(self) -> Path:
        """Holds a folder for each other result of this run that a merge has met."""
        return SUPERSEDED / f"{self.run_id}.merged"

    def set_aside(self) -> None:
        """Move the run, whole, to where neither a campaign nor a merge looks for it."""
        for path in (*self.merged_path.glob("[!.]*"), self.path):
            path.rename(superseded_path(self.run_id))


def superseded_path(run_id: str) -> Path:
    """A new name for a folder of the run."""
    SUPERSEDED.mkdir(parents=True, exist_ok=True)
    names = (SUPERSEDED / f"{run_id}.{number}" for number in itertools.count(1))
    return next(name for name in names if not name.exists())
