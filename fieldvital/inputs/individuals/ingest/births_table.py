"""A separate table of births: the mother, the date, and the number and sex of the young."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.days import year_of
from fieldvital.estimate.individuals.histories import FEMALE, MALE, PATERNITY_ONLY, UNKNOWN, UNOBSERVED, UNSEXED, Births
from fieldvital.ingest.columns import Vocabulary
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Rule, Validation, open_table
from fieldvital.inputs.individuals.ingest.cells import decode_sex
from fieldvital.inputs.individuals.ingest.facts import ReadingFacts
from fieldvital.inputs.individuals.ingest.identity import id_hashes
from fieldvital.inputs.individuals.ingest.links import Candidates, Young, link_parent
from fieldvital.inputs.individuals.ingest.timeline import Period, uniform_draws
from fieldvital.inputs.individuals.schema import INDIVIDUALS_SCHEMA, KNOWN_SEX
from fieldvital.inputs.individuals.settings import BirthsTable
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount

VOCABULARY: Vocabulary = {
    "mother_id": INDIVIDUALS_SCHEMA.vocabulary["mother_id"],
    "father_id": INDIVIDUALS_SCHEMA.vocabulary["father_id"],
    "date": ("birth_date", "dob", "born"),
    "number": ("n", "count", "young", "litter_size", "offspring", "number_of_young", "n_young"),
    "sex": ("young_sex", "offspring_sex"),
    "daughters": ("females",),
    "sons": ("males",),
}
_COUNTS = ("number", "daughters", "sons")
LARGEST_LITTER = 1000


def read_births(
    table: Table,
    settings: BirthsTable,
    animals: Candidates,
    window: tuple[float, float],
    links: Births,
    facts: ReadingFacts,
) -> tuple[Births, RecordCount, list[Problem]]:
    """Return a birth for each young. If the table names no fathers, those of the individuals' `links` serve."""
    validation = open_table(table, VOCABULARY, settings, required=("mother_id", "date"))
    frame = _typed_cells(validation, settings)
    valid = np.flatnonzero(~validation.invalid)
    validation.require_rows(len(valid))
    cells = validation.table.cells
    period = Period(frame.earliest.to_numpy(), frame.latest.to_numpy()).take(valid)
    mothers = id_hashes(cells[validation.columns["mother_id"]].take(valid))
    date = period.at(uniform_draws(mothers + period.earliest.astype(np.int64).astype(np.uint64), 4))
    inside = (date >= window[0]) & (date <= window[1])
    validation.report_outside_window(valid[~inside])
    order = np.flatnonzero(inside)[np.lexsort((date[inside], mothers[inside]))]
    young = Young(validation, valid[order], period.take(order), date[order], np.ones(len(order), dtype=bool))
    litters = _litters(young, animals, window)
    by_sex = frame[["daughters", "sons", "unsexed"]].to_numpy()[young.row].astype(np.int64)
    births = litters.take(np.repeat(np.arange(len(order)), by_sex.sum(axis=1)))
    births = replace(births, sex=np.repeat(np.tile([FEMALE, MALE, UNSEXED], len(order)), by_sex.ravel()))
    message = (
        f"Births are the {len(births.date):,} young of this table. Links to mothers among individuals are not counted."
    )
    validation.note("note", "births_table", message)
    facts.births_missing = _warn_of_missing_births(validation, births, links)
    if "father_id" not in validation.columns:
        births = _with_paternities(births, links.take(links.father >= 0))
    return births, validation.count(len(order)), validation.finish()


def named_parents(table: Table, settings: BirthsTable) -> list[tuple[pd.Series, FloatArray]]:
    """Return each column of parents in the valid rows, with the last day on which each birth can have been."""
    validation = open_table(table, VOCABULARY, settings, required=("mother_id", "date"))
    latest, cells = _typed_cells(validation, settings).latest.to_numpy(), validation.table.cells
    valid, roles = np.flatnonzero(~validation.invalid), {"mother_id", "father_id"} & set(validation.columns)
    return [(cells[validation.columns[role]].take(valid), latest[valid]) for role in roles if len(valid)]


