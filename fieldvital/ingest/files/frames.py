"""Typed columns, as a DataFrame or a Parquet file holds them, turned into text cells."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.ingest.files.grid import Grid, to_headless_table, to_table
from fieldvital.ingest.files.limits import check_shape
from fieldvital.ingest.table import SPACES, Table
from fieldvital.problems import Problem

_TEXT = pa.large_string()
_LARGEST_EXACT_INTEGER = 2**53


def read_frame(frame: pd.DataFrame, expected: Collection[str], header: bool) -> Table:
    """Read a DataFrame as if it were saved with a header on line 1."""
    check_shape(len(frame), len(frame.columns), "DataFrame")
    levels = [(name, frame.index.get_level_values(i)) for i, name in enumerate(frame.index.names)]
    named = [(name, pd.Series(level)) for name, level in levels if name is not None and name not in frame]
    columns = ((cell_text(name), column_text(values)) for name, values in [*named, *frame.items()])
    return from_columns(columns, len(frame), "DataFrame", expected, header, [])


def from_columns(
    named: Iterable[tuple[str, pa.ChunkedArray]],
    rows: int,
    file: str,
    expected: Collection[str],
    header: bool,
    notes: list[Problem],
) -> Table:
    """Return the table of these text columns. Without `header`, their names are ignored."""
    columns = [
        pc.utf8_trim(pa.chunked_array([[name] if header else [], *texts.chunks], _TEXT), SPACES)
        for name, texts in named
    ]
    lines = np.arange(1, rows + header + 1)
    grid = Grid(columns, lines, np.full(len(lines), len(columns)), file)
    return to_table(grid, expected, notes, header=0) if header else to_headless_table(grid, notes)


def column_text(values: pd.Series) -> pa.ChunkedArray:
    if isinstance(values.dtype, pd.SparseDtype):
        values = values.sparse.to_dense()
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        values = values.dt.tz_localize(None)  # The date that counts is the one where the animal was.
    if values.dtype.kind in "iuf" or pd.api.types.is_datetime64_dtype(values) or _holds_text(values):
        texts = array_text(pa.array(values, from_pandas=True))
    else:
        texts = pa.array(values.astype(object).map(cell_text).tolist(), _TEXT)
    texts = texts.fill_null("")
    return texts if isinstance(texts, pa.ChunkedArray) else pa.chunked_array([texts])


def _holds_text(values: pd.Series) -> bool:
    return bool(pd.api.types.infer_dtype(values) == "string")


def array_text(array: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(array.type):
        days = pc.floor_temporal(array, unit="day")
        if pc.all(pc.equal(days, array)).as_py():
            return days.cast(pa.date32()).cast(_TEXT)
        return pc.floor_temporal(array, unit="second").cast(pa.timestamp("s")).cast(_TEXT)
    if pa.types.is_floating(array.type):
        # Arrow would write a long whole number, such as a microchip's, with an exponent.
        wide = array.cast(pa.float64())
        whole = pc.and_(pc.equal(pc.floor(wide), wide), pc.less(pc.abs(wide), float(_LARGEST_EXACT_INTEGER)))
        return pc.if_else(whole, pc.if_else(whole, wide, 0).cast(pa.int64()).cast(_TEXT), array.cast(_TEXT))
    return array.cast(_TEXT)


def cell_text(value: object) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
