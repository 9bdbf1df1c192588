import os
import time

import pytest

from hlctdp.campaign.store import attempt as attempts
from hlctdp.campaign.store.folders import RunFolder
from tests.campaign.project import until

pytestmark = pytest.mark.usefixtures("project")


def age(attempt):
    then = time.time() - attempts.LEASE_SECONDS - 1
    os.utime(attempt.facts_path, (then, then))


def test_an_attempt_elsewhere_holds_its_run_while_its_heart_beats(monkeypatch):
    folder = RunFolder("a")
    first = folder.claim()
    first.note(host="another-node", pid=2**22 + 1)
    assert folder.claim() is None
    age(first)
    assert not first.alive()
    monkeypatch.setattr(attempts, "HEARTBEAT_SECONDS", 0.01)
    with first.heartbeat():
        until(first.alive)
    first.note(ending="interrupted")
    assert folder.claim().path.name == "attempt.2"


def test_attempts_are_in_order_beyond_the_tenth():
    folder = RunFolder("a")
    for number in range(1, 13):
        folder.claim(number=number).note(ending="interrupted")
    assert [attempt.facts()["number"] for attempt in folder.attempts()] == list(range(1, 13))


def test_of_two_claims_to_one_attempt_one_wins():
    folder = RunFolder("a")
    first = folder.claim(mark=1)
    assert attempts.Attempt.create(first.path, {"mark": 2}) is None
    assert (first.facts()["mark"], len(list(folder.path.iterdir()))) == (1, 1)


def test_a_line_cut_short_by_a_kill_is_skipped():
    attempt = RunFolder("a").claim()
    attempt.progress_path.write_text('{"seconds": 1}\n{"seco')
    assert attempt.last_progress() == {"seconds": 1}
