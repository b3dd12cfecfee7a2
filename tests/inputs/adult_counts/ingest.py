"""Read a table of adult counts."""

import pandas as pd

from fieldvital.ingest.validation import open_table
from fieldvital.inputs.kind import Reading, Source

from .schema import ADULT_COUNTS_SCHEMA, typed_counts
from .settings import AdultCountsSettings


def read(settings: AdultCountsSettings, source: Source) -> Reading[pd.DataFrame]:
    """Validate the table that the `settings` name in this `source`, and return its valid rows."""
    schema = ADULT_COUNTS_SCHEMA
    table = source.files.table(settings.adult_counts, schema.vocabulary)
    validation = open_table(table, schema.vocabulary, settings.adult_counts, schema.required)
    counts = typed_counts(validation)
    validation.check(counts, schema.rules)
    valid = counts[~validation.invalid]
    validation.require_rows(len(valid))
    return Reading(valid, validation.count(len(valid)), validation.finish())
