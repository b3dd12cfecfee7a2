"""Capture histories from a table, from MARK's .inp format or from a list of captures."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.estimate.marked.captures.histories import CaptureHistories
from fieldvital.ingest.columns import UNKNOWN_CODE, Vocabulary, decode, find_header, missing_column
from fieldvital.ingest.files.mark import is_inp
from fieldvital.ingest.table import Table, distinct
from fieldvital.ingest.validation import Rule, Validation, open_table
from fieldvital.inputs.captures import cells
from fieldvital.inputs.captures.dated import from_list
from fieldvital.inputs.captures.settings import Captures
from fieldvital.problems import Problem, refusal, suggestion
from fieldvital.record_count import RecordCount

VOCABULARY: Vocabulary = {
    "history": ("ch", "capture_history", "encounter_history", "histories"),
    "count": ("freq", "frequency", "n", "number_of_animals"),
    "id": ("animal", "animal_id", "bird", "bird_id", "individual", "band", "band_number", "ring", "ring_number", "tag"),
    "date": ("capture_date",),
    "occasion": ("year", "session"),
    "seen": ("caught", "captured", "detected", "observed"),
    "age": ("age_at_marking", "age_at_banding", "age_class", "marked_as"),
    "group": ("sex",),
    "lost": ("lost_on_capture", "loss", "removed"),
}
_HISTORY = r"[01]{2,}"


def lacks_header(table: Table) -> bool:
    """Tell whether the row that was taken for the header is a history."""
    names = list(table.cells.columns)
    return not is_inp(table) and (
        bool(re.match(rf"{_HISTORY}(\s|$)", names[0])) or any(re.search(r"(^|\s)[01]{3,}(\s|$)", n) for n in names)
    )


def read_captures(
    table: Table, settings: Captures, headless: bool = False
) -> tuple[CaptureHistories, RecordCount, list[Problem]]:
    inp = is_inp(table)
    if settings.groups and not inp:
        message = "`groups` names the frequency columns of a .inp file. A table has a group column: remove the key."
        raise refusal("bad_setting", message, table.file)
    if inp:
        validation = _open_inp(table, settings)
    else:
        validation = _open_headless(table, settings) if headless else _open(table, settings)
    validation.require_rows(len(validation.table))
    histories = _from_inp(validation, settings) if inp else _from_table(validation, settings)
    _check_design(validation, settings, histories)
    return histories, validation.count(int(np.count_nonzero(~validation.invalid))), validation.finish()


def _open(table: Table, settings: Captures) -> Validation:
    unused = {factor: "" for factor in ("age", "group") if not settings.uses(factor)}
    return open_table(table, VOCABULARY, settings.model_copy(update={"columns": unused | settings.columns}))


def _open_inp(table: Table, settings: Captures) -> Validation:
    if not len(table) or "column 2" not in table.cells:
        message = "A record of a .inp file is a history, then its frequency, as in `0110 1;`. None has both."
        raise refusal("no_records", message, table.file, int(table.lines[0]) if len(table) else None)
    return open_table(table, VOCABULARY, settings.model_copy(update={"columns": {"history": "column 1", "group": ""}}))


def _open_headless(table: Table, settings: Captures) -> Validation:
    """Tell the columns by their cells. Numbers could be frequencies, ids or measurements, so the user must say."""
    columns = dict(settings.columns)
    for name in (name for name in table.cells.columns if name not in settings.columns.values()):
        column = table.cells[name]
        if "history" not in columns and column.str.fullmatch(_HISTORY).mean() > 0.5:
            columns["history"] = name
        elif column.str.fullmatch(r"-?\d+").mean() > 0.5:
            if "count" not in columns:
                remedy = f'Set columns = {{ count = "{name}" }} if it counts animals, and count = "" if not.'
                raise refusal("ambiguous_column", f"With no header, {name} could be anything. {remedy}", table.file, 1)
        elif (cells.age_codes(column, settings) != UNKNOWN_CODE).mean() > 0.5:
            columns.setdefault("age", name)
        elif column.nunique() <= cells.MOST_GROUPS:
            columns.setdefault("group", name)
    validation = _open(table, settings.model_copy(update={"columns": columns}))
    read_as = ", ".join(f"{theirs} as {ours}" for ours, theirs in validation.columns.items())
    validation.note("note", "no_header", f"The file has no header. Read {read_as}.")
    return validation


def _from_table(validation: Validation, settings: Captures) -> CaptureHistories:
    columns = validation.columns
    if "history" in columns:
        seen, names = _from_text(validation, settings)
    elif names := _occasion_columns(validation, settings):
        seen = _from_columns(validation, names)
    elif "id" in columns and ("date" in columns or "occasion" in columns):
        return from_list(validation, settings)
    else:
        advice = " Or give a column for each occasion, named in `occasions`; or a row a capture, with id and date."
        raise validation.refuse("missing_column", missing_column(validation.table, "history") + advice)
    if "id" in columns:
        ids = cells.cells_of(validation, "id")
        again = ids.duplicated(keep=False).to_numpy(bool) & (ids != "").to_numpy(bool)
        cells.reject(validation, again, "duplicate_id", "This id has more than one history.")
    count = _frequencies(validation, "count") if "count" in columns else np.ones(len(seen))
    lost = cells.lost_on_capture(validation) | (count < 0)
    young = cells.marked_young(validation, settings, np.ones(len(seen), dtype=bool))
    group, groups = cells.group_codes(validation, settings)
    cells.reject(validation, group < 0, "missing_group", "The group is missing.")
    _check_caught(validation, seen, count != 0)
    keep = ~validation.invalid & (count != 0)
    validation.require_rows(int(keep.sum()))
    intervals = cells.intervals_between(validation, settings, names)
    return CaptureHistories(
        seen[keep], np.abs(count[keep]), lost[keep], young[keep], group[keep], tuple(groups), names, intervals
    )


def _from_text(validation: Validation, settings: Captures) -> tuple[BoolArray, tuple[str, ...]]:
    # Spreadsheet users guard leading zeros with an apostrophe, or as ="0011".
    text = cells.cells_of(validation, "history").str.replace("[ '\"=]", "", regex=True)
    frame = pd.DataFrame({"digits": text.str.fullmatch("[01]+").to_numpy(bool), "length": text.str.len().to_numpy(int)})
    lengths = frame.length[frame.digits]
    usual = int(lengths.mode().max()) if len(lengths) else 1
    advice = ""
    if lengths.nunique() > 1 and not text.str.startswith("0").any():
        advice = " A spreadsheet may have dropped leading zeros: format the column as text."
        if settings.on_invalid == "exclude":
            raise validation.refuse(
                "history_length", "The histories differ in length, and none starts with 0." + advice
            )
        usual = int(lengths.max()) if lengths.nunique() > 2 else usual
    rules = [
        Rule("bad_history", lambda rows: ~rows.digits, 'The history "{history}" must be made of 0 and 1 alone.'),
        Rule(
            "history_length",
            lambda rows: rows.digits & (rows.length != usual),
            f"The history {{history}} does not have {usual} occasions, as others do.{advice}",
        ),
    ]
    validation.apply(frame, {"digits": "bool", "length": "int64"}, rules)
    if settings.occasions and len(settings.occasions) != usual:
        message = f"`occasions` has {len(settings.occasions)} names, but a history has {usual}. Give one for each."
        raise validation.refuse("bad_setting", message)
    codes, values = distinct(text.where(~validation.invalid, "0" * usual))
    seen = np.frombuffer("".join(values).encode(), np.uint8).reshape(-1, usual) == ord("1")
    return seen[codes], settings.occasions or tuple(str(number + 1) for number in range(usual))


def _occasion_columns(validation: Validation, settings: Captures) -> tuple[str, ...]:
    """Return the columns named in `occasions`, or else a numbered series of columns of 0 and 1, in order."""
    table = validation.table
    if settings.occasions:
        found = [find_header(table, name) for name in settings.occasions]
        if any(found) and not all(found):
            name = settings.occasions[found.index(None)]
            message = f'`occasions` names a column "{name}" that is not there.{suggestion(name, table.cells.columns)}'
            raise validation.refuse("missing_column", message)
        return tuple(filter(None, found))
    series = defaultdict(list)
    for name in table.cells.columns:
        if match := re.fullmatch(r"(\D*)(\d{4}\W\d\d\W\d\d|\d{1,9})(\D*)", name):
            series[match[1].lower(), match[3].lower()].append((int(re.sub(r"\D", "", match[2])), name))
    ordered = [[name for _, name in sorted(each)] for each in series.values() if len(each) > 1]
    binary = [names for names in ordered if _marks(table, names).max() == 1 and _mostly_marks(table, names)]
    if len(binary) > 1:
        message = f"The series from {binary[0][0]} or from {binary[1][0]} could be the occasions. List `occasions`."
        raise validation.refuse("ambiguous_column", message)
    if binary:
        validation.note("note", "occasions", f"The occasions are the columns {', '.join(binary[0])}.")
    return tuple(binary[0]) if binary else ()


def _marks(table: Table, names: list[str]) -> np.ndarray:
    return np.column_stack([decode(table.cells[name], cells.YES_OR_NO, {}) for name in names])


def _mostly_marks(table: Table, names: list[str]) -> bool:
    filled = np.column_stack([~cells.is_blank(table.cells[name]) for name in names])
    return bool((_marks(table, names)[filled] != UNKNOWN_CODE).mean() > 0.5)


def _from_columns(validation: Validation, names: tuple[str, ...]) -> BoolArray:
    marks = _marks(validation.table, list(names))
    rows = np.flatnonzero((marks == UNKNOWN_CODE).any(axis=1))
    first = (marks[rows] == UNKNOWN_CODE).argmax(axis=1)
    typed = validation.table.cells[list(names)].iloc[rows].to_numpy()[np.arange(len(rows)), first]
    message = 'The occasion {column} holds "{cell}", not 1 (caught) or 0 (not caught).'
    validation.report(rows, "error", "bad_history", message, column=np.array(names)[first], cell=typed)
    return marks == 1


def _frequencies(validation: Validation, name: str) -> FloatArray:
    count = validation.numbers(name).values
    whole = (np.abs(count) < 1e9) & (count == np.round(count))
    cells.reject(validation, ~whole, "bad_number", f'The frequency "{{{name}}}" is not a whole number of animals.')
    return count


def _check_caught(validation: Validation, seen: BoolArray, counted: BoolArray) -> None:
    never = ~seen.any(axis=1) & counted & ~validation.invalid
    cells.reject(validation, never, "never_caught", "The history has no capture, so the animal was never marked.")


def _from_inp(validation: Validation, settings: Captures) -> CaptureHistories:
    seen, names = _from_text(validation, settings)
    labels = _frequency_columns(validation, settings)
    ours = {f"count_{number}": f"column {number + 2}" for number in range(len(labels))}
    validation.columns = {**validation.columns, **ours}
    counts = np.column_stack([_frequencies(validation, name) for name in ours])
    _check_caught(validation, seen, np.count_nonzero(counts, axis=1) > 0)
    row, column = np.nonzero((counts != 0) & ~validation.invalid[:, None])
    validation.require_rows(len(row))
    groups = tuple(dict.fromkeys(labels)) if settings.uses("group") else ("all",)
    group = np.array([groups.index(label) if label in groups else 0 for label in labels])
    young = _young_columns(validation, settings, labels)
    count, intervals = counts[row, column], cells.intervals_between(validation, settings, names)
    return CaptureHistories(seen[row], np.abs(count), count < 0, young[column], group[column], groups, names, intervals)


def _frequency_columns(validation: Validation, settings: Captures) -> tuple[str, ...]:
    """Return the group of each column of frequencies. The format does not say where they end and covariates begin."""
    widths = (validation.table.cells.drop(columns=["group", "column 1"]) != "").sum(axis=1)
    usual = max(int(widths.mode().min()), 1)
    message = f"This record does not have {usual} values after its history, as others do. Is a semicolon missing?"
    cells.reject(validation, (widths != usual).to_numpy(bool), "record_length", message)
    if len(settings.groups) > usual or (usual > 1 and not settings.groups):
        message = (
            f"Each history is followed by {usual} values. Name each that is a frequency, in order, as in "
            'groups = ["male", "female"]. Any after those are covariates.'
        )
        raise validation.refuse("bad_setting", message)
    if 0 < len(settings.groups) < usual:
        message = f"The last {usual - len(settings.groups)} values of each record were ignored as covariates."
        validation.note("warning", "covariates", message + " If they are frequencies, add their names to `groups`.")
    return settings.groups or ("all",)


def _young_columns(validation: Validation, settings: Captures, labels: tuple[str, ...]) -> BoolArray:
    if not settings.uses("age"):
        return np.zeros(len(labels), dtype=bool)
    codes = cells.age_codes(pd.Series(settings.marked_as or labels), settings)
    if len(codes) not in (1, len(labels)) or (codes == UNKNOWN_CODE).any():
        message = 'Give the age at marking of each of `groups`, as in marked_as = ["young", "adult"].'
        raise validation.refuse("bad_setting", message)
    return np.broadcast_to(codes == cells.YOUNG, len(labels))


def _check_design(validation: Validation, settings: Captures, histories: CaptureHistories) -> None:
    if not (histories.seen.sum(axis=1) > 1).any():
        validation.finish()
        raise validation.refuse("no_recaptures", "No animal was caught twice, so survival cannot be estimated.")
    if settings.uses("age") and not histories.young.any():
        validation.note("warning", "no_young", "No animal was marked as young, so there is no first-year rate.")
    empty = np.array(histories.occasions[1:])[~histories.seen[:, 1:].any(axis=0)]
    if len(empty) and "time" not in settings.capture:
        message = f"Nothing was caught at occasion {', '.join(empty)}. If nobody looked, remove it and set `intervals`."
        validation.note("warning", "empty_occasion", message)
