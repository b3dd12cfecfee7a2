"""Every assumption and exclusion."""

from collections.abc import Sequence

from fieldvital.findings.study import Findings, GroupProblem
from fieldvital.problems import Problem, counted
from fieldvital.report.blocks import Listing, Section
from fieldvital.report.outputs.tables import problems_table
from fieldvital.report.wording import by_kind, heading_of

_MEANING_OF_GROWTH = (
    "λ is the long-run growth that these rates would give if they stayed as they are, with no migration."
)


def sections(findings: Findings, of_the_methods: Sequence[str]) -> list[Section]:
    """Return the last sections of the page for these `findings`, with the assumptions `of_the_methods`."""
    assumptions = []
    if findings.models:
        assumptions.append(_MEANING_OF_GROWTH)
    assumptions += of_the_methods

    listings = []
    for kind in by_kind(problem for problem in findings.problems if not isinstance(problem, GroupProblem)):
        if _is_of_whole_table(kind):
            assumptions += [problem.message for problem in kind]
        elif kind[0].line:
            listings.append(_rows(kind))
    if findings.groups:
        assumptions.append("Each group's own report lists what was assumed for it alone.")

    found = []
    if assumptions:
        found.append(Section("Assumptions", [assumptions]))
    records = findings.records
    if records.read or listings:
        count = f"Records: {records.read:,} read, {records.used:,} used and {records.excluded:,} excluded."
        found.append(Section("Records and exclusions", [f"{count} problems.csv lists every problem.", *listings]))
    return found


def _is_of_whole_table(kind: list[Problem]) -> bool:
    """Notes on no line, or all on one such as the header, are assumptions and not a list of rows."""
    lines = {problem.line for problem in kind}
    return kind[0].severity == "note" and not kind[0].id and len(lines) == 1


def _rows(kind: list[Problem]) -> Listing:
    caption = f"{heading_of(kind[0].code)}: {counted(len(kind), 'row')}"
    table = problems_table(kind)[["file", "line", "id", "message"]]
    return Listing(caption, table, folded=True)
