"""How the animals in one export of the records differ from those in an earlier one."""

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.estimate.individuals.histories import DISAPPEARED, Histories

CHANGES = ("new birth", "added", "removed", "new death", "new exit", "corrected")
# The names of the fates and the sexes, in the order of their constants.
_FATES = np.array(["", "alive", "censored", "emigrated", "disappeared", "dead"], dtype=object)
_SEXES = np.array(["female", "male", "unknown"], dtype=object)
# The fields that can be corrected, in the order in which corrections are listed.
_FIELDS = ("sex", "birth_date", "entry_date", "mother_id", "father_id", "exit_date", "fate")


def record_changes(before: Histories, after: Histories) -> pd.DataFrame:
    """Return a row for each change among the valid animals in the study's window.

    An animal that was alive at the old end, and is now known for longer, has not changed.

    Parameters
    ----------
    before, after
        The histories from the earlier and the later export.

    Returns
    -------
    changes
        The columns are `id`, `change` (one of `CHANGES`), `field`, and the field's value `before` and `after`.
    """
    old = _roster(before)
    new = _roster(after)
    added = new[~new.index.isin(old.index)]
    removed = old[~old.index.isin(new.index)]
    old_end = _iso_dates(np.array([before.end]))[0]
    newborn = added.birth_date >= old_end
    found = [
        _rows(added[newborn], "new birth"),
        _rows(added[~newborn], "added"),
        _rows(removed, "removed"),
        _rows(added[added.died], "new death", "exit_date"),
    ]
    in_both = new.index.intersection(old.index)
    found += _changes_to_known_animals(old.loc[in_both], new.loc[in_both])
    return pd.concat(found, ignore_index=True)


def _changes_to_known_animals(old: pd.DataFrame, new: pd.DataFrame) -> list[pd.DataFrame]:
    """Return the new deaths, new exits and corrections, from two rosters of the same animals."""
    was_living = old.fate.isin(["alive", "censored"])
    followed_on = was_living & (new.exit_date >= old.exit_date)
    newly_dead = new.died & ~old.died
    new_way_out = (new.fate != old.fate) & (new.fate != "alive")
    newly_left = followed_on & new_way_out & ~new.died
    found = [
        _rows(new[newly_dead], "new death", "exit_date", old),
        _rows(new[newly_left], "new exit", "fate", old),
    ]
    for field in _FIELDS:
        corrected = old[field] != new[field]
        if field in ("exit_date", "fate"):
            # What happened since the last export is news, and corrects nothing.
            corrected &= ~(followed_on | newly_dead)
        if field == "entry_date":
            # An entry at birth moves with the birth date, whose correction is listed already.
            entered_at_birth = old.entry_date == old.birth_date
            still_at_birth = new.entry_date == new.birth_date
            corrected &= ~(entered_at_birth & still_at_birth)
        found.append(_rows(new[corrected], "corrected", field, old))
    return found


def _rows(animals: pd.DataFrame, change: str, field: str = "", old: pd.DataFrame | None = None) -> pd.DataFrame:
    """Return one change for each of these animals, in order of id, with the field's value now and in `old`."""
    ids = animals.index.sort_values()
    columns = {"id": ids, "change": change, "field": field, "before": "", "after": ""}
    if old is not None:
        columns["before"] = old[field].loc[ids].to_numpy()
    if field:
        columns["after"] = animals[field].loc[ids].to_numpy()
    return pd.DataFrame(columns, dtype=object)


def _roster(histories: Histories) -> pd.DataFrame:
    """Return a row for each observed animal, indexed by id, with its first entry and its last exit."""
    spells = histories.spells
    births = histories.births
    ids = histories.ids.to_numpy(dtype=object)
    is_first = np.diff(spells.animal, prepend=-1) > 0
    # An animal's last spell comes just before the next animal's first.
    is_last = np.roll(is_first, -1)
    animal = spells.animal[is_first]
    fate = spells.fate[is_last]
    columns = {
        "sex": _SEXES[histories.sex[animal]],
        "birth_date": _iso_dates(histories.birth[animal]),
        "entry_date": _iso_dates(spells.entry[is_first]),
        "exit_date": _iso_dates(spells.exit[is_last]),
        "fate": _FATES[fate],
        "died": fate >= DISAPPEARED,
        "mother_id": _parent_ids(ids, births.young, births.mother)[animal],
        "father_id": _parent_ids(ids, births.young, births.father)[animal],
    }
    index = pd.Index(ids[animal], dtype=object)
    return pd.DataFrame(columns, index=index)


def _parent_ids(ids: np.ndarray, young: IntArray, parent: IntArray) -> np.ndarray:
    """Return the id of each animal's parent, or an empty string, given the young and the parent of each birth."""
    parent_ids = np.full(len(ids), "", dtype=object)
    linked = (parent >= 0) & (young >= 0)
    parent_ids[young[linked]] = ids[parent[linked]]
    return parent_ids


def _iso_dates(days: FloatArray) -> np.ndarray:
    """Return days as text such as 2001-03-15. Each distinct day is formatted only once."""
    distinct, position = np.unique(days.astype(np.int64), return_inverse=True)
    text = distinct.astype("datetime64[D]").astype(str)
    return text.astype(object)[position]
