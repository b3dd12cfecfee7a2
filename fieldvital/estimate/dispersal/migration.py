"""Signs in the records that one sex leaves, and that leaving and arriving do not balance."""

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, ratio, sum_by
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.exposure import ending_in
from fieldvital.estimate.individuals.histories import DEAD, DISAPPEARED, EMIGRATED, SEXES, Histories
from fieldvital.problems import Problem

SHARP_RISE = 3
RISE_DEVIANCE = 12  # p = 0.0005 at one age, since every age is tried
FAR_FROM_BALANCE = 0.2  # net migration, as a share of those who grow up to the dispersal age


def unmodelled_dispersal(counts: Counts) -> list[Problem]:
    """Warn of a sex whose rate of disappearance triples within three years, to twice the other's."""
    step = counts.grid.step_years
    by_sex = {sex: _disappearances(counts, code) for sex, code in SEXES.items()}
    ages = np.arange(1, counts.grid.classes)
    width = max(round(3 / step), 1)
    # Infants vanish often, which would hide a rise just after infancy.
    since = np.where(ages * step > 1, np.maximum(ages - width, round(1 / step)), 0).clip(max=ages - 1)
    until = np.minimum(ages + width, counts.grid.classes)
    problems = []
    for sex, other in (("female", "male"), ("male", "female")):
        before, after = _between(by_sex[sex], since, ages), _between(by_sex[sex], ages, until)
        rate, earlier, others = (
            ratio(*after),
            ratio(*before),
            np.nan_to_num(ratio(*_between(by_sex[other], ages, until))),
        )
        sharp = (rate >= SHARP_RISE * earlier) & (rate >= 2 * others) & (after[0] >= 5)
        deviance = np.where(sharp, _deviance(before, after), 0)
        if deviance.max(initial=0) >= RISE_DEVIANCE:
            best = int(np.argmax(deviance))
            problems.append(_rise(sex, ages[best] * step, earlier[best] / step, rate[best] / step))
    return problems


def _disappearances(counts: Counts, sex: int) -> FloatArray:
    """Return running totals by age of disappearances (first row) and exposure (second)."""
    histories = counts.histories
    gone = (histories.spells.fate == DISAPPEARED) & (histories.sex[histories.spells.animal] == sex)
    age_class = ending_in(counts.grid.steps(histories.ages()[1][gone]))
    exposure = counts.totals["exposure", sex].reshape(counts.grid.classes, -1).mean(axis=-1)
    by_class = np.stack([sum_by(age_class, np.ones(len(age_class)), counts.grid.classes), exposure])
    return np.pad(np.cumsum(by_class, axis=-1), ((0, 0), (1, 0)))


def _between(running: FloatArray, start: np.ndarray, stop: np.ndarray) -> FloatArray:
    return running[:, stop] - running[:, start]


def _deviance(before: FloatArray, after: FloatArray) -> FloatArray:
    """Return the Poisson likelihood-ratio statistic for two rates against one."""
    common = ratio(*(before + after))
    events, time = np.stack([before, after], axis=1)
    return 2 * (events * np.log(np.where(events > 0, ratio(events, time * common), 1))).sum(axis=0)


def _rise(sex: str, age: float, earlier: float, later: float) -> Problem:
    message = (
        f"Disappearances of {sex}s rise sharply at age {age:.4g}, from {earlier:.2g} to {later:.2g} a year. If they "
        f"are leaving, {sex} survival and λ are wrong. To correct that, add to the study file:\n"
        f'[dispersal]\nsex = "{sex}"\nage = {age:.4g}'
    )
    return Problem("warning", "dispersal_suspected", message)


def imbalance(histories: Histories, sex: str, age: float) -> list[Problem]:
    """Warn where immigrants are far from any number of emigrants that the records allow.

    A disappearance may be a death, so emigrants are at least those known to have left, and those that twice
    the residents' death rate cannot explain. They are at most all who vanished.
    """
    spells, (entry_age, exit_age) = histories.spells, histories.ages()
    own, grown = histories.sex[spells.animal] == SEXES[sex], age * DAYS_PER_YEAR
    # Those who enter in the first year are mostly founders.
    settled = histories.start + DAYS_PER_YEAR
    immigrants = int(np.count_nonzero(own & (spells.entry > settled) & (entry_age > grown / 2)))
    ended = (spells.exit > settled) & (exit_age > grown)

    def exits(who: BoolArray, *fates: int) -> int:
        return int(np.count_nonzero(who & ended & np.isin(spells.fate, fates)))

    time = (spells.exit - np.maximum(np.maximum(spells.entry, settled), histories.birth[spells.animal] + grown)).clip(0)
    deaths = exits(~own, DEAD, DISAPPEARED) * float(ratio(time[own].sum(), time[~own].sum()))
    known, vanished = exits(own, EMIGRATED), exits(own, DISAPPEARED)
    fewest = known + min(np.fmax(exits(own, DEAD, DISAPPEARED) - 2 * deaths, 0), vanished)
    grow_up = np.count_nonzero(own & (entry_age <= grown) & ended)
    margin = FAR_FROM_BALANCE * float(grow_up)
    if _far_above(immigrants, known + vanished, margin):
        effect = "too high"
    elif _far_above(fewest, immigrants, margin) or (immigrants == 0 and known + vanished >= 10):
        effect = "too low, unless those who vanished died"
    else:
        return []
    message = (
        f"Migration of {sex}s looks far from balance: after the first year, {immigrants:,} arrived, {known:,} "
        f"emigrated and {vanished:,} disappeared. The correction assumes balance, so {sex} survival from age "
        f"{age:g} on may be {effect}."
    )
    return [Problem("warning", "migration_imbalance", message)]


def _far_above(more: float, fewer: float, margin: float) -> bool:
    return bool(more - fewer > max(margin, 2 * np.sqrt(more + fewer)))
