"""The ways to get futures: from tables, by drawing them, and from outages."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.sheet import Row
from hlctdp.instances.reading.cells.words import BLANKS, Vocabulary, quoted
from hlctdp.instances.reading.reader import Reader
from hlctdp.instances.reading.tables.columns import HeadedTable, read_table
from hlctdp.problem.future import PROBABILITY_ERROR, Future, require_room
from hlctdp.problem.instance import Commodity, Instance

NAME_COLUMNS: Vocabulary = {"future": "future scenario", "probability": "probability prob chance likelihood"}
_SCALES = ("demand_scale", "revenue_scale", "cost_scale")
_COLUMNS: Vocabulary = {
    "future": "name future scenario",
    "probability": NAME_COLUMNS["probability"],
    **{scale: f"{scale.replace('_', '')} {scale.replace('_scale', 'factor')}" for scale in _SCALES},
    "failed": "failed failedhubs failedhub outage outages",
}


def drawn(instance: Instance, count: int, spread: float, seed: int) -> tuple[Future, ...]:
    """Each place gets a lognormal factor of mean 1, whose logarithm has the standard deviation `spread`.

    A pair gets the product of its ends' factors. A larger `count` begins with the same futures.
    """
    require_room(count, max(len(instance.commodity_table), instance.cost.size // 10))
    factors = np.random.default_rng([seed, 26]).lognormal(
        -(spread**2) / 2, spread, (count, len(instance.nodes))
    )
    return tuple(
        Future(f"draw {number}", 1 / count, np.outer(row, row)) for number, row in enumerate(factors, start=1)
    )


def with_outages(instance: Instance, probability: float) -> tuple[Future, ...]:
    """Each future splits into a usual one, and one for each candidate hub in which that hub fails too."""
    if (left := 1 - probability * len(instance.hubs)) <= 0:
        raise InputError(
            f"{probability:g} for each of {len(instance.hubs)} candidate hubs adds up to 1 or more"
        )
    require_room((len(instance.futures) or 1) * (len(instance.hubs) + 1), len(instance.commodity_table))
    futures = []
    for future in instance.futures or (Future("usual", 1.0),):
        futures.append(replace(future, probability=future.probability * left))
        for node in (hub.node for hub in instance.hubs):
            name = f"{future.name}, " * bool(instance.futures) + f"{node} fails"
            failed = tuple(dict.fromkeys((*future.failed, node)))
            futures.append(
                replace(future, name=name, probability=future.probability * probability, failed=failed)
            )
    return tuple(futures)


def listed(reader: Reader, file: str, candidate: Callable[[str], str]) -> tuple[Future, ...]:
    """From a table with a row for each future. `candidate` gives the hub that a name stands for."""
    sheet, *others = reader.sheets(file)
    sheet = next((one for one in others if one.title.strip().lower() == "futures"), sheet)
    reader.claimed.append(sheet)
    table = read_table(sheet, _COLUMNS, reader.choices.of("futures"), ["future"])
    table.note_columns(reader.choices.of("futures"))
    futures, rows = [], rows_by_future(table)
    for (name, (row, *more)), probability in zip(rows.items(), probabilities(table, rows), strict=True):
        if more:
            raise sheet.error(
                f"the future {quoted(name)} is given twice, first at {sheet.line(row)}", more[0]
            )
        scales = [
            _share(table, row, role) if table.cell(row, role) not in BLANKS else 1.0 for role in _SCALES
        ]
        try:
            failed = _hubs(table.cell(row, "failed"), candidate)
        except InputError as error:
            raise sheet.error(error.cause, row, table.columns["failed"]) from None
        futures.append(Future(name, probability, scales[0], scales[1], scales[2], failed))
    return tuple(futures)


def rows_by_future(table: HeadedTable) -> dict[str, list[Row]]:
    rows = dict[str, list[Row]]()
    for row in table.rows:
        if not table.cell(row, "future"):
            raise table.sheet.error(
                "the cell is empty, where a future is needed", row, table.columns["future"]
            )
        rows.setdefault(table.sheet.name(row, table.columns["future"]), []).append(row)
    if not rows:
        raise table.sheet.error("the table lists no future")
    return rows


def probabilities(table: HeadedTable, futures: Mapping[str, list[Row]]) -> list[float]:
    """One of a future's rows is enough to give its probability."""
    if "probability" not in table.columns:
        table.sheet.note(f"there is no probability column, so the {len(futures)} futures are equally likely")
        return [1 / len(futures)] * len(futures)
    found, column = [], table.columns["probability"]
    for name, rows in futures.items():
        first, *others = [row for row in rows if table.cell(row, "probability")] or rows
        found.append(value := _share(table, first, "probability"))
        for row in (row for row in others if _share(table, row, "probability") != value):
            raise table.sheet.error(
                f"the future {quoted(name)} has another probability at {table.sheet.line(first)}", row, column
            )
        if not 0 < value <= 1:
            cause = f"a probability is above 0 and at most 1, not {value:g}; write 0.3 or 30%"
            raise table.sheet.error(cause, first, column)
    if abs(sum(found) - 1) > PROBABILITY_ERROR:
        raise table.sheet.error(f"the probabilities add up to {sum(found):.9g}, and not to 1", column=column)
    return found


