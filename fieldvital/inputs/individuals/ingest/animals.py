"""A table with a row for each animal, or each period of residence, to validated `Histories`."""

import copy
import datetime as dt
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.days import date_of, day_of
from fieldvital.estimate.individuals.histories import DEAD, NO_FATE, UNKNOWN, UNSEXED, Births, Histories, Spells
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Validation, open_table
from fieldvital.inputs.individuals.ingest.arrivals import born_elsewhere, enter_at_first_event
from fieldvital.inputs.individuals.ingest.births_table import read_births
from fieldvital.inputs.individuals.ingest.cells import require_columns, typed_codes, typed_dates
from fieldvital.inputs.individuals.ingest.completeness import complete_until
from fieldvital.inputs.individuals.ingest.facts import ReadingFacts
from fieldvital.inputs.individuals.ingest.identity import check_repeated_ids, id_hashes, names_somebody
from fieldvital.inputs.individuals.ingest.links import Candidates, Young, link_parent, warn_of_unwatched_years
from fieldvital.inputs.individuals.ingest.timeline import (
    Recorded,
    clip_to_window,
    order_records,
    place_events,
    study_window,
)
from fieldvital.inputs.individuals.schema import CODE_RULES, INDIVIDUALS_SCHEMA, KNOWN_FATE
from fieldvital.inputs.individuals.settings import BirthsTable, Individuals
from fieldvital.problems import InputError, Problem
from fieldvital.record_count import RecordCount
from fieldvital.settings import Window


def read_individuals(
    table: Table,
    settings: Individuals,
    window: Window,
    births_table: tuple[Table, BirthsTable] | None = None,
    as_of: dt.date | None = None,
    facts: ReadingFacts | None = None,
) -> tuple[Histories, RecordCount, list[Problem]]:
    """Validate the table and any separate table of births, or raise `InputError` with all the problems."""
    if facts is None:
        facts = ReadingFacts()
    validation = open_table(table, INDIVIDUALS_SCHEMA.vocabulary, settings)
    require_columns(validation, settings)
    columns, elsewhere = validation.columns, born_elsewhere(validation, settings)
    frame, recorded, sex, undated_arrivals = _valid_records(validation, settings, elsewhere, births_table, facts)
    start, end = study_window(recorded, window, validation)
    if as_of and day_of(as_of) < start:
        raise validation.refuse(
            "no_records", f"{as_of} is before the study's start, {window.start}. Choose a later date."
        )
    if as_of and day_of(as_of) < end:
        end, window = day_of(as_of), window.model_copy(update={"end": as_of})
        recorded = _known_by(end, validation, frame, recorded)
        sex = _sexes(frame, recorded)
        facts.cut_short_at = as_of
        validation.cut_by_window = True
    end = complete_until(recorded, end, window.end is not None, validation)
    birth, unclipped = place_events(recorded, end)
    spells, inside = clip_to_window(unclipped, start, end)
    if not inside.any():
        raise validation.refuse("no_records", "No animal was observed between `start` and `end`. Check [study].")
    first_rows = recorded.row[recorded.first]
    ids = validation.table.cells[columns["id"]].take(first_rows).reset_index(drop=True)
    animals = Candidates(
        ids, validation.table, sex, birth, recorded, unclipped, elsewhere[first_rows], undated_arrivals
    )
    births = _births(validation, animals, start, end)
    used = inside | (recorded.first & (np.bincount(births.young, minlength=len(ids)) > 0)[recorded.animal])
    validation.report_outside_window(recorded.row[~used])
    _note_assumptions(validation, recorded, spells, births, window, facts)
    count, problems = validation.count(used.sum()), validation.finish()
    if births_table:
        births, more, found = read_births(*births_table, animals, (start, end), births, facts)
        count, problems = count + more, problems + found
    histories = Histories(
        ids=ids,
        sex=sex,
        birth=birth,
        spells=spells,
        births=births,
        start=spells.entry.min(),
        end=end,
        names_mothers="sex" in columns and ("mother_id" in columns or births_table is not None),
        sexed="sex" in columns,
        birth_range=_birth_range(frame, first_rows, birth),
        undated_arrivals=not undated_arrivals.empty,
    )
    return histories, count, problems


