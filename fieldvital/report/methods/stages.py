"""Where a stage model came from: a census, a written life cycle or a given matrix."""

from collections.abc import Iterator

from fieldvital.inputs.life_cycle.settings import Birds, LifeCycleSection
from fieldvital.inputs.stage_census.settings import StageCensus
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import codes_of, listed, step_of

_ASSUMED = {
    "uneven_interval": "Census intervals of unusual length were left out.",
    "dormancy_inferred": "Individuals absent between two sightings were taken to be dormant.",
    "missed_at_census": "Transitions in which an individual was missed, but seen later, were left out of survival.",
}


def matrices(result: Result) -> Iterator[str]:
    study, model = result.study, result.models.get("all")
    if not model or study.individuals or study.life_table:
        return
    if study.stage_census and "transitions" in model.tables:
        yield from _census(study.stage_census, model, codes_of(result))
    if not model.matrix:
        return
    shape = f"{counted(len(model.matrix.stages), 'stage')} and {step_of(model)}"
    census = f", for a {model.matrix.census}-breeding census" if model.matrix.census else ""
    if study.life_cycle:
        birds = study.life_cycle.birds
        origin = f"the life cycle of a bird that {_breeding(birds)}" if birds else "a life-cycle graph"
        if birds and not census:
            census = f", for a census {birds.census:g} of a year after breeding"
        yield f"We built a projection matrix from {origin}, with {shape}{census} (McDonald and Caswell 1993)."
        yield from _parameters(study.life_cycle)
    elif study.matrix:
        yield f"We analysed a previously estimated projection matrix with {shape}{census}."
        if not model.split:
            yield "Its entries were not separated into survival and fertility."
        elif rows := study.matrix.fertility_rows:
            parents = study.matrix.fertility_columns
            yield f"Entries into {listed(rows)}{f' from {listed(parents)}' if parents else ''} were taken as fertility."
    else:
        yield f"The projection matrix had {shape}{census}."


def _census(settings: StageCensus, model: ModelResult, codes: set[str]) -> Iterator[str]:
    intervals = len(model.tables["yearly_growth"])
    pooled = f", pooled over {intervals:,} census intervals" if intervals > 1 else ""
    yield f"Transition probabilities were the shares of those of known fate that moved between stages{pooled}."
    yield from (sentence for code, sentence in _ASSUMED.items() if code in codes)
    if "disappeared" in codes:
        yield f"Disappearances were treated as {'deaths' if settings.disappeared == 'dead' else 'censored'}."
    if "shared_recruits" in codes:
        yield f"Each interval's recruits were shared among the individuals in {listed(settings.breeding_stages)}."
    elif "no_offspring" not in codes and (model.tables["transitions"].rate == "fertility").any():
        yield "Fertility was the mean number of offspring counted per parent in each stage."
    if settings.clones:
        yield "Clonal offshoots were counted by parent, and kept apart from fertility."
    if len(model.yearly) > 1:
        yield "A matrix was also built for each interval that had data on every stage."


def _breeding(birds: Birds) -> str:
    last = f" and last at age {birds.last_breeding_age}" if birds.last_breeding_age else ""
    return f"can first breed at age {birds.first_breeding_age}{last}"


def _parameters(settings: LifeCycleSection) -> Iterator[str]:
    if settings.estimates:
        taken = [name.replace("_", " ") for name in settings.estimates]
        yield f"The field estimates supplied {listed(taken)}."
    given = [
        f"{name.replace('_', ' ')} = {each.value:g}" + (f" with SE {each.se:g}" if each.se else "")
        for name, each in settings.parameters.items()
        if each.value is not None
    ]
    if given:
        yield f"We set {listed(given)}."
