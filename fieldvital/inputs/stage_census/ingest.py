"""A census of marked individuals by stage or size: its columns, its cells and which layout it has."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.estimate.stages.transitions import (
    CENSORED,
    DEAD,
    FERTILITY,
    FISSION,
    UNREADABLE,
    UNSEEN,
    Census,
    Transitions,
    YoungKind,
)
from fieldvital.ingest.cells.numbers import parse_numbers
from fieldvital.ingest.columns import Vocabulary, code_key, find_header, missing_column
from fieldvital.ingest.table import MISSING, Table, distinct
from fieldvital.ingest.validation import Rule, Validation, open_table
from fieldvital.inputs.stage_census.layouts import from_long, from_transitions, from_wide
from fieldvital.inputs.stage_census.settings import StageCensus
from fieldvital.inputs.stage_census.young import with_young
from fieldvital.problems import Problem, suggestion
from fieldvital.record_count import RecordCount

VOCABULARY: Vocabulary = {
    "id": ("tag", "individual", "plant", "plant_id"),
    "time": ("year", "census"),
    "stage": (),
    "next_stage": ("stage_next",),
    "size": (),
    "next_size": ("size_next",),
    "fate": (),
    "offspring": (),
    "recruits": (),
    "effort": (),
}
_WHOLE_ID = "\0id"


def read_stage_census(table: Table, settings: StageCensus) -> tuple[Transitions, RecordCount, list[Problem]]:
    further: Vocabulary = {ours: () for ours in settings.columns if ours.partition("#")[0] in VOCABULARY}
    validation = open_table(table, {**further, **VOCABULARY}, settings)
    validation.require_rows(len(validation.table))
    starts, ends = (_state_headers(validation, settings, prefix) for prefix in ("", "next_"))
    if not starts:
        raise validation.refuse("missing_column", missing_column(table, "size" if settings.breaks else "stage"))
    wide = len(starts) > 1
    counts = {
        kind: _counts(validation, headers, len(starts))
        for kind, headers in _young_headers(validation, settings).items()
    }
    named = [ours for ours in ("recruits", "effort") if ours in validation.columns]
    if wide and (unfit := [ours for ours in (*named, "next_stage", "next_size", "fate") if ours in settings.columns]):
        raise validation.refuse("bad_setting", f"A wide table takes no column for {unfit[0]}. Use a long table.")
    totals = {} if wide else {ours: _counts(validation, [validation.columns[ours]], 1) for ours in named}
    census = _wide(validation, settings, starts) if wide else _by_row(validation, settings, starts[0], ends)
    if not len(census.transitions.origin):
        validation.finish()
        raise validation.refuse("no_records", "Nobody is followed from one census to the next, so there are no rates.")
    transitions = with_young(validation, settings, census, counts, totals)
    everyone = np.ones(len(transitions.origin), bool)
    return transitions.take(everyone), validation.count(int((~validation.invalid).sum())), validation.finish()


def _wide(validation: Validation, settings: StageCensus, headers: list[str]) -> Census:
    _keys(validation, timed=False)
    states = np.column_stack([_states(validation, settings, header) for header in headers])
    return from_wide(validation, settings, states, headers)


def _by_row(validation: Validation, settings: StageCensus, header: str, ends: list[str]) -> Census:
    fate = validation.columns.get("fate")
    if ends or (fate and _fates_are_stages(validation, settings, fate)):
        individual, time = _keys(validation, timed="time" in validation.columns, repeats=True)
        start = _states(validation, settings, header)
        end = _states(validation, settings, *([ends[0], fate] if ends else [str(fate)]))
        if idle := np.count_nonzero((start < 0) & (end < 0) & ~validation.invalid):
            validation.note("note", "no_transition", f"{idle:,} rows have nobody alive at either end, and add nothing.")
        return from_transitions(validation, settings, individual, time, start, end)
    for ours in ("id", "time"):
        if ours not in validation.columns:
            advice = " A census needs next_stage; or id and time; or, for stage, a list of columns, one a census."
            raise validation.refuse("missing_column", missing_column(validation.table, ours) + advice)
    individual, time = _keys(validation, timed=True)
    return from_long(validation, settings, individual, time, _states(validation, settings, header, fate))


def _fates_are_stages(validation: Validation, settings: StageCensus, header: str) -> bool:
    """Tell a `fate` that is the next stage, as in R's popbio, from one that only marks the dead or the dormant."""
    if settings.breaks:
        return False
    words = {code_key(value) for value in distinct(validation.whole.cells[header])[1]}
    found = any(code_key(stage) in words for stage in settings.stage_names if stage != settings.dormant_stage)
    if found:
        validation.note("note", "column_name", f'The column "{header}" holds stages, so it was read as next_stage.')
    return found