def from_demands(
    nodes: Sequence[str], demands: Mapping[str, Sequence[Commodity]], chances: Sequence[float]
) -> tuple[list[Commodity], tuple[Future, ...]]:
    """Commodities with the mean demand, and each future as factors on those."""
    at, by_pair = {node: i for i, node in enumerate(nodes)}, dict[tuple[str, str], dict[int, Commodity]]()
    for f, commodities in enumerate(demands.values()):
        for commodity in commodities:
            by_pair.setdefault((commodity.origin, commodity.destination), {})[f] = commodity
    require_room(len(demands), max(len(by_pair), len(nodes) ** 2 // 10))
    demand, revenue = np.ones((2, len(demands), len(nodes), len(nodes)))
    names, means = list(demands), []
    for (origin, destination), listed_in in by_pair.items():
        versions, pair = list(listed_in.values()), (list(listed_in), at[origin], at[destination])
        terms = [(c.together, [(v.max_time, v.cost_factor) for v in c.levels]) for c in versions]
        amounts = [
            np.array([[getattr(v, name) for v in c.levels] for c in versions])
            for name in ("demand", "revenue")
            if terms.count(terms[0]) == len(terms)
        ]
        bases = (
            [np.array(chances)[pair[0]] @ amounts[0], amounts[1][amounts[1].sum(axis=1).argmax()]]
            if amounts
            else []
        )
        factors = [
            values.sum(axis=1) / base.sum() if base.any() else np.ones(len(versions))
            for values, base in zip(amounts, bases, strict=True)
        ]
        if not amounts or not all(
            np.allclose(np.outer(f, b), a, 1e-9, 0) for f, b, a in zip(factors, bases, amounts, strict=True)
        ):
            which = " and ".join(quoted(names[f]) for f in list(listed_in)[:2]) + ", ..." * (
                len(listed_in) > 2
            )
            raise InputError(
                f"{quoted(origin)} to {quoted(destination)} differs too much between the futures {which}; "
                "a future can only scale all demands of a pair by one factor, and all its revenues by another"
            )
        demand[:, pair[1], pair[2]] = 0
        demand[pair], revenue[pair] = factors
        levels = [
            replace(v, demand=d, revenue=r)
            for v, d, r in zip(versions[0].levels, *(b.tolist() for b in bases), strict=True)
        ]
        means.append(replace(versions[0], levels=tuple(levels), required=any(c.required for c in versions)))
    scales = [[1.0 if (matrix == 1).all() else matrix for matrix in each] for each in (demand, revenue)]
    return means, tuple(map(Future, names, chances, *scales))


def _share(table: HeadedTable, row: Row, role: str) -> float:
    """No such figure has thousands, so a comma is its decimal mark. It may be in percent."""
    if found := re.fullmatch(r"(\d+(?:[.,]\d*)?|[.,]\d+)\s*(%?)", table.cell(row, role)):
        return float(found[1].replace(",", ".") + "e-2" * bool(found[2]))
    return table.number(row, role)


def _hubs(cell: str, candidate: Callable[[str], str]) -> tuple[str, ...]:
    """A name may itself hold a comma, so the cell is split no further than it must be."""
    if cell.lower() in (*BLANKS, "none"):
        return ()
    try:
        return (candidate(cell),)
    except InputError:
        if not (separator := next((mark for mark in ";|+," if mark in cell), None)):
            raise
    return tuple(
        dict.fromkeys(hub for part in cell.split(separator) for hub in _hubs(part.strip(), candidate))
    )
