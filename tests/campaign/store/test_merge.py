"""Merging stores whose runs are real ones of each released format, with other outcomes."""

import json
import math
import shutil
from contextlib import chdir
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from hlctdp import InputError, check, read_instance, read_solution, write_solution
from hlctdp.campaign.planning.merge import merge
from hlctdp.campaign.store.folders import STORE, SUPERSEDED, RunFolder, instance_path
from hlctdp.campaign.store.records import FORMAT
from tests.campaign.conftest import unpack_study
from tests.campaign.project import EASY, ids, solve, started

FROZEN = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """A store of each format."""
    folder = tmp_path_factory.mktemp("stores")
    (folder / "now/config/campaigns").mkdir(parents=True)
    with chdir(folder / "now"):
        assert solve(*ids(started(EASY))) is None
    second = unpack_study("second", folder / "second")
    return [FROZEN / "format1/store", second / STORE, FROZEN / "format3/store", folder / "now" / STORE]


def optimal_runs(store):
    paths = sorted(store.glob("runs/*/record.json"))
    return [path.parent for path in paths if json.loads(path.read_text())["status"] == "optimal"][:2]


def put(source, study, *, kept=1.0, slack=None, started="2026", **changes):
    """The run, with only a share of its routes. With a `slack` on its bound, it ran out of time."""
    target = shutil.copytree(source, study / STORE / "runs" / source.name)
    record = json.loads((target / "record.json").read_text())
    path = instance_path(record["spec"]["instance_id"], study / "results")
    path.parent.mkdir(exist_ok=True)
    shutil.copy(source.parents[1] / "instances" / path.name, path)
    if slack is not None:
        solution = read_solution(target / "solution.json")
        fewer = replace(solution, routes=solution.routes[: int(kept * len(solution.routes))])
        verdict = check(read_instance(path), fewer)
        profit = verdict.profit if {v.kind for v in verdict.violations} <= {"objective"} else None
        fewer = replace(fewer, objective=profit) if profit is not None else solution
        record |= {"status": "time_limit", "objective": fewer.objective, "bound": solution.objective + slack}
        write_solution(replace(fewer, status="time_limit", bound=record["bound"]), target / "solution.json")
    record |= {"started": started, **changes}
    (target / "record.json").write_text(json.dumps(record))
    return record


def merged(study, *others, **options):
    said = []
    (study / "results").mkdir(parents=True, exist_ok=True)
    with chdir(study):
        for other in others:
            merge(other, said.append, **options)
    return "\n".join(said)


def in_use(study):
    return {
        path.parent.name: json.loads(path.read_text()) for path in study.glob(f"{STORE}/runs/*/record.json")
    }


def outcomes(study):
    return {
        key: [one[name] for name in ("status", "objective", "bound", "started")]
        for key, one in in_use(study).items()
    }


def files(study):
    return {path: path.read_bytes() for path in study.rglob("*") if path.is_file()}


@pytest.mark.parametrize("seed", range(12))
def test_in_any_order_no_proof_solution_or_bound_is_lost(originals, tmp_path, seed):
    rng, given = np.random.default_rng(seed), {}
    studies = [tmp_path / name for name in "abc"]
    for study in studies:
        (study / STORE / "runs").mkdir(parents=True)
        drawn = {run.name: run for store in originals for run in optimal_runs(store) if rng.random() < 0.7}
        for source in drawn.values():
            slack = None if rng.random() < 0.25 else float(rng.integers(1, 4))
            record = put(source, study, kept=rng.choice([0.5, 0.8, 1]), slack=slack, started=study.name)
            given.setdefault(source.name, []).append(record)
    found = []
    for at, (first, second, third) in enumerate(permutations(studies)):
        home, between = (shutil.copytree(one, tmp_path / f"{at}{one.name}") for one in (first, second))
        merged(between, third)
        merged(home, *((second, third) if at % 2 else (between,)))
        found.append(outcomes(home))
    assert all(one == found[0] for one in found) and found[0].keys() == given.keys()
    for key, (status, profit, bound, _) in found[0].items():
        assert (status == "optimal") == any(one["status"] == "optimal" for one in given[key])
        assert profit == max(one["objective"] for one in given[key])
        assert bound == min(one["bound"] for one in given[key])
        assert read_solution(home / STORE / "runs" / key / "solution.json").bound == bound
    assert len(list(home.glob("**/record.json"))) == sum(map(len, given.values()))
    before = files(home)
    assert "keep" not in merged(home, *studies) and files(home) == before


@pytest.fixture
def pair(originals, tmp_path):
    """A study that has a proof, and one that ran out of time on the same run."""
    (source,) = optimal_runs(originals[-1])
    put(source, tmp_path / "proof")
    put(source, tmp_path / "late", kept=0.5, slack=5)
    return tmp_path / "proof", tmp_path / "late"


