"""The page of a brief, for someone who has never heard of a gap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from hlctdp.briefing import pictures
from hlctdp.briefing.answer import Answer
from hlctdp.briefing.findings import Findings
from hlctdp.briefing.running import Outage
from hlctdp.briefing.tables import PARTS, gains, hub_records
from hlctdp.briefing.words import Words, rounded
from hlctdp.instances.invented import invented
from hlctdp.instances.viability import empty_optimum_cause
from hlctdp.problem.search import DEFAULT_GAP
from hlctdp.problem.solution import counted
from hlctdp.report.documents.templating import Templates
from hlctdp.report.figures.style import house_style
from hlctdp.version import VERSION
from hlctdp.wording import joined, percent

_MOST_FUTURES, _MOST_PAIRS = 12, 3
_NAMES = {"best": "Recommended", "for the mean": "Planned for the mean", "today": "Today"}
_LINES = "Each node is a place. The backbone joins the hubs, and access lines join the other places to them."


@dataclass
class Section:
    """A bar is a name, a length from -1 to 1 or None, and a text. The table's first row is its header."""

    title: str
    text: list[str]
    figures: Sequence[pictures.Picture] = ()
    bars: list[tuple[str, float | None, str]] = field(default_factory=list)
    caption: str = ""
    table: list[list[str]] = field(default_factory=list)
    warning: str = ""

    def __post_init__(self) -> None:
        longest = max((abs(length or 0) for _, length, _ in self.bars), default=0) or 1
        self.bars = [(name, length and length / longest, text) for name, length, text in self.bars]
        columns = [one for one in zip(*self.table, strict=True) if set(one[1:]) - {"", "Proven"}]
        self.table = [list(row) for row in zip(*columns, strict=True)]


def render(found: Findings, words: Words) -> str:
    with house_style():
        sections = [
            one
            for make in (_best, _today, _outages, _alternatives, _counts, _futures)
            for one in make(found, words)
        ]
    return Templates(None).render(
        "brief.html.j2",
        title=words.title,
        lead=recommendation(found, words),
        notes=notes(found),
        sections=sections,
        footer=f"Made by hlctdp {VERSION} from “{found.best.instance.name}”.",
    )


def recommendation(found: Findings, words: Words) -> list[str]:
    """What to do, what that gains, and what the risk is."""
    best, today = found.best, found.today
    if best.profit is None:
        if best.status == "infeasible":
            return [f"No network meets all requirements: {best.cause}."]
        return ["No network was found in the time given, but there may be one."]
    hubs = f"{counted(len(best.hubs), 'hub')}: {words.names(best.nodes)}" if best.hubs else "no hub"
    result = f"serves {words.served(best)} of the demand, at {_outcome(best, words)}"
    if today and today.profit is not None:
        gain = words.beside(best, today)
        result += ", as today" if gain == "the same" else f", which is {gain} than today"
    elif today and today.status == "infeasible":
        result += ", while today's hubs cannot meet the requirements"
    said = [f"Run the network with {hubs}.", f"It {result}."]
    if found.outages and (found.outages[0].answer.profit is not None or found.outages[0].answer.is_proven):
        worst, is_sure = (
            found.outages[0],
            all(one.answer.profit is not None or one.answer.is_proven for one in found.outages),
        )
        risk = "The largest risk" if is_sure else "The largest known risk"
        said.append(f"{risk} is to lose {words.label[worst.failed]}: {_harm(worst, best, words)}.")
    return said


def notes(found: Findings) -> list[str]:
    """What the reader must know before trusting any figure."""
    said = []
    if made_up := invented(found.best.instance):
        said.append(f"These figures are invented, and do not come from your data: {', '.join(made_up)}.")
    if "draw_futures" in str((found.best.instance.recipe or {}).get("scenarios")):
        said.append("The futures are drawn at random, and are no forecasts.")
    rows = [found.best, found.today, found.for_the_mean, *found.alternatives, *found.hub_counts.values()]
    rows += [*(one.answer for one in found.outages), *(found.foresight.answers if found.foresight else ())]
    if found.lacks_alternatives or not all(one.is_proven for one in rows if one):
        said.append("Some searches ended before their proof. Each such figure says how far off it could be.")
    return said


def _harm(outage: Outage, best: Answer, words: Words) -> str:
    if outage.answer.profit is not None:
        return f"the {words.figure} would be {words.beside(outage.answer, best)}"
    if lost := sum((outage.stranded or {}).values()):
        return f"the other hubs could not carry {percent(lost, best.served[0])} of the demand"
    return "the other hubs could not carry all required demand"


def _unless_proven(answer: Answer, words: Words) -> str:
    return "" if answer.status == "optimal" else f"{words.sureness(answer)}."


