"""The methods text for a study of individuals."""

from collections.abc import Iterator, Sequence

import numpy as np

from fieldvital.days import date_of
from fieldvital.estimate.individuals.histories import UNSEXED
from fieldvital.estimate.individuals.ledger import MOST_UNITS
from fieldvital.inputs.by_age import methods as by_age
from fieldvital.inputs.individuals.fit import IndividualsFit, IndividualsModel
from fieldvital.inputs.individuals.settings import IndividualsSettings
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import listed
from fieldvital.report.methods.text import MethodsText

_ASSUMED = {
    "death_on_breeding": "Mothers that died on breeding were taken to have lived to that birthday.",
}


def introduction(study: IndividualsSettings, fits: Sequence[IndividualsFit]) -> list[str]:
    if not (histories := [fit.histories for fit in fits]):
        return []
    animals = sum(int(np.count_nonzero(np.bincount(each.spells.animal))) for each in histories)
    start, end = date_of(min(each.start for each in histories)), date_of(max(each.end for each in histories))
    return [
        f"We analysed the individual histories of {counted(animals, 'animal')} under observation between "
        f"{start.day} {start:%B %Y} and {end.day} {end:%B %Y}."
    ]


def methods(study: IndividualsSettings, fit: IndividualsFit) -> MethodsText:
    tabled = [model for model in fit.models.values() if isinstance(model, IndividualsModel)]
    sentences = list(_counting(study, fit))
    if tabled:
        sentences += [by_age.survival_sentence(tabled[0]), *by_age.older_survival(study.dispersal, tabled)]
    for model in tabled:
        sentences += _smoothing(model, study)
    if any(each.name == "male" and each.timing for each in tabled):
        basis = "mating success" if study.mating_success else "known paternities"
        sentences.append(
            f"Male birth rates were found by sharing the sons born among male ages in proportion to {basis}."
        )
        if "unwatched_parents" in fit.codes:
            sentences.append("The births shared out were adjusted for the time in which some parents were not watched.")
    sentences += by_age.matrices(list(tabled), study.model.births == "auto")
    redrawn = "The variance from redrawing uncertain birth dates within their ranges was added to the intervals."
    return MethodsText(
        estimation=[*sentences, *by_age.last_classes(fit.models)],
        estimation_among_groups=[*sentences, *by_age.last_classes(fit.models, sizes=False)],
        resampled="random sets of individuals" if len(fit.histories.birth) > MOST_UNITS else "",
        intervals=[redrawn] if any(model.birth_dates_redrawn for model in tabled) else [],
        comparisons=list(_periods(study, fit)),
        assumptions=[by_age.ESTIMATORS[model.estimator] for model in tabled[:1]],
    )


def _counting(study: IndividualsSettings, result: IndividualsFit) -> Iterator[str]:
    settings, histories, codes = study.individuals, result.histories, result.codes
    if result.reading.spread_dates:
        yield "Dates known only to the year or month were spread evenly over that period."
    if result.reading.arrivals_left_out:
        yield "Animals born elsewhere with no date of entry into the study were left out."
    if result.reading.unsexed_left_out:
        yield "Unsexed animals were left out."
    yield from (sentence for code, sentence in _ASSUMED.items() if code in codes)
    if study.births:
        yield "Births were also read from a separate table."
    if study.fertility_windows:
        yield "Birth rates counted only the time, and the births, within each mother's fertility windows."
    if "partial_season" in codes and any(model.births == "pulse" for model in result.models.values()):
        yield "A female's breeding season counted only if she was watched throughout it or died in it."
    if "disappearances" in codes:
        yield f"Disappearances were treated as {'deaths' if settings.disappeared == 'dead' else 'censored'}."
    # The code unknown_sex also warns of those excluded, so the animals themselves are asked.
    if (histories.sex[histories.spells.animal] == UNSEXED).any():
        yield "Unsexed animals were shared between the sexes by the sex ratio of sexed births."
    unknown = "unknown_mothers" in codes
    if unknown and settings.unknown_mother == "allocate":
        yield "Births to unknown mothers, other than founders, were shared among ages in proportion to known births."
    elif unknown:
        yield "Births to unknown mothers were ignored."


def _smoothing(model: IndividualsModel, study: IndividualsSettings) -> Iterator[str]:
    if not (model.smoothing and study.smoothing):
        return
    table, used = model.smoothing.table, model.smoothing.estimator
    if not (curves := list(table.curve[table.aic.notna()].str.capitalize())):
        return
    whose = "" if model.name == "all" else f"{model.name} "
    fitted = f"{listed(sorted(curves))} curves" if curves[1:] else f"a {curves[0]} curve"
    compared = " and compared them by AIC" if curves[1:] else ""
    outcome = "observed survival was kept"
    if used:
        why = ", with the lowest AIC," if curves[1:] and study.smoothing.use == "best" else ""
        outcome = f"the {used.curve.name.capitalize()} curve{why} replaced observed survival"
    yield f"We fitted {fitted} to {whose}survival by maximum likelihood{compared}; {outcome}."


def _periods(study: IndividualsSettings, result: IndividualsFit) -> Iterator[str]:
    if (periods := study.periods) and "periods" in result.tables:
        every = periods.every or periods.years
        kind = "consecutive periods" if every == periods.years else "overlapping periods"
        spacing = "" if every == periods.years else f", starting {counted(every, 'year')} apart"
        plain = " without smoothing" if study.smoothing else ""
        sure = ", with delta-method intervals" if result.tables["periods"].lambda_se.notna().any() else ""
        yield f"Rates were also estimated{plain} in {kind} of {counted(periods.years, 'year')}{spacing}{sure}."
