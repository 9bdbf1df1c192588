"""The numbers of a paper's prose, as LaTeX macros."""

import re
import unicodedata
from collections.abc import Callable

from hlctdp.report import cells
from hlctdp.report.measures.runs import summarise
from hlctdp.report.study import Study
from hlctdp.report.tables import machine
from hlctdp.report.tables.summary import HEADERS, figures

_DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
CAMPAIGN: dict[str, Callable[[Study], object]] = {
    "CampaignName": lambda study: study.name,
    "CampaignInstances": lambda study: len(study.instances),
    "CampaignProven": lambda study: study.solved["proven"].sum(),
    "CampaignInfeasible": lambda study: (study.best["status"] == "infeasible").sum(),
    "CampaignRuns": lambda study: len(study.runs),
    "CampaignFinished": lambda study: study.runs["finished"].sum(),
    "CampaignMachine": machine.sentence,
}


def macros(study: Study) -> dict[str, str]:
    """Each macro's text by its name, such as FTwoPaperProven, rounded as the summary table rounds it."""
    made = {name: str(figure(study)) for name, figure in CAMPAIGN.items()}
    for label, runs in study.by_configuration.items():
        prefix, summary = _letters(label), summarise(runs)
        while f"{prefix}Proven" in made:
            prefix += "Again"
        printed = figures(summary) | {
            "total_hours": cells.number(summary.total_seconds / 3600, 2, absent=cells.DASH)
        }
        made |= {prefix + _letters(name): cell.text for name, cell in printed.items()}
    return made


def _letters(label: str) -> str:
    """A macro's name can hold nothing but letters."""
    plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    words = re.findall(r"[A-Za-z]+|\d", re.sub(r"(?<=\d)\.(?=\d)", " point ", plain))
    return "".join(_DIGITS[int(word)] if word.isdigit() else word[0].upper() + word[1:] for word in words)


FIGURES = [_letters(name) for name in (*HEADERS, "total_hours")]
"""The endings of each configuration's macros."""
