"""Every table of a result in one Excel workbook, behind a sheet with the answer and the contents."""

import datetime as dt
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.report import wording
from fieldvital.report.groups import comparison
from fieldvital.report.outputs.tables import model_tables, study_tables

FIRST_SHEET = "Answer"
# Excel's limits.
MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT, LONGEST_NAME = 1_048_576, 16_384, 32_767, 31
# The library always writes a creation date. With a fixed one, the same run gives the same bytes.
_NO_DATE = dt.datetime(1980, 1, 1)
_ANSWER = ("Model", "Verdict", "λ a step", "95% from", "95% to", "Step, years", "λ a year", "Remark")


@dataclass(frozen=True)
class _Sheet:
    title: str
    table: pd.DataFrame
    model: str = ""
    group: str = ""
    group_number: int = 0

    @property
    def shown(self) -> pd.DataFrame:
        """What fits under the header, with a row left to say that the table is cut."""
        rows = len(self.table) if len(self.table) < MOST_ROWS else MOST_ROWS - 2
        return self.table.iloc[:rows, :MOST_COLUMNS]

    @property
    def remark(self) -> str:
        sizes = zip(self.shown.shape, self.table.shape, ("rows", "columns"), strict=True)
        cuts = " and ".join(f"{kept:,} of {whole:,} {what}" for kept, whole, what in sizes if kept < whole)
        return cuts and f"Cut at Excel's limit: the first {cuts}. {self.title}.csv has them all."


def write_workbook(result: Findings, path: Path) -> None:
    sheets = list(_sheets(result))
    named = dict(zip(_unique(_name(sheet) for sheet in sheets), sheets, strict=True))
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "use_zip64": True}) as book:
        book.set_properties({"created": _NO_DATE})
        bold = book.add_format({"bold": True})
        _write_answer(book.add_worksheet(FIRST_SHEET), result, named, bold)
        for name, sheet in named.items():
            _write_table(book.add_worksheet(name), sheet, bold)
    path.write_bytes(content.getvalue())


def _sheets(result: Findings, group: str = "", number: int = 0) -> Iterator[_Sheet]:
    for title, table in study_tables(result).items():
        yield _Sheet(title, table, "", group, number)
    if result.groups:
        yield _Sheet("groups", comparison(result))
        for position, (name, each) in enumerate(result.groups.items(), start=1):
            yield from _sheets(each, name, position)
    else:
        for model in result.models.values():
            for title, table in model_tables(model).items():
                yield _Sheet(title, table, model.name, group, number)


def _name(sheet: _Sheet) -> str:
    """Return "female rates", or "2 north female rates". The number tells groups apart when their names are cut."""
    number, rest = str(sheet.group_number or ""), f"{sheet.model} {sheet.title}".strip()
    # Excel forbids some marks, decodes _x0041_, and counts a character beyond U+FFFF twice.
    group = re.sub(r"[\W_\U00010000-\U0010ffff]+", " ", sheet.group).strip()
    room = max(LONGEST_NAME - len(number) - len(rest) - 2, 0)
    return " ".join(re.findall(r"\w+", f"{number} {group[:room]} {rest}"))[:LONGEST_NAME].strip()


def _unique(names: Iterable[str]) -> Iterator[str]:
    # Excel ignores case, and keeps "History" for itself.
    taken = {FIRST_SHEET.casefold(), "history", ""}
    for name in names:
        free, count = name, 1
        while free.casefold() in taken:
            count += 1
            free = f"{name[: LONGEST_NAME - len(str(count)) - 1]}~{count}"
        taken.add(free.casefold())
        yield free


def _write_answer(page: Worksheet, result: Findings, sheets: dict[str, _Sheet], bold: Format) -> None:
    warnings = sum(problem.severity == "warning" for problem in result.problems)
    lines = [f"Only events up to {result.as_of} are used."] if result.as_of else []
    lines += [f"Alert: {alert}" for alert in result.alerts]
    lines += [f"{name}: {line}" for name, line in wording.estimate_lines(result)]
    lines += [f'Warnings: {warnings:,}. Read them on the sheet "problems" before you use these numbers.'] * (
        warnings > 0
    )
    rows: list[tuple[Sequence[object], Format | None]] = [([result.name or "Results"], bold), ([], None)]
    if result.models:
        rows += [(_ANSWER, bold), *((_answer(name, model), None) for name, model in result.models.items())]
    rows += [([line], None) for line in ["", *lines, "An empty cell is no data.", ""]]
    rows += [(("Sheet", "Table", "Group", "Model", "Rows", "Remark"), bold)]
    for row, (cells, style) in enumerate(rows):
        _write_row(page, row, cells, style)
    for row, (name, sheet) in enumerate(sheets.items(), start=len(rows)):
        page.write_url(row, 0, f"internal:'{name}'!A1", string=name)
        _write_row(page, row, (None, sheet.title, sheet.group, sheet.model, len(sheet.table), sheet.remark))
    page.set_column(0, 1, 34)
    page.set_column(2, len(_ANSWER) - 1, 14)


def _answer(name: str, model: FittedModel) -> tuple[object, ...]:
    fitted = not math.isnan(model.growth_rate)
    verdict = wording.headline(model) if fitted else "no λ"
    remark = wording.meaning(model) if fitted else wording.why_no_growth_rate(model)
    numbers = (model.growth_rate, *model.growth_rate_interval, model.step_years, model.growth_rate_per_year)
    return (name, verdict, *numbers, remark)


def _write_table(page: Worksheet, sheet: _Sheet, bold: Format) -> None:
    table = sheet.shown
    _write_row(page, 0, map(str, table.columns), bold)
    # The library takes one cell at a time.
    for row, cells in enumerate(table.itertuples(index=False, name=None), start=1):
        _write_row(page, row, cells)
    _write_row(page, len(table) + 1, [sheet.remark], bold)
    page.freeze_panes(1, 0)
    for column, header in enumerate(table.columns):
        page.set_column(column, column, min(max(len(str(header)) + 2, 12), 40))


def _write_row(page: Worksheet, row: int, cells: Iterable[object], style: Format | None = None) -> None:
    """Write each cell by its type, so that no text is taken for a formula, a link or a number."""
    for column, value in enumerate(cells):
        if pd.isna(value) is True:
            continue
        if isinstance(value, bool | np.bool_):
            page.write_boolean(row, column, bool(value), style)
        elif isinstance(value, Real) and math.isfinite(value):
            page.write_number(row, column, float(value), style)
        elif text := _text(value):
            if text.startswith("<r>") and text.endswith("</r>"):
                # The library would copy this into the file as XML. In pieces, it is escaped.
                page.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
            else:
                page.write_string(row, column, text, style)


def _text(value: object) -> str:
    """Return text as in the CSV files. Excel has no infinity and no date before 1900, so those are text too."""
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        value = value.date()
    text, mark = wording.printable(str(value)), "... (cut)"
    # Half the limit leaves room for characters that Excel counts twice.
    too_long = len(text.encode("utf-16-le")) > 2 * LONGEST_TEXT
    return text[: LONGEST_TEXT // 2 - len(mark)] + mark if too_long else text
