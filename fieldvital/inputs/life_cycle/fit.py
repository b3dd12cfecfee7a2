"""From a written life cycle, and any field estimates that it names, to its model."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.parameters import parameter_sensitivity
from fieldvital.analysis.asymptotic.structure import among, loops, reached_from
from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.arrays import FloatArray, ratio
from fieldvital.findings.estimates import FieldEstimates
from fieldvital.findings.fit import Fit
from fieldvital.findings.model import FittedModel, ParameterModel
from fieldvital.inputs.kind import FitContext, Reading, Source
from fieldvital.inputs.life_cycle.boundary import with_boundary_interval
from fieldvital.inputs.life_cycle.settings import Birds, Correlation, LifeCycleSection, LifeCycleSettings
from fieldvital.matrix.arcs import PARTS
from fieldvital.matrix.birds import bird_cycle
from fieldvital.matrix.life_cycle import Arc, LifeCycle
from fieldvital.matrix.model import MatrixModel, name_stages
from fieldvital.matrix.parameters import Parameters
from fieldvital.problems import InputError, Problem, refusal, suggestion
from fieldvital.record_count import RecordCount
from fieldvital.uncertainty.parameters import parameter_uncertainty


def read(study: LifeCycleSettings, source: Source) -> Reading[None]:
    """There are no records: the model is checked by building it, or by its names if it waits for estimates."""
    if source.has_field_records:
        cycle_of(study).check_names(dict.fromkeys(study.life_cycle.parameters, 0.0))
        return Reading(None, RecordCount(), [])
    file = source.files.paths[0].name if source.files.paths else ""
    try:
        _, problems = model_of(study, {}, pd.DataFrame())
    except InputError as error:
        raise InputError(replace(problem, file=file) for problem in error.problems) from None
    return Reading(None, RecordCount(), problems)


def fit(records: None, study: LifeCycleSettings, context: FitContext) -> Fit:
    """There are no animals to resample, so the delta method's interval stands."""
    if context.estimates is None:
        model, _ = model_of(study, {}, pd.DataFrame())  # `read` has reported the problems.
        return Fit(models={model.name: model})
    estimates = context.estimates.by_name
    model, remarks = model_of(
        study, {name: each.value for name, each in estimates.items()}, context.estimates.covariance
    )
    if isinstance(model, ParameterModel):
        model = with_boundary_interval(
            model, {name: estimates[each] for name, each in study.life_cycle.estimates.items()}
        )
        remarks += _wrong_spans(study, model, context.estimates)
    return Fit(models={model.name: model}, problems=(*remarks, *_cautions(study, context.estimates)))


def model_of(
    study: LifeCycleSettings, estimates: Mapping[str, float], covariance: pd.DataFrame
) -> tuple[FittedModel, list[Problem]]:
    """Return the model "all". `covariance` is that of the `estimates`, labelled by their names on both axes.

    An estimate that is NaN leaves no matrix, and a covariance that is NaN or absent no interval, each with its reason.
    """
    settings = study.life_cycle
    cycle, values = cycle_of(study), _values(settings, estimates)
    cycle.check_names(values)
    empty = FittedModel(name="all", step_years=study.model.step_years or 1.0)
    if missing := [source for name, source in settings.estimates.items() if not math.isfinite(values[name])]:
        reason = f"The life cycle needs {', '.join(dict.fromkeys(missing))}, which the records do not give."
        return replace(empty, reason=reason), [Problem("warning", "no_matrix", reason)]
    parameters = cycle.parameters(values, _covariance(settings, covariance))
    matrix = cycle.model(values)
    problems = _breeding_problems(matrix)
    uncertainty = parameter_uncertainty(parameters, settings.estimates)
    problems += _remarks(settings, cycle, has_interval=bool(uncertainty.spreads))
    tables = _tables(settings, cycle, parameters)
    found = {"parameters": tables["parameters"].set_index("parameter").to_dict("index")}
    found["formulas"] = dict(cycle.formula_values(values))
    model = ParameterModel(
        name="all",
        step_years=empty.step_years,
        analysis=analyze(matrix),
        uncertainty=uncertainty,
        parameters=parameters,
        own_tables=tables,
        own_values=found,
        births="pulse" if settings.birds else None,
    )
    return model, problems


