"""What the two documents hold, section by section, and what they leave to the files beside them."""

import base64
from dataclasses import dataclass, field, replace

from hlctdp.problem.solution import counted
from hlctdp.report.figures import FIGURES
from hlctdp.report.figures.network import MAX_MAPS
from hlctdp.report.figures.style import Drawing, house_style, to_bytes
from hlctdp.report.progress import ProgressNotes
from hlctdp.report.study import Study
from hlctdp.report.table import Table
from hlctdp.report.tables import machine

MAX_ROWS, MAX_CELLS = 300, 20_000
"""Of a larger table, the documents show only the start."""
EXCERPT_ROWS, EXCERPT_COLUMNS = 54, 60
"""How many rows that is. A table that is also wider than this is left out."""
MAX_LISTED_RUNS = 10_000


@dataclass(frozen=True)
class Picture:
    """A drawing that has been saved."""

    name: str
    caption: str
    printed: bool
    gallery: bool
    files: dict[str, bytes] = field(repr=False)

    @classmethod
    def of(cls, drawing: Drawing) -> "Picture":
        """Embedding fonts is slow, so only what is printed is also saved as PDF."""
        files = {kind: to_bytes(drawing.figure, kind) for kind in ("svg", "pdf")[: 1 + drawing.printed]}
        return cls(drawing.name, drawing.caption, drawing.printed, drawing.gallery, files)

    @property
    def url(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.files["svg"]).decode()


@dataclass
class Section:
    """`tables` are the names of those shown whole. The others are `omitted`, but most have `excerpts`."""

    title: str
    tables: list[str] = field(default_factory=list)
    omitted: list[str] = field(default_factory=list)
    excerpts: dict[str, Table] = field(default_factory=dict)
    figures: list[Picture] = field(default_factory=list)


def sections(study: Study, placed: list[tuple[str, str, Table]], progress: ProgressNotes) -> list[Section]:
    """Sort the tables, given as (section, name, table), and draw the figures.

    A study of the user's own data begins with its scenarios, and shows nothing that the data does not test.
    """
    made: dict[str, Section] = {}
    if study.is_on_own_data and "paper-summary" not in (name for _, name, _ in placed):
        placed = [("Scenarios" if name.startswith("scenario") else at, name, t) for at, name, t in placed]
        placed = sorted(placed, key=lambda one: one[0] != "Scenarios")
        placed = [
            (at, name, table) for at, name, table in placed if table.columns and at != "Beside the paper"
        ]
    for title, name, table in placed:
        section = made.setdefault(title, Section(title))
        fits = table.length <= MAX_ROWS and table.length * len(table.printed) <= MAX_CELLS
        (section.tables if fits else section.omitted).append(name)
        if not fits and len(table.printed) <= EXCERPT_COLUMNS:
            section.excerpts[name] = table.head(EXCERPT_ROWS, name)
    with house_style():
        for title, draw in progress.over(FIGURES, len(FIGURES), "Drawing figures"):
            home = title if title in made or title != "Scenarios" else "Solutions"
            caution = machine.caution(study) * (title == "Methods")
            drawings = (replace(one, caption=f"{one.caption} {caution}".strip()) for one in draw(study))
            made.setdefault(home, Section(home)).figures += map(Picture.of, drawings)
    return [one for one in made.values() if one.tables or one.omitted or one.figures]


def listed_runs(runs: Table) -> Table:
    """The table of runs, cut to what a browser sorts with ease."""
    return runs if runs.length <= MAX_LISTED_RUNS else runs.head(MAX_LISTED_RUNS, "runs")


def remarks(study: Study) -> dict[str, str]:
    """The sentences with which the documents state how far the campaign is, and what was checked."""
    runs, solved = study.runs, len(study.solved)
    waiting, checked = int((~runs["finished"]).sum()), int(runs["feasible"].sum())
    made = dict.fromkeys(("unfinished", "marked", "maps"), "")
    made["audit"] = "No run has a solution, so there is none to check or to draw."
    if checked:
        made["audit"] = (
            f"The audit passed: every solution shown ({checked:,}) was checked again, proven optima agree, "
            "and no bound excludes a solution that any run found."
        )
    if infeasible := int((study.best["status"] == "infeasible").sum()):
        made["audit"] += f" Instances proven infeasible: {infeasible:,}."
    if marked := int(runs["fault"].count()):
        made["marked"] = (
            f"An own method said something false in {counted(marked, 'run')}: see tables/marked.csv."
        )
    if waiting:
        made["unfinished"] = (
            f"The campaign is not finished: {waiting:,} of {len(runs):,} runs are missing or failed."
        )
    if solved > MAX_MAPS:
        made["maps"] = f"{MAX_MAPS} of {solved:,} networks are drawn; hlctdp plot draws any other."
    return made
