"""Validate each group's rows as a study of their own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from fieldvital.findings.study import GroupProblem
from fieldvital.ingest.columns import NoRowChosenError, code_key
from fieldvital.ingest.settings import TableSection
from fieldvital.ingest.validation import OutsideWindowError
from fieldvital.pipeline.fitting import StudyRecords, read_study
from fieldvital.pipeline.groups.splitting import Grouping, SplitStudy, split_study
from fieldvital.pipeline.job import Job
from fieldvital.problems import InputError, NoRecordsError, Problem, refusal
from fieldvital.problems.catalogue import Topic
from fieldvital.record_count import RecordCount


@dataclass
class GroupJob:
    """One group on its way through the pipeline.

    Attributes
    ----------
    name
        The group's value in the column that `by` names.
    job
        The study, narrowed to this group's rows.
    count
        How many of those rows were read and used.
    records
        What the readers gave.
    problems
        The group's warnings and notes.
    reason
        Why the group has no result, or "" if it has one.
    """

    name: str
    job: Job
    count: RecordCount
    records: StudyRecords = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    reason: str = ""

    def give_up(self, error: InputError) -> None:
        """Keep this `error` as the reason why the group has no model, so that the other groups can go on."""
        messages = [problem.message for problem in error.problems if problem.severity == "error"]
        self.reason = " ".join(messages)
        self.problems += [problem for problem in error.problems if problem.severity != "error"]
        self.problems.append(Problem("warning", "group_without_model", f"There is no model. {self.reason}"))


@dataclass(frozen=True)
class GroupReading:
    """The `groups` of a study, the `count` of all its records, and the `problems` that belong to no group."""

    groups: list[GroupJob]
    count: RecordCount
    problems: list[Problem]

    def problems_with_those_of_groups(self, compared: list[str]) -> list[Problem]:
        """Return every problem. One that all the `compared` groups have is listed once."""
        by_group = {group.name: group.problems for group in self.groups}
        return self.problems + merge_problems(by_group, compared)


def read_groups(job: Job, grouping: Grouping) -> GroupReading:
    """Validate each group of the `job` under this `grouping`.

    A group that merely has no records is kept, with that reason. Any other error in any group raises `InputError`.
    """
    split = split_study(job, grouping)
    groups = []
    refusals = {}
    for key, name in split.names.items():
        group = _group_job(job, split, key)
        groups.append(group)
        try:
            _read_group(group)
        except InputError as error:
            refusals[name] = _as_refusal_of_group(error, split, key)
            group.count = replace(group.count, cut_by_window=isinstance(error, OutsideWindowError))
            group.give_up(refusals[name])

    only_empty_groups = all(isinstance(error, NoRecordsError) for error in refusals.values())
    if not only_empty_groups or not standing(groups):
        raise _refusal_of_study(groups, refusals, split.problems)
    return GroupReading(groups, _count_records(job, split, groups), split.problems)


def standing(groups: Iterable[GroupJob]) -> list[GroupJob]:
    """Return those `groups` that have not been given up."""
    return [group for group in groups if not group.reason]


def merge_problems(by_group: Mapping[str, Iterable[Problem]], compared: list[str]) -> list[Problem]:
    """Put the groups' problems in one list.

    Parameters
    ----------
    by_group
        Each group's problems, by its name.
    compared
        The names of some groups. A problem that all of these have is listed once, as is a row's problem.
        Any other problem starts with the name of its group.
    """
    common: set[Problem] = set()
    if len(compared) > 1:
        sets = [set(by_group[name]) for name in compared]
        common = set.intersection(*sets)

    merged = []
    for name, problems in by_group.items():
        for problem in problems:
            if problem.line or problem in common:
                merged.append(problem)
            else:
                message = f"{name}: {problem.message}"
                merged.append(GroupProblem(problem.severity, problem.code, message, problem.file, group=name))
    return list(dict.fromkeys(merged))


def _group_job(job: Job, split: SplitStudy, key: str) -> GroupJob:
    name = split.names[key]
    sections = job.study.tables()
    narrowed = {}
    rows = 0
    for title, table in split.tables.items():
        narrowed[title] = _narrow(sections[title], table.header, name)
        rows += table.sizes[key]
    study = job.study.model_copy(update=narrowed)
    return GroupJob(name, replace(job, study=study), RecordCount(rows))


def _narrow(section: TableSection, header: str, name: str) -> TableSection:
    """Add the group to `where`. A list that `where` has for the same column still holds."""
    wanted = section.where.get(header, (name,))
    wanted_keys = [code_key(value) for value in wanted]
    where = dict(section.where)
    if code_key(name) in wanted_keys:
        where[header] = (name,)
    else:
        where[header] = ()
    return section.model_copy(update={"where": where})


def _read_group(group: GroupJob) -> None:
    reading = read_study(group.job)
    own_rows = reading.count.read - reading.count.filtered
    group.records = reading.records
    group.count = replace(reading.count, read=own_rows, filtered=0)
    group.problems = _without_selection(reading.problems)


def _as_refusal_of_group(error: InputError, split: SplitStudy, key: str) -> InputError:
    """Reword an error that speaks of the `where` which chose the group, since the user did not write that."""
    if isinstance(error, NoRowChosenError) and error.has_unmatched_value:
        for table in split.tables.values():
            if table.sizes[key] == 0:
                return refusal("no_records", f"{table.table.file} has no row for this group.", error=NoRecordsError)
    problems = _without_selection(error.problems)
    if isinstance(error, NoRecordsError):
        return NoRecordsError(problems)
    return InputError(problems)


def _without_selection(problems: Iterable[Problem]) -> list[Problem]:
    """Leave out what `where` has to say, which is said once for the whole run."""
    return [problem for problem in problems if problem.topic is not Topic.SELECTION]


def _refusal_of_study(groups: list[GroupJob], refusals: Mapping[str, InputError], shared: list[Problem]) -> InputError:
    by_group: dict[str, Iterable[Problem]] = {group.name: group.problems for group in groups}
    for name, error in refusals.items():
        by_group[name] = error.problems
    problems = shared + merge_problems(by_group, list(by_group))
    problems.sort(key=lambda problem: (problem.file, problem.line or 0))
    return InputError(problems)


def _count_records(job: Job, split: SplitStudy, groups: list[GroupJob]) -> RecordCount:
    """Count the rows of the whole study. Those of a shared table, which every group reads whole, count once."""
    rows = {title: len(job.table_of(title)) for title in job.study.tables()}
    shared_rows = {title: size for title, size in rows.items() if title not in split.tables}
    used = sum(group.count.used for group in groups)
    if shared_rows:
        used_of_own = _used_without(shared_rows, groups)
        used_of_shared = min(used - used_of_own, sum(shared_rows.values()))
        used = used_of_own + used_of_shared
    cut_by_window = any(group.count.cut_by_window for group in groups)
    return RecordCount(sum(rows.values()), used, split.filtered, cut_by_window)


def _used_without(titles: Iterable[str], groups: list[GroupJob]) -> int:
    """Return the number of rows that the groups use if the sections with these titles are left out."""
    used = 0
    for group in standing(groups):
        study = group.job.study.model_copy(update=dict.fromkeys(titles))
        reading = read_study(replace(group.job, study=study))
        used += reading.count.used
    return used
