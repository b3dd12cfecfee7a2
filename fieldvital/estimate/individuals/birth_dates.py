"""Histories with their uncertain birth dates drawn again, so that the error in ages reaches the interval."""

from dataclasses import replace

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.estimate.individuals.histories import Histories, Spells


def redraw_birth_dates(histories: Histories, random: np.random.Generator) -> Histories:
    """Draw each birth date evenly from its earliest to its latest day, but not after the animal's other events.

    Parameters
    ----------
    histories
        The study's animals. If no birth date has a range, they are returned as they are.
    random
        The source of the draws.
    """
    if histories.birth_range is None:
        return histories
    earliest, latest = histories.birth_range
    spells = histories.spells
    births = histories.births

    # An entry at birth moves with the birth date, so that spell's first fixed event is its exit.
    from_birth = spells.entry == histories.birth[spells.animal]
    first_event = np.where(from_birth, spells.exit, spells.entry)
    latest = latest.copy()
    np.minimum.at(latest, spells.animal, first_event)
    mothered = births.has_mother
    np.minimum.at(latest, births.mother[mothered], births.mother_date[mothered])
    fathered = births.has_father
    np.minimum.at(latest, births.father[fathered], births.father_date[fathered])
    earliest = np.minimum(earliest, latest)
    birth = np.floor(random.uniform(earliest, latest + 1))

    entry = np.where(from_birth, birth[spells.animal], spells.entry)
    spells = replace(spells, entry=entry)
    watched = histories.watched
    if watched is not None:
        watched = _after_birth(watched, birth)
    return replace(histories, birth=birth, spells=spells, watched=watched)


def _after_birth(spells: Spells, birth: FloatArray) -> Spells:
    """Return the part of each spell that is not before its animal's birth."""
    born = birth[spells.animal]
    entry = np.maximum(spells.entry, born)
    shortened = replace(spells, entry=entry)
    return shortened.take(spells.exit >= born)
