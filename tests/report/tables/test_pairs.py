from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from hlctdp.report.build import build_report
from hlctdp.report.measures.pairs import LEVEL, compare, holm
from hlctdp.report.study import load_study
from hlctdp.report.tables import TABLES
from tests.report.campaigns import MISSING, Campaign, cab, solved, unproven


def values(table):
    return {(c.group, c.name): [cell.value for cell in c.cells] for c in table.columns}


def test_the_figures_equal_those_of_scipy_alone(tmp_path):
    """The second method has two seeds, both run out of time on one instance, and one run is missing."""
    rng, campaign = np.random.default_rng(1), Campaign(axes=["seed"])
    seconds = rng.uniform(1, 30, (13, 3)) * [1, 1.6, 1.6]
    seconds[0], seconds[1, 1] = 70, 65
    for seed, row in enumerate(seconds):
        for label, time in zip(("F3", "F2 paper, seed 1", "F2 paper, seed 2"), row, strict=True):
            best = solved(instance := cab(R=1, seed=seed))
            solution = MISSING if (seed, label) == (12, "F3") else unproven(best, 0.1) if time > 60 else best
            campaign.add(instance, label, solution, seconds=time, build_seconds=0)
    found = values(TABLES["pairs"][1](load_study(campaign.write(tmp_path))))

    shifted = seconds[:12].clip(max=60) + 10
    first, second = shifted[:, 0], stats.gmean(shifted[:, 1:], axis=1)

    def ratio(a, b, axis=-1):
        return (stats.gmean(a, axis=axis) - 10) / (stats.gmean(b, axis=axis) - 10)

    interval = stats.bootstrap(
        (first, second), ratio, paired=True, method="percentile", rng=5
    ).confidence_interval
    p = stats.wilcoxon(np.log(first / second).round(12)).pvalue
    assert found["", "instances"] == [12] and found["Profit", "wins"] == found["Profit", "losses"] == [0]
    assert [*found["Time", "wins"], *found["Time", "losses"]] == [
        (first < second - 1e-9).sum(),
        (first > second + 1e-9).sum(),
    ]
    assert found["Time", "ratio_of_sgm_seconds"] == [pytest.approx(ratio(first, second))]
    assert [*found["Time", "low"], *found["Time", "high"]] == pytest.approx(interval, rel=0.04)
    assert found["Time", "p"] == found["Time", "holm_p"] == [pytest.approx(p)]


def test_holms_correction():
    corrected = holm(np.array([0.03, np.nan, 0.01, 0.04, 0.6]))
    assert corrected == pytest.approx([0.09, np.nan, 0.04, 0.09, 0.6], nan_ok=True)


def test_methods_that_do_not_differ_are_told_apart_no_more_often_than_the_level(monkeypatch):
    monkeypatch.setattr("hlctdp.report.measures.pairs.RESAMPLES", 10)
    rng, alarms, trials = np.random.default_rng(0), 0, 400
    for _ in range(trials):
        times = np.log1p(np.exp(rng.normal(2, 1, 30) + rng.normal(0, 0.5, (4, 30))).clip(max=40) / 10)
        alarms += (holm(np.array([compare(*pair).p for pair in combinations(times, 2)])) < LEVEL).any()
    assert 0 < alarms <= LEVEL * trials
    assert compare(times[0], times[0] + 0.1).p < LEVEL


def test_few_instances_get_no_test():
    found = compare(np.arange(1.0, 10), np.arange(2.0, 11))
    assert found.wins == 9 and found.ratio < 1 and np.isnan([found.p, found.low]).all()


@pytest.mark.parametrize(
    ("other", "said"),
    [
        ({}, None),
        ({"cpu": "Slow 1"}, "processors"),
        ({"versions": '{"highspy": "1.17"}'}, "versions of HiGHS"),
    ],
)
def test_the_machine_is_described_and_a_mix_is_named_beside_the_times(tmp_path, other, said):
    campaign = Campaign()
    facts = {"cpu": "Fast(R)  R&D_9", "machine_mb": 16000, "system": "Debian 12", "version": "0.4.0"}
    facts["versions"] = '{"python": "3.11.2", "highspy": "1.16"}'
    campaign.add(cab(R=1), "F3", **facts)
    campaign.add(cab(R=1), "F2 paper", **facts | other)
    build_report(campaign.write(tmp_path), tmp_path)
    texts = {path.stem: path.read_text() for path in tmp_path.glob("tables/*.tex")}
    cautioned = {name for name, text in texts.items() if "may not be comparable" in text}
    if said:
        assert said in texts["summary"] and cautioned >= {"summary", "methods", "pairs", "runs", "machine"}
        assert "solutions" not in cautioned
    else:
        assert not cautioned
        assert (
            r"made on Fast R\&D\_9 with 16 GiB of memory under Debian 12, "
            r"using hlctdp 0.4.0, Python 3.11.2 and "
            r"HiGHS 1.16, with 1 thread, a time limit of 60 s and an optimality gap of 0.001\%."
        ) in texts["macros"]
