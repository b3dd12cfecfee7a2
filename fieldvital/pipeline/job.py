"""The whole job, and its first half alone."""

import datetime as dt
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

from fieldvital.pipeline.alerts import fired
from fieldvital.pipeline.findings import refuse_misnamed, with_findings
from fieldvital.pipeline.groups import check_groups, grouping_of, run_groups
from fieldvital.pipeline.result import Result
from fieldvital.pipeline.source import Input, Source, open_source
from fieldvital.pipeline.study import Study
from fieldvital.problems import Problem, refusal
from fieldvital.record_count import RecordCount
from fieldvital.uncertainty.bootstrap import Bootstrap, Progress


def run(
    source: Input, *, replicates: int | None = None, seed: int | None = None, as_of: dt.date | str | None = None
) -> Result:
    """Estimate rates, matrices and λ from a study file, or from a file or DataFrame of individuals.

    The bootstrap takes 2,000 `replicates` and `seed` 1 unless told; 0 replicates leaves the delta method.
    `as_of` uses only the events up to that date.
    Raises `InputError`, which holds every problem found, if the input cannot be used.
    """
    return run_source(open_source(source, as_of=as_of), bootstrap_of(replicates, seed))


def bootstrap_of(replicates: int | None, seed: int | None, progress: Progress | None = None) -> Bootstrap:
    given: dict[str, Any] = {"replicates": replicates, "seed": seed, "progress": progress}
    return Bootstrap(**{name: value for name, value in given.items() if value is not None})


def run_source(source: Source, bootstrap: Bootstrap) -> Result:
    if source.as_of and not source.study.individuals:
        raise refusal("bad_setting", "An estimate as of a past date needs [individuals], whose events have dates.")
    result = replace(_estimate(source, bootstrap), as_of=source.as_of)
    return replace(result, alerts=fired(result))


def _estimate(source: Source, bootstrap: Bootstrap) -> Result:
    route, grouping = _route(source.study), grouping_of(source)
    _check_analysis(source.study, grouped=bool(grouping))
    misnamed: list[dict[str, Problem]] = []

    def fit(data: Any, study: Study) -> Result:
        return with_findings(route.fit(data, study, bootstrap), bootstrap, misnamed)

    if grouping:
        result = run_groups(source, grouping, route.read, fit)
    else:
        data, records, problems = route.read(source)
        result = fit(data, source.study)
        problems = (*problems, *result.problems)
        result = replace(result, name=source.name, records=records, problems=problems, inputs=tuple(source.paths))
    refuse_misnamed(misnamed)
    return result


def check_source(source: Source) -> tuple[RecordCount, list[Problem]]:
    """Validate only. Raises `InputError` as `run` would."""
    study, read = source.study, _route(source.study).read
    # Only a fit shows which stages, years and estimates there are to be named.
    if study.analysis or (study.field_records and study.life_cycle):
        _estimate(source, Bootstrap(0))
    if grouping := grouping_of(source):
        return check_groups(source, grouping, read)
    return read(source)[1:]


def _check_analysis(study: Study, grouped: bool) -> None:
    if not (keys := study.analysis):
        return
    if keys.compare_groups is not None and not grouped:
        raise refusal("bad_setting", "compare_groups in [analysis] needs groups. Add `by` to the input's section.")
    if keys.compare_periods is not False and not study.periods:
        raise refusal("bad_setting", "analysis.compare_periods needs a [periods] section. Add one.")
    if study.field_records and not study.life_cycle and keys.model_dump(exclude_defaults=True):
        raise refusal("bad_setting", "[analysis] needs a model. Add a [life_cycle] that names the estimates.")


def _route(study: Study) -> ModuleType:
    """Return the module that takes this kind of input, through its `read` and its `fit`."""
    return import_module(
        "fieldvital.pipeline.field_records" if study.field_records else f"fieldvital.inputs.{study.kind}.fit"
    )
