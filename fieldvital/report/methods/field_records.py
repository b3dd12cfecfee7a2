"""How rates were estimated from captures, nests, collars and bands."""

from collections.abc import Iterator

from fieldvital.pipeline.result import Result
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import codes_of, listed


def estimates(result: Result) -> Iterator[str]:
    writers = {"captures": _captures, "nests": _nests, "telemetry": _telemetry, "recoveries": _recoveries}
    for name in result.study.field_records:
        yield from writers[name](result)


def _varying(factors: tuple[str, ...]) -> str:
    return f"varying by {listed(factors)}" if factors else "constant"


def _captures(result: Result) -> Iterator[str]:
    settings, models = result.study.captures, result.tables["captures_models"]
    assert settings
    yield (
        "We fitted a Cormack-Jolly-Seber model to the capture histories by maximum likelihood (Lebreton et al. 1992), "
        f"with apparent survival {_varying(settings.survival)} and capture probability {_varying(settings.capture)}."
    )
    if not models.converged[models.reported].all():
        yield "The fit did not converge."
        return
    if rivals := int(models.converged.sum()) - 1:
        yield f"It was compared with {counted(rivals, 'other model')} by {'QAICc' if settings.c_hat > 1 else 'AICc'}."
    if "fit_untested" not in codes_of(result):
        yield "Goodness of fit was checked with contingency-table tests of the capture histories."
    if settings.c_hat > 1:
        yield f"Variances were multiplied by an overdispersion factor of {settings.c_hat:g}."


def _nests(result: Result) -> Iterator[str]:
    settings, table = result.study.nests, result.tables["nests_survival"]
    assert settings
    whole, parts = table.iloc[0], [part for part in ("group", "stage") if (table[part] != "").any()]
    # A nest has a row for each of its stages.
    sample = counted(whole.nests, "nest-stage record" if "stage" in parts else "nest")
    yield (
        f"Daily nest survival was estimated from {sample}{_window(result, 'found')} "
        f"({counted(whole.failed, 'failure')} in {counted(round(whole.exposure_days), 'nest-day')}) by maximum "
        f"likelihood, taking it as constant{f' within each {listed(parts)}' if parts else ''}, and for comparison "
        "from failures per nest-day (Mayfield 1975)."
    )
    if isinstance(days := settings.period_days, dict):
        stages = listed(f"{counted(length, 'day')} for {stage}" for stage, length in days.items())
        yield f"Nest success was the product of daily survival over the stages: {stages}."
    elif days:
        yield f"Nest success was daily survival compounded over {counted(days, 'day')}."


def _telemetry(result: Result) -> Iterator[str]:
    table = result.tables["telemetry_survival"]
    whole, parts = table.iloc[0], [part for part in ("group", "year") if table[part].nunique() > 2]
    yield (
        f"Yearly survival of tracked animals was estimated from {counted(whole.deaths, 'death')} in "
        f"{counted(whole.exposure_days, 'animal-day')}{_window(result, 'observed')}"
        f"{f', overall and by {listed(parts)}' if parts else ''}, under a constant hazard with exact Poisson "
        "intervals, and by the Kaplan-Meier method with staggered entry (Pollock et al. 1989)."
    )


def _window(result: Result, verb: str) -> str:
    window = result.study.study
    limits = [f"{word} {day.day} {day:%B %Y}" for word, day in (("from", window.start), ("up to", window.end)) if day]
    unused = verb == "found" and "window_unused" in codes_of(result)
    return f" {verb} {' '.join(limits)}" if limits and not unused else ""


def _recoveries(result: Result) -> Iterator[str]:
    settings, cells = result.study.recoveries, result.tables["recoveries_expected"]
    assert settings
    words, banded = {"constant": "constant", "year": "varying by year"}, cells.drop_duplicates("year_banded").banded
    yield (
        f"We fitted a band-recovery model for one age class (Brownie et al. 1985) to "
        f"{counted(cells.recovered.sum(), 'recovery', 'recoveries')} of {counted(banded.sum(), 'banded bird')} by "
        f"maximum likelihood, with survival {words[settings.survival]} and recovery rate {words[settings.recovery]}."
    )
    models = result.tables["recoveries_models"]
    used = models[models.used]
    if used.aicc.isna().all():
        return
    if rivals := int(models.aicc.notna().sum()) - 1:
        yield f"The recovery model was compared with {counted(rivals, 'other')} by AICc."
    if used.p_value.notna().all():
        yield "Its fit was tested by Pearson's χ²."
