import pytest

from hlctdp.errors import InputError
from hlctdp.instances.level_tables import LevelTables, tabulate
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel
from tests.instances.samples import DISTANCE, labelled, lines, save

TABLES = {
    "hubs": [
        ["Hub", "Level", "Capacity", "Set-up cost", "Transit time"],
        ["Bern", 2, 20, 8, 2.5],
        ["Oslo", 1, 9, 4, 1],
        ["BERN", 1, 10, 5, 1],
    ],
    "demand": [
        ["From", "To", "Demand", "Revenue", "Max time"],
        ["Oslo", "Bern", 4, 3000, ""],
        ["Oslo", "Bern", 2, 5000, 2500],
    ],
    "distance": labelled(DISTANCE),
}


def from_csv(tmp_path, change=str):
    files = {key: save(tmp_path / key, change(lines(rows))) for key, rows in TABLES.items()}
    return tabulate(LevelTables(alpha=0.6, **files))


@pytest.mark.parametrize("form", ["csv", "workbook"])
def test_tables_become_an_instance(tmp_path, form):
    if form == "csv":
        instance, _ = from_csv(tmp_path)
    else:
        instance, _ = tabulate(LevelTables(alpha=0.6, file=save(tmp_path / "all.xlsx", TABLES)))
    assert instance.hubs == (
        Hub("Bern", (HubLevel(10, 5, 1), HubLevel(20, 8, 2.5))),
        Hub("Oslo", (HubLevel(9, 4, 1),)),
    )
    assert instance.commodities == (
        Commodity("Oslo", "Bern", (DemandLevel(4, 3000), DemandLevel(2, 5000, 2500))),
    )
    assert (instance.gamma, instance.time.tolist()) == (0.6, DISTANCE.tolist())


def test_hopeless_tables_get_a_warning(tmp_path):
    assert not any("nothing can pay" in remark for remark in from_csv(tmp_path)[1])
    _, remarks = from_csv(tmp_path, lambda text: text.replace(",3000", ",3").replace(",5000", ",5"))
    assert remarks[-1].startswith("Warning: nothing can pay")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Bern,2,20", "Bern,2,7", 'hubs: line 4: the levels of hub "Bern" are out of order'),
        ("Bern,2,20", "Bern,1,20", 'levels of "Bern" are "1", "1"'),
        ("Oslo,1,9", "Rome,1,9", 'hubs: line 3, column 1: unknown node "Rome"'),
        ("Capacity", "Size", 'hubs: line 1: no column is headed "capacity"'),
        ("Max time", "Latest", 'demand: line 1: .*"Latest".*max_time'),
        ("4,3000", "4,", "demand: line 2, column 4: the cell is empty"),
        ("4,3000", "-4,3000", "demand: line 2, column 3: -4 is negative"),
    ],
)
def test_bad_tables_are_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        from_csv(tmp_path, lambda text: text.replace(old, new))
