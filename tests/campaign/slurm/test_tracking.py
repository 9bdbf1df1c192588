"""The verdict on a job, for each thing that the store and the queue can say."""

import os

import pytest

from hlctdp.campaign.planning.resources import Job, Machine, Request
from hlctdp.campaign.slurm import tracking
from hlctdp.campaign.slurm.queue import GONE, Entry, is_full, read_queue
from hlctdp.campaign.slurm.tracking import MAX_LOSSES, Tracker
from hlctdp.campaign.store import records
from hlctdp.campaign.store.folders import RunFolder

pytestmark = pytest.mark.usefixtures("project")

REQUEST = Request(threads=1, time_limit=60, solver_mb=1000, fixed=False, gurobi=True)
POLICY = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"


def tracker_of(run_ids):
    return Tracker(Job(dict.fromkeys(run_ids, REQUEST), Machine(cluster=True, memory_mb=None, retries=0)))


def tried(run_id, job, **facts):
    attempt = RunFolder(run_id).claim(slurm_job=job, memory_mb=1000)
    attempt.note(host="a-node", **facts)
    if facts.get("ending") == "finished":
        records.save(RunFolder(run_id).record_path, {"status": "optimal"})
    return attempt


def settled(tracker, job, state):
    """The verdict after as many looks at the queue as it takes to be sure."""
    verdict = tracker.judge(job, Entry(state))
    return tracker.judge(job, Entry(state)) if verdict == "wait" else verdict


@pytest.mark.parametrize("entry", [Entry(GONE), Entry("FAILED"), Entry("COMPLETING"), None])
def test_a_run_that_is_finished_in_the_store_is_finished(entry):
    tried("a", "1", ending="finished")
    assert tracker_of("a").judge("1", entry) == "succeed"


def test_a_job_is_not_given_up_while_it_lives_or_while_slurm_is_silent():
    tracker = tracker_of("a")
    entries = [
        None,
        None,
        Entry("PREEMPTED"),
        Entry("PENDING"),
        Entry(GONE),
        Entry("SUSPENDED"),
        Entry("RUNNING"),
    ]
    assert {tracker.judge("1", entry) for entry in entries} == {"wait"}


@pytest.mark.parametrize("state", [GONE, "PREEMPTED", "NODE_FAIL"])
def test_a_lost_job_is_submitted_again_with_the_same_memory_but_not_for_ever(state):
    tracker, attempt = tracker_of("a"), tried("a", "0")
    memory = tracker.job.memory_mb()
    if state == GONE:
        assert settled(tracker, "0", GONE) == "wait"
        os.utime(attempt.facts_path, (0, 0))  # the last heartbeat
    verdicts = [settled(tracker, str(job), state) for job in range(MAX_LOSSES + 1)]
    assert verdicts == ["resubmit"] * MAX_LOSSES + ["fail"]
    assert (attempt.alive(), attempt.facts()["ending"]) == (False, "interrupted")
    assert tracker.job.memory_mb() == memory


def test_only_lack_of_memory_raises_the_request():
    tracker = tracker_of("a")
    tried("a", "1")
    assert settled(tracker, "1", "OUT_OF_MEMORY") == "fail"
    assert tracker.job.solver_mb("a", tracker.job.memory_mb()) == 2000


def test_a_crash_spends_a_retry_even_if_slurm_has_forgotten_the_job():
    tried("a", "1", ending="error")
    assert settled(tracker_of("a"), "1", GONE) == "fail"


def test_a_packed_job_goes_on_until_every_run_has_had_its_turn():
    tracker = tracker_of("abc")
    tried("a", "1", ending="error")
    assert settled(tracker, "1", "FAILED") == "resubmit"
    tried("b", "2", ending="finished")
    assert settled(tracker, "2", "COMPLETED") == "resubmit"
    tried("c", "3", ending="finished")
    assert settled(tracker, "3", "FAILED") == "fail"


def test_a_busy_licence_is_waited_out_with_growing_pauses_and_a_wrong_one_is_not():
    tracker, pauses = tracker_of("a"), []
    for job in map(str, range(8)):
        tried("a", job, ending="licence", reason="Gurobi refused: Too many sessions, 3 active sessions")
        assert settled(tracker, job, "COMPLETED") == "resubmit"
        pauses.append(tracker.licence.pause)
    assert pauses == [5, 10, 20, 40, 80, 160, 300, 300]
    tried("a", "9", ending="licence", reason="Gurobi refused: HostID mismatch")
    assert settled(tracker, "9", "FAILED") == "fail"


def test_a_job_of_a_users_rule_succeeds_only_by_slurms_word_or_its_own():
    assert Tracker(None).judge("1", Entry("COMPLETED")) == "succeed"
    assert Tracker(None).judge("1", Entry(GONE), reached_end=True) == "succeed"
    assert settled(Tracker(None), "1", GONE) == "resubmit"


@pytest.mark.parametrize(
    ("reason", "stuck"),
    [
        ("PartitionTimeLimit", True),
        ("QOSMaxWallDurationPerJobLimit", True),
        ("InvalidQOS", True),
        ("PartitionConfig", True),
        ("QOSMaxJobsPerUserLimit", False),
        ("AssocGrpBillingMinutes", False),
        ("AReasonOfTomorrow", False),
    ],
)
def test_a_job_that_can_never_start_is_told_from_one_that_waits_its_turn(monkeypatch, reason, stuck):
    tracker = tracker_of("a")
    tracker.judge("1", entry := Entry("PENDING", reason))
    assert not tracker.overdue()
    monkeypatch.setattr(tracking, "OVERDUE_SECONDS", 0)
    assert (tracker.overdue(), entry.words, entry.never_starts) == (True, reason, stuck)


def test_a_silent_squeue_is_no_empty_queue_and_the_users_filters_hide_nothing(stand_in, monkeypatch):
    assert read_queue() is None
    for name in ("SQUEUE_PARTITION", "SQUEUE_ACCOUNT"):
        monkeypatch.setenv(name, "other")
    stand_in("squeue", otherwise='env | grep -q ^SQUEUE_ || printf "CLUSTER: x\\n7|PENDING|a|b\\n"')
    queue = read_queue()
    assert (queue["7"], queue["8"]) == (Entry("PENDING", "a|b"), Entry(GONE))


def test_a_full_queue_is_told_from_a_job_that_is_too_large(stand_in):
    stand_in("squeue", {"*": "7|RUNNING|None"})
    assert is_full(f"AssocMaxSubmitJobLimit {POLICY}")
    assert is_full(POLICY)
    assert not is_full(f"QOSMaxMemoryPerJob {POLICY}")
    stand_in("squeue")
    assert not is_full(POLICY)
