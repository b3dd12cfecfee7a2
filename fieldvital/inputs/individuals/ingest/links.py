"""Parent links: which can be true, and which births count. A bad link costs the link, not the animal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.days import DAYS_PER_YEAR, date_of
from fieldvital.estimate.individuals.histories import (
    DISAPPEARED,
    FEMALE,
    MALE,
    UNKNOWN,
    UNOBSERVED,
    UNPLACED,
    UNSEXED,
    Spells,
    spells_of,
)
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.individuals.ingest.identity import find_animals
from fieldvital.inputs.individuals.ingest.timeline import Period, Recorded
from fieldvital.problems import Problem

# A father may die or leave before the birth, by as much as an elephant's pregnancy.
LONGEST_GESTATION_DAYS = 700


@dataclass(frozen=True)
class Candidates:
    """The animals that a link can name. `recorded` and `spells` match row for row."""

    ids: pd.Series
    table: Table
    sex: IntArray
    birth: FloatArray
    recorded: Recorded
    spells: Spells
    born_elsewhere: BoolArray
    # The ids of animals born elsewhere with no entry date, also of those left out.
    undated_arrivals: pd.Series

    def places(self, animals: IntArray) -> Callable[[BoolArray], list[str]]:
        """Return a function that names the lines of the chosen ones among these animals."""
        return lambda chosen: [self.table.place(row) for row in self.rows[animals[chosen]]]

    @cached_property
    def rows(self) -> IntArray:
        return self.recorded.row[self.recorded.first]


@dataclass(frozen=True)
class Young:
    """The births whose parents are sought, each with its row in the table that `validation` checks."""

    validation: Validation
    row: IntArray
    recorded: Period
    date: FloatArray
    seen: BoolArray


def link_parent(
    role: str, named: pd.Series, rows: IntArray, young: Young, animals: Candidates
) -> tuple[IntArray, FloatArray]:
    """Return each birth's mother or father, named in those `rows`, and its date within that parent's observation."""
    parent = find_animals(named, animals.ids, animals.recorded.hashes[animals.recorded.first])[rows]
    _report(
        young,
        young.seen & (parent == UNOBSERVED),
        f"{role}_absent",
        f'The {role} "{{{role}_id}}" is not among the valid rows, so the birth adds nothing to {role}s\' rates.',
    )
    parent = _drop_impossible(role, parent, young, animals)
    grace = LONGEST_GESTATION_DAYS if role == "father" else 0
    present, date = presence(parent, young, animals.recorded, animals.spells, grace)
    away = (parent >= 0) & ~present
    _report(
        young,
        # An animal born elsewhere enters just after its first young, by design.
        young.seen
        & away
        & ~(
            animals.born_elsewhere[parent.clip(0)]
            & (young.recorded.latest < animals.spells.entry[animals.recorded.first][parent.clip(0)])
        ),
        f"{role}_unobserved",
        f"The {role} {{{role}_id}} ({{place}}) was not under observation at this birth, "
        f"so it adds nothing to {role}s' rates.",
        place=animals.places(parent),
    )
    parent = np.where(away, UNOBSERVED, parent)
    _report(
        young,
        (parent >= 0) & (animals.sex[parent.clip(0)] == UNSEXED),
        f"{role}_unsexed",
        f"The {role} {{{role}_id}} ({{place}}) has no sex, so its time is shared between the sexes while this "
        "birth counts in full. Fill in its sex.",
        place=animals.places(parent),
    )
    _report_precocious(role, parent, date, young, animals)
    if role == "father" and len(animals.undated_arrivals):
        # A code such as MULT2 is nobody in the table. It may well stand for observed males, so it is not counted here.
        arrived = named.isin(animals.undated_arrivals).to_numpy(bool)[rows]
        parent = np.where((parent == UNOBSERVED) & arrived, UNPLACED, parent)
    return parent, date


def _drop_impossible(role: str, parent: IntArray, young: Young, animals: Candidates) -> IntArray:
    recorded, index = animals.recorded, parent.clip(0)
    last = np.flatnonzero(recorded.last)[index]
    grace, other_sex = (0, MALE) if role == "mother" else (LONGEST_GESTATION_DAYS, FEMALE)
    # A father who disappeared may well be siring young from the next group.
    ended = recorded.fate[last] >= DISAPPEARED + (role == "father")
    itself = (young.row == animals.rows[index]) & (young.validation.table is animals.table)
    faults = {
        "wrong_sex": (animals.sex[index] == other_sex, "is " + ("male" if other_sex == MALE else "female")),
        "born_later": (
            itself | (recorded.birth_earliest[last] >= young.recorded.latest),
            "was not born before this animal",
        ),
        "dead": (
            ended & (recorded.exit_latest[last] + grace < young.recorded.earliest),
            "died or disappeared " + ("long " if grace else "") + "before this birth",
        ),
    }
    for code, (broken, reason) in faults.items():
        broken = broken & (parent >= 0)
        message = (
            f"The {role} {{{role}_id}} ({{place}}) {reason}. "
            f"The {role} is taken as unknown until one of the two rows is corrected."
        )
        _report(young, broken, f"{role}_{code}", message, place=animals.places(parent))
        parent = np.where(broken, UNKNOWN, parent)
    return parent


def presence(
    parent: IntArray, young: Young, recorded: Recorded, spells: Spells, grace: int
) -> tuple[BoolArray, FloatArray]:
    """Judge presence on the dates as recorded, so that spreading a year never removes a birth."""
    linked = np.flatnonzero(parent >= 0)
    position, spell = spells_of(spells.animal, parent[linked])
    birth = linked[position]
    entered = np.fmax(recorded.entry_earliest, recorded.birth_earliest)[spell]
    left = np.nan_to_num(recorded.exit_latest[spell], nan=np.inf)
    during = (entered <= young.recorded.latest[birth]) & (young.recorded.earliest[birth] <= left + grace)
    birth, spell = birth[during], spell[during]
    present, date = np.zeros(len(parent), dtype=bool), young.date.copy()
    present[birth] = True
    date[birth] = np.clip(young.date[birth], spells.entry[spell], spells.exit[spell])
    return present, date


def _report_precocious(role: str, parent: IntArray, date: FloatArray, young: Young, animals: Candidates) -> None:
    """Point out parents far younger than the rest: one such slip can raise λ a good deal."""
    age = np.where(parent >= 0, date - animals.birth[parent.clip(0)], np.nan) / DAYS_PER_YEAR
    if np.count_nonzero(parent >= 0) < 20:
        return
    usual = np.nanquantile(age, 0.1)
    suspect = (age < usual / 3) & (usual > 2 * young.recorded.year_only)
    message = (
        f"The {role} {{{role}_id}} ({{place}}) was only {{age:.1f}} years old at this birth, where nine in ten "
        f"were over {usual:.1f}. The birth is counted; check the link and both birth dates."
    )
    _report(young, suspect, f"{role}_very_young", message, place=animals.places(parent), age=age)


def _report(young: Young, chosen: BoolArray, code: str, message: str, **details: np.ndarray | Callable) -> None:
    values = {name: column(chosen) if callable(column) else column[chosen] for name, column in details.items()}
    young.validation.report(young.row[chosen], "warning", code, message, **values)


def warn_of_unwatched_years(validation: Validation, spells: Spells, known_births: FloatArray) -> Problem | None:
    """Warn where founders count from birth though nothing was recorded until much later."""
    events = np.r_[known_births, spells.exit[spells.fate >= DISAPPEARED]]
    if len(events) < 10 or events.min() - spells.entry.min() < 2 * DAYS_PER_YEAR:
        return None
    return validation.note(
        "warning",
        "no_study_start",
        f"Animals count as observed from birth, the first from {date_of(spells.entry.min())}, but no death or "
        f"birth to a known mother is recorded before {date_of(events.min())}. If observation began later, survival "
        "is too high and fertility too low: set `start` in [study], or add an entry_date column.",
    )
