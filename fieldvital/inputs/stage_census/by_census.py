"""The layouts that give each individual's state at each census: a long table, and a wide one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.estimate.stages.transitions import CENSORED, DEAD, UNSEEN, Transitions
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.stage_census.census import CensusFacts, PairedCensuses
from fieldvital.inputs.stage_census.intervals import census_times, list_times, one_step_apart, settle_fates, time_names
from fieldvital.inputs.stage_census.settings import StageCensus


@dataclass(frozen=True, kw_only=True)
class _StateHistories:
    """The state of each individual (rows) at each census (columns). A state from 0 up is a stage.

    `cell` gives the place of each state in the user's table, or -1. `one_step` has a value for each interval.
    """

    states: IntArray
    cell: IntArray
    census_names: list[str]
    one_step: BoolArray


def typed_long_lives(keys: pd.DataFrame, state: IntArray, valid: BoolArray) -> pd.DataFrame:
    """Return the typed values that show whether a row of a long table comes after its individual's death.

    Parameters
    ----------
    keys
        Each row's individual and time.
    state
        Each row's state.
    valid
        Whether each row is to be believed if it records a death.
    """
    dies = valid & (state == DEAD)
    death_time = keys.time.where(dies, np.inf)
    first_death = death_time.groupby(keys.individual).transform("min")
    values = {"alive": state >= 0, "time": keys.time, "first_death": first_death}
    return pd.DataFrame(values, copy=False)


def typed_wide_lives(states: IntArray) -> pd.DataFrame:
    """Return the census at which each row of a wide table is `first_dead`, and that at which it is `last_alive`.

    Parameters
    ----------
    states
        The state of each individual (rows) at each census (columns).
    """
    censuses = states.shape[1]
    census = np.broadcast_to(np.arange(censuses), states.shape)
    first_dead = census.min(axis=1, where=states == DEAD, initial=censuses)
    last_alive = census.max(axis=1, where=states >= 0, initial=-1)
    return pd.DataFrame({"first_dead": first_dead, "last_alive": last_alive})


def from_long(validation: Validation, section: StageCensus, keys: pd.DataFrame, state: IntArray) -> PairedCensuses:
    """Return the transitions of a long table.

    Parameters
    ----------
    validation
        The table, with its rules checked.
    section
        The section [stage_census].
    keys
        Each row's individual and time.
    state
        Each row's state.
    """
    valid = ~validation.invalid
    individual = keys.individual.to_numpy()
    times, census = census_times(validation, keys.time.to_numpy(), valid)
    cell = np.full((individual.max() + 1, len(times)), -1)
    cell[individual[valid], census[valid]] = np.flatnonzero(valid)
    states = np.where(cell >= 0, state[cell], UNSEEN)
    # A row that was left out must not turn into a disappearance, and so into a death.
    _censor_absences(states, np.unique(individual[~valid]))

    one_step = one_step_apart(times)
    _report_intervals(validation, times, one_step)
    histories = _StateHistories(states=states, cell=cell, census_names=time_names(times), one_step=one_step)
    return _pair_censuses(validation, section, histories)


def from_wide(validation: Validation, section: StageCensus, states: IntArray, headers: list[str]) -> PairedCensuses:
    """Return the transitions of a wide table, whose censuses are taken to be evenly spaced.

    Parameters
    ----------
    validation
        The table, with its rules checked.
    section
        The section [stage_census].
    states
        The state of each individual (rows) at each census (columns).
    headers
        The name of each census's column.
    """
    valid = ~validation.invalid
    validation.require_rows(int(valid.sum()))
    cell = np.arange(states.size).reshape(states.shape)
    histories = _StateHistories(
        states=states[valid],
        cell=cell[valid],
        census_names=headers,
        one_step=np.ones(len(headers) - 1, bool),
    )
    return _pair_censuses(validation, section, histories)


def _censor_absences(states: IntArray, individuals: IntArray) -> None:
    """Mark as CENSORED every absence of these individuals after they were first seen alive."""
    theirs = states[individuals]
    already_seen = np.cumsum(theirs >= 0, axis=1) > 0
    theirs[already_seen & (theirs == UNSEEN)] = CENSORED
    states[individuals] = theirs


def _report_intervals(validation: Validation, times: FloatArray, one_step: BoolArray) -> None:
    """Say how long a step is, and warn of intervals of another length."""
    if one_step.any():
        step = np.median(np.diff(times)[one_step])
        message = f"One step of the matrix is {step:.6g} in the units of the time column."
        validation.note("note", "census_step", message)
    if not one_step.all():
        uneven_starts = times[:-1][~one_step]
        message = (
            f"The interval from time {list_times(uneven_starts)} is not of the usual length, and was left out. "
            "If the intervals are equal, number the censuses 1, 2, 3."
        )
        validation.note("warning", "uneven_interval", message)


def _pair_censuses(validation: Validation, section: StageCensus, histories: _StateHistories) -> PairedCensuses:
    """Pair each census with the next."""
    states = histories.states
    made = _censuses_made(validation, histories)
    usable = histories.one_step & made[:-1] & made[1:]
    sightings = np.cumsum(states >= 0, axis=1)
    first_sighting = (states >= 0) & (sightings == 1)
    between_sightings = (states == UNSEEN) & (sightings > 0)
    between_sightings &= sightings < sightings[:, -1:]
    if section.dormant_stage:
        dormant = between_sightings & made
        states = np.where(dormant, section.stage_names.index(section.dormant_stage), states)
        _warn_of_dormancy(validation, section.dormant_stage, int(dormant.sum()))

    individual, interval = np.nonzero((states[:, :-1] >= 0) & usable)
    start = (individual, interval)
    end = (individual, interval + 1)
    settled = settle_fates(validation, section, states[end], between_sightings[end])
    transitions = Transitions(
        stages=section.stage_names,
        intervals=tuple(histories.census_names[:-1]),
        individual=individual,
        interval=interval,
        origin=states[start],
        fate=settled.fate,
    )
    facts = CensusFacts(
        uneven_intervals=not histories.one_step.all(),
        dormancy_inferred=bool(section.dormant_stage),
        some_missed=settled.some_missed,
        some_disappeared=settled.some_disappeared,
    )
    newcomers = _newcomers(states, first_sighting, len(section.stage_names))
    newcomers[~usable] = np.nan
    cell = np.where(between_sightings[start], -1, histories.cell[start])
    return PairedCensuses(transitions=transitions, cell=cell, newcomers=newcomers, facts=facts)


def _censuses_made(validation: Validation, histories: _StateHistories) -> BoolArray:
    """Return whether each census was made. One at which nobody was recorded was not."""
    made = np.any(histories.states != UNSEEN, axis=0)
    if not made.all():
        not_made = np.array(histories.census_names)[~made]
        message = f"Nobody was recorded at {', '.join(not_made)}, so no interval starts or ends there."
        validation.note("note", "census_not_made", message)
    return made


def _warn_of_dormancy(validation: Validation, dormant_stage: str, absences: int) -> None:
    message = (
        f'{absences:,} absences between sightings count as "{dormant_stage}". '
        "Dormancy is known only for those that came back, so deaths while dormant fall on the stage last seen, "
        "and any still dormant at the last census count as disappeared."
    )
    validation.note("warning", "dormancy_inferred", message)


def _newcomers(states: IntArray, first_sighting: BoolArray, stages: int) -> FloatArray:
    """Count, by interval and stage, those first seen at the interval's end."""
    intervals = states.shape[1] - 1
    individual, interval = np.nonzero(first_sighting[:, 1:])
    stage = states[individual, interval + 1]
    newcomers = np.zeros((intervals, stages))
    np.add.at(newcomers, (interval, stage), 1)
    return newcomers
