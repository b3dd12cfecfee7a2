"""What parents who were not watched mean for the births that are shared out: the motherless, and the sons."""

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, ratio
from fieldvital.estimate.individuals.histories import MALE, UNPLACED, Histories, Spells
from fieldvital.estimate.individuals.mating import Mating
from fieldvital.problems import Problem


def motherless_share(histories: Histories, motherless: BoolArray, inside: BoolArray) -> float:
    """Return how much of the usual share of births to unknown mothers falls inside the windows, from 0 to 1.

    The usual share is that of the known births, of which `inside` marks those in a window. But a mother is often
    unknown because she was not watched. So the windows get no more births, known and unknown together, than their
    share of the grown females on each birth's day.
    """
    births, spells = histories.births, histories.spells
    if histories.watched is None or not (motherless.any() and inside.any()):
        return 1.0
    known = births.mother >= 0
    grown = histories.birth + (births.mother_date - histories.birth[births.mother])[known].min()
    days = births.mother_date[known | motherless]
    watched, present = (
        _present(each.take(histories.sex[each.animal] != MALE), grown, days) for each in (histories.watched, spells)
    )
    room = ratio(watched, present, empty=inside.mean()).sum() - inside.sum()
    return float(np.clip(room / (motherless.sum() * inside.mean()), 0, 1))


def _present(spells: Spells, grown: FloatArray, days: FloatArray) -> FloatArray:
    """Return the number of grown animals in these spells on each day."""
    entry = np.maximum(spells.entry, grown[spells.animal])
    entry, exit = np.sort(entry[entry <= spells.exit]), np.sort(spells.exit[entry <= spells.exit])
    return (np.searchsorted(entry, days, side="right") - np.searchsorted(exit, days)).astype(float)


def sons_of_all_females(recorded: FloatArray, sons: FloatArray, watched: FloatArray, present: FloatArray) -> FloatArray:
    """Return the sons born: the windows' rate in each class times all female time, and at least those recorded.

    Males are exposed whether or not the females are watched, so the recorded sons alone would understate their λ.
    """
    return np.maximum(recorded, (ratio(sons, watched, empty=0) * present).sum(axis=-1, keepdims=True))


def observed_fathers_share(histories: Histories, mating: Mating | None) -> float:
    """Return the share of sons that belongs to the observed males, by dated matings or else by named fathers.

    It is 1 unless males born elsewhere were left out for a time: their sons must then go with their exposure.
    """
    if not histories.undated_arrivals:
        return 1.0
    if mating and mating.male is not None:
        observed, unobserved = mating.success.sum(), mating.unplaced_success.sum()
    else:
        observed, unobserved = (histories.births.father >= 0).sum(), (histories.births.father == UNPLACED).sum()
    return float(observed / (observed + unobserved)) if observed else 1.0


def describe(histories: Histories, mating: Mating | None, motherless: float, no_paternities: str) -> list[Problem]:
    """Say which of these adjustments were made. `motherless` is the result of `motherless_share`."""
    messages = []
    if motherless < 0.995:
        messages.append(
            f"Births to unknown mothers count for only {motherless:.0%} of their share: by their dates, the rest "
            "belong to females outside the fertility windows."
        )
    if histories.watched and not no_paternities:
        messages.append("Females outside the fertility windows are taken to bear sons as those inside do.")
    if not no_paternities and (share := observed_fathers_share(histories, mating)) < 1:
        messages.append(
            f"Males born elsewhere were not observed throughout, so only {share:.1%} of the sons are shared out: "
            "that share of the fathers was under observation."
        )
    found = [Problem("note", "unwatched_parents", message) for message in messages]
    if histories.undated_arrivals and mating and mating.male is None and not (histories.births.father >= 0).any():
        message = (
            "Some animals born elsewhere have no entry_date. Any sons of such males are credited to the observed "
            "ones, so male λ may be too high. Give their entry dates."
        )
        found.append(Problem("warning", "unwatched_parents", message))
    return found
