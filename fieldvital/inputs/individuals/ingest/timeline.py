"""From recorded dates, which may be years or months alone, to one day for each event in the window."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.days import DAYS_PER_YEAR, date_of, day_of
from fieldvital.estimate.individuals.histories import (
    ALIVE,
    CENSORED,
    DEAD,
    DISAPPEARED,
    EMIGRATED,
    NO_FATE,
    Rows,
    Spells,
)
from fieldvital.ingest.validation import Validation
from fieldvital.settings import Window

LONGEST_MONTH = 31


@dataclass(frozen=True)
class Period(Rows):
    """The first and the last day on which each event can have happened. NaN is no event."""

    earliest: FloatArray
    latest: FloatArray

    @property
    def vague(self) -> BoolArray:
        return self.latest > self.earliest

    @property
    def year_only(self) -> BoolArray:
        return self.latest - self.earliest > LONGEST_MONTH

    def at(self, share: FloatArray) -> FloatArray:
        return self.earliest + np.floor(share * (self.latest - self.earliest + 1))

    def within(self, earliest: FloatArray, latest: FloatArray) -> "Period":
        """Return the part of each period between the bounds. A bound of NaN is none."""
        last = np.where(latest < self.latest, np.maximum(latest, self.earliest), self.latest)
        return Period(np.where(earliest > self.earliest, np.minimum(earliest, last), self.earliest), last)

    def overlaps(self, other: "Period") -> BoolArray:
        return (self.earliest <= other.latest) & (other.earliest <= self.latest)


@dataclass(frozen=True)
class Recorded(Rows):
    """The valid rows as recorded, in order of animal and time."""

    row: IntArray
    animal: IntArray
    hashes: np.ndarray
    fate: IntArray
    birth_earliest: FloatArray
    birth_latest: FloatArray
    entry_earliest: FloatArray
    entry_latest: FloatArray
    exit_earliest: FloatArray
    exit_latest: FloatArray
    # In days, where the age and not the date was recorded.
    entry_age: FloatArray
    exit_age: FloatArray

    @property
    def birth(self) -> Period:
        return Period(self.birth_earliest, self.birth_latest)

    @property
    def entry(self) -> Period:
        return Period(self.entry_earliest, self.entry_latest)

    @property
    def exit(self) -> Period:
        return Period(self.exit_earliest, self.exit_latest)

    @cached_property
    def first(self) -> BoolArray:
        """Whether each row is its animal's first."""
        return np.diff(self.animal, prepend=-1) > 0

    @cached_property
    def last(self) -> BoolArray:
        return np.roll(self.first, -1)


def ends_in_death(frame: pd.DataFrame) -> BoolArray:
    """Return the rows that end in a known death. A death after the exit is outside the period."""
    dated = frame.death_earliest.notna() & ~(frame.exit_latest < frame.death_earliest)
    return (dated | (frame.fate == DEAD)).to_numpy(bool)


def residence_order(frame: pd.DataFrame, animal: np.ndarray) -> IntArray:
    """Return the order of rows by animal and time. Within a year given alone, a death comes last."""
    left = np.maximum(frame.exit_earliest.fillna(frame.death_earliest), frame.entry_earliest.fillna(-np.inf))
    ties = (frame.fate, frame.exit_latest, frame.entry_latest, frame.entry_earliest.fillna(-np.inf))
    return np.lexsort((*ties, left, ends_in_death(frame), animal))


def order_records(frame: pd.DataFrame, hashes: np.ndarray, rows: IntArray) -> Recorded:
    """Return the rows with one exit and one fate each, whether given as a death date or as an exit."""
    rows = rows[np.argsort(hashes[rows])]
    new = np.r_[True, hashes[rows][1:] != hashes[rows][:-1]]
    if not new.all():
        rows = rows[residence_order(frame.iloc[rows], hashes[rows])]

    def column(name: str) -> np.ndarray:
        return frame[name].to_numpy()[rows]

    fate, exit_latest = column("fate"), column("exit_latest")
    died = ~np.isnan(column("death_earliest")) & ~(exit_latest < column("death_earliest"))
    exit_earliest = np.where(died, np.fmax(column("exit_earliest"), column("death_earliest")), column("exit_earliest"))
    fate[died & (fate != DISAPPEARED)] = DEAD
    fate[np.isnan(exit_earliest)] = ALIVE
    fate[fate == NO_FATE] = CENSORED
    # An animal that comes back had not died.
    fate[(fate == DISAPPEARED) & ~np.roll(new, -1)] = EMIGRATED
    return Recorded(
        row=rows,
        animal=np.cumsum(new) - 1,
        hashes=hashes[rows],
        fate=fate,
        birth_earliest=column("birth_earliest"),
        birth_latest=column("birth_latest"),
        entry_earliest=column("entry_earliest"),
        entry_latest=column("entry_latest"),
        exit_earliest=exit_earliest,
        exit_latest=np.where(died, np.fmin(exit_latest, column("death_latest")), exit_latest),
        entry_age=column("entry_age"),
        exit_age=column("exit_age"),
    )


