"""Individual histories reduced to counts by sex and age, for any weighting of the animals."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray, ratio
from fieldvital.estimate.ages.counted_table import MOST_CLASSES
from fieldvital.estimate.ages.rates import AgeCounts
from fieldvital.estimate.individuals import fertility, paternity, unwatched
from fieldvital.estimate.individuals.exposure import AgeGrid, in_steps, tally_deaths, tally_exposure
from fieldvital.estimate.individuals.fertility import Breeding
from fieldvital.estimate.individuals.histories import (
    DEAD,
    DISAPPEARED,
    FEMALE,
    MALE,
    UNKNOWN,
    UNSEXED,
    Histories,
    Spells,
)
from fieldvital.estimate.individuals.ledger import Ledger, Tally, Totals, coverage
from fieldvital.estimate.individuals.mating import Mating
from fieldvital.estimate.individuals.season import Season
from fieldvital.problems import refusal

GROUPS = (FEMALE, MALE, UNSEXED)


@dataclass(frozen=True)
class CountingRules:
    step_years: float
    season: Season | None
    alberts_altmann: bool = False
    disappeared_is_dead: bool = True
    allocate_unknown_mothers: bool = True

    def died(self, spells: Spells) -> BoolArray:
        return spells.fate >= (DISAPPEARED if self.disappeared_is_dead else DEAD)


class Counts:
    """The ledger of a study, and the sharing out of unsexed young and of births to unknown parents."""

    def __init__(self, histories: Histories, rules: CountingRules, mating: Mating | None = None) -> None:
        self.histories, self.rules, self.mating = histories, rules, mating
        self.grid = _grid_for(histories, rules.step_years)
        self.died = rules.died(histories.spells)
        self.ledger = Ledger(len(histories.birth))
        self.mothers = self._breeding()
        self.die_on_breeding = rules.season is not None and fertility.die_on_breeding(self.mothers, self.grid.classes)
        if self.die_on_breeding:
            self.histories = fertility.living_to_birthday(histories, self.mothers, self.died, self.grid)
            self.mothers = self._breeding()
        self._enter_lives()
        self._enter_mothers()
        self.fathers = self._enter_fathers()
        self.no_paternities = "" if mating else paternity.too_few_paternities(self.fathers, len(histories.births.date))
        self.totals = self.ledger.totals()

    def by_age(self, sex: int, totals: Totals) -> AgeCounts:
        """Return one sex's counts, with its share of the unsexed."""
        share = self.unsexed_share(sex, totals)
        exposure, deaths, unlived = (
            self.of_sex(name, sex, totals, share).reshape(*share.shape[:-1], self.grid.classes, -1)
            for name in ("exposure", "deaths", "unlived")
        )
        if sex == FEMALE:
            births, denominator = self._daughters(totals, share), self.of_sex("mothers", sex, totals, share)
        else:
            denominator = self.of_sex("fathers", sex, totals, share)
            births = self._sons(totals, share, denominator)
        return AgeCounts(exposure, deaths, unlived, births, denominator)

    def unsexed_share(self, sex: int, totals: Totals) -> FloatArray:
        """Return this sex's share of the sexed births, or a half if the study saw births of only one sex."""
        born = totals["born"]
        if not self.totals["born"][[FEMALE, MALE]].all():
            return np.full_like(born[..., :1], 0.5)
        return ratio(born[..., [sex]], born[..., [FEMALE]] + born[..., [MALE]], empty=0.5)

    def of_sex(self, name: str, sex: int, totals: Totals, share: FloatArray) -> FloatArray:
        if not self._has_unsexed:
            return totals[name, sex]
        return totals[name, sex] + share * totals[name, UNSEXED]

    def known_daughters(self, totals: Totals) -> FloatArray:
        return self.of_sex("young", FEMALE, totals, self.unsexed_share(FEMALE, totals))

    def _daughters(self, totals: Totals, share: FloatArray) -> FloatArray:
        daughters = self._young(FEMALE, totals, share)
        return daughters if self.histories.names_mothers else np.full_like(daughters, np.nan)

    def _young(self, sex: int, totals: Totals, share: FloatArray) -> FloatArray:
        """Return the young of one sex by the mother's class, with those of unknown mothers shared out."""
        known = self.of_sex("young", sex, totals, share)
        motherless = self.of_sex("motherless", sex, totals, share) * self.motherless_share
        # Dividing by all known births, also those of pulses that do not count, leaves out the same part of these.
        shares = ratio(sum(totals["young", group] for group in GROUPS), totals["mothered"])
        return known + np.where(motherless > 0, motherless * shares, 0)

    def _sons(self, totals: Totals, share: FloatArray, denominator: FloatArray) -> FloatArray:
        if self.no_paternities:
            return np.full_like(denominator, np.nan)
        success = (self.totals if self.mating and self.mating.male is None else totals)["success"]
        sons = self.of_sex("shared", MALE, totals, share)
        if self.histories.watched and self.mothers.counted.any():
            watched, present = (self.of_sex(name, FEMALE, totals, 1 - share) for name in ("mothers", "females"))
            sons = unwatched.sons_of_all_females(sons, self._young(MALE, totals, share), watched, present)
        return paternity.share_sons(sons * self.observed_fathers_share, success, denominator)

    def _enter_lives(self) -> None:
        histories, spells = self.histories, self.histories.spells
        entry_age, exit_age = histories.ages()
        self._has_unsexed = bool((histories.sex == UNSEXED).any() or (histories.births.sex == UNSEXED).any())
        for group in GROUPS:
            chosen = histories.sex[spells.animal] == group
            animal, entered, left = spells.animal[chosen], entry_age[chosen], exit_age[chosen]
            deaths, unlived = tally_deaths(animal, left, self.died[chosen], self.grid)
            self.ledger.add(("exposure", group), tally_exposure(animal, entered, left, self.grid))
            self.ledger.add(("deaths", group), deaths)
            self.ledger.add(("unlived", group), unlived)
        births = histories.births
        self.ledger.add(
            "born", Tally(births.owner(len(histories.birth)), births.sex.astype(np.int64), 1.0, len(GROUPS))
        )

    def _enter_mothers(self) -> None:
        histories, classes, breeding = self.histories, self.grid.classes, self.mothers
        known = histories.births.take(histories.births.mother >= 0)
        allocated = self.allocated_births()
        motherless = histories.births.take(allocated)
        self.motherless_share = 1.0
        if histories.watched:
            inside = fertility.in_flow(histories, histories.watched, known.mother, known.mother_date, self.grid).counted
            self.motherless_share = unwatched.motherless_share(histories, allocated, inside)
            everyone = self._breeding(histories.spells)
            for group in (FEMALE, UNSEXED):
                self.ledger.add(("females", group), self._denominators(everyone, group))
        self.ledger.add("mothered", count_of(known.mother))
        for group in GROUPS:
            born = breeding.counted & (known.sex == group)
            self.ledger.add(("mothers", group), self._denominators(breeding, group))
            self.ledger.add(("young", group), Tally(known.mother[born], breeding.age_class[born], 1.0, classes))
            self.ledger.add(
                ("motherless", group), count_of(motherless.owner(len(histories.birth))[motherless.sex == group])
            )

    def _enter_fathers(self) -> Breeding:
        histories, season = self.histories, self.rules.season
        breeding = paternity.fathering(histories, self.died, season, self.grid)
        self.observed_fathers_share = unwatched.observed_fathers_share(histories, self.mating)
        self.ledger.add("success", paternity.tally_success(breeding, self.mating, histories, self.grid))
        shared = histories.births.take(paternity.in_whole_seasons(histories, season))
        # A son is resampled with his father. Always taking the mother would overstate the error of λ by half.
        owner = np.select(
            [shared.father >= 0, shared.mother >= 0], [shared.father, shared.mother], shared.owner(len(histories.birth))
        )
        for group in (MALE, UNSEXED):
            self.ledger.add(("fathers", group), self._denominators(breeding, group))
            self.ledger.add(("shared", group), count_of(owner[shared.sex == group]))
        return breeding

    def _denominators(self, breeding: Breeding, group: int) -> Tally:
        spans = self.histories.sex[breeding.animal] == group
        return coverage(breeding.animal[spans], breeding.start[spans], breeding.stop[spans], self.grid.classes)

    def _breeding(self, spells: Spells | None = None) -> Breeding:
        histories, season = self.histories, self.rules.season
        known = histories.births.mother >= 0
        mother, date = histories.births.mother[known], histories.births.mother_date[known]
        spells = spells or histories.watched or histories.spells
        spells = spells.take(histories.sex[spells.animal] != MALE)
        died = self.rules.died(spells)
        # Without a season, the chapter's birth-pulse model keeps the birth rates of its birth-flow model.
        if season and not (self.rules.alberts_altmann and season.centre is None):
            breeding = fertility.in_pulses(histories, spells, died, mother, date, season, self.grid)
        else:
            breeding = fertility.in_flow(histories, spells, mother, date, self.grid)
            breeding = fertility.completing(breeding, died) if self.rules.alberts_altmann else breeding
        return fertility.with_all_who_bred(breeding) if self.rules.alberts_altmann else breeding

    def allocated_births(self) -> BoolArray:
        """Return the births to unknown mothers that are shared out.

        Founders cannot have had a mother in the study: those born before any observed female had lived to
        another season, and to three quarters of the age of the youngest known mother.
        """
        histories, births = self.histories, self.histories.births
        unknown, known = births.mother == UNKNOWN, births.mother >= 0
        if not self.rules.allocate_unknown_mothers or not known.any():
            return unknown & self.rules.allocate_unknown_mothers
        youngest = (births.mother_date - histories.birth[births.mother])[known].min()
        females = histories.spells.take(histories.sex[histories.spells.animal] != MALE)
        grown = np.maximum(females.entry, histories.birth[females.animal] + 0.75 * youngest)
        if season := self.rules.season:
            eldest = season.pulse_of_birth(histories.birth[females.animal].min(keepdims=True))
            unknown &= season.pulse_number(births.date, eldest) >= 1
        return unknown & (births.date >= grown[grown <= females.exit].min(initial=np.inf))


def count_of(animal: IntArray) -> Tally:
    return Tally(animal, np.zeros_like(animal), 1.0, 1)


def _grid_for(histories: Histories, step_years: float) -> AgeGrid:
    oldest = histories.ages()[1].max()
    # One class more, for a pulse that falls just short of a birthday.
    classes = int(in_steps(oldest, step_years)) + 2
    if classes > MOST_CLASSES + 1:
        raise refusal(
            "too_many_classes",
            f"Ages up to {in_steps(oldest, 1):.0f} years in steps of {step_years:g} make more than {MOST_CLASSES:,} "
            "classes. Set a longer step_years in [model], or correct the oldest birth date.",
        )
    return AgeGrid(step_years, classes)
