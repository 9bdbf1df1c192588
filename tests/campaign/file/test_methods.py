"""Own methods in a campaign file: what identifies their runs, and what is refused before any is started."""

from pathlib import Path

import pytest

from hlctdp.campaign.planning.planner import make_plan
from hlctdp.campaign.planning.prepare import prepare
from hlctdp.campaign.store.own import METHODS
from hlctdp.errors import InputError
from tests.campaign.project import ids, plan_of, write

BOTH = """n: 6
methods:
  greedy: {python: "methods/greedy.py:solve", files: lib}
  tabu: {command: "./tabu {instance} {solution} --seed {seed}"}
method: [greedy, tabu]
"""


@pytest.fixture(autouse=True)
def files(project):
    Path("methods").mkdir()
    Path("lib").mkdir()
    Path("methods/greedy.py").write_text(
        "def solve(instance, parameters): ...\ndef odd(instance, limits): ...\ndef bare(instance): ...\n"
    )
    Path("methods/broken.py").write_text("x = 1\ndef solve(:\n")
    Path("lib/moves.py").write_text("")
    Path("tabu").write_text("binary")


@pytest.mark.parametrize(
    ("path", "same"),
    [
        ("methods/greedy.py", [False, True]),
        ("lib/moves.py", [False, True]),
        ("lib/new.txt", [False, True]),
        ("tabu", [True, False]),
        ("lib/.swap", [True, True]),
        ("methods/broken.py", [True, True]),
    ],
)
def test_an_edit_changes_the_runs_of_the_method_whose_file_it_is(path, same):
    before = ids(plan_of(BOTH))
    with Path(path).open("a") as stream:
        stream.write("# edited\n")
    assert [old == new for old, new in zip(before, ids(plan_of(BOTH)), strict=True)] == same


def test_identities_never_change():
    assert ids(plan_of(BOTH)) == ["ef714a556e7df1706fb9", "c91bbf47b279352b7650"]


def test_seeds_and_parameters_multiply_only_the_methods_that_read_them():
    text = BOTH.replace("{seed}", "{seed} {tenure}").replace("[greedy,", "[decomposition, greedy,")
    text = text.replace("files: lib", "parameters: {depth: [1, 2]}")
    assert plan_of(
        text + "solver_seed: [1, 2]\nparameters: {tenure: 7, fast: [true, false]}"
    ).configurations == [
        "decomposition",
        "greedy, depth=1, fast=True",
        "greedy, depth=1, fast=False",
        "greedy, depth=2, fast=True",
        "greedy, depth=2, fast=False",
        "tabu, seed 1",
        "tabu, seed 2",
    ]


def test_a_file_that_changes_between_planning_and_storing_is_refused():
    plan = plan_of(BOTH)
    Path("tabu").write_text("rebuilt")
    with pytest.raises(InputError, match="tabu: the file changed after planning"):
        prepare(plan)
    assert [path.parent.name for path in METHODS.glob("*/method.json")] == [plan.runs[0].spec.method_id]


def test_a_method_that_is_not_listed_is_not_read_and_gets_a_note():
    Path("tabu").unlink()
    write(BOTH.replace("greedy, tabu]", "greedy]"))
    assert make_plan("x")[1] == ["The own method tabu is not run, because no `method` lists it."]


def test_a_key_of_the_problem_is_refused_by_name_until_the_method_takes_it():
    text = BOTH.replace("greedy, tabu]", "greedy]") + "max_hubs: 2"
    with pytest.raises(InputError, match=r"uses max_hubs, which the method greedy .*takes: \[max_hubs\]"):
        plan_of(text)
    assert len(plan_of(text.replace("files: lib", "takes: max_hubs")).runs) == 1


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ("{python: methods/greedy.py}", r"line 3, methods.m.python: expected FILE.py:FUNCTION"),
        ("{python: 'greedy.py:solve'}", "greedy.py: no such file"),
        ("{python: 'methods/greedy.py:slove'}", 'no "def slove" at its top level; it has solve, odd'),
        ("{python: 'methods/greedy.py:odd'}", 'greedy.py: line 2: odd has the argument "limits"'),
        ("{python: 'methods/broken.py:solve'}", "broken.py: line 2: invalid syntax"),
        ("{python: 'methods/greedy.py:bare', parameters: {a: 1}}", 'no argument "parameters"'),
        ("{python: 'methods/greedy.py:solve', files: ../x}", "methods.m.files: ../x: it must lie inside"),
        ("{pyton: a}", 'line 3, methods.m.pyton: .* "python"'),
        ("{files: tabu}", "either `python` or `command`"),
        ("methods/greedy.py:solve", "expected `key: value` lines"),
        ("{command: './tabu {instance}'}", "{solution} is missing"),
        ("{command: './tabu {instance} > {solution}'}", 'no shell runs the command, so ">"'),
        ("{command: 'A=1 ./tabu {instance} {solution}'}", 'so "A=1"'),
        ("{command: './tabu {instance} \"{solution}'}", "no closing quotation"),
        ("{command: './taboo {instance} {solution}'}", '"./taboo" is no file of the study folder'),
        ("{command: './tabu {instance} {solution} {seconds}'}", "{seconds} has no value"),
        ("{command: './tabu {instance} {solution}', parameters: {a: 1}}", "the command has no {a}"),
    ],
)
def test_a_bad_definition_names_its_place_and_cause(definition, message):
    with pytest.raises(InputError, match=f"^config/campaigns/x.yaml: .*{message}"):
        plan_of(f"n: 6\nmethods:\n  m: {definition}\nmethod: m")


def test_an_own_method_cannot_take_the_name_of_a_built_in_one():
    with pytest.raises(InputError, match='cannot be called "f2"'):
        plan_of(BOTH.replace("tabu:", "f2:"))
