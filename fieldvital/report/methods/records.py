"""Which records the run used, and how it divided them."""

import datetime as dt

from fieldvital.findings.study import Findings, WantedValues
from fieldvital.problems import counted
from fieldvital.record_count import RecordCount
from fieldvital.report.methods.phrases import listed


def data(findings: Findings) -> list[str]:
    """Return the sentences on the records behind these `findings`."""
    sentences = []
    day = _last_day_used(findings)
    if day is not None:
        sentences.append(f"Only events up to {day.day} {day:%B %Y} were used, and later exits counted as alive.")
    for title, where in findings.row_choices.items():
        sentences += _chosen_rows(title, where)
    sentences += _excluded_rows(findings.records)
    if findings.groups:
        groups = counted(len(findings.groups), "group")
        sentences.append(f"Records were split by {findings.by} into {groups}, each analysed alone.")
    return sentences


def _last_day_used(findings: Findings) -> dt.date | None:
    if findings.as_of:
        return findings.as_of
    for part in findings.parts():
        fit = part.histories_fit
        if fit is not None and fit.cut_short_at:
            return fit.cut_short_at
    return None


def _chosen_rows(title: str, where: WantedValues) -> list[str]:
    conditions = []
    for column, values in where.items():
        if values:
            conditions.append(f"{column} was {' or '.join(values)}")
    if not conditions:
        return []
    name = title.replace("_", " ")
    return [f"From the {name} input we took only the rows in which {listed(conditions)}."]


def _excluded_rows(records: RecordCount) -> list[str]:
    left_out = records.excluded - records.filtered
    if not left_out:
        return []
    total = counted(records.read - records.filtered, "record")
    sentence = f"We excluded {left_out:,} of the {total}"
    if records.filtered:
        sentence += " chosen"
    else:
        sentence += " read"
    if records.cut_by_window:
        sentence += ", counting any outside the study period"
    return [f"{sentence}."]
