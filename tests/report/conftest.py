import dataclasses

import pytest

from hlctdp.problem.solution import Solution
from hlctdp.report.build import build_report
from tests.report.campaigns import AWKWARD, MISSING, Campaign, cab, solved, unproven


@pytest.fixture(autouse=True)
def _away_from_any_templates(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def awkward_report(tmp_path_factory):
    """The report of a half-finished campaign whose names are markup, formulas and other scripts."""
    plain = cab(L=2, R=3)
    hubs = [hub.node for hub in solved(plain).hubs]
    labels = dict(zip([*hubs, *(node for node in plain.nodes if node not in hubs)], AWKWARD, strict=True))
    campaign = Campaign(AWKWARD[0], axes=["instance"])
    for index, name in enumerate(AWKWARD):
        # A node's label is no part of an instance's content, so each copy gets another deadline discount.
        instance = dataclasses.replace(
            plain, name=name, recipe=None, gamma=0.8 - index / 1e6, labels=tuple(map(labels.get, plain.nodes))
        )
        best = solved(plain) if index < 2 else MISSING
        campaign.add(instance, "F2 paper", best, **({"seconds": [9.0, 100.0][index]} if index < 2 else {}))
        other = [unproven(solved(plain), 0.1), Solution(status="memory_limit"), MISSING][min(index, 2)]
        campaign.add(instance, "F2 none", other)
    folder = campaign.write(tmp_path_factory.mktemp("awkward"))
    build_report(folder, folder, templates=tmp_path_factory.mktemp("templates"), solutions=True)
    return folder
