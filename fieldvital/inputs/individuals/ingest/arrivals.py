"""Animals born elsewhere, whose arrival was not recorded. Nobody here saw them survive infancy."""

from dataclasses import replace

import numpy as np

from fieldvital.arrays import BoolArray
from fieldvital.ingest.columns import select_rows
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.individuals.ingest.births_table import named_parents
from fieldvital.inputs.individuals.ingest.identity import find_animals
from fieldvital.inputs.individuals.ingest.timeline import Recorded
from fieldvital.inputs.individuals.settings import BirthsTable, Individuals
from fieldvital.problems import refusal


def born_elsewhere(validation: Validation, settings: Individuals) -> BoolArray:
    """Return the rows that `born_here` does not match."""
    if not settings.born_here:
        return np.zeros(len(validation.table), dtype=bool)
    here, problems = select_rows(validation.whole, settings.born_here, key="born_here")
    validation.problems += [replace(problem, severity="note") for problem in problems if problem.code != "filtered"]
    if not here.any():
        raise refusal("bad_setting", "No row matches `born_here`. Check its values.", validation.table.file)
    return ~here[validation.chosen]


def enter_at_first_event(
    validation: Validation,
    recorded: Recorded,
    elsewhere: BoolArray,
    settings: Individuals,
    births_table: tuple[Table, BirthsTable] | None,
) -> np.ndarray:
    """Return the day of entry for each row of an animal born elsewhere with no entry of its own, else NaN.

    That is the day after its first young here: an animal that enters by breeding would otherwise be sure to have
    bred. It is inf for one that is left out, by choice or since its only event is its exit.
    """
    undated = elsewhere[recorded.row] & np.isnan(recorded.entry_earliest)
    entry = np.full(int(recorded.animal.max()) + 1, np.inf)
    if settings.born_elsewhere == "first-event":
        cells, young = validation.table.cells, recorded.take(~elsewhere[recorded.row])
        ids = cells[validation.columns["id"]].take(recorded.row[recorded.first])
        roles = {"mother_id", "father_id"} & set(validation.columns)
        links = [(cells[validation.columns[role]].take(young.row), young.birth_latest) for role in roles]
        for named, day in links + (named_parents(*births_table) if births_table else []):
            parent = find_animals(named, ids)
            np.minimum.at(entry, parent[parent >= 0], day[parent >= 0] + 1)
    entry = entry[recorded.animal]
    entry[(entry > recorded.exit_latest) | (entry <= recorded.birth_latest)] = np.inf
    message = "The animal was born elsewhere, and nothing shows when it was here. It was left out."
    validation.report(recorded.row[undated & np.isinf(entry)], "note", "born_elsewhere", message)
    if undated.any():
        natives, entering = (~elsewhere[recorded.row] & recorded.first).sum(), (undated & np.isfinite(entry)).sum()
        message = (
            f"{natives:,} animals were born here. Of {undated.sum():,} "
            f"born elsewhere with no entry_date, {entering:,} enter the day after "
            "their first young here, and the rest are left out."
        )
        validation.note("note", "arrivals", message)
    return np.where(undated, entry, np.nan)
