"""The paper's claims about solutions, tested on this campaign and on the paper's own table."""

from hlctdp.report import cells, published
from hlctdp.report.claims import CLAIMS
from hlctdp.report.study import Study
from hlctdp.report.table import Column, Table

_NOTE = (
    "A comparison is between instances that differ in the one parameter, at neighbouring values. Here only "
    "proven optima count; the published column takes all of the paper's best-known solutions, as rounded "
    "there. Holds: none against. Mostly: more for than against. Not testable: there is nothing to compare."
)


def table(study: Study) -> Table:
    columns = []
    for group, solutions, axes in (
        ("This campaign", study.best[study.best["proven"]], study.axes),
        ("Published solutions", published.solutions(), published.KEYS),
    ):
        found = [claim.evidence(solutions, axes) for claim in CLAIMS]
        for name, header in (("agree", "For"), ("tie", "Tied"), ("contradict", "Against")):
            counts = [cells.number(getattr(e, name)) if e.comparisons else cells.Cell() for e in found]
            columns.append(Column(name, header, counts, group))
        verdicts = [cells.Cell(e.verdict, e.verdict, bold=e.verdict == "holds") for e in found]
        columns.append(Column("verdict", "Verdict", verdicts, group, prose=True))
    statements = Column("claim", "Claim", [cells.text(claim.statement) for claim in CLAIMS], prose=True)
    return Table(caption="The paper's claims about solutions", keys=[statements], columns=columns, note=_NOTE)
