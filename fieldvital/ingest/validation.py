"""Validation by pandera, turned into problems that name the line and the remedy."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray
from fieldvital.ingest.cells.dates import Dates, parse_dates
from fieldvital.ingest.cells.numbers import Numbers, parse_numbers
from fieldvital.ingest.columns import Vocabulary, resolve_columns, select_rows
from fieldvital.ingest.settings import DatedTableSection, TableSection
from fieldvital.ingest.table import Table
from fieldvital.problems import InputError, Problem, Severity
from fieldvital.record_count import RecordCount


@dataclass(frozen=True)
class Rule:
    """One check of a schema. `message` is filled with the row's cells as typed, by our column names."""

    code: str
    broken: Callable[[pd.DataFrame], pd.Series]
    message: str
    severity: Severity = "error"


@dataclass
class Validation:
    """The problems of one table, gathered in one pass, and the rows that they make invalid.

    `table` holds the rows of `whole` that were `chosen`, and row numbers are positions in it.
    """

    whole: Table
    chosen: BoolArray
    columns: Mapping[str, str]
    on_invalid: str
    problems: list[Problem]
    table: Table = field(init=False)
    invalid: BoolArray = field(init=False)
    # The latest day in each column of dates read so far, over the whole file.
    latest: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.table = self.whole if self.chosen.all() else self.whole.take(self.chosen)
        self.invalid = np.zeros(len(self.table), dtype=bool)

    def dates(self, names: Sequence[str], settings: DatedTableSection) -> dict[str, Dates]:
        """Return the dates in each of our columns, NaN for one that is absent. The whole file settles their form."""
        headers = {name: self.columns[name] for name in names if name in self.columns}
        parsed, notes = parse_dates(
            self.whole,
            list(dict.fromkeys(headers.values())),
            date_order=settings.date_order,
            placeholders=settings.no_date,
            latest_year=settings.latest_year,
        )
        self.problems += notes
        rows = slice(None) if self.table is self.whole else self.chosen
        blank = np.broadcast_to(np.nan, len(self.table))
        dates = dict.fromkeys(names, Dates(blank, blank, np.zeros(len(self.table), dtype=bool)))
        for name, header in headers.items():
            found = parsed[header]
            self.latest[name] = np.fmax.reduce(found.latest, initial=-np.inf)
            dates[name] = Dates(found.earliest[rows], found.latest[rows], found.unreadable[rows])
        return dates

    def numbers(self, name: str) -> Numbers:
        """Return the numbers in one of our columns, all NaN if it is absent."""
        if name not in self.columns:
            return Numbers(np.broadcast_to(np.nan, len(self.table)), np.zeros(len(self.table), dtype=bool), ())
        numbers = parse_numbers(self.whole, self.columns[name])
        self.problems += [note for note in numbers.notes if note not in self.problems]
        return Numbers(numbers.values[self.chosen], numbers.unreadable[self.chosen], numbers.notes)

    def count(self, used: int) -> RecordCount:
        return RecordCount(len(self.whole), int(used), len(self.whole) - len(self.table))

    def apply(self, frame: pd.DataFrame, dtypes: Mapping[str, str], rules: Sequence[Rule]) -> None:
        """Validate `frame`, the table's typed values row for row, against its pandera schema."""
        for rule, broken in _failures(frame, dtypes, rules):
            self.report(np.flatnonzero(broken), rule.severity, rule.code, rule.message)

    def report(
        self, rows: np.ndarray, severity: Severity, code: str, message: str, **details: Iterable[object]
    ) -> None:
        """Add a problem for each of the rows. Each of `details` has a value a row for the message."""
        if not len(rows):
            return
        if severity == "error":
            self.invalid[rows] = True
            excluding = self.on_invalid == "exclude"
            severity = "warning" if excluding else "error"
            message += _LEFT_OUT if excluding else _REMEDY
        cells = {ours: self.table.cells[theirs].iloc[rows].tolist() for ours, theirs in self.columns.items()}
        cells |= {name: list(values) for name, values in details.items()}
        for position, row in enumerate(rows):
            values = _Blank({name: column[position] for name, column in cells.items()})
            self.problems.append(self.table.problem(row, severity, code, message.format_map(values), values["id"]))

    def report_outside_window(self, rows: np.ndarray) -> None:
        self.report(rows, "note", "outside_window", "The row lies outside the study's window.")

    def note(self, severity: Severity, code: str, message: str) -> None:
        """Add a problem that concerns the whole table."""
        self.problems.append(Problem(severity, code, message, self.table.file))

    def finish(self) -> list[Problem]:
        """Return the problems in the order of the file, or raise `InputError` if any is an error."""
        if self.invalid.any() and self.on_invalid == "exclude":
            self.note(
                "warning",
                "invalid_rows",
                f"{np.count_nonzero(self.invalid):,} of {len(self.table):,} rows are invalid and were left out. "
                "If they are not a fair sample, such as deaths more than survivors, the rates are biased.",
            )
        problems = sorted(self.problems, key=lambda problem: problem.line or 0)
        if any(problem.severity == "error" for problem in problems):
            raise InputError(problems)
        return problems

    def require_rows(self, valid: int) -> None:
        """Refuse a table with no valid row, by its rows' own errors if it has any."""
        if not len(self.table):
            raise self.refuse("no_records", "The table has a header but no rows. Check that the export is whole.")
        if not valid:
            self.finish()
            raise self.refuse("no_records", "Every row is invalid, so none is left. Correct the problems listed.")

    def refuse(self, code: str, message: str) -> InputError:
        """Return the exception for a table that cannot be used at all, with its other problems."""
        error = Problem("error", code, message, self.table.file)
        return InputError([*sorted(self.problems, key=lambda problem: problem.line or 0), error])


def open_table(
    table: Table, vocabulary: Vocabulary, settings: TableSection, required: Collection[str] = ()
) -> Validation:
    """Find the table's columns and choose its rows, ready to validate them."""
    columns, notes = resolve_columns(table, vocabulary, settings.columns, required)
    chosen, filtered = select_rows(table, settings.where)
    return Validation(table, chosen, columns, settings.on_invalid, [*table.notes, *notes, *filtered])


_REMEDY = ' Correct the row, or set on_invalid = "exclude" to leave it out.'
_LEFT_OUT = " The row was left out."


class _Blank(dict):
    def __missing__(self, key: str) -> str:
        return ""


def _failures(frame: pd.DataFrame, dtypes: Mapping[str, str], rules: Sequence[Rule]) -> list[tuple[Rule, BoolArray]]:
    import pandera.pandas as pa
    from pandera.config import config_context

    def check(position: int, rule: Rule) -> pa.Check:
        # By default pandera passes any row that has a null, and a missing date is often the fault.
        return pa.Check(lambda rows: ~rule.broken(rows), name=str(position), ignore_na=False, n_failure_cases=1)

    schema = pa.DataFrameSchema(
        {name: pa.Column(dtype, nullable=True) for name, dtype in dtypes.items()},
        checks=[check(position, rule) for position, rule in enumerate(rules)],
    )
    try:
        with config_context(validation_enabled=True):
            schema.validate(frame, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as failed:
        if any(error.check_output is None for error in failed.schema_errors):
            raise  # A wrong dtype or a check that crashed is our fault, not the file's.
        return [(rules[int(error.check.name)], ~error.check_output.to_numpy(bool)) for error in failed.schema_errors]
    return []
