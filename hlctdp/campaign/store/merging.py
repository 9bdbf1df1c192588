"""Taking in the runs of another store, so that nothing of either is lost.

Each result of a run lies either in `runs/` or in its `merged_path`, and a folder moves only by being renamed.
Which one is in use follows from the results alone. So merges can come in any order, and be cut short.
"""

import hashlib
import itertools
import json
import math
import shutil
import uuid
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from hlctdp.campaign.store import records
from hlctdp.campaign.store.folders import STORE, SUPERSEDED, RunFolder, superseded_path
from hlctdp.campaign.store.schema import read_part
from hlctdp.errors import InputError
from hlctdp.problem.checker import check
from hlctdp.problem.files import read_solution, write_solution
from hlctdp.problem.instance import Instance
from hlctdp.problem.refutation import refutes
from hlctdp.problem.status import FAILED, PROVEN
from hlctdp.storage import replacing
from hlctdp.wording import readable

OWN_BOUND = "bound_before_merge"
"""In a record that has taken the better bound of another result, this key keeps its own."""


@dataclass(frozen=True, eq=False)
class _Result:
    """A folder of one run. If it has no record, it holds attempts that did not finish."""

    path: Path
    is_ours: bool

    @cached_property
    def record(self) -> dict[str, Any]:
        record = records.load(self.path / "record.json") or {}
        if OWN_BOUND in record:
            record["bound"] = record.pop(OWN_BOUND)
        return record

    @cached_property
    def digest(self) -> str:
        """The same for a copy, even one of an archive, which lacks the names of machines and jobs."""
        known: Any = [self.record.get(key) for key in ("status", "objective", "bound", "seconds", "started")]
        if not self.record:
            known = [path.read_bytes().hex() for path in sorted(_traces(self.path))]
        return hashlib.sha256(json.dumps(known).encode()).hexdigest()[:16]

    @property
    def profit(self) -> float:
        return -math.inf if self.record.get("objective") is None else float(self.record["objective"])

    @property
    def bound(self) -> float:
        bound = -math.inf if self.record.get("status") == "infeasible" else self.record.get("bound")
        return math.inf if bound is None else float(bound)

    def is_refuted_by(self, other: "_Result") -> bool:
        return other.profit > -math.inf and refutes(other.profit, self.bound)

    def __str__(self) -> str:
        shown = {"profit": self.record.get("objective"), "bound": self.record.get("bound")}
        figures = [f"{name} {readable(value)}" for name, value in shown.items() if value is not None]
        facts = ", ".join([self.record.get("status", "unfinished"), *figures])
        return f"{'ours' if self.is_ours else 'theirs'} ({facts})"


def _ranked(results: list[_Result]) -> list[_Result]:
    """The best first. Of equal ones the earlier counts, since taking the faster would flatter a method."""

    def rank(one: _Result) -> tuple[Any, ...]:
        status, is_false = one.record.get("status"), any(map(one.is_refuted_by, results))
        tie = one.record.get("started") or "", one.digest
        return not one.record, is_false, status not in PROVEN, -one.profit, status in FAILED, *tie

    return sorted(results, key=rank)


