"""Ids: which rows are one animal, whether they agree, and whom a parent's id names."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, IntArray
from fieldvital.estimate.individuals.histories import UNKNOWN, UNOBSERVED, UNSEXED
from fieldvital.ingest.table import MISSING, distinct_texts, is_among, matches
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.individuals.ingest.timeline import ends_in_death, residence_order

NOBODY = MISSING | {"0", "?", "u", "unk", "unknown", "nd"}
_WHOLE_NUMBER = r"^(\d+)[.,]0+$"


def id_hashes(ids: pd.Series) -> np.ndarray:
    """Return 64 well-mixed bits for each id: the source of an order and of draws that ignore row order."""
    return pd.util.hash_array(ids.to_numpy(dtype=object), categorize=False)


def find_animals(named: pd.Series, ids: pd.Series, hashes: np.ndarray | None = None) -> IntArray:
    """Return the position in `ids` of each animal named: UNKNOWN for nobody, UNOBSERVED for one not there.

    An id as typed wins, so `NA` is an animal if one has that id. Then `7.0` finds `7`. `ids` are in the order
    of their `hashes`, which a caller that has them can pass to save time.
    """
    codes, names = distinct_texts(named)
    hashes = id_hashes(ids) if hashes is None else hashes
    wanted = id_hashes(names.to_pandas())
    order = np.argsort(wanted)  # A search for sorted keys stays in the processor's cache.
    found = np.empty(len(wanted), dtype=np.int64)
    found[order] = np.searchsorted(hashes, wanted[order]).clip(max=len(hashes) - 1)
    rest = np.flatnonzero(hashes[found] != wanted)
    whole = _whole(pa.chunked_array([names.take(rest)]))
    again = np.full(len(rest), UNOBSERVED)
    if matches(whole, r"\d+").any():
        again = _positions(whole, _whole(pa.chunked_array(pa.array(ids))))
    found[rest] = np.where((again < 0) & is_among(whole, NOBODY), UNKNOWN, again)
    return found[codes]


def names_somebody(named: pd.Series) -> BoolArray:
    """Return which of a parent's cells hold more than a word for "unknown"."""
    return ~is_among(_whole(pa.chunked_array(pa.array(named))), NOBODY)


def _whole(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.replace_substring_regex(texts, _WHOLE_NUMBER, r"\1")


def _positions(names: pa.ChunkedArray, known: pa.ChunkedArray) -> IntArray:
    found = pc.index_in(names, value_set=known.cast(names.type)).fill_null(UNOBSERVED)
    return found.to_numpy(zero_copy_only=False).astype(np.int64)


def check_repeated_ids(validation: Validation, frame: pd.DataFrame, hashes: np.ndarray) -> BoolArray:
    """Report rows of one id that contradict each other, and return the rows that are mere copies.

    Rows of one id are its periods of residence, so they must agree on the animal and not overlap.
    """
    copies = np.zeros(len(frame), dtype=bool)
    ordered = np.sort(hashes)
    repeated = np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]) & ~validation.invalid
    if not repeated.any():
        return copies
    rows = frame[repeated].assign(position=np.flatnonzero(repeated))
    parents = [name for name in ("mother_id", "father_id") if name in validation.columns]
    for name in ("id", *parents):
        rows[name] = validation.table.cells[validation.columns[name]][repeated]
    for name in parents:
        rows[name] = rows[name].str.replace(_WHOLE_NUMBER, r"\1", regex=True).where(names_somebody(rows[name]))
    first_row = rows.groupby([name for name in rows if name != "position"], dropna=False).position.transform("first")
    copied = rows.duplicated([name for name in rows if name != "position"])
    copies[rows.index[copied]] = True
    message = "The row repeats {other}. It is counted once."
    validation.report(
        rows.index[copied].to_numpy(),
        "warning",
        "duplicate_row",
        message,
        other=map(validation.table.place, first_row[copied]),
    )
    rows = rows[~copied].assign(sex=lambda rows: rows.sex.mask(rows.sex == UNSEXED))
    rows = rows[~_report_conflicts(validation, rows, parents)]
    _report_overlaps(validation, rows)
    return copies


def _report_conflicts(validation: Validation, rows: pd.DataFrame, parents: list[str]) -> pd.Series:
    conflicting = pd.Series(False, index=rows.index)
    facts = {"birth_earliest": "birth_date", "death_earliest": "death_date", "sex": "sex"} | {
        name: name for name in parents
    }
    for column, name in facts.items():
        differs = (rows.groupby("id")[column].transform("nunique") > 1) & ~conflicting
        _report_animals(
            validation,
            rows[differs],
            "conflicting_id",
            f"This id has more than one {name} ({{lines}}). Each animal needs its own id.",
        )
        conflicting |= differs
    return conflicting


def _report_overlaps(validation: Validation, rows: pd.DataFrame) -> None:
    rows = rows.iloc[residence_order(rows, pd.factorize(rows.id)[0])]
    died = pd.Series(ends_in_death(rows), rows.index)
    ends = np.fmin(rows.exit_earliest, rows.death_earliest).fillna(np.inf)
    begins = np.fmin(rows.entry_latest.fillna(rows.birth_latest), np.fmin(rows.exit_latest, rows.death_latest))
    dead_by = np.fmin(rows.death_latest, rows.exit_latest.where(died)).groupby(rows.id).transform("min")
    follows = rows.id.duplicated()
    returns = rows.id.isin(rows.id[rows.entry_earliest > dead_by])
    overlaps = rows.id.isin(rows.id[follows & (begins < ends.shift())]) & ~returns
    returns |= rows.id.isin(rows.id[follows & died.shift(fill_value=False)]) & ~overlaps
    message = "The periods of residence of this id overlap ({lines}). Each must end before the next begins."
    _report_animals(validation, rows[overlaps], "overlapping_residence", message)
    message = "This id is seen again after its death ({lines})."
    _report_animals(validation, rows[returns], "residence_after_death", message)


def _report_animals(validation: Validation, rows: pd.DataFrame, code: str, message: str) -> None:
    lines = rows.groupby("id").position.agg(lambda lines: ", ".join(map(validation.table.place, sorted(lines)[:10])))
    validation.report(rows.index.to_numpy(), "error", code, message, lines=rows.id.map(lines))
