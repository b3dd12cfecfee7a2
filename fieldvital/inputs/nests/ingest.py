"""Nest visits, from a table or MARK's .inp: one row for each nest, or for each nest and stage."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.ingest.columns import UNKNOWN_CODE, Vocabulary, code_key, decode
from fieldvital.ingest.files.mark import is_inp
from fieldvital.ingest.table import MISSING, Table, distinct_texts, is_among, matches
from fieldvital.ingest.validation import Rule, Validation, open_table
from fieldvital.inputs.nests.settings import NestFates, Nests
from fieldvital.inputs.subsets.ingest import levels_of, limits_of
from fieldvital.problems import Problem, refusal
from fieldvital.record_count import RecordCount
from fieldvital.settings import Window

VOCABULARY: Vocabulary = {
    "id": ("nest", "nest_id"),
    "found": ("first_found", "date_found", "day_found", "found_date"),
    "last_alive": ("last_present", "last_active"),
    "last_checked": ("last_check", "last_visit"),
    "fate": ("outcome", "nest_fate"),
    "count": ("freq", "frequency"),
    "group": (),
    "stage": ("nest_stage",),
}
VISITS = ("found", "last_alive", "last_checked")
SUCCEEDED, FAILED, UNKNOWN = range(3)
FATE_WORDS = {
    SUCCEEDED: ("succeeded", "success", "successful", "fledged", "hatched", "survived"),
    FAILED: (
        *("failed", "fail", "failure", "unsuccessful", "depredated", "predated", "predation"),
        *("abandoned", "deserted", "destroyed", "flooded", "trampled"),
    ),
    UNKNOWN: ("unknown", "uncertain", "active", "censored"),
}
_DAY_NUMBER = r"-?\d{1,4}([.,]\d+)?"
_MOST_NESTS_IN_A_ROW = 1e9


def read_nests(table: Table, settings: Nests, window: Window) -> tuple[pd.DataFrame, RecordCount, list[Problem]]:
    """Return each row's `days_alive`, `days_to_failure`, `count`, `group` and `stage` ("" if none).

    `days_to_failure` is the length of the interval in which the nest failed, and 0 if it did not.
    """
    if is_inp(table):
        table, settings = _as_table(table, settings)
    elif settings.groups:
        message = '`groups` names the groups of an .inp file. For a table, set columns = { group = "your column" }.'
        raise refusal("bad_setting", message, table.file)
    validation = open_table(table, VOCABULARY, settings, required=(*VISITS, "fate"))
    validation.require_rows(len(validation.table))
    dated = not _has_day_numbers(validation)
    rows = _typed(validation, settings, dated)
    dtypes = dict.fromkeys((*VISITS, "nests"), "float64") | {"fate": "int8"}
    validation.apply(rows, dtypes, [*_errors(dated), *_warnings(settings)])
    validation.require_rows(int((~validation.invalid).sum()))
    rows = _within(validation, rows[~validation.invalid], window, dated)
    nests = rows[["group", "stage"]].assign(
        days_alive=rows.last_alive - rows.found,
        days_to_failure=(rows.last_checked - rows.last_alive).where(rows.fate == FAILED, 0.0),
        count=rows.nests,
    )
    if not (nests["count"] * (nests.days_alive + nests.days_to_failure)).sum() > 0:
        raise validation.refuse("no_records", "No nest was visited twice within the study. Check the days.")
    _check_stages(validation, settings, set(nests.stage))
    return nests.reset_index(drop=True), validation.count(len(nests)), validation.finish()


def _as_table(table: Table, settings: Nests) -> tuple[Table, Nests]:
    """Name an .inp file's columns and groups. There, by MARK's rule, fate 0 is success and 1 is failure."""
    columns = {name: f"column {number}" for number, name in enumerate((*VISITS, "fate", "count"), 1)}
    if columns["count"] not in table.cells:
        message = "A nest needs five numbers: day found, last day alive, last day checked, fate and number of nests."
        raise refusal("missing_column", message, table.file, int(table.lines[0]) if len(table) else None)
    number = table.cells["group"].str.extract(r"(\d{1,6})\D*$", expand=False).fillna("1").astype(int)
    if settings.groups and (number.min() < 1 or number.max() != len(set(settings.groups))):
        message = f"The file's groups run from {number.min()} to {number.max()}. Give `groups` one name for each."
        raise refusal("bad_setting", message, table.file)
    group = number.map(dict(enumerate(settings.groups, 1))) if settings.groups else number.astype(str)
    columns["group"] = "group" if settings.groups or number.nunique() > 1 else ""
    fate = settings.fate if settings.fate.model_fields_set else NestFates(succeeded=("0",), failed=("1",))
    named = settings.model_copy(update={"columns": columns | settings.columns, "fate": fate})
    return replace(table, cells=table.cells.assign(group=group)), named


def _has_day_numbers(validation: Validation) -> bool:
    """Go by most of the cells, so that a slip is reported on its own line."""
    codes, texts = distinct_texts(pd.concat([validation.table.cells[validation.columns[name]] for name in VISITS]))
    return bool(2 * matches(texts, _DAY_NUMBER)[codes].sum() > (~is_among(texts, MISSING))[codes].sum())


def _typed(validation: Validation, settings: Nests, dated: bool) -> pd.DataFrame:
    cells, columns = validation.table.cells, validation.columns
    days: dict[str, FloatArray]
    if dated:
        dates = validation.dates(VISITS, settings)
        days = {name: np.where(d.earliest == d.latest, d.earliest, np.nan) for name, d in dates.items()}
    else:
        numbers = {name: validation.numbers(name).values for name in VISITS}
        days = {name: np.where(np.abs(day) < 10_000, day, np.nan) for name, day in numbers.items()}
    own = {SUCCEEDED: settings.fate.succeeded, FAILED: settings.fate.failed, UNKNOWN: settings.fate.unknown}
    if "count" in columns:
        validation.note("note", "nest_counts", f'Each row stands for as many nests as its "{columns["count"]}" says.')
    if "stage" in columns:
        message = (
            f'All the days of a row count towards its "{columns["stage"]}". If that is only the stage at finding, '
        )
        validation.note("note", "nest_stages", message + 'set columns = { stage = "" }.')
    return pd.DataFrame(days).assign(
        id=cells[columns["id"]].to_numpy() if "id" in columns else "",
        fate=decode(cells[columns["fate"]], FATE_WORDS, own),
        nests=validation.numbers("count").values if "count" in columns else 1.0,
        group=levels_of(validation, "group"),
        stage=levels_of(validation, "stage"),
    )


def _errors(dated: bool) -> list[Rule]:
    kind = "a date with its day" if dated else "a day number, as the others are"

    def unreadable(name: str) -> Rule:
        return Rule("bad_date", lambda rows: rows[name].isna(), f'{name} "{{{name}}}" is not {kind}.')

    return [
        *map(unreadable, VISITS),
        Rule(
            "alive_before_found",
            lambda rows: rows.last_alive < rows.found,
            "The nest was last seen alive on {last_alive}, before it was found on {found}.",
        ),
        Rule(
            "alive_after_last_check",
            lambda rows: rows.last_alive > rows.last_checked,
            "The nest was last seen alive on {last_alive}, after its last check on {last_checked}.",
        ),
        Rule(
            "failed_while_alive",
            lambda rows: (rows.fate == FAILED) & (rows.last_alive == rows.last_checked),
            "The nest failed, yet was alive at its last check on {last_checked}. Give the day it was found to have "
            "failed as last_checked, and see that the fate codes are the right way round.",
        ),
        Rule(
            "unknown_fate",
            lambda rows: rows.fate == UNKNOWN_CODE,
            'The fate "{fate}" is not succeeded, failed or unknown. Give your codes, as in '
            'fate = {{ succeeded = ["..."], failed = ["..."] }}.',
        ),
        Rule(
            "bad_number",
            lambda rows: ~(rows.nests.between(0, _MOST_NESTS_IN_A_ROW) & (rows.nests % 1 == 0)),
            'The number of nests "{count}" is not a whole number from 0 up.',
        ),
    ]


def _warnings(settings: Nests) -> list[Rule]:
    period = settings.period_days
    longest = 2 * (sum(period.values()) if isinstance(period, dict) else period or 0) or 365
    return [
        Rule(
            "success_after_last_alive",
            lambda rows: (rows.fate == SUCCEEDED) & (rows.last_alive < rows.last_checked),
            "The nest succeeded, and counts only until {last_alive}, which puts survival a little low. "
            "If you know the day it hatched or fledged, give that as both last_alive and last_checked.",
            "warning",
        ),
        Rule(
            "long_nest",
            lambda rows: rows.last_checked - rows.found > longest,
            f"From {{found}} to {{last_checked}} is over {longest:g} days, too long for one nest. Check the days.",
            "warning",
        ),
        Rule(
            "duplicate_nest",
            lambda rows: (rows.id != "") & rows.duplicated(["id", "group", "found", "last_alive"]),
            "An earlier row has this nest on the same days, and both are counted. Remove one if it is a copy.",
            "warning",
        ),
    ]


def _within(validation: Validation, rows: pd.DataFrame, window: Window, dated: bool) -> pd.DataFrame:
    """Keep the rows found within the window, whole: an interval that holds a failure cannot be cut."""
    if not dated:
        if window.start or window.end:
            message = "The nests have day numbers, so the study's start and end do not apply to them."
            validation.note("warning", "window_unused", message)
        return rows
    inside = rows.found.between(*limits_of(window))
    message = "The nest was found outside the study's window."
    validation.report_outside_window(rows.index[~inside].to_numpy(), message)
    return rows[inside]


def _check_stages(validation: Validation, settings: Nests, stages: set[str]) -> None:
    period = settings.period_days
    if isinstance(period, dict) and sorted(map(code_key, period)) != sorted(map(code_key, stages)):
        has = "no stage column" if stages == {""} else f"the stages {', '.join(sorted(stages))}"
        message = f"period_days names {', '.join(period) or 'no stage'}, but the table has {has}."
        raise validation.refuse("bad_setting", f"{message} Give the days of each stage, or one number for the whole.")
