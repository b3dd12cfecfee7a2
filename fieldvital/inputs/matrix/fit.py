"""From a matrix in a file to its model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.summary import Analysis, analyze
from fieldvital.arrays import BoolArray
from fieldvital.findings.fit import Fit
from fieldvital.findings.model import FittedModel
from fieldvital.ingest.table import Table
from fieldvital.inputs.kind import FitContext, Reading, Source
from fieldvital.inputs.matrix.ingest import WHOLE, Part, read_matrix
from fieldvital.inputs.matrix.settings import MatrixFile, MatrixSettings
from fieldvital.matrix.model import MatrixModel, name_stages
from fieldvital.problems import InputError, Problem, refusal, suggestion
from fieldvital.uncertainty.intervals import Uncertainty

NOT_SPLIT = (
    "The matrix does not say which entries are offspring and which are survivors, so R0, generation times, lifespan "
    "and the elasticities to survival and fertility are unknown. Under [matrix], set fertility_rows to the stages "
    "in which newborns appear, or give survival and fertility apart."
)
_NEED_SPLIT = (
    *("net_reproductive_rate", "generation_time", "mean_parent_age", "cohort_generation_time"),
    *("survival_elasticity", "fertility_elasticity", "fission_elasticity", "life_expectancy", "lifespan_variance"),
)


@dataclass(frozen=True)
class GivenMatrix:
    """With no `model`, `reason` says why. One that is not `split` holds the whole matrix in place of fertility."""

    model: MatrixModel | None
    split: bool = True
    reason: str = ""


class WholeMatrixModel(FittedModel):
    """A matrix whose survival and fertility are not known apart."""

    split = False


def read(study: MatrixSettings, source: Source) -> Reading[GivenMatrix]:
    settings = study.matrix
    parts, records, problems = read_matrix(_tables(source, settings), settings)
    files = " + ".join(dict.fromkeys(part.file for part in parts.values()))
    try:
        model, notes = _model(parts, settings, study, source.has_questions)
    except InputError as error:
        found = [replace(problem, file=files) for problem in error.problems]
        if settings.on_invalid == "stop" or any(problem.code != "survival_above_one" for problem in found):
            raise InputError([*found, *problems]) from None
        problems += [replace(problem, severity="warning") for problem in found]
        return Reading(GivenMatrix(None, reason=found[0].message), replace(records, used=0), problems)
    if gaps := [problem.message for problem in problems if problem.code == "no_data"]:
        more = f" {len(gaps) - 1} more columns have gaps." if len(gaps) > 1 else ""
        return Reading(GivenMatrix(None, reason=gaps[0] + more), records, problems)
    split = WHOLE not in parts or bool(settings.fertility_rows)
    return Reading(GivenMatrix(model, split), records, [*problems, *(replace(note, file=files) for note in notes)])


def fit(given: GivenMatrix, study: MatrixSettings, context: FitContext) -> Fit:
    analysis = analyze(given.model) if given.model else None
    model = (FittedModel if given.split else WholeMatrixModel)(
        name="all",
        analysis=_without_split(analysis) if analysis and not given.split else analysis,
        reason=given.reason,
        uncertainty=Uncertainty(reason="A matrix alone does not say how well its rates are known."),
        step_years=study.model.step_years or 1.0,
    )
    return Fit(models={"all": model})


def _tables(source: Source, settings: MatrixFile) -> list[Table]:
    paths = [source.files.path(name) for name in settings.file]
    if len({path.resolve() for path in paths}) < len(paths):
        raise refusal("repeated_file", "A file is listed twice. List survival, fertility and fission once each.")
    return [source.files.headless_table(path, settings.sheet) for path in paths]


def _model(
    parts: dict[str, Part], settings: MatrixFile, study: MatrixSettings, has_questions: bool
) -> tuple[MatrixModel, list[Problem]]:
    """Gaps stand as 0 here so that the other rates are checked; `read` then discards the model."""
    rates = {name: part.rates.fillna(0.0) for name, part in parts.items()}
    timing: dict[str, Any] = {
        "step_years": study.model.step_years or 1.0,
        "census": study.model.census if "census" in study.model.model_fields_set else None,
    }
    if WHOLE not in rates:
        if settings.fertility_rows:
            raise refusal("bad_setting", "This matrix is already split into its parts. Remove `fertility_rows`.")
        rates["survival"] = _unrounded(rates["survival"])
        return MatrixModel(**rates, stages=settings.stages or None, **timing), []
    whole = MatrixModel(survival=rates[WHOLE] * 0, fertility=rates[WHOLE], stages=settings.stages or None, **timing)
    if not settings.fertility_rows:
        if has_questions:
            raise refusal("matrix_not_split", f"[analysis] needs a split matrix. {NOT_SPLIT}")
        return whole, [Problem("note", "matrix_not_split", NOT_SPLIT)]
    rows = _chosen(whole.stages, settings.fertility_rows, "fertility_rows")
    columns = _chosen(whole.stages, settings.fertility_columns or whole.stages, "fertility_columns")
    fertility = whole.projection * np.outer(rows, columns)
    survival = _unrounded(pd.DataFrame(whole.projection - fertility))
    model = MatrixModel(survival=survival, fertility=fertility, stages=whole.stages, **timing)
    return model, _split_notes(model, rows, settings)


def _unrounded(survival: pd.DataFrame) -> pd.DataFrame:
    """Scale to 1 a column that misses it only by being written to 12 digits, as in our own files."""
    totals = survival.to_numpy().sum(axis=0)
    return survival / np.where(abs(totals - 1) < 1e-10, totals, 1.0)


def _chosen(stages: tuple[str, ...], wanted: Sequence[str], key: str) -> BoolArray:
    """A stage is given by its name or, where no stage has that name, by its number from 1."""
    positions = {str(i + 1): i for i in range(len(stages))} | {name: i for i, name in enumerate(stages)}
    for name in wanted:
        if name not in positions:
            remedy = suggestion(name, stages) or f" The matrix has {name_stages(stages)}."
            raise refusal("unknown_stage", f'`{key}` names "{name}", which is not a stage.{remedy}')
    return np.isin(np.arange(len(stages)), [positions[name] for name in wanted])


def _split_notes(model: MatrixModel, rows: BoolArray, settings: MatrixFile) -> list[Problem]:
    breeders = name_stages(model.stages, model.fertility.sum(axis=0) > 0) if model.fertility.any() else "no stage"
    message = (
        f"Entries from {breeders} to {name_stages(model.stages, rows)} are read as offspring, the rest as survival."
    )
    notes = [Problem("note", "matrix_split", message)]
    staying = (model.fertility.diagonal() > 0) & (model.fertility.diagonal() + model.survival.sum(axis=0) <= 1)
    if staying.any() and not settings.fertility_columns:
        message = (
            f"The diagonal entry of {name_stages(model.stages, staying)} is read as offspring, but could be survivors "
            "that stay, as in a seed bank. R0 and lifespan depend on which. List the breeders in `fertility_columns`."
        )
        notes.append(Problem("warning", "stasis_as_fertility", message))
    return notes


def _without_split(analysis: Analysis) -> Analysis:
    """Blank all that depends on which entries are offspring."""
    unknown: dict[str, Any] = {name: getattr(analysis, name) * np.nan for name in _NEED_SPLIT}
    return replace(analysis, **unknown, reasons=analysis.reasons | dict.fromkeys(_NEED_SPLIT, NOT_SPLIT))
