"""The periods in which a female's births would have been seen, as in the Primate Life History Database."""

import numpy as np
import pandas as pd

from fieldvital.estimate.individuals.histories import CENSORED, Histories, Spells, spells_of
from fieldvital.ingest.columns import Vocabulary
from fieldvital.ingest.settings import DatedTableSection
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Rule, open_table
from fieldvital.inputs.individuals.ingest.identity import find_animals
from fieldvital.inputs.individuals.schema import INDIVIDUALS_SCHEMA
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount

VOCABULARY: Vocabulary = {
    "id": INDIVIDUALS_SCHEMA.vocabulary["id"],
    "start_date": ("start",),
    "stop_date": ("stop", "end", "end_date"),
}


def read_windows(
    table: Table, settings: DatedTableSection, histories: Histories
) -> tuple[Spells, RecordCount, list[Problem]]:
    """Return the time that lies both in a window and in that animal's spells."""
    validation = open_table(table, VOCABULARY, settings, required=VOCABULARY)
    dates = validation.dates(["start_date", "stop_date"], settings)
    animal = find_animals(validation.table.cells[validation.columns["id"]], histories.ids)
    frame = pd.DataFrame({"animal": animal, "start": dates["start_date"].earliest, "stop": dates["stop_date"].latest})
    rules = [
        Rule("bad_date", lambda rows: rows.start.isna(), 'start_date "{start_date}" is not a possible date.'),
        Rule("bad_date", lambda rows: rows.stop.isna(), 'stop_date "{stop_date}" is not a possible date.'),
        Rule("stop_before_start", lambda rows: rows.stop < rows.start, "stop_date {stop_date} is before {start_date}."),
        Rule(
            "unknown_id",
            lambda rows: (rows.animal < 0) & ~(rows.start > histories.end),
            "This id is not among the valid individuals, so the window is not used.",
            "warning",
        ),
    ]
    validation.apply(frame, {"animal": "int64", "start": "float64", "stop": "float64"}, rules)
    later = np.flatnonzero((animal < 0) & (frame.start > histories.end))
    validation.report_outside_window(later)
    usable = frame[~validation.invalid & (animal >= 0)]
    watched = _within(_merged(usable), histories.spells)
    if not len(watched.animal):
        raise validation.refuse("no_records", "No window falls in the time when its animal was observed.")
    message = (
        f"Births and their exposure count only inside these windows, which cover {len(np.unique(watched.animal)):,} "
        "animals. Windows that overlap are joined."
    )
    validation.note("note", "fertility_windows", message)
    return watched, validation.count(len(usable)), validation.finish()


def _merged(windows: pd.DataFrame) -> pd.DataFrame:
    windows = windows.sort_values(["animal", "start"])
    reached = windows.groupby("animal").stop.cummax().groupby(windows.animal).shift()
    run = (~(windows.start <= reached + 1)).cumsum()
    return windows.groupby(run).agg({"animal": "first", "start": "min", "stop": "max"})


def _within(windows: pd.DataFrame, spells: Spells) -> Spells:
    window, spell = spells_of(spells.animal, windows.animal.to_numpy())
    entry = np.maximum(windows.start.to_numpy()[window], spells.entry[spell])
    exit = np.minimum(windows.stop.to_numpy()[window], spells.exit[spell])
    fate = np.where(exit == spells.exit[spell], spells.fate[spell], CENSORED)
    return Spells(spells.animal[spell], entry, exit, fate).take(entry <= exit)
