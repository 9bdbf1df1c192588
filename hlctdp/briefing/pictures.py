"""The pictures of a brief. They are narrow, so that their text can be read on a phone."""

import base64
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hlctdp.briefing.answer import Answer
from hlctdp.briefing.words import Words, rounded
from hlctdp.report.figures.network import network_map
from hlctdp.report.figures.style import COLOURS, shortened, to_bytes
from hlctdp.report.plot import solution_scene

_WIDTH = 4.8


@dataclass(frozen=True)
class Picture:
    url: str
    caption: str

    @classmethod
    def of(cls, figure: Figure, caption: str) -> "Picture":
        return cls("data:image/svg+xml;base64," + base64.b64encode(to_bytes(figure, "svg")).decode(), caption)


def network(answer: Answer, title: str, caption: str) -> Picture:
    scene = solution_scene(answer.instance, answer.explained.solution)
    sizes = [f"size {number + 1}" for number in range(len(scene.service_levels))]
    scene = replace(scene, title=title, service_levels=sizes, required_hubs=(), handling={}, notes=())
    axes = Figure(figsize=(_WIDTH, 4.3)).add_axes((0, 0, 1, 0.94))
    return Picture.of(network_map(scene, axes), caption)


def hub_counts(rows: dict[int, Answer], best: Answer, words: Words) -> Picture:
    figure, axes = _chart(2.6)
    known = {count: words.sign * one.profit for count, one in rows.items() if one.profit is not None}
    axes.plot(list(known), list(known.values()), color=COLOURS[0])
    for count, value in known.items():
        colour = COLOURS[best.profit is not None and count == len(best.hubs)]
        axes.plot(count, value, "o", ms=7, color=colour, mfc=colour if rows[count].is_proven else "white")
    axes.set(xlabel="Number of hubs", ylabel=_figure(words), xticks=list(rows))
    axes.yaxis.set(major_locator=MaxNLocator(5), major_formatter=_ticks())
    caption = (
        f"The best {words.figure} with each number of hubs. The orange point is the recommended network."
    )
    return Picture.of(
        figure, caption + " A hollow point is not proven." * any(not rows[c].is_proven for c in known)
    )


def futures(networks: dict[str, Answer], words: Words) -> Picture:
    figure, axes = _chart(0.8 + 0.45 * len(networks))
    for at, one in enumerate(networks.values()):
        values = words.sign * np.array(one.future_profits)
        axes.plot(values, np.full(len(values), at), "o", ms=6, color=COLOURS[0], alpha=0.45, mew=0)
        axes.plot(words.sign * (one.profit or 0), at, "|", ms=18, mew=2.5, color=COLOURS[1])
    axes.set_yticks(range(len(networks)), list(networks))
    axes.set(xlabel=_figure(words), ylim=(len(networks) - 0.5, -0.5))
    axes.xaxis.set(major_locator=MaxNLocator(3), major_formatter=_ticks())
    return Picture.of(figure, f"Each dot is a future. The orange mark is the {words.figure}{words.mean}.")


def _chart(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    axes = figure.subplots()
    axes.grid()
    return figure, axes


def _ticks() -> FuncFormatter:
    return FuncFormatter(lambda value, _: rounded(value))


def _figure(words: Words) -> str:
    return shortened(words.figure.capitalize() + f" ({words.money_unit})" * bool(words.money_unit), 36)
