"""What changed between two runs, and how much of the change in λ is due to version, settings and data."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from fieldvital.analysis.changes.comparison import contributions, contributions_by_age
from fieldvital.days import date_of
from fieldvital.estimate.individuals.differences import record_changes
from fieldvital.findings.changes import Changes
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.findings.study import Findings
from fieldvital.pipeline.job import Job
from fieldvital.pipeline.running import run_job
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError
from fieldvital.uncertainty.bootstrap import Bootstrap

_PARTS = ("before", "after", "change", "version", "settings", "data")


def compare(before: Job, stored: Mapping[str, Any], after: Job, result: Findings) -> Changes:
    """Go from the stored run to this one in three steps: this version, then these settings, then these data."""
    settings = list(_differing_keys(before.study, after.study))
    rerun = _estimate(before)
    resettled = _with_settings(before, rerun, after.study) if settings else rerun
    rows, parts = [], []
    for name, model in result.models.items():
        was = stored["models"].get(name, {}).get("lambda")
        old, middle = (each.models.get(name) if each else None for each in (rerun, resettled))
        start, first, second = math.nan if was is None else was, _rate(old), _rate(middle)
        steps = {"version": first - start, "settings": second - first, "data": model.growth_rate - second}
        rows.append(
            {"model": name, "before": start, "after": model.growth_rate, "change": model.growth_rate - start} | steps
        )
        if middle and math.isfinite(steps["data"]):
            parts.append(_contributions(middle, model).assign(model=name))
    by_rate = pd.concat(parts, ignore_index=True) if parts else None
    return Changes(
        growth=pd.DataFrame(rows, columns=["model", *_PARTS]).astype(dict.fromkeys(_PARTS, float)),
        contributions=None if by_rate is None else by_rate[["model", *by_rate.columns.drop("model")]],
        records=_record_changes(resettled or rerun, result),
        rows_read=(stored["records"]["read"], result.records.read),
        settings=tuple(settings),
        earlier_version=stored["fieldvital_version"],
    )


def _rate(model: FittedModel | None) -> float:
    return model.growth_rate if model else math.nan


def _estimate(source: Job) -> Findings | None:
    with suppress(InputError):
        return run_job(replace(source, study=source.study.main_models_only()), Bootstrap(0))
    return None


def _with_settings(before: Job, rerun: Findings | None, study: Study) -> Findings | None:
    """Return the old data under the new settings, read the old way if they cannot be read the new."""
    old_tables, end = before.study.tables(), study.study.end
    if set(old_tables) != set(study.tables()):
        return None
    # A later end only lets in the new records. On the old ones it would invent time with no events.
    reached = max((date_of(span.end) for span in rerun.all_histories()), default=None) if rerun else None
    window = study.study.model_copy(
        update={"end": end if end and reached and end < reached else before.study.study.end}
    )
    for read_the_old_way in (False, True):
        sections = {
            name: section.model_copy(
                update={
                    key: value
                    for key, value in old_tables[name]
                    if key == "file" or (read_the_old_way and key in section.reading_keys)
                }
            )
            for name, section in study.tables().items()
        }
        if found := _estimate(replace(before, study=study.model_copy(update={**sections, "study": window}))):
            return found
    return None


def _differing_keys(before: Study, after: Study) -> Iterator[str]:
    old, new = before.main_models_only().model_dump(), after.main_models_only().model_dump()
    for section in (name for name in new if old[name] != new[name]):
        if not (isinstance(old[section], dict) and isinstance(new[section], dict)):
            yield section
            continue
        changed = (key for key, value in new[section].items() if value != old[section][key])
        yield from (f"{section}.{key}" for key in changed if key not in ("file", "name"))


def _contributions(before: FittedModel, after: FittedModel) -> pd.DataFrame:
    if (
        isinstance(before, AgeModel)
        and isinstance(after, AgeModel)
        and before.age_rates
        and after.age_rates
        and after.timing
        and before.timing == after.timing
    ):
        return contributions_by_age(before.age_rates, after.age_rates, after.timing)
    if before.matrix and after.matrix and not isinstance(after, AgeModel):
        with suppress(InputError):
            return contributions(before.matrix, after.matrix)
    return pd.DataFrame({"rate": ["a model of another form"], "contribution": after.growth_rate - before.growth_rate})


def _record_changes(before: Findings | None, after: Findings) -> pd.DataFrame | None:
    if before is None:
        return None
    old, new = (each.groups or {"": each} for each in (before, after))
    found = []
    for name in dict.fromkeys([*new, *old]):
        was, now = (next(iter(side[name].all_histories()), None) if name in side else None for side in (old, new))
        if present := was or now:
            nobody = replace(present, spells=present.spells.take(present.spells.animal < 0))
            found.append(record_changes(was or nobody, now or nobody).assign(**({"group": name} if name else {})))
    return pd.concat(found, ignore_index=True) if found else None
