"""Which births count in which age class of the parent, and what they are divided by."""

from dataclasses import dataclass, replace

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray, ratio, sum_by
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.ages.thin import Ending, pool_classes
from fieldvital.estimate.individuals.exposure import AgeGrid, ending_in
from fieldvital.estimate.individuals.histories import Histories, Spells, spells_of
from fieldvital.estimate.individuals.season import Season

FEWEST_FOR_VARIATION = 5


@dataclass(frozen=True)
class Breeding:
    """Spans of age, in classes, over which animals are in the denominator, and the births set against them."""

    animal: IntArray
    start: FloatArray
    stop: FloatArray
    parent: IntArray
    age_class: IntArray
    counted: BoolArray

    def denominator_of(self, parent: IntArray, age_class: IntArray) -> FloatArray:
        """Return what each of these parents adds to the denominator of that class."""
        order = np.argsort(self.animal, kind="stable")
        pair, span = spells_of(self.animal[order], parent)
        start, stop = self.start[order][span], self.stop[order][span]
        overlap = np.minimum(stop, age_class[pair] + 1) - np.maximum(start, age_class[pair])
        return sum_by(pair, overlap.clip(0), len(parent))


def in_flow(histories: Histories, spells: Spells, parent: IntArray, date: FloatArray, grid: AgeGrid) -> Breeding:
    """Set births against exposure. A birth on a boundary opens a class, unless the parent is seen no later."""
    start, stop = (grid.steps(age) for age in histories.ages(spells))
    oldest = np.zeros(len(histories.birth))
    oldest[spells.animal] = stop
    age = grid.steps(date - histories.birth[parent])
    age_class = np.minimum(np.floor(age).astype(np.int64), ending_in(oldest[parent]))
    counted = np.ones(len(parent), dtype=bool)
    if histories.watched:
        birth, spell = spells_of(spells.animal, parent)
        inside = (spells.entry[spell] <= date[birth]) & (date[birth] <= spells.exit[spell])
        counted = np.bincount(birth[inside], minlength=len(parent)) > 0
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
    """Set the births of each pulse against those alive on that pulse's birthday, which ends class i.

    An animal's pulse counts, in births and denominator alike, only if observation covered the whole season
    or ended by death. Being alive is judged on the birthday because l(i) is: births that come just before a
    death then carry their true weight.
    """
    origin = season.pulse_of_birth(histories.birth)
    first, last = season.whole_pulses(spells.entry, np.where(died, histories.end, spells.exit), origin[spells.animal])
    first, last = first.clip(1, grid.classes + 1), last.clip(max=grid.classes)
    birthdays = ending_in(grid.steps(histories.ages(spells)[1]))
    stop = np.maximum(np.where(died, np.minimum(last, birthdays), last), first - 1)
    pulse = season.pulse_number(date, origin[parent]).clip(1, grid.classes)
    birth, spell = spells_of(spells.animal, parent)
    counted = np.zeros(len(parent), dtype=bool)
    counted[birth[(first[spell] <= pulse[birth]) & (pulse[birth] <= last[spell])]] = True
    return Breeding(spells.animal, first - 1, stop, parent, pulse - 1, counted)


def die_on_breeding(pulses: Breeding, classes: int) -> bool:
    """Whether over a tenth of births fall on birthdays that no female lived to, and so have no denominator."""
    alive = np.cumsum(
        sum_by(pulses.start, np.ones(len(pulses.start)), classes)
        - sum_by(pulses.stop, np.ones(len(pulses.stop)), classes)
    )
    return bool(np.count_nonzero(pulses.counted & (alive[pulses.age_class] == 0)) > pulses.counted.sum() / 10)


def living_to_birthday(histories: Histories, pulses: Breeding, died: BoolArray, grid: AgeGrid) -> Histories:
    """Return the histories with each mother who died after breeding alive until just past that pulse's birthday."""
    last_pulse = np.zeros(len(histories.birth))
    np.maximum.at(last_pulse, pulses.parent[pulses.counted], pulses.age_class[pulses.counted] + 1)
    spells = histories.spells
    birthday = (histories.birth + last_pulse * grid.step_years * DAYS_PER_YEAR + 0.01)[spells.animal]
    moved = died & (last_pulse[spells.animal] > 0) & (spells.exit < birthday)
    return replace(histories, spells=replace(spells, exit=np.where(moved, birthday, spells.exit)))


def completing(flow: Breeding, died: BoolArray) -> Breeding:
    """Return spans of the whole classes that were lived to their end under observation."""
    start = np.floor(flow.start)
    stop = np.maximum(np.where(died, ending_in(flow.stop), np.floor(flow.stop)), start)
    return Breeding(flow.animal, start, stop, flow.parent, flow.age_class, flow.counted)


def with_all_who_bred(breeding: Breeding) -> Breeding:
    """Add those who gave birth in a class but did not complete it, as Alberts and Altmann do."""
    pairs = np.unique(np.c_[breeding.parent, breeding.age_class][breeding.counted], axis=0)
    parent, age_class = pairs[breeding.denominator_of(pairs[:, 0], pairs[:, 1]) == 0].T
    return Breeding(
        np.r_[breeding.animal, parent],
        np.r_[breeding.start, age_class],
        np.r_[breeding.stop, age_class + 1],
        breeding.parent,
        breeding.age_class,
        breeding.counted,
    )


def variance_between_mothers(
    breeding: Breeding, young: FloatArray, mothers: FloatArray, classes: int, ending: Ending
) -> FloatArray:
    """Return the variance of each class's count of births, as the sum over mothers of (b - m e)².

    `young` is how much each birth counts, and `mothers` how much each animal does. Where a class has under
    5 mothers their variation says little, and the count is taken as Poisson.
    """
    keys, pair = np.unique((breeding.parent * classes + breeding.age_class)[breeding.counted], return_inverse=True)
    parent, age_class = np.divmod(keys, classes)
    born = sum_by(pair, young[breeding.counted], len(keys))
    own = breeding.denominator_of(parent, age_class) * mothers[parent]
    births, squares, products = (
        pool_classes(sum_by(age_class, terms, classes), ending) for terms in (born, born**2, born * own)
    )
    size, size_squares = (pool_classes(_span_powers(breeding, mothers, classes, p), ending) for p in (1, 2))
    rate = ratio(births, size, empty=0)
    spread = (squares - 2 * rate * products + rate**2 * size_squares).clip(0) * ratio(size, size - 1)
    return np.where(size >= FEWEST_FOR_VARIATION, spread, births)


def _span_powers(breeding: Breeding, mothers: FloatArray, classes: int, power: int) -> FloatArray:
    """Return, for each class, the sum over spans of (their part of the class) ** power."""
    start, stop, weight = breeding.start, breeding.stop, mothers[breeding.animal] ** power
    whole_from = np.ceil(start)
    whole_to = np.maximum(np.floor(stop), whole_from)

    def by_class(position: FloatArray, amount: FloatArray) -> FloatArray:
        return sum_by(position, amount * weight, classes)

    whole = np.cumsum(by_class(whole_from, np.ones(1)) - by_class(whole_to, np.ones(1)))
    head, tail = np.minimum(whole_from, stop) - start, (stop - whole_to).clip(0)
    return whole + by_class(start, head**power) + by_class(whole_to, tail**power)
