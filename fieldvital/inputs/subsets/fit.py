"""The parts of a table of nests or collars that get their own estimates, and the names of those."""

from collections.abc import Iterator

import pandas as pd


def subsets(rows: pd.DataFrame, within: str) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    """Yield all the rows, then each group, each level of `within`, and each pair. A level "" stands for all."""
    everything = {"group": "", within: ""}
    yield everything, rows
    for keys in (["group"], [within], ["group", within]):
        if (rows[keys] != "").all(axis=None):
            for levels, chosen in rows.groupby(keys):
                yield everything | dict(zip(keys, levels, strict=True)), chosen


def apart_from(groups: pd.Series, others: pd.Series) -> pd.Series:
    """Return the groups, renamed if any has the name of a year or a stage, since estimates are named by both."""
    return "group_" + groups if (set(groups.unique()) - {""}) & set(others.unique()) else groups


def name_of(rate: str, *levels: str) -> str:
    return ".".join(filter(None, (rate, *levels)))