def _headers(validation: Validation, ours: str) -> list[str]:
    return [theirs for name, theirs in validation.columns.items() if name.partition("#")[0] == ours]


def _state_headers(validation: Validation, settings: StageCensus, prefix: str) -> list[str]:
    """With breaks the sizes are read, unless the study file names only a column of stages."""
    stages, sizes = _headers(validation, f"{prefix}stage"), _headers(validation, f"{prefix}size")
    stated = settings.columns.get(f"{prefix}stage") and not settings.columns.get(f"{prefix}size")
    if sizes and not stages and not settings.breaks and not prefix:
        raise validation.refuse(
            "bad_setting", "The table has sizes and no stages. Give breaks, as in breaks = [5, 20]."
        )
    return sizes if settings.breaks and sizes and not stated else stages


def _keys(validation: Validation, *, timed: bool, repeats: bool = False) -> tuple[IntArray, FloatArray]:
    """Return each row's individual and time. With `repeats`, an id may come again where there is no time."""
    table, headers = validation.table, _headers(validation, "id")
    time = validation.numbers("time").values if timed else np.zeros(len(table))
    individual, blank = np.arange(len(table)), np.zeros(len(table), bool)
    if headers:
        parts = table.cells[headers]
        individual, blank = parts.groupby(headers).ngroup().to_numpy(np.int64), (parts == "").any(axis=1).to_numpy()
        whole = reduce(lambda left, right: left + "/" + right, (parts[header] for header in headers))
        validation.table = replace(table, cells=table.cells.assign(**{_WHOLE_ID: whole}))
        validation.columns = {**validation.columns, "id": _WHOLE_ID}
    elif repeats:
        validation.note("note", "no_ids", "There is no id column, so the bootstrap takes each row for an individual.")
    rules = [
        Rule("missing_id", lambda rows: rows.blank, "The id, or a part of it, is empty."),
        Rule("bad_number", lambda rows: rows.time.isna(), 'The time "{time}" is not a year or the number of a census.'),
    ]
    if timed or not repeats:
        rules.append(
            Rule(
                "duplicate_id",
                lambda rows: rows.duplicated(["individual", "time"], keep=False) & ~rows.blank & rows.time.notna(),
                f"This id has more than one row{' at time {time}' * timed}. If tags repeat between plots, "
                "list the plot's column under id as well.",
            )
        )
    frame = pd.DataFrame({"individual": individual, "time": time, "blank": blank})
    validation.apply(frame, {"individual": "int64", "time": "float64"}, rules)
    return individual, time


def _decoded(validation: Validation, settings: StageCensus, header: str) -> IntArray:
    meanings = dict.fromkeys(MISSING, UNSEEN) | {code_key(name): i for i, name in enumerate(settings.stage_names)}
    meanings |= {code_key(code): DEAD for code in settings.dead}
    meanings |= {code_key(code): CENSORED for code in settings.censored}
    codes, values = distinct(validation.table.cells[header])
    return np.array([meanings.get(code_key(value), UNREADABLE) for value in values])[codes]


