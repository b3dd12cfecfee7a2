"""From rows of transitions, a long table or a wide one to the same transitions."""

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.estimate.stages.transitions import CENSORED, DEAD, UNSEEN, Census, Transitions
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.stage_census.settings import StageCensus

_MOST_CENSUSES = 1000
_UNEVEN = 0.25
_BACK = "This individual is alive after a census at which it was dead."


def from_transitions(
    validation: Validation,
    settings: StageCensus,
    individual: IntArray,
    time: FloatArray,
    start: IntArray,
    end: IntArray,
) -> Census:
    """A row with no stage at its start and one at its end is a newcomer."""
    valid = ~validation.invalid
    rows = np.flatnonzero(valid & (start >= 0))
    times, interval = _censuses(validation, time, valid)
    alive = np.where(valid & (end >= 0), interval + 1, np.where(valid & (start >= 0), interval, -1))
    last = pd.Series(alive).groupby(individual).transform("max").to_numpy()
    back = valid & (end == DEAD) & (start >= 0) & (last > interval)
    message = "This individual dies here but is alive in a later row. Both rows count as they stand."
    validation.report(np.flatnonzero(back), "warning", "alive_after_death", message)
    _check_continuity(validation, individual, time, times, start, end)

    visited = np.bincount(interval[valid], end[valid] != UNSEEN, len(times)) > 0
    fate = np.where(visited[interval[rows]], end[rows], CENSORED)
    if not visited.all():
        message = f"No row of time {_listed(times[~visited])} has a next stage, so these rows say nothing of survival."
        validation.note("note", "no_next_census", message)
    gap = (fate == UNSEEN) & (last[rows] > interval[rows])
    if settings.dormant_stage and gap.any():
        message = "dormant_stage fills gaps only in a long or a wide table. Write that stage into these transitions."
        raise validation.refuse("bad_setting", message)
    fate = _resolved(validation, settings, fate, gap)

    first = pd.Series(np.where(valid, interval, len(times))).groupby(individual).transform("min").to_numpy()
    newcomers = np.zeros((len(times), len(settings.stage_names)))
    arrives = valid & (start == UNSEEN) & (end >= 0) & (interval == first)
    np.add.at(newcomers, (interval[arrives], end[arrives]), 1)
    if "id" in validation.columns:
        appears = valid & (start >= 0) & (interval == first) & (interval > 0)
        np.add.at(newcomers, (interval[appears] - 1, start[appears]), 1)
    if arrives.any():
        newcomers[~visited] = np.nan
    else:  # Newcomers then show only in the next interval's rows.
        newcomers[~np.r_[_one_step(np.diff(times)), False] | ("id" not in validation.columns)] = np.nan
    transitions = Transitions(
        stages=settings.stage_names,
        intervals=tuple(f"{each:.10g}" for each in times) if "time" in validation.columns else ("all",),
        individual=individual[rows],
        interval=interval[rows],
        origin=start[rows],
        fate=fate,
    )
    return Census(transitions=transitions, cell=rows, newcomers=newcomers)


def from_long(
    validation: Validation, settings: StageCensus, individual: IntArray, time: FloatArray, state: IntArray
) -> Census:
    died = pd.Series(np.where((state == DEAD) & ~validation.invalid, time, np.inf)).groupby(individual).transform("min")
    validation.report(np.flatnonzero((state >= 0) & (time > died.to_numpy())), "error", "alive_after_death", _BACK)
    valid = ~validation.invalid
    times, census = _censuses(validation, time, valid)
    cell = np.full((individual.max() + 1, len(times)), -1)
    cell[individual[valid], census[valid]] = np.flatnonzero(valid)
    states = np.where(cell >= 0, state[cell], UNSEEN)
    # A row that was left out must not turn into a disappearance, and so into a death.
    doubtful = np.isin(np.arange(len(states)), individual[~valid])
    states[doubtful[:, None] & (states == UNSEEN) & (np.cumsum(states >= 0, axis=1) > 0)] = CENSORED
    gaps = np.diff(times)
    even = _one_step(gaps)
    if even.any():
        message = f"One step of the matrix is {np.median(gaps[even]):.6g} in the units of the time column."
        validation.note("note", "census_step", message)
    if not even.all():
        message = (
            f"The interval from time {_listed(times[:-1][~even])} is not of the usual length, and was left out. "
            "If the intervals are equal, number the censuses 1, 2, 3."
        )
        validation.note("warning", "uneven_interval", message)
    return _from_histories(validation, settings, states, cell, [f"{each:.10g}" for each in times], even)


def from_wide(validation: Validation, settings: StageCensus, states: IntArray, censuses: list[str]) -> Census:
    """`states` has a column for each census. Cells are numbered along each row in turn."""
    back = (np.cumsum(states == DEAD, axis=1) > 0) & (states >= 0)
    validation.report(np.flatnonzero(back.any(axis=1)), "error", "alive_after_death", _BACK)
    valid = ~validation.invalid
    validation.require_rows(int(valid.sum()))
    cell = np.arange(states.size).reshape(states.shape)
    return _from_histories(validation, settings, states[valid], cell[valid], censuses, np.ones(len(censuses) - 1, bool))


