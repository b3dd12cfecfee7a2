"""From capture histories to apparent survival, with the comparison of models and the check of fit."""

from itertools import product

import pandas as pd

from fieldvital.estimate.marked.captures.histories import CaptureHistories
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.findings.estimates import FieldEstimates, RateMeaning
from fieldvital.findings.fit import EstimatesFit
from fieldvital.ingest.files.reader import read_table
from fieldvital.inputs.captures.ingest import VOCABULARY, lacks_header, read_captures
from fieldvital.inputs.captures.settings import Captures, CapturesSettings
from fieldvital.inputs.kind import FitContext, Reading, Source
from fieldvital.problems import Problem, refusal

# A model this far behind the best in AICc has next to no support (Burnham and Anderson 2002).
_NO_SUPPORT = 10

_MEANINGS = {
    "captures.survival": RateMeaning("Apparent survival", span_years=1.0, apparent=True),
    "captures.capture": RateMeaning("Chance of capture"),
}


def read(study: CapturesSettings, source: Source) -> Reading[CaptureHistories]:
    settings, window = study.captures, study.study
    table = source.files.table(study.captures, VOCABULARY)
    if headless := lacks_header(table):
        table = read_table([source.files.path(name) for name in settings.file], sheet=settings.sheet, header=False)
    histories, count, problems = read_captures(table, settings, headless)
    if window.start or window.end:
        message = "The study's start and end do not apply to captures: every occasion in the file was used."
        problems.append(Problem("warning", "window_ignored", message, table.file))
    return Reading(histories, count, problems)


def fit(histories: CaptureHistories, study: CapturesSettings, context: FitContext) -> EstimatesFit:
    # These load scipy, which `check` has no need of.
    from fieldvital.estimate.marked.captures import cormack_jolly_seber as cjs
    from fieldvital.estimate.marked.captures.goodness_of_fit import goodness_of_fit
    from fieldvital.estimate.marked.captures.releases import m_array

    settings = study.captures
    releases = m_array(histories)
    chosen = cjs.CaptureModel(settings.survival, settings.capture)
    designs = {
        cjs.CaptureModel(*each): cjs.design_of(releases, cjs.CaptureModel(*each)) for each in _candidates(settings)
    }
    fits, problems = {}, []
    for model, design in designs.items():
        message = f"The model with {model} has more than {cjs.MOST_PARAMETERS} parameters"
        if len(design.parameters) <= cjs.MOST_PARAMETERS:
            fits[model] = cjs.fit_design(releases, design, settings.c_hat)
        elif model == chosen:
            raise refusal("too_many_parameters", f"{message}. Choose a simpler one.", settings.file[0])
        else:
            problems.append(Problem("warning", "too_many_parameters", f"{message}, and was not compared."))
    rates, covariance = cjs.rates_of(designs[chosen], fits[chosen])
    if rates.estimate.duplicated().any():
        name = rates.estimate[rates.estimate.duplicated()].iloc[0]
        raise refusal("bad_setting", f"Two rates would be called {name}. Rename a group or occasion.", settings.file[0])
    models, goodness = cjs.compare_models(fits, chosen, releases, settings.c_hat), goodness_of_fit(releases)
    estimates = {row.estimate: Estimate(row.value, row.se, row.low, row.high, row.flag) for row in rates.itertuples()}
    tables = {"rates": rates, "models": models, "goodness_of_fit": goodness, "m_array": releases.table()}
    problems += [*_about_models(models), *_about_fit(goodness, settings.c_hat)]
    problems += _about_rates(rates) if fits[chosen].converged else []
    named = {f"captures_{name}": table for name, table in tables.items()}
    return EstimatesFit(
        estimates=FieldEstimates(estimates, covariance, _MEANINGS), tables=named, problems=tuple(problems)
    )


def _candidates(settings: Captures) -> list[tuple[tuple[str, ...], tuple[str, ...]]]:
    """Return the stated model and its rivals: by default each rate as stated, constant, and with time in or out."""

    def rivals(factors: tuple[str, ...]) -> list[tuple[str, ...]]:
        timeless = tuple(factor for factor in factors if factor != "time")
        return [(), timeless, (*timeless, "time")]

    if settings.candidates is None:
        others = list(product(rivals(settings.survival), rivals(settings.capture)))
    else:
        others = [(each.survival, each.capture) for each in settings.candidates]
    return list(dict.fromkeys([(settings.survival, settings.capture), *others]))


def _about_models(models: pd.DataFrame) -> list[Problem]:
    problems = [
        Problem(
            "warning" if row.reported else "note",
            "not_converged",
            f"The capture model with {row.model} did not converge, so it gives no number. Try a simpler one.",
        )
        for row in models[~models.converged].itertuples()
    ]
    if (behind := models.delta_aicc[models.reported].iloc[0]) > _NO_SUPPORT:
        message = (
            f"The model with {models.model[0]} has far more support than the one reported "
            f"(by {behind:.1f} in AICc). Consider setting `survival` and `capture` to it."
        )
        problems.append(Problem("warning", "better_model", message))
    return problems


def _about_fit(goodness: pd.DataFrame, c_hat: float) -> list[Problem]:
    total = goodness.iloc[-1]
    if not total.df:
        return [Problem("note", "fit_untested", "The captures are too few for a goodness-of-fit test.")]
    if total.p >= 0.05 or round(total.c_hat, 2) <= c_hat:
        return []
    message = (
        f"The captures fail the goodness-of-fit test (chi-square {total.chi_square:.1f}, {total.df} df, "
        f"p = {total.p:.2g}), so survival may be biased and its interval too narrow. Look for transients, ages or "
        f"groups that the model lacks. Failing that, set c_hat = {total.c_hat:.2f} to widen the intervals."
    )
    return [Problem("warning", "lack_of_fit", message)]


def _about_rates(rates: pd.DataFrame) -> list[Problem]:
    message = "Survival from captures is apparent survival: an animal that leaves for good counts as dead."
    problems = [Problem("note", "apparent_survival", message)]
    fitted = rates[rates.time != "mean"]
    if names := ", ".join(fitted.estimate[fitted.value.isna()]):
        message = f"These cannot be told apart from other parameters, so have no value and are in no mean: {names}."
        problems.append(Problem("warning", "confounded", message))
    if names := ", ".join(fitted.estimate[fitted.value.notna() & fitted.se.isna()]):
        message = f"These are on a boundary (0 or 1), which usually means too few data: {names}."
        problems.append(Problem("warning", "boundary", message))
    return problems
