"""`by`: the same study once for each value of a column, and the groups' results as one."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings, GroupProblem
from fieldvital.ingest.columns import code_key, find_header, select_rows
from fieldvital.ingest.settings import TableSection
from fieldvital.ingest.table import Table, distinct
from fieldvital.ingest.validation import OutsideWindowError
from fieldvital.pipeline.fitting import read_study
from fieldvital.pipeline.job import Job
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError, Problem, refusal, suggestion
from fieldvital.record_count import RecordCount

MOST_GROUPS = 200

FitGroup = Callable[[Any, Study], Findings]


@dataclass(frozen=True)
class Grouping:
    column: str
    notes: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class _Split:
    """A table that has the column. `sizes` counts each group's rows that pass `where`, by `code_key`."""

    table: Table
    header: str
    sizes: Counter[str]


@dataclass
class _Group:
    """`reason` says why the group has no result; `data` is what the reader gave."""

    name: str
    job: Job
    records: RecordCount
    data: Any = None
    problems: list[Problem] = field(default_factory=list)
    reason: str = ""

    def give_up(self, problems: Iterable[Problem]) -> None:
        found = list(problems)
        self.reason = " ".join(problem.message for problem in found if problem.severity == "error")
        self.problems += [problem for problem in found if problem.severity != "error"]
        self.problems.append(Problem("warning", "group_without_model", f"There is no model. {self.reason}"))


def grouping_of(job: Job) -> Grouping | None:
    """Return the column that `by` names, or that the table's layout calls for."""
    study = job.study
    if not (study.input and study.model_kind):
        return None
    default_grouping = study.model_kind.reader().default_grouping
    if not (study.input.by or default_grouping):
        return None
    table = job.table_of(study.model_kind.name)
    if by := study.input.by:
        if header := find_header(table, by):
            return Grouping(header)
        remedy = suggestion(by, table.cells.columns) or " Name one of its columns."
        message = f'`by` names a column "{by}", which the table does not have.{remedy}'
        raise refusal("missing_column", message, table.file, table.header_line)
    if study.input.where:
        table = table.take(select_rows(table, study.input.where)[0])
    if not (default_grouping and (column := default_grouping(table))):
        return None
    message = f'The table holds several studies, so each has its own model, as with by = "{column}".'
    return Grouping(column, (Problem("note", "default_groups", message, table.file),))


def check_groups(job: Job, grouping: Grouping) -> tuple[RecordCount, list[Problem]]:
    groups, records, problems = _read_groups(job, grouping)
    return records, problems + _merge({group.name: group.problems for group in groups}, _standing(groups))


def run_groups(job: Job, grouping: Grouping, fit: FitGroup) -> Findings:
    groups, records, problems = _read_groups(job, grouping)
    fitted, refused = {}, {}
    for group in (group for group in groups if not group.reason):
        try:
            fitted[group.name] = fit(group.data, group.job.study)
            group.problems += fitted[group.name].problems
        except InputError as error:
            refused[group.name] = error.problems
            group.give_up(error.problems)
    if not fitted:  # What fails for every group is a fault of the settings.
        raise InputError(problems + _merge(refused, list(refused)))
    sexes = next(iter(fitted.values())).models
    results = {group.name: _result(group, fitted.get(group.name), sexes) for group in groups}
    return Findings(
        name=job.name,
        models={f"{name}/{sex}": model for name, each in results.items() for sex, model in each.models.items()},
        groups=results,
        by=grouping.column,
        records=records,
        problems=(*problems, *_merge({group.name: group.problems for group in groups}, list(fitted))),
        row_choices=job.study.row_choices(),
        inputs=tuple(job.files.paths),
    )


def _result(group: _Group, fitted: Findings | None, like: Mapping[str, FittedModel]) -> Findings:
    """A group that could not be fitted has the others' models, each with the reason in place of numbers."""
    empty = {sex: FittedModel(name=sex, reason=group.reason, step_years=m.step_years) for sex, m in like.items()}
    result = fitted or Findings(models=empty)
    return replace(
        result,
        name=f"{group.job.name}: {group.name}",
        models={sex: replace(model, group=group.name) for sex, model in result.models.items()},
        records=group.records,
        row_choices=group.job.study.row_choices(),
        problems=tuple(group.problems),
        inputs=tuple(group.job.files.paths),
    )


def _read_groups(job: Job, grouping: Grouping) -> tuple[list[_Group], RecordCount, list[Problem]]:
    """Return the groups, the whole run's records, and the problems that belong to no group."""
    sections = job.study.tables()
    splits, names, problems, filtered = _split_tables(job, grouping.column)
    problems = [*grouping.notes, *problems]
    groups, refused = [], {}
    for key, name in names.items():
        narrowed = {title: _narrow(sections[title], split, name) for title, split in splits.items()}
        own = RecordCount(sum(split.sizes[key] for split in splits.values()))
        group = _Group(name, replace(job, study=job.study.model_copy(update=narrowed)), own)
        groups.append(group)
        if errors := _read_group(group, [split.table for split in splits.values() if not split.sizes[key]]):
            refused[name] = errors
    too_little = all(p.code == "no_records" for found in refused.values() for p in found if p.severity == "error")
    if not too_little or not _standing(groups):
        found = {group.name: refused.get(group.name, group.problems) for group in groups}
        raise InputError(sorted(problems + _merge(found, list(found)), key=lambda p: (p.file, p.line or 0)))
    rows = {title: len(job.table_of(title)) for title in sections}
    used = _rows_used(groups, {title: size for title, size in rows.items() if title not in splits})
    cut_by_window = any(group.records.cut_by_window for group in groups)
    return groups, RecordCount(sum(rows.values()), used, filtered, cut_by_window), problems


