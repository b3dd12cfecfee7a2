"""The one way in for every input table. A file's form is told by its content; only MARK's .inp goes by its name."""

import gzip
import io
import os
import zlib
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from fieldvital.ingest.files.delimited import read_delimited
from fieldvital.ingest.files.frames import read_frame
from fieldvital.ingest.files.joining import join_tables
from fieldvital.ingest.files.limits import check_size
from fieldvital.ingest.files.mark import is_inp, named_inp, parse_inp
from fieldvital.ingest.table import Table
from fieldvital.problems import refusal, suggestion

_PIECE_BYTES = 1 << 22


def read_table(
    source: Path | Sequence[Path] | pd.DataFrame,
    *,
    expected: Collection[str] = (),
    sheet: str | int | None = None,
    header: bool = True,
) -> Table:
    """Read a file, several files or a DataFrame as one table of text cells, or raise InputError.

    `expected` holds column names that the caller knows. They tell the header from titles above it, and a
    workbook's table from its other sheets. `sheet` is a name, or a number from 1; other forms ignore it.
    Without `header`, the columns are "column 1" and so on, and may be separated by runs of spaces.
    """
    if isinstance(source, pd.DataFrame):
        return read_frame(source, expected, header)
    paths = [Path(source)] if isinstance(source, str | os.PathLike) else [Path(path) for path in source]
    names = _file_names(paths)
    try:
        check_size(sum(path.stat().st_size for path in paths if os.path.isfile(path)), " + ".join(names))  # noqa: PTH113
        tables = [_read_file(path, name, expected, sheet, header) for path, name in zip(paths, names, strict=True)]
        if len({is_inp(table) for table in tables}) > 1:
            message = "MARK's .inp files cannot be joined with other tables. Give files of one kind."
            raise refusal("mixed_files", message, " + ".join(names))
        return tables[0] if len(tables) == 1 else join_tables(tables, expected)
    except MemoryError:
        message = "There is not enough memory to read this. Export only the columns that the study needs."
        raise refusal("too_large", message, " + ".join(names)) from None


def _file_names(paths: list[Path]) -> list[str]:
    """Return a name for each file, with its folder where two are called the same."""
    if not paths:
        raise refusal("missing_file", "No file is named. Give the file that holds the table.")
    real = [os.path.realpath(path) for path in paths]
    for position, path in enumerate(paths):
        if real[position] in real[:position]:
            raise refusal("repeated_file", "This file is listed twice. List it once.", path.name)
    names = [path.name for path in paths]
    return names if len(set(names)) == len(names) else [os.path.relpath(p, os.path.commonpath(real)) for p in real]


def _read_file(path: Path, file: str, expected: Collection[str], sheet: str | int | None, header: bool) -> Table:
    # The bytes are handed over, not shared, so that a large text can be freed once it is split.
    content = [_unpacked(_read_bytes(path), file)]
    if content[0].startswith(b"PK\x03\x04"):
        from fieldvital.ingest.files.workbook import read_workbook

        return read_workbook(content.pop(), file, expected, sheet, header)
    if content[0].startswith(b"PAR1\x15") or content[0][:4] == content[0][-4:] == b"PAR1":
        from fieldvital.ingest.files.parquet import read_parquet

        return read_parquet(content.pop(), file, expected, header)
    if named_inp(path):
        return parse_inp(content.pop(), file)
    return read_delimited(content.pop(), file, expected, header)


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise refusal("not_a_file", "This is a folder. Name the file that holds the table.", str(path))
        if path.is_file():
            return path.read_bytes()
        with path.open("rb") as pipe, io.BytesIO() as received:
            while piece := pipe.read(_PIECE_BYTES):
                check_size(received.tell() + len(piece), path.name)
                received.write(piece)
            return received.getvalue()
    except FileNotFoundError:
        nearest = suggestion(path.name, (other.name for other in path.parent.glob("*")))
        raise refusal("missing_file", f"No such file.{nearest or ' Check the path.'}", str(path)) from None
    except OSError as error:
        message = f"Cannot read this file ({error.strerror}). Check its path, and that you may open it."
        raise refusal("unreadable_file", message, str(path)) from None


def _unpacked(data: bytes, file: str) -> bytes:
    """Undo gzip. The size that it states wraps round at 4 GB, so a first pass counts and keeps nothing."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while stream.read(_PIECE_BYTES):
                check_size(stream.tell(), file, unpacked=True)
            size = stream.tell()
            stream.seek(0)
            return stream.read(size)
    except (OSError, EOFError, zlib.error):
        message = "This gzip file is damaged or cut short. Copy or compress it again."
        raise refusal("damaged_file", message, file) from None