def _checked_values(validation: Validation, settings: Individuals, facts: ReadingFacts) -> pd.DataFrame:
    codes = typed_codes(validation, settings)
    try:
        dates = typed_dates(validation, settings)
    except InputError as error:
        # No date can be judged, but the other cells can, in the same pass.
        facts.unknown_fates = validation.check(pd.DataFrame(codes), CODE_RULES).get(KNOWN_FATE, [])
        raise InputError([*error.problems, *validation.problems]) from None
    values = pd.DataFrame(codes | dates, copy=False)
    facts.unknown_fates = validation.check(values, INDIVIDUALS_SCHEMA.rules).get(KNOWN_FATE, [])
    return values


def _valid_records(
    validation: Validation,
    settings: Individuals,
    elsewhere: BoolArray,
    births_table: tuple[Table, BirthsTable] | None,
    facts: ReadingFacts,
) -> tuple[pd.DataFrame, Recorded, IntArray, pd.Series]:
    """Return the typed cells, the valid and wanted rows, each animal's sex, and the ids of undated arrivals."""
    frame = _checked_values(validation, settings, facts)
    hashes = id_hashes(validation.table.cells[validation.columns["id"]])
    copies = check_repeated_ids(validation, frame, hashes)
    rows = np.flatnonzero(~validation.invalid & ~copies)
    validation.require_rows(len(rows))
    recorded = order_records(frame, hashes, rows)
    _report_open_fates(validation, frame, recorded)
    left_out = _unsexed_left_out(validation, settings, recorded, _sexes(frame, recorded))
    ids = validation.table.cells[validation.columns["id"]]
    undated_arrivals = ids.iloc[:0]
    facts.unsexed_left_out = bool(left_out.any())
    if elsewhere.any():
        entry = np.full(len(frame), np.nan)
        entry[recorded.row] = enter_at_first_event(validation, recorded, elsewhere, settings, births_table)
        undated_arrivals = ids[~np.isnan(entry)]
        left_out |= np.isinf(entry[recorded.row])
        facts.arrivals_left_out = bool(np.isinf(entry).any())
        frame = frame.fillna({"entry_earliest": pd.Series(entry), "entry_latest": pd.Series(entry)})
    if left_out.all():
        raise validation.refuse("no_records", "No animal is left: all are unsexed, or were born elsewhere.")
    if left_out.any() or elsewhere.any():
        recorded = order_records(frame, hashes, recorded.row[~left_out])
    return frame, recorded, _sexes(frame, recorded), undated_arrivals


def _known_by(day: float, validation: Validation, frame: pd.DataFrame, recorded: Recorded) -> Recorded:
    """Return the rows that the file would have had on that day. An animal that came back later had still vanished."""
    begun = np.fmax(recorded.entry_earliest, recorded.birth_earliest) <= day
    if not begun.any():
        raise validation.refuse("no_records", f"No animal was observed by {date_of(day)}. Choose a later date.")
    message = f"Only events up to {date_of(day)} count. {np.count_nonzero(~begun):,} later rows are left out."
    validation.note("note", "as_of", message)
    hashes = np.zeros(len(frame), dtype=np.uint64)
    hashes[recorded.row] = recorded.hashes
    return order_records(frame, hashes, recorded.row[begun])


def _sexes(frame: pd.DataFrame, recorded: Recorded) -> IntArray:
    return np.minimum.reduceat(frame["sex"].to_numpy()[recorded.row], np.flatnonzero(recorded.first))


def _unsexed_left_out(validation: Validation, settings: Individuals, recorded: Recorded, sex: IntArray) -> BoolArray:
    unsexed = (sex[recorded.animal] == UNSEXED) & (settings.unknown_sex == "exclude")
    if unsexed.any():
        message = 'The animal is unsexed and was left out, as unknown_sex = "exclude" asks.'
        validation.report(recorded.row[unsexed], "note", "unsexed_excluded", message)
        message = (
            f"{np.count_nonzero(sex == UNSEXED):,} unsexed animals were left out. If they died young, "
            "infant survival is too high and fertility too low."
        )
        validation.note("warning", "unknown_sex", message)
    return unsexed


def _birth_range(frame: pd.DataFrame, rows: IntArray, birth: FloatArray) -> tuple[FloatArray, FloatArray] | None:
    earliest, latest = frame.earliest_birth_earliest.to_numpy()[rows], frame.latest_birth_latest.to_numpy()[rows]
    earliest, latest = np.fmin(earliest, birth), np.fmax(latest, birth)
    return (earliest, latest) if (latest > earliest).any() else None