def _read_group(group: _Group, without_rows: list[Table]) -> list[Problem]:
    """Fill the group in. If it is refused, return the refusal's problems."""
    try:
        reading = read_study(group.job)
    except InputError as error:
        refused = _own(error.problems)
        if without_rows and any(problem.code == "where_unmatched" for problem in error.problems):
            message = f"{without_rows[0].file} has no row for this group."
            refused = [Problem("error", "no_records", message), *(p for p in refused if p.code != "no_records")]
        group.records = replace(group.records, cut_by_window=isinstance(error, OutsideWindowError))
        group.give_up(refused)
        return refused
    group.data, count, found = reading.records, reading.count, reading.problems
    group.records, group.problems = replace(count, read=count.read - count.filtered, filtered=0), _own(found)
    return []


def _own(problems: Iterable[Problem]) -> list[Problem]:
    """Leave out what `where` has to say, which is said once for the whole run."""
    return [problem for problem in problems if problem.code not in ("filtered", "where_unmatched")]


def _standing(groups: list[_Group]) -> list[str]:
    return [group.name for group in groups if not group.reason]


def _split_tables(job: Job, column: str) -> tuple[dict[str, _Split], dict[str, str], list[Problem], int]:
    """Return the tables that have the column, the groups' names by key, problems, and the rows that `where` took."""
    splits: dict[str, _Split] = {}
    names: dict[str, str] = {}
    problems, filtered = [], 0
    for title, section in job.study.tables().items():
        table = job.table_of(title)
        chosen, found = select_rows(table, section.where)
        problems += found
        filtered += int(np.count_nonzero(~chosen))
        if (header := find_header(table, column)) is None:
            message = f'This table has no column "{column}", so every group reads all of it.'
            problems.append(Problem("note", "shared_table", message, table.file))
            continue
        table = table.take(chosen)
        codes, values = distinct(table.cells[header])
        keys = [code_key(value) for value in values]
        names = names or _names(table, header, keys, values)
        sizes: Counter[str] = Counter()
        for key, size in zip(keys, np.bincount(codes).tolist(), strict=True):
            sizes[key] += size
        for row in np.flatnonzero(np.array([key not in names for key in keys], dtype=bool)[codes]):
            # A row of another table whose group `where` left out is no fault.
            fault = f'is "{values[codes[row]]}", which is not among the groups' if keys[codes[row]] else "is empty"
            asked = keys[codes[row]] and job.study.input and job.study.input.where
            message = f"{header} {fault}, so the row was left out."
            problems.append(table.problem(int(row), "note" if asked else "warning", "no_group", message))
        splits[title] = _Split(table, header, sizes)
    return splits, names, problems, filtered


def _names(table: Table, header: str, keys: list[str], values: list[str]) -> dict[str, str]:
    """Return each group's first spelling by its key: numbers in their order, then words."""
    names = {key: value for key, value in zip(keys[::-1], values[::-1], strict=True) if key}
    if not names:
        raise refusal("no_records", f'No row has a value of "{header}". Check `by`, and the export.', table.file)
    if len(names) > MOST_GROUPS:
        message = (
            f'"{header}" has {len(names):,} different values, and the limit is {MOST_GROUPS} groups. '
            "Check that `by` names the right column, or choose some values with `where`."
        )
        raise refusal("too_many_groups", message, table.file)
    return {key: names[key] for key in sorted(names, key=lambda k: (not k.isdecimal(), k.isdecimal() * len(k), k))}


def _narrow(section: TableSection, split: _Split, name: str) -> TableSection:
    """Add the group to `where`. A list that `where` has for the same column still holds."""
    wanted = section.where.get(split.header, (name,))
    kept = (name,) if code_key(name) in map(code_key, wanted) else ()
    return section.model_copy(update={"where": {**section.where, split.header: kept}})


def _rows_used(groups: list[_Group], shared: Mapping[str, int]) -> int:
    """Count the rows used. Those of a `shared` table, which every group reads whole, count once."""
    used = sum(group.records.used for group in groups)
    if not shared:
        return used
    alone = dict.fromkeys(shared)
    own = 0
    for group in (group for group in groups if not group.reason):
        job = replace(group.job, study=group.job.study.model_copy(update=alone))
        own += read_study(job).count.used
    return own + min(used - own, sum(shared.values()))


def _merge(found: Mapping[str, Iterable[Problem]], compared: list[str]) -> list[Problem]:
    """List a row's problem once, and one that all `compared` groups have. Any other names its group."""
    common = set.intersection(*(set(found[name]) for name in compared)) if len(compared) > 1 else set()
    merged = (
        problem
        if problem.line or problem in common
        else GroupProblem(problem.severity, problem.code, f"{name}: {problem.message}", problem.file, group=name)
        for name, problems in found.items()
        for problem in problems
    )
    return list(dict.fromkeys(merged))
