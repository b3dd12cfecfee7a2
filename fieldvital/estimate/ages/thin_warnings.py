"""What the reader must be told about thin data: gaps, tiny risk sets, and how the table ends."""

from dataclasses import replace

import numpy as np

from fieldvital.estimate.ages import thin
from fieldvital.estimate.ages.rates import AgeCounts
from fieldvital.estimate.ages.schedule import Schedule
from fieldvital.estimate.ages.thin import Ending
from fieldvital.problems import Problem, counted

FEW_AT_RISK = 5


def thin_data_problems(sex: str, counts: AgeCounts, ending: Ending | None, schedule: Schedule) -> list[Problem]:
    """Say how thin data were handled, and where one animal moves the whole table."""
    step, size = schedule.step_years, thin.observed_classes(counts)
    kept = size if ending is None else ending.classes - ending.open
    counts = replace(counts, births=np.nan_to_num(counts.births))
    found = []
    empty = ~counts.observed[:kept]
    if empty.any():
        message = f"No {sex} was observed at ages {thin.name_ages(empty, step)}: there are no data there."
        message += "" if empty[0] else " Such ages take the mean rates of the nearest observed class on either side."
        found.append(Problem("warning", "no_data", message))
    elif counts.exposure.shape[-1] > 1 and (unseen := int(np.argmax(counts.exposure[0] + counts.deaths[0] > 0))):
        message = (
            f"No {sex} was observed in the first {unseen / counts.exposure.shape[-1] * step:.2g} years of life. "
            "All the young that count as births are taken to have survived that time."
        )
        found.append(Problem("warning", "no_data", message))
    return found + risk_set_problems(sex, counts, kept, step) + _ending_problems(sex, counts, ending, schedule)


def risk_set_problems(sex: str, counts: AgeCounts, kept: int, step: float) -> list[Problem]:
    at_risk = counts.at_risk
    most_later = np.maximum.accumulate(at_risk.ravel()[::-1])[::-1].reshape(at_risk.shape)
    alone = (counts.deaths >= at_risk - 1e-9) & (thin.from_oldest(at_risk.ravel()).reshape(at_risk.shape) > at_risk)
    tiny = (counts.deaths > 0) & (at_risk <= FEW_AT_RISK) & ((most_later >= 2 * at_risk + 1) | alone)
    tiny[kept:] = False
    if not tiny.any():
        return []
    message = (
        f"Deaths at ages {thin.name_ages(tiny.sum(axis=-1) > 0, step)} fell in a tiny risk set, of as few as "
        f"{at_risk[tiny].min():.2g} {sex} animals. Survivorship at all later ages rests on them."
    )
    if (tiny & alone).any():
        message += " Where all at risk died, one survivor was added, so that the table goes on."
    return [Problem("warning", "small_risk_set", message)]


def _ending_problems(sex: str, counts: AgeCounts, ending: Ending | None, schedule: Schedule) -> list[Problem]:
    if ending is None:
        return []
    last, step = ending.classes - 1, schedule.step_years
    deaths, exposure = counts.class_deaths[last:].sum(), counts.class_exposure[last:].sum() * step
    if ending.open:
        message = (
            f"The {sex} matrix pools ages from {last * step:.4g} on into one open class, with "
            f"{counted(deaths, 'death')} in "
            f"{exposure:.4g} animal-years. Its rates are taken to hold at all later ages."
        )
        if deaths < thin.OPEN_CLASS_DEATHS:
            message += " So few deaths leave adult survival, lifespan and R0 very uncertain."
        return [Problem("warning" if deaths < thin.OPEN_CLASS_DEATHS else "note", "open_class", message)]
    closed = f"The {sex} table is closed at age {ending.classes * step:.4g}: nobody is taken to live longer."
    last_survival = schedule.survive(counts).survival[last]
    if schedule.alberts_altmann and last_survival < 0:
        reason = f" The hazard H is {1 - last_survival:.3g} in its last class, so 1 - H is no probability there."
        return [Problem("warning", "hazard_above_one", closed + reason)]
    if (schedule.alberts_altmann and counts.births[last] == 0) or last_survival == 0:
        return [Problem("note", "closed_table", closed)]
    reason = " The oldest animals were still alive, so λ and lifespan may be too low."
    return [Problem("warning", "lifespan_not_seen", closed + reason)]