def _states(validation: Validation, settings: StageCensus, header: str, fate: str | None = None) -> IntArray:
    """Return each cell's stage, by its code or else its size. A known code in the column `fate` overrules it."""
    states = _decoded(validation, settings, header)
    if lowest := settings.lowest_sizes:
        size = _numbers(validation, header)[0]
        place = np.searchsorted(list(lowest.values()), size, side="right") - 1
        classes = np.array([*map(settings.stage_names.index, lowest), UNREADABLE])[place]
        # A class may be named "2", and a size of 2 is still a size.
        measured = np.isfinite(size) & ((states == UNREADABLE) | np.isin(states, classes))
        states = np.where(measured, classes, states)
    if fate:
        stated = _decoded(validation, settings, fate)
        _report_unreadable(validation, settings, fate, (stated == UNREADABLE) & (states == UNSEEN))
        states = np.where(np.isin(stated, (UNSEEN, UNREADABLE)), states, stated)
    _report_unreadable(validation, settings, header, states == UNREADABLE)
    return states


def _report_unreadable(validation: Validation, settings: StageCensus, header: str, broken: np.ndarray) -> None:
    rows = np.flatnonzero(broken)
    cells = validation.table.cells[header].iloc[rows]
    hints = {cell: suggestion(cell, (*settings.stage_names, *settings.dead)) for cell in cells.unique()[:100]}
    sizes = "a size within breaks, nor " if settings.breaks else ""
    message = f'{{column}} "{{cell}}" is not {sizes}among stages, dead or censored.{{hint}}'
    details = {"column": [header] * len(rows), "cell": cells, "hint": cells.map(lambda cell: hints.get(cell, ""))}
    validation.report(rows, "error", "unknown_stage", message, **details)


def _numbers(validation: Validation, header: str) -> tuple[FloatArray, np.ndarray]:
    numbers = parse_numbers(validation.whole, header)
    validation.problems += [note for note in numbers.notes if note not in validation.problems]
    return numbers.values[validation.chosen], numbers.unreadable[validation.chosen]


def _young_headers(validation: Validation, settings: StageCensus) -> dict[YoungKind, list[str]]:
    offspring = dict(settings.offspring)
    if offspring and settings.columns.get("offspring"):
        raise validation.refuse(
            "bad_setting", "Name the columns of offspring under `columns` or `offspring`, not both."
        )
    if not offspring and (headers := _headers(validation, "offspring")):
        if len(settings.newborn_stage) != 1:
            message = (
                "A column of offspring needs one newborn_stage. For several, give each its column, as in "
                'offspring = { seed = "seeds", seedling = "seedlings" }.'
            )
            raise validation.refuse("bad_setting", message)
        offspring = {settings.newborn_stage[0]: tuple(headers)}
    return {
        (part, settings.stage_names.index(stage)): [_existing(validation, name) for name in names]
        for part, named in ((FERTILITY, offspring), (FISSION, settings.clones))
        for stage, names in named.items()
    }


def _existing(validation: Validation, name: str) -> str:
    if header := find_header(validation.whole, name):
        return header
    message = f'The study file names a column "{name}", which the table does not have.'
    raise validation.refuse("missing_column", message + suggestion(name, validation.whole.cells.columns))


def _counts(validation: Validation, headers: list[str], censuses: int) -> FloatArray:
    """Return a count for each cell, along each row in turn. The last census of a wide table needs no column."""
    if len(headers) not in (max(censuses - 1, 1), censuses):
        message = f"Young are counted in {len(headers)} columns, but stages in {censuses}. Give one for each census."
        raise validation.refuse("bad_setting", message)
    counts = np.full((len(validation.table), censuses), np.nan)
    for position, header in enumerate(headers):
        counts[:, position], unreadable = _numbers(validation, header)
        rows = np.flatnonzero(unreadable | (counts[:, position] < 0))
        details = {"column": [header] * len(rows), "cell": validation.table.cells[header].iloc[rows]}
        validation.report(rows, "error", "bad_number", '{column} "{cell}" is not a number from 0 up.', **details)
    return counts.ravel()
