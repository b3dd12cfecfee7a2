"""A collar log: one row for each spell in which an animal was tracked."""

import numpy as np
import pandas as pd

from fieldvital.days import DAYS_PER_YEAR, day_of
from fieldvital.ingest.columns import UNKNOWN_CODE, Vocabulary, decode
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Rule, Validation, open_table
from fieldvital.inputs.subsets.ingest import levels_of, limits_of
from fieldvital.inputs.telemetry.settings import Telemetry
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount
from fieldvital.settings import Window

VOCABULARY: Vocabulary = {
    "id": ("animal_id", "animal", "individual_id", "individual"),
    "start": ("start_date", "entry", "entry_date", "collared", "date_collared", "deployed", "capture_date"),
    "end": ("end_date", "exit", "exit_date", "stop", "stop_date", "fate_date"),
    "fate": ("status", "outcome"),
    "group": (),
}
CENSORED, DEAD = 0, 1
# "Missing" and "lost" are left out: whether they mean death is for the study to say.
FATE_WORDS = {
    CENSORED: ("censored", "alive", "survived", "active", "collar failure", "collar failed", "dropped collar", "shed"),
    DEAD: ("dead", "died", "death", "mortality", "killed", "harvested", "depredated"),
}
_LONGEST_YEARS = 25


def read_collars(table: Table, settings: Telemetry, window: Window) -> tuple[pd.DataFrame, RecordCount, list[Problem]]:
    """Return the spells within the window: `start` and `end` in days since 1970, `died`, and `group` ("" if none)."""
    validation = open_table(table, VOCABULARY, settings, required=("start", "end", "fate"))
    validation.require_rows(len(validation.table))
    cells, columns = validation.table.cells, validation.columns
    dates = validation.dates(["start", "end"], settings)
    rows = pd.DataFrame({name: np.where(d.earliest == d.latest, d.earliest, np.nan) for name, d in dates.items()})
    own = {DEAD: settings.fate.dead, CENSORED: settings.fate.censored}
    rows["fate"] = decode(cells[columns["fate"]], FATE_WORDS, own)
    rows["group"] = levels_of(validation, "group")
    rows["open"] = np.isnan(dates["end"].earliest) & ~dates["end"].unreadable & (rows.fate == CENSORED)
    if window.end and rows.open.any():
        rows["end"] = rows.end.mask(rows.open, np.maximum(rows.start, day_of(window.end)))
        message = f"Animals alive with no end date count as tracked until the study's end, {window.end}."
        validation.note("note", "open_spells", message)
    validation.apply(rows, {"start": "float64", "end": "float64", "fate": "int8"}, _RULES)
    if "id" in columns:
        _check_spells_of_one_animal(validation, rows.assign(id=cells[columns["id"]].to_numpy()))
    validation.require_rows(int((~validation.invalid).sum()))
    spells = _within(validation, rows[~validation.invalid], window)
    if not (spells.end > spells.start).any():
        raise validation.refuse("no_records", "No animal was tracked for a day within the study. Check the dates.")
    return spells, validation.count(len(spells)), validation.finish()


_RULES = [
    Rule("bad_date", lambda rows: rows.start.isna(), 'The start "{start}" is not a date with its day.'),
    Rule("bad_date", lambda rows: rows.end.isna() & ~rows.open, 'The end "{end}" is not a date with its day.'),
    Rule(
        "no_end",
        lambda rows: rows.end.isna() & rows.open & rows.start.notna(),
        "The end is missing. Give the last day that the animal was known alive, or an `end` under [study].",
    ),
    Rule("end_before_start", lambda rows: rows.end < rows.start, "The end {end} is before the start {start}."),
    Rule(
        "unknown_fate",
        lambda rows: rows.fate == UNKNOWN_CODE,
        'The fate "{fate}" is not dead or censored. Give your codes, as in '
        'fate = {{ dead = ["..."], censored = ["..."] }}.',
    ),
    Rule(
        "death_at_capture",
        lambda rows: (rows.end == rows.start) & (rows.fate == DEAD),
        "The animal died on the day that tracking began, and counts as a death. If capture caused it, remove the row.",
        "warning",
    ),
    Rule(
        "long_spell",
        lambda rows: rows.end - rows.start > _LONGEST_YEARS * DAYS_PER_YEAR,
        f"From {{start}} to {{end}} is over {_LONGEST_YEARS} years. Check the dates.",
        "warning",
    ),
]


def _check_spells_of_one_animal(validation: Validation, rows: pd.DataFrame) -> None:
    """An animal may be collared again, but not while it is tracked, nor once it is dead."""
    rows = rows[~validation.invalid & (rows.id != "")].sort_values(["start", "end", "fate"], kind="stable")
    so_far = rows.groupby("id")[["end", "fate"]].cummax()
    before = so_far.groupby(rows.id).shift()
    overlaps = rows.start < before.end
    message = "The spell from {start} overlaps another of this animal, so its days would count twice."
    validation.report(rows.index[overlaps].to_numpy(), "error", "overlapping_spells", message)
    message = "The spell from {start} follows this animal's death in another row."
    validation.report(rows.index[~overlaps & (before.fate == DEAD)].to_numpy(), "error", "after_death", message)


def _within(validation: Validation, rows: pd.DataFrame, window: Window) -> pd.DataFrame:
    first, last = limits_of(window)
    outside = (rows.end < first) | (rows.start > last)
    validation.report_outside_window(rows.index[outside].to_numpy())
    died = (rows.fate == DEAD) & (rows.end <= last)
    spells = {
        "start": rows.start.clip(lower=first),
        "end": rows.end.clip(upper=last),
        "died": died,
        "group": rows.group,
    }
    return pd.DataFrame(spells)[~outside].reset_index(drop=True)
