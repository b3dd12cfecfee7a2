"""The one way in for every input table. A file's form is told by its content; only MARK's .inp goes by its name."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from fieldvital.ingest.files.contents import read_contents
from fieldvital.ingest.files.delimited import read_delimited
from fieldvital.ingest.files.frames import read_frame
from fieldvital.ingest.files.joining import join_tables
from fieldvital.ingest.files.limits import check_size
from fieldvital.ingest.files.mark import has_inp_name, is_inp, parse_inp
from fieldvital.ingest.table import Table
from fieldvital.problems import refusal

_ZIP_SIGNATURE = b"PK\x03\x04"  # An xlsx workbook is a zip archive.
_PARQUET_SIGNATURE = b"PAR1"


def read_table(
    source: Path | Sequence[Path] | pd.DataFrame,
    *,
    expected: Collection[str] = (),
    sheet: str | int | None = None,
    header: bool = True,
) -> Table:
    """Read a file, several files or a DataFrame as one table of text cells.

    Parameters
    ----------
    source
        A file may be delimited text, an xlsx workbook, Parquet or MARK's .inp, and may be compressed with gzip.
        The rows of several files follow one another, and their columns are matched by name.
    expected
        The names of the columns that the caller knows. They tell the header from titles above it, and a
        workbook's table from its other sheets.
    sheet
        A workbook's sheet, by its name or by its number from 1. Other forms of file ignore it.
    header
        Whether the table has a header. If not, the columns are called "column 1" and so on, and may be
        separated by runs of spaces.

    Raises
    ------
    InputError
        If the source cannot be read as a table, or could be read in more than one way.

    Examples
    --------
    >>> table = read_table(pd.DataFrame({"id": [" A1", "B2"], "mass": [12.0, None]}))
    >>> table.cells.to_numpy().tolist()
    [['A1', '12'], ['B2', '']]
    >>> table.lines.tolist()
    [2, 3]
    """
    if isinstance(source, pd.DataFrame):
        return read_frame(source, expected, header)
    if isinstance(source, str | os.PathLike):
        paths = [Path(source)]
    else:
        paths = [Path(path) for path in source]
    names = _file_names(paths)
    all_names = " + ".join(names)
    try:
        check_size(_size_on_disk(paths), all_names)
        tables = []
        for path, name in zip(paths, names, strict=True):
            tables.append(_read_file(path, name, expected, sheet, header))
        if len(tables) == 1:
            return tables[0]
        _refuse_mixed_files(tables, all_names)
        return join_tables(tables, expected)
    except MemoryError:
        message = "There is not enough memory to read this. Export only the columns that the study needs."
        raise refusal("too_large", message, all_names) from None


def _file_names(paths: list[Path]) -> list[str]:
    """Return a name for each file, with its folder where two are called the same."""
    if not paths:
        raise refusal("missing_file", "No file is named. Give the file that holds the table.")
    real_paths = []
    for path in paths:
        real_path = os.path.realpath(path)
        if real_path in real_paths:
            raise refusal("repeated_file", "This file is listed twice. List it once.", path.name)
        real_paths.append(real_path)
    names = [path.name for path in paths]
    if len(set(names)) == len(names):
        return names
    common_folder = os.path.commonpath(real_paths)
    return [os.path.relpath(path, common_folder) for path in real_paths]


def _size_on_disk(paths: list[Path]) -> int:
    size = 0
    for path in paths:
        # Path.is_file can raise, and a path that cannot be read is refused later with a remedy.
        if os.path.isfile(path):  # noqa: PTH113
            size += path.stat().st_size
    return size


def _read_file(path: Path, file: str, expected: Collection[str], sheet: str | int | None, header: bool) -> Table:
    # The bytes are popped from a list and never named, so that a large text can be freed once it is split.
    held = [read_contents(path, file)]
    if held[0].startswith(_ZIP_SIGNATURE):
        from fieldvital.ingest.files.workbook import read_workbook

        return read_workbook(held.pop(), file, expected, sheet, header)
    if _is_parquet(held[0]):
        from fieldvital.ingest.files.parquet import read_parquet

        return read_parquet(held.pop(), file, expected, header)
    if has_inp_name(path):
        return parse_inp(held.pop(), file)
    return read_delimited(held.pop(), file, expected, header)


def _is_parquet(data: bytes) -> bool:
    """Text too can start with "PAR1". Parquet also ends with it or, if it is cut short, goes on with a binary byte."""
    if not data.startswith(_PARQUET_SIGNATURE):
        return False
    return data.endswith(_PARQUET_SIGNATURE) or data.startswith(_PARQUET_SIGNATURE + b"\x15")


def _refuse_mixed_files(tables: list[Table], all_names: str) -> None:
    from_inp = [is_inp(table) for table in tables]
    if any(from_inp) and not all(from_inp):
        message = "MARK's .inp files cannot be joined with other tables. Give files of one kind."
        raise refusal("mixed_files", message, all_names)
