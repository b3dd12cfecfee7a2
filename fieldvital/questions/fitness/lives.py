"""Which animals' whole lives were seen, and the births and the fitness of each. Dates and ages are in days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.analysis.lifetimes.fitness import individual_fitness
from fieldvital.arrays import BoolArray, FloatArray, IntArray, sum_by
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.histories import PATERNITY_ONLY, UNKNOWN, Histories, Spells

_SLACK_DAYS = 1.0  # Dates are whole days, so two spells that follow on can be a day apart.
_MOST_CELLS = 1_000_000  # The largest table of animals by ages that is held at once.


@dataclass(frozen=True)
class KnownParents:
    """The births that have a known parent of one sex.

    Attributes
    ----------
    parent
        The parent of each such birth, as a position among the animals.
    parent_age
        That parent's age at the birth, in days.
    share_linked
        The share of all births that have such a parent.
    """

    parent: IntArray
    parent_age: FloatArray
    share_linked: float


@dataclass(frozen=True)
class WholeLives:
    """The animals whose whole lives were seen.

    Attributes
    ----------
    seen_whole
        Whether each animal is one of them.
    last_day
        The date on which each animal's observation ended.
    left_out
        How many of the other candidates failed each test. An animal counts under the first test that it fails.
    """

    seen_whole: BoolArray
    last_day: FloatArray
    left_out: dict[str, int]


def known_parents(histories: Histories, fathers: bool) -> KnownParents:
    """Return the births in the `histories` that have a known father, or if not `fathers`, a known mother."""
    births = histories.births
    is_counted = births.sex != PATERNITY_ONLY
    if fathers:
        parent = births.father
    else:
        parent = np.where(is_counted, births.mother, UNKNOWN)
    is_linked = parent >= 0
    parent = parent[is_linked]
    share_linked = len(parent) / max(int(is_counted.sum()), 1)
    return KnownParents(
        parent=parent,
        parent_age=births.date[is_linked] - histories.birth[parent],
        share_linked=min(share_linked, 1.0),
    )


def whole_lives(
    histories: Histories,
    known_deaths: BoolArray,
    candidates: BoolArray,
    youngest_parent_age: float,
    step_days: float,
) -> WholeLives:
    """Return the candidates that were seen from birth, were seen to die, and could have bred at no time unseen.

    Parameters
    ----------
    histories
        The animals and their spells of observation.
    known_deaths
        Whether each spell is known to end in death.
    candidates
        Which animals to consider.
    youngest_parent_age
        The lowest age of any parent, in days. No birth is missed before that age.
    step_days
        The length of a time step. An animal counts as seen from birth if it entered in its first step of life, and
        younger than any parent.
    """
    first_day, last_day = _first_and_last_day(histories)
    latest_entry_age = max(min(step_days, youngest_parent_age), _SLACK_DAYS)
    seen_from_birth = first_day - histories.birth < latest_entry_age
    seen_to_die = _seen_to_die(histories.spells, known_deaths, last_day)
    fertile_from = np.maximum(histories.birth + youngest_parent_age, first_day)
    has_gap = _has_gap(histories.watched or histories.spells, fertile_from, last_day)
    failures = {
        "not_seen_from_birth": ~seen_from_birth,
        "death_not_seen": ~seen_to_die,
        "gap_in_observation": has_gap,
    }

    seen_whole = candidates.copy()
    left_out = {}
    for reason, fails in failures.items():
        left_out[reason] = int(np.count_nonzero(seen_whole & fails))
        seen_whole &= ~fails
    return WholeLives(seen_whole, last_day, left_out)


def _first_and_last_day(histories: Histories) -> tuple[FloatArray, FloatArray]:
    """Return the start and the end of each animal's observation, or NaN for one that was never observed."""
    spells = histories.spells
    by_animal = pd.DataFrame({"entry": spells.entry, "exit": spells.exit}).groupby(spells.animal)
    animals = np.arange(len(histories.birth))
    first_day = by_animal.entry.min().reindex(animals).to_numpy()
    last_day = by_animal.exit.max().reindex(animals).to_numpy()
    return first_day, last_day


def _seen_to_die(spells: Spells, known_deaths: BoolArray, last_day: FloatArray) -> BoolArray:
    is_last_spell = spells.exit == last_day[spells.animal]
    died = np.zeros(len(last_day), dtype=bool)
    died[spells.animal[known_deaths & is_last_spell]] = True
    return died


def _has_gap(spells: Spells, start: FloatArray, stop: FloatArray) -> BoolArray:
    """Return whether each animal's spells leave out any of the time from its `start` to its `stop`."""
    days_in_spell = np.minimum(spells.exit, stop[spells.animal])
    days_in_spell = days_in_spell - np.maximum(spells.entry, start[spells.animal])
    days_in_spell = (days_in_spell + _SLACK_DAYS).clip(0)
    days_observed = sum_by(spells.animal, days_in_spell, len(start))
    return days_observed < stop - start - _SLACK_DAYS


def fitness_table(histories: Histories, lives: WholeLives, parents: KnownParents, step_years: float) -> pd.DataFrame:
    """Return a row for each of the whole `lives`, with its lifespan, its offspring by the known `parents`, and its λ.

    A parent's age at a birth is rounded to the nearest time step of `step_years`, and is at least 1 step.
    """
    seen_whole = lives.seen_whole
    animals = int(seen_whole.sum())
    is_of_whole_life = seen_whole[parents.parent]
    parent_row = _rows_in_table(parents.parent[is_of_whole_life], seen_whole)
    age_years = parents.parent_age[is_of_whole_life] / DAYS_PER_YEAR
    age_steps = np.rint(age_years / step_years).clip(1).astype(np.int64)
    fitness = _fitness_in_blocks(parent_row, age_steps, animals)

    lifespan_days = lives.last_day[seen_whole] - histories.birth[seen_whole]
    first_birth_age = pd.Series(age_years).groupby(parent_row).min()
    return pd.DataFrame(
        {
            "id": histories.ids.to_numpy()[seen_whole],
            "lifespan_years": lifespan_days / DAYS_PER_YEAR,
            "age_at_first_birth_years": first_birth_age.reindex(range(animals)).to_numpy(),
            "offspring": np.bincount(parent_row, minlength=animals),
            "fitness": fitness,
            "fitness_per_year": fitness ** (1 / step_years),
        }
    )


def _rows_in_table(animals: IntArray, in_table: BoolArray) -> IntArray:
    """Turn positions among all animals into positions among those that are `in_table`."""
    row_of_animal = np.cumsum(in_table) - 1
    return row_of_animal[animals]


def _fitness_in_blocks(parent_row: IntArray, age_steps: IntArray, animals: int) -> FloatArray:
    """Solve for a block of animals at a time, since a table of every animal by every age can be large."""
    ages = int(age_steps.max(initial=1))
    block_size = max(_MOST_CELLS // ages, 1)
    fitness = np.zeros(animals)
    for start in range(0, animals, block_size):
        stop = min(start + block_size, animals)
        in_block = (start <= parent_row) & (parent_row < stop)
        row = parent_row[in_block] - start
        column = age_steps[in_block] - 1
        births = np.bincount(row * ages + column, minlength=(stop - start) * ages)
        fitness[start:stop] = individual_fitness(births.reshape(-1, ages))
    return fitness
