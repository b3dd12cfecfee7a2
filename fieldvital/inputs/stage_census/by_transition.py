"""The layout in which a row is one individual over one interval, with its state at the start and at the end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.estimate.stages.transitions import CENSORED, UNSEEN, Transitions
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.stage_census.census import CensusFacts, PairedCensuses
from fieldvital.inputs.stage_census.intervals import list_times, one_step_apart, settle_fates, time_names
from fieldvital.inputs.stage_census.settings import StageCensus


@dataclass(frozen=True, kw_only=True)
class TransitionRows:
    """The rows of a table of transitions.

    Attributes
    ----------
    times
        The time at which each interval starts.
    individual, interval
        Each row's individual and interval, numbered from 0.
    start, end
        Each row's state at the start and at the end of its interval. A state from 0 up is a stage.
    valid
        Whether each row is to be used.
    """

    times: FloatArray
    individual: IntArray
    interval: IntArray
    start: IntArray
    end: IntArray
    valid: BoolArray

    @property
    def starts_alive(self) -> BoolArray:
        """Whether each row is valid, and has a stage at its start."""
        return self.valid & (self.start >= 0)

    @property
    def ends_alive(self) -> BoolArray:
        """Whether each row is valid, and has a stage at its end."""
        return self.valid & (self.end >= 0)

    @property
    def has_next_interval(self) -> BoolArray:
        """Whether each interval is followed by another that starts where it ends."""
        return np.append(one_step_apart(self.times), False)

    @cached_property
    def last_alive(self) -> IntArray:
        """The last census at which each row's individual was alive, or -1. Interval i ends at census i + 1."""
        alive_at = np.where(self.starts_alive, self.interval, -1)
        alive_at = np.where(self.ends_alive, self.interval + 1, alive_at)
        by_individual = pd.Series(alive_at).groupby(self.individual)
        return by_individual.transform("max").to_numpy()

    def is_first(self) -> BoolArray:
        """Return whether each row is of its individual's first interval."""
        interval = np.where(self.valid, self.interval, len(self.times))
        by_individual = pd.Series(interval).groupby(self.individual)
        first = by_individual.transform("min").to_numpy()
        return self.interval == first

    def typed_fates(self) -> pd.DataFrame:
        """Return the typed values that show whether an individual lives after a row in which it dies."""
        values = {
            "starts_alive": self.starts_alive,
            "end": self.end,
            "interval": self.interval,
            "last_alive": self.last_alive,
        }
        return pd.DataFrame(values, copy=False)

    def typed_links(self) -> pd.DataFrame:
        """Return the `start` and the `previous_end` of each row that carries on from its individual's previous one."""
        rows = np.flatnonzero(self.valid)
        order = np.lexsort((self.interval[rows], self.individual[rows]))
        earlier = rows[order][:-1]
        later = rows[order][1:]
        linked = self.individual[later] == self.individual[earlier]
        linked &= self.interval[later] == self.interval[earlier] + 1
        linked &= self.has_next_interval[self.interval[earlier]]
        earlier = earlier[linked]
        later = later[linked]
        values = {"start": self.start[later], "previous_end": self.end[earlier]}
        return pd.DataFrame(values, index=later, copy=False)


def from_transitions(validation: Validation, section: StageCensus, rows: TransitionRows) -> PairedCensuses:
    """Return the transitions of those that were alive at the start of their `rows`."""
    used = np.flatnonzero(rows.starts_alive)
    interval = rows.interval[used]
    end_recorded = _end_recorded(validation, rows)
    fate = np.where(end_recorded[interval], rows.end[used], CENSORED)
    seen_later = rows.last_alive[used] > interval
    if section.dormant_stage and np.any((fate == UNSEEN) & seen_later):
        message = "dormant_stage fills gaps only in a long or a wide table. Write that stage into these transitions."
        raise validation.refuse("bad_setting", message)
    settled = settle_fates(validation, section, fate, seen_later)

    names = ["all"]
    if "time" in validation.columns:
        names = time_names(rows.times)
    transitions = Transitions(
        stages=section.stage_names,
        intervals=tuple(names),
        individual=rows.individual[used],
        interval=interval,
        origin=rows.start[used],
        fate=settled.fate,
    )
    has_ids = "id" in validation.columns
    facts = CensusFacts(
        rows_lack_ids=not has_ids,
        some_missed=settled.some_missed,
        some_disappeared=settled.some_disappeared,
    )
    newcomers = _newcomers(rows, len(section.stage_names), end_recorded, has_ids)
    return PairedCensuses(transitions=transitions, cell=used, newcomers=newcomers, facts=facts)


def _end_recorded(validation: Validation, rows: TransitionRows) -> BoolArray:
    """Return whether any row of each interval has a state at its end. If none has, that census was not made."""
    has_end = rows.valid & (rows.end != UNSEEN)
    recorded = np.bincount(rows.interval[has_end], minlength=len(rows.times)) > 0
    if not recorded.all():
        times = list_times(rows.times[~recorded])
        message = f"No row of time {times} has a next stage, so these rows say nothing of survival."
        validation.note("note", "no_next_census", message)
    return recorded


def _newcomers(rows: TransitionRows, stages: int, end_recorded: BoolArray, has_ids: bool) -> FloatArray:
    """Count, by interval and stage, those first seen at the interval's end. The count is NaN if it cannot be told.

    A newcomer has a first row with no state at its start, or else a first row in the next interval.
    """
    newcomers = np.zeros((len(rows.times), stages))
    first = rows.is_first()
    arrives = first & rows.ends_alive & (rows.start == UNSEEN)
    np.add.at(newcomers, (rows.interval[arrives], rows.end[arrives]), 1)
    if has_ids:
        appears = first & rows.starts_alive & (rows.interval > 0)
        np.add.at(newcomers, (rows.interval[appears] - 1, rows.start[appears]), 1)

    if arrives.any():
        newcomers[~end_recorded] = np.nan
    elif has_ids:
        # Newcomers then show only in the next interval's rows.
        newcomers[~rows.has_next_interval] = np.nan
    else:
        newcomers[:] = np.nan
    return newcomers
