"""Which births count in which age class of the parent, and what they are divided by."""

from dataclasses import dataclass, replace

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray, sum_by
from fieldvital.estimate.individuals.births.pulses import Season
from fieldvital.estimate.individuals.exposure import AgeGrid, ending_in
from fieldvital.estimate.individuals.histories import Histories, Spells, spells_of


@dataclass(frozen=True)
class Breeding:
    """The two sides of a birth rate: spans of age in its denominator, and the births set against them.

    Parameters
    ----------
    animal
        The animal of each span.
    start, stop
        The ages at the ends of each span, in classes.
    parent
        The parent of each birth.
    age_class
        The parent's age class at each birth, counted from 0.
    counted
        Which births count. The others fell in time that is left out of the denominator.
    """

    animal: IntArray
    start: FloatArray
    stop: FloatArray
    parent: IntArray
    age_class: IntArray
    counted: BoolArray

    def denominator_of(self, parent: IntArray, age_class: IntArray) -> FloatArray:
        """Return what each parent adds to the denominator of one class, in steps.

        Parameters
        ----------
        parent, age_class
            The animals, and the class that is asked about for each.
        """
        order = np.argsort(self.animal, kind="stable")
        asked, position = spells_of(self.animal[order], parent)
        span = order[position]
        class_start = age_class[asked]
        start = np.maximum(self.start[span], class_start)
        stop = np.minimum(self.stop[span], class_start + 1)
        overlap = np.maximum(stop - start, 0)
        return sum_by(asked, overlap, len(parent))


def in_flow(histories: Histories, spells: Spells, parent: IntArray, date: FloatArray, grid: AgeGrid) -> Breeding:
    """Set births against the parents' exposure, for a birth-flow model.

    A birth on the boundary of two classes belongs to the later one, unless the parent was never seen in it.

    Parameters
    ----------
    histories
        The study's animals.
    spells
        The time in which the possible parents' births would have been seen.
    parent, date
        The parent and the day of each birth.
    grid
        The age classes.
    """
    start, stop = map(grid.steps, histories.ages(spells))
    # Spells are in order of time, so each animal is left with the end of its last.
    oldest_age = np.zeros(len(histories.birth))
    oldest_age[spells.animal] = stop
    last_class = ending_in(oldest_age[parent])
    parent_age = grid.steps(date - histories.birth[parent])
    age_class = np.floor(parent_age).astype(np.int64)
    age_class = np.minimum(age_class, last_class)
    if histories.watched is None:
        counted = np.ones(len(parent), dtype=bool)
    else:
        counted = in_parents_span(parent, date, spells.animal, spells.entry, spells.exit)
    return Breeding(spells.animal, start, stop, parent, age_class, counted)


def in_pulses(
    histories: Histories,
    spells: Spells,
    died: BoolArray,
    parent: IntArray,
    date: FloatArray,
    season: Season,
    grid: AgeGrid,
) -> Breeding:
    """Set the births of each pulse against the animals alive on that birthday, for a birth-pulse model.

    Pulses are numbered from the animal's own birth, so pulse i falls on the birthday that ends its i-th class.
    A pulse counts, in births and denominator alike, only if observation covered its whole season or ended in
    death. Being alive is judged on the birthday because survivorship l(i) is. Births that come just before a
    death then carry their true weight.

    Parameters
    ----------
    histories
        The study's animals.
    spells
        The time in which the possible parents' births would have been seen.
    died
        Which of these spells ended in death.
    parent, date
        The parent and the day of each birth.
    season
        The times of the pulses.
    grid
        The age classes.
    """
    own_pulse = season.pulse_of_birth(histories.birth)
    # Nothing that a dead animal does is missed, so it is as good as watched to the study's end.
    known_until = np.where(died, histories.end, spells.exit)
    first, last = season.whole_pulses(spells.entry, known_until, own_pulse[spells.animal])
    first = first.clip(1, grid.classes + 1)
    last = last.clip(max=grid.classes)

    exit_age = spells.exit - histories.birth[spells.animal]
    birthdays_lived = ending_in(grid.steps(exit_age))
    start = first - 1
    stop = np.where(died, np.minimum(last, birthdays_lived), last)
    stop = np.maximum(stop, start)

    pulse = season.pulse_number(date, own_pulse[parent])
    pulse = pulse.clip(1, grid.classes)
    counted = in_parents_span(parent, pulse, spells.animal, first, last)
    return Breeding(spells.animal, start, stop, parent, pulse - 1, counted)


def in_parents_span(
    parent: IntArray, time: FloatArray | IntArray, animal: IntArray, first: FloatArray, last: FloatArray
) -> BoolArray:
    """Return which births fall within one of their parent's spans.

    Parameters
    ----------
    parent, time
        The parent and the time of each birth.
    animal
        The animal of each span, in rising order.
    first, last
        The first and the last time within each span, in the units of `time`.
    """
    birth, span = spells_of(animal, parent)
    inside = first[span] <= time[birth]
    inside &= time[birth] <= last[span]
    found = np.zeros(len(parent), dtype=bool)
    found[birth[inside]] = True
    return found


def in_completed_classes(flow: Breeding, died: BoolArray) -> Breeding:
    """Make the denominator the animals that were alive and under observation at the end of each class.

    Parameters
    ----------
    flow
        Births set against exposure, from `in_flow`.
    died
        Which of its spans ended in death. A death on a boundary does not complete the class.
    """
    start = np.floor(flow.start)
    stop = np.where(died, ending_in(flow.stop), np.floor(flow.stop))
    stop = np.maximum(stop, start)
    return replace(flow, start=start, stop=stop)


def with_all_who_bred(breeding: Breeding) -> Breeding:
    """Add to the denominator those who gave birth in a class but did not complete it, as Alberts and Altmann do.

    Parameters
    ----------
    breeding
        Births set against spans of whole classes.
    """
    births = np.column_stack([breeding.parent, breeding.age_class])
    parent, age_class = np.unique(births[breeding.counted], axis=0).T
    missing = breeding.denominator_of(parent, age_class) == 0
    parent = parent[missing]
    age_class = age_class[missing]
    return replace(
        breeding,
        animal=np.concatenate([breeding.animal, parent]),
        start=np.concatenate([breeding.start, age_class]),
        stop=np.concatenate([breeding.stop, age_class + 1]),
    )
