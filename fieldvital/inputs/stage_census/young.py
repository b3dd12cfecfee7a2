"""The young of a stage census: counted by parent, or recruits shared among the parents."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio, sum_by
from fieldvital.estimate.stages.transitions import FERTILITY, Census, Transitions, YoungKind
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.stage_census.settings import StageCensus


def with_young(
    validation: Validation,
    settings: StageCensus,
    census: Census,
    counts: dict[YoungKind, FloatArray],
    totals: dict[str, FloatArray],
) -> Transitions:
    """`counts` has a value for each cell of the table, and so has each of `totals`: "recruits" and "effort"."""
    transitions = census.transitions
    young = {kind: _by_parent(validation, settings, census, kind, values) for kind, values in counts.items()}
    offspring = [values for (part, _), values in young.items() if part == FERTILITY]
    if offspring:
        if totals:
            message = f"Offspring are counted by parent, so the column for {' and '.join(totals)} was not used."
            validation.note("note", "unused_column", message)
        shared = any((values % 1 > 0).any() for values in offspring)
        if shared:
            message = (
                "Some offspring counts are fractions, so they were taken for shares of a total, and that total's "
                "Poisson variance was added to the variation between parents."
            )
            validation.note("note", "fractional_offspring", message)
        return replace(transitions, young=young, shared=shared)
    if settings.breeding_stages and settings.newborn_stage:
        return replace(transitions, young=young | _shared(validation, settings, census, totals), shared=True)
    if settings.breeding_stages or settings.newborn_stage or totals or not young:
        message = (
            "Nothing says who bears the young. Name a column under columns = { offspring = ... } with newborn_stage, "
            "or give newborn_stage and breeding_stages to share the recruits among parents."
        )
        raise validation.refuse("no_offspring", message)
    validation.note(
        "note", "no_offspring", "No offspring are counted, so the population renews itself by clones alone."
    )
    return replace(transitions, young=young)


def _by_parent(
    validation: Validation, settings: StageCensus, census: Census, kind: YoungKind, values: FloatArray
) -> FloatArray:
    """An empty cell is no data, but in a stage that is said not to breed. The dormant and unseen bear none."""
    counts = np.where(census.cell >= 0, values[census.cell], 0.0)
    what = "offspring" if kind[0] == FERTILITY else "clones"
    if settings.breeding_stages and kind[0] == FERTILITY:
        barren = _shares(settings)[census.transitions.origin] == 0
        counts[barren & np.isnan(counts)] = 0
        if counts[barren].any():
            message = "Some individuals outside breeding_stages have offspring. They count."
            validation.note("warning", "unexpected_breeder", message)
    if blank := np.isnan(counts).sum():
        message = (
            f"{blank:,} of {len(counts):,} transitions have no count of {what}, and were left out of that rate. "
            "If an empty cell means none, write 0, or the rate is too high."
        )
        validation.note("warning", "young_not_counted", message)
    if unused := np.count_nonzero(np.delete(values, census.cell[census.cell >= 0]) > 0):
        message = (
            f"{unused:,} counts of {what} were not used, as no interval starts there with the parent alive. "
            "A count belongs with the census before the young are first seen."
        )
        validation.note("warning", "young_outside_intervals", message)
    return counts


def _shares(settings: StageCensus) -> FloatArray:
    return np.array([settings.breeding_stages.get(stage, 0.0) for stage in settings.stage_names])


def _shared(
    validation: Validation, settings: StageCensus, census: Census, totals: dict[str, FloatArray]
) -> dict[YoungKind, FloatArray]:
    """Give each parent R × w / Σ w of its interval's R recruits. w is its stage's share times its effort."""
    transitions, weight = census.transitions, _weights(validation, settings, census, totals.get("effort"))
    recruits = _recruits(validation, settings, census, totals.get("recruits"))
    whole = sum_by(transitions.interval, weight, len(transitions.intervals))
    if orphans := sum(np.nansum(counts[whole == 0]) for counts in recruits.values()):
        message = f"{orphans:,.0f} recruits came in intervals with no parent to share them, and were left out of λ."
        validation.note("warning", "recruits_without_parents", message)
    message = (
        f"Each interval's recruits were shared among those in {', '.join(settings.breeding_stages)} at its start. "
        "That takes them all for the young of the marked individuals, and of that interval."
    )
    validation.note("note", "shared_recruits", message)
    share = ratio(weight, whole[transitions.interval], empty=0)
    barren = _shares(settings)[transitions.origin] == 0
    return {
        (FERTILITY, stage): np.where(barren, 0, share * counts[transitions.interval])
        for stage, counts in recruits.items()
    }


def _weights(validation: Validation, settings: StageCensus, census: Census, effort: FloatArray | None) -> FloatArray:
    transitions = census.transitions
    weight = _shares(settings)[transitions.origin]
    if effort is None:
        return weight
    own = pd.Series(np.where(census.cell >= 0, effort[census.cell], 0.0))
    # Only a stage's total matters to its rate, and each one's own effort would pass for variation in offspring.
    mean = own.groupby([transitions.interval, transitions.origin]).transform("mean").to_numpy()
    if (unknown := np.isnan(mean) & (weight > 0)).any():
        row = unknown.argmax()
        stage, interval = transitions.stages[transitions.origin[row]], transitions.intervals[transitions.interval[row]]
        raise validation.refuse("no_effort", f'Nobody in stage "{stage}" has an effort at time {interval}. Fill it in.')
    if blank := np.count_nonzero(own.isna() & (weight > 0)):
        message = f"{blank:,} parents have no effort, and were given the mean of their stage at that census."
        validation.note("warning", "effort_not_counted", message)
    return weight * np.nan_to_num(mean)


def _recruits(
    validation: Validation, settings: StageCensus, census: Census, column: FloatArray | None
) -> dict[int, FloatArray]:
    """Return the recruits of each interval for each newborn stage: a column's total, or else the newcomers."""
    transitions = census.transitions
    newborn = sorted({settings.stage_names.index(stage) for stage in settings.newborn_stage})
    if column is None:
        if both := [stage for stage in settings.newborn_stage if stage in settings.clones]:
            message = f'Newcomers in "{both[0]}" may be clones or recruits. Give a column of recruits or of offspring.'
            raise validation.refuse("bad_setting", message)
        if older := np.nansum(np.delete(census.newcomers, newborn, axis=1)):
            message = (
                f"{older:,.0f} individuals first appear in a stage that is not a newborn_stage, and do not count as "
                "recruits. Unless they are clones, immigrants or were overlooked, add their stages, or λ is too low."
            )
            validation.note("warning", "older_newcomers", message)
        return {stage: census.newcomers[:, stage] for stage in newborn}
    if len(newborn) > 1:
        raise validation.refuse("bad_setting", "A column of recruits counts one stage. Give one newborn_stage.")
    given = pd.Series(np.where(census.cell >= 0, column[census.cell], np.nan)).groupby(transitions.interval)
    if (differs := given.nunique() > 1).any():
        message = (
            f"The rows of time {transitions.intervals[int(differs.idxmax())]} differ in recruits, which is the total "
            "for an interval. Set `by` if there are several plots, or name the column as offspring if it is by parent."
        )
        raise validation.refuse("recruits_differ", message)
    return {newborn[0]: given.max().reindex(range(len(transitions.intervals))).to_numpy()}
