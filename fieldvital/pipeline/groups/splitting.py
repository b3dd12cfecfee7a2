"""Find the column that names the groups, and the rows of each table that belong to each group."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from fieldvital.ingest.columns import code_key, find_header, select_rows
from fieldvital.ingest.table import Table, distinct
from fieldvital.pipeline.job import Job
from fieldvital.problems import NoRecordsError, Problem, Severity, refusal, suggestion

MOST_GROUPS = 200


@dataclass(frozen=True)
class Grouping:
    """The `column` that names the groups, with `notes` that say why if the study file did not choose it."""

    column: str
    notes: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class SplitTable:
    """A table that has the column of groups.

    Attributes
    ----------
    table
        Its rows that pass `where`.
    header
        The column's name as this table spells it.
    sizes
        The number of those rows in each group, by the `code_key` of the group's name.
    """

    table: Table
    header: str
    sizes: Counter[str]


@dataclass
class SplitStudy:
    """A study's tables, divided among the groups.

    Attributes
    ----------
    tables
        The tables that have the column, by the name of their section. Every group reads all of any other table.
    names
        Each group's name as it is first spelt, by its `code_key`, in the order of the report.
    problems
        The problems that belong to no group.
    filtered
        The number of rows that `where` left out.
    """

    tables: dict[str, SplitTable] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    filtered: int = 0


def grouping_of(job: Job) -> Grouping | None:
    """Return the column that `by` names or that the table's layout calls for, or None if the `job` has no groups."""
    section = job.study.input
    kind = job.study.model_kind
    if section is None or kind is None:
        return None
    if section.by:
        return _named_grouping(job.table_of(kind.name), section.by)

    default_grouping = kind.reader().default_grouping
    if default_grouping is None:
        return None
    table = job.table_of(kind.name)
    if section.where:
        chosen, _ = select_rows(table, section.where)
        table = table.take(chosen)
    column = default_grouping(table)
    if not column:
        return None
    message = f'The table holds several studies, so each has its own model, as with by = "{column}".'
    note = Problem("note", "default_groups", message, table.file)
    return Grouping(column, (note,))


def _named_grouping(table: Table, by: str) -> Grouping:
    header = find_header(table, by)
    if header:
        return Grouping(header)
    remedy = suggestion(by, table.cells.columns) or " Name one of its columns."
    message = f'`by` names a column "{by}", which the table does not have.{remedy}'
    raise refusal("missing_column", message, table.file, table.header_line)


def split_study(job: Job, grouping: Grouping) -> SplitStudy:
    """Divide the rows of the `job` by the `grouping`. The first table that has the column settles the groups."""
    split = SplitStudy(problems=list(grouping.notes))
    main_has_where = job.study.input is not None and bool(job.study.input.where)
    for title, section in job.study.tables().items():
        table = job.table_of(title)
        chosen, problems = select_rows(table, section.where)
        split.problems += problems
        split.filtered += int(np.count_nonzero(~chosen))

        header = find_header(table, grouping.column)
        if header is None:
            message = f'This table has no column "{grouping.column}", so every group reads all of it.'
            split.problems.append(Problem("note", "shared_table", message, table.file))
        else:
            _add_table(split, title, table.take(chosen), header, main_has_where)
    return split


def _add_table(split: SplitStudy, title: str, table: Table, header: str, main_has_where: bool) -> None:
    """Count this table's rows in each group, and report each row that is in none."""
    value_of_row, values = distinct(table.cells[header])
    keys = [code_key(value) for value in values]
    if not split.names:
        split.names = _group_names(table, header, keys, values)

    rows_of_value = np.bincount(value_of_row).tolist()
    sizes: Counter[str] = Counter()
    for key, rows in zip(keys, rows_of_value, strict=True):
        sizes[key] += rows
    split.tables[title] = SplitTable(table, header, sizes)

    is_no_group = np.array([key not in split.names for key in keys], dtype=bool)
    for row in np.flatnonzero(is_no_group[value_of_row]):
        value = values[value_of_row[row]]
        split.problems.append(_row_without_group(table, int(row), header, value, main_has_where))


def _row_without_group(table: Table, row: int, header: str, value: str, main_has_where: bool) -> Problem:
    severity: Severity = "warning"
    if code_key(value):
        fault = f'is "{value}", which is not among the groups'
        if main_has_where:
            # The user's own `where` may have left this group out of the main table.
            severity = "note"
    else:
        fault = "is empty"
    return table.problem(row, severity, "no_group", f"{header} {fault}, so the row was left out.")


def _group_names(table: Table, header: str, keys: list[str], values: list[str]) -> dict[str, str]:
    """Return each group's first spelling by its key, in the order of the report."""
    names: dict[str, str] = {}
    for key, value in zip(keys, values, strict=True):
        if key:
            names.setdefault(key, value)
    if not names:
        message = f'No row has a value of "{header}". Check `by`, and the export.'
        raise refusal("no_records", message, table.file, error=NoRecordsError)
    if len(names) > MOST_GROUPS:
        message = (
            f'"{header}" has {len(names):,} different values, and the limit is {MOST_GROUPS} groups. '
            "Check that `by` names the right column, or choose some values with `where`."
        )
        raise refusal("too_many_groups", message, table.file)

    numbers = sorted(key for key in names if key.isdecimal())
    numbers.sort(key=len)  # So that 9 comes before 10.
    words = sorted(key for key in names if not key.isdecimal())
    return {key: names[key] for key in numbers + words}