def study_window(recorded: Recorded, window: Window, validation: Validation) -> tuple[float, float]:
    """Return the first and the last day that count. With no start, the first is -inf."""
    start = day_of(window.start) if window.start else -np.inf
    _warn_of_cut_years(recorded, window, validation)
    if window.end:
        return start, day_of(window.end)
    end = _latest_date(recorded)
    if np.isnan(recorded.exit_earliest).any() and not validation.chosen.all():
        # Animals with no exit were alive at the export, which a few chosen rows may not reach.
        end = max(end, *(validation.latest.get(f"{event}_date", end) for event in ("birth", "entry", "exit", "death")))
    message = f"The latest date in the records, {date_of(end)}, is the default for `end` in [study]."
    validation.note("note", "study_end", message)
    _warn_of_stray_end(recorded, validation)
    return start, end


def _warn_of_cut_years(recorded: Recorded, window: Window, validation: Validation) -> None:
    for name, date, first_day_after in (("start", window.start, 0), ("end", window.end, 1)):
        edge = day_of(date) + first_day_after if date else np.nan
        periods = (recorded.birth, recorded.entry, recorded.exit)
        if cut := np.count_nonzero(
            np.any([p.year_only & (p.earliest < edge) & (edge <= p.latest) for p in periods], 0)
        ):
            message = (
                f"The study's {name}, {date}, falls within a year that {cut:,} rows give as a year alone, so it is "
                f"a guess which of their events are inside. A whole year as `{name}` in [study] avoids that."
            )
            validation.note("warning", "window_cuts_year", message)


def _warn_of_stray_end(recorded: Recorded, validation: Validation) -> None:
    """Warn where one row, perhaps by a slip, adds years of exposure to every animal that has no exit."""
    last = np.fmax(np.fmax(recorded.birth_earliest, recorded.entry_earliest), recorded.exit_earliest)
    if len(last) < 10 or not np.isnan(recorded.exit_earliest).any():
        return
    others, second, newest = np.quantile(last, 0.5), *np.partition(last, -2)[-2:]
    if newest - second > max(2 * DAYS_PER_YEAR, (second - others) / 2):
        message = (
            f"This row alone makes the study end {(newest - second) / DAYS_PER_YEAR:.0f} years later, and animals "
            "with no exit count as alive until then. Check its dates, or set `end` in [study]."
        )
        validation.report(recorded.row[last == newest], "warning", "stray_last_date", message)


def _latest_date(recorded: Recorded) -> float:
    periods = (recorded.birth, recorded.entry, recorded.exit)
    newest = max(np.fmax.reduce(period.earliest, initial=-np.inf) for period in periods)
    end = max(period.latest[period.earliest == newest].max(initial=-np.inf) for period in periods)
    # A last year without the usual births and deaths was only begun: it must not add a year of exposure.
    events = np.r_[recorded.birth_earliest, recorded.exit_earliest[recorded.fate >= DISAPPEARED]]
    just_begun = events.max() < newest and np.count_nonzero(events >= 2 * newest - end - 3) >= 5
    return float(newest if just_begun else end)


def uniform_draws(hashes: np.ndarray, stream: int) -> FloatArray:
    """Return a number in [0, 1) for each hash, unrelated between streams and the same in every run."""
    mixed = pd.util.hash_array(hashes + np.uint64(stream))
    return (mixed >> np.uint64(11)) / 2.0**53


