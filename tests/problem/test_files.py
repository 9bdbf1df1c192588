import json
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hlctdp.campaign.planning.identity import instance_id
from hlctdp.errors import InputError
from hlctdp.problem import files, strict_json
from hlctdp.problem.checker import check
from hlctdp.problem.instance import Hub, HubLevel
from hlctdp.problem.solution import OpenHub, Route, Solution
from tests.support import CASES, extended_instance, random_instance

FROZEN = Path(__file__).with_name("frozen")
EXAMPLE = (CASES / "example1.json").read_text()
SOLUTION = (FROZEN / "solution-format-1.json").read_text(encoding="utf-8")


def refusal(read, text, tmp_path):
    path = tmp_path / "bad.json"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value)


def test_format_1_still_opens():
    instance = files.read_instance(FROZEN / "instance-format-1.json")
    verdict = check(instance, files.read_solution(FROZEN / "solution-format-1.json"))
    assert verdict.ok and verdict.profit == 9
    assert instance.labels == ("Izmir", "Bursa") and instance.recipe == {"network": "two", "seed": 1}


@pytest.mark.parametrize("seed", range(20))
def test_an_instance_survives_writing(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(files.commodities, "_BATCH", 3)
    monkeypatch.setattr(strict_json, "_PIECE", 200)
    monkeypatch.delattr(files.commodities, "_COMMODITY")  # nothing is read row by row
    instance = (extended_instance if seed % 2 else random_instance)(seed)
    assert instance.commodities
    files.write_instance(instance, tmp_path / "i.json")
    again = files.read_instance(tmp_path / "i.json")
    assert (again.hubs, again.commodities) == (instance.hubs, instance.commodities)
    assert np.array_equal(again.cost, instance.cost) and np.array_equal(again.time, instance.time)
    assert [path.name for path in tmp_path.iterdir()] == ["i.json"]


def test_descriptions_and_numpy_scalars_survive_writing(tmp_path):
    frozen = files.read_instance(FROZEN / "instance-format-1.json")
    hub = Hub("B", [HubLevel(np.int64(5), np.float32(1), np.float64(0.5))])
    files.write_instance(
        replace(frozen, hubs=[hub], recipe={"network": "two", "seed": np.int64(1)}), tmp_path / "i.json"
    )
    assert json.loads((tmp_path / "i.json").read_bytes()) == json.loads(
        (FROZEN / "instance-format-1.json").read_bytes()
    )

    solution = Solution(status="optimal", objective=np.float32(2), hubs=(OpenHub("B", np.int64(1)),))
    files.write_solution(solution, tmp_path / "s.json")
    assert files.read_solution(tmp_path / "s.json") == solution


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_any_unicode_encoding_reads_the_same(encoding, tmp_path):
    (tmp_path / "s.json").write_bytes(SOLUTION.replace("\n", "\r\n").encode(encoding))
    assert files.read_solution(tmp_path / "s.json") == files.read_solution(FROZEN / "solution-format-1.json")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 99, "new": 1', "format: format 99 is newer"),
        ('"format": 1,', "", '"format" is missing'),
        ('"format": 1', '"format": true', "format: expected a number, found true"),
        ('"alpha": 0.5', '"alpha": NaN', "alpha: NaN"),
        ('"alpha": 0.5', '"alpha": 1e999', "alpha: the number is infinite"),
        ('"alpha": 0.5', '"alpha": 1' + "0" * 400, "alpha: the number is infinite"),
        ('"alpha": 0.5', '"alpha": 1' + "0" * 5000, "thousands of digits"),
        ('"alpha": 0.5', '"alpha": "0.5"', 'alpha: expected a number, found "0.5"'),
        ('"alpha": 0.5', '"alpha": 0,5', "line 5, column 14: not valid JSON"),
        ('"alpha": 0.5,', "", 'the key "alpha" is missing'),
        ('"alpha": 0.5', '"alpha": 0.5, "alpha": 1', 'the key "alpha" is given twice'),
        (
            '"demand": 100',
            '"demand": 100, "demand": 1',
            'commodities[0].levels[0]: the key "demand" is given twice',
        ),
        ('"demand": 100', '"demand": -1', "commodities[0].levels[0].demand: -1 is negative"),
        ('"demand": 100', '"demand": true', "commodities[0].levels[0].demand: expected a number, found true"),
        ('"demand": 100', '"demand": 1' + "0" * 400, "levels[0].demand: the number is infinite"),
        ('"demand": 100,', "", 'commodities[0].levels[0]: the key "demand" is missing'),
        ('"demand": 100', '"demand": 100, "cost_factor": -2', "levels[0].cost_factor: -2 is negative"),
        ('"max_time": null', '"max_time": NaN', "commodities[0].levels[0].max_time: NaN"),
        ('"max_time": null', '"max_time": 1e999', "levels[0].max_time: the number is infinite"),
        ('"origin": "2"', '"origin": "2", "required": 1', "commodities[1].required: expected true or false"),
        ('"origin": "2"', '"origin": "2", "together": null', "[1].together: expected true or false"),
        ('"name": "example1"', '"name": "a", "name": "\\u003a"', 'the key "name" is given twice'),
        ('"name": "example1"', '"min_hubs": 3, "max_hubs": 2', "min_hubs: 3 is above max_hubs, which is 2"),
        ('"name": "example1"', '"max_hubs": 1.5', "max_hubs: expected a whole number"),
        ('"name": "example1"', '"max_hubs": -1', "max_hubs: must be from 0"),
        ('"name": "example1"', '"collection": -1', "collection: -1 is negative"),
        ('"name": "example1"', '"link_cost": [[0]]', "link_cost: 1 rows for 4 nodes"),
        (
            '"name": "example1"',
            '"allocation": "one"',
            'allocation: must be "multiple" or "single", not "one"',
        ),
        ('"name": "example1"', '"load": null', "load: expected text"),
        ('"capacity": 100', '"capacity": null', 'hubs[0]: only the last level of hub "1" can have no limit'),
        ('"max_time"', '"maxtime"', 'unknown key "maxtime"; did you mean "max_time"?'),
        ('"origin": "2"', '"origin": "9"', 'commodities[1]: unknown node "9"'),
        ('"origin": "2"', '"origin": 2', "commodities[1].origin: expected text"),
        ('"origin": "2", "destination": "4"', '"origin": "1", "destination": "2"', "duplicate commodity"),
        ("[1, 0, 1, 100]", "[1, 0, 1]", "cost[1]: ragged matrix"),
        ("[1, 0, 1, 100]", "[1, 0, null, 100]", "cost[1][2]: expected a number, found null"),
        ("[1, 0, 1, 100]", "[1, 0, -1, 100]", "cost[1][2]: -1 is negative"),
        ('"capacity": 200', '"capacity": 50', 'hubs[0]: the levels of hub "1" are out of order'),
        ('"example1"', '"\\ud800"', "name: expected valid Unicode"),
        ('"example1"', "[" * 100_000, "nested more than"),
        ('"name": "example1"', '"recipe": {"a": ' + "[" * 40 + "]" * 40 + "}", "nested more than"),
        ('"name": "example1"', '"coordinates": [[1, 2], [1]]', "coordinates[1]: expected the two numbers"),
        (EXAMPLE, "", "the file is empty"),
        (EXAMPLE, "[]", "expected an object, found a list"),
        (EXAMPLE, SOLUTION, "this is a solution"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_instance_is_refused_with_place_and_cause(old, new, message, tmp_path):
    assert message in refusal(files.read_instance, EXAMPLE.replace(old, new, 1), tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 3', "newer"),
        ('"time_limit"', '"done"', 'status: "done" is none of'),
        ('"level": 1', '"level": 1.5', "hubs[0].level: expected a whole number"),
        ('"objective": 9.0', '"objective": NaN', "objective: NaN"),
        ('"bound"', '"bounds"', 'did you mean "bound"?'),
        ('["B"]', '[["B"]]', "routes[0].hubs[0]: expected text"),
        ('["B"]', "[2]", "routes[0].hubs[0]: expected text"),
        ('["B"]', '"B"', "routes[0].hubs: expected a list"),
        (SOLUTION, EXAMPLE, "this is an instance"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_solution_is_refused_with_place_and_cause(old, new, message, tmp_path):
    assert message in refusal(files.read_solution, SOLUTION.replace(old, new, 1), tmp_path)


def test_a_solution_may_carry_another_programs_notes():
    assert files.solution_from_dict(json.loads(SOLUTION) | {"seconds": 3}).objective == 9


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.json").open("wb") as stream:
        stream.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        files.read_instance(tmp_path / "big.json")


def test_a_file_past_the_limit_is_not_written(tmp_path, monkeypatch):
    files.write_instance(random_instance(1), tmp_path / "i.json")
    before = (tmp_path / "i.json").read_bytes()
    monkeypatch.setattr(files.document, "MAX_BYTES", len(before))
    with pytest.raises(InputError, match="would exceed the limit"):
        files.write_instance(replace(random_instance(1), name="a longer name"), tmp_path / "i.json")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
    assert files.read_instance(tmp_path / "i.json").name == "random1"


def test_a_description_that_could_not_be_read_is_not_written(tmp_path):
    instance = random_instance(1)
    with pytest.raises(InputError, match=r"labels\[0\]: expected text"):
        files.write_instance(replace(instance, labels=range(len(instance.nodes))), tmp_path / "i.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("version", "digest"),
    [(1, "bc768236c6a9a73ff594"), (2, "84bb109398b288126213"), (3, "ebd9b41dd084336cc7da")],
)
def test_an_instance_keeps_its_bytes_and_its_digest(version, digest, tmp_path):
    """Each file was written by the first release that had its format."""
    path = FROZEN / f"written-format-{version}.json"
    files.write_instance(instance := files.read_instance(path), tmp_path / "i.json")
    assert (tmp_path / "i.json").read_bytes() == path.read_bytes()
    assert instance_id(instance) == digest


def test_numbers_are_spelled_and_parsed_as_python_does():
    rng, powers = np.random.default_rng(1), np.append(2.0 ** np.arange(-80, 80), 10.0 ** np.arange(-30, 30))
    drawn = rng.random(20_000) * 10.0 ** rng.integers(-8, 20, 20_000)
    ties = rng.integers(2**50, 2**53, 5000) / 2.0 ** rng.integers(1, 12, 5000)
    values = np.concatenate([[0], powers, np.nextafter(powers, 0), drawn, drawn.round(2), ties])
    assert strict_json.spell(values) == list(map(repr, values.tolist()))
    assert strict_json.parse(json.dumps(values.tolist())) == values.tolist()


def test_names_that_look_like_json_stay_names(tmp_path):
    names = ['}, {"origin": ', ", {", "a:b\n\\"]
    routes = tuple(Route(name, name, 1, (name,)) for name in names)
    solution = Solution(status="feasible", objective=1.0, routes=routes)
    files.write_solution(solution, tmp_path / "s.json")
    assert files.read_solution(tmp_path / "s.json") == solution
    assert (tmp_path / "s.json").read_text().count('\n    {"origin": ') == len(names)


def test_commodities_within_the_recipe_are_not_the_instances(tmp_path, monkeypatch):
    monkeypatch.setattr(strict_json, "_PIECE", 1)
    document = json.loads(EXAMPLE)
    recipe = {"commodities": document["commodities"][::-1]}
    (tmp_path / "i.json").write_text(json.dumps({"recipe": recipe, **document}, indent=1))
    instance = files.read_instance(tmp_path / "i.json")
    assert instance.recipe == recipe and [c.origin for c in instance.commodities] == ["1", "2"]


def test_mutated_files_are_read_or_refused_but_never_crash(tmp_path, monkeypatch):
    """What is read in batches is what reading row by row gives."""
    monkeypatch.setattr(strict_json, "_PIECE", 1)
    rng, read = random.Random(1), 0
    for _ in range(500):
        at = rng.randrange(len(EXAMPLE))
        patch = rng.choice(["", "null", "[]", "{}", "-", "1", '"', ",", "e400", "true", "\0"])
        (tmp_path / "i.json").write_text(EXAMPLE[:at] + patch + EXAMPLE[at + rng.randrange(4) :])
        try:
            instance = files.read_instance(tmp_path / "i.json")
        except InputError:
            continue
        whole = files.instance._instance_from_dict(json.loads((tmp_path / "i.json").read_text()))
        assert instance.commodities == whole.commodities
        read += 1
    assert 0 < read < 250
