"""The outside programs of these tests, and ways to read what a report holds."""

import csv
import os
import shutil
import subprocess

import pytest

from hlctdp.report.study import load_study
from hlctdp.report.tables import TABLES

PREAMBLE = r"\usepackage[T1]{fontenc}\usepackage{lmodern,array,booktabs,longtable}"


def require(*names):
    """The path of the first program found. Without one the test is skipped, or fails in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{names[0]} is not installed")


def compile_document(folder, body, options=""):
    """Compile a user's paper with the documented preamble, and return the log."""
    source = rf"\documentclass[{options}]{{article}}{PREAMBLE}\begin{{document}}{body}" + "\n\\end{document}"
    (folder / "paper.tex").write_text(source, encoding="utf-8")
    command = [require("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
    log = (folder / "paper.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return log


def pdf_text(path):
    command = [require("pdftotext"), "-layout", "-enc", "UTF-8", str(path), "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def table_of(campaign, name, folder):
    return TABLES[name][1](load_study(campaign.write(folder)))


def printed(table, name, group=None):
    """The texts of one column, with bold ones between underscores."""
    (column,) = (c for c in (*table.keys, *table.columns) if c.name == name and group in (None, c.group))
    return [f"_{cell.text}_" if cell.bold else cell.text for cell in column.cells]
