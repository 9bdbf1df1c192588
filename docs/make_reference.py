"""Writes the campaign file's JSON schema and the reference pages from the code that defines them."""

import json
from collections import defaultdict
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

from hlctdp.campaign.file.config import RECIPE_KEYS, RUN_KEYS, SCENARIO_KEYS, Campaign, MethodDefinition
from hlctdp.campaign.store.columns import COLUMNS
from hlctdp.campaign.store.schema import FORMAT
from hlctdp.cli import COMMANDS, app
from hlctdp.instances.source import NetworkSource
from hlctdp.problem.keys import KEYS, Matrix
from hlctdp.report import legend
from hlctdp.report.documents import contents, macros
from hlctdp.report.figures import FIGURES
from hlctdp.report.figures.network import MAX_MAPS
from hlctdp.report.figures.style import MAX_SERIES
from hlctdp.report.tables import TABLES

NOTICE = "<!-- Made by docs/make_reference.py. -->"
TYPES = {"string": "text", "int64": "integer", "double": "real", "bool": "true or false"}


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def keys(model: type[BaseModel], names: tuple[str, ...]) -> str:
    properties = model.model_json_schema()["properties"]
    rows = []
    for name in names:
        entry = properties[name]
        default = entry.get("default")
        shown = "" if default in (None, [], {}) else f"`{json.dumps(default).strip(chr(34))}`"
        choices = next((option["enum"] for option in entry.get("anyOf", []) if "enum" in option), [])
        some = "Any" if default == [] else "One"
        listed = f" {some} of {', '.join(f'`{choice}`' for choice in choices)}." if choices else ""
        rows.append([f"`{name}`", shown, entry["description"] + listed])
    return table(["Key", "Default", "Meaning"], rows)


def config_page() -> str:
    sections = [
        f"{NOTICE}\n# Campaign keys",
        "These keys go in a file in `config/campaigns/`. [Campaigns](campaigns.md) shows them in use, and\n"
        "`config/campaign.schema.json` gives them to your editor.",
        "## The campaign",
        keys(
            Campaign, ("title", "blocks", "exclude", "methods", "skip_missing", "memory_mb", "runs_per_job")
        ),
        "## Instances\n\nEach takes one value or a list.",
        keys(Campaign, ("instances", "network", *RECIPE_KEYS)),
        "## Scenarios\n\nThese change an instance once it is made or read. Each takes one value or a list.",
        keys(Campaign, SCENARIO_KEYS),
        "## Runs\n\nEach takes one value or a list.",
        keys(Campaign, (*RUN_KEYS, "parameters")),
        "## Keys of an own method\n\nThese define [an own method](own-methods.md) under `methods`.",
        keys(MethodDefinition, tuple(MethodDefinition.model_fields)),
        "## Network keys\n\nA `network` can be a mapping of these keys. Paths start at the study folder.",
        keys(NetworkSource, tuple(NetworkSource.model_fields)),
    ]
    return "\n\n".join(sections) + "\n"


def keys_page() -> str:
    kinds = {float: "A number", int: "A whole number", bool: "`true`", Matrix: "A matrix like `cost`"}
    rows = []
    for name, key in KEYS.items():
        holds = " or ".join(f'`"{word}"`' for word in key.words) or kinds.get(key.kind, "A list")
        holds = "`null`" if name == "capacity" else holds
        default = "" if key.default is None or key.kind is bool else f"`{json.dumps(key.default)}`"
        meaning = key.about.meaning + f" It needs `{key.about.needs}`." * bool(key.about.needs)
        rows.append([f"`{name}`", " or ".join(key.about.of), holds, default, meaning, str(key.about.format)])
    sections = [
        f"{NOTICE}\n# Optional keys of an instance",
        "These keys of [an instance file](formats.md) [change the problem](model.md#extensions).",
        table(["Key", "Belongs to", "Holds", "Default", "Meaning", "Format"], rows),
    ]
    return "\n\n".join(sections) + "\n"


