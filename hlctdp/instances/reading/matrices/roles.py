"""Which matrix is the flow and which the distance: by headings, else by firm evidence, else by asking."""

from collections.abc import Sequence

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.words import flag, quoted, spoken, suggests
from hlctdp.instances.reading.matrices.matrix import Matrix
from hlctdp.instances.reading.tables.choices import advice
from hlctdp.instances.reading.tables.repeats import COUNT_ADVICE
from hlctdp.instances.reading.tables.spare import account
from hlctdp.problem.arrays import Floats

Chosen = dict[str, Matrix]
Roles = Sequence[str]
_SAMPLE_NODES = 100
_SHORTCUT = 0.8
_FEW, _MANY = 0.05, 0.25


def choose(matrices: list[Matrix], wanted: Roles, needed: Roles, order: str | None) -> Chosen:
    """The matrix for each `wanted` role that the file has. It must have the `needed` ones."""
    chosen = _assigned(matrices, wanted, needed, order)
    unused = [matrix for matrix in matrices if matrix not in chosen.values()]
    for columns in {id(m.columns): m.columns for m in chosen.values() if m.columns}.values():
        own = {role: matrix for role, matrix in chosen.items() if matrix.columns is columns}
        columns.spare[:] = sorted({*columns.spare} - {matrix.column for matrix in own.values()})
        guessed = {role: m.column for role, m in own.items() if not (m.chosen_as or order)}
        account(next(iter(own.values())).sheet, columns.header, columns.spare, guessed)
        unused = [matrix for matrix in unused if matrix.columns is not columns]
    if unused:
        matrices[0].note(f"{_titles(unused)} {'are' if unused[1:] else 'is'} not used")
    return chosen


def _assigned(matrices: list[Matrix], wanted: Roles, needed: Roles, order: str | None) -> Chosen:
    chosen, is_placed = _chosen_by_user(matrices), any(m.locate and m.columns for m in matrices)
    if not order or len(order.split(",")) < len(matrices):
        matrices = [matrix for matrix in matrices if matrix.role != "position" or matrix.chosen_as]
    first, needed = matrices[0], [role for role in needed if role != "distance" or not is_placed]
    if len(matrices) == 1 == len(needed) and not chosen and first.role not in {*wanted} - {*needed}:
        if first.role not in (None, "cost", needed[0]):
            remark = f"{first.title} is used as the {spoken(needed[0])}, though it is called a {first.role}"
            first.note(remark)
        return {needed[0]: first}
    others = [matrix for matrix in matrices if matrix not in chosen.values()]
    open_roles, missing = [r for r in wanted if r not in chosen], [r for r in needed if r not in chosen]
    if order:
        chosen = _by_order(matrices, order, open_roles, missing) | chosen
    else:
        # Coordinates stand in for the distances only if the file has no matrix left for them.
        # A column before the origins, such as a week, is not one.
        is_early = [m.columns and m.column < min(m.columns.ends, default=0) for m in others]
        unnamed = sum(m.role is None and not early for m, early in zip(others, is_early, strict=True))
        if (
            "distance" in open_roles
            and not (chosen or is_placed)
            and unnamed > sum(not _named(others, r) for r in missing)
        ):
            missing = [role for role in open_roles if role in missing or role == "distance"]
        chosen |= _by_evidence(others, open_roles, missing, matrices)
    return {role: chosen[role] for role in wanted if role in chosen}


def without_side_tables(matrices: list[Matrix], wanted: Roles, needed: Roles) -> list[Matrix]:
    """Almost any sheet can be read as a raw matrix, so one counts only if no other fills its role."""
    roles = [matrix.role for matrix in matrices if not matrix.raw]
    too_few = sum(role in (None, "cost", *needed) for role in roles) < len(needed)
    lacking = set(wanted) - set(roles)
    return [m for m in matrices if too_few or not m.raw or m.chosen_as or m.role in lacking]


def _chosen_by_user(matrices: list[Matrix]) -> Chosen:
    chosen = Chosen()
    for matrix in matrices:
        for role in matrix.chosen_as:
            if (other := chosen.setdefault(role, matrix)) is not matrix:
                cause = f"the {spoken(role)} could be any of {_titles([other, matrix])}"
                raise InputError(f"{cause}; choose with {flag(role)}-sheet", file=matrix.sheet.file)
    return chosen


