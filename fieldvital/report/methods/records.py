"""Which records the run used, and how it divided them."""

from collections.abc import Iterator

from fieldvital.findings.study import Findings
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import listed


def data(result: Findings) -> Iterator[str]:
    cut_short = [part.histories_fit.cut_short_at for part in result.parts() if part.histories_fit]
    if day := result.as_of or next(filter(None, cut_short), None):
        yield f"Only events up to {day.day} {day:%B %Y} were used, and later exits counted as alive."
    yield from _exclusions(result)
    if result.groups:
        yield f"Records were split by {result.by} into {counted(len(result.groups), 'group')}, each analysed alone."


def _exclusions(result: Findings) -> Iterator[str]:
    for name, where in result.row_choices.items():
        if choices := [f"{column} was {' or '.join(values)}" for column, values in where.items() if values]:
            yield f"From the {name.replace('_', ' ')} input we took only the rows in which {listed(choices)}."
    records = result.records
    if left_out := records.excluded - records.filtered:
        which = "chosen" if records.filtered else "read"
        total = counted(records.read - records.filtered, "record")
        dated = records.cut_by_window
        yield f"We excluded {left_out:,} of the {total} {which}{', counting any outside the study period' * dated}."
