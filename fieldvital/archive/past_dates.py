"""The past dates for which an archive can be filled in from one export."""

import datetime as dt
from dataclasses import replace

from fieldvital.days import date_of
from fieldvital.pipeline.job import Job
from fieldvital.pipeline.running import run_job
from fieldvital.uncertainty.bootstrap import Bootstrap


def year_ends(source: Job) -> list[dt.date]:
    """Return each 31 December before the study's end."""
    study = source.study.main_models_only()
    spans = run_job(replace(source, study=study, as_of=dt.date.max), Bootstrap(0)).all_histories()
    first, last = date_of(min(span.start for span in spans)), date_of(max(span.end for span in spans))
    return [dt.date(year, 12, 31) for year in range(first.year, last.year)]
