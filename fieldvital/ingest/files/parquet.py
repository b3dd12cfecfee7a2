"""A Parquet file as text cells."""

from collections.abc import Collection

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fieldvital.ingest.files.frames import array_text, column_text, from_columns
from fieldvital.ingest.files.limits import check_shape, check_size
from fieldvital.ingest.table import Table
from fieldvital.problems import InputError, Problem, refusal


def read_parquet(data: bytes, file: str, expected: Collection[str], header: bool) -> Table:
    """Return the table, with lines counted as if it were saved as text."""
    try:
        stored, notes = _load(data, file)
        columns = [(name, _text(column)) for name, column in zip(stored.column_names, stored.columns, strict=True)]
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        message = "This Parquet file is damaged, cut short or encrypted. Copy or export it again."
        raise refusal("damaged_file", message, file) from None
    message = f"A Parquet file has no lines. Its first record is called line {1 + header} here."
    notes.append(Problem("note", "line_numbers", message, file))
    return from_columns(columns, len(stored), file, expected, header, notes)


def _load(data: bytes, file: str) -> tuple[pa.Table, list[Problem]]:
    """Read repeated texts as codes, so that their full size is known before they are spelled out."""
    described = pq.ParquetFile(pa.BufferReader(data))
    groups = [described.metadata.row_group(number) for number in range(described.num_row_groups)]
    check_shape(sum(group.num_rows for group in groups), len(described.schema_arrow), file)
    check_size(sum(group.total_byte_size for group in groups), file, unpacked=True)
    flat, notes = [], []
    for field in described.schema_arrow:
        if pa.types.is_nested(field.type):
            message = f'The column "{field.name}" holds lists or records, and was left out.'
            notes.append(Problem("warning", "nested_column", message, file))
        else:
            flat.append(field.name)
    stored = pq.ParquetFile(pa.BufferReader(data), read_dictionary=flat).read(flat, use_threads=False)
    stored.validate(full=True)
    check_size(sum(_full_size(chunk) for column in stored.columns for chunk in column.chunks), file, unpacked=True)
    return stored, notes


def _full_size(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type) or pa.types.is_primitive(chunk.type.value_type):
        return int(chunk.nbytes)
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def _text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pa.chunked_array([_chunk_text(chunk).fill_null("") for chunk in column.chunks], pa.large_string())


def _chunk_text(chunk: pa.Array) -> pa.Array:
    kind = chunk.type
    if pa.types.is_dictionary(kind):
        return _chunk_text(chunk.dictionary).take(chunk.indices)
    if pa.types.is_timestamp(kind):
        return array_text(pc.local_timestamp(chunk) if kind.tz else chunk)
    if pa.types.is_integer(kind) or pa.types.is_date(kind) or pa.types.is_string(kind):
        return array_text(chunk)
    return column_text(chunk.to_pandas()).combine_chunks()
