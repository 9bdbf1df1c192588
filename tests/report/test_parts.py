import random

import pyarrow as pa
import pytest

from hlctdp.errors import InputError
from hlctdp.report import progress
from hlctdp.report.audit.campaign import audit
from hlctdp.report.parts import Parts
from hlctdp.report.study import load_study
from tests.report.campaigns import GROUP_ROWS, Campaign, cab, solved


def test_rows_in_any_order_are_found(tmp_path):
    campaign = Campaign()
    instances = [cab(R=R) for R in (1, 2, 3)]
    runs = [campaign.add(instance) for instance in instances]
    random.Random(1).shuffle(campaign.rows["routes"])
    assert len(campaign.rows["routes"]) > GROUP_ROWS
    study = audit(load_study(campaign.write(tmp_path)))
    assert [set(study.solution(run).routes) for run in runs] == [set(solved(one).routes) for one in instances]


def test_only_a_few_row_groups_are_held(tmp_path):
    campaign = Campaign()
    campaign.add(cab())
    row = campaign.rows["routes"][0]
    campaign.rows["routes"] = [row | {"run_id": str(i // GROUP_ROWS)} for i in range(20 * GROUP_ROWS)]
    parts = Parts(campaign.write(tmp_path), "routes", "run_id")
    held = []
    for owner in parts.rows:
        assert len(parts.table(owner)) == GROUP_ROWS
        held.append(pa.total_allocated_bytes())
    assert held[-1] - held[10] < parts.table("0").nbytes


def test_a_table_that_is_collected_again_meanwhile_is_no_false_finding(tmp_path):
    campaign = Campaign()
    campaign.add(cab())
    study = load_study(campaign.write(tmp_path))
    campaign.add(cab(R=3))
    campaign.write(tmp_path)
    with pytest.raises(InputError, match="changed while the report was being made"):
        audit(study)


def test_a_slow_audit_says_how_far_it_is(tmp_path, monkeypatch):
    campaign, lines = Campaign(), []
    campaign.add(cab())
    campaign.add(cab(R=3))
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    audit(load_study(campaign.write(tmp_path)), progress.ProgressNotes(lines.append))
    assert lines == ["Auditing instances: 1 of 2", "Auditing instances: 2 of 2"]
