"""The individual fitness of each animal whose whole life was seen."""

import math

import numpy as np
import pandas as pd

from fieldvital.analysis.lifetimes.fitness import individual_fitness
from fieldvital.arrays import BoolArray, FloatArray, IntArray, sum_by
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.histories import MALE, PATERNITY_ONLY, SEXES, UNSEXED, Histories, Spells
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.problems import Problem, refusal
from fieldvital.questions.fitness.settings import FitnessKeys
from fieldvital.questions.question import Circumstances

# Dates are whole days, so two spells that follow on can be a day apart.
_SLACK_DAYS = 1.0
_MOST_CELLS = 1_000_000


def answer(keys: FitnessKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    if not keys.individual_fitness:
        return None
    fit = circumstances.findings.histories_fit
    if fit is None:
        raise refusal("bad_setting", "individual_fitness needs [individuals], with each animal's births and death.")
    histories = fit.histories
    parent, age, linked = _parentage(histories, model.name)
    if not len(parent):
        message = f'There is no individual fitness for the "{model.name}" model: no birth names such a parent.'
        return Answer(problems=(Problem("warning", "no_fitness", message),))
    step_days = model.step_years * DAYS_PER_YEAR
    of_sex = histories.sex == SEXES[model.name] if histories.sexed and model.name in SEXES else histories.sex >= 0
    faults = _not_whole(histories, fit.known_deaths, step_days, float(age.min()))
    whole, left_out = of_sex.copy(), {}
    for reason, animals in faults.items():
        left_out[reason] = int(np.count_nonzero(whole & animals))
        whole &= ~animals
    table = _table(histories, whole, parent, age, model.step_years)
    values = {
        "animals": len(table),
        "bred": int((table.offspring > 0).sum()),
        "left_out": sum(left_out.values()),
        "left_out_by_reason": left_out,
        "unsexed": int(np.count_nonzero(~of_sex & (histories.sex == UNSEXED))),
        "share_of_births_with_parent": linked,
        "median_of_breeders": float(table.fitness[table.offspring > 0].median()) if table.offspring.any() else math.nan,
    }
    return Answer(
        tables={"individual_fitness": table},
        values={"individual_fitness": values},
        problems=tuple(_cautions(model.name, values)),
    )


def _parentage(histories: Histories, sex: str) -> tuple[IntArray, FloatArray, float]:
    """Return each linked birth's parent, that parent's age in days, and the share of all births that are linked."""
    births = histories.births
    counted = births.sex != PATERNITY_ONLY
    parent = births.father if SEXES.get(sex) == MALE else np.where(counted, births.mother, -1)
    known = parent >= 0
    linked = min(int(known.sum()) / max(int(counted.sum()), 1), 1.0)
    return parent[known], births.date[known] - histories.birth[parent[known]], float(linked)


def _not_whole(histories: Histories, died: BoolArray, step_days: float, youngest: float) -> dict[str, BoolArray]:
    """Return who fails each test. `youngest` is the lowest age of any parent: no birth is missed before it."""
    entry, exit = _first_and_last_day(histories)
    dead = np.zeros(len(entry), dtype=bool)
    dead[histories.spells.animal[died & (histories.spells.exit == exit[histories.spells.animal])]] = True
    fertile_from = np.maximum(histories.birth + youngest, entry)
    return {
        "not_seen_from_birth": ~(entry - histories.birth < max(min(step_days, youngest), _SLACK_DAYS)),
        "death_not_seen": ~dead,
        "gap_in_observation": _has_gap(histories.watched or histories.spells, fertile_from, exit),
    }


def _first_and_last_day(histories: Histories) -> tuple[FloatArray, FloatArray]:
    spells = pd.DataFrame(vars(histories.spells)).groupby("animal")
    animals = np.arange(len(histories.birth))
    return spells.entry.min().reindex(animals).to_numpy(), spells.exit.max().reindex(animals).to_numpy()


def _has_gap(spells: Spells, start: FloatArray, stop: FloatArray) -> BoolArray:
    overlap = np.minimum(spells.exit, stop[spells.animal]) - np.maximum(spells.entry, start[spells.animal])
    return sum_by(spells.animal, (overlap + _SLACK_DAYS).clip(0), len(start)) < stop - start - _SLACK_DAYS


def _table(
    histories: Histories, whole: BoolArray, parent: IntArray, age: FloatArray, step_years: float
) -> pd.DataFrame:
    row, years = (np.cumsum(whole) - 1)[parent[whole[parent]]], age[whole[parent]] / DAYS_PER_YEAR
    lives = int(whole.sum())
    fitness = _fitness(row, np.rint(years / step_years).clip(1).astype(np.int64), lives)
    return pd.DataFrame(
        {
            "id": histories.ids.to_numpy()[whole],
            "lifespan_years": (_first_and_last_day(histories)[1] - histories.birth)[whole] / DAYS_PER_YEAR,
            "age_at_first_birth_years": pd.Series(years).groupby(row).min().reindex(range(lives)).to_numpy(),
            "offspring": np.bincount(row, minlength=lives),
            "fitness": fitness,
            "fitness_per_year": fitness ** (1 / step_years),
        }
    )


def _fitness(row: IntArray, age: IntArray, lives: int) -> FloatArray:
    """Solve in blocks of animals, since a table of every animal by every age can be large."""
    ages, fitness = int(age.max(initial=1)), np.zeros(lives)
    block = max(_MOST_CELLS // ages, 1)
    for first in range(0, lives, block):
        size, inside = min(block, lives - first), (first <= row) & (row < first + block)
        births = np.bincount((row[inside] - first) * ages + age[inside] - 1, minlength=size * ages)
        fitness[first : first + size] = individual_fitness(births.reshape(size, ages))
    return fitness


def _cautions(name: str, values: dict) -> list[Problem]:
    problems = []
    if values["left_out"]:
        message = (
            f'Individual fitness in the "{name}" model is for the {values["animals"]:,} lives seen whole, and leaves '
            f"out {values['left_out']:,}. Short lives are the likeliest to be seen whole, so these are no fair sample."
        )
        problems.append(Problem("note" if values["animals"] else "warning", "fitness_left_out", message))
    if (linked := values["share_of_births_with_parent"]) < 1:
        message = (
            f"{1 - linked:.1%} of births have no known {'father' if name == 'male' else 'mother'} under observation. "
            "They count for nobody, so individual fitness may be too low."
        )
        problems.append(Problem("warning" if linked < 0.95 else "note", "fitness_unknown_parents", message))
    return problems
