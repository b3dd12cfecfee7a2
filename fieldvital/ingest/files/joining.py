"""Several files as one table. Columns are matched by name, and each row remembers its file."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from fieldvital.ingest.files.grid import known_names
from fieldvital.ingest.files.limits import check_shape
from fieldvital.ingest.table import SourceFile, Table, header_key
from fieldvital.problems import InputError, Problem


def join_tables(tables: Sequence[Table], expected: Collection[str]) -> Table:
    """Return the rows of all the tables in order, under each column's first spelling."""
    file = " + ".join(table.file for table in tables) if len(tables) < 4 else f"{tables[0].file} and the other files"
    keyed = [_names_by_key(table) for table in tables]
    names = {key: next(own[key] for own in keyed if key in own) for own in keyed for key in own}
    check_shape(sum(map(len, tables)), len(names), file)
    problems = [note for table in tables for note in table.notes]
    cells = {}
    for key, name in names.items():
        holder = next(table.file for table, own in zip(tables, keyed, strict=True) if key in own)
        chunks: list[pa.Array] = []
        for table, own in zip(tables, keyed, strict=True):
            if key in own:
                texts = pa.array(table.cells[own[key]], pa.large_string())
                chunks += texts.chunks if isinstance(texts, pa.ChunkedArray) else [texts]
            else:
                problems.append(_lacking(table, name, holder, expected))
                chunks.append(pa.repeat(pa.scalar("", pa.large_string()), len(table)))
        cells[name] = pd.arrays.ArrowStringArray(pa.chunked_array(chunks, pa.large_string()))
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    return Table(
        pd.DataFrame(cells, copy=False),
        np.concatenate([table.lines for table in tables]),
        file,
        tables[0].header_line,
        tuple(problems),
        origins=tuple(SourceFile(table.file, table.header_line, table.delimiter) for table in tables),
        origin=np.repeat(np.arange(len(tables)), [len(table) for table in tables]),
    )


def _names_by_key(table: Table) -> dict[str, str]:
    """Match names whatever their case and spacing, unless only these tell two columns of a file apart."""
    counts = Counter(map(header_key, table.cells.columns))
    return {key if (key := header_key(name)) and counts[key] == 1 else f"={name}": name for name in table.cells}


def _lacking(table: Table, name: str, holder: str, expected: Collection[str]) -> Problem:
    """Stop for a column in use: an empty death date, say, would be read as "alive"."""
    message = f'There is no column "{name}", which {holder} has.'
    if known_names([name], expected):
        message += " Give it the same name in every file, and add it where it is lacking, even if empty."
        return Problem("error", "columns_differ", message, table.file, table.header_line)
    return Problem("warning", "columns_differ", f"{message} It was read as empty.", table.file, table.header_line)
