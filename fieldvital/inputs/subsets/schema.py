"""The column of groups that tables of nests and collars share, and its rule."""

import pandas as pd

from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import Column
from fieldvital.inputs.subsets.cells import MOST_LEVELS

GROUP_COLUMN = Column(
    "group",
    "text",
    f"A sex, a site or any other class, with up to {MOST_LEVELS} values. Each gets its own estimates.",
)


def group_is_blank(values: pd.DataFrame) -> pd.Series:
    """If the table has a column of groups, every row must have one."""
    return values.group_is_blank


GROUP_RULES = (Rule("no_group", group_is_blank, 'The group is missing. Give one, if only "unknown".'),)
