"""Which matrix is the flow and which the distance: by headings, else by firm evidence, else by asking."""

from collections.abc import Sequence

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.matrix import Matrix
from hlctdp.instances.reading.words import quoted
from hlctdp.problem.arrays import Floats

_SAMPLE_NODES = 100
_SHORTCUT = 0.8
_FEW, _MANY = 0.05, 0.25


def by_order(
    matrices: list[Matrix], order: str, wanted: Sequence[str], needed: Sequence[str]
) -> dict[str, Matrix]:
    words = order.split(",")
    file = matrices[0].sheet.file
    if len(words) != len(matrices):
        raise InputError(
            f"--order lists {len(words)} matrices, but the file has {_titles(matrices)}", file=file
        )
    if missing := [role for role in needed if role not in words]:
        raise InputError(f"--order does not say which matrix is the {missing[0]}", file=file)
    return {role: matrix for role, matrix in zip(words, matrices, strict=True) if role in wanted}


def by_evidence(matrices: list[Matrix], wanted: Sequence[str], needed: Sequence[str]) -> dict[str, Matrix]:
    """The matrix for each `wanted` role that the file has. It must have the `needed` ones."""
    chosen = {role: matrix for role in wanted if (matrix := _named(matrices, role))}
    missing = [role for role in needed if role not in chosen]
    unnamed = [matrix for matrix in matrices if matrix.role is None]
    if len(missing) == len(unnamed) == 1:
        chosen[missing[0]] = unnamed[0]
        if len(matrices) > 1:
            _note(unnamed[0], f"{unnamed[0].title} is the {missing[0]}, as no other is left", missing[0])
    elif missing == ["flow", "distance"] and len(unnamed) == 2 and (pair := _by_content(*unnamed)):
        chosen |= pair
    elif missing:
        raise _undecided(matrices, unnamed, missing)
    return chosen


def seem_swapped(flow: Floats, distance: Floats) -> bool:
    return _unlike_distances(flow) <= _FEW and _unlike_distances(distance) >= _MANY


def _named(matrices: list[Matrix], role: str) -> Matrix | None:
    named = [matrix for matrix in matrices if matrix.role == role]
    if role == "distance" and not named:
        named = [matrix for matrix in matrices if matrix.role == "cost"]
    if len(named) == 2 and role == "flow":
        for whole, shares in (named, named[::-1]):
            if _is_normalised(shares.values, whole.values):
                _note(whole, f"{whole.title} is the flow, as {shares.title} is the same over its total", role)
                return whole
    if len(named) > 1:
        cause = f"the {role} could be any of {_titles(named)}; choose with {_flag(named[0], role)}"
        raise InputError(cause, file=named[0].sheet.file)
    return named[0] if named else None


def _is_normalised(shares: Floats, whole: Floats) -> bool:
    total = np.nansum(whole)
    if shares.shape != whole.shape or abs(total - 1) < 1e-3:
        return False
    return bool(np.allclose(np.nan_to_num(shares) * total, np.nan_to_num(whole), rtol=1e-4, atol=0))


def _by_content(first: Matrix, second: Matrix) -> dict[str, Matrix]:
    for flow, distance in ((first, second), (second, first)):
        if seem_swapped(distance.values, flow.values):
            why = "only the latter has a zero diagonal, no other zeros and hardly any shorter detours"
            _note(flow, f"{flow.title} is the flow and {distance.title} the distance: {why}", "flow")
            return {"flow": flow, "distance": distance}
    return {}


def _unlike_distances(values: Floats) -> float:
    """The share of pairs that are 0 or that a detour beats by a fifth; 1 if the diagonal is not 0."""
    if np.nan_to_num(values.diagonal()).any():
        return 1.0
    step = -(-len(values) // _SAMPLE_NODES)
    sample = values[::step, ::step]
    sample = np.nan_to_num(np.where(np.isnan(sample), sample.T, sample))
    detour = (sample[:, :, None] + sample[None, :, :]).min(axis=1)
    odd = (sample == 0) | (detour < _SHORTCUT * sample)
    return float(odd[~np.eye(len(sample), dtype=bool)].mean())


def _undecided(matrices: list[Matrix], unnamed: list[Matrix], missing: list[str]) -> InputError:
    if len(unnamed) >= len(missing):
        flags = " and ".join(dict.fromkeys(_flag(unnamed[0], role) for role in missing))
        asked = " and which the ".join(missing)
        cause = f"cannot tell which of {_titles(matrices)} is the {asked}; say so with {flags}"
        if not unnamed[0].sheet.title:
            cause += f", as in --order {','.join(missing + ['skip'] * (len(matrices) - len(missing)))}"
    else:
        flags = " and ".join(f"--{role}" for role in missing)
        cause = f"the file has only {_titles(matrices)}; give the {' and the '.join(missing)} with {flags}"
    return InputError(cause, file=matrices[0].sheet.file)


def _flag(matrix: Matrix, role: str) -> str:
    whole_sheet = matrix.sheet.title and matrix.title.endswith(quoted(matrix.sheet.title))
    return f"--{role}-sheet" if whole_sheet else "--order"


def _note(matrix: Matrix, assumption: str, role: str) -> None:
    matrix.note(f"{assumption}; {_flag(matrix, role)} overrides this")


def _titles(matrices: list[Matrix]) -> str:
    more = f" and {len(matrices) - 8} more" if len(matrices) > 8 else ""
    return ", ".join(matrix.title for matrix in matrices[:8]) + more
