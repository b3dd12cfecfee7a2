"""The cells of a table of capture histories, as the typed values that its rules take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray
from fieldvital.ingest.columns import UNKNOWN_CODE
from fieldvital.ingest.table import distinct
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.captures.cells import YES
from fieldvital.inputs.captures.layouts import marks_in

# Spaces may divide a history. Spreadsheet users guard its leading zeros with an apostrophe, or as ="0011".
_DECORATION = "[ '\"=]"
_DROPPED_ZEROS = " A spreadsheet may have dropped leading zeros: format the column as text."


@dataclass(frozen=True, eq=False)
class TypedHistories:
    """The histories of a table, before they are checked.

    Attributes
    ----------
    seen
        Whether each row's animals were caught on each occasion. It means nothing for a row that cannot be read.
    values
        The typed values. `times_caught` is NaN for a row that cannot be read.
    details
        What the messages of the rules name, besides the row's cells.
    """

    seen: BoolArray
    values: pd.DataFrame
    details: Mapping[str, object]


def typed_text(validation: Validation) -> TypedHistories:
    """Read the column of histories, such as "0110", in a table's `validation`.

    The values say whether a history is `all_digits` of 0 and 1, and give its `length` and the `usual_length`.

    Raises
    ------
    InputError
        If invalid rows are to be left out, and leading zeros seem to be lost. That would leave out every animal that
        was marked after the first occasion.
    """
    text = validation.cells("history").str.replace(_DECORATION, "", regex=True)
    all_digits = text.str.fullmatch("[01]+").to_numpy(bool)
    length = text.str.len().to_numpy(int)
    lengths = pd.Series(length[all_digits])
    zeros_dropped = lengths.nunique() > 1 and not text.str.startswith("0").any()
    advice = ""
    if zeros_dropped:
        advice = _DROPPED_ZEROS
        if validation.on_invalid == "exclude":
            message = "The histories differ in length, and none starts with 0." + advice
            raise validation.refuse("history_length", message)

    usual_length = _usual_length(lengths, zeros_dropped)
    readable = all_digits & (length == usual_length)
    seen = _as_matrix(text.where(readable, "0" * usual_length), usual_length)
    values = pd.DataFrame(
        {
            "all_digits": all_digits,
            "length": length,
            "usual_length": usual_length,
            "times_caught": np.where(readable, seen.sum(axis=1), np.nan),
        },
        copy=False,
    )
    return TypedHistories(seen, values, {"usual_length": usual_length, "advice": advice})


def _usual_length(lengths: pd.Series, zeros_dropped: bool) -> int:
    """Return the commonest length. If lost zeros have left many lengths, only the longest histories are whole."""
    if lengths.empty:
        return 1
    if zeros_dropped and lengths.nunique() > 2:
        return int(lengths.max())
    return int(lengths.mode().max())


def _as_matrix(histories: pd.Series, length: int) -> BoolArray:
    """Return a row for each history, which must be of this length, with True for each 1."""
    codes, texts = distinct(histories)
    characters = np.frombuffer("".join(texts).encode(), np.uint8)
    seen = characters.reshape(-1, length) == ord("1")
    return seen[codes]


def typed_columns(validation: Validation, headers: Sequence[str]) -> TypedHistories:
    """Read the histories of a table that has a column for each occasion.

    The values count each row's `unknown_marks`, the cells that say neither yes nor no.

    Parameters
    ----------
    validation
        The table.
    headers
        The column of each occasion, in order.
    """
    marks = marks_in(validation.table, headers)
    seen = marks == YES
    is_unknown = marks == UNKNOWN_CODE
    unknown_marks = is_unknown.sum(axis=1)
    times_caught = np.where(unknown_marks == 0, seen.sum(axis=1), np.nan)
    values = pd.DataFrame({"unknown_marks": unknown_marks, "times_caught": times_caught}, copy=False)

    if not unknown_marks.any():
        return TypedHistories(seen, values, {})

    # A row's message quotes the first of its unknown marks.
    first_unknown = is_unknown.argmax(axis=1)
    column = np.array(headers, dtype=object)[first_unknown]
    cell = np.full(len(values), "", dtype=object)
    for position, header in enumerate(headers):
        rows = np.flatnonzero(is_unknown[:, position] & (first_unknown == position))
        cell[rows] = validation.table.cells[header].iloc[rows].to_numpy()
    return TypedHistories(seen, values, {"column": column, "cell": cell})


def typed_ids(validation: Validation) -> pd.DataFrame:
    """Return the `history_id` of each row of a table's `validation`. A table without ids gives no column."""
    values = pd.DataFrame(index=pd.RangeIndex(len(validation.table)))
    if "id" in validation.columns:
        values["history_id"] = validation.cells("id").array
    return values


def typed_frequencies(validation: Validation, name: str = "count") -> pd.DataFrame:
    """Return the `frequency` of each history, which is negative for animals that were lost on capture.

    Parameters
    ----------
    validation
        The table.
    name
        Our name for the column of frequencies. If the table lacks it, each row is one animal.
    """
    if name not in validation.columns:
        return pd.DataFrame({"frequency": np.ones(len(validation.table))})
    return pd.DataFrame({"frequency": validation.numbers(name).values})
