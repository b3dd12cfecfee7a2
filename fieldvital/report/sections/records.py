"""Every assumption and exclusion."""

from collections.abc import Sequence

from fieldvital.findings.study import Findings, GroupProblem
from fieldvital.problems import Problem
from fieldvital.report.blocks import Listing, Section
from fieldvital.report.outputs.tables import problems_table
from fieldvital.report.wording import by_kind


def _of_whole_table(kind: list[Problem]) -> bool:
    """Notes on no line, or all on one such as the header, are assumptions and not a list of rows."""
    return kind[0].severity == "note" and not kind[0].id and len({problem.line for problem in kind}) == 1


def sections(result: Findings, of_the_methods: Sequence[str]) -> list[Section]:
    records, kinds = result.records, by_kind(p for p in result.problems if not isinstance(p, GroupProblem))
    assumed = ["λ is the long-run growth that these rates would give if they stayed as they are, with no migration."]
    assumed = assumed if result.models else []
    assumed += of_the_methods
    assumed += [problem.message for kind in kinds if _of_whole_table(kind) for problem in kind]
    assumed += ["Each group's own report lists what was assumed for it alone."] if result.groups else []
    listings = [
        Listing(
            f"{kind[0].code.replace('_', ' ').capitalize()}: {len(kind):,} {'row' if len(kind) == 1 else 'rows'}",
            problems_table(kind)[["file", "line", "id", "message"]],
            folded=True,
        )
        for kind in kinds
        if kind[0].line and not _of_whole_table(kind)
    ]
    count = f"Records: {records.read:,} read, {records.used:,} used and {records.excluded:,} excluded."
    excluded = Section("Records and exclusions", [f"{count} problems.csv lists every problem.", *listings])
    return [Section("Assumptions", [assumed])] * bool(assumed) + [excluded] * bool(records.read or listings)
