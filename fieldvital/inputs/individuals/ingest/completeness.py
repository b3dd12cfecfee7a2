"""Whether the newest period is complete. Deaths are often typed in before the checks that find the rest alive."""

import numpy as np

from fieldvital.days import DAYS_PER_YEAR, date_of
from fieldvital.estimate.individuals.histories import ALIVE, CENSORED, DISAPPEARED
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.individuals.ingest.timeline import Recorded

FEWEST_CHECKED = 5


def complete_until(recorded: Recorded, end: float, stated: bool, validation: Validation) -> float:
    """Flag an end of the study that holds deaths but not the survivors, and return the last day to count.

    That is earlier than `end` only where the end was not `stated` and most animals were last checked on one day.
    """
    exits, deaths = recorded.exit_latest, recorded.exit_earliest[recorded.fate >= DISAPPEARED]
    living = recorded.last & (recorded.fate == (ALIVE if (recorded.fate == ALIVE).any() else CENSORED))
    checks = np.nan_to_num(exits[living], nan=end).clip(max=end)
    checks = checks[checks >= end - DAYS_PER_YEAR]
    if len(checks) < FEWEST_CHECKED:
        return end
    checked = float(np.quantile(checks, 0.5, method="higher"))
    later = np.count_nonzero((deaths > checked) & (deaths <= end))
    present = np.count_nonzero(
        ~(exits < checked) & ~(np.fmax(recorded.entry_earliest, recorded.birth_earliest) > checked)
    )
    unchecked = np.count_nonzero(checks == checked)
    one_round = unchecked >= FEWEST_CHECKED and unchecked > present / 2
    if not later or not (one_round or (end - checked > 31 and len(checks) > present)):
        return end
    message = (
        f"The period after {date_of(checked)} is incomplete: it has {later:,} deaths, but most living animals have "
        "not been checked in it. "
    )
    if one_round and not stated:
        message += "It is left out, so the study ends on that day. `end` in [study] sets another."
        validation.note("warning", "incomplete_period", message)
        return checked
    validation.note("warning", "incomplete_period", message + "That lowers survival: set `end` in [study] to that day.")
    return end