def columns_page() -> str:
    sections = [
        f"{NOTICE}\n# Parquet columns",
        f"These are the columns of format {FORMAT}. [Results](results.md) describes the files.",
    ]
    for name, columns in COLUMNS.items():
        rows = [
            [f"`{column}`", TYPES.get(str(kind), "list of reals"), meaning]
            for column, kind, meaning in columns
        ]
        sections += [f"## {name}.parquet", table(["Column", "Type", "Meaning"], rows)]
    return "\n\n".join(sections) + "\n"


def commands_page() -> str:
    """A flag that several commands share is described under the first of them."""
    sections = [
        f"{NOTICE}\n# Commands and flags",
        "`hlctdp COMMAND --help` prints the same. You can also type `python -m hlctdp` for `hlctdp`.",
    ]
    homes: dict[tuple[str, str], str] = {}
    for name in dict.fromkeys(("network", "vary", *COMMANDS)):
        command = get_command(app).commands[name]
        context = command.context_class(command, info_name=f"hlctdp {name}")
        rows, shared = [], defaultdict(list)
        for parameter in command.params:
            usage, meaning = record = parameter.get_help_record(context)
            home = homes.setdefault(record, name)
            if home == name or not usage.startswith("-"):
                rows.append([f"`{_cell(usage)}`", _cell(meaning)])
            else:
                shared[home].append(f"`{parameter.opts[0]}`")
        sections += [f"## {name}", " ".join(command.help.split()), table(["Argument", "Meaning"], rows)]
        sections += [f"As for [{home}](#{home}): {', '.join(flags)}." for home, flags in shared.items()]
    return "\n\n".join(sections) + "\n"


def report_page() -> str:
    def described(function: object) -> str:
        return function.__doc__.splitlines()[0]

    def terms(meanings: dict[str, str]) -> list[list[str]]:
        return [[f"`{term}`", meaning] for term, meaning in meanings.items()]

    sections = [
        f"{NOTICE}\n# Parts of a report",
        "[Reports](report.md) says how to make and use one. A part is made if the campaign has data for it.",
        "## Tables\n\nEach is in `tables/`, as LaTeX and as CSV.",
        table(["Table", "Holds"], terms({name: described(make) for name, (_, make) in TABLES.items()})),
        "## Figures\n\nEach is in `figures/` as SVG. Those in `report.pdf` are there as PDF too.",
        table(["Figure", "Shows"], [described(draw).split(": ", 1) for _, draw in FIGURES]),
        "## Columns",
        table(["Column", "Meaning"], terms(legend.COLUMNS)),
        "## Marks",
        table(["Mark", "Meaning"], terms(legend.MARKS)),
        "## Macros\n\nA macro's name is that of a configuration, such as `FTwoPaper`, followed by one of\n"
        + " "
        + ", ".join(f"`{name}`" for name in macros.FIGURES)
        + ".\nIf two configurations are spelled alike, `Again` is added to the later one.",
        "For the whole campaign there are " + ", ".join(f"`\\{name}`" for name in macros.CAMPAIGN) + ".",
        "## Limits of the documents",
        f"- Of a table with more than {contents.MAX_ROWS} rows or {contents.MAX_CELLS:,} cells, they show "
        f"the first {contents.EXCERPT_ROWS} rows.\n"
        f"  If it also has more than {contents.EXCERPT_COLUMNS} columns, they only name its file.\n"
        f"- They hold at most {MAX_MAPS} maps, and a chart shows at most {MAX_SERIES} configurations.\n"
        f"- The list of runs holds at most {contents.MAX_LISTED_RUNS:,}.",
    ]
    return "\n\n".join(sections) + "\n"


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "/")


def pages() -> dict[str, str]:
    return {
        "config/campaign.schema.json": json.dumps(Campaign.model_json_schema(), indent=1) + "\n",
        "docs/campaign-keys.md": config_page(),
        "docs/keys.md": keys_page(),
        "docs/commands.md": commands_page(),
        "docs/report-parts.md": report_page(),
        "docs/columns.md": columns_page(),
    }


if __name__ == "__main__":
    for path, text in pages().items():
        (Path(__file__).parents[1] / path).write_text(text, encoding="utf-8")