def _from_histories(
    validation: Validation, settings: StageCensus, states: IntArray, cell: IntArray, names: list[str], even: BoolArray
) -> Census:
    """Pair each census with the next. One at which nobody was recorded is a census that was not made."""
    visited = (states != UNSEEN).any(axis=0)
    if not visited.all():
        missed = ", ".join(np.array(names)[~visited])
        validation.note(
            "note", "census_not_made", f"Nobody was recorded at {missed}, so no interval starts or ends there."
        )
    usable = even & visited[:-1] & visited[1:]
    seen = np.cumsum(states >= 0, axis=1)
    first = (states >= 0) & (seen == 1)
    between = (states == UNSEEN) & (seen > 0) & (seen < seen[:, -1:])
    if settings.dormant_stage:
        states = np.where(between & visited, settings.stage_names.index(settings.dormant_stage), states)
        message = (
            f'{np.count_nonzero(between & visited):,} absences between sightings count as "{settings.dormant_stage}". '
            "Dormancy is known only for those that came back, so deaths while dormant fall on the stage last seen, "
            "and any still dormant at the last census count as disappeared."
        )
        validation.note("warning", "dormancy_inferred", message)
    individual, interval = np.nonzero((states[:, :-1] >= 0) & usable)
    fate = _resolved(validation, settings, states[individual, interval + 1], between[individual, interval + 1])
    newcomers = np.zeros((len(usable), len(settings.stage_names)))
    who, when = np.nonzero(first[:, 1:])
    np.add.at(newcomers, (when, states[who, when + 1]), 1)
    newcomers[~usable] = np.nan
    transitions = Transitions(
        stages=settings.stage_names,
        intervals=tuple(names[:-1]),
        individual=individual,
        interval=interval,
        origin=states[individual, interval],
        fate=fate,
    )
    return Census(transitions=transitions, cell=np.where(between, -1, cell)[individual, interval], newcomers=newcomers)


def _resolved(validation: Validation, settings: StageCensus, fate: IntArray, seen_later: BoolArray) -> IntArray:
    """Settle the fates of those that were not found at the next census."""
    missed, gone = (fate == UNSEEN) & seen_later, (fate == UNSEEN) & ~seen_later
    if missed.any():
        message = (
            f"In {missed.sum():,} transitions an individual was missed but seen again later. Its stage is unknown, "
            "so they were left out of survival, which lowers it. If they were dormant, set dormant_stage."
        )
        validation.note("warning", "missed_at_census", message)
    if gone.any():
        dead = settings.disappeared == "dead"
        effect = 'count as deaths. Set disappeared = "censored" if they may be alive' if dead else "were left out"
        message = f"{gone.sum():,} individuals vanish with no death recorded. Those transitions {effect}."
        validation.note("warning", "disappeared", message + ("" if dead else " If some died, survival is too high."))
    return np.where(gone & (settings.disappeared == "dead"), DEAD, fate)


def _censuses(validation: Validation, time: FloatArray, valid: BoolArray) -> tuple[FloatArray, IntArray]:
    """Return the distinct times, and each valid row's place among them."""
    validation.require_rows(int(valid.sum()))
    times = np.unique(time[valid])
    if len(times) > _MOST_CENSUSES:
        message = f"There are {len(times):,} different times. Give all rows of a census the same year or number."
        raise validation.refuse("too_many_censuses", message)
    return times, np.where(valid, np.searchsorted(times, time), 0)


def _one_step(gaps: FloatArray) -> BoolArray:
    """Return which gaps between censuses are of the commonest length, or near it."""
    if not len(gaps):
        return np.zeros(0, bool)
    lengths, counts = np.unique(gaps.round(6), return_counts=True)
    return np.abs(gaps - lengths[counts.argmax()]) <= _UNEVEN * lengths[counts.argmax()]


def _check_continuity(
    validation: Validation, individual: IntArray, time: FloatArray, times: FloatArray, start: IntArray, end: IntArray
) -> None:
    rows = np.flatnonzero(~validation.invalid)
    rows = rows[np.lexsort((time[rows], individual[rows]))]
    place, follows = np.searchsorted(times, time[rows]), np.r_[_one_step(np.diff(times)), False]
    joined = (np.diff(individual[rows]) == 0) & (np.diff(place) == 1) & follows[place[:-1]]
    before, after = rows[:-1][joined], rows[1:][joined]
    differs = (end[before] >= 0) & (start[after] >= 0) & (end[before] != start[after])
    message = "The stage here is not the next stage of this individual's previous row. Both rows count as they stand."
    validation.report(after[differs], "warning", "stage_mismatch", message)


def _listed(times: FloatArray) -> str:
    return ", ".join(f"{each:.10g}" for each in times[:10]) + (", ..." if len(times) > 10 else "")
