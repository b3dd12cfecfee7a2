"""A projection matrix from files: whole, or split into survival, fertility and fission."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd

from fieldvital.ingest.cells.numbers import parse_numbers
from fieldvital.ingest.columns import UNKNOWN_CODE, Vocabulary, decode, expected_headers, find_header
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Validation, open_table
from fieldvital.inputs.matrix.layout import labelled, locate, with_header
from fieldvital.inputs.matrix.settings import MatrixFile
from fieldvital.problems import InputError, Problem, refusal
from fieldvital.record_count import RecordCount

VOCABULARY: Vocabulary = {"part": ("component",), "stage": ("to", "to \\ from")}
WHOLE = "projection"
_PARTS = {
    "survival": ("survival", "U", "matU"),
    "fertility": ("fertility", "fecundity", "F", "matF"),
    "fission": ("fission", "clonal", "C", "matC"),
}


@dataclass(frozen=True)
class Part:
    """One square of rates, NaN where there is no data, and the file that it came from."""

    rates: pd.DataFrame
    file: str


def read_matrix(tables: Sequence[Table], settings: MatrixFile) -> tuple[dict[str, Part], RecordCount, list[Problem]]:
    """Return the parts by name, or the one named WHOLE, from tables that were read without a header."""
    parts: dict[str, Part] = {}
    records = RecordCount()
    problems: list[Problem] = []
    keywords = [*expected_headers(VOCABULARY, settings.columns), *settings.where]
    for name, raw in zip(_PARTS if len(tables) > 1 else [WHOLE], tables, strict=False):
        if not len(raw):
            raise refusal("no_records", "The file holds no matrix. Give a row of rates for each stage.", raw.file)
        table, headed = with_header(raw, keywords)
        validation = open_table(table, VOCABULARY, settings)
        for part, rows in _by_part(validation, name).items():
            if part in parts:
                raise refusal("repeated_part", f"{parts[part].file} also gives {part}. Give it once.", raw.file)
            parts[part] = Part(_square(validation, rows, headed, settings, part), raw.file)
        problems += dict.fromkeys(validation.finish())
        records += validation.count(len(validation.table))
    if WHOLE not in parts and (absent := [part for part in ("survival", "fertility") if part not in parts]):
        message = f"No row is of the part {absent[0]}. A split matrix needs both survival and fertility."
        raise refusal("missing_part", message, tables[0].file)
    return parts, records, problems


def _by_part(validation: Validation, name: str) -> dict[str, Table]:
    """Return each part's rows. Without a `part` column, all are of the part `name`."""
    table = validation.table
    if "part" not in validation.columns:
        stem = PurePath(table.file).stem.lower()
        if name in _PARTS and (called := [part for part in _PARTS if part in stem]) and name not in called:
            message = f"This file is listed in the place of {name}. List survival, fertility and fission in that order."
            raise refusal("part_order", message, table.file)
        return {name: table}
    cells = table.cells[validation.columns["part"]]
    codes = decode(cells, dict(enumerate(_PARTS.values())), {})
    remedy = "is not survival, fertility or fission. Correct it, or leave such rows out with `where`."
    if len(unknown := np.flatnonzero(codes == UNKNOWN_CODE)):
        raise InputError(
            table.problem(int(row), "error", "unknown_part", f'The part "{cells.iloc[row]}" {remedy}')
            for row in unknown
        )
    return {part: table.take(codes == code) for code, part in enumerate(_PARTS) if (codes == code).any()}


def _square(validation: Validation, table: Table, headed: bool, settings: MatrixFile, part: str) -> pd.DataFrame:
    keys = {validation.columns.get("part"), *(find_header(table, name) for name in settings.where)}
    candidates = [column for column in table.cells.columns if column not in keys]
    columns, names, notes = locate(table, headed, candidates, validation.columns.get("stage"))
    validation.problems += notes
    rates = np.empty((len(columns), len(columns)))
    for position, column in enumerate(columns):
        numbers = parse_numbers(table, column)
        rates[:, position] = numbers.values
        validation.problems += numbers.notes
        stage = f'stage "{names[1][position] if names else position + 1}"'
        for row in np.flatnonzero(numbers.unreadable | (numbers.values < 0))[:5]:
            message = f'"{table.cells[column].iloc[row]}", in the column of {stage}, is not a number of 0 or more.'
            validation.problems.append(table.problem(int(row), "error", "bad_rate", f"{message} Correct it."))
        for row in np.flatnonzero(np.isnan(numbers.values) & ~numbers.unreadable)[:1]:
            message = f"The {part} matrix has no data for {stage}. Supply the rate, or write 0 if it is truly 0."
            validation.problems.append(table.problem(int(row), "warning", "no_data", message))
    return labelled(rates, names)
