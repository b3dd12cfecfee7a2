"""Whether births come in a season, and when."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray, ratio
from fieldvital.days import DAYS_PER_YEAR, date_of
from fieldvital.estimate.ages.rates import BirthPattern
from fieldvital.estimate.individuals.histories import Histories
from fieldvital.problems import Problem

# The mean resultant length of birth dates: 0 if even over the year, 1 if on one day, 0.6 for an SD of 59 days.
CONCENTRATION = 0.6
# Where mothers average under 4 steps of age, even a broad season biases a birth-flow model.
SHORT_LIFE, SHORT_LIFE_CONCENTRATION = 4, 0.2
RAYLEIGH_Z = 4.6  # p = 0.01
_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])


@dataclass(frozen=True)
class Season:
    """Pulses fall at `centre` plus whole steps, and last from `opens` to `closes` about it, all in steps.

    With no centre, births show no season, and each animal's pulses are its own birthdays.
    """

    step_years: float
    centre: float | None
    opens: float = -0.49
    closes: float = 0.49

    def time(self, days: FloatArray) -> FloatArray:
        return calendar_years(days) / self.step_years

    def pulse_of_birth(self, birth: FloatArray) -> FloatArray:
        """Return the time of the pulse in which each animal was born."""
        born = self.time(birth)
        return born if self.centre is None else self.centre + np.round(born - self.centre)

    def pulse_number(self, days: FloatArray, origin: FloatArray) -> IntArray:
        """Return the pulse nearest to each day, counted from the pulse at time `origin`."""
        return np.round(self.time(days) - origin).astype(np.int64)

    def whole_pulses(self, start: FloatArray, end: FloatArray, origin: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the first and the last pulse from `origin` whose whole season lies between the two days."""
        first = np.ceil(self.time(start) - origin - self.opens - 1e-9)
        return first, np.floor(self.time(end) - origin - self.closes + 1e-9)


def calendar_years(days: FloatArray) -> FloatArray:
    """Return years since 1970 on a calendar in which a date has the same fraction every year."""
    whole = np.asarray(days).astype(np.int64)
    first = whole.min(initial=0)
    dates = np.arange(first, whole.max(initial=0) + 1).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    return (year + (_DAYS_BEFORE_MONTH[month] + (dates - months).astype(np.int64)) / 365)[whole - first]


def choose_births(histories: Histories, asked: str, step_years: float) -> tuple[Season | None, list[Problem]]:
    """Return the season for a birth-pulse model or None for birth-flow, and say what was chosen and why."""
    births = histories.births
    if births.year_only.sum() * 2 > len(births.date):
        return _for_years_alone(histories, asked, step_years)
    dates = _litter_dates(histories)
    concentration, centre = _concentration(calendar_years(dates) / step_years)
    needed = SHORT_LIFE_CONCENTRATION if _mean_mother_age(histories) < SHORT_LIFE * step_years else CONCENTRATION
    season = Season(step_years, None)
    if concentration >= needed:
        offsets = (season.time(births.date[~births.year_only]) - centre + 0.5) % 1 - 0.5
        opens, closes = np.quantile(offsets, [0.01, 0.99], method="nearest")
        season = Season(step_years, centre, float(opens), float(closes))
    seasonal = season.centre is not None and len(dates) * concentration**2 >= RAYLEIGH_Z
    seasonal = seasonal and not _breed_in_first_season(histories, season)
    pattern: BirthPattern = "pulse" if asked == "pulse" or (asked == "auto" and seasonal) else "flow"
    problems = _explain(asked, pattern, seasonal, concentration, season) + _season_across_steps(dates, step_years)
    return season if pattern == "pulse" else None, problems


def _litter_dates(histories: Histories) -> FloatArray:
    """Return one date for each litter. Births with no known mother serve only if need be: many are estimates."""
    births = histories.births.take(~histories.births.year_only)
    if np.count_nonzero(births.mother >= 0) * 2 < len(births.date):
        return births.date
    births = births.take(births.mother >= 0)
    return births.date[~pd.Series(births.mother * 2**20 + births.date.astype(np.int64)).duplicated().to_numpy()]


def _concentration(times: FloatArray) -> tuple[float, float]:
    """Return the mean resultant length of the times' fractions, and their circular mean."""
    resultant = np.exp(2j * np.pi * times).sum() / max(len(times), 1)
    return float(abs(resultant)), float(np.angle(resultant) / (2 * np.pi))


def _mean_mother_age(histories: Histories) -> float:
    births = histories.births.take(histories.births.mother >= 0)
    return float(ratio((births.date - histories.birth[births.mother]).sum(), len(births.date))) / DAYS_PER_YEAR


def _season_across_steps(dates: FloatArray, step_years: float) -> list[Problem]:
    concentration = _concentration(calendar_years(dates))[0]
    if step_years >= 1 or concentration < CONCENTRATION or len(dates) * concentration**2 < RAYLEIGH_Z:
        return []
    message = (
        "Births have a yearly season, but the step is shorter. Classes then alternate between breeding and not, "
        "which the open last class cannot follow: λ may be off by 0.02. step_years = 1 avoids that."
    )
    return [Problem("warning", "step_within_season", message)]


def _breed_in_first_season(histories: Histories, season: Season) -> bool:
    """Whether over 5% of mothers bred in the season of their own birth, which a pulse cannot hold."""
    births = histories.births.take(histories.births.mother >= 0)
    pulses = season.time(births.date) - season.pulse_of_birth(histories.birth[births.mother])
    return bool(np.count_nonzero(pulses < 0.5) > 0.05 * len(pulses))


def _explain(asked: str, pattern: str, seasonal: bool, concentration: float, season: Season) -> list[Problem]:
    evidence = f"concentration of birth dates {concentration:.2f}, where 0 is even and 1 a single day"
    if asked == "auto" and seasonal and season.centre is not None:
        peak = date_of(season.centre * season.step_years % 1 * 365)
        when = f", around {peak.day} {peak:%B}" if season.step_years == 1 else ""
        message = f"Births are seasonal{when} ({evidence}), so a birth-pulse model was chosen."
        return [Problem("note", "birth_pattern", message)]
    if asked == "auto":
        message = f"The dates do not establish one birth season a step ({evidence}), so a birth-flow model was chosen."
        return [Problem("note", "birth_pattern", message)]
    if seasonal and pattern == "flow":
        message = f'Births are seasonal ({evidence}), but births = "flow". That can bias λ; try "pulse".'
        return [Problem("warning", "birth_pattern", message)]
    return [Problem("note", "birth_pattern", f"A birth-{pattern} model was used, as the study file asks.")]


def _for_years_alone(histories: Histories, asked: str, step_years: float) -> tuple[Season | None, list[Problem]]:
    pattern = "pulse" if asked == "pulse" else "flow"
    why = "as the study file asks" if asked != "auto" else "since years alone cannot show a season"
    problems = [Problem("note", "birth_pattern", f"A birth-{pattern} model was used, {why}.")]

    if step_years < 1 or _mean_mother_age(histories) < SHORT_LIFE:
        message = "Dates are years alone, which is too coarse for so short a life or step: λ may be off by 0.02 to 0.1."
        remedy = ' Give fuller dates if you have them, and set births = "flow" or "pulse" in [model].'
        problems.append(Problem("warning", "coarse_dates", message + (remedy if asked == "auto" else "")))
    # Each calendar year is then one pulse, wherever in it the season falls.
    return Season(step_years, 0.5 / step_years % 1 - 1e-3) if pattern == "pulse" else None, problems
