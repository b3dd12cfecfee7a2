"""What changed between two runs of an archive."""

from dataclasses import dataclass

import pandas as pd

from fieldvital.estimate.individuals.differences import CHANGES


@dataclass(frozen=True, kw_only=True, eq=False)
class Changes:
    """What changed since an earlier run.

    Attributes
    ----------
    growth
        A row for each model, with λ `before` and `after`, and the parts of the `change` that are due to the
        `version`, the `settings` and the `data`. A part is NaN where it cannot be told apart.
    contributions
        The part that is due to the data, split by rate.
    records
        A row for each change to an animal's record, where the input follows individuals.
    rows_read
        The number of rows read then and now.
    settings
        The keys of the study file that differ.
    earlier_version
        The version of fieldvital that made the earlier run.
    """

    growth: pd.DataFrame
    contributions: pd.DataFrame | None
    records: pd.DataFrame | None
    rows_read: tuple[int, int]
    settings: tuple[str, ...]
    earlier_version: str

    @property
    def animals(self) -> dict[str, int]:
        """The number of animals with each kind of change."""
        if self.records is None:
            return {}
        # An animal has a row for each of its fields that changed.
        animals = self.records.drop(columns=["field", "before", "after"]).drop_duplicates()
        counts = animals.change.value_counts()
        return {change: int(counts.get(change, 0)) for change in CHANGES}
