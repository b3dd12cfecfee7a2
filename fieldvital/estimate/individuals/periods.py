"""The study cut into calendar periods, or a moving window."""

import datetime as dt
from dataclasses import replace

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.days import date_of, day_of
from fieldvital.estimate.individuals.histories import ALIVE, Histories, Spells
from fieldvital.estimate.individuals.mating import Mating


def period_edges(histories: Histories, years: int, every: int, month: int, day: int) -> list[tuple[float, float]]:
    """Return each period's first day, and the first day after it.

    Parameters
    ----------
    histories
        The study. The first period holds its first day, and the last is the first to hold its last day.
    years
        The length of a period, in years.
    every
        The years from the start of one period to the start of the next. Fewer than `years` make a moving window.
    month, day
        The date on which each period begins.
    """
    study_began = date_of(histories.start)
    year = study_began.year
    if study_began < dt.date(year, month, day):
        year -= 1
    edges = []
    while True:
        start = day_of(dt.date(year, month, day))
        stop = day_of(dt.date(year + years, month, day))
        edges.append((start, stop))
        if stop > histories.end:
            return edges
        year += every


def during(histories: Histories, start: float, stop: float) -> Histories:
    """Return the time under observation and the events of one period.

    Parameters
    ----------
    histories
        The whole study.
    start, stop
        The period's first day, and the first day after it, whose events belong to the next period.
    """
    births = histories.births
    births = births.take(_in_period(births.date, start, stop))
    # A date that was moved into its parent's time under observation can lie outside the birth's period.
    births = replace(
        births,
        mother_date=births.mother_date.clip(start, stop),
        father_date=births.father_date.clip(start, stop),
    )
    watched = histories.watched
    if watched is not None:
        watched = _clipped(watched, start, stop)
    return replace(
        histories,
        spells=_clipped(histories.spells, start, stop),
        watched=watched,
        births=births,
        start=max(start, histories.start),
        end=min(stop, histories.end),
    )


def mating_during(mating: Mating | None, histories: Histories, start: float, stop: float) -> Mating | None:
    """Return the observations of mating in one period.

    Parameters
    ----------
    mating
        The whole study's mating success, if it has any. A table by age class serves every period.
    histories
        The study's animals, whose birth dates turn ages into days.
    start, stop
        The period's first day, and the first day after it.
    """
    if mating is None or mating.male is None:
        return mating
    date = histories.birth[mating.male] + mating.age
    placed = _in_period(date, start, stop)
    unplaced = _in_period(mating.unplaced_day, start, stop)
    return Mating(
        age=mating.age[placed],
        success=mating.success[placed],
        male=mating.male[placed],
        unplaced_day=mating.unplaced_day[unplaced],
        unplaced_success=mating.unplaced_success[unplaced],
    )


def _in_period(days: FloatArray, start: float, stop: float) -> BoolArray:
    """Return which days are from `start` up to, but not including, `stop`."""
    return (days >= start) & (days < stop)


def _clipped(spells: Spells, start: float, stop: float) -> Spells:
    """Return the part of each spell within the period. An animal that outlasts the period ends it alive."""
    clipped = Spells(
        animal=spells.animal,
        entry=np.maximum(spells.entry, start),
        exit=np.minimum(spells.exit, stop),
        fate=np.where(spells.exit >= stop, ALIVE, spells.fate),
    )
    overlaps = (spells.exit >= start) & (spells.entry < stop)
    return clipped.take(overlaps)