def _outcome(answer: Answer, words: Words) -> str:
    profit = answer.profit or 0
    is_loss = profit < 0 and not words.is_cost
    return (
        f"a loss of {words.money(-profit)}" if is_loss else f"a {words.figure} of {words.value(profit)}"
    ) + words.mean


def _value(answer: Answer, words: Words) -> str:
    return "" if answer.profit is None else words.value(answer.profit)


def _best(found: Findings, words: Words) -> Iterator[Section]:
    if (best := found.best).profit is None:
        return
    served, most = best.served
    text = [f"It carries {words.demand(served)} of the {words.demand(most)} on offer."]
    text += [f"{best.explained.alternatives}."] * bool(best.explained.alternatives)
    if served < most * (1 - 1e-9):
        text.append("The rest does not pay, cannot arrive in time, or finds no room in a hub.")
    if best.is_proven:
        text.append(f"It is proven that no other hubs, sizes or routes give a {words.better} {words.figure}.")
        if not best.hubs and (cause := empty_optimum_cause(best.instance, proven=True)):
            text.append(f"{cause[0].upper()}{cause[1:]}.")
    sizes = {hub.node: len(hub.levels) for hub in best.instance.hubs}
    table = [["Hub", "Size", "Highest load" if best.instance.futures else "Load", "Full", "Cost of the hub"]]
    table += [
        [
            words.label[hub.node],
            f"{hub.level} of {sizes[hub.node]}" * (sizes[hub.node] > 1),
            words.demand(hub.load),
            percent(hub.load, hub.capacity) if hub.capacity else "",
            words.money(hub.setup_cost) * bool(hub.setup_cost),
        ]
        for hub in best.explained.verdict.hubs
    ]
    picture = pictures.network(best, "Recommended", _LINES)
    yield Section(
        "The recommended network", text, [picture], table=table, warning=_unless_proven(best, words)
    )


def _today(found: Findings, words: Words) -> Iterator[Section]:
    if not (today := found.today):
        return
    steps = dict[str, list[str]]()
    for hub in hub_records(found, words) if today.profit is not None else ():
        sizes = f" from size {hub['today_level']} to {hub['level']}" * (
            hub["change"] in ("enlarge", "shrink")
        )
        steps.setdefault(hub["change"], []).append(hub["label"] + sizes)
    text = [
        f"{verb.capitalize()} {joined(steps[verb])}."
        for verb in ("open", "close", "enlarge", "shrink", "keep")
        if verb in steps
    ]
    maps = []
    if today.profit is not None:
        text.append(
            f"With the best routes, today's hubs serve {words.served(today)} of the demand, "
            f"at {_outcome(today, words)}. The cost of making the change is not counted."
        )
        sides = {"Today": today, "Recommended": found.best}
        maps = [pictures.network(one, name, "") for name, one in sides.items() if one.profit is not None]
    bars = [
        (PARTS[one["part"]], one["gain"], _gained(one["gain"], one["part"] == "revenue", words))
        for one in gains(found)
    ]
    caption = "Where the gain comes from. Blue is a gain, and orange a loss."
    yield Section("What changes from today", text, maps, bars, caption, warning=_unless_proven(today, words))


def _gained(gain: float, is_revenue: bool, words: Words) -> str:
    return (
        f"{words.money(abs(gain))} {'more' if (gain > 0) == is_revenue else 'less'}" if gain else "the same"
    )


def _outages(found: Findings, words: Words) -> Iterator[Section]:
    if not found.outages:
        return
    best, table = (
        found.best,
        [["Hub that fails", words.figure.capitalize(), "Demand stranded", "Largest flows stranded", "Note"]],
    )
    bars = []
    for one in found.outages:
        answer, stranded = one.answer, one.stranded or {}
        pairs = [
            f"{words.label[i]} to {words.label[j]} ({rounded(w)})"
            for (i, j), w in list(stranded.items())[:_MOST_PAIRS]
        ]
        lost = sum(stranded.values())
        amount = f"{words.demand(lost)} ({percent(lost, best.served[0])})" if lost else ""
        table.append(
            [words.label[one.failed], _value(answer, words), amount, "; ".join(pairs), words.sureness(answer)]
        )
        said = (
            _harm(one, best, words)
            if answer.status == "infeasible"
            else words.beside(answer, best) or "not known"
        )
        bars.append((words.label[one.failed], answer.less(best), said))
    text = [
        "If a hub fails, nothing is built in its place. The other hubs, their sizes and the links stay, and "
        "all are still paid for. The demand takes the best routes that remain, or is stranded."
    ]
    yield Section("If a hub fails", text, (), bars, f"The {words.figure} while each hub is out.", table)


