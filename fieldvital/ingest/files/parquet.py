"""A Parquet file as text cells."""

from collections.abc import Collection

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fieldvital.ingest.files.frames import array_text, from_columns, series_text
from fieldvital.ingest.files.limits import check_shape, check_size
from fieldvital.ingest.table import TEXT, Table
from fieldvital.problems import InputError, Problem, refusal

_SIGNS_OF_DAMAGE = (pa.ArrowException, OSError, ValueError, OverflowError)


def read_parquet(data: bytes, file: str, expected: Collection[str], header: bool) -> Table:
    """Return the table in a Parquet file, with lines counted as if it were saved as text.

    Parameters
    ----------
    data
        The bytes of the file.
    file
        The name that messages give to the file.
    expected, header
        As in `read_table`.
    """
    try:
        stored, notes = _load(data, file)
        texts = [_column_text(column) for column in stored.columns]
        names = stored.column_names
    except (InputError, MemoryError):
        raise
    except _SIGNS_OF_DAMAGE:
        message = "This Parquet file is damaged, cut short or encrypted. Copy or export it again."
        raise refusal("damaged_file", message, file) from None

    first_line = 1
    if header:
        first_line = 2
    message = f"A Parquet file has no lines. Its first record is called line {first_line} here."
    notes.append(Problem("note", "line_numbers", message, file))
    named_columns = zip(names, texts, strict=True)
    return from_columns(named_columns, len(stored), file, expected, header, notes)


def _load(data: bytes, file: str) -> tuple[pa.Table, list[Problem]]:
    """Return the columns that hold single values, and a warning for each of the others."""
    description = pq.ParquetFile(pa.BufferReader(data))
    _check_stated_size(description, file)
    names = []
    warnings = []
    for field in description.schema_arrow:
        if pa.types.is_nested(field.type):
            message = f'The column "{field.name}" holds lists or records, and was left out.'
            warnings.append(Problem("warning", "nested_column", message, file))
        else:
            names.append(field.name)

    # Repeated texts are read as codes, so that their full size is known before they are spelled out.
    reader = pq.ParquetFile(pa.BufferReader(data), read_dictionary=names)
    stored = reader.read(names, use_threads=False)
    stored.validate(full=True)
    size = 0
    for column in stored.columns:
        size += sum(map(_full_size, column.chunks))
    check_size(size, file, unpacked=True)
    return stored, warnings


def _check_stated_size(description: pq.ParquetFile, file: str) -> None:
    rows = 0
    size = 0
    for number in range(description.num_row_groups):
        group = description.metadata.row_group(number)
        rows += group.num_rows
        size += group.total_byte_size
    check_shape(rows, len(description.schema_arrow), file)
    check_size(size, file, unpacked=True)


def _full_size(chunk: pa.Array) -> int:
    """Return the bytes that a chunk will take once its codes are spelled out."""
    is_coded = pa.types.is_dictionary(chunk.type)
    if not is_coded or pa.types.is_primitive(chunk.type.value_type):
        return int(chunk.nbytes)
    text_sizes = pc.binary_length(chunk.dictionary)
    total = pc.sum(text_sizes.take(chunk.indices))
    return int(total.as_py() or 0)


def _column_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    chunks = [_chunk_text(chunk).fill_null("") for chunk in column.chunks]
    return pa.chunked_array(chunks, TEXT)


def _chunk_text(chunk: pa.Array) -> pa.Array:
    kind = chunk.type
    if pa.types.is_dictionary(kind):
        texts = _chunk_text(chunk.dictionary)
        return texts.take(chunk.indices)
    if pa.types.is_timestamp(kind):
        if kind.tz:
            chunk = pc.local_timestamp(chunk)  # The date that counts is the local one.
        return array_text(chunk)
    if pa.types.is_integer(kind) or pa.types.is_date(kind) or pa.types.is_string(kind):
        return array_text(chunk)
    return series_text(chunk.to_pandas()).combine_chunks()
