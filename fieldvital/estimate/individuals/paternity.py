"""Male birth rates: the sons born, shared among male ages by known paternities or by mating success."""

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, ratio
from fieldvital.estimate.individuals import fertility
from fieldvital.estimate.individuals.exposure import AgeGrid, ending_in
from fieldvital.estimate.individuals.fertility import Breeding
from fieldvital.estimate.individuals.histories import FEMALE, Histories
from fieldvital.estimate.individuals.ledger import Tally
from fieldvital.estimate.individuals.mating import Mating
from fieldvital.estimate.individuals.season import Season
from fieldvital.problems import Problem

FEWEST_PATERNITIES = 10
FEWEST_FATHERS = 3


def fathering(histories: Histories, died: BoolArray, season: Season | None, grid: AgeGrid) -> Breeding:
    """Return the males' denominators and the known paternities, of young of either sex.

    In a pulse, the denominator is the males present on their birthday, in the seasons that the study saw whole.
    """
    males = histories.sex[histories.spells.animal] != FEMALE
    spells, known = histories.spells.take(males), histories.births.take(histories.births.father >= 0)
    flow = fertility.in_flow(histories, spells, known.father, known.father_date, grid)
    if season is None:
        return flow
    present, origin = fertility.completing(flow, died[males]), season.pulse_of_birth(histories.birth)
    start, stop = present.start, present.stop
    if season.centre is not None:
        first, last = season.whole_pulses(np.array(histories.start), np.array(histories.end), origin[spells.animal])
        start = np.maximum(start, first - 1).clip(max=grid.classes)
        stop = np.maximum(np.minimum(stop, last), start)
    pulse = season.pulse_number(known.date, origin[known.father]).clip(1, grid.classes)
    return Breeding(spells.animal, start, stop, known.father, pulse - 1, flow.counted)


def in_whole_seasons(histories: Histories, season: Season | None) -> BoolArray:
    """Return the births that are shared out: all but those of a season cut by the study's start or end."""
    if season is None or season.centre is None:
        return np.ones(len(histories.births.date), dtype=bool)
    centre = np.array(season.centre)
    first, last = season.whole_pulses(np.array(histories.start), np.array(histories.end), centre)
    pulse = season.pulse_number(histories.births.date, centre)
    return (first <= pulse) & (pulse <= last)


def tally_success(fathers: Breeding, mating: Mating | None, histories: Histories, grid: AgeGrid) -> Tally:
    """Return success by age class, each part entered for its male so that it is resampled with him."""
    if mating is None:
        return Tally(fathers.parent, fathers.age_class, 1.0, grid.classes)
    age_class = ending_in(grid.steps(mating.age))
    # A period, or another draw of birth dates, may have nobody as old as the whole study had.
    seen = age_class < grid.classes
    age_class, success = age_class[seen], mating.success[seen]
    if mating.male is not None:
        return Tally(mating.male[seen], age_class, success, grid.classes)
    # A table by class belongs to no male. Entered under one animal, it is read only from the unweighted totals.
    return Tally(np.zeros_like(age_class), age_class, success, grid.classes)


def share_sons(sons: FloatArray, success: FloatArray, denominator: FloatArray) -> FloatArray:
    """Return sons by the father's class. They sum to the sons born."""
    success = np.where(denominator > 0, success, 0)
    return sons * ratio(success, success.sum(axis=-1, keepdims=True))


def too_few_paternities(fathers: Breeding, born: int) -> str:
    """Return why the known paternities cannot give birth rates by age, or nothing if they can."""
    paternities, males = len(fathers.parent), np.count_nonzero(np.bincount(fathers.parent))
    if paternities >= FEWEST_PATERNITIES and males >= FEWEST_FATHERS:
        return ""
    return (
        f"Paternities are missing: {paternities:,} of {born:,} births have a father who was under observation, and "
        f"male birth rates need {FEWEST_PATERNITIES} from at least {FEWEST_FATHERS} fathers. Add father_id, or a "
        "[mating_success] table."
    )


def describe(fathers: Breeding, mating: Mating | None, born: int) -> Problem:
    """Say what the male birth rates rest on."""
    if mating is not None:
        exact = " The table is taken as exact, so its error is in no interval." if mating.male is None else ""
        return Problem("note", "paternity", f"The sons born are shared among male ages by mating success.{exact}")
    known = len(fathers.parent)
    message = (
        f"The sons born are shared among male ages as the {known:,} known paternities fall ({known / born:.0%} of "
        "births). That assumes that a father's age does not affect whether he is known."
    )
    return Problem("warning" if known < max(30, born / 10) else "note", "paternity", message)