def _alternatives(found: Findings, words: Words) -> Iterator[Section]:
    best, warning = (
        found.best,
        "The search ended before it found all alternatives." * found.lacks_alternatives,
    )
    if best.profit is None or not (found.alternatives or warning):
        return
    table, bars = [["", "Hubs", words.figure.capitalize(), "Demand served", "Note"]], []
    for rank, one in enumerate(found.alternatives, start=1):
        added = words.names(hub for hub in one.nodes if hub not in best.nodes)
        dropped = words.names(hub for hub in best.nodes if hub not in one.nodes)
        step = (
            f"{added} instead of {dropped}"
            if added and dropped
            else f"Add {added}"
            if added
            else f"Without {dropped}"
        )
        bars.append((f"{rank}. {step}", one.less(best), words.beside(one, best)))
        table.append(
            [
                str(rank),
                words.names(one.nodes) or "none",
                _value(one, words),
                words.served(one),
                words.sureness(one),
            ]
        )
    text = ["These are the next best choices of hubs, in order, each with its best sizes and routes."]
    if found.alternatives and best.hubs:
        shared = words.names(found.in_all)
        text.append(f"All of them keep {shared}." if shared else "No recommended hub is in all of them.")
    caption = f"The {words.figure} of each, against the recommended network."
    yield Section("What else is nearly as good", text, (), bars, caption, table, warning)


def _counts(found: Findings, words: Words) -> Iterator[Section]:
    rows, best, instance = found.hub_counts, found.best, found.best.instance
    if len(rows) < 2:
        return
    text = [
        f"With one hub {word}, the {words.figure} is {words.beside(rows[count], best)}."
        for word, count in (("fewer", len(best.hubs) - 1), ("more", len(best.hubs) + 1))
        if count in rows and best.less(rows[count]) is not None
    ]
    if min(rows) < (instance.min_hubs or 0) or (
        instance.max_hubs is not None and max(rows) > instance.max_hubs
    ):
        text.append("This part sets aside your limits on the number of hubs.")
    table = [["Hubs", words.figure.capitalize(), "Against the recommended", "Where", "Note"]]
    table += [
        [str(count), _value(one, words), words.beside(one, best), words.names(one.nodes), words.sureness(one)]
        for count, one in rows.items()
    ]
    has_curve = sum(one.profit is not None for one in rows.values()) > 1
    yield Section(
        "How many hubs", text, [pictures.hub_counts(rows, best, words)] if has_curve else (), table=table
    )


def _futures(found: Findings, words: Words) -> Iterator[Section]:
    best, mean, sight = found.best, found.for_the_mean, found.foresight
    if not (mean and sight) or best.profit is None:
        return
    futures, warnings = best.instance.futures, []
    text = [f"The hubs are chosen once for all {len(futures):,} futures, and the routes anew in each."]
    hubs = "the same hubs" if mean.hubs == best.hubs else words.names(mean.nodes) or "no hub"
    plan = f"A plan for the mean demand alone would open {hubs}."
    if mean.profit is not None:
        text.append(f"{plan} Its {words.figure}{words.mean} would be {words.beside(mean, best)}.")
    elif mean.status == "infeasible" and mean.built is not None:
        text.append(f"{plan} It would not be enough: {mean.cause}.")
    if mean.status != "optimal" and not (mean.is_proven and mean.built is not None):
        warnings.append(f"The plan for the mean. {words.sureness(mean)}.")
    if sight.profit is None:
        warnings.append("The search ended before it found the worth of a perfect forecast.")
    else:
        worth = max(sight.profit - best.profit, 0)
        amount = words.change(worth, best.profit) if worth > DEFAULT_GAP * abs(best.profit) else "nothing"
        text.append(f"To know the future before building would be worth {amount}.")
        if sight.status != "optimal":
            most = "more" if sight.bound is None else f"up to {words.money(sight.bound - best.profit)}"
            warnings.append(f"The worth of knowing the future is not proven: it could be {most}.")
    networks = {_NAMES[name]: one for name, one in found.networks.items() if name in _NAMES}
    profits = [one.future_profits for one in networks.values()]
    order = sorted(range(len(futures)), key=profits[0].__getitem__)
    if len(order) > _MOST_FUTURES:
        order = order[: _MOST_FUTURES - 3] + order[-3:]
        text.append("The table has the worst futures and the three best. The workbook has all.")
    table = [["Future", "Chance", *networks, "If known before"]]
    table += [
        [
            futures[f].name,
            percent(futures[f].probability, 1),
            *(words.value(each[f]) for each in profits),
            _value(sight.answers[f], words),
        ]
        for f in order
    ]
    yield Section(
        "If the future differs",
        text,
        [pictures.futures(networks, words)],
        table=table,
        warning=" ".join(warnings),
    )
