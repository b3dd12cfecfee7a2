"""Histories with their uncertain birth dates drawn again, so that the error in ages reaches the interval."""

from dataclasses import replace

import numpy as np

from fieldvital.estimate.individuals.histories import Histories


def redraw_birth_dates(histories: Histories, random: np.random.Generator) -> Histories:
    """Draw each birth date evenly from its earliest to its latest, but before the animal's other events."""
    assert histories.birth_range is not None
    spells, births, (earliest, latest) = histories.spells, histories.births, histories.birth_range
    from_birth = spells.entry == histories.birth[spells.animal]
    latest = latest.copy()
    np.minimum.at(latest, spells.animal, np.where(from_birth, spells.exit, spells.entry))
    for parent, date in ((births.mother, births.mother_date), (births.father, births.father_date)):
        np.minimum.at(latest, parent[parent >= 0], date[parent >= 0])
    birth = np.floor(random.uniform(np.minimum(earliest, latest), latest + 1))
    watched = histories.watched
    return replace(
        histories,
        birth=birth,
        spells=replace(spells, entry=np.where(from_birth, birth[spells.animal], spells.entry)),
        watched=watched
        and replace(watched, entry=np.maximum(watched.entry, birth[watched.animal])).take(
            watched.exit >= birth[watched.animal]
        ),
    )