def cycle_of(study: LifeCycleSettings) -> LifeCycle:
    """Return the study's stages and arcs, which need no values."""
    settings = study.life_cycle
    if settings.birds:
        return _bird_cycle(study, settings, settings.birds)
    arcs = [
        Arc(arc.origin, arc.to, rate, getattr(arc, rate), steps=arc.steps, when=arc.when)
        for arc in settings.arcs
        for rate in PARTS
        if getattr(arc, rate) is not None
    ]
    return LifeCycle(
        stages=settings.stages,
        arcs=arcs,
        durations=settings.durations,
        formulas=settings.formulas,
        step_years=study.model.step_years or 1.0,
        census=study.model.census if "census" in study.model.model_fields_set else None,
    )


def _bird_cycle(study: LifeCycleSettings, settings: LifeCycleSection, birds: Birds) -> LifeCycle:
    if study.model.step_years not in (None, 1):
        raise refusal("bad_setting", "The bird models have a step of one year. Remove step_years from [model].")
    if "census" in study.model.model_fields_set and birds.census not in (None, study.model.census):
        raise refusal("bad_setting", "[model] and [life_cycle.birds] each give a `census`. Keep one.")
    return bird_cycle(
        settings.parameters,
        first_breeding_age=birds.first_breeding_age,
        last_breeding_age=birds.last_breeding_age,
        census=study.model.census if birds.census is None else birds.census,
        formulas=settings.formulas,
    )


def _values(settings: LifeCycleSection, estimates: Mapping[str, float]) -> dict[str, float]:
    there = f"The estimates are: {', '.join(estimates)}." if estimates else "This study has no field estimates."
    problems = [
        Problem(
            "error",
            "unknown_estimate",
            f'The parameter "{name}" names an unknown estimate "{source}".{suggestion(source, estimates)} {there} '
            "Write a number without quotes, and an expression under [life_cycle.formulas].",
        )
        for name, source in settings.estimates.items()
        if source not in estimates
    ]
    if problems:
        raise InputError(problems)
    return {
        name: float(estimates[str(each.estimate)]) if each.value is None else each.value
        for name, each in settings.parameters.items()
    }


def _covariance(settings: LifeCycleSection, of_estimates: pd.DataFrame) -> FloatArray:
    names, sources = list(settings.parameters), list(settings.estimates.values())
    covariance = np.diag([(each.se or 0.0) ** 2 for each in settings.parameters.values()])
    estimated = [names.index(name) for name in settings.estimates]
    covariance[np.ix_(estimated, estimated)] = of_estimates.reindex(index=sources, columns=sources).to_numpy(float)
    errors = np.sqrt(covariance.diagonal())
    for correlation in settings.correlations:
        _check_correlation(correlation, settings)
        i, j = map(names.index, correlation.between)
        covariance[i, j] = covariance[j, i] = correlation.value * errors[i] * errors[j]
    correlations = np.nan_to_num(ratio(covariance, np.outer(errors, errors)))
    if settings.correlations and np.linalg.eigvalsh(correlations)[0] < -1e-8:
        listed = ", ".join(dict.fromkeys(name for each in settings.correlations for name in each.between))
        message = f"The correlations among {listed} cannot all hold at once; a pair not given counts as 0."
        raise refusal("bad_correlation", f"{message} Check their signs, and give every pair.")
    return covariance


def _check_correlation(correlation: Correlation, settings: LifeCycleSection) -> None:
    pair = correlation.between
    place = f'The correlation between "{pair[0]}" and "{pair[1]}"'
    for name in pair:
        if name not in settings.parameters:
            remedy = suggestion(name, settings.parameters) or " Name two of the parameters."
            raise refusal("unknown_parameter", f'{place} names an unknown parameter "{name}".{remedy}')
        if not (settings.parameters[name].se or name in settings.estimates):
            raise refusal("bad_correlation", f'{place} needs a standard error for "{name}". Give it an `se`.')
    if pair[0] == pair[1] or sum({*other.between} == {*pair} for other in settings.correlations) > 1:
        raise refusal("bad_correlation", f"{place} is a repeat. Give each pair of different parameters once.")
    if settings.estimates.keys() >= {*pair}:
        raise refusal("bad_correlation", f"{place} comes with their estimates. Remove it.")


def _breeding_problems(model: MatrixModel) -> list[Problem]:
    """Refuse a life cycle in which no offspring leads to another, and warn of stages that nobody enters."""
    offspring, whole = model.fertility + model.fission, model.projection
    newborn, breeding = offspring.sum(axis=1) > 0, offspring.sum(axis=0) > 0
    if not newborn.any():
        message = f"No offspring come from {name_stages(model.stages)}. Add a fertility or fission arc above 0."
        raise refusal("no_path_to_breeding", message)
    if not any(among(offspring, loop.stages).any() for loop in loops(whole)):
        message = (
            f"No path leads from the newborn {name_stages(model.stages, newborn)} back to the parents' "
            f"{name_stages(model.stages, breeding)}. Add the missing survival arc, and check that none is 0."
        )
        raise refusal("no_path_to_breeding", message)
    if (unreached := ~reached_from(whole, newborn)).any():
        message = f"No newborn ever reaches {name_stages(model.stages, unreached)}. Check for an arc missing or at 0."
        return [Problem("warning", "unreached_stage", message)]
    return []


