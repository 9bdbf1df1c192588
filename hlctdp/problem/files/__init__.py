"""The JSON files of instances and solutions."""

from hlctdp.problem.files.document import FORMAT, MAX_BYTES
from hlctdp.problem.files.instance import read_instance, write_instance
from hlctdp.problem.files.solution import read_solution, solution_from_dict, solution_to_dict, write_solution

__all__ = [
    "FORMAT", "MAX_BYTES", "read_instance", "read_solution", "solution_from_dict",
    "solution_to_dict", "write_instance", "write_solution",
]  # fmt: skip
