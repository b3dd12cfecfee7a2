"""The times of the censuses, the intervals between them, and the fates of those not found at an interval's end."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.estimate.stages.transitions import DEAD, UNSEEN
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.stage_census.settings import StageCensus

# More distinct times than this are dates of single visits, and not censuses.
MOST_CENSUSES = 1000
# An interval is one step if it differs from the commonest length by no more than this share.
STEP_TOLERANCE = 0.25
# Times may be fractions of a year, so equal intervals may differ beyond this many decimals.
_LENGTH_DECIMALS = 6
_MOST_TIMES_LISTED = 10


def census_times(validation: Validation, time: FloatArray, valid: BoolArray) -> tuple[FloatArray, IntArray]:
    """Return the times of the censuses in order, and each row's census, which is 0 for an invalid row.

    Parameters
    ----------
    validation
        The opened table.
    time
        Each row's time.
    valid
        Whether each row is to be used.

    Raises
    ------
    InputError
        If no row is valid, or there are too many times.
    """
    validation.require_rows(int(valid.sum()))
    times = np.unique(time[valid])
    if len(times) > MOST_CENSUSES:
        message = f"There are {len(times):,} different times. Give all rows of a census the same year or number."
        raise validation.refuse("too_many_censuses", message)
    census = np.searchsorted(times, time)
    census[~valid] = 0
    return times, census


def one_step_apart(times: FloatArray) -> BoolArray:
    """Return whether each interval between the sorted `times` is of the commonest length, or near it.

    Examples
    --------
    >>> one_step_apart(np.array([2001.0, 2002.0, 2004.0, 2005.0])).tolist()
    [True, False, True]
    """
    lengths = np.diff(times)
    if len(lengths) == 0:
        return np.zeros(0, bool)
    distinct, counts = np.unique(lengths.round(_LENGTH_DECIMALS), return_counts=True)
    commonest = distinct[counts.argmax()]
    return np.abs(lengths - commonest) <= STEP_TOLERANCE * commonest


def time_names(times: FloatArray) -> list[str]:
    """Return the `times` as text, with no ".0" after a year."""
    return [f"{time:.10g}" for time in times]


def list_times(times: FloatArray) -> str:
    """Return the first few `times`, for a message."""
    names = time_names(times[:_MOST_TIMES_LISTED])
    if len(times) > _MOST_TIMES_LISTED:
        names.append("...")
    return ", ".join(names)


@dataclass(frozen=True)
class SettledFates:
    """The `fate` of each transition, and whether some individuals were missed at a census or disappeared."""

    fate: IntArray
    some_missed: bool
    some_disappeared: bool


def settle_fates(validation: Validation, section: StageCensus, fate: IntArray, seen_later: BoolArray) -> SettledFates:
    """Decide what became of those that were not found at the next census, and warn of them.

    Parameters
    ----------
    validation
        The opened table.
    section
        The section [stage_census], whose key `disappeared` applies to those never seen again.
    fate
        The state at the end of each transition.
    seen_later
        Whether each transition's individual was alive at a later census. If so, an absence leaves its fate unknown.
    """
    absent = fate == UNSEEN
    missed = absent & seen_later
    disappeared = absent & ~seen_later
    if missed.any():
        message = (
            f"In {missed.sum():,} transitions an individual was missed but seen again later. Its stage is unknown, "
            "so they were left out of survival, which lowers it. If they were dormant, set dormant_stage."
        )
        validation.note("warning", "missed_at_census", message)
    if disappeared.any():
        message = f"{disappeared.sum():,} individuals vanish with no death recorded. "
        if section.disappeared == "dead":
            fate = np.where(disappeared, DEAD, fate)
            message += 'Those transitions count as deaths. Set disappeared = "censored" if they may be alive.'
        else:
            message += "Those transitions were left out. If some died, survival is too high."
        validation.note("warning", "disappeared", message)
    return SettledFates(fate, bool(missed.any()), bool(disappeared.any()))
