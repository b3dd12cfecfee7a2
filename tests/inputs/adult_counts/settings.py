"""The keys of [adult_counts]."""

from fieldvital.ingest.settings import InputSection
from fieldvital.inputs.settings import KindSettings


class AdultCountsSettings(KindSettings):
    """The section names a table, and takes no keys of its own."""

    adult_counts: InputSection
