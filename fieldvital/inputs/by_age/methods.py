"""How rates by age were estimated, from individual histories or a life table."""

from collections.abc import Iterator, Mapping

from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.inputs.by_age.settings import Dispersal
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import by_model, listed, step_of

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


ESTIMATORS = {
    "exposure": "Rates are deaths and births over exposure, the time lived under observation at each age.",
    "kaplan-meier": "Survivorship is the Kaplan-Meier curve with late entry.",
    "alberts-altmann": "Rates follow Alberts and Altmann to the letter. Taking 1 - H as survival understates λ.",
}


def survival_sentence(model: AgeModel) -> str:
    return _FROM_HISTORIES[model.estimator]


def older_survival(dispersal: Dispersal | None, codes: frozenset[str]) -> Iterator[str]:
    if "end_survivorship" in codes:
        yield "At older ages, survival came instead from the survivorship given in the table."
    if dispersal and "dispersal" in codes:
        yield (
            f"Because {dispersal.sex}s disperse, their survival from the age of "
            f"{counted(dispersal.age, 'year')} came instead from {_DISPERSAL[dispersal.method]}, "
            "assuming a stable age structure and as many immigrants as emigrants."
        )


def matrices(models: list[AgeModel], pulse_was_detected: bool) -> Iterator[str]:
    timed = [model for model in models if model.timing]
    if not timed:
        return
    model = timed[0]
    assert model.timing and model.age_rates
    whose = "" if model.name == "all" else f" for {listed(f'{each.name}s' for each in timed)}"
    form = "birth-flow" if model.births == "flow" else f"{model.timing.census}-breeding birth-pulse"
    built = f"separate age-classified {form} matrices" if timed[1:] else f"an age-classified {form} matrix"
    source = "Alberts and Altmann" if model.age_rates.alberts_altmann and model.births == "flow" else "Caswell 2001"
    yield f"We built {built}{whose} ({source}), with {step_of(model)}."
    if pulse_was_detected and model.births == "pulse":
        yield "The pulse was chosen because birth dates were seasonal."
    if zeroed := model.timing.zero_fertility_classes:
        yield f"Fertility was set to zero in age class{'es' if zeroed[1:] else ''} {listed(map(str, zeroed))}."


def last_classes(models: Mapping[str, FittedModel], *, sizes: bool = True) -> Iterator[str]:
    def write(model: FittedModel) -> Iterator[str]:
        if not isinstance(model, AgeModel) or not (rates := model.age_rates):
            return
        ending = "was open, holding all older animals" if rates.open else "was closed, with no survival beyond it"
        yield f"The last {f'of {rates.classes} age classes' if sizes else 'age class'} {ending}."

    return by_model(models, write)
