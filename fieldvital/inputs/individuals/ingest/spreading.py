"""From recorded dates, which may be years or months alone, to one day for each event.

Such dates are spread evenly over their period, with birth before entry and entry before exit. One day for
all, such as mid-year, would look like a birth pulse and would leave infant deaths with no exposure.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.estimate.individuals.histories import CENSORED, Spells
from fieldvital.inputs.individuals.ingest.identity import uniform_draws
from fieldvital.inputs.individuals.ingest.recorded import DayRange, RecordedRows

# Each event has its own stream of draws.
_BIRTH_STREAM = 1
_ENTRY_STREAM = 2
_EXIT_STREAM = 3
LITTER_STREAM = 4


@dataclass(frozen=True)
class _EventDays:
    """One day for the birth, the entry and the exit of each row. `left` is NaN where there is no exit."""

    born: FloatArray
    entered: FloatArray
    left: FloatArray


def place_events(recorded: RecordedRows, end: float) -> tuple[FloatArray, Spells]:
    """Return each animal's day of birth, and each row's spell before it is clipped to the study's window.

    Parameters
    ----------
    recorded
        The valid rows.
    end
        The last day of the study, until which an animal with no exit is alive.
    """
    if any(dates.vague.any() for dates in recorded.dates):
        days = _spread(_cut_at_end(recorded, end), end)
        days = _keep_recorded_ages(days, recorded)
    else:
        days = _EventDays(recorded.birth.earliest, recorded.earliest_start(), recorded.exit.earliest)
    no_exit = np.isnan(days.left)
    left = np.where(no_exit, np.fmax(end, days.entered), days.left)
    spells = Spells(recorded.animal, days.entered, left, recorded.fate)
    return days.born[recorded.first], spells


def _cut_at_end(recorded: RecordedRows, end: float) -> RecordedRows:
    """Let no date run past the study's end, unless the table also records events that are certainly later."""
    if any((dates.earliest > end).any() for dates in recorded.dates):
        return recorded

    def cut(dates: DayRange) -> DayRange:
        return DayRange(dates.earliest, np.minimum(dates.latest, end))

    return replace(recorded, birth=cut(recorded.birth), entry=cut(recorded.entry), exit=cut(recorded.exit))


def _spread(recorded: RecordedRows, end: float) -> _EventDays:
    birth = recorded.birth
    entry = recorded.entry
    no_entry_date = np.isnan(entry.earliest)
    enters_at_birth = recorded.first & (no_entry_date | entry.overlaps(birth))
    arrival, exit = _possible_days(recorded, enters_at_birth)

    birth_share = uniform_draws(recorded.hashes, _BIRTH_STREAM)
    arrival_share = np.where(enters_at_birth, birth_share, uniform_draws(recorded.hashes, _ENTRY_STREAM))
    exit_share = uniform_draws(recorded.hashes, _EXIT_STREAM)
    entered, left = _days_in_order(arrival, arrival_share, exit, exit_share)

    # Founders are there from the first day of the first year, and survivors until the last day of the last.
    is_founder = _is_founder(entry, arrival, enters_at_birth)
    entered = np.where(is_founder, entry.earliest, entered)
    leaves_in_last_year = (exit.earliest <= end) & (exit.latest >= end)
    is_survivor = (recorded.fate <= CENSORED) & leaves_in_last_year
    left = np.where(is_survivor, end, left)

    born = np.minimum(birth.at(birth_share), entered)
    born = np.where(enters_at_birth, entered, born)
    born = _from_first_row(born, recorded)

    # A later period of residence cannot begin before the one before it has ended.
    left = np.maximum(left, entered)
    previous_exit = np.roll(left, 1)
    entered = np.where(recorded.first, entered, np.fmax(entered, previous_exit))
    return _EventDays(born, entered, np.maximum(left, entered))


def _possible_days(recorded: RecordedRows, enters_at_birth: BoolArray) -> tuple[DayRange, DayRange]:
    """Return the days on which each row can begin and end.

    Each date is kept between the animal's other dates, so that a draw never moves a day that is known.
    """
    arrival = _arrival(recorded, enters_at_birth)
    exit = recorded.exit
    previous_rows_end = np.full(len(recorded.row), np.nan)
    next_rows_begin = previous_rows_end
    if not recorded.first.all():
        earliest_end = np.fmax(arrival.earliest, exit.earliest)
        latest_start = np.fmin(arrival.latest, exit.latest)
        previous_rows_end = _latest_of_earlier_rows(earliest_end, recorded.animal)
        next_rows_begin = _earliest_of_later_rows(latest_start, recorded.animal)
    arrival = arrival.within(previous_rows_end, np.fmin(exit.latest, next_rows_begin))
    exit = exit.within(arrival.earliest, next_rows_begin)
    return arrival, exit


def _arrival(recorded: RecordedRows, enters_at_birth: BoolArray) -> DayRange:
    """Return the days of each entry, or of the birth if the animal enters at birth. None precedes the birth."""
    birth = recorded.birth
    entry = recorded.entry
    birth_on_entry = birth.within(entry.earliest, entry.latest)
    earliest = np.where(enters_at_birth, birth_on_entry.earliest, entry.earliest)
    latest = np.where(enters_at_birth, birth_on_entry.latest, entry.latest)
    return DayRange(np.fmax(earliest, birth.earliest), np.fmax(latest, birth.earliest))


def _latest_of_earlier_rows(days: FloatArray, animal: IntArray) -> FloatArray:
    latest_so_far = pd.Series(days).groupby(animal).cummax()
    return latest_so_far.groupby(animal).shift().to_numpy()


def _earliest_of_later_rows(days: FloatArray, animal: IntArray) -> FloatArray:
    backwards = animal[::-1]
    earliest_so_far = pd.Series(days[::-1]).groupby(backwards).cummin()
    return earliest_so_far.groupby(backwards).shift().to_numpy()[::-1]


def _days_in_order(
    arrival: DayRange, arrival_share: FloatArray, exit: DayRange, exit_share: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the days of arrival and exit. Two events of one year take the earlier and the later of their draws."""
    same_period = (arrival.earliest == exit.earliest) & (arrival.latest == exit.latest)
    swap = same_period & (arrival_share > exit_share)
    entered = arrival.at(np.where(swap, exit_share, arrival_share))
    left = exit.at(np.where(swap, arrival_share, exit_share))
    return entered, left


def _is_founder(entry: DayRange, arrival: DayRange, enters_at_birth: BoolArray) -> BoolArray:
    """Return the rows that enter, already born, in the first period in which any animal is observed."""
    first_entry = np.fmin.reduce(entry.earliest[~enters_at_birth], initial=np.inf)
    among_first_to_enter = ~enters_at_birth & (entry.earliest == first_entry)
    return among_first_to_enter & (entry.earliest <= arrival.earliest.min())


def _keep_recorded_ages(days: _EventDays, recorded: RecordedRows) -> _EventDays:
    """Move births and exits so that a recorded age holds, whichever day was drawn."""
    no_entry_age = np.isnan(recorded.entry_age)
    born = np.where(no_entry_age, days.born, days.entered - recorded.entry_age)
    born = _from_first_row(born, recorded)
    no_exit_age = np.isnan(recorded.exit_age)
    exit_by_age = np.maximum(born + recorded.exit_age, days.entered)
    left = np.where(no_exit_age, days.left, exit_by_age)
    return _EventDays(born, days.entered, left)


def _from_first_row(days: FloatArray, recorded: RecordedRows) -> FloatArray:
    """Give every row of an animal the day of its first row."""
    by_animal = days[recorded.first]
    return by_animal[recorded.animal]
