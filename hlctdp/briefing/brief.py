"""A finished brief: as files, and as an object for Python."""

import html
import json
from pathlib import Path

import pandas as pd

from hlctdp.briefing import page, tables
from hlctdp.briefing.findings import Findings
from hlctdp.briefing.words import Words
from hlctdp.errors import InputError
from hlctdp.sheets import write_workbook
from hlctdp.solutions.ownership import protecting_tables
from hlctdp.storage import StrPath, write_text

_TEXT = {"hubs", "status", "cause", "node", "label", "change", "in_all_alternatives", "part", "failed"}
_TEXT |= {"origin", "destination", "network", "future"}


def require_ending(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".xlsx", ".json"):
        raise InputError("the name must end in .html, .xlsx or .json", file=path)


def write_brief(found: Findings, words: Words, path: Path) -> None:
    require_ending(path)
    if path.suffix.lower() == ".xlsx":
        lines = [words.title, *page.recommendation(found, words), *page.notes(found)]
        sheets = {title: rows for title, rows in tables.tables(found, words).items() if len(rows) > 1}
        write_workbook(path, {"brief": [[line] for line in lines], **sheets})
    elif path.suffix.lower() == ".json":
        write_text(
            path,
            json.dumps(tables.document(found, words), indent=1, ensure_ascii=False, allow_nan=False) + "\n",
        )
    else:
        write_text(path, page.render(found, words))


class Brief:
    """Each sheet of the workbook is a DataFrame of that name. `solution` is the best network."""

    def __init__(self, found: Findings, words: Words) -> None:
        self._found, self._words, self.solution = found, words, found.best.solution
        for title, (header, *rows) in tables.tables(found, words).items():
            numbers = dict.fromkeys(set(header) - _TEXT - {"rank", "count"}, float)
            setattr(self, title, pd.DataFrame(rows, columns=header).astype(numbers))

    def write(self, path: StrPath, *, force: bool = False) -> None:
        """A table or workbook that hlctdp did not write is replaced only with `force`."""
        with protecting_tables(force):
            write_brief(self._found, self._words, Path(path))

    def _repr_html_(self) -> str:
        """In a frame, so that its styles and the notebook's leave each other alone."""
        source = html.escape(page.render(self._found, self._words))
        return f'<iframe srcdoc="{source}" style="width:100%;height:48rem;border:0"></iframe>'

    def __repr__(self) -> str:
        return " ".join(page.recommendation(self._found, self._words))
