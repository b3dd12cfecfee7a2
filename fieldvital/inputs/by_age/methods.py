"""How rates by age were estimated, from individual histories or a life table."""

from collections.abc import Iterator

import numpy as np

from fieldvital.estimate.individuals.histories import UNSEXED
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import by_model, codes_of, listed, step_of

_ASSUMED = {
    "spread_dates": "Dates known only to the year or month were spread evenly over that period.",
    "born_elsewhere": "Animals born elsewhere with no date of entry into the study were left out.",
    "unsexed_excluded": "Unsexed animals were left out.",
    "death_on_breeding": "Mothers that died on breeding were taken to have lived to that birthday.",
}
_FROM_HISTORIES = {
    "exposure": "Survival was estimated from deaths and time at risk in short intervals of age, allowing for late "
    "entry and censoring.",
    "kaplan-meier": "Survival was estimated by the Kaplan-Meier method (Kaplan and Meier 1958) with late entry.",
    "alberts-altmann": "Survival through each age class was taken as one minus its deaths per unit of exposure "
    "(Alberts and Altmann).",
}
_DISPERSAL = {
    "stable-age": "the age distribution, corrected for growth by the other sex's λ",
    "regression": "the age distribution, by a regression fitted to the other sex (Alberts and Altmann)",
}


def counting(result: Result) -> Iterator[str]:
    settings, histories, codes = result.study.individuals, result.histories, codes_of(result)
    if not (settings and histories):
        return
    yield from (sentence for code, sentence in _ASSUMED.items() if code in codes)
    if result.study.births:
        yield "Births were also read from a separate table."
    if result.study.fertility_windows:
        yield "Birth rates counted only the time, and the births, within each mother's fertility windows."
    if "partial_season" in codes and any(model.births == "pulse" for model in result.models.values()):
        yield "A female's breeding season counted only if she was watched throughout it or died in it."
    if "disappearances" in codes:
        yield f"Disappearances were treated as {'deaths' if settings.disappeared == 'dead' else 'censored'}."
    # The code unknown_sex also warns of those excluded, so the animals themselves are asked.
    if (histories.sex[histories.spells.animal] == UNSEXED).any():
        yield "Unsexed animals were shared between the sexes by the sex ratio of sexed births."
    unknown = any(each.code == "unknown_mothers" for each in result.problems)
    if unknown and settings.unknown_mother == "allocate":
        yield "Births to unknown mothers, other than founders, were shared among ages in proportion to known births."
    elif unknown:
        yield "Births to unknown mothers were ignored."


def survival(result: Result) -> Iterator[str]:
    study = result.study
    tabled = [model for model in result.models.values() if model.life_table is not None]
    if not tabled:
        return
    if study.life_table and _is_cohort(tabled[0]):
        yield "Survival through each age class was the share of the cohort entering it that did not die."
    elif study.life_table and tabled[0].estimator == "exposure":
        yield "Survival through each age class was exp(−deaths / exposure), which takes its hazard as constant."
    else:
        yield _FROM_HISTORIES[str(tabled[0].estimator)]
    codes = codes_of(result)
    if "end_survivorship" in codes:
        yield "At older ages, survival came instead from the survivorship given in the table."
    if study.dispersal and "dispersal" in codes:
        yield (
            f"Because {study.dispersal.sex}s disperse, their survival from the age of "
            f"{counted(study.dispersal.age, 'year')} came instead from {_DISPERSAL[study.dispersal.method]}, "
            "assuming a stable age structure and as many immigrants as emigrants."
        )
    for model in tabled:
        yield from _smoothing(model, result)


def _is_cohort(model: ModelResult) -> bool:
    """A cohort's exposure is entered - deaths / 2, so its survival alone is (2 - H) / (2 + H)."""
    assert model.life_table is not None
    first = model.life_table[model.life_table.deaths > 0].head(1)
    hazard = first.deaths * model.step_years / first.exposure_years
    return bool(np.isclose(first.survival, (2 - hazard) / (2 + hazard), rtol=0, atol=1e-13).any())


def _smoothing(model: ModelResult, result: Result) -> Iterator[str]:
    if not (model.smoothing and result.study.smoothing):
        return
    table, used = model.smoothing.table, model.smoothing.estimator
    if not (curves := list(table.curve[table.aic.notna()].str.capitalize())):
        return
    whose = "" if model.name == "all" else f"{model.name} "
    fitted = f"{listed(sorted(curves))} curves" if curves[1:] else f"a {curves[0]} curve"
    compared = " and compared them by AIC" if curves[1:] else ""
    outcome = "observed survival was kept"
    if used:
        why = ", with the lowest AIC," if curves[1:] and result.study.smoothing.use == "best" else ""
        outcome = f"the {used.curve.name.capitalize()} curve{why} replaced observed survival"
    yield f"We fitted {fitted} to {whose}survival by maximum likelihood{compared}; {outcome}."


def matrices(result: Result) -> Iterator[str]:
    timed = [model for model in result.models.values() if model.timing]
    if not timed:
        return
    study, model = result.study, timed[0]
    assert model.timing and model.age_rates
    if study.individuals and any(each.name == "male" for each in timed):
        basis = "mating success" if study.mating_success else "known paternities"
        yield f"Male birth rates were found by sharing the sons born among male ages in proportion to {basis}."
        if any(problem.code == "unwatched_parents" for problem in result.problems):
            yield "The births shared out were adjusted for the time in which some parents were not watched."
    whose = "" if model.name == "all" else f" for {listed(f'{each.name}s' for each in timed)}"
    form = "birth-flow" if model.births == "flow" else f"{model.timing.census}-breeding birth-pulse"
    built = f"separate age-classified {form} matrices" if timed[1:] else f"an age-classified {form} matrix"
    source = "Alberts and Altmann" if model.age_rates.alberts_altmann and model.births == "flow" else "Caswell 2001"
    yield f"We built {built}{whose} ({source}), with {step_of(model)}."
    if study.individuals and study.model.births == "auto" and model.births == "pulse":
        yield "The pulse was chosen because birth dates were seasonal."
    if zeroed := model.timing.zero_fertility_classes:
        yield f"Fertility was set to zero in age class{'es' if zeroed[1:] else ''} {listed(map(str, zeroed))}."


def last_classes(result: Result, *, sizes: bool = True) -> Iterator[str]:
    def write(model: ModelResult) -> Iterator[str]:
        if not (rates := model.age_rates):
            return
        ending = "was open, holding all older animals" if rates.open else "was closed, with no survival beyond it"
        yield f"The last {f'of {rates.classes} age classes' if sizes else 'age class'} {ending}."

    return by_model(result, write)
