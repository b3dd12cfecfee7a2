"""Which records the run used, and how it divided them."""

import datetime as dt
import re
from collections.abc import Iterator

import numpy as np

from fieldvital.days import date_of
from fieldvital.pipeline.result import Result
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import listed


def data(result: Result) -> Iterator[str]:
    study = result.study
    if histories := result.all_histories():
        animals = sum(int(np.count_nonzero(np.bincount(each.spells.animal))) for each in histories)
        start, end = date_of(min(each.start for each in histories)), date_of(max(each.end for each in histories))
        yield (
            f"We analysed the individual histories of {counted(animals, 'animal')} under observation between "
            f"{start.day} {start:%B %Y} and {end.day} {end:%B %Y}."
        )
    elif study.life_table:
        whose = "all animals" if study.life_table.sex == "all" else f"{study.life_table.sex}s"
        yield f"We analysed a life table of {whose}, counted by age class."
    elif study.stage_census:
        individuals = sum(model.animals or 0 for model in result.models.values())
        unnamed = any(problem.code == "no_ids" for problem in result.problems)
        sample = counted(individuals, "transition" if unnamed else "marked individual")
        yield f"We analysed censuses by {'size' if study.stage_census.breaks else 'stage'} of {sample}."
    if day := result.as_of or _as_of_in_notes(result):
        yield f"Only events up to {day.day} {day:%B %Y} were used, and later exits counted as alive."
    yield from _exclusions(result)
    if result.groups:
        yield f"Records were split by {result.by} into {counted(len(result.groups), 'group')}, each analysed alone."


def _as_of_in_notes(result: Result) -> dt.date | None:
    """A group's own result has the date only in its note."""
    notes = " ".join(problem.message for problem in result.problems if problem.code == "as_of")
    found = re.search(r"\d{4}-\d\d-\d\d", notes)
    return dt.date.fromisoformat(found[0]) if found else None


def _exclusions(result: Result) -> Iterator[str]:
    for name, section in result.study.tables().items():
        if choices := [f"{column} was {' or '.join(values)}" for column, values in section.where.items() if values]:
            yield f"From the {name.replace('_', ' ')} input we took only the rows in which {listed(choices)}."
    records = result.records
    if left_out := records.excluded - records.filtered:
        which = "chosen" if records.filtered else "read"
        total = counted(records.read - records.filtered, "record")
        dated = any(problem.code in ("outside_window", "as_of") for problem in result.problems)
        yield f"We excluded {left_out:,} of the {total} {which}{', counting any outside the study period' * dated}."


def comparisons(result: Result) -> Iterator[str]:
    if (periods := result.study.periods) and "periods" in result.tables:
        every = periods.every or periods.years
        kind = "consecutive periods" if every == periods.years else "overlapping periods"
        spacing = "" if every == periods.years else f", starting {counted(every, 'year')} apart"
        plain = " without smoothing" if result.study.smoothing else ""
        sure = ", with delta-method intervals" if result.tables["periods"].lambda_se.notna().any() else ""
        yield f"Rates were also estimated{plain} in {kind} of {counted(periods.years, 'year')}{spacing}{sure}."
    yield from _differences(result, "period", "the period starting ")


def between_groups(result: Result) -> Iterator[str]:
    yield from _differences(result, "group", "")


def _differences(result: Result, kind: str, opening: str) -> Iterator[str]:
    if (table := result.tables.get(f"{kind}_contributions")) is not None:
        yield (
            f"Each {kind}'s difference in λ from {opening}{table.reference.iloc[0]} was split into contributions "
            "by replacing one rate at a time, averaged over the forward and reverse orders."
        )
