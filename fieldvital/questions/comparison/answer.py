"""Choose the groups, periods or years to compare, and the reference among them."""

from collections.abc import Mapping
from dataclasses import replace

from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.ingest.columns import code_key
from fieldvital.problems import InputError, SettingError, UnknownNameError, UnsuitableRatesError, refusal, suggestion
from fieldvital.questions.attempts import Attempts
from fieldvital.questions.comparison.differences import ComparisonAnswer, ModelsBySex, compare
from fieldvital.questions.comparison.settings import ComparisonKeys
from fieldvital.questions.json_rows import json_rows
from fieldvital.questions.models import yearly_matrices
from fieldvital.questions.question import Circumstances, StudyOutline

_MOST_NAMES_LISTED = 30  # A longer list would bury the message.


def check(keys: ComparisonKeys, study: StudyOutline) -> None:
    """Raise `InputError` if the `keys` compare groups or periods, and the `study` has none."""
    if keys.compare_groups is not None and not study.grouped:
        message = "compare_groups in [analysis] needs groups. Add `by` to the input's section."
        raise refusal("bad_setting", message, error=SettingError)
    if keys.compare_periods is not False and "periods" not in study.sections:
        message = "analysis.compare_periods needs a [periods] section. Add one."
        raise refusal("bad_setting", message, error=SettingError)


def compare_groups(keys: ComparisonKeys, findings: Findings) -> ComparisonAnswer | None:
    """Compare each group of the `findings` with the one that the `keys` name, if they name one."""
    if keys.compare_groups is None:
        return None
    groups = {name: group.models for name, group in findings.groups.items()}
    reference = _group_named(keys.compare_groups, list(groups))
    return compare("group", groups, reference, groups[reference])


def compare_periods(keys: ComparisonKeys, findings: Findings) -> ComparisonAnswer | None:
    """Compare each period of the `findings` with the first, or with the one whose start the `keys` name."""
    wanted = keys.compare_periods
    fit = findings.histories_fit
    if wanted is False or fit is None or not fit.periods:
        return None
    periods = fit.periods
    starts = list(periods)
    if wanted is True:
        return compare("period", periods, starts[0], periods[starts[0]])
    try:
        reference = _interval_named(wanted, starts, "compare_periods")
    except UnknownNameError as error:
        # A group, or a run as of an earlier date, may lack the period, and must not lose its own λ for that.
        return compare("period", periods, wanted, _absent_models(periods, str(error)))
    return compare("period", periods, reference, periods[reference])


def _absent_models(periods: Mapping[str, ModelsBySex], reason: str) -> ModelsBySex:
    """Return a model with no matrix, for this `reason`, for each sex that any period has."""
    absent = {}
    for models in periods.values():
        for sex in models:
            absent[sex] = FittedModel(name=sex, reason=reason)
    return absent


def compare_years(keys: ComparisonKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    """Compare the yearly matrices of a `model` as the `keys` ask. If it cannot, the answer holds only a warning."""
    if keys.compare_years is False:
        return None
    attempts = Attempts(model.name)
    with attempts.trying("compare_years"):
        return between_years(model, keys.compare_years)
    return Answer(problems=tuple(attempts.problems), misnamed=attempts.misnamed)


def between_years(model: FittedModel, wanted: bool | str) -> ComparisonAnswer:
    """Compare each yearly matrix of a model with a reference.

    Parameters
    ----------
    model
        The model, whose own matrix pools the years.
    wanted
        The name of the reference year, or True for the pooled matrix.

    Raises
    ------
    InputError
        If the model has fewer than two yearly matrices, or lacks the year.
    """
    matrices = yearly_matrices(model)
    if len(matrices) < 2:
        message = "It needs a matrix for each of two years or more."
        raise refusal("too_few_years", message, error=UnsuitableRatesError)
    years = {}
    for year, matrix in matrices.items():
        of_year = FittedModel(name=model.name, analysis=analyze(matrix))
        years[year] = {model.name: of_year}

    if isinstance(wanted, bool):
        comparison = compare("year", years, "pooled", {model.name: model})
    else:
        reference = _interval_named(wanted, list(years), "compare_years")
        comparison = compare("year", years, reference, years[reference])
    assert comparison.differences is not None
    return replace(comparison, values={"year_differences": json_rows(comparison.differences)})


def _group_named(wanted: str, names: list[str]) -> str:
    matches = _same_names(wanted, names)
    if len(matches) == 1:
        return matches[0]
    remedy = suggestion(wanted, names) or _choices(names)
    raise _unknown_reference("compare_groups", wanted, remedy)


def _interval_named(wanted: str, names: list[str], key: str) -> str:
    """Return the period or census interval that this `key` means. It may be named by its first year alone."""
    matches = _same_names(wanted, names)
    if not matches:
        beginnings = (f"{wanted}-", f"{wanted} ")
        matches = [name for name in names if name.startswith(beginnings)]
    if len(matches) == 1:
        return matches[0]
    raise _unknown_reference(key, wanted, _choices(names))


def _same_names(wanted: str, names: list[str]) -> list[str]:
    """Return the names that match as the codes in a table do, without regard to case."""
    return [name for name in names if code_key(name) == code_key(wanted)]


def _choices(names: list[str]) -> str:
    return f" Choose from {', '.join(names[:_MOST_NAMES_LISTED])}."


def _unknown_reference(key: str, wanted: str, remedy: str) -> InputError:
    message = f'{key} names "{wanted}", which is not among those estimated.{remedy}'
    return refusal("unknown_reference", message, error=UnknownNameError)
