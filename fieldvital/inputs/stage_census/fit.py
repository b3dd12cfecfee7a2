"""From a census by stage to its pooled matrix, a matrix for each interval, and their uncertainty."""

import zlib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.batches import summarise
from fieldvital.analysis.asymptotic.summary import Analysis, analyze
from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.stages.rates import SOURCES, StageRates
from fieldvital.estimate.stages.transitions import DEAD, Transitions
from fieldvital.findings.fit import Fit
from fieldvital.findings.model import YearlyModel
from fieldvital.inputs.kind import FitContext, Reading, Source
from fieldvital.inputs.stage_census.ingest import VOCABULARY, read_stage_census
from fieldvital.inputs.stage_census.settings import StageCensusSettings
from fieldvital.matrix.arcs import PARTS
from fieldvital.matrix.model import MatrixModel, name_stages
from fieldvital.problems import Problem, counted
from fieldvital.report.methods.phrases import codes_of
from fieldvital.uncertainty.bootstrap import Bootstrap, Statistics
from fieldvital.uncertainty.entries import slopes_by_entry
from fieldvital.uncertainty.intervals import Uncertainty, by_bootstrap, by_delta, log_normal

FEW_IN_STAGE, FEW_EVENTS = 10, 20
# Warnings of deaths that may not be real, or of survivors and young that were left out.
_UNDERSTATING = {"nobody_survives", "missed_at_census", "older_newcomers", "recruits_without_parents"}


@dataclass(frozen=True)
class ReadCensus:
    transitions: Transitions
    understated: bool
    codes: frozenset[str]


@dataclass(frozen=True, kw_only=True, eq=False)
class CensusFit(Fit):
    model: YearlyModel
    codes: frozenset[str]


def read(study: StageCensusSettings, source: Source) -> Reading[ReadCensus]:
    transitions, records, problems = read_stage_census(
        source.files.table(study.stage_census, VOCABULARY), study.stage_census
    )
    if study.model.step_years is None:
        message = "Censuses were taken to be a year apart. If they are not, set step_years in [model]."
        problems.append(Problem("note", "step_assumed", message))
    if study.study.start or study.study.end:
        message = "start and end in [study] do not apply to a stage census. Choose censuses with `where`."
        problems.append(Problem("warning", "window_unused", message))
    problems += _nobody_survives(transitions)
    return Reading(
        ReadCensus(transitions, any(problem.code in _UNDERSTATING for problem in problems), codes_of(problems)),
        records,
        problems,
    )


def fit(census: ReadCensus, study: StageCensusSettings, context: FitContext) -> CensusFit:
    transitions = census.transitions
    pooled = StageRates(transitions)
    each = {
        transitions.intervals[interval]: StageRates(transitions.take(transitions.interval == interval))
        for interval in np.unique(transitions.interval)
    }
    analyses = {name: analyze(_matrix(rates, study)) for name, rates in each.items() if not _no_data(rates)}
    tables = {
        "transitions": _entries(pooled),
        "stage_counts": _stage_counts(pooled),
        "yearly_matrices": pd.concat({name: _entries(rates) for name, rates in each.items()}, names=["interval"])
        .reset_index(level=0)
        .reset_index(drop=True),
        "yearly_growth": pd.DataFrame([_growth(name, rates, analyses.get(name)) for name, rates in each.items()]),
    }
    model = YearlyModel(
        name="all",
        animals=transitions.individuals,
        step_years=study.model.step_years or 1.0,
        yearly={name: analysis.model for name, analysis in analyses.items()},
        yearly_variances={name: each[name].variances for name in analyses},
        own_tables=tables,
        understated=census.understated,
    )
    model, problems = _with_matrix(model, pooled, study, context.bootstrap)
    if model.analysis and (lacking := [name for name in each if name not in analyses]):
        message = (
            f"{len(lacking)} of {len(each)} intervals ({', '.join(lacking[:12])}) lack data for a stage, and have no "
            "matrix of their own. They count in the pooled matrix, but not in analyses of the yearly ones."
        )
        problems.append(Problem("warning", "interval_without_matrix", message))
    return CensusFit(models={"all": model}, problems=tuple(problems), model=model, codes=census.codes)


def _with_matrix(
    model: YearlyModel, rates: StageRates, study: StageCensusSettings, bootstrap: Bootstrap
) -> tuple[YearlyModel, list[Problem]]:
    if reason := _no_data(rates):
        reason += " Join it to a neighbouring stage, or pool more censuses or populations."
    elif not (analysis := analyze(_matrix(rates, study))).growth_rate > 0:
        reason = "By these records, no newborn lives to breed."
    else:
        uncertainty, problems = _uncertainty(rates, bootstrap)
        return replace(model, analysis=analysis, uncertainty=uncertainty), _thin(rates) + problems
    return replace(model, reason=reason), [Problem("warning", "no_matrix", f"There is no matrix. {reason}")]


def _matrix(rates: StageRates, study: StageCensusSettings) -> MatrixModel:
    survival, fertility, fission = rates.parts
    return MatrixModel(
        survival=survival,
        fertility=fertility,
        fission=fission,
        stages=rates.transitions.stages,
        step_years=study.model.step_years or 1.0,
        census=study.model.census if "census" in study.model.model_fields_set else None,
    )


