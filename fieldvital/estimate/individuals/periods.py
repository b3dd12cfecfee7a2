"""The study cut into calendar periods, or a moving window."""

import datetime as dt
from dataclasses import replace

import numpy as np

from fieldvital.days import date_of, day_of
from fieldvital.estimate.individuals.histories import ALIVE, Histories, Spells
from fieldvital.estimate.individuals.mating import Mating


def period_edges(histories: Histories, years: int, every: int, month: int, day: int) -> list[tuple[float, float]]:
    """Return each period's first day and the first day after it. A moving window stops once it holds the end."""
    began = date_of(histories.start)
    year = began.year - (began < dt.date(began.year, month, day))
    edges: list[tuple[float, float]] = []
    while not edges or edges[-1][1] <= histories.end:
        edges.append((day_of(dt.date(year, month, day)), day_of(dt.date(year + years, month, day))))
        year += every
    return edges


def during(histories: Histories, start: float, stop: float) -> Histories:
    """Return the time and the events from `start` up to `stop`, whose own events open the next period."""
    births = histories.births
    births = births.take((births.date >= start) & (births.date < stop))
    # A date moved into its parent's observation can leave the period in which the birth counts.
    births = replace(
        births, mother_date=births.mother_date.clip(start, stop), father_date=births.father_date.clip(start, stop)
    )
    return replace(
        histories,
        spells=_clipped(histories.spells, start, stop),
        watched=histories.watched and _clipped(histories.watched, start, stop),
        births=births,
        start=max(start, histories.start),
        end=min(stop, histories.end),
    )


def mating_during(mating: Mating | None, histories: Histories, start: float, stop: float) -> Mating | None:
    """Return the dated observations from `start` up to `stop`. A table by age class serves every period."""
    if mating is None or mating.male is None:
        return mating
    date = histories.birth[mating.male] + mating.age
    inside = (date >= start) & (date < stop)
    unplaced = (mating.unplaced_day >= start) & (mating.unplaced_day < stop)
    return Mating(
        mating.age[inside],
        mating.success[inside],
        mating.male[inside],
        mating.unplaced_day[unplaced],
        mating.unplaced_success[unplaced],
    )


def _clipped(spells: Spells, start: float, stop: float) -> Spells:
    fate = np.where(spells.exit >= stop, ALIVE, spells.fate)
    clipped = Spells(spells.animal, np.maximum(spells.entry, start), np.minimum(spells.exit, stop), fate)
    return clipped.take((spells.exit >= start) & (spells.entry < stop))