def _remarks(settings: LifeCycleSection, cycle: LifeCycle, has_interval: bool) -> Iterator[Problem]:
    if unused := [name for name in (*settings.parameters, *settings.formulas) if name not in cycle.names]:
        yield Problem("warning", "unused_parameter", f"No arc uses {', '.join(unused)}. Check the arcs for a slip.")
    bare = [name for name, each in settings.parameters.items() if each.se is None and each.estimate is None]
    if has_interval and (exact := [name for name in bare if name in cycle.names and name != "nest_days"]):
        message = f"The intervals take {', '.join(exact)} as exact, so they may be too narrow."
        yield Problem("warning", "no_standard_error", f"{message} Give each an `se`, or se = 0 if it is exact.")
    if any(arc.steps > 1 for arc in cycle.arcs):
        message = "On an arc of several steps, all losses fall in the first. That affects lifespans, but not λ or R0."
        yield Problem("note", "long_arcs", message)
    if settings.birds and isinstance(settings.birds.census, float) and 0 < settings.birds.census < 1:
        message = "Deaths are spread evenly over each year of life. That affects the stage figures, but not λ or R0."
        yield Problem("note", "census_within_year", message)


def _tables(settings: LifeCycleSection, cycle: LifeCycle, parameters: Parameters) -> dict[str, pd.DataFrame]:
    named = parameter_sensitivity(parameters).reset_index()
    stated = [each.se is not None or each.estimate is not None for each in settings.parameters.values()]
    named.insert(2, "se", np.where(stated, np.sqrt(parameters.covariance.diagonal()), np.nan))
    if settings.estimates:
        named.insert(1, "estimate", [settings.estimates.get(name, "") for name in parameters.values])
    rows = [(arc.origin, arc.to, arc.rate, arc.steps, str(arc.value)) for arc in cycle.arcs]
    arcs = pd.DataFrame(rows, columns=["from", "to", "rate", "steps", "expression"])
    return {"parameters": named, "arc_expressions": arcs.assign(value=cycle.arc_values(parameters.values))}


def _cautions(study: LifeCycleSettings, estimates: FieldEstimates) -> list[Problem]:
    used = list(dict.fromkeys(study.life_cycle.estimates.values()))
    cautions = [
        Problem("warning", "flagged_estimate", f"λ rests on {name}. {estimates.by_name[name].flag}")
        for name in used
        if estimates.by_name[name].flag
    ]
    if any(estimates.meaning_of(name).apparent for name in used):
        message = "λ rests on apparent survival, which counts emigrants as dead. If any leave for good, λ is too low."
        cautions.append(Problem("warning", "apparent_survival", message))
    return cautions


def _wrong_spans(study: LifeCycleSettings, model: ParameterModel, estimates: FieldEstimates) -> list[Problem]:
    """Warn of a yearly or daily survival that enters an arc of another length without being raised to a power."""
    cycle, values, problems = cycle_of(study), model.parameters.values, []
    for name, estimate in study.life_cycle.estimates.items():
        if not ((span := estimates.meaning_of(estimate).span_years) and values[name]):
            continue
        try:
            lowered = cycle.arc_values({**values, name: values[name] * 0.999})
        except InputError:
            continue
        for arc, before, after in zip(cycle.arcs, cycle.arc_values(values), lowered, strict=True):
            years = arc.steps * model.step_years
            if not before or not math.isclose(after / before, 0.999) or math.isclose(years, span, rel_tol=0.02):
                continue
            # An arc of several years may rightly be a product of yearly rates, and fertility may hold any of them.
            if span < 1 or (arc.rate == "survival" and (years < span or before == values[name])):
                message = (
                    f'{estimate} is survival over a {"day" if span < 1 else "year"}, but the arc from "{arc.origin}" '
                    f'to "{arc.to}" has a length in years of {years:g} and takes it as it is, so λ is likely wrong. '
                    f"Raise it to the number of {'days' if span < 1 else 'years'} that it acts, as in {name} ** "
                    f"{24 if span < 1 else years:g}."
                )
                problems.append(Problem("warning", "survival_span", message))
                break
    return problems