def _no_data(rates: StageRates) -> str:
    for part, matrix in zip(PARTS, rates.parts, strict=True):
        if (lacking := np.isnan(matrix).any(axis=0)).any():
            return f"There is no data on {part} for {name_stages(rates.transitions.stages, lacking)}."
    return ""


def _nobody_survives(transitions: Transitions) -> list[Problem]:
    size = len(transitions.intervals)
    deaths, lives = (
        np.bincount(transitions.interval, rows, size) for rows in (transitions.fate == DEAD, transitions.fate >= 0)
    )
    message = (
        "Nobody survives the interval from {}. If that is only the end of the study, these deaths are not real and "
        "λ is too low: leave that time out with `where`."
    )
    lost = np.flatnonzero((deaths > 0) & (lives == 0))
    return [Problem("warning", "nobody_survives", message.format(transitions.intervals[i])) for i in lost]


def _thin(rates: StageRates) -> list[Problem]:
    stages, counts, problems = rates.transitions.stages, _stage_counts(rates), []
    if (few := (counts.fates_known < FEW_IN_STAGE).to_numpy()).any():
        message = f"Fewer than {FEW_IN_STAGE} fates are known for {name_stages(stages, few)}, so rare moves are missed."
        problems.append(Problem("warning", "thin_stage", message))
    if (spared := (counts.died == 0).to_numpy()).any():
        message = f"Nobody died in {name_stages(stages, spared)}. The interval takes that survival of 1 as certain."
        problems.append(Problem("warning", "no_deaths", message))
    young, deaths = rates.totals[1:].sum(), counts.died.sum()
    if min(young, deaths) < FEW_EVENTS:
        message = (
            f"The model rests on {young:.0f} young and {counted(deaths, 'death')}. With under {FEW_EVENTS} of "
            "either, the interval may miss λ more often than 1 time in 20."
        )
        problems.append(Problem("warning", "small_study", message))
    return problems


def _uncertainty(rates: StageRates, bootstrap: Bootstrap) -> tuple[Uncertainty, list[Problem]]:
    point = {name: values[0] for name, values in summarise(rates.parts[None]).items()}
    terms = {name: rates.variance_terms(slopes) for name, slopes in slopes_by_entry(rates.parts, point).items()}
    variances = {name: np.maximum(values.sum(), 0) for name, values in terms.items()}
    if not variances["growth_rate"] > 1e-14:
        return Uncertainty(reason="All in each stage did the same, so the records do not show the sampling error."), []
    names = [f"{source} of {stage}" for source in SOURCES for stage in rates.transitions.stages]
    table = pd.DataFrame({"rate": names, "contribution": terms["growth_rate"].ravel()})
    table["share"] = table.contribution / variances["growth_rate"]
    uncertainty = by_delta(point, variances, table[table.share.abs() > 1e-12].reset_index(drop=True))
    if not bootstrap.replicates:
        return uncertainty, []

    def replicates(weights: FloatArray) -> Statistics:
        # Batches run side by side, so each seeds its own draws, from its weights.
        return summarise(rates.redrawn(weights, np.random.default_rng(zlib.crc32(weights.tobytes()))))

    draws = bootstrap.draw(replicates, rates.transitions.individuals, "census")
    return by_bootstrap(uncertainty, float(point["growth_rate"]), draws, bootstrap, "census")


def _entries(rates: StageRates) -> pd.DataFrame:
    """Return a row for each move and each kind of young that was counted."""
    stages = np.array(rates.transitions.stages)
    shown = np.zeros(rates.parts.shape, bool)
    shown[0] = True
    for kind in rates.transitions.young:
        shown[kind] = True
    part, origin, to = np.nonzero(shown.swapaxes(1, 2))
    columns = {"count": rates.totals, "n": rates.observed, "value": rates.parts, "se": np.sqrt(rates.variances)}
    labels = {"rate": np.array(PARTS)[part], "from": stages[origin], "to": stages[to]}
    return pd.DataFrame(labels | {name: values[part, to, origin] for name, values in columns.items()})


def _stage_counts(rates: StageRates) -> pd.DataFrame:
    known, survived = rates.observed[0, 0], rates.totals[0].sum(axis=0)
    return pd.DataFrame(
        {
            "stage": rates.transitions.stages,
            "observed": np.bincount(rates.transitions.origin, minlength=rates.size),
            "fates_known": known.astype(int),
            "died": (known - survived).astype(int),
            "survival": ratio(survived, known),
            "offspring_each": rates.parts[1].sum(axis=0),
            "clones_each": rates.parts[2].sum(axis=0),
        }
    )


def _growth(name: str, rates: StageRates, analysis: Analysis | None) -> dict[str, object]:
    """Return one interval's λ, with the delta method's interval."""
    growth, se, reason = np.nan, np.nan, _no_data(rates)
    if analysis and analysis.growth_rate > 0:
        slopes = np.where(rates.parts > 0, analysis.sensitivity.to_numpy(), 0)
        variance = rates.variance_terms(slopes).sum()
        growth, se = analysis.growth_rate, np.sqrt(variance) if variance > 1e-14 else np.nan
    elif analysis:
        reason = "By this interval's rates, no newborn lives to breed."
    spread = log_normal(growth, se)
    numbers = {"lambda": growth, "se": se, "low": float(spread.low), "high": float(spread.high)}
    return {"interval": name, "individuals": len(rates.transitions.origin), **numbers, "reason": reason}
