"""All that a run found."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from fieldvital.estimate.individuals.histories import Histories
from fieldvital.findings.answer import Answer, AnswerT, find_answer
from fieldvital.findings.changes import Changes
from fieldvital.findings.estimates import FieldEstimates
from fieldvital.findings.fit import Fit, HistoriesFit
from fieldvital.findings.model import FittedModel
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount

# The values that `where` keeps, by column.
WantedValues = Mapping[str, Sequence[str]]


@dataclass(frozen=True, slots=True)
class GroupProblem(Problem):
    """A problem of one `group` as a whole, among those of all groups. Its message starts with the group's name."""

    group: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """All that was found in a study, or in one of its groups.

    Attributes
    ----------
    name
        The study's name.
    models
        The models with their answers, by "female", "male" or "all". With groups, by "GROUP/female" and so on.
    fits
        What each kind of input gave, by the name of its section. With groups, only each group's findings have any.
    estimates
        The estimates from all field records.
    missing_section
        If the study has field records alone, the name of the section that would turn their estimates into a model.
    answers
        The answers that concern several models, such as a comparison of groups.
    groups, by
        Each group's own findings, and the column that names the groups.
    records
        How many records were read and used.
    row_choices
        The rows that `where` chose, by the name of the table's section.
    problems
        Every warning and note.
    inputs
        The files that were read.
    as_of
        The date up to which events were used, if one was given.
    alerts
        A sentence for each alert that fired.
    changes, runs
        In an archive, what changed since the last run, and every run so far as `history` lists them.
    """

    name: str = ""
    models: Mapping[str, FittedModel]
    fits: Mapping[str, Fit] = field(default_factory=dict)
    estimates: FieldEstimates = field(default_factory=FieldEstimates)
    missing_section: str = ""
    answers: tuple[Answer, ...] = ()
    groups: Mapping[str, "Findings"] = field(default_factory=dict)
    by: str | None = None
    records: RecordCount = field(default_factory=RecordCount)
    row_choices: Mapping[str, WantedValues] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()
    inputs: tuple[Path, ...] = ()
    as_of: dt.date | None = None
    alerts: tuple[str, ...] = ()
    changes: Changes | None = None
    runs: Sequence[Mapping[str, Any]] = ()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that belong to no one model, by the name of their CSV file."""
        tables = {}
        if self.estimates.by_name:
            tables["estimates"] = self.estimates.table()
        for fit in self.fits.values():
            tables.update(fit.tables)
        for answer in self.answers:
            tables.update(answer.tables)
        return tables

    @property
    def histories_fit(self) -> HistoriesFit | None:
        """The fit that rests on individual histories, if there is one."""
        for fit in self.fits.values():
            if isinstance(fit, HistoriesFit):
                return fit
        return None

    def parts(self) -> list["Findings"]:
        """Return the findings of each group, or these findings alone if there are no groups."""
        if self.groups:
            return list(self.groups.values())
        return [self]

    def all_histories(self) -> list[Histories]:
        """Return the individual histories of every group that has them."""
        fits = [part.histories_fit for part in self.parts()]
        return [fit.histories for fit in fits if fit is not None]

    def answer(self, wanted: type[AnswerT]) -> AnswerT | None:
        """Return the answer of the `wanted` type that concerns several models, or None if there is none."""
        return find_answer(self.answers, wanted)