def _by_order(matrices: list[Matrix], order: str, wanted: Roles, needed: Roles) -> Chosen:
    words = order.split(",")
    file = matrices[0].sheet.file
    if len(words) != len(matrices):
        cause = f"--order lists {len(words)} matrices, but the file has {_titles(matrices)}"
        raise InputError(cause, file=file)
    if missing := [role for role in needed if role not in words]:
        raise InputError(f"--order does not say which matrix is the {missing[0]}", file=file)
    return {role: matrix for role, matrix in zip(words, matrices, strict=True) if role in wanted}


def _by_evidence(matrices: list[Matrix], wanted: Roles, needed: Roles, in_file: list[Matrix]) -> Chosen:
    chosen = {role: matrix for role in wanted if (matrix := _named(matrices, role))}
    missing = [role for role in needed if role not in chosen]
    unnamed = [matrix for matrix in matrices if matrix.role is None]
    if len(missing) == len(unnamed) == 1:
        chosen[missing[0]] = unnamed[0]
        if len(in_file) > 1:
            only, role = unnamed[0], missing[0]
            _note(only, f"{only.title} is the {spoken(role)}, as no other is left", role)
    elif missing == ["flow", "distance"] and len(unnamed) == 2 and (pair := _by_content(*unnamed)):
        chosen |= pair
    elif missing:
        raise _undecided(in_file, unnamed, missing)
    return chosen


def seem_swapped(flow: Floats, distance: Floats) -> bool:
    return _unlike_distances(flow) <= _FEW and _unlike_distances(distance) >= _MANY


def _named(matrices: list[Matrix], role: str) -> Matrix | None:
    named = [matrix for matrix in matrices if matrix.role == role]
    if role == "distance" and not named:
        named = [matrix for matrix in matrices if matrix.role == "cost"]
        named += [m for m in matrices if named and m.role is None and suggests(m.heading, role)]
    if len(named) == 2 and role == "flow":
        for whole, shares in (named, named[::-1]):
            if _is_normalised(shares.square, whole.square):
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


def _by_content(first: Matrix, second: Matrix) -> Chosen:
    for flow, distance in ((first, second), (second, first)):
        if seem_swapped(distance.square, flow.square):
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
    names, first = list(map(spoken, missing)), matrices[0]
    if first.columns and first.columns.header.line:
        cause = f"no header names the {' or the '.join(names)}; {advice(first.columns.header, missing, {})}"
    elif len(unnamed) >= len(missing):
        flags = " and ".join(dict.fromkeys(_flag(first, role) for role in missing))
        asked, order = " and which the ".join(names), missing + ["skip"] * (len(matrices) - len(missing))
        cause = f"cannot tell which of {_titles(matrices)} is the {asked}; say so with {flags}"
        cause += f", as in --order {','.join(order)}" * (flags == "--order")
    else:
        cause = f"the file has only {_titles(matrices)}{first.advice}"
    if len(unnamed) < len(missing):
        cause += f"; or give the {' and the '.join(names)} with {' and '.join(map(flag, missing))}"
        cause += ", or coordinates with --node-table" * ("distance" in missing)
    cause += f"; {COUNT_ADVICE}" * ("flow" in missing and first.merge is not None)
    return InputError(cause, file=first.sheet.file)


def _flag(matrix: Matrix, role: str) -> str:
    """The flag by which the user can say which matrix has this role."""
    if matrix.sheet.title and matrix.title.endswith(quoted(matrix.sheet.title)):
        return f"{flag(role)}-sheet"
    return f"--columns {role}=HEADER" if matrix.heading else "--order"


def _note(matrix: Matrix, assumption: str, role: str) -> None:
    matrix.note(f"{assumption}; {_flag(matrix, role)} overrides this")


def _titles(matrices: list[Matrix]) -> str:
    more = f" and {len(matrices) - 8} more" if len(matrices) > 8 else ""
    return ", ".join(matrix.title for matrix in matrices[:8]) + more