def test_each_choice_is_reported_and_a_dry_run_changes_nothing(pair):
    proof, late = pair
    before = files(late)
    said = merged(late, proof / STORE, dry_run=True)
    assert "keep theirs (optimal" in said and "set aside ours (time_limit" in said and files(late) == before
    assert "keep ours (optimal" in merged(proof, late / "results")
    archive = shutil.make_archive(late.parent / "proof", "zip", proof.parent, proof.name)
    merged(late, Path(archive))
    assert outcomes(late) == outcomes(proof)


@pytest.mark.parametrize("fatal", range(4))
def test_a_merge_that_is_cut_short_is_finished_by_the_next(pair, monkeypatch, fatal):
    (proof, late), rename, calls = pair, Path.rename, []

    def failing(path, target):
        calls.append(path)
        if len(calls) > fatal:
            raise KeyboardInterrupt
        return rename(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "rename", failing)
        merged(late, proof)
        raise KeyboardInterrupt
    merged(late, proof)
    assert outcomes(late) == outcomes(proof) and len(list(late.glob("**/record.json"))) == 2


def test_a_false_proof_is_named_and_gives_way_to_the_solution(originals, tmp_path):
    (source,) = optimal_runs(originals[-1])
    true = put(source, tmp_path / "a", slack=1)
    poor = put(source, tmp_path / "b", kept=0.5, slack=1, status="optimal")
    record = tmp_path / "b" / STORE / "runs" / source.name / "record.json"
    record.write_text(json.dumps(poor | {"bound": poor["objective"]}))
    assert "contradicts" in merged(tmp_path / "b", tmp_path / "a")
    assert outcomes(tmp_path / "b")[source.name][:3] == ["time_limit", true["objective"], true["bound"]]


def test_a_result_that_the_checker_refuses_is_kept_but_never_used(originals, pair, tmp_path):
    put(*optimal_runs(originals[-1]), tmp_path / "false", objective=math.pi * 1e12)
    before = outcomes(pair[1])
    assert "the checker refuses it" in merged(pair[1], tmp_path / "false")
    assert outcomes(pair[1]) == before and len(list((pair[1] / SUPERSEDED).glob("*/*/record.json"))) == 1


def test_what_was_redone_stays_aside_and_a_running_run_is_left_alone(pair):
    proof, late = pair
    with chdir(late):
        attempt = (folder := RunFolder(*in_use(late))).claim()
    assert "is being solved here" in merged(late, proof) and outcomes(late) != outcomes(proof)
    with chdir(late):
        attempt.note(ending="finished")
        folder.set_aside()
    merged(late, proof)
    assert not in_use(late)


def test_a_proof_that_was_redone_gives_way_in_both_directions(originals, pair, tmp_path):
    proof = pair[0]
    copy = shutil.copytree(proof, tmp_path / "copy")
    with chdir(proof):
        RunFolder(*in_use(proof)).set_aside()
    assert "is not used" in merged(proof, copy) and not in_use(proof)
    merged(copy, proof)
    assert [one["status"] for one in in_use(copy).values()] == ["optimal"]
    put(*optimal_runs(originals[-1]), proof, kept=0.5, slack=5)
    assert "is not used" in merged(copy, proof) and "is not used" not in merged(proof, copy)
    assert outcomes(copy) == outcomes(proof) == outcomes(pair[1])
    assert len(list(copy.glob("**/record.json"))) == 2


@pytest.mark.parametrize(
    ("name", "length"), [("solution.json", None), ("solution.json", 99), ("hubs.arrow", 9)]
)
def test_a_store_that_is_half_copied_is_taken_once_it_is_whole(pair, name, length):
    (proof, late), before = pair, outcomes(pair[1])
    (path,) = proof.glob(f"{STORE}/runs/*/{name}")
    whole = path.read_bytes()
    path.write_bytes(whole[:length]) if length else path.unlink()
    assert name in merged(late, proof, dry_run=True) and name in merged(late, proof)
    assert outcomes(late) == before
    path.write_bytes(whole)
    merged(late, proof)
    assert outcomes(late) == outcomes(proof)


def test_a_newer_format_and_a_folder_without_a_store_are_refused(originals, pair, tmp_path):
    put(*optimal_runs(originals[-1]), tmp_path / "newer", format=FORMAT + 1)
    before = files(pair[0])
    for other, cause in (
        ("newer", "upgrade hlctdp"),
        ("proof/results/store/instances", "neither"),
        ("no", "no such"),
    ):
        with pytest.raises(InputError, match=cause):
            merged(pair[0], tmp_path / other)
    assert files(pair[0]) == before