def place_events(recorded: Recorded, end: float) -> tuple[FloatArray, Spells]:
    """Return each animal's day of birth, and each row's spell before any clipping to the window.

    A date given as a year or a month is spread evenly over it, birth before entry before exit. One day
    for all, such as mid-year, would look like a birth pulse and leave infant deaths with no exposure.
    """
    birth, entry, exit = recorded.birth, recorded.entry, recorded.exit
    if not (birth.vague.any() or entry.vague.any() or exit.vague.any()):
        born, entered, left = birth.earliest, np.fmax(entry.earliest, birth.earliest), exit.earliest
    else:
        born, entered, left = _spread(recorded, end)
        # A recorded age holds whichever day is drawn.
        born = np.where(np.isnan(recorded.entry_age), born, entered - recorded.entry_age)[recorded.first][
            recorded.animal
        ]
        left = np.where(np.isnan(recorded.exit_age), left, np.maximum(born + recorded.exit_age, entered))
    left = np.where(np.isnan(left), np.fmax(end, entered), left)
    return born[recorded.first], Spells(recorded.animal, entered, left, recorded.fate)


def _spread(recorded: Recorded, end: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    periods = [recorded.birth, recorded.entry, recorded.exit]
    if not any((period.earliest > end).any() for period in periods):
        # The file stops at the study's end, so what it records for the last year happened by then.
        periods = [Period(period.earliest, np.minimum(period.latest, end)) for period in periods]
    birth, entry, exit = periods
    draws = [uniform_draws(recorded.hashes, stream) for stream in (1, 2, 3)]
    at_birth = recorded.first & (np.isnan(entry.earliest) | entry.overlaps(birth))
    born_on_entry = birth.within(entry.earliest, entry.latest)
    arrival = Period(
        np.where(at_birth, born_on_entry.earliest, entry.earliest),
        np.where(at_birth, born_on_entry.latest, entry.latest),
    )
    arrival, exit = _narrow(recorded, arrival, exit)
    arrives, leaves = np.where(at_birth, draws[0], draws[1]), draws[2]
    # Two events of one year are the earlier and the later of two draws.
    together = (arrival.earliest == exit.earliest) & (arrival.latest == exit.latest)
    arrives, leaves = np.where(together, np.sort([arrives, leaves], axis=0), [arrives, leaves])
    entered, left = arrival.at(arrives), exit.at(leaves)
    # Founders are there from the first day of the first year, and survivors until the last day of the last.
    founder = ~at_birth & (entry.earliest == np.fmin.reduce(entry.earliest[~at_birth], initial=np.inf))
    founder &= entry.earliest <= arrival.earliest.min()
    entered = np.where(founder, entry.earliest, entered)
    survivor = (recorded.fate <= CENSORED) & (exit.earliest <= end) & (exit.latest >= end)
    left = np.where(survivor, end, left)
    born = np.where(at_birth, entered, np.minimum(birth.at(draws[0]), entered))[recorded.first][recorded.animal]
    left = np.maximum(left, entered)
    entered = np.where(recorded.first, entered, np.fmax(entered, np.roll(left, 1)))
    return born, entered, np.maximum(left, entered)


def _narrow(recorded: Recorded, arrival: Period, exit: Period) -> tuple[Period, Period]:
    """Keep each date between the animal's other dates, so that a draw never moves a day that is known."""
    arrival = Period(
        np.fmax(arrival.earliest, recorded.birth_earliest), np.fmax(arrival.latest, recorded.birth_earliest)
    )
    latest, earliest = np.fmin(arrival.latest, exit.latest), np.fmax(arrival.earliest, exit.earliest)
    before = after = np.full(len(latest), np.nan)
    if not recorded.first.all():
        before = pd.Series(earliest).groupby(recorded.animal).cummax().groupby(recorded.animal).shift().to_numpy()
        backwards = recorded.animal[::-1]
        after = pd.Series(latest[::-1]).groupby(backwards).cummin().groupby(backwards).shift().to_numpy()[::-1]
    arrival = arrival.within(before, np.fmin(exit.latest, after))
    return arrival, exit.within(arrival.earliest, after)


def clip_to_window(spells: Spells, start: float, end: float) -> tuple[Spells, BoolArray]:
    """Return the spells' time inside the window, and which spells have any. Events on its ends count."""
    inside = (spells.exit >= start) & (spells.entry <= end) & (start <= end)
    fate = np.where(spells.exit > end, ALIVE, spells.fate)
    clipped = Spells(spells.animal, np.maximum(spells.entry, start), np.minimum(spells.exit, end), fate)
    return clipped.take(inside), inside