def _warn_of_missing_births(validation: Validation, births: Births, links: Births) -> Problem | None:
    """Warn where, year by year, the table has far fewer young than the individuals say were born."""
    listed, seen = (pd.Series(year_of(each.date)).value_counts() for each in (births, links))
    # Dates that are years alone are spread apart in the two tables, but stay in their year.
    short = seen.sub(listed, fill_value=0).clip(lower=0)
    if short.sum() >= 5 and short.sum() > len(births.date) / 10:
        years = short.index[short > 0]
        message = (
            f"From {years.min()} to {years.max()}, {short.sum():,.0f} more animals were born under observation than "
            "this table lists. Their mothers' time counts without them, so λ is too low. Add the births, or say when "
            "births were recorded with `start` in [study] or with [fertility_windows]."
        )
        return validation.note("warning", "births_missing", message)
    return None


def _typed_cells(validation: Validation, settings: BirthsTable) -> pd.DataFrame:
    dates, columns = validation.dates(["date"], settings)["date"], validation.columns
    frame = pd.DataFrame({"earliest": dates.earliest, "latest": dates.latest, "sex": np.int8(UNSEXED), "bad": False})
    if "sex" in columns:
        frame["sex"] = decode_sex(validation.table.cells[columns["sex"]], settings.sex)
    for name in _COUNTS:
        numbers = validation.numbers(name)
        frame[name] = numbers.values
        frame["bad"] |= numbers.unreadable | (frame[name] < 0) | (frame[name] % 1 > 0) | (frame[name] > LARGEST_LITTER)
    given, sexed = frame[list(_COUNTS)].notna().any(axis=1), frame.daughters.fillna(0) + frame.sons.fillna(0)
    counted = bool(set(_COUNTS) & set(columns))
    frame["rest"] = (frame.number.fillna(sexed).where(given) if counted else 1) - sexed
    rules = [
        Rule("bad_date", lambda rows: rows.earliest.isna(), 'The date "{date}" is not a possible date.'),
        KNOWN_SEX,
        Rule(
            "bad_number", lambda rows: rows.bad, f"A number of young is not a whole number from 0 to {LARGEST_LITTER}."
        ),
        Rule("missing_count", lambda rows: rows.rest.isna() & ~rows.bad, "The number of young is empty."),
        Rule(
            "litter_too_small",
            lambda rows: (rows.rest < 0) & ~rows.bad,
            "Daughters and sons exceed the {number} young.",
        ),
    ]
    validation.apply(frame, {"earliest": "float64", "sex": "int8", "rest": "float64"}, rules)
    if counted:
        # With a row for each young, twins look alike, but a litter should be there once.
        repeated = validation.table.cells.duplicated().to_numpy() & ~validation.invalid
        message = "The row repeats an earlier one. Both are counted; delete one if they are the same litter."
        validation.report(np.flatnonzero(repeated), "warning", "duplicate_row", message)
    return frame.assign(
        daughters=frame.daughters.fillna(0) + frame.rest * (frame.sex == FEMALE),
        sons=frame.sons.fillna(0) + frame.rest * (frame.sex == MALE),
        unsexed=frame.rest * (frame.sex == UNSEXED),
    )


def _litters(young: Young, animals: Candidates, window: tuple[float, float]) -> Births:
    cells, columns, nobody = young.validation.table.cells, young.validation.columns, np.full(len(young.row), UNKNOWN)
    mother, mother_date = link_parent("mother", cells[columns["mother_id"]], young.row, young, animals)
    father, father_date = nobody, young.date
    if "father_id" in columns:
        father, father_date = link_parent("father", cells[columns["father_id"]], young.row, young, animals)
    return Births(
        nobody,
        nobody,
        young.date,
        young.recorded.year_only,
        mother,
        mother_date.clip(*window),
        father,
        father_date.clip(*window),
    )


def _with_paternities(births: Births, links: Births) -> Births:
    links = replace(links, sex=np.full_like(links.sex, PATERNITY_ONLY), mother=np.full_like(links.mother, UNOBSERVED))
    return Births(*(np.r_[getattr(births, field.name), getattr(links, field.name)] for field in fields(Births)))
