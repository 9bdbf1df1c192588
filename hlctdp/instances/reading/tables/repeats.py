"""The setting `repeated`, which makes one value of the several that a list gives for a pair."""

import math
from collections.abc import Callable
from statistics import fmean

import numpy as np

from hlctdp.instances.reading.tables.choices import MATRIX_ROLES, standard_role
from hlctdp.problem.arrays import Floats, Ints

_STRETCH = 2**15
"""Values that are summed at a time. Fresh memory costs more than the arithmetic does."""
COUNT_ADVICE = "if each row is one trip, count the rows with --repeated count"
RULES: dict[str, Callable[[list[float]], float]] = {"sum": math.fsum, "count": len, "mean": fmean}
RULES |= {"min": min, "max": max}


def parse_rules(text: str | None) -> dict[str, str]:
    """The rule of each role, from `min` or `flow=sum,distance=min`. Raises ValueError.

    A bare rule holds for every role, except that `sum` and `count` hold for the flows alone.
    """
    general, particular = dict[str, str](), dict[str, str]()
    for entry in text.lower().split(",") if text else []:
        key, _, rule = map(str.strip, entry.rpartition("="))
        roles = ["flow"] if rule == "count" else MATRIX_ROLES
        if rule not in RULES or (standard_role(key) not in roles if key else general):
            cause = "give sum, count, min, max or mean, or one for each file, as in flow=sum,distance=min"
            raise ValueError(cause)
        if key:
            particular[standard_role(key)] = rule
        else:
            general = dict.fromkeys(["flow"] if rule == "sum" else roles, rule)
    return general | particular


def merged(groups: Ints, values: Floats, size: int, rule: str) -> Floats:
    """What RULES gives for the values of each of `size` groups, or NaN if it has none."""
    if not (given := ~np.isnan(values)).all():
        groups, values = groups[given], values[given]
    counts = np.bincount(groups, minlength=size)
    if rule in ("min", "max"):
        result = np.full(size, np.nan)
        (np.fmin if rule == "min" else np.fmax).at(result, groups, values)
    else:
        result = counts if rule == "count" else _exact_sums(groups, values, counts)
    return np.where(counts, result / np.maximum(counts, 1) if rule == "mean" else result, np.nan)


def _exact_sums(groups: Ints, values: Floats, counts: Ints) -> Floats:
    """What math.fsum gives for each group, so that the order of the rows does not matter.

    Each pass rounds the values to a grid so coarse that they add up without error, and leaves the rest.
    """
    sums: list[np.ndarray] = [np.zeros(len(counts))]
    rest = values.copy()
    while largest := max(rest.max(initial=0), -rest.min(initial=0)):
        shift = 2.0 ** (math.frexp(largest * counts.max())[1] + 1)
        sums.append(np.zeros(len(counts)))
        for start in range(0, len(rest), _STRETCH):
            part = rest[start : start + _STRETCH]
            np.add.at(sums[-1], groups[start : start + _STRETCH], coarse := part + shift - shift)
            part -= coarse
    if len(sums) <= 3:  # one addition rounds once, as fsum does
        return np.sum(sums, axis=0)
    return np.array([math.fsum(parts) for parts in np.transpose(sums).tolist()])


def remedy(role: str) -> str:
    """What to tell a user whose list repeats a pair."""
    if role == "flow":
        return "add such rows up with --repeated sum, or take their min, max or mean"
    return f"keep the least with --repeated {role}=min, or take their max, mean or sum"
