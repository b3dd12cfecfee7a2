"""All the tables of a study of individuals, read together."""

from dataclasses import dataclass, replace
from typing import TypeVar

from fieldvital.estimate.individuals.histories import Histories
from fieldvital.estimate.individuals.mating import Mating
from fieldvital.ingest.columns import find_header
from fieldvital.ingest.settings import DatedTableSection
from fieldvital.ingest.table import Table
from fieldvital.inputs.individuals.ingest import births_table, fertility_windows, mating
from fieldvital.inputs.individuals.ingest.animals import read_individuals
from fieldvital.inputs.individuals.ingest.facts import ReadingFacts
from fieldvital.inputs.individuals.ingest.fertility_windows import read_windows
from fieldvital.inputs.individuals.ingest.mating import read_mating
from fieldvital.inputs.individuals.schema import INDIVIDUALS_SCHEMA
from fieldvital.inputs.individuals.settings import Individuals, IndividualsSettings
from fieldvital.inputs.kind import Reading, Source
from fieldvital.problems import refusal

VOCABULARIES = {
    "individuals": INDIVIDUALS_SCHEMA.vocabulary,
    "births": births_table.VOCABULARY,
    "fertility_windows": fertility_windows.VOCABULARY,
    "mating_success": mating.VOCABULARY,
}
SectionT = TypeVar("SectionT", bound=DatedTableSection)


@dataclass(frozen=True)
class Records:
    histories: Histories
    mating: Mating | None
    facts: ReadingFacts


def read(study: IndividualsSettings, source: Source) -> Reading[Records]:
    facts = ReadingFacts()
    births = None
    if study.births:
        table = source.files.table(study.births, VOCABULARIES["births"])
        births = table, _same_rows(study.births, table, study.individuals)
        if study.individuals.where and not births[1].where:
            message = "The individuals are chosen by `where` or `by`. Add that column to this table of births."
            raise refusal("missing_column", message, table.file, table.header_line)
    histories, count, problems = read_individuals(
        source.files.table(study.individuals, VOCABULARIES["individuals"]),
        study.individuals,
        study.study,
        births,
        source.as_of,
        facts,
    )
    if section := study.fertility_windows:
        table = source.files.table(section, VOCABULARIES["fertility_windows"])
        watched, more, found = read_windows(table, _same_rows(section, table, study.individuals), histories)
        # Windows say when births were recorded, so a table of births need not be complete.
        problems = [problem for problem in problems if problem is not facts.births_missing]
        histories, count, problems = replace(histories, watched=watched), count + more, problems + found
    success = None
    if section := study.mating_success:
        table, step = source.files.table(section, VOCABULARIES["mating_success"]), study.model.step_years or 1.0
        section = _same_rows(section, table, study.individuals)
        success, more, found = read_mating(table, section, histories, step, cut_short=source.as_of is not None)
        count, problems = count + more, problems + found
    return Reading(Records(histories, success, facts), count, problems)


def _same_rows(section: SectionT, table: Table, individuals: Individuals) -> SectionT:
    """Filter a table also by the columns that it shares with the individuals' `where`: ids can repeat."""
    shared = {name: values for name, values in individuals.where.items() if find_header(table, name)}
    return section.model_copy(update={"where": shared | section.where})