def _report_open_fates(validation: Validation, frame: pd.DataFrame, recorded: Recorded) -> None:
    """Report the exits that were read one way, though the row might mean another."""
    death, fate = (frame[name].to_numpy()[recorded.row] for name in ("death_earliest", "fate"))
    # A death date is often repeated on each period of residence, and then the last one counts it.
    counted = (recorded.fate[recorded.last] == DEAD)[recorded.animal]
    message = "Observation ended on {exit_date}, so the later death_date, {death_date}, is not used."
    validation.report(recorded.row[(recorded.exit_latest < death) & ~counted], "warning", "death_after_exit", message)
    if unstated := np.count_nonzero((fate == NO_FATE) & np.isnan(death) & ~np.isnan(recorded.exit_earliest)):
        message = f"{unstated:,} rows have an exit_date but no fate or death_date, and count as alive on that day."
        validation.note("note", "censored_by_default", message)


def _births(validation: Validation, animals: Candidates, start: float, end: float) -> Births:
    recorded = animals.recorded
    born = np.flatnonzero((animals.birth >= start) & (animals.birth <= end) & ~animals.born_elsewhere)
    first = np.flatnonzero(recorded.first)[born]
    seen = animals.spells.entry[first] == animals.birth[born]
    young = Young(validation, recorded.row[first], recorded.birth.take(first), animals.birth[born], seen)
    # The two are sought side by side. Fathers' warnings are gathered apart, so that their order is always the same.
    apart = copy.copy(validation)
    apart.problems = []
    with ThreadPoolExecutor(1) as pool:
        fathers = pool.submit(_parent, "father", replace(young, validation=apart), animals, born)
        mother, mother_date = _parent("mother", young, animals, born)
        father, father_date = fathers.result()
    validation.problems += apart.problems
    births = Births(
        young=born,
        sex=animals.sex[born],
        date=young.date,
        year_only=young.recorded.year_only,
        mother=mother,
        mother_date=mother_date.clip(start, end),
        father=father,
        father_date=father_date.clip(start, end),
    )
    return births.take(seen | (mother >= 0))


def _parent(role: str, young: Young, animals: Candidates, born: IntArray) -> tuple[IntArray, FloatArray]:
    validation, recorded = young.validation, animals.recorded
    if f"{role}_id" not in validation.columns:
        return np.full(len(born), UNKNOWN), young.date
    column = validation.table.cells[validation.columns[f"{role}_id"]]
    return link_parent(role, column, _naming_rows(column, recorded)[born], young, animals)


def _naming_rows(column: pd.Series, recorded: Recorded) -> IntArray:
    """Return the row that names each animal's parent; of several rows, only one need do so."""
    rows = recorded.row[recorded.first]
    if not recorded.first.all():
        # "NA" beats an empty cell, since it can be an id, and any other name beats both.
        for filled in ((column != "").to_numpy(bool), names_somebody(column)):
            naming = filled[recorded.row]
            rows[recorded.animal[naming]] = recorded.row[naming]
    return rows


def _note_assumptions(
    validation: Validation, recorded: Recorded, spells: Spells, births: Births, window: Window, facts: ReadingFacts
) -> None:
    if not {"exit_date", "exit_age", "death_date"} & set(validation.columns):
        message = (
            "There is no exit_date or death_date column, so no animal dies and λ is too high. "
            'If yours has another name, give it in a study file: columns = { death_date = "your column" }.'
        )
        validation.note("warning", "no_exit_column", message)
    if undated := np.count_nonzero(np.isnan(recorded.exit_earliest)):
        message = f"{undated:,} animals have no exit or death, and count as alive at the study's end."
        validation.note("note", "alive_at_end", message)
    if vague := np.count_nonzero(recorded.birth.vague | recorded.entry.vague | recorded.exit.vague):
        message = (
            f"{vague:,} rows have a date that is a year or a month alone. Such dates were spread evenly over "
            "their period, birth before exit, by a draw that depends only on the id."
        )
        validation.note("note", "spread_dates", message)
        facts.spread_dates = True
    if not {"entry_date", "entry_age"} & set(validation.columns):
        since = f"from birth, or from {date_of(spells.entry.min())} if later" if window.start else "from birth"
        validation.note(
            "note", "default_entry", f"With no entry_date, each animal born here counts as observed {since}."
        )
        if not window.start:
            facts.unwatched_years = warn_of_unwatched_years(validation, spells, births.date[births.mother >= 0])
