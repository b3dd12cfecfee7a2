"""Typed columns, as a DataFrame or a Parquet file holds them, turned into text cells."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.ingest.files.grid import Grid
from fieldvital.ingest.files.grid.records import to_headless_table, to_table
from fieldvital.ingest.files.limits import check_shape
from fieldvital.ingest.table import SPACES, TEXT, Table
from fieldvital.problems import Problem

_FRAME_NAME = "DataFrame"  # Messages give this in place of a file's name.
_LARGEST_EXACT_INTEGER = float(2**53)  # Above this, a float cannot hold every whole number.


def read_frame(frame: pd.DataFrame, expected: Collection[str], header: bool) -> Table:
    """Read a DataFrame as if it were saved with a header on line 1.

    Parameters
    ----------
    frame
        The records. Each level of its index that has a name is read as a column.
    expected, header
        As in `read_table`.
    """
    check_shape(len(frame), len(frame.columns), _FRAME_NAME)
    columns = _text_columns(frame)
    return from_columns(columns, len(frame), _FRAME_NAME, expected, header)


def from_columns(
    named_columns: Iterable[tuple[str, pa.ChunkedArray]],
    row_count: int,
    file: str,
    expected: Collection[str],
    header: bool,
    notes: Sequence[Problem] = (),
) -> Table:
    """Return the table of some columns of text.

    Parameters
    ----------
    named_columns
        The name and the cells of each column. Without `header`, the names are ignored.
    row_count
        The number of cells in each column.
    file
        The name that messages give to the source.
    expected, header
        As in `read_table`.
    notes
        What was inferred in reading the columns.
    """
    columns = []
    for name, texts in named_columns:
        chunks = texts.chunks
        if header:
            chunks = [[name], *chunks]
        column = pa.chunked_array(chunks, TEXT)
        columns.append(pc.utf8_trim(column, SPACES))
    line_count = row_count
    if header:
        line_count += 1
    grid = Grid(
        columns=columns,
        lines=np.arange(1, line_count + 1),
        row_lengths=np.full(line_count, len(columns)),
        file=file,
    )
    if header:
        return to_table(grid, expected, notes, header=0)
    return to_headless_table(grid, notes)


def series_text(values: pd.Series) -> pa.ChunkedArray:
    """Return a pandas column of any type as text, with "" where a value is missing.

    Examples
    --------
    >>> series_text(pd.Series([1.0, 2.5, None])).to_pylist()
    ['1', '2.5', '']
    """
    if isinstance(values.dtype, pd.SparseDtype):
        values = values.sparse.to_dense()
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        values = values.dt.tz_localize(None)  # The date that counts is the local one.
    if _arrow_can_write(values):
        texts = array_text(pa.array(values, from_pandas=True))
    else:
        cells = values.astype(object).map(_value_text)
        texts = pa.array(cells.tolist(), TEXT)
    texts = texts.fill_null("")
    if isinstance(texts, pa.ChunkedArray):
        return texts
    return pa.chunked_array([texts])


def array_text(array: pa.Array) -> pa.Array:
    """Return an arrow `array` of numbers, dates, times or strings as text. A missing value stays missing."""
    if pa.types.is_timestamp(array.type):
        return _timestamp_text(array)
    if pa.types.is_floating(array.type):
        return _float_text(array)
    return array.cast(TEXT)


def _text_columns(frame: pd.DataFrame) -> Iterator[tuple[str, pa.ChunkedArray]]:
    """Yield one column at a time, so that the untrimmed text of all is never held at once."""
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame:
            values = pd.Series(frame.index.get_level_values(level))
            yield _value_text(name), series_text(values)
    for name, values in frame.items():
        yield _value_text(name), series_text(values)


def _arrow_can_write(values: pd.Series) -> bool:
    is_numeric = values.dtype.kind in "iuf"
    if is_numeric or pd.api.types.is_datetime64_dtype(values):
        return True
    return bool(pd.api.types.infer_dtype(values) == "string")


def _timestamp_text(times: pa.Array) -> pa.Array:
    """Write dates alone if every time is midnight, and otherwise times to the second."""
    days = pc.floor_temporal(times, unit="day")
    all_midnight = pc.all(pc.equal(days, times)).as_py()
    if all_midnight:
        return days.cast(pa.date32()).cast(TEXT)
    seconds = pc.floor_temporal(times, unit="second")
    return seconds.cast(pa.timestamp("s")).cast(TEXT)


def _float_text(numbers: pa.Array) -> pa.Array:
    """Write whole numbers in full. Arrow would write a long one, such as a microchip's, with an exponent."""
    doubles = numbers.cast(pa.float64())
    is_whole = pc.and_(
        pc.equal(pc.floor(doubles), doubles),
        pc.less(pc.abs(doubles), _LARGEST_EXACT_INTEGER),
    )
    whole_texts = pc.if_else(is_whole, doubles, 0).cast(pa.int64()).cast(TEXT)
    return pc.if_else(is_whole, whole_texts, numbers.cast(TEXT))


def _value_text(value: object) -> str:
    if pd.isna(value) is True:  # For a list, pandas answers with an array.
        return ""
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(value)
