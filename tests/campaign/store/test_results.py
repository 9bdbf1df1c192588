"""Collecting, status and redo, on a store that an earlier release wrote."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hlctdp
from hlctdp.campaign.execution.provenance import source_digest
from hlctdp.campaign.execution.redo import redo
from hlctdp.campaign.execution.status import status_json, status_text
from hlctdp.campaign.planning.lookup import load_instance
from hlctdp.campaign.planning.planner import make_plan
from hlctdp.campaign.store.collect import collect
from hlctdp.campaign.store.folders import SUPERSEDED, RunFolder, instance_path
from hlctdp.campaign.store.plan import Plan
from hlctdp.campaign.store.rows import run_rows
from hlctdp.campaign.store.schema import (
    SCHEMAS,
    open_table,
    read_description,
    read_part,
    read_table,
    write_part,
)
from hlctdp.errors import InputError
from tests.campaign.project import EASY, ids, plan_of, write

FROZEN = Path(__file__).parents[1] / "format1"
"""Campaign `frozen`: one run proven by HiGHS, one out of memory, and one not begun."""


@pytest.fixture
def plan(project):
    shutil.copytree(FROZEN, "results")
    return Plan.load("frozen")


def statuses(plan):
    return [row["status"] for row in run_rows(plan)]


def test_frozen_parquet_files_open_and_their_store_still_gives_them(plan):
    before = {name: read_table(plan.directory, name) for name in SCHEMAS}
    assert before["runs"]["status"].to_pylist() == ["optimal", "memory_limit", "missing"]
    assert collect(plan) == 2
    assert {name: read_table(plan.directory, name) for name in SCHEMAS} == before
    assert read_description(plan.directory).configurations == ("F2 full", "F3", "F1 full")


def test_a_table_of_format_2_gets_the_later_columns(plan):
    later = read_table(FROZEN.with_name("format2"), "runs")
    assert later == read_table(plan.directory, "runs")
    assert set(later["allocation"].to_pylist()) == {"multiple"}


def test_a_store_of_format_3_keeps_its_settings_and_is_found_again(project):
    shutil.copytree(FROZEN.with_name("format3"), "results")
    plan = Plan.load("frozen")
    before = {name: read_table(plan.directory, name) for name in SCHEMAS}
    assert collect(plan) == 1
    assert {name: read_table(plan.directory, name) for name in SCHEMAS} == before
    (run,) = before["runs"].select(["allocation", "load", "max_hubs", "link_cost", "direct"]).to_pylist()
    assert list(run.values()) == ["single", "collected", 3, 2000, None]
    keys = "allocation: single\nload: collected\nmax_hubs: 3\nlink_cost: 1000\n"
    assert ids(plan_of(EASY + keys, "frozen")) == ids(plan)


def test_hubs_and_routes_add_up_to_the_objective(plan):
    collect(plan)
    runs, hubs, routes, nodes = (
        read_table(plan.directory, n).to_pandas() for n in ("runs", "hubs", "routes", "nodes")
    )
    profit = routes.revenue.sum() - routes.routing_cost.sum() - hubs.setup_cost.sum()
    assert profit == pytest.approx(runs.objective[0], rel=1e-12)
    assert hubs.load.sum() == (routes.demand * (1 + routes.second_hub.notna())).sum()
    assert set(hubs.node) < set(nodes.node)


def test_a_campaign_with_no_result_has_the_same_schemas(project):
    plan = plan_of(EASY)
    assert collect(plan) == 0
    for name, schema in SCHEMAS.items():
        assert pq.read_schema(plan.directory / f"{name}.parquet").equals(schema)
    (row,) = read_table(plan.directory, "runs").to_pylist()
    assert [row[key] for key in ("status", "objective", "alpha", "n", "seed")] == ["missing", None, 0.8, 6, 1]


def test_another_campaign_shares_the_finished_run_and_auto_keeps_it(plan):
    assert statuses(plan_of(EASY.replace("0.8", "[0.8, 0.5]"))) == ["optimal", "missing"]
    write(EASY.replace("0.8", "[0.8, 0.5]") + "solver: auto")
    auto, notes = make_plan("x")
    assert [run.spec.solver for run in auto.runs] == ["highs", "gurobi"]
    assert "solver auto: gurobi for 1 of the runs." in notes


def test_newer_formats_are_refused(plan):
    path = plan.directory / "runs.parquet"
    pq.write_table(pq.read_table(path).replace_schema_metadata({"hlctdp": '{"format": 99}'}), path)
    with pytest.raises(InputError, match=r"runs\.parquet: format 99 is newer"):
        read_table(plan.directory, "runs")
    RunFolder(ids(plan)[0]).record_path.write_text('{"format": 99}')
    with pytest.raises(InputError, match=r"record\.json: format 99 is newer"):
        collect(plan)


def test_a_failed_collection_leaves_the_old_tables(plan):
    RunFolder(ids(plan)[0]).table_path("routes").write_bytes(b"")
    before = {path: path.read_bytes() for path in plan.directory.iterdir()}
    with pytest.raises(InputError, match=r"routes\.arrow: the file is missing or damaged"):
        collect(plan)
    assert {path: path.read_bytes() for path in plan.directory.iterdir()} == before


def test_an_instance_is_found_or_made_again_and_always_verified(plan):
    row = read_table(plan.directory, "runs").to_pylist()[0]
    path = instance_path(row["instance_id"])
    path.write_text(json.dumps(json.loads(path.read_text()) | {"alpha": 0.1}))
    with pytest.raises(InputError, match="json does not give the instance that was solved"):
        load_instance(plan.directory, row | {"network": "mine"})
    path.unlink()
    with pytest.raises(InputError, match="its recipe does not give the instance that was solved"):
        load_instance(plan.directory, row | {"recipe": '{"n": 7}'})
    assert load_instance(plan.directory, row).alpha == 0.8


def test_status(plan):
    text = status_text(None)
    assert "frozen: 1 done, 0 running, 1 failed, 1 waiting" in text
    assert "reason: needed more than 5 MB" in text
    assert f"results/store/runs/{ids(plan)[1]}/attempt.1/log.txt" in text
    assert json.loads(status_json("quick"))["quick"]["waiting"] == 40


def choose(failed=False, outdated=False, where=(), dry_run=False):
    return redo("frozen", failed=failed, outdated=outdated, where=where, dry_run=dry_run)


def test_redo_sets_aside_only_what_is_chosen_and_deletes_nothing(plan):
    assert "Would set aside 2" in choose(dry_run=True)
    assert "No finished run" in choose(failed=True, where=["method=f2"])
    choose(failed=True)
    assert statuses(plan) == ["optimal", "missing", "missing"]
    choose(where=["alpha=0.80", "method=f2"])
    assert statuses(plan) == ["missing"] * 3
    assert len(list(SUPERSEDED.glob("*/record.json"))) == 2


@pytest.mark.parametrize(
    ("change", "given_mb", "suspect"),
    [
        ({}, 4000, False),
        ({}, 1, True),
        ({"version": hlctdp.__version__}, 1, False),
        ({"status": "time_limit", "seconds": 7200.5}, 5, False),
        ({"status": "time_limit", "seconds": 20_000}, 5, True),
    ],
)
def test_redo_finds_what_an_earlier_release_stored_of_the_clusters_faults(plan, change, given_mb, suspect):
    folder = RunFolder(ids(plan)[1])
    folder.record_path.write_text(json.dumps(json.loads(folder.record_path.read_text()) | change))
    folder.attempts()[0].note(memory_mb=given_mb)
    said = redo("frozen", failed=False, outdated=False, suspects=True, where=(), dry_run=True)
    assert ("Would set aside 1 of" if suspect else "No finished run") in said


def test_redo_finds_the_runs_of_an_older_version(plan):
    for run_id, version in zip(ids(plan), ("0.0.9", "99.0"), strict=False):
        path = RunFolder(run_id).record_path
        path.write_text(json.dumps(json.loads(path.read_text()) | {"version": version}))
    choose(outdated=True)
    assert statuses(plan) == ["missing", "memory_limit", "missing"]


@pytest.mark.parametrize(
    ("where", "cause"), [("alpha", "COLUMN=VALUE"), ("alfa=1", '"alpha"'), ("n=x", "number")]
)
def test_redo_refuses_a_bad_condition(plan, where, cause):
    with pytest.raises(InputError, match=cause):
        choose(where=[where])


def test_redo_sees_an_edit_of_the_code_that_solves(plan, tmp_path):
    for run_id, digest in zip(ids(plan), (source_digest(), "edited"), strict=False):
        path = RunFolder(run_id).record_path
        made = {"version": hlctdp.__version__, "source_digest": digest}
        path.write_text(json.dumps(json.loads(path.read_text()) | made))
    choose(outdated=True)
    assert statuses(plan) == ["optimal", "missing", "missing"]

    digests = []
    for name in ("methods/own/a.py", "report/b.py", "decomposition/c.py"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("x = 1\n")
        digests.append(source_digest(tmp_path))
    assert digests[0] == digests[1] != digests[2]


def test_a_run_stored_under_a_seed_that_its_method_ignores_is_still_found(plan):
    text = EASY.replace("F2", "decomposition") + "solver_seed: [3, 4]"
    (run,) = plan_of(text).runs
    old = replace(run.spec, solver_seed=4)
    shutil.copytree(RunFolder(ids(plan)[0]).path, RunFolder(old.run_id).path)
    (row,) = run_rows(plan_of(text))
    assert (row["run_id"], row["status"], row["configuration"]) == (old.run_id, "optimal", "decomposition")


@pytest.mark.parametrize(("final", "kept"), [(100.0, [120.0, None, None, 100.0]), (None, [None] * 4)])
def test_a_bound_that_was_withdrawn_does_not_reach_the_tables(plan, final, kept):
    folder = RunFolder(ids(plan)[0])
    points = [{"run_id": folder.run_id, "bound": bound} for bound in (120.0, 90.0, None, final)]
    write_part(folder.table_path("bounds"), pa.Table.from_pylist(points, SCHEMAS["bounds"]))
    folder.record_path.write_text(json.dumps(json.loads(folder.record_path.read_text()) | {"bound": final}))
    collect(plan)
    assert read_table(plan.directory, "bounds")["bound"].to_pylist() == kept


@pytest.mark.parametrize("together", [False, True])
def test_a_row_group_holds_whole_runs(plan, monkeypatch, together):
    first, second, _ = map(RunFolder, ids(plan))
    routes = read_part(first.table_path("routes"))
    monkeypatch.setattr("hlctdp.campaign.store.collect.GROUP_ROWS", len(routes) + 1 if together else 2)
    write_part(
        second.table_path("routes"), routes.set_column(0, "run_id", pa.repeat(second.run_id, len(routes)))
    )
    collect(plan)
    with open_table(plan.directory, "routes") as file:
        owners = [file.read_row_group(index)["run_id"].to_pylist() for index in range(file.num_row_groups)]
    assert len(routes) > 2
    one, other = [first.run_id] * len(routes), [second.run_id] * len(routes)
    assert owners == ([one + other] if together else [one, other])