@dataclass
class Merge:
    """`say` hears of each choice and each fault. `read` gives the instance in a file, if it has that id."""

    other: Path
    read: Callable[[Path, str], Instance]
    say: Callable[[str], None]
    dry_run: bool
    counts: Counter[str] = field(default_factory=Counter)
    _instances: dict[str, Instance] = field(default_factory=dict)

    def run(self) -> None:
        ours, theirs = (_results(store, is_ours) for store, is_ours in ((STORE, True), (self.other, False)))
        redone, redone_there = _redone(STORE), _redone(self.other)
        for path in sorted(self.other.glob("methods/[!.]*/**/*")) + sorted(
            self.other.glob("instances/[!.]*")
        ):
            self._copy_file(path)
        by_instance = defaultdict(list)
        for run_id in sorted(ours.keys() | theirs.keys()):
            specs = (one.record["spec"] for one in ours[run_id] + theirs[run_id] if one.record)
            by_instance[next((spec["instance_id"] for spec in specs), None)].append(run_id)
        for run_ids in by_instance.values():
            self._instances.clear()
            for run_id in filter(theirs.get, run_ids):
                known = {one.digest for one in ours[run_id]}
                new = {one.digest: one for one in theirs[run_id] if one.digest not in known}
                withdrawn = [new.pop(key) for key in sorted(new) if (run_id, key) in redone]
                if any(one.record for one in new.values()):
                    withdrawn += [one for one in ours[run_id] if (run_id, one.digest) in redone_there]
                for one in withdrawn:
                    self._withdraw(run_id, one, ours[run_id])
                ours[run_id] += (sound := [one for one in new.values() if self._is_sound(run_id, one)])
                self.counts["known"] += not new
                if ours[run_id]:
                    self._settle(RunFolder(run_id), ours[run_id], bool(sound))
            self._name_contradictions({run_id: ours[run_id] for run_id in run_ids})
        redone = _redone(STORE)
        for (run_id, key), path in redone_there.items():
            is_known = (run_id, key) in redone or key in {one.digest for one in ours[run_id]}
            if not (is_known or self.dry_run):
                _copy_folder(path, superseded_path(run_id))

    def _withdraw(self, run_id: str, one: _Result, ours: list[_Result]) -> None:
        """What `hlctdp redo` has set aside stays aside, and gives way in the other store to its successor."""
        self.say(f"{_label(run_id, one)}: {one} is not used, because `hlctdp redo` has set it aside")
        if one.is_ours and not RunFolder(run_id).running():
            ours.remove(one)
            if not self.dry_run:
                one.path.rename(superseded_path(run_id))

    def _copy_file(self, path: Path) -> None:
        target = STORE / path.relative_to(self.other)
        if path.is_file() and not target.exists() and not self.dry_run:
            if target.parent == STORE / "instances":
                try:
                    self.read(path, path.stem)
                except InputError as error:
                    self.say(f"Warning: not taken: {error}")
                    return
            with replacing(target) as scratch:
                shutil.copy(path, scratch)

    def _is_sound(self, run_id: str, one: _Result) -> bool:
        """Nothing comes into use that the checker has not passed. Anything else is only kept."""
        try:
            if one.record:
                self._check(one)
        except InputError as error:
            self.say(f"Warning: {_label(run_id, one)}: set aside {one}, because {error}")
            self.counts["damaged"] += 1
            if not (self.dry_run or (kept := SUPERSEDED / f"{run_id}.damaged" / one.digest).exists()):
                _copy_folder(one.path, kept)
            return False
        return True

    def _check(self, one: _Result) -> None:
        for name in ("hubs", "routes", "bounds"):
            read_part(one.path / f"{name}.arrow")
        if (key := one.record["spec"]["instance_id"]) not in self._instances:
            ours, theirs = (store / "instances" / f"{key}.json" for store in (STORE, self.other))
            self._instances[key] = self.read(ours if ours.exists() else theirs, key)
        solution = replace(read_solution(one.path / "solution.json"), objective=one.record["objective"])
        if not (verdict := check(self._instances[key], solution)).ok:
            raise InputError(f"the checker refuses it ({verdict.violations[0]})")

    def _settle(self, folder: RunFolder, results: list[_Result], has_new: bool) -> None:
        best, *others = _ranked(results)
        is_busy, there = folder.running(), next((one for one in results if one.path == folder.path), None)
        self.counts["chosen" if others else "new"] += has_new
        if is_busy and best is not there:
            self.say(f"Warning: {_label(folder.run_id, best)} is being solved here. Merge again afterwards")
        elif others and (has_new or best is not there):
            self.say(
                f"{_label(folder.run_id, best)}: keep {best}, and set aside {' and '.join(map(str, others))}"
            )
        if self.dry_run:
            return
        for one in (one for one in results if not one.is_ours):
            _copy_folder(one.path, folder.merged_path / one.digest)
        if best is not there and not is_busy:
            if there:
                folder.path.rename(folder.merged_path / there.digest)
            shutil.rmtree(folder.path, ignore_errors=True)  # it held no attempt, but only the run's terms
            folder.path.parent.mkdir(parents=True, exist_ok=True)
            (folder.merged_path / best.digest).rename(folder.path)
            if not others:
                folder.merged_path.rmdir()
        if best.record and not is_busy:
            _take_best_bound(folder, best, results)

    def _name_contradictions(self, runs: dict[str, list[_Result]]) -> None:
        """Among all results on one instance, those whose bound lies below a checked profit."""
        results = [(run_id, one) for run_id, each in runs.items() for one in each]
        for run_id, one in results:
            rivals = (pair for pair in results if not (one.is_ours and pair[1].is_ours))
            if rival := next((pair for pair in rivals if one.is_refuted_by(pair[1])), None):
                self.counts["contradicted"] += 1
                self.say(f"Warning: {_label(run_id, one)}, {one}, contradicts {_label(*rival)}, {rival[1]}")


def _take_best_bound(folder: RunFolder, best: _Result, results: list[_Result]) -> None:
    """As a run keeps the best bound of all its attempts. A false claim of an own method has none."""
    standing = (
        one.bound for one in results if one.bound > -math.inf and not any(map(one.is_refuted_by, results))
    )
    bound, record = max(min(standing, default=math.inf), best.profit), dict(best.record)
    if bound < best.bound and not record.get("fault"):
        record |= {"bound": bound, OWN_BOUND: record["bound"]}
    if record != folder.record():
        solution = read_solution(folder.path / "solution.json")
        write_solution(replace(solution, bound=record["bound"]), folder.path / "solution.json")
        records.save(folder.record_path, record)


def _results(store: Path, is_ours: bool) -> defaultdict[str, list[_Result]]:
    """By run. Reading them all first refuses a newer format before anything changes."""
    found = defaultdict(list)
    paths = [(path.name, path) for path in store.glob("runs/[!.]*")]
    paths += [(path.parent.stem, path) for path in store.glob(f"{SUPERSEDED.name}/*.merged/[!.]*")]
    for run_id, path in sorted(paths):
        if path.is_dir() and ((one := _Result(path, is_ours)).record or any(_traces(path))):
            found[run_id].append(one)
    return found


def _traces(folder: Path) -> Iterator[Path]:
    """The files that show that a run has been tried."""
    return itertools.chain(folder.glob("solution.json"), folder.glob("attempt.*/*.json*"))


def _redone(store: Path) -> dict[tuple[str, str], Path]:
    """The folders that `hlctdp redo` has set aside, by run and digest."""
    paths = (path for path in sorted(store.glob(f"{SUPERSEDED.name}/[!.]*.[0-9]*")) if path.is_dir())
    return {(path.name.partition(".")[0], _Result(path, True).digest): path for path in paths}


def _copy_folder(source: Path, target: Path) -> None:
    """It appears whole."""
    draft = SUPERSEDED / f".{uuid.uuid4().hex}"
    try:
        shutil.copytree(source, draft, symlinks=True)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _label(run_id: str, one: _Result) -> str:
    return f"run {run_id}" + (f" of {one.record['spec']['method']}" if one.record else "")
