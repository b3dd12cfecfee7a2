"""What was assumed in counting individual histories, with the number of records that each assumption touches."""

import numpy as np

from fieldvital.estimate.individuals import paternity
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.histories import DISAPPEARED, FEMALE, UNKNOWN, UNSEXED, Histories
from fieldvital.problems import Problem

UNSEEN_DAYS = 14


def assumptions(counts: Counts) -> list[Problem]:
    histories, rules = counts.histories, counts.rules
    found = []
    if gone := np.count_nonzero(histories.spells.fate == DISAPPEARED):
        meaning = "deaths" if rules.disappeared_is_dead else "censored, so as survivors up to that day"
        other = "censored" if rules.disappeared_is_dead else "dead"
        message = (
            f'Disappearances ({gone:,}) count as {meaning}. disappeared = "{other}" in [individuals] changes that.'
        )
        found.append(Problem("note", "disappearances", message))
    if unsexed := np.count_nonzero(histories.sex[histories.spells.animal] == UNSEXED):
        share = counts.unsexed_share(FEMALE, counts.totals)[0]
        message = f"Unsexed animals ({unsexed:,}) count as {share:.1%} female and the rest male, in births and deaths."
        found.append(Problem("note", "unknown_sex", message))
    if dropped := np.count_nonzero(~counts.mothers.counted):
        message = (
            "Births outside the mother's fertility windows, or in a season that was not watched from start to end "
            f"({dropped:,}), are left out. So is that time, from the denominator."
        )
        found.append(Problem("note", "partial_season", message))
    if counts.die_on_breeding:
        message = "Mothers die on breeding, just short of their birthday. They are taken to have lived to that day."
        found.append(Problem("note", "death_on_breeding", message))
    if not counts.no_paternities:
        found.append(paternity.describe(counts.fathers, counts.mating, len(histories.births.date)))
    return found + _first_seen_late(histories) + _unknown_mothers(counts)


def _first_seen_late(histories: Histories) -> list[Problem]:
    first_seen = np.full(len(histories.birth), np.inf)
    first_seen[histories.spells.animal[::-1]] = histories.spells.entry[::-1]
    delay = (first_seen - histories.birth)[histories.births.young[histories.births.young >= 0]]
    late = np.count_nonzero(delay > UNSEEN_DAYS)
    if not late or late <= len(delay) / 20 or delay.min() > UNSEEN_DAYS:
        return []
    message = (
        f"{late:,} of {len(delay):,} young had a first sighting over {UNSEEN_DAYS} days after birth. Siblings that "
        "died unseen are missing from the births, yet infant deaths are charged to all, so λ is too low."
    )
    return [Problem("warning", "young_seen_late", message)]


def _unknown_mothers(counts: Counts) -> list[Problem]:
    mothers = counts.histories.births.mother
    unknown, known = np.count_nonzero(mothers == UNKNOWN), np.count_nonzero(mothers >= 0)
    if not unknown or not known:
        return []
    if not counts.rules.allocate_unknown_mothers:
        message = f"Births to unknown mothers ({unknown:,}) are ignored, as the study file asks. That lowers λ."
        return [Problem("warning", "unknown_mothers", message)]
    shared = np.count_nonzero(counts.allocated_births())
    message = ""
    if shared:
        message += f"Births to unknown mothers ({shared:,}) are shared among the age classes"
        message += f" as those to known mothers ({known:,}) fall."
    if shared < unknown:
        message += f" Animals with no known mother, born before any observed female could breed ({unknown - shared:,}),"
        message += " count as founders."
    if shared > known / 10:
        message += " An animal that arrived from elsewhere needs an entry_date, or it counts as born here."
    code = "unknown_mothers" if shared else "founders"
    return [Problem("warning" if shared > known / 10 else "note", code, message.strip())]
