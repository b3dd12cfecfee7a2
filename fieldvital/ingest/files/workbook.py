"""One sheet of an xlsx workbook as text cells. Lines are the sheet's row numbers."""

import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from fieldvital.ingest.files.errors import AmbiguousSheetError
from fieldvital.ingest.files.grid import HEADER_WITHIN, Grid, known_names, to_headless_table, to_table
from fieldvital.ingest.files.workbook_parts import REFUSED, repack
from fieldvital.ingest.table import SPACES, Table, name_lines
from fieldvital.problems import InputError, Problem, refusal, suggestion

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, RuntimeError)


def read_workbook(data: bytes, file: str, expected: Collection[str], sheet: str | int | None, header: bool) -> Table:
    with _refusing_damage(file):
        book = CalamineWorkbook.from_filelike(repack(data, file))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        notes = []
        if sheet is not None:
            name = _named_sheet(book.sheet_names, sheet, file)
        elif len(names) == 1:
            name = names[0]
        else:
            name = _find_sheet(book, names, expected if header else (), file)
            message = f'Read the sheet "{name}", the only one of {len(names)} that holds such a table.'
            notes.append(Problem("note", "sheet", message, file))
        cells = _open_sheet(book, name, file)
        grid = _grid(cells, file)
        merged = np.unique([start[0] + 1 for start, end in cells.merged_cell_ranges or () if end[0] > start[0]])
    notes += _merged_warning(merged, file)
    return to_table(grid, expected, notes) if header else to_headless_table(grid, notes)


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine has no class that can be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        message = "This workbook is damaged or cut short. Open it in a spreadsheet and save it again."
        raise refusal("damaged_file", message, file) from None


def _named_sheet(names: list[str], sheet: str | int, file: str) -> str:
    if isinstance(sheet, int) and 1 <= sheet <= len(names):
        return names[sheet - 1]
    # A sheet called 2019 is easily given without quotation marks.
    for name in sorted(names, key=lambda name: name != sheet):
        if name.strip().casefold() == str(sheet).strip().casefold():
            return name
    message = f'There is no sheet "{sheet}".{suggestion(str(sheet), names)} The sheets are {_quoted(names)}.'
    raise refusal("missing_sheet", message, file)


def _find_sheet(book: CalamineWorkbook, names: list[str], expected: Collection[str], file: str) -> str:
    """Return the only sheet with two expected names in a row, or else the only one that is not empty."""
    known = {}
    for name in names:
        cells = _open_sheet(book, name, file, ' If the table is on another sheet, name it with sheet = "...".')
        if cells.start is not None:
            top = cells.to_python(nrows=HEADER_WITHIN)
            known[name] = max(known_names([str(cell) for cell in row if cell], expected) for row in top)
    if not known:
        raise refusal("empty_file", "Every sheet is empty. Give a header and a row a record.", file)
    fitting = [name for name, count in known.items() if count > 1] or list(known)
    if len(fitting) > 1:
        likeliest = max(fitting, key=lambda name: known[name])
        message = f'The table could be on any of {_quoted(fitting)}. Choose one in a study file: sheet = "{likeliest}".'
        raise refusal("ambiguous_sheet", message, file, error=AmbiguousSheetError)
    return fitting[0]


def _open_sheet(book: CalamineWorkbook, name: str, file: str, advice: str = "") -> CalamineSheet:
    cells = book.get_sheet_by_name(name)
    if cells.end == (0, 0) and (text := str(cells.to_python()[0][0])).startswith(REFUSED):
        raise refusal("too_large", f'The sheet "{name}" {text.removeprefix(REFUSED)}{advice}', file)
    return cells


def _grid(cells: CalamineSheet, file: str) -> Grid:
    values = np.array(cells.to_python(skip_empty_area=False) or [[""]], dtype=object)
    filled = values != ""
    rows = np.flatnonzero(filled.any(axis=1))
    texts = np.frompyfunc(_cell_text, 1, 1)(values[rows])
    columns = [pc.utf8_trim(pa.chunked_array([column], pa.large_string()), SPACES) for column in texts.T]
    return Grid(columns, rows + 1, np.full(len(rows), len(columns)), file)


def _cell_text(value: object) -> str:
    """Write a number to the 15 digits that a spreadsheet shows, and a date as ISO."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e20 else f"{value:.15g}"
    return str(value)


def _merged_warning(lines: np.ndarray, file: str) -> list[Problem]:
    if not len(lines):
        return []
    message = (
        f"Cells are merged down from {name_lines(lines)}. Their value was read in the first row only. "
        "If it holds for every row, unmerge them and fill it in."
    )
    return [Problem("warning", "merged_cells", message, file, int(lines[0]))]


def _quoted(names: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in names[:40]) + (", ..." if len(names) > 40 else "")
